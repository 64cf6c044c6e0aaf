package expression

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// Kind is the type of a Value.
type Kind uint8

// The kinds.
const (
	Null Kind = iota
	Boolean
	Number
	String
	// Other is a value of which nothing is known but that it differs from all the
	// rest, such as a string that nobody mentions. Its Number tells it from others.
	Other
)

// Value is what an expression gives. The zero Value is null. A Boolean's Number is 0 or 1.
type Value struct {
	Kind   Kind
	Number float64
	Text   string
}

// Truth returns a Boolean.
func Truth(b bool) Value {
	if b {
		return Value{Kind: Boolean, Number: 1}
	}
	return Value{Kind: Boolean}
}

// Decimal returns a Number.
func Decimal(x float64) Value { return Value{Kind: Number, Number: Round(x)} }

// Text returns a String.
func Text(s string) Value { return Value{Kind: String, Text: s} }

// digits is how many decimal digits a float64 always keeps.
const digits = 15

// Round takes away what binary arithmetic has added to a decimal number.
func Round(x float64) float64 {
	if x != math.Trunc(x) {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it was a number
	}
	if x == 0 {
		return 0 // never -0
	}
	return x
}

// Whole reports whether v is no Number with a fraction.
func (v Value) Whole() bool { return v.Number == math.Trunc(v.Number) }

func (v Value) String() string {
	switch v.Kind {
	case Null:
		return "null"
	case Boolean:
		return strconv.FormatBool(v.Number != 0)
	case Number:
		return strconv.FormatFloat(v.Number, 'f', -1, 64)
	case String:
		return strconv.Quote(v.Text)
	}
	if v.Number == 0 {
		return "another value"
	}
	return "another value (" + strconv.Itoa(int(v.Number)+1) + ")"
}

// Env gives the value of each Named expression.
type Env func(*Expr) Value

// Is reports whether e counts as true, or as false, where a condition is expected.
// In FEEL, what is no Boolean counts as neither.
func (e *Expr) Is(truth bool, env Env) bool { return e.Language.truth(e.Eval(env)) == Truth(truth) }

func (l Language) truth(v Value) Value {
	switch {
	case v.Kind == Boolean:
		return v
	case l == FEEL:
		return Value{}
	case l == JUEL || l == Java:
		return Truth(strings.EqualFold(v.Text, "true"))
	default:
		return Truth(v.Kind == Other || v.Number != 0 || v.Text != "")
	}
}

// Eval returns the value of e. What would raise an error gives null.
func (e *Expr) Eval(env Env) Value {
	switch e.Op {
	case Literal:
		return e.Value
	case Variable, Unknown:
		return env(e)
	case Not:
		v := e.Language.truth(e.Args[0].Eval(env))
		if v.Kind == Boolean {
			v.Number = 1 - v.Number
		}
		return v
	case And, Or:
		return e.connect(env)
	case If:
		if e.Args[0].Is(true, env) {
			return e.Args[1].Eval(env)
		}
		return e.Args[2].Eval(env)
	case Empty:
		v := e.Args[0].Eval(env)
		return Truth(v.Kind == Null || v == Text(""))
	case Add, Subtract, Multiply:
		return e.calculate(e.Args[0].Eval(env), e.Args[1].Eval(env))
	case Equal, Same:
		return e.equal(e.Args[0].Eval(env), e.Args[1].Eval(env))
	default:
		return e.order(e.Args[0].Eval(env), e.Args[1].Eval(env))
	}
}

func (e *Expr) connect(env Env) Value {
	decisive, result := Truth(e.Op == Or), Truth(e.Op == And)
	for _, a := range e.Args {
		v := a.Eval(env)
		truth := e.Language.truth(v)
		if e.Language != JavaScript { // which gives the operand itself
			v = truth
		}
		if truth == decisive {
			return v
		}
		if e.Language != FEEL || result.Kind != Null {
			result = v
		}
	}
	return result
}

// number converts an operand of arithmetic or of an order.
func (l Language) number(v Value) (x float64, ok bool) {
	switch {
	case v.Kind == Number:
		return v.Number, true
	case l != JUEL && l != JavaScript, v.Kind == Other:
		return 0, false
	case v.Kind == String && v.Text != "":
		x, err := strconv.ParseFloat(v.Text, 64)
		return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
	default:
		return v.Number, v.Kind != Boolean || l == JavaScript
	}
}

func (e *Expr) calculate(a, b Value) Value {
	x, okX := e.Language.number(a)
	y, okY := e.Language.number(b)
	switch {
	case !okX || !okY:
		return Value{}
	case e.Op == Add:
		return Decimal(x + y)
	case e.Op == Subtract:
		return Decimal(x - y)
	default:
		return Decimal(x * y)
	}
}

func (e *Expr) equal(a, b Value) Value {
	l := e.Language
	switch {
	case a.Kind == b.Kind || a.Kind == Null || b.Kind == Null || e.Op == Same:
		return Truth(a == b)
	case l == FEEL && a.Kind != Other && b.Kind != Other:
		return Value{}
	case l == JUEL && (a.Kind == Boolean || b.Kind == Boolean) && a.Kind != Number && b.Kind != Number:
		return Truth(l.truth(a) == l.truth(b))
	}
	x, okX := l.number(a)
	y, okY := l.number(b)
	return Truth(okX && okY && x == y)
}

func (e *Expr) order(a, b Value) Value {
	l := e.Language
	x, okX := l.number(a)
	y, okY := l.number(b)
	order := cmp.Compare(x, y)
	switch null := a.Kind == Null || b.Kind == Null; {
	case null && l == Groovy: // null is less than all else
		order = cmp.Compare(a.Kind, b.Kind)
	case null && l == JUEL:
		return Truth(a == b && e.Op == AtMost)
	case (!okX || !okY) && l == FEEL:
		return Value{}
	case !okX || !okY:
		return Truth(false)
	}
	return Truth(order < 0 || order == 0 && e.Op == AtMost)
}
