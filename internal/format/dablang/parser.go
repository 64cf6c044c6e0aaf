package dablang

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"dabx/dab"
)

// parser is a recursive descent with a few tokens of lookahead. On an error it
// abandons the innermost statement or declaration, and goes on at the next.
type parser struct {
	lexer
	*vocabulary
	tok, ahead token
	further    []token // after ahead, as far as peek has read
	previous   token
	taken      int      // how many tokens
	braces     int      // how many are open before tok
	depth      int      // of recursion
	names      []string // every name so far, for reporter.lost
	blamed     int      // taken, when tok was last complained of
}

// abandon unwinds the parser to the nearest attempt.
type abandon struct{}

func (c *Checker) newParser(text Fragment, elementIDs bool) *parser {
	p := &parser{lexer: lexer{reporter: &c.reporter, Fragment: text, elementIDs: elementIDs}, vocabulary: &c.vocabulary, blamed: -1}
	if len(text.Text) > maxText {
		p.errorf(p.here(), "the text is larger than the limit of %d MiB", maxText>>20)
		p.Text, p.blamed = "", 0
		p.lose()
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
	p.previous, p.tok, p.ahead = p.tok, p.ahead, p.peek(2)
	p.further = slices.Delete(p.further, 0, 1)
	return p.previous
}

// peek returns the token n places after tok.
func (p *parser) peek(n int) token {
	if n < 2 {
		return [...]token{p.tok, p.ahead}[n]
	}
	for len(p.further) <= n-2 {
		p.further = append(p.further, p.next())
	}
	return p.further[n-2]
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
	found := p.errorf(p.tok.pos, "expected %s, found %s", wanted, p.tok)
	if hint := foreignWords[strings.ToLower(p.tok.text)]; hint != "" && p.tok.kind == nameToken {
		found.hint("%s", hint)
	} else if p.at("-") && p.previous.kind == nameToken {
		found.hint("a name has only letters, digits and _")
	}
	return found
}

func (p *parser) fail(wanted string) {
	if found := p.complain(wanted); p.tok.kind == nameToken {
		found.suggest(p.tok.text, maps.Keys(reserved)).suggest(p.tok.text, slices.Values(startingWords))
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
		p.lose(p.names[names:]...)
	}()
	parse()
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
	sign := dab.Value(1)
	if p.accept("-") {
		sign = -1
	}
	if p.tok.kind != intToken {
		p.fail("an integer")
	}
	t := p.advance()
	n, err := strconv.ParseInt(t.text, 10, 64)
	if err != nil || n > dab.MaxInteger {
		p.errorf(t.pos, "this integer is beyond the limit of ±%d", int64(dab.MaxInteger))
		panic(abandon{})
	}
	return sign * dab.Value(n)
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
