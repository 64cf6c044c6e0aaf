package ras

import (
	"fmt"

	"dabx/dab"
)

// A scope translates the terms and formulas of one spec, condition or property.
type scope struct {
	*lowering
	locals  map[*dab.Local]Term
	inputs  []*Input
	rows    int
	rowName string
	// negations and folds count those around what is being translated.
	negations, folds int
	alternatives     int // that bindMore has made
	// counted lists the sets that a Fold has read, and that may hold a row twice.
	counted []*Table
	// empty says that the repository is known to be, as it is for "initially".
	empty bool
	// In a property, about holds its cases, and monitor what it needs of the past.
	about   []Rewriter
	monitor *monitor
}

func (l *lowering) newScope(locals ...*dab.Local) *scope {
	s := &scope{lowering: l, locals: map[*dab.Local]Term{}, rowName: "r"}
	for _, local := range locals {
		s.locals[local] = s.newInput(local.Name, local.Type, local.Optional)
	}
	return s
}

func (s *scope) newInput(name string, t *dab.Type, optional bool) *Input {
	input := &Input{name, s.typeOf(t), optional}
	s.inputs = append(s.inputs, input)
	return input
}

func (s *scope) newRow(t *Table) *Row {
	s.rows++
	return &Row{fmt.Sprint(s.rowName, s.rows), t}
}

func (s *scope) table(r *dab.Relation) *Table { return s.tables[r] }

// caseAt returns how a property's case reads the first system.
func (s *scope) caseAt(k int) Rewriter {
	if s.about == nil {
		return Rewriter{}
	}
	return s.about[k]
}

func (s *scope) term(t dab.Term) Term {
	switch t := t.(type) {
	case dab.Const:
		return Const{s.typeOf(t.Type), t.Value}
	case *dab.Var:
		return s.term(dab.VarOf{Var: t})
	case dab.VarOf:
		return s.caseAt(t.Case).RewriteTerm(s.first[t.Var.Index])
	case dab.Self:
		return s.caseAt(t.Case).RewriteTerm(s.self)
	case *dab.Local:
		return s.locals[t]
	case dab.Field:
		if t.Column.Index == 0 {
			return s.term(t.Row)
		}
		return Apply{t.Column, s.term(t.Row)}
	case dab.Sum:
		addends := make([]Addend, len(t.Addends))
		for i, a := range t.Addends {
			addends[i] = Addend{a.Factor, s.term(a.Term)}
		}
		return Add(t.Type, t.Constant, addends...)
	case dab.Aggregate:
		return s.fold(t)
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
		s.negations++
		defer func() { s.negations-- }()
		return Not(s.formula(f.Formula))
	case dab.Exists:
		return s.exists(f.Locals, conjuncts(f.Formula))
	case dab.Once:
		return s.monitor.once(s, f.Formula)
	case dab.Compare:
		return compare(f.Op, s.term(f.Left), s.term(f.Right))
	case dab.Is:
		return s.caseAt(f.Case).Rewrite(s.phases.is(f.Node, f.Phase))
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
			parts = append(parts, compare(dab.Eq, Apply{col, key}, s.term(arg)))
		}
	}
	return All(parts...)
}

func used(row *Row) Formula { return Is(Cell{row.Table.Used, row}, dab.True) }

func unused(row *Row) Formula { return Is(Cell{row.Table.Used, row}, dab.False) }

// agrees holds when the cells of row equal the terms that are not nil.
func agrees(row *Row, terms []Term) Formula { return matches(cells(row), terms) }

func matches(cells, terms []Term) Formula {
	var parts []Formula
	for i, t := range terms {
		if t != nil {
			parts = append(parts, compare(dab.Eq, cells[i], t))
		}
	}
	return All(parts...)
}

// compare is Relate for the lowering, which spares the engines an Ite as a side
// of a comparison, and arithmetic that is only tested for being undefined.
func compare(op dab.Op, left, right Term) Formula {
	if ite, ok := left.(Ite); ok {
		then, otherwise := compare(op, ite.Then, right), compare(op, ite.Else, right)
		switch {
		case IsTrue(then):
			return Any(ite.If, otherwise)
		case IsTrue(otherwise):
			return Any(Not(ite.If), then)
		default:
			return Any(All(ite.If, then), All(Not(ite.If), otherwise))
		}
	}
	if _, ok := right.(Ite); ok {
		return compare(Mirror(op), right, left)
	}
	f := Relate(op, left, right)
	c, ok := f.(Compare)
	if k, constant := c.Right.(Const); !ok || !constant || k.Value != dab.Undef {
		return f
	}
	switch op {
	case dab.Eq:
		return Undefined(c.Left)
	case dab.Ne:
		return Not(Undefined(c.Left))
	default:
		return Truth(false)
	}
}

func stores(row *Row, terms []Term) Formula { return All(used(row), agrees(row, terms)) }

func cells(row *Row) []Term {
	var terms []Term
	for _, a := range row.Table.Arrays[:row.Table.Used.Index] {
		terms = append(terms, Cell{a, row})
	}
	return terms
}
