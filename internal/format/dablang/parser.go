package dablang

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"dabx/dab"
)

// parser is a recursive descent with one token of lookahead. On an error it
// abandons the innermost statement or declaration, and goes on at the next.
type parser struct {
	lexer
	tok, ahead token
	previous   token
	taken      int      // how many tokens
	braces     int      // how many are open before tok
	depth      int      // of recursion
	names      []string // every name so far, for reporter.lost
	blamed     int      // taken, when tok was last complained of
}

// abandon unwinds the parser to the nearest attempt.
type abandon struct{}

func newParser(r *reporter, text Fragment, elementIDs bool) *parser {
	p := &parser{lexer: lexer{reporter: r, Fragment: text, elementIDs: elementIDs}, blamed: -1}
	if len(text.Text) > maxText {
		p.errorf(p.here(), "the text is larger than the limit of %d MiB", maxText>>20)
		p.Text, p.blamed = "", 0
		p.lose(0)
	}
	p.tok = p.next()
	p.ahead = p.next()
	return p
}

func (p *parser) advance() token {
	switch {
	case p.tok.is("{"):
		p.braces++
	case p.tok.is("}"):
		p.braces--
	case p.tok.kind == nameToken:
		p.names = append(p.names, p.tok.text)
	}
	p.taken++
	p.previous, p.tok, p.ahead = p.tok, p.ahead, p.next()
	return p.previous
}

func (p *parser) at(words ...string) bool { return slices.ContainsFunc(words, p.tok.is) }

func (p *parser) accept(word string) bool {
	found := p.tok.is(word)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(word string) token {
	if !p.tok.is(word) {
		p.fail(strconv.Quote(word))
	}
	return p.advance()
}

// complain reports that tok is not what the grammar wants, once for each token.
func (p *parser) complain(wanted string) remark {
	if p.tok.kind == badToken || p.blamed == p.taken {
		return remark{}
	}
	p.blamed = p.taken
	return p.errorf(p.tok.pos, "expected %s, found %s", wanted, p.tok)
}

func (p *parser) fail(wanted string) {
	if found := p.complain(wanted); p.tok.kind == nameToken {
		found.suggest(p.tok.text, maps.Keys(reserved))
	}
	panic(abandon{})
}

func (p *parser) failWith(wanted, hint string) {
	p.complain(wanted).hint("%s", hint)
	panic(abandon{})
}

// attempt runs parse. If that fails, it skips to where resume holds.
func (p *parser) attempt(parse func(), resume func() bool) {
	names, depth, taken := len(p.names), p.depth, p.taken
	defer func() {
		failure := recover()
		if failure == nil {
			return
		}
		if _, ours := failure.(abandon); !ours {
			panic(failure)
		}
		if p.taken == taken {
			p.advance()
		}
		for p.tok.kind != endToken && !resume() {
			p.advance()
		}
		if p.tok.kind == endToken {
			p.blamed = p.taken
		}
		p.depth = depth
		p.lose(names)
	}()
	parse()
}

func (p *parser) lose(from int) {
	if p.lost == nil {
		p.lost = map[string]bool{}
	}
	for _, text := range p.names[from:] {
		p.lost[text] = true
	}
}

// atWord reports whether tok is one of words, and is not being used as a name.
func (p *parser) atWord(words []string) bool {
	return p.at(words...) && !p.previous.is(".") && (p.ahead.kind != markToken || p.ahead.is("{") || p.ahead.is("}") || p.ahead.is("("))
}

func (p *parser) descend() {
	if p.depth++; p.depth > maxNesting {
		p.errorf(p.tok.pos, "the nesting here is deeper than the limit of %d", maxNesting)
		panic(abandon{})
	}
}

func (p *parser) name(kind string) name {
	switch p.tok.kind {
	case nameToken:
	case wordToken:
		p.failWith(kind, fmt.Sprintf("%s is a reserved word", p.tok))
	case stringToken:
		p.failWith(kind, "a name has no quotes and no spaces")
	default:
		p.fail(kind)
	}
	return p.advance().name()
}

func (p *parser) columnName() name {
	if p.tok.kind == wordToken {
		return p.advance().name()
	}
	return p.name("a column's name")
}

func (p *parser) title() title {
	if p.tok.kind == stringToken {
		p.failWith("a name", `the name comes before the label, as in: task MakeOffer "Make offer"`)
	}
	t := title{name: p.name("a name")}
	if p.tok.kind == stringToken {
		t.label = p.advance().text
	}
	return t
}

func (p *parser) integer() dab.Value {
	if p.tok.kind != intToken {
		p.fail("an integer")
	}
	t := p.advance()
	n, err := strconv.ParseInt(t.text, 10, 64)
	if err != nil || n > dab.MaxInteger || n < -dab.MaxInteger {
		p.errorf(t.pos, "this integer is beyond the limit of ±%d", int64(dab.MaxInteger))
		panic(abandon{})
	}
	return dab.Value(n)
}

// list parses one or more items with commas between them.
func list[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.accept(",") {
		items = append(items, item())
	}
	return items
}

// enclosed parses a list between two marks.
func enclosed[T any](p *parser, opener, closer string, item func() T) []T {
	p.expect(opener)
	items := list(p, item)
	if !p.accept(closer) {
		p.fail(fmt.Sprintf(`"," or %q`, closer))
	}
	return items
}

// whole parses a text that holds one thing, and reports whether that worked.
func (p *parser) whole(parse func()) (ok bool) {
	p.attempt(func() {
		if parse(); p.tok.kind != endToken {
			p.fail("the end of the text")
		}
		ok = true
	}, func() bool { return false })
	return ok
}

func (p *parser) declarations(into *declarations) {
	for p.tok.kind != endToken {
		p.attempt(func() { p.declaration(into) }, func() bool { return p.atWord(declarationWords) })
	}
}

func (p *parser) declaration(into *declarations) {
	switch {
	case p.accept("type"):
		into.types = append(into.types, p.typeDecl())
	case p.accept("catalog"):
		into.relations = append(into.relations, p.catalogDecl())
	case p.accept("repository"):
		into.relations = append(into.relations, p.repositoryDecl())
	case p.accept("var"):
		names := list(p, func() name { return p.name("a variable's name") })
		p.expect(":")
		typ := p.name("a type")
		for _, n := range names {
			into.vars = append(into.vars, typed{name: n, typ: typ})
		}
	case p.accept("process"):
		into.processes = append(into.processes, processDecl{p.title(), p.body()})
	case p.at("never", "reachable"):
		never := p.advance().is("never")
		t := p.title()
		p.expect(":")
		into.properties = append(into.properties, propertyDecl{t, never, p.formula()})
	case p.at(statementWords...):
		p.failWith("a declaration", "a statement belongs between the braces of the process")
	default:
		p.fail("a declaration (type, catalog, repository, var, process, never or reachable)")
	}
}

func (p *parser) typeDecl() typeDecl {
	d := typeDecl{name: p.name("a type's name"), kind: dab.Opaque}
	switch {
	case !p.accept("="):
	case p.at("{"):
		d.kind = dab.Enum
		d.values = enclosed(p, "{", "}", func() name { return p.name("a value's name") })
	case p.tok.kind == intToken:
		d.kind, d.min = dab.Range, p.integer()
		p.expect("..")
		d.max = p.integer()
	default:
		p.fail("a range such as 1..10 or values such as { Open, Closed }")
	}
	return d
}

func (p *parser) catalogDecl() relationDecl {
	d := relationDecl{name: p.name("a relation's name"), catalog: true}
	p.expect("(")
	d.key = p.columnName()
	if p.at(":") {
		p.failWith(`"," or ")"`, "the first column is the key, and has no type of its own")
	}
	if p.accept(",") {
		d.columns = list(p, p.column)
	}
	p.expect(")")
	return d
}

func (p *parser) repositoryDecl() relationDecl {
	d := relationDecl{name: p.name("a relation's name")}
	d.columns = enclosed(p, "(", ")", p.column)
	if p.accept("unique") {
		if d.set = !p.at("("); !d.set {
			d.unique = enclosed(p, "(", ")", p.columnName)
		}
	}
	return d
}

func (p *parser) column() typed {
	n := p.columnName()
	p.expect(":")
	return typed{name: n, typ: p.name("a type")}
}
