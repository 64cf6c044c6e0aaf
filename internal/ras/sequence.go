package ras

import (
	"slices"

	"dabx/dab"
)

// Several changes of one relation are carried out on terms, and only their result
// is put into the table. So no row is needed for what a later change takes back.

// A draftRow is a row after some changes, in terms of the state before them.
type draftRow struct {
	present Formula
	cells   []Term
}

// A draft is a relation after some changes. Its first row stands for every row that
// the table had, and is about each. The others were inserted.
type draft struct {
	each           *Row
	rows           []draftRow
	taken          []*Row // by deletes
	finds, outside Formula
}

// old returns what has become of one row of the table.
func (d draft) old(x *Row) draftRow {
	r := Moving(d.each, x)
	return draftRow{r.Rewrite(d.rows[0].present), mapped(d.rows[0].cells, r.RewriteTerm)}
}

func (r draftRow) matches(terms []Term) Formula { return All(r.present, matches(r.cells, terms)) }

// without returns d without the rows that match.
func (d draft) without(terms []Term) draft {
	d.rows = mapped(d.rows, func(r draftRow) draftRow { return draftRow{All(r.present, Not(matches(r.cells, terms))), r.cells} })
	return d
}

func (s *scope) sequence(r *dab.Relation, changes []dab.Change) []outcome {
	each := s.newRow(s.table(r))
	drafts := []draft{{each: each, rows: []draftRow{{used(each), cells(each)}}, finds: Truth(true), outside: Truth(false)}}
	if s.empty {
		drafts[0].rows[0].present = Truth(false)
	}
	for _, c := range changes {
		var next []draft
		for _, d := range drafts {
			next = append(next, s.apply(d, c)...)
		}
		drafts = slices.DeleteFunc(next, func(d draft) bool { return IsFalse(d.finds) })
		if slices.ContainsFunc(drafts, draft.tooLarge) {
			s.refuse("the changes of %s in this step make rows of more than %d terms, which is the limit", r.Name, maxRowSize)
		}
		if s.tooManyWays(len(drafts)) {
			return nil
		}
	}
	return mapped(drafts, func(d draft) outcome { return s.place(d, s.mayRepeat[r]) })
}

func (d draft) tooLarge() bool {
	size := 0
	count := func(Term) { size++ }
	for _, r := range d.rows {
		Walk(r.present, count)
		for _, t := range r.cells {
			WalkTerm(t, count)
		}
	}
	return size > maxRowSize
}

func (s *scope) apply(d draft, c dab.Change) []draft {
	switch c := c.(type) {
	case dab.Insert:
		row, outside := s.storeRow(c.Relation, c.Row)
		if len(c.Relation.Unique) > 0 {
			d = d.without(keyOf(c.Relation, row))
		}
		d.rows, d.outside = append(slices.Clone(d.rows), draftRow{Truth(true), row}), Any(d.outside, outside)
	case dab.DeleteAll:
		d = d.without(s.terms(c.Row))
	case dab.Delete:
		return s.takeOne(d, c)
	case dab.Update:
		d.rows = slices.Clone(d.rows)
		for i, r := range d.rows {
			row, outside := s.rewrite(c, r.cells)
			if outside = All(r.present, outside); i == 0 {
				outside = Some(d.each, outside)
			}
			d.rows[i].cells, d.outside = row, Any(d.outside, outside)
		}
	}
	return []draft{d}
}

// takeOne deletes the first inserted row that matches, or else one of the table's.
func (s *scope) takeOne(d draft, c dab.Delete) []draft {
	terms, x := s.terms(c.Row), s.newRow(d.each.Table)
	inserted, fromTable := d, d
	inserted.rows, fromTable.rows = slices.Clone(d.rows), slices.Clone(d.rows)
	found := Truth(false)
	for i, r := range d.rows[1:] {
		inserted.rows[i+1].present = All(r.present, Any(found, Not(matches(r.cells, terms))))
		found = Any(found, r.matches(terms))
	}
	inserted.finds = All(d.finds, found)
	fromTable.finds = All(d.finds, Not(found), d.old(x).matches(terms))
	fromTable.taken = append(slices.Clone(d.taken), x)
	fromTable.rows[0].present = All(d.rows[0].present, Same{d.each, x, true})
	if s.mayRepeat[c.Relation] {
		return []draft{inserted.without(terms), fromTable.without(terms)}
	}
	return []draft{inserted, fromTable}
}

// place finds a row of the table for each inserted row that is left. There is a
// way for each choice of which those are.
func (s *scope) place(d draft, mayRepeat bool) outcome {
	type choice struct {
		holds Formula
		rows  [][]Term
	}
	choices := []choice{{holds: Truth(true)}}
	for _, r := range d.rows[1:] {
		var next []choice
		for _, c := range choices {
			left := r.present
			if mayRepeat {
				left = All(left, Not(Any(mapped(c.rows, func(row []Term) Formula { return matches(r.cells, row) })...)))
			}
			next = append(next, choice{All(c.holds, left), append(slices.Clone(c.rows), r.cells)}, choice{All(c.holds, Not(left)), c.rows})
		}
		if choices = slices.DeleteFunc(next, func(c choice) bool { return IsFalse(c.holds) }); s.tooManyWays(len(choices)) {
			choices = nil
		}
	}
	o := outcome{rows: d.taken, finds: d.finds, outside: d.outside, refused: Truth(false)}
	for _, c := range choices {
		slots := mapped(c.rows, func([]Term) *Row { return s.newRow(d.each.Table) })
		free, room := make([]Formula, len(slots)), Truth(true)
		for i, x := range slices.Backward(slots) {
			free[i] = All(apart(x, slots[:i]), Not(d.old(x).present))
			if s.empty {
				// That is so anyway, but it tells the engines that any row will do.
				free[i] = All(free[i], unused(x))
			} else if mayRepeat {
				free[i] = Any(free[i], All(apart(x, slots[:i]), s.spare(d, slots[:i+1], c.rows)))
			}
			room = Some(x, All(free[i], room))
		}
		o.refused = Any(o.refused, All(c.holds, Not(room)))
		o.ways = append(o.ways, placement{slots, All(c.holds, All(free...)), d.writes(slots, c.rows)})
	}
	return o
}

func apart(x *Row, others []*Row) Formula {
	return All(mapped(others, func(y *Row) Formula { return Same{x, y, true} })...)
}

// spare holds when a set can do without the last of slots, because that equals an
// inserted row, or a row that none of slots overwrites. A later slot that takes
// that row must be spare in turn.
func (s *scope) spare(d draft, slots []*Row, inserted [][]Term) Formula {
	last, y := d.old(slots[len(slots)-1]), s.newRow(d.each.Table)
	return Any(
		Any(mapped(inserted, func(row []Term) Formula { return matches(last.cells, row) })...),
		Some(y, All(apart(y, slots), d.old(y).matches(last.cells))),
	)
}

// writes puts rows into slots, and leaves in the others what has become of them.
func (d draft) writes(slots []*Row, rows [][]Term) []Write {
	var writes []Write
	old := d.rows[0]
	for _, a := range d.each.Table.Arrays {
		full, term := Term(Const{a.Type, dab.True}), Term(Cell{a, d.each})
		if a != a.Table.Used {
			full = old.cells[a.Index]
		}
		// While present is the first comparison alone, no row has gone.
		if _, allStay := old.present.(Compare); !allStay || a != a.Table.Used && !Identical(full, term) {
			term = Choose(old.present, full, *a.Init)
		}
		for i, x := range slots {
			if a != a.Table.Used {
				full = rows[i][a.Index]
			}
			term = Choose(Same{A: d.each, B: x}, full, term)
		}
		if !Identical(term, Cell{a, d.each}) {
			writes = append(writes, Write{a, d.each, term})
		}
	}
	return writes
}
