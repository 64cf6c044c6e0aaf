package ras

import "slices"

// Rewriter rebuilds formulas and terms from the inside out, and folds the
// constants that arise. Each function may be nil.
type Rewriter struct {
	// Row replaces a row wherever it is read or bound.
	Row func(*Row) *Row
	// Term replaces a term whose operands have been rewritten.
	Term func(Term) Term
	// Compare, in place of Relate, makes a comparison of rewritten terms.
	Compare func(Compare) Formula
}

// Rewrite returns f, rewritten.
func (r Rewriter) Rewrite(f Formula) Formula {
	switch f := f.(type) {
	case Same:
		if a, b := r.row(f.A), r.row(f.B); a != b {
			return Same{a, b, f.Not}
		}
		return Truth(!f.Not)
	case Exists:
		return Some(r.row(f.Row), r.Rewrite(f.Body))
	case Forall:
		return every(r.row(f.Row), r.Rewrite(f.Body))
	case Compare:
		left, right := r.RewriteTerm(f.Left), r.RewriteTerm(f.Right)
		if r.Compare != nil {
			return r.Compare(Compare{f.Op, left, right})
		}
		return Relate(f.Op, left, right)
	default:
		return MapParts(f, r.Rewrite)
	}
}

// MapParts rebuilds f with something else for each formula directly in it, and folds it.
func MapParts(f Formula, part func(Formula) Formula) Formula {
	switch f := f.(type) {
	case And:
		return All(mapped(f, part)...)
	case Or:
		return Any(mapped(f, part)...)
	case Exists:
		return Some(f.Row, part(f.Body))
	case Forall:
		return every(f.Row, part(f.Body))
	default:
		return f
	}
}

// RewriteTerm returns t, rewritten.
func (r Rewriter) RewriteTerm(t Term) Term {
	switch old := t.(type) {
	case Cell:
		t = Cell{old.Array, r.row(old.Row)}
	case Apply:
		t = Apply{old.Column, r.RewriteTerm(old.Arg)}
	case Ite:
		t = Choose(r.Rewrite(old.If), r.RewriteTerm(old.Then), r.RewriteTerm(old.Else))
		if _, still := t.(Ite); !still {
			return t // an operand, which Term has seen
		}
	case Sum:
		t = Add(old.Type, old.Constant, mapped(old.Addends, func(a Addend) Addend { return Addend{a.Factor, r.RewriteTerm(a.Term)} })...)
	case Fold:
		t = Fold{old.Type, r.row(old.Row), r.RewriteTerm(old.Term)}
	}
	if r.Term != nil {
		return r.Term(t)
	}
	return t
}

func (r Rewriter) row(row *Row) *Row {
	if r.Row != nil {
		return r.Row(row)
	}
	return row
}

// Moving returns the Rewriter that puts one row for another.
func Moving(from, to *Row) Rewriter {
	return Rewriter{Row: func(r *Row) *Row {
		if r == from {
			return to
		}
		return r
	}}
}

// Some returns Exists. It keeps a true body, which fails where the bound leaves a table no row.
func Some(row *Row, body Formula) Formula {
	if IsFalse(body) {
		return body
	}
	return Exists{row, body}
}

func someRows(rows []*Row, body Formula) Formula {
	for _, row := range slices.Backward(rows) {
		body = Some(row, body)
	}
	return body
}

func every(row *Row, body Formula) Formula {
	if IsTrue(body) {
		return body
	}
	return Forall{row, body}
}

func mapped[A, B any](items []A, f func(A) B) []B {
	out := make([]B, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}
