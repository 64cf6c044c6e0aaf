package image

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// Case is the value that a term has under a condition. In every state, one of a
// term's cases applies.
type Case struct {
	when  cube.Formula
	value cube.Operand
}

// Combine returns the formula that relate holds of the values of some terms.
func Combine(terms [][]Case, relate func([]cube.Operand) cube.Formula) cube.Formula {
	values := make([]cube.Operand, len(terms))
	var from func(i int) cube.Formula
	from = func(i int) cube.Formula {
		if i == len(terms) {
			return relate(values)
		}
		options := make([]cube.Formula, len(terms[i]))
		for k, c := range terms[i] {
			values[i] = c.value
			options[k] = cube.All(c.when, from(i+1))
		}
		return cube.Any(options...)
	}
	return from(0)
}

// After returns the value that t has after the step, in terms of the state
// before it.
func (f *Frame) After(t *cube.Term) []Case {
	switch {
	case t.Arg != nil:
		return f.apply(t.Column, f.After(t.Arg))
	case t.Var != nil && f.step.Assigns(t.Var):
		return f.term(f.step.assigns[t.Var])
	case t.Array != nil && f.step.Writes(t.Array):
		write := f.step.writes[t.Array]
		f.scope = append(f.scope, binding{write.Each, t.Row})
		cases := f.term(write.Term)
		f.scope = f.scope[:len(f.scope)-1]
		return cases
	default:
		return []Case{{value: t.Operand()}}
	}
}

func (f *Frame) term(t ras.Term) []Case {
	switch t := t.(type) {
	case ras.Const:
		return []Case{{value: cube.Constant(t.Value)}}
	case *ras.Var:
		return []Case{{value: f.logic.Var(t).Operand()}}
	case *ras.Input:
		return []Case{{value: f.logic.Input(t).Operand()}}
	case ras.Cell:
		return []Case{{value: f.logic.Cell(t.Array, f.at(t.Row)).Operand()}}
	case ras.Apply:
		return f.apply(t.Column, f.term(t.Arg))
	case ras.Ite:
		return f.choice(t)
	case ras.Fold:
		return f.fold(t)
	default:
		return f.sum(t.(ras.Sum))
	}
}

func (f *Frame) apply(col *dab.Column, keys []Case) []Case {
	for i := range keys {
		keys[i].value = f.logic.Apply(col, keys[i].value)
	}
	return keys
}

func (f *Frame) choice(t ras.Ite) []Case {
	return append(f.under(f.formula(t.If, top), t.Then), f.under(f.formula(ras.Not(t.If), top), t.Else)...)
}

func (f *Frame) under(condition cube.Formula, t ras.Term) []Case {
	if condition.Is(false) {
		return nil
	}
	cases := f.term(t)
	for i := range cases {
		cases[i].when = cube.All(condition, cases[i].when)
	}
	return cases
}

// maxCases limits the cases of a sum, which multiply.
const maxCases = 4

// named returns one case for a number: a name for its value, where it is defined.
func (f *Frame) named(cases []Case) []Case {
	defined := Combine([][]Case{cases}, func(v []cube.Operand) cube.Formula { return v[0].Defined() })
	if !slices.ContainsFunc(cases, func(c Case) bool { return !c.value.Defined().Is(true) }) {
		defined = cube.Truth(true)
	}
	return []Case{{defined, f.orZero(cases)}}
}

// orZero returns a name for a number, which stands for 0 where that is undefined.
func (f *Frame) orZero(cases []Case) cube.Operand {
	name := f.logic.Spare(len(f.definitions)).Operand()
	f.definitions = append(f.definitions, Combine([][]Case{cases}, func(v []cube.Operand) cube.Formula {
		return cube.Any(cube.Relate(dab.Eq, name, v[0]), cube.All(v[0].Undefined(), cube.Relate(dab.Eq, name, cube.Constant(0))))
	}))
	return name
}

func (f *Frame) sum(t ras.Sum) []Case {
	totals := []Case{{value: cube.Constant(dab.Value(t.Constant))}}
	undefined := cube.Truth(false)
	for _, a := range t.Addends {
		cases := f.term(a.Term)
		for _, c := range cases {
			undefined = cube.Any(undefined, cube.All(c.when, c.value.Undefined()))
		}
		if len(cases) > 1 && len(totals)*len(cases) > maxCases {
			cases = f.named(cases)
		}
		var next []Case
		for _, c := range cases {
			for _, total := range totals {
				if when := cube.All(total.when, c.when, c.value.Defined()); !when.Is(false) {
					next = append(next, Case{when, total.value.Plus(a.Factor, c.value)})
				}
			}
		}
		totals = next
	}
	if !undefined.Is(false) {
		totals = append(totals, Case{undefined, cube.Constant(dab.Undef)})
	}
	return totals
}

// fold names each row's share, since the cases of the whole are exponentially many.
// Without a bound, the whole may be any number, and only its sign may be known.
func (f *Frame) fold(t ras.Fold) []Case {
	if f.bound.Of(t.Row.Table) == Unbounded {
		whole := f.logic.Spare(len(f.definitions)).Operand()
		f.definitions = append(f.definitions, cube.Any(cube.Truth(!NeverNegative(t.Term)), cube.Relate(dab.Ge, whole, cube.Constant(0))))
		return []Case{{value: whole}}
	}
	total := cube.Constant(0)
	f.instances(t.Row, func(int) cube.Formula {
		total = total.Plus(1, f.orZero(f.term(t.Term)))
		return cube.Truth(true)
	})
	return []Case{{value: total}}
}

// NeverNegative reports whether the form and the types of a number keep it from being
// below zero.
func NeverNegative(t ras.Term) bool {
	switch t := t.(type) {
	case ras.Const:
		return t.Value >= 0 || t.Value == dab.Undef
	case ras.Ite:
		return NeverNegative(t.Then) && NeverNegative(t.Else)
	case ras.Fold:
		return NeverNegative(t.Term)
	case ras.Sum:
		return t.Constant >= 0 && !slices.ContainsFunc(t.Addends, func(a ras.Addend) bool { return a.Factor < 0 || !NeverNegative(a.Term) })
	default:
		typ := ras.TypeOf(t)
		return typ.Kind == dab.Range && typ.Min >= 0
	}
}
