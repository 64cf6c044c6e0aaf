package plan

import (
	"dabx/dab"
	"dabx/internal/ras"
)

// A substitution replaces an input by a term that holds no Ite, Sum or Fold.
type substitution struct {
	input *ras.Input
	by    ras.Term
}

func (s substitution) term(t ras.Term) ras.Term {
	switch t := t.(type) {
	case *ras.Input:
		if t == s.input {
			return s.by
		}
	case ras.Apply:
		return ras.Apply{Column: t.Column, Arg: s.term(t.Arg)}
	case ras.Ite:
		return ras.Ite{If: s.formula(t.If), Then: s.term(t.Then), Else: s.term(t.Else)}
	case ras.Sum:
		sum := ras.Sum{Type: t.Type, Constant: t.Constant}
		for _, a := range t.Addends {
			sum.Addends = append(sum.Addends, ras.Addend{Factor: a.Factor, Term: s.term(a.Term)})
		}
		return sum
	case ras.Fold:
		return ras.Fold{Type: t.Type, Row: t.Row, Term: s.term(t.Term)}
	}
	return t
}

func (s substitution) formula(f ras.Formula) ras.Formula {
	switch f := f.(type) {
	case ras.And:
		return ras.All(s.formulas(f)...)
	case ras.Or:
		return ras.Any(s.formulas(f)...)
	case ras.Exists:
		return ras.Exists{Row: f.Row, Body: s.formula(f.Body)}
	case ras.Forall:
		return ras.Forall{Row: f.Row, Body: s.formula(f.Body)}
	case ras.Compare:
		left, right := s.term(f.Left), s.term(f.Right)
		if (f.Op == dab.Eq || f.Op == dab.Ne) && defines(left, nil) && left == right {
			return ras.Truth(f.Op == dab.Eq)
		}
		return ras.Relate(f.Op, left, right)
	default:
		return f
	}
}

func (s substitution) formulas(fs []ras.Formula) []ras.Formula {
	out := make([]ras.Formula, len(fs))
	for i, f := range fs {
		out[i] = s.formula(f)
	}
	return out
}
