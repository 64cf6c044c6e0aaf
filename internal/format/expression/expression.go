// Package expression reads the conditions that engines evaluate: FEEL, JUEL, and
// scripts of one expression. It never refuses one. A part that it does not
// understand becomes an Unknown, named by its text.
package expression

import (
	"iter"
	"regexp"
	"strings"
)

// Language says by whose rules an expression is parsed and evaluated.
type Language uint8

// The languages.
const (
	FEEL Language = iota
	JUEL
	JavaScript
	Groovy
	Java
)

// Op is what an Expr does with its Args.
type Op uint8

// The operations.
const (
	Literal  Op = iota
	Variable    // Name is a path, such as a.b
	Unknown     // Name is its text, and Args are the variables in that
	Not
	And
	Or
	If    // the second argument if the first holds, and else the third
	Empty // JUEL's test for null and ""
	Add
	Subtract
	Multiply // one side is a Literal
	Equal    // the comparisons come last
	Same     // JavaScript's === and Java's equals, which convert nothing
	Less
	AtMost
)

// Expr is a parsed expression. Nothing changes it.
type Expr struct {
	Op       Op
	Args     []*Expr
	Value    Value // of a Literal
	Name     string
	Language Language
	// Count marks the size of something, which is whole and not negative.
	Count bool
}

// The limits of an expression. One past them is Unknown as a whole.
const (
	maxLength = 1 << 16
	maxDepth  = 100
	// maxSize counts a part as often as it is used, since "in" repeats its subject.
	maxSize = 10_000
)

var (
	wrapped = regexp.MustCompile(`(?s)^[$#]\{(.*)\}$`)
	comment = regexp.MustCompile(`(?m)^\s*//.*$`)
)

// Condition parses a condition whose element declares a language, or "". It returns
// nil for prose, and for a language that it does not know.
func Condition(text, language string) *Expr {
	text, language = strings.TrimSpace(text), strings.ToLower(language)
	names := func(words ...string) bool {
		for _, word := range words {
			if strings.Contains(language, word) {
				return true
			}
		}
		return false
	}
	switch {
	case text == "":
		return nil
	case wrapped.MatchString(text) || strings.Contains(text, "${") || strings.Contains(text, "#{"):
		if e := Template(text); e.Op != Unknown || !names("groovy", "script") {
			return e
		}
		return unknown(text, Groovy)
	case text[0] == '=':
		return Parse(text[1:], FEEL)
	case names("javascript", "ecmascript", "nashorn", "graal") || language == "js":
		return Parse(text, JavaScript)
	case names("groovy"):
		return Parse(text, Groovy)
	case names("java", "mvel") && !names("juel") || strings.HasPrefix(text, "return ") && strings.HasSuffix(text, ";"):
		return script(text, Java)
	case names("feel"):
		return script(text, FEEL)
	}
	return nil
}

// script is for the languages that tools declare for a whole file, whatever people
// then type. There, what does not parse is prose, and so is a lone name.
func script(text string, language Language) *Expr {
	e, ok := parse(text, language, nil, (*parser).statement)
	if !ok || e.Op == Variable && !strings.HasPrefix(text, "return") {
		return nil
	}
	return e
}

// Template parses text in which JUEL stands between ${ and }. Without any, it is a string.
func Template(text string) *Expr {
	text = strings.TrimSpace(text)
	if inside := wrapped.FindStringSubmatch(text); inside != nil {
		return Parse(inside[1], JUEL)
	}
	if strings.Contains(text, "${") || strings.Contains(text, "#{") {
		return unknown(text, JUEL)
	}
	return &Expr{Value: Text(text), Language: JUEL}
}

// Parse parses one expression, which in a script may follow "return".
func Parse(text string, language Language) *Expr {
	if e, ok := parse(comment.ReplaceAllString(text, ""), language, nil, (*parser).statement); ok {
		return e
	}
	return unknown(text, language)
}

// Tests parses FEEL's unary tests, as a decision table has them, into a condition on input.
func Tests(text string, input *Expr) *Expr {
	if text = strings.TrimSpace(text); text == "" || text == "-" {
		return &Expr{Value: Truth(true)}
	}
	if e, ok := parse(text, FEEL, input, (*parser).entry); ok {
		return e
	}
	return unknown(input.Name+" in "+text, FEEL)
}

func unknown(text string, language Language) *Expr {
	return &Expr{Op: Unknown, Name: strings.Join(strings.Fields(text), " "), Language: language}
}

// Compares reports whether e is a comparison of its two arguments.
func (e *Expr) Compares() bool { return e.Op >= Equal }

// Named reports whether e is a Variable or an Unknown, whose value comes from outside.
func (e *Expr) Named() bool { return e.Op == Variable || e.Op == Unknown }

// Parts yields e and all that is in it, short of the inside of an Unknown.
func (e *Expr) Parts() iter.Seq[*Expr] {
	return func(yield func(*Expr) bool) { e.walk(yield) }
}

func (e *Expr) walk(yield func(*Expr) bool) bool {
	if !yield(e) {
		return false
	}
	for _, a := range e.Args {
		if e.Op != Unknown && !a.walk(yield) {
			return false
		}
	}
	return true
}

// Understood reports whether e has no Unknown part.
func (e *Expr) Understood() bool {
	return e.walk(func(part *Expr) bool { return part.Op != Unknown })
}

// Linear is a Constant plus multiples of Named expressions, each of which it has once.
type Linear struct {
	Constant float64
	Terms    []Term
}

// Term is a multiple of a Named expression.
type Term struct {
	Factor float64
	Of     *Expr
}

// Linear returns e as a sum, and a comparison as its left side less its right.
func (e *Expr) Linear() (sum Linear, ok bool) {
	ok = sum.add(1, e, true)
	return sum, ok
}

func (l *Linear) add(factor float64, e *Expr, top bool) bool {
	switch {
	case e.Op == Literal && e.Value.Kind == Number:
		l.Constant = Round(l.Constant + Round(factor*e.Value.Number))
	case e.Named():
		for i, t := range l.Terms {
			if t.Of.Name == e.Name {
				l.Terms[i].Factor = Round(t.Factor + factor)
				return true
			}
		}
		l.Terms = append(l.Terms, Term{factor, e})
	case e.Op == Add:
		return l.add(factor, e.Args[0], false) && l.add(factor, e.Args[1], false)
	case e.Op == Subtract || e.Compares() && top:
		return l.add(factor, e.Args[0], false) && l.add(-factor, e.Args[1], false)
	case e.Op == Multiply:
		return l.add(Round(factor*e.Args[0].Value.Number), e.Args[1], false)
	default:
		return false
	}
	return true
}
