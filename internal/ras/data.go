package ras

import (
	"fmt"
	"maps"
	"slices"

	"dabx/dab"
)

// A scope translates the terms and formulas of one spec, condition or property.
type scope struct {
	*lowering
	locals map[*dab.Local]Term
	inputs []*Input
	rows   int
}

func (l *lowering) newScope(locals ...*dab.Local) *scope {
	s := &scope{lowering: l, locals: map[*dab.Local]Term{}}
	for _, local := range locals {
		s.locals[local] = s.newInput(local.Name, local.Type, local.Optional)
	}
	return s
}

func (s *scope) newInput(name string, t *dab.Type, optional bool) *Input {
	input := &Input{name, t, optional}
	s.inputs = append(s.inputs, input)
	return input
}

func (s *scope) newRow(t *Table) *Row {
	s.rows++
	return &Row{fmt.Sprint("r", s.rows), t}
}

func (s *scope) table(r *dab.Relation) *Table { return s.tables[r] }

func (s *scope) term(t dab.Term) Term {
	switch t := t.(type) {
	case dab.Const:
		return Const{t.Type, t.Value}
	case *dab.Var:
		return s.sys.Vars[t.Index]
	case *dab.Local:
		return s.locals[t]
	case dab.Field:
		if t.Column.Index == 0 {
			return s.term(t.Row)
		}
		return Apply{t.Column, s.term(t.Row)}
	default:
		return nil // the wildcard
	}
}

func (s *scope) terms(ts []dab.Term) []Term {
	out := make([]Term, len(ts))
	for i, t := range ts {
		out[i] = s.term(t)
	}
	return out
}

func (s *scope) formula(f dab.Formula) Formula {
	switch f := f.(type) {
	case dab.And:
		return All(s.formulas(f)...)
	case dab.Or:
		return Any(s.formulas(f)...)
	case dab.Not:
		return Not(s.formula(f.Formula))
	case dab.Compare:
		return Relate(f.Op, s.term(f.Left), s.term(f.Right))
	case dab.Is:
		return s.phases.is(f.Node, f.Phase)
	case dab.Atom:
		if f.Relation.Key != nil {
			return s.catalogAtom(f)
		}
		row := s.newRow(s.table(f.Relation))
		return Exists{row, stores(row, s.terms(f.Args))}
	default:
		return Truth(true) // no formula was given
	}
}

func (s *scope) formulas(fs []dab.Formula) []Formula {
	out := make([]Formula, len(fs))
	for i, f := range fs {
		out[i] = s.formula(f)
	}
	return out
}

func (s *scope) catalogAtom(atom dab.Atom) Formula {
	key := s.term(atom.Args[0])
	if key == nil {
		key = s.newInput(fmt.Sprint("_", len(s.inputs)+1), atom.Relation.Key, true)
	}
	parts := []Formula{Not(Is(key, dab.Undef))}
	for _, col := range atom.Relation.Columns[1:] {
		if arg := atom.Args[col.Index]; arg != nil {
			parts = append(parts, Relate(dab.Eq, Apply{col, key}, s.term(arg)))
		}
	}
	return All(parts...)
}

func used(row *Row) Formula { return Is(Cell{row.Table.Used, row}, dab.True) }

func unused(row *Row) Formula { return Is(Cell{row.Table.Used, row}, dab.False) }

// agrees holds when the cells of row equal the terms that are not nil.
func agrees(row *Row, terms []Term) Formula {
	var parts []Formula
	for i, t := range terms {
		if t != nil {
			parts = append(parts, Relate(dab.Eq, Cell{row.Table.Arrays[i], row}, t))
		}
	}
	return All(parts...)
}

func stores(row *Row, terms []Term) Formula { return All(used(row), agrees(row, terms)) }

func cells(row *Row) []Term {
	var terms []Term
	for _, a := range row.Table.Arrays[:row.Table.Used.Index] {
		terms = append(terms, Cell{a, row})
	}
	return terms
}

// A change is one way to carry out a spec's effect on the repository.
type change struct {
	rows   []*Row
	guard  Formula
	writes []Write
}

// changes returns the ways to carry out c, and the formula that the bound
// allows none of them.
func (s *scope) changes(c dab.Change) (ways []change, refused Formula) {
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
		return []change{{[]*Row{x}, stores(x, row), writeRows(each, Truth(false), nil, doomed)}}, Truth(false)
	case dab.Update:
		return []change{{guard: Truth(true), writes: s.update(c)}}, Truth(false)
	default:
		return []change{{guard: Truth(true)}}, Truth(false)
	}
}

func (s *scope) rowPair(r *dab.Relation) (x, each *Row) {
	return s.newRow(s.table(r)), s.newRow(s.table(r))
}

// insert needs no universal guard, which backward search could only
// approximate: a new row that takes a free place also frees the one it replaces.
func (s *scope) insert(c dab.Insert) (ways []change, refused Formula) {
	x, each := s.rowPair(c.Relation)
	row, here := s.terms(c.Row), Same{A: each, B: x}
	if len(c.Relation.Unique) == 0 {
		return []change{{[]*Row{x}, unused(x), writeRows(each, here, row, Truth(false))}}, Forall{each, used(each)}
	}
	key := make([]Term, len(row))
	for _, col := range c.Relation.Unique {
		key[col.Index] = row[col.Index]
	}
	refused = Forall{each, All(used(each), Not(agrees(each, key)))}
	if s.mayRepeat[c.Relation] {
		refused = All(refused, Forall{each, Forall{x, Any(here, Not(agrees(x, cells(each))))}})
	}
	return []change{
		{[]*Row{x}, unused(x), writeRows(each, here, row, stores(each, key))},
		{[]*Row{x}, stores(x, key), writeRows(each, here, row, Truth(false))},
	}, refused
}

// writeRows stores row where filled holds, and else frees where freed does.
func writeRows(each *Row, filled Formula, row []Term, freed Formula) []Write {
	var writes []Write
	for _, a := range each.Table.Arrays {
		term := choose(freed, *a.Init, Cell{a, each})
		if a == a.Table.Used {
			term = choose(filled, Const{a.Type, dab.True}, term)
		} else if row != nil {
			term = choose(filled, row[a.Index], term)
		}
		writes = append(writes, Write{a, each, term})
	}
	return writes
}

// choose returns an Ite, unless that would be needless.
func choose(condition Formula, then, otherwise Term) Term {
	_, nested := then.(Ite)
	switch {
	case IsTrue(condition):
		return then
	case IsFalse(condition) || !nested && then == otherwise:
		return otherwise
	default:
		return Ite{condition, then, otherwise}
	}
}

func (s *scope) update(c dab.Update) []Write {
	each := s.newRow(s.table(c.Relation))
	old := cells(each)
	inner := *s
	inner.locals = maps.Clone(s.locals)
	for i, name := range c.Names {
		inner.locals[name] = old[i]
	}
	var writes []Write
	for i, cell := range old {
		term := cell
		for _, rewrite := range slices.Backward(c.Cases) {
			term = choose(inner.formula(rewrite.If), inner.term(rewrite.To[i]), term)
		}
		if term = choose(used(each), term, cell); term != cell {
			writes = append(writes, Write{each.Table.Arrays[i], each, term})
		}
	}
	return writes
}

// merge returns the silent transition that drops one of two equal rows. An
// update may leave such rows in a set; nothing but the bound can tell, since a
// delete takes them all.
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

// guard translates the guard of a spec, without an atom that its delete repeats.
func (s *scope) guard(spec *dab.Spec) Formula {
	deletion, deletes := spec.Change.(dab.Delete)
	parts, isAnd := spec.Where.(dab.And)
	if !isAnd {
		parts = dab.And{spec.Where}
	}
	return s.formula(slices.DeleteFunc(slices.Clone(parts), func(f dab.Formula) bool {
		atom, ok := f.(dab.Atom)
		return ok && deletes && atom.Relation == deletion.Relation && slices.Equal(atom.Args, deletion.Row)
	}))
}
