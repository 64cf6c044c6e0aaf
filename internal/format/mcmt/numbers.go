package mcmt

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// Each number type has its own integer for undef, and an Int keeps the integers up to
// that one lower by one. So a number is decoded before it is added up or compared with
// one of another type, and encoded again where it is stored.

// maxLifted is the most conditions that are moved out of one comparison.
const maxLifted = 6

// within reports whether a term only passes on values of one type.
func within(typ *dab.Type, t ras.Term) bool {
	switch t := t.(type) {
	case ras.Sum, ras.Fold:
		return false
	case ras.Ite:
		return within(typ, t.Then) && within(typ, t.Else)
	default:
		return ras.TypeOf(t) == typ
	}
}

// number returns the integer that a term stands for, unless it is undefined.
func (e *encoding) number(t ras.Term) (value ras.Term, undefined ras.Formula) {
	switch t := t.(type) {
	case ras.Const:
		if t.Value == dab.Undef {
			return e.integer(0), ras.Truth(true)
		}
		return e.integer(t.Value), ras.Truth(false)
	case ras.Ite:
		test := e.formula(t.If)
		then, thenUndefined := e.number(t.Then)
		otherwise, otherwiseUndefined := e.number(t.Else)
		return choose(test, then, otherwise), branch(test, thenUndefined, otherwiseUndefined)
	case ras.Sum:
		undefined = ras.Truth(false)
		sum := mapSum(t, func(addend ras.Term) ras.Term {
			value, lacking := e.number(addend)
			undefined = ras.Any(undefined, lacking)
			return value
		})
		sum.Type, sum.Addends = e.intType, slices.DeleteFunc(sum.Addends, func(a ras.Addend) bool { return a.Factor == 0 })
		return sum, undefined
	case ras.Fold:
		share, lacking := e.number(t.Term)
		return ras.Fold{Type: e.intType, Row: t.Row, Term: choose(lacking, e.integer(0), share)}, ras.Truth(false)
	}
	typ, encoded := ras.TypeOf(t), e.term(t)
	if typ.Total {
		return encoded, ras.Truth(false)
	}
	undef := e.integer(e.undef(typ))
	if undefined = lift(dab.Eq, encoded, undef); typ.Kind == dab.Integer {
		return choose(lift(dab.Gt, encoded, undef), encoded, e.shifted(encoded, 1)), undefined
	}
	return encoded, undefined
}

func (e *encoding) shifted(t ras.Term, by int64) ras.Term {
	return ras.Sum{Type: e.intType, Addends: []ras.Addend{{Factor: 1, Term: t}}, Constant: by}
}

// stored encodes a term for a place of some type.
func (e *encoding) stored(typ *dab.Type, t ras.Term) ras.Term {
	if !typ.Numeric() || within(typ, t) {
		return e.term(t)
	}
	if ite, ok := t.(ras.Ite); ok {
		return choose(e.formula(ite.If), e.stored(typ, ite.Then), e.stored(typ, ite.Else))
	}
	value, undefined := e.number(t)
	if typ.Total {
		return value
	}
	undef := e.integer(e.undef(typ))
	if typ.Kind == dab.Integer {
		value = choose(relate(dab.Gt, value, undef), value, e.shifted(value, -1))
	}
	return choose(undefined, undef, value)
}

// compareNumbers compares two numbers of any types.
func (e *encoding) compareNumbers(c ras.Compare) ras.Formula {
	left, noLeft := e.number(c.Left)
	right, noRight := e.number(c.Right)
	defined := ras.All(ras.Not(noLeft), ras.Not(noRight), relate(c.Op, left, right))
	switch c.Op {
	case dab.Eq:
		return ras.Any(defined, ras.All(noLeft, noRight))
	case dab.Ne:
		return ras.Any(defined, ras.All(noLeft, ras.Not(noRight)), ras.All(ras.Not(noLeft), noRight))
	default:
		return defined
	}
}

// withoutIte moves the conditions out of each comparison that has few.
func withoutIte(f ras.Formula) ras.Formula {
	return rewriter{onFormula: func(f ras.Formula) ras.Formula {
		c, ok := f.(ras.Compare)
		if !ok {
			return f
		}
		var tests []ras.Formula
		ras.Walk(c, func(t ras.Term) {
			if ite, ok := t.(ras.Ite); ok {
				tests = append(tests, ite.If)
			}
		})
		if len(tests) == 0 || len(tests) > maxLifted {
			return f
		}
		return branch(tests[0], withoutIte(assume(tests[0], true).formula(c)), withoutIte(assume(tests[0], false).formula(c)))
	}}.formula(f)
}
