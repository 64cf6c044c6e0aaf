package witness

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// A stage is the part of a guard that can be read once so many rows are chosen.
// With stages, a bad choice of a row is seen before the next is made.
type stage struct {
	aliases   []alias
	conjuncts []ras.Formula
}

// An alias is an input that the guard equates with a term of the state, as it
// does a name that an atom binds. It takes that term rather than an unknown of
// its own, so taking the same rows in another order leaves the same facts.
type alias struct {
	input int
	term  ras.Term
}

// divide sorts the conjuncts of a rule's guard into its stages.
func (r *rule) divide(conjuncts []ras.Formula) {
	r.stages, r.aliased = make([]stage, len(r.rows)+1), make([]bool, len(r.inputs))
	knownAt := map[*ras.Input]int{}
	for _, f := range conjuncts {
		if a, ok := r.aliasIn(f); ok && !r.aliased[a.input] {
			n := rowsNeeded(f, r.rows)
			r.aliased[a.input], knownAt[r.inputs[a.input]] = true, n
			r.stages[n].aliases = append(r.stages[n].aliases, a)
		}
	}
	for _, f := range conjuncts {
		n := rowsNeeded(f, r.rows)
		if len(knownAt) > 0 {
			ras.Walk(f, func(t ras.Term) {
				if input, ok := t.(*ras.Input); ok {
					n = max(n, knownAt[input])
				}
			})
		}
		r.stages[n].conjuncts = append(r.stages[n].conjuncts, f)
	}
}

func (r *rule) aliasIn(f ras.Formula) (alias, bool) {
	c, ok := f.(ras.Compare)
	if !ok || c.Op != dab.Eq {
		return alias{}, false
	}
	for _, sides := range [][2]ras.Term{{c.Left, c.Right}, {c.Right, c.Left}} {
		if input, ok := sides[0].(*ras.Input); ok {
			switch sides[1].(type) {
			case *ras.Var, ras.Cell:
				return alias{slices.Index(r.inputs, input), sides[1]}, ras.TypeOf(sides[1]) == input.Type
			}
		}
	}
	return alias{}, false
}

// rowsNeeded returns the length of the shortest prefix of rows that has all of
// them that f mentions.
func rowsNeeded(f ras.Formula, rows []*ras.Row) int {
	if len(rows) == 0 {
		return 0
	}
	needed := 0
	var parts []ras.Formula
	switch f := f.(type) {
	case ras.And:
		parts = f
	case ras.Or:
		parts = f
	case ras.Exists:
		return rowsNeeded(f.Body, rows)
	case ras.Forall:
		return rowsNeeded(f.Body, rows)
	case ras.Same:
		return 1 + max(slices.Index(rows, f.A), slices.Index(rows, f.B))
	default:
		ras.Walk(f, func(t ras.Term) {
			switch t := t.(type) {
			case ras.Cell:
				needed = max(needed, 1+slices.Index(rows, t.Row))
			case ras.Ite:
				needed = len(rows) // its condition may compare rows
			}
		})
	}
	for _, part := range parts {
		needed = max(needed, rowsNeeded(part, rows))
	}
	return needed
}
