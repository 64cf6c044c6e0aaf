package tally

import (
	"reflect"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// shareAt returns what a row adds to a sum after some writes. It is never undefined.
func (s *sum) shareAt(row *ras.Row, writes []ras.Write) ras.Term {
	share := ras.Rewriter{Term: func(t ras.Term) ras.Term {
		cell, ok := t.(ras.Cell)
		if !ok {
			return t
		}
		i := slices.IndexFunc(writes, func(w ras.Write) bool { return w.Array == cell.Array })
		if i < 0 {
			return ras.Cell{Array: cell.Array, Row: row}
		}
		return ras.Rewriter{Row: func(r *ras.Row) *ras.Row {
			if r == writes[i].Each {
				return row
			}
			return r
		}}.RewriteTerm(writes[i].Term)
	}}.RewriteTerm(s.Term)
	return ras.Ite{If: ras.Is(share, dab.Undef), Then: *s.total.Init, Else: share}
}

// update returns the ways for a transition to keep the sums up to date.
func (k *Kept) update(t *ras.Transition) []*ras.Transition {
	ways := []*ras.Transition{t}
	for _, table := range k.System.Tables {
		row := k.rows[table]
		changed := slices.DeleteFunc(slices.Clone(k.sums), func(s *sum) bool {
			return s.Row != row || reflect.DeepEqual(s.shareAt(row, nil), s.shareAt(row, t.Writes))
		})
		if len(changed) == 0 {
			continue
		}
		var next []*ras.Transition
		for _, way := range ways {
			next = append(next, updateTable(way, changed)...)
		}
		ways = next
	}
	return ways
}

// updateTable splits a transition by how many rows beside its own change their share in
// some sums over one table: none, one (such as the row that an insert replaces), or more.
func updateTable(t *ras.Transition, sums []*sum) []*ras.Transition {
	table := sums[0].Row.Table
	changes := func(row *ras.Row, beside []*ras.Row) ras.Formula {
		var ways []ras.Formula
		for _, s := range sums {
			ways = append(ways, ras.Relate(dab.Ne, s.shareAt(row, nil), s.shareAt(row, t.Writes)))
		}
		return ras.All(differs(row, beside), ras.Any(ways...))
	}
	rows := slices.DeleteFunc(slices.Clone(t.Rows), func(r *ras.Row) bool { return r.Table != table })
	var ways []*ras.Transition
	for more := range 3 {
		row := &ras.Row{Name: "changed", Table: table}
		way := new(*t)
		way.Assigns = slices.Clone(t.Assigns)
		for _, s := range sums {
			after := ras.Term(ras.Fold{Type: s.Type, Row: row, Term: s.shareAt(row, t.Writes)})
			if more < 2 {
				after = s.after(rows, t.Writes)
			}
			way.Assigns = append(way.Assigns, ras.Assign{Var: s.total, Term: after})
		}
		if ways = append(ways, way); more < 2 {
			way.Guard = ras.All(t.Guard, ras.Forall{Row: row, Body: ras.Not(changes(row, rows))})
		}
		// The mover of a case stays the last row.
		row = &ras.Row{Name: "changed", Table: table}
		t = new(*t)
		t.Rows, t.Guard = append([]*ras.Row{row}, t.Rows...), ras.All(t.Guard, changes(row, rows))
		rows = append(rows, row)
	}
	return ways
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
