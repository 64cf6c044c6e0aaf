package ras

import (
	"fmt"
	"slices"

	"dabx/dab"
)

// A name that belongs to a part of a formula becomes a cell of the row that binds
// it, so that only rows are ever quantified.

func conjuncts(f dab.Formula) []dab.Formula {
	and, ok := f.(dab.And)
	if !ok {
		return []dab.Formula{f}
	}
	var parts []dab.Formula
	for _, part := range and {
		parts = append(parts, conjuncts(part)...)
	}
	return parts
}

func mentions(f dab.Formula, names []*dab.Local) bool {
	found := false
	dab.Visitor{Term: func(t dab.Term) {
		local, ok := t.(*dab.Local)
		found = found || ok && slices.Contains(names, local)
	}}.Walk(f)
	return found
}

// binds reports whether f has a repository atom that can bind one of names.
func binds(f dab.Formula, names []*dab.Local) bool {
	inPart := func(part dab.Formula) bool { return binds(part, names) }
	switch f := f.(type) {
	case dab.And:
		return slices.ContainsFunc(f, inPart)
	case dab.Or:
		return slices.ContainsFunc(f, inPart)
	case dab.Atom:
		return f.Relation.Key == nil && slices.ContainsFunc(f.Args, func(t dab.Term) bool {
			local, ok := t.(*dab.Local)
			return ok && slices.Contains(names, local)
		})
	default:
		return false
	}
}

// bind lets each of names that is an argument of an atom stand for that cell of a
// new row. It returns the other names, and the atom without the arguments that bound.
func (s *scope) bind(atom dab.Atom, names []*dab.Local) (row *Row, open []*dab.Local, args []dab.Term) {
	row, open, args = s.newRow(s.table(atom.Relation)), slices.Clone(names), slices.Clone(atom.Args)
	for i, arg := range args {
		local, _ := arg.(*dab.Local)
		if at := slices.Index(open, local); at >= 0 {
			s.locals[local], args[i] = Cell{row.Table.Arrays[i], row}, nil
			open = slices.Delete(open, at, at+1)
		}
	}
	return row, open, args
}

// A match is a row whose atom has bound names. The rest of it may need more names.
type match struct {
	row  *Row
	args []dab.Term
}

// exists translates a conjunction that holds for some values of names.
func (s *scope) exists(names []*dab.Local, parts []dab.Formula, matched ...match) Formula {
	var known []Formula
	var waiting []match
	for _, m := range matched {
		if mentions(dab.Atom{Args: m.args}, names) {
			waiting = append(waiting, m)
		} else {
			known = append(known, stores(m.row, s.terms(m.args)))
		}
	}
	var rest []dab.Formula
	for _, part := range parts {
		if mentions(part, names) {
			rest = append(rest, part)
		} else {
			known = append(known, s.formula(part))
		}
	}
	if len(rest)+len(waiting) > 0 && s.err == nil {
		known = append(known, s.bindMore(names, rest, waiting))
	}
	return All(known...)
}

func (s *scope) bindMore(names []*dab.Local, parts []dab.Formula, waiting []match) Formula {
	without := func(i int) []dab.Formula { return slices.Delete(slices.Clone(parts), i, i+1) }
	for i, part := range parts {
		if atom, ok := part.(dab.Atom); ok && binds(atom, names) {
			row, open, args := s.bind(atom, names)
			return Some(row, s.exists(open, without(i), append(slices.Clone(waiting), match{row, args})...))
		}
	}
	for i, part := range parts {
		if or, ok := part.(dab.Or); ok && binds(or, names) {
			if s.alternatives += len(or) - 1; s.alternatives > maxWays {
				s.refuse("the atoms that bind %s come to more than %d alternatives, which is the limit", names[0].Name, maxWays)
			}
			return Any(mapped(or, func(alternative dab.Formula) Formula {
				return s.exists(names, append(conjuncts(alternative), without(i)...), waiting...)
			})...)
		}
	}
	// Only the catalog binds the others, which an input can do unless it is negated.
	if s.negations > 0 {
		s.refuse("no repository atom binds %s", names[0].Name)
	}
	for _, local := range names {
		s.locals[local] = s.newInput(fmt.Sprint("_", len(s.inputs)+1), local.Type, true)
	}
	return s.exists(nil, parts, waiting...)
}

func (s *scope) fold(a dab.Aggregate) Term {
	row, _, args := s.bind(a.Atom, a.Locals)
	if s.mayRepeat[a.Atom.Relation] && !slices.Contains(s.counted, row.Table) {
		s.counted = append(s.counted, row.Table)
	}
	s.folds++
	defer func() { s.folds-- }()
	counts := All(stores(row, s.terms(args)), s.formula(a.Where))
	each := Term(Const{a.Type, 1})
	if a.Term != nil {
		each = s.term(a.Term)
	}
	if IsFalse(counts) {
		return Const{a.Type, 0}
	}
	return Fold{a.Type, row, Choose(counts, each, Const{a.Type, 0})}
}

// merged holds when the sets that the scope has counted hold no row twice. Silent
// transitions can always bring that about.
func (s *scope) merged() Formula {
	return All(mapped(s.counted, func(t *Table) Formula {
		x, y := s.newRow(t), s.newRow(t)
		return Forall{x, Forall{y, Any(Same{A: x, B: y}, unused(x), Not(stores(y, cells(x))))}}
	})...)
}
