package caveat

import (
	"slices"

	"dabx/dab"
)

// conjuncts returns the parts of a formula that must all hold.
func conjuncts(f dab.Formula) (parts []dab.Formula) {
	switch f := f.(type) {
	case nil:
	case dab.And:
		for _, part := range f {
			parts = append(parts, conjuncts(part)...)
		}
	default:
		parts = append(parts, f)
	}
	return parts
}

// inside returns the formulas that a connective joins.
func inside(f dab.Formula) []dab.Formula {
	switch f := f.(type) {
	case dab.And:
		return f
	case dab.Or:
		return f
	case dab.Not:
		return []dab.Formula{f.Formula}
	case dab.Exists:
		return []dab.Formula{f.Formula}
	case dab.Once:
		return []dab.Formula{f.Formula}
	default:
		return nil
	}
}

// atoms returns the parts of a formula that are of one kind.
func atoms[T dab.Formula](f dab.Formula) (found []T) {
	if atom, ok := f.(T); ok {
		return []T{atom}
	}
	for _, part := range inside(f) {
		found = append(found, atoms[T](part)...)
	}
	return found
}

// uses counts the occurrences of a name in a formula.
func uses(f dab.Formula, name *dab.Local) (n int) {
	rewriter(func(t dab.Term) dab.Term {
		if is(t, name) {
			n++
		}
		return t
	}).formula(f)
	return n
}

func mentions(f dab.Formula, name *dab.Local) bool { return uses(f, name) > 0 }

// A rewriter copies a formula with each term replaced, inner ones first.
type rewriter func(dab.Term) dab.Term

func (r rewriter) formula(f dab.Formula) dab.Formula {
	switch f := f.(type) {
	case dab.And:
		return dab.And(each(f, r.formula))
	case dab.Or:
		return dab.Or(each(f, r.formula))
	case dab.Not:
		return dab.Not{Formula: r.formula(f.Formula)}
	case dab.Exists:
		f.Formula = r.formula(f.Formula)
		return f
	case dab.Compare:
		f.Left, f.Right = r.term(f.Left), r.term(f.Right)
		return f
	case dab.Atom:
		f.Args = each(f.Args, r.term)
		return f
	default:
		return f
	}
}

func (r rewriter) term(t dab.Term) dab.Term {
	switch t := t.(type) {
	case dab.Field:
		t.Row = r.term(t.Row)
		return r(t)
	case dab.Sum:
		t.Addends = each(t.Addends, func(a dab.Addend) dab.Addend { return dab.Addend{Factor: a.Factor, Term: r.term(a.Term)} })
		return r(t)
	case dab.Aggregate:
		t.Atom.Args, t.Where, t.Term = each(t.Atom.Args, r.term), r.formula(t.Where), r.term(t.Term)
		return r(t)
	default:
		return r(t)
	}
}

func each[T any](items []T, change func(T) T) []T {
	changed := slices.Clone(items)
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}
