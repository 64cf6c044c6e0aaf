package mcmt

import (
	"reflect"

	"dabx/dab"
	"dabx/internal/ras"
)

// plain reports whether t has no Ite, Sum or Fold, so that == can compare it.
func plain(t ras.Term) bool {
	switch t := t.(type) {
	case ras.Ite, ras.Sum, ras.Fold:
		return false
	case ras.Apply:
		return plain(t.Arg)
	default:
		return true
	}
}

func equal(a, b ras.Term) bool {
	if plain(a) {
		return a == b
	}
	return reflect.DeepEqual(a, b)
}

func isConst(t ras.Term) bool {
	_, ok := t.(ras.Const)
	return ok
}

// The next five functions build a term or formula, and fold it where they can.

func choose(condition ras.Formula, then, otherwise ras.Term) ras.Term {
	switch {
	case ras.IsTrue(condition):
		return then
	case ras.IsFalse(condition) || equal(then, otherwise):
		return otherwise
	default:
		return ras.Ite{If: condition, Then: then, Else: otherwise}
	}
}

func branch(condition, then, otherwise ras.Formula) ras.Formula {
	switch {
	case ras.IsTrue(then):
		return ras.Any(condition, otherwise)
	case ras.IsTrue(otherwise):
		return ras.Any(ras.Not(condition), then)
	default:
		return ras.Any(ras.All(condition, then), ras.All(ras.Not(condition), otherwise))
	}
}

func apply(col *dab.Column, key ras.Term) ras.Term {
	if c, ok := key.(ras.Const); ok && c.Value == dab.Undef && !col.Type.Total {
		return ras.Const{Type: col.Type, Value: dab.Undef}
	}
	return ras.Apply{Column: col, Arg: key}
}

func relate(op dab.Op, left, right ras.Term) ras.Formula {
	if (op == dab.Eq || op == dab.Ne) && equal(left, right) {
		return ras.Truth(op == dab.Eq)
	}
	return ras.Relate(op, left, right)
}

func same(a, b *ras.Row, not bool) ras.Formula {
	if a == b {
		return ras.Truth(!not)
	}
	return ras.Same{A: a, B: b, Not: not}
}

// positive turns "b is not true" into "b is false", for a Boolean that has no
// third value.
func positive(c ras.Compare) ras.Compare {
	if k, ok := c.Right.(ras.Const); ok && c.Op == dab.Ne && k.Type.Kind == dab.Boolean && k.Type.Total {
		return ras.Compare{Op: dab.Eq, Left: c.Left, Right: ras.Const{Type: k.Type, Value: dab.True - k.Value}}
	}
	return c
}

// rewriter rebuilds terms and formulas from the inside out. Each hook may be
// nil, and sees a part whose own parts have been rewritten.
type rewriter struct {
	onRow  func(*ras.Row) *ras.Row
	onTerm func(ras.Term) ras.Term
	// onFormula sees everything but And and Or.
	onFormula func(ras.Formula) ras.Formula
}

// renaming replaces the rows that are keys of a map.
func renaming(to map[*ras.Row]*ras.Row) rewriter {
	return rewriter{onRow: func(row *ras.Row) *ras.Row {
		if other := to[row]; other != nil {
			return other
		}
		return row
	}}
}

func (w rewriter) row(row *ras.Row) *ras.Row {
	if w.onRow == nil {
		return row
	}
	return w.onRow(row)
}

func (w rewriter) term(t ras.Term) ras.Term {
	switch old := t.(type) {
	case ras.Cell:
		t = ras.Cell{Array: old.Array, Row: w.row(old.Row)}
	case ras.Apply:
		t = apply(old.Column, w.term(old.Arg))
	case ras.Ite:
		t = choose(w.formula(old.If), w.term(old.Then), w.term(old.Else))
	case ras.Sum:
		t = mapSum(old, w.term)
	case ras.Fold:
		t = ras.Fold{Type: old.Type, Row: w.row(old.Row), Term: w.term(old.Term)}
	}
	if w.onTerm != nil {
		return w.onTerm(t)
	}
	return t
}

func mapSum(s ras.Sum, each func(ras.Term) ras.Term) ras.Sum {
	s.Addends = mapped(s.Addends, func(a ras.Addend) ras.Addend { return ras.Addend{Factor: a.Factor, Term: each(a.Term)} })
	return s
}

func (w rewriter) formula(f ras.Formula) ras.Formula {
	switch old := f.(type) {
	case ras.And:
		return ras.All(mapped(old, w.formula)...)
	case ras.Or:
		return ras.Any(mapped(old, w.formula)...)
	case ras.Compare:
		f = relate(old.Op, w.term(old.Left), w.term(old.Right))
	case ras.Same:
		f = same(w.row(old.A), w.row(old.B), old.Not)
	case ras.Exists:
		f = ras.Exists{Row: old.Row, Body: w.formula(old.Body)}
	case ras.Forall:
		f = ras.Forall{Row: old.Row, Body: w.formula(old.Body)}
	}
	if w.onFormula != nil {
		return w.onFormula(f)
	}
	return f
}

// rowCollector notes the rows that it meets, each once.
func rowCollector(rows *[]*ras.Row) rewriter {
	seen := map[*ras.Row]bool{}
	return rewriter{onRow: func(row *ras.Row) *ras.Row {
		if !seen[row] {
			seen[row] = true
			*rows = append(*rows, row)
		}
		return row
	}}
}

func rowsOfTerm(t ras.Term) (rows []*ras.Row) {
	rowCollector(&rows).term(t)
	return rows
}

func rowsOf(f ras.Formula) (rows []*ras.Row) {
	rowCollector(&rows).formula(f)
	return rows
}

// inputsOf lists the inputs that a formula and some terms use, each once.
func inputsOf(f ras.Formula, terms ...ras.Term) []*ras.Input {
	var inputs []*ras.Input
	seen := map[*ras.Input]bool{}
	visit := func(t ras.Term) {
		if input, ok := t.(*ras.Input); ok && !seen[input] {
			seen[input] = true
			inputs = append(inputs, input)
		}
	}
	ras.Walk(f, visit)
	for _, t := range terms {
		ras.WalkTerm(t, visit)
	}
	return inputs
}

func mapped[A, B any](items []A, each func(A) B) []B {
	out := make([]B, len(items))
	for i, item := range items {
		out[i] = each(item)
	}
	return out
}
