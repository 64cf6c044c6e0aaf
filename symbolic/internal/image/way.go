package image

import (
	"slices"

	"dabx/internal/ras"
)

// maxWays limits the ways into which a guard is split.
const maxWays = 256

// A way is one alternative of a step's guard. Alternatives that need different rows
// are kept apart, so that no frame has rows that its alternative does not read.
type way struct {
	rows  []*ras.Row
	guard ras.Formula
	// witnesses has a table for each Exists that could not become one of rows,
	// and universal has the tables read under a Forall.
	witnesses, universal []*ras.Table
	nested               []nested
	// apart holds the pairs of rows that must differ.
	apart map[[2]*ras.Row]bool
}

// nested is an Exists over inner that stands under one Forall, over outer.
type nested struct{ outer, inner *ras.Table }

func waysOf(rows []*ras.Row, guard ras.Formula) []*way {
	ways := split([]*way{{rows: rows, guard: ras.Truth(true)}}, guard, maxWays)
	for _, w := range ways {
		w.survey(w.guard, nil)
		w.apart = map[[2]*ras.Row]bool{}
		for _, f := range ras.Conjuncts(w.guard) {
			if same, ok := f.(ras.Same); ok && same.Not {
				w.apart[[2]*ras.Row{same.A, same.B}], w.apart[[2]*ras.Row{same.B, same.A}] = true, true
			}
		}
	}
	return ways
}

// split adds f to each of some ways, which it uses up, and makes at most limit of them.
func split(ways []*way, f ras.Formula, limit int) []*way {
	switch f := f.(type) {
	case ras.And:
		for _, p := range f {
			ways = split(ways, p, limit)
		}
		return ways
	case ras.Or:
		if len(ways)*len(f) <= limit && needsRows(f) {
			var out []*way
			for _, p := range f {
				copies := make([]*way, len(ways))
				for i, w := range ways {
					copies[i] = new(*w)
				}
				out = append(out, split(copies, p, limit/len(f))...)
			}
			return out
		}
	case ras.Exists:
		if !slices.ContainsFunc(ways, func(w *way) bool { return slices.Contains(w.rows, f.Row) }) {
			for _, w := range ways {
				w.rows = append(slices.Clip(w.rows), f.Row)
			}
			return split(ways, f.Body, limit)
		}
	}
	for _, w := range ways {
		w.guard = ras.All(w.guard, f)
	}
	return ways
}

// needsRows reports whether f has an Exists that stands under no Forall.
func needsRows(f ras.Formula) bool {
	switch f := f.(type) {
	case ras.And:
		return slices.ContainsFunc(f, needsRows)
	case ras.Or:
		return slices.ContainsFunc(f, needsRows)
	default:
		_, ok := f.(ras.Exists)
		return ok
	}
}

// survey notes the quantifiers of f, which stands under a Forall over each of outer.
func (w *way) survey(f ras.Formula, outer []*ras.Table) {
	switch f := f.(type) {
	case ras.And:
		for _, p := range f {
			w.survey(p, outer)
		}
	case ras.Or:
		w.survey(ras.And(f), outer)
	case ras.Forall:
		w.universal = append(w.universal, f.Row.Table)
		w.survey(f.Body, append(slices.Clip(outer), f.Row.Table))
	case ras.Exists:
		if len(outer) == 0 {
			w.witnesses = append(w.witnesses, f.Row.Table)
		} else {
			w.universal = append(w.universal, f.Row.Table)
		}
		if len(outer) == 1 {
			w.nested = append(w.nested, nested{outer[0], f.Row.Table})
		}
		w.survey(f.Body, outer)
	}
}
