package tally

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// cellAfter returns a cell after some writes.
func cellAfter(a *ras.Array, row *ras.Row, writes []ras.Write) ras.Term {
	i := slices.IndexFunc(writes, func(w ras.Write) bool { return w.Array == a })
	if i < 0 {
		return ras.Cell{Array: a, Row: row}
	}
	return ras.Rewriter{Row: func(r *ras.Row) *ras.Row {
		if r == writes[i].Each {
			return row
		}
		return r
	}}.RewriteTerm(writes[i].Term)
}

// shareAt returns what a row adds to a sum after some writes. It is never undefined.
func (s *sum) shareAt(row *ras.Row, writes []ras.Write) ras.Term {
	share := ras.Rewriter{Term: func(t ras.Term) ras.Term {
		if cell, ok := t.(ras.Cell); ok {
			return cellAfter(cell.Array, row, writes)
		}
		return t
	}}.RewriteTerm(s.Term)
	if neverUndefined(share) {
		return share
	}
	return ras.Ite{If: ras.Is(share, dab.Undef), Then: *s.total.Init, Else: share}
}

func neverUndefined(t ras.Term) bool {
	if choice, ok := t.(ras.Ite); ok {
		return neverUndefined(choice.Then) && neverUndefined(choice.Else)
	}
	return ras.IsFalse(ras.Undefined(t))
}

// update returns the ways for a transition to keep the sums up to date.
func (k *Kept) update(t *ras.Transition) []*ras.Transition {
	ways := []*ras.Transition{t}
	for _, table := range k.System.Tables {
		u := tableUpdate{table: table}
		for _, s := range k.sums {
			u.note(s, t.Writes)
		}
		if len(u.sums) == 0 {
			continue
		}
		var next []*ras.Transition
		for _, way := range ways {
			next = append(next, u.split(way)...)
		}
		ways = next
	}
	return ways
}

// A tableUpdate has the sums over a table that read what a transition writes, and those
// arrays.
type tableUpdate struct {
	table  *ras.Table
	sums   []*sum
	arrays []*ras.Array
}

func (u *tableUpdate) note(s *sum, writes []ras.Write) {
	ras.WalkTerm(s.Term, func(t ras.Term) {
		cell, ok := t.(ras.Cell)
		if !ok || cell.Array.Table != u.table || !slices.ContainsFunc(writes, func(w ras.Write) bool { return w.Array == cell.Array }) {
			return
		}
		if !slices.Contains(u.sums, s) {
			u.sums = append(u.sums, s)
		}
		if !slices.Contains(u.arrays, cell.Array) {
			u.arrays = append(u.arrays, cell.Array)
		}
	})
}

// split divides a transition by the rows that it changes beside its own. There may be
// none; or one, such as the row that an insert replaces; or more, which it all frees; or
// more, of which less is known.
func (u *tableUpdate) split(t *ras.Transition) []*ras.Transition {
	rows := slices.DeleteFunc(slices.Clone(t.Rows), func(r *ras.Row) bool { return r.Table != u.table })
	changes := func(row *ras.Row) ras.Formula {
		var ways []ras.Formula
		for _, a := range u.arrays {
			ways = append(ways, ras.Relate(dab.Ne, cellAfter(a, row, t.Writes), ras.Cell{Array: a, Row: row}))
		}
		return ras.All(differs(row, rows), ras.Any(ways...))
	}
	var ways []*ras.Transition
	add := func(guard ras.Formula, total func(*sum) ras.Term) {
		way := new(*t)
		way.Guard, way.Assigns = ras.All(t.Guard, guard), slices.Clone(t.Assigns)
		for _, s := range u.sums {
			way.Assigns = append(way.Assigns, ras.Assign{Var: s.total, Term: total(s)})
		}
		ways = append(ways, way)
	}
	if !slices.ContainsFunc(t.Writes, func(w ras.Write) bool { return slices.Contains(u.arrays, w.Array) && !pointwise(w, w.Term) }) {
		add(ras.Truth(true), func(s *sum) ras.Term { return s.after(rows, t.Writes) })
		return ways
	}
	each := &ras.Row{Name: "other", Table: u.table}
	for range 2 {
		add(ras.Forall{Row: each, Body: ras.Not(changes(each))}, func(s *sum) ras.Term { return s.after(rows, t.Writes) })
		// The case that moves stays the last row.
		row := &ras.Row{Name: "changed", Table: u.table}
		t = new(*t)
		t.Rows, t.Guard = append([]*ras.Row{row}, t.Rows...), ras.All(t.Guard, changes(row))
		rows = append(rows, row)
	}
	staying := ras.Exists{Row: each, Body: ras.All(changes(each), ras.Is(cellAfter(u.table.Used, each, t.Writes), dab.True))}
	add(ras.Not(staying), func(s *sum) ras.Term {
		freed := ras.Fold{Type: s.Type, Row: each, Term: ras.Ite{If: changes(each), Then: s.shareAt(each, nil), Else: *s.total.Init}}
		return ras.Sum{Type: s.Type, Addends: []ras.Addend{{Factor: 1, Term: s.after(rows, t.Writes)}, {Factor: -1, Term: freed}}}
	})
	add(staying, func(s *sum) ras.Term { return ras.Fold{Type: s.Type, Row: each, Term: s.shareAt(each, t.Writes)} })
	return ways
}

// pointwise reports whether a part of a write keeps each cell but at the transition's rows.
func pointwise(w ras.Write, t ras.Term) bool {
	choice, ok := t.(ras.Ite)
	if !ok {
		return ras.Identical(t, ras.Cell{Array: w.Array, Row: w.Each})
	}
	same, ok := choice.If.(ras.Same)
	singlesOut := ok && !same.Not && (same.A == w.Each) != (same.B == w.Each)
	return (singlesOut || pointwise(w, choice.Then)) && pointwise(w, choice.Else)
}

// after returns a sum after some writes that change the shares of only the given rows.
func (s *sum) after(rows []*ras.Row, writes []ras.Write) ras.Term {
	total := ras.Sum{Type: s.Type, Addends: []ras.Addend{{Factor: 1, Term: s.total}}}
	for i, row := range rows {
		change := ras.Sum{Type: s.Type, Addends: []ras.Addend{{Factor: 1, Term: s.shareAt(row, writes)}, {Factor: -1, Term: s.shareAt(row, nil)}}}
		total.Addends = append(total.Addends, ras.Addend{Factor: 1, Term: ras.Choose(differs(row, rows[:i]), change, *s.total.Init)})
	}
	return total
}

func differs(row *ras.Row, others []*ras.Row) ras.Formula {
	var parts []ras.Formula
	for _, other := range others {
		parts = append(parts, ras.Same{A: row, B: other, Not: true})
	}
	return ras.All(parts...)
}
