package dablang

import "dabx/internal/source"

// The words of this file are not reserved. Each has its meaning only where a name
// could not stand, so that any model may use it as one.

// startingWords start a declaration or a statement.
var startingWords = []string{"const", "cases", "initially", "always", "while"}

const (
	leadsToHint = `write "leads to" in an always, as in: always Paid: Ship is completed leads to Pay is completed`
	onceHint    = `write "once" for the past, as in: always Approved: Pay is enabled implies once Approve is completed`
	forallHint  = `write "implies" in an always, whose left side binds the names, as in: always Small: Line(_, q) implies q <= 5`
	existsHint  = `a name in an atom stands for some value as it is, as in: Line(_, q) and q > 5`
	topHint     = `"implies" and "leads to" stand only at the top of an always; elsewhere write: not A or B`
	alwaysHint  = `"always" starts a property, as in: always Funded: balance >= 0`
)

// foreignWords says what to write for the words of other languages, and for ours in
// the wrong place.
var foreignWords = map[string]string{
	"eventually": leadsToHint, "finally": leadsToHint, "leadsto": leadsToHint, "until": leadsToHint,
	"before": onceHint, "after": onceHint, "previously": onceHint, "precedes": onceHint, "since": onceHint,
	"forall": forallHint, "foreach": forallHint, "every": forallHint, "exists": existsHint,
	"implies": topHint, "leads": topHint,
	"always": alwaysHint, "globally": alwaysHint, "invariant": alwaysHint, "assert": alwaysHint,
}

// vocabulary is what the parser must know of declarations that may come later.
type vocabulary struct {
	isRelation map[string]bool
	// onceIsValue says that "once" is declared or bound somewhere.
	onceIsValue bool
}

// learn reads the vocabulary of a text. The parser reports what is wrong with it.
func (v *vocabulary) learn(text string) {
	if len(text) > maxText {
		return
	}
	l := lexer{reporter: &reporter{file: &source.File{}}, Fragment: Fragment{Text: text}, elementIDs: true}
	var before, word, name token
	for next := l.next(); next.kind != endToken; before, word, name, next = word, name, next, l.next() {
		if next.is("(") && name.kind == nameToken && (word.is("catalog") || word.is("repository")) && !before.is(".") {
			v.isRelation[name.text] = true
		}
		if name.spells("once") && (next.is(":") || next.is(",") || next.is(")") || next.is("=")) {
			v.onceIsValue = true
		}
	}
}

// atDeclaration reports whether a declaration starts at tok.
func (p *parser) atDeclaration() bool { return p.atWord(declarationWords) || p.declares(0) }

// declares reports whether one of startingWords starts a declaration n tokens ahead.
func (p *parser) declares(n int) bool {
	switch word := p.peek(n); {
	case word.spells("always"):
		return p.peek(n+1).kind == nameToken && (p.peek(n+2).is(":") || p.peek(n+2).kind == stringToken || p.peek(n+2).spells("for"))
	case word.spells("const"):
		return p.peek(n+1).kind == nameToken && p.peek(n+2).is("=")
	case word.spells("cases"):
		return p.peek(n+1).kind == intToken
	default:
		return word.spells("initially") && p.peek(n+1).is("{")
	}
}

// startsLiteral reports whether a part of a formula can start n tokens ahead.
func (p *parser) startsLiteral(n int) bool {
	switch t := p.peek(n); t.kind {
	case nameToken:
		return !p.declares(n) && !p.listsValues(n) && (!t.spells("leads") || !p.peek(n+1).is("to"))
	case intToken, stringToken:
		return true
	default:
		return t.is("(") || t.is("-") || t.is("not") || t.is("true") || t.is("false") || t.is("undef")
	}
}

func (p *parser) listsValues(n int) bool { return p.peek(n).spells("in") && p.peek(n+1).is("{") }

// atPrefix reports whether tok is a name that stands before a formula, as no value
// or relation can. If it may be a value, "-" and "implies" go on from it.
func (p *parser) atPrefix(mayBeValue bool) bool {
	switch {
	case p.tok.kind != nameToken || !p.startsLiteral(1):
		return false
	case p.ahead.is("("):
		return !p.isRelation[p.tok.text]
	default:
		return !mayBeValue || !p.ahead.is("-") && (!p.ahead.spells("implies") || !p.startsLiteral(2))
	}
}

// atFold reports whether a count or sum starts at tok.
func (p *parser) atFold() bool {
	return (p.tok.spells("count") || p.tok.spells("sum")) && p.ahead.is("(") && !p.isRelation[p.tok.text]
}
