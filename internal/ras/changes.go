package ras

import (
	"slices"

	"dabx/dab"
)

// An outcome is what the changes of a step do, given which rows its deletes take.
type outcome struct {
	rows []*Row
	// The step waits unless finds holds. It would store a number out of range where
	// outside does, and the bound allows none of its ways where refused does.
	finds, outside, refused Formula
	ways                    []placement
}

// A placement is one way to put the result of an outcome into the tables.
type placement struct {
	rows   []*Row
	guard  Formula
	writes []Write
}

// always returns the outcome that makes some writes, whatever the state.
func always(writes []Write) outcome {
	return outcome{nil, Truth(true), Truth(false), Truth(false), []placement{{guard: Truth(true), writes: writes}}}
}

func relationOf(c dab.Change) *dab.Relation {
	switch c := c.(type) {
	case dab.Insert:
		return c.Relation
	case dab.Delete:
		return c.Relation
	case dab.DeleteAll:
		return c.Relation
	default:
		return c.(dab.Update).Relation
	}
}

// changes returns the outcomes of a step's changes. Those of different relations
// do not affect each other, since every term is read before the step.
func (s *scope) changes(all []dab.Change) []outcome {
	outcomes := []outcome{always(nil)}
	for len(all) > 0 && s.err == nil {
		r := relationOf(all[0])
		own := slices.DeleteFunc(slices.Clone(all), func(c dab.Change) bool { return relationOf(c) != r })
		all = slices.DeleteFunc(slices.Clone(all), func(c dab.Change) bool { return relationOf(c) == r })
		if len(own) == 1 {
			outcomes = s.combine(outcomes, []outcome{s.change(own[0])})
		} else {
			outcomes = s.combine(outcomes, s.sequence(r, own))
		}
	}
	return outcomes
}

func (s *scope) combine(first, second []outcome) []outcome {
	var outcomes []outcome
	count := 0
	for _, a := range first {
		for _, b := range second {
			if count += len(a.ways) * len(b.ways); s.tooManyWays(count) {
				return nil
			}
			both := outcome{slices.Concat(a.rows, b.rows), All(a.finds, b.finds), Any(a.outside, b.outside), Any(a.refused, b.refused), nil}
			for _, x := range a.ways {
				for _, y := range b.ways {
					both.ways = append(both.ways, placement{slices.Concat(x.rows, y.rows), All(x.guard, y.guard), slices.Concat(x.writes, y.writes)})
				}
			}
			outcomes = append(outcomes, both)
		}
	}
	return outcomes
}

func (s *scope) tooManyWays(count int) bool {
	if count > maxWays {
		s.refuse("the changes of this step can turn out in more than %d ways, which is the limit", maxWays)
	}
	return s.err != nil
}

// change returns the outcome of a relation's only change.
func (s *scope) change(c dab.Change) outcome {
	switch c := c.(type) {
	case dab.Insert:
		return s.insert(c)
	case dab.Delete:
		x, each := s.rowPair(c.Relation)
		row := s.terms(c.Row)
		doomed := Formula(Same{A: each, B: x})
		if s.mayRepeat[c.Relation] {
			doomed = stores(each, row)
		}
		o := always(writeRows(each, Truth(false), nil, doomed))
		o.rows, o.finds = []*Row{x}, stores(x, row)
		return o
	case dab.DeleteAll:
		each := s.newRow(s.table(c.Relation))
		return always(writeRows(each, Truth(false), nil, agrees(each, s.terms(c.Row))))
	default:
		return s.update(c.(dab.Update))
	}
}

func (s *scope) rowPair(r *dab.Relation) (x, each *Row) {
	return s.newRow(s.table(r)), s.newRow(s.table(r))
}

// storeRow is store for each cell of a row.
func (s *scope) storeRow(r *dab.Relation, terms []dab.Term) (row []Term, outside Formula) {
	row, misfits := s.terms(terms), make([]Formula, len(terms))
	for i := range row {
		row[i], misfits[i] = s.store(row[i], s.table(r).Arrays[i].Type)
	}
	return row, Any(misfits...)
}

// keyOf returns the cells of row on which no two rows agree, and nil for the others.
func keyOf(r *dab.Relation, row []Term) []Term {
	key := make([]Term, len(row))
	for _, col := range r.Unique {
		key[col.Index] = row[col.Index]
	}
	return key
}

// insert needs no universal guard, which backward search could only
// approximate: a new row that takes a free place also frees the one it replaces.
func (s *scope) insert(c dab.Insert) outcome {
	x, each := s.rowPair(c.Relation)
	row, outside := s.storeRow(c.Relation, c.Row)
	o, here := outcome{finds: Truth(true), outside: outside}, Same{A: each, B: x}
	if len(c.Relation.Unique) == 0 {
		o.ways, o.refused = []placement{{[]*Row{x}, unused(x), writeRows(each, here, row, Truth(false))}}, Forall{each, used(each)}
		return o
	}
	key := keyOf(c.Relation, row)
	o.refused = Forall{each, All(used(each), Not(agrees(each, key)))}
	if s.mayRepeat[c.Relation] {
		o.refused = All(o.refused, Forall{each, Forall{x, Any(here, Not(agrees(x, cells(each))))}})
	}
	o.ways = []placement{
		{[]*Row{x}, unused(x), writeRows(each, here, row, stores(each, key))},
		{[]*Row{x}, stores(x, key), writeRows(each, here, row, Truth(false))},
	}
	return o
}

// writeRows stores row where filled holds, and else frees where freed does.
func writeRows(each *Row, filled Formula, row []Term, freed Formula) []Write {
	var writes []Write
	for _, a := range each.Table.Arrays {
		term := Choose(freed, *a.Init, Cell{a, each})
		if a == a.Table.Used {
			term = Choose(filled, Const{a.Type, dab.True}, term)
		} else if row != nil {
			term = Choose(filled, row[a.Index], term)
		}
		writes = append(writes, Write{a, each, term})
	}
	return writes
}

func (s *scope) update(c dab.Update) outcome {
	each := s.newRow(s.table(c.Relation))
	old := cells(each)
	row, outside := s.rewrite(c, old)
	var writes []Write
	for i, cell := range old {
		if term := Choose(used(each), row[i], cell); !Identical(term, cell) {
			writes = append(writes, Write{each.Table.Arrays[i], each, term})
		}
	}
	o := always(writes)
	o.outside = Some(each, All(used(each), outside))
	return o
}

// rewrite returns what an update makes of a row, and when that is out of range.
func (s *scope) rewrite(c dab.Update, old []Term) (row []Term, outside Formula) {
	for i, name := range c.Names {
		s.locals[name] = old[i]
	}
	row, outside = slices.Clone(old), Truth(false)
	for _, rewrite := range slices.Backward(c.Cases) {
		fits := s.formula(rewrite.If)
		to, misfit := s.storeRow(c.Relation, rewrite.To)
		for i := range row {
			row[i] = Choose(fits, to[i], row[i])
		}
		outside = Any(All(fits, misfit), All(Not(fits), outside))
	}
	return row, outside
}

// merge returns the silent transition that drops one of two equal rows. An
// update may leave such rows in a set. A delete takes them all, and a Fold waits
// for them to go, so nothing but the bound can tell.
func (s *scope) merge(r *dab.Relation) *Transition {
	x, each := s.rowPair(r)
	y := s.newRow(x.Table)
	return &Transition{
		Name:   r.Name + "_merge",
		Silent: true,
		Rows:   []*Row{x, y},
		Guard:  All(Not(s.sys.Collided), Same{x, y, true}, used(x), stores(y, cells(x))),
		Writes: writeRows(each, Truth(false), nil, Same{A: each, B: y}),
	}
}
