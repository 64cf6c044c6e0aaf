package cube

import (
	"dabx/dab"
	"dabx/internal/ras"
)

// Goal returns the states of c as a goal.
func (c *Cube) Goal() *ras.Goal {
	w := &goalWriter{}
	var parts []ras.Formula
	for _, t := range c.Rows {
		row := &ras.Row{Table: t}
		parts = append(parts, ras.Not(w.isOwn(row)))
		w.rows = append(w.rows, row)
	}
	own := w.rows
	for i := range c.Literals {
		parts = append(parts, w.literal(&c.Literals[i]))
	}
	for _, k := range c.Clauses {
		other := &ras.Row{Table: k.Table}
		ways := []ras.Formula{w.isOwn(other)}
		w.rows = append(w.rows, other)
		for i := range k.Literals {
			ways = append(ways, w.literal(&k.Literals[i]))
		}
		w.rows = own
		parts = append(parts, ras.Forall{Row: other, Body: ras.Any(ways...)})
	}
	return &ras.Goal{Inputs: w.inputs, Rows: own, Formula: ras.All(parts...)}
}

type goalWriter struct {
	rows   []*ras.Row
	inputs []*ras.Input
}

func (w *goalWriter) isOwn(row *ras.Row) ras.Formula {
	var ways []ras.Formula
	for _, own := range w.rows {
		if own.Table == row.Table {
			ways = append(ways, ras.Same{A: own, B: row})
		}
	}
	return ras.Any(ways...)
}

func (w *goalWriter) term(t *Term) ras.Term {
	switch {
	case t.Var != nil:
		return t.Var
	case t.Array != nil:
		return ras.Cell{Array: t.Array, Row: w.rows[t.Row]}
	case t.Column != nil:
		return ras.Apply{Column: t.Column, Arg: w.term(t.Arg)}
	default:
		v, _ := t.Constant()
		return ras.Const{Type: t.Type, Value: v}
	}
}

func (w *goalWriter) literal(lit *Literal) ras.Formula {
	switch lit.Kind {
	case In:
		return member(w.term(lit.A), lit.Set)
	case Equal:
		return ras.Relate(dab.Eq, w.term(lit.A), w.term(lit.B))
	case Differ:
		return ras.Relate(dab.Ne, w.term(lit.A), w.term(lit.B))
	}
	sum := ras.Sum{Type: integers, Constant: lit.Sum.Constant}
	for _, a := range lit.Sum.Addends {
		sum.Addends = append(sum.Addends, ras.Addend{Factor: a.Factor, Term: w.term(a.Term)})
		if !a.Term.Type.Total {
			sum.Type = partialIntegers
		}
	}
	if lit.Kind == Divides {
		quotient := &ras.Input{Type: integers}
		w.inputs = append(w.inputs, quotient)
		sum.Addends = append(sum.Addends, ras.Addend{Factor: lit.Modulus, Term: quotient})
	}
	zero := ras.Const{Type: sum.Type}
	switch lit.Kind {
	case AtMost:
		return ras.Relate(dab.Le, sum, zero)
	case NonZero:
		return ras.Any(ras.Relate(dab.Lt, sum, zero), ras.Relate(dab.Gt, sum, zero))
	default:
		return ras.Relate(dab.Eq, sum, zero)
	}
}

var partialIntegers = &dab.Type{Name: "Int", Kind: dab.Integer}

func member(t ras.Term, s Set) ras.Formula {
	typ := ras.TypeOf(t)
	if !typ.Numeric() && s.Has(dab.Value(len(typ.Names))) {
		return ras.Not(member(t, Values(typ).Minus(s)))
	}
	var ways []ras.Formula
	if s.HasUndef() {
		ways = append(ways, ras.Is(t, dab.Undef))
	}
	for _, in := range s.Intersect(Values(typ)).Intervals() {
		if !typ.Numeric() || in.Lo == in.Hi {
			for v := in.Lo; v <= in.Hi; v++ {
				ways = append(ways, ras.Is(t, v))
			}
			continue
		}
		var limits []ras.Formula
		if in.Lo != MinusInfinity {
			limits = append(limits, ras.Relate(dab.Ge, t, ras.Const{Type: typ, Value: in.Lo}))
		}
		if in.Hi != Infinity {
			limits = append(limits, ras.Relate(dab.Le, t, ras.Const{Type: typ, Value: in.Hi}))
		}
		if len(limits) == 0 && !typ.Total {
			limits = append(limits, ras.Not(ras.Is(t, dab.Undef)))
		}
		ways = append(ways, ras.All(limits...))
	}
	return ras.Any(ways...)
}
