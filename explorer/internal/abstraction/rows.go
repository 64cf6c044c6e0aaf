package abstraction

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// A view has a table in one of three ways: not at all, whole, or by one row. Most
// properties are about some one row, and rows are interchangeable, so it is enough to
// follow the place in which that row will be. A guard that looks for a row may then find
// it elsewhere, and a change may go elsewhere. The bound plays no part.

func (v *View) has(t *ras.Table) bool {
	return slices.ContainsFunc(t.Arrays, func(a *ras.Array) bool { return v.places[place{array: a}] })
}

func (v *View) hasAll(t *ras.Table) bool { return v.has(t) && (v.everyRow || v.places[place{rows: t}]) }

// HasRows reports whether the view has a table whole. If not, no bound matters to it.
func (v *View) HasRows() bool { return slices.ContainsFunc(v.sys.Tables, v.hasAll) }

// EveryRow returns a view in which each table is whole, once it is there at all.
func (v *View) EveryRow() *View {
	whole := *v
	whole.everyRow = true
	return &whole
}

// dropRows takes out what f asks of rows that the view lacks. The quantifiers of
// sought are about the rows that are followed.
func (v *View) dropRows(f ras.Formula, sought map[*ras.Table]*ras.Row) ras.Formula {
	switch f := f.(type) {
	case ras.Same:
		if !v.has(f.A.Table) {
			return ras.Truth(true)
		}
	case ras.Exists:
		if !v.hasAll(f.Row.Table) && (f.Row != sought[f.Row.Table] || !v.has(f.Row.Table)) {
			return v.dropRows(unless(ras.Truth(true), f.Row, f.Body), sought)
		}
	case ras.Forall:
		if !v.has(f.Row.Table) {
			return ras.Truth(true)
		}
		sought = nil
	}
	return ras.MapParts(f, func(part ras.Formula) ras.Formula { return v.dropRows(part, sought) })
}

// unless lets each part of f that is about a row hold where elsewhere does.
func unless(elsewhere ras.Formula, row *ras.Row, f ras.Formula) ras.Formula {
	about := false
	switch f.(type) {
	case ras.Same, ras.Compare:
		ras.Rewriter{Row: func(r *ras.Row) *ras.Row {
			about = about || r == row
			return r
		}}.Rewrite(f)
	}
	if about {
		return ras.Any(elsewhere, f)
	}
	return ras.MapParts(f, func(part ras.Formula) ras.Formula { return unless(elsewhere, row, part) })
}

// Goal returns what the view sees of g.
func (v *View) Goal(g *ras.Goal) *ras.Goal {
	seen := *g
	f := g.Formula
	for _, row := range g.Rows {
		f = ras.Some(row, f)
	}
	seen.Rows, seen.Formula = nil, v.followRows(v.weakenTests(f, nil))
	return &seen
}

// followRows drops the rows of a goal, but for the first that it seeks in each table.
func (v *View) followRows(f ras.Formula) ras.Formula {
	sought := map[*ras.Table]*ras.Row{}
	var visit func(f ras.Formula) ras.Formula
	visit = func(f ras.Formula) ras.Formula {
		switch f := f.(type) {
		case ras.And, ras.Or:
			ras.MapParts(f, visit)
		case ras.Exists:
			if _, taken := sought[f.Row.Table]; !taken {
				sought[f.Row.Table] = f.Row
			} else if sought[f.Row.Table] == f.Row {
				sought[f.Row.Table] = nil // one name for two rows
			}
			visit(f.Body)
		}
		return f
	}
	visit(f)
	return v.dropRows(f, sought)
}

// scatter lets each row that a transition changes in a table be the followed one or
// another, as a further input says.
func (v *View) scatter(t *ras.Transition) {
	for _, row := range t.Rows {
		if v.hasAll(row.Table) {
			continue
		}
		used := row.Table.Used
		followed, other := &ras.Input{Name: "followed", Type: used.Type}, &ras.Row{Name: "other", Table: row.Table}
		here, elsewhere := ras.Is(followed, dab.True), ras.Is(followed, dab.False)
		alone := ras.Forall{Row: other, Body: ras.Any(ras.Same{A: other, B: row}, ras.Is(ras.Cell{Array: used, Row: other}, dab.False))}
		t.Inputs = append(t.Inputs, followed)
		t.Guard = ras.All(unless(elsewhere, row, t.Guard), ras.Any(elsewhere, alone))
		for i, w := range t.Writes {
			t.Writes[i].Term = only(here, row, w.Term)
		}
	}
}

// only makes a term take another row for the given one only where here holds.
func only(here ras.Formula, row *ras.Row, t ras.Term) ras.Term {
	choice, ok := t.(ras.Ite)
	if !ok {
		return t
	}
	var restrict func(f ras.Formula) ras.Formula
	restrict = func(f ras.Formula) ras.Formula {
		same, ok := f.(ras.Same)
		switch {
		case !ok || same.A != row && same.B != row:
			return ras.MapParts(f, restrict)
		case same.Not:
			return ras.Any(ras.Not(here), same)
		default:
			return ras.All(here, same)
		}
	}
	return ras.Ite{If: restrict(choice.If), Then: only(here, row, choice.Then), Else: only(here, row, choice.Else)}
}

// scatters reports whether the effects of t speak of its rows only as scatter can
// handle: by comparing them with the row that is written.
func scatters(t *ras.Transition) bool {
	ok := true
	notice := ras.Rewriter{Row: func(r *ras.Row) *ras.Row {
		ok = ok && !slices.Contains(t.Rows, r)
		return r
	}}
	var visit func(term ras.Term, each *ras.Row)
	visit = func(term ras.Term, each *ras.Row) {
		choice, isChoice := term.(ras.Ite)
		if !isChoice {
			notice.RewriteTerm(term)
			return
		}
		var condition func(f ras.Formula) ras.Formula
		condition = func(f ras.Formula) ras.Formula {
			if same, isSame := f.(ras.Same); isSame && same.A != each && same.B != each {
				ok = false
			} else if c, isCompare := f.(ras.Compare); isCompare {
				notice.Rewrite(c)
			}
			return ras.MapParts(f, condition)
		}
		condition(choice.If)
		visit(choice.Then, each)
		visit(choice.Else, each)
	}
	for _, w := range t.Writes {
		visit(w.Term, w.Each)
	}
	for _, a := range t.Assigns {
		visit(a.Term, nil)
	}
	return ok
}
