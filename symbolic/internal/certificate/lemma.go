package certificate

import (
	"slices"

	"dabx/dab"
	"dabx/symbolic/internal/cube"
)

// lemma writes the literals of one cube, and notes what they read.
type lemma struct {
	*writer
	in    *predicate
	order []int // the cube's row for each of the group's
}

func (l lemma) term(t *cube.Term) string {
	switch {
	case t.Var != nil:
		if !slices.Contains(l.in.vars, t.Var) {
			l.in.vars = append(l.in.vars, t.Var)
		}
		return l.names.vars[t.Var]
	case t.Array != nil:
		c := cell{t.Array, slices.Index(l.order, t.Row)}
		if !slices.Contains(l.in.cells, c) {
			l.in.cells = append(l.in.cells, c)
		}
		return l.cellSymbol(c)
	case t.Column != nil:
		return list(l.names.columns[t.Column], l.term(t.Arg))
	default:
		v, _ := t.Constant()
		return l.constant(t.Type, v)
	}
}

func (l lemma) literals(literals []cube.Literal) []string {
	out := make([]string, len(literals))
	for i := range literals {
		out[i] = l.literal(&literals[i])
	}
	return out
}

func (l lemma) literal(lit *cube.Literal) string {
	switch lit.Kind {
	case cube.In:
		return l.member(lit.A.Type, l.term(lit.A), lit.Set)
	case cube.Equal:
		return l.equation("=", lit.A.Type, l.term(lit.A), lit.B.Type, l.term(lit.B))
	case cube.Differ:
		return l.equation("distinct", lit.A.Type, l.term(lit.A), lit.B.Type, l.term(lit.B))
	}
	parts := []string{number(lit.Sum.Constant)}
	var defined []string
	for _, a := range lit.Sum.Addends {
		term := l.term(a.Term)
		parts, defined = append(parts, list("*", number(a.Factor), l.integer(a.Term.Type, term))), append(defined, l.defined(a.Term.Type, term))
	}
	sum := connect("+", "0", parts)
	if lit.Kind == cube.Divides {
		sum = list("mod", sum, number(lit.Modulus))
	}
	relation := map[cube.Kind]string{cube.AtMost: "<=", cube.Zero: "=", cube.NonZero: "distinct", cube.Divides: "="}[lit.Kind]
	return and(append(defined, list(relation, sum, "0"))...)
}

func (l lemma) member(t *dab.Type, term string, s cube.Set) string {
	if t.Numeric() {
		return l.within(t, term, s)
	}
	unnamed := dab.Value(len(t.Names))
	inside, outside := l.listed(t, term, s), l.listed(t, term, cube.Values(t).Minus(s))
	if _, _, finite := t.Bounds(); s.Has(unnamed) || finite && len(outside) < len(inside) {
		return list("not", or(outside...))
	}
	return or(inside...)
}

// listed equates a term with each value of s that has a symbol.
func (l lemma) listed(t *dab.Type, term string, s cube.Set) []string {
	var out []string
	if s.HasUndef() {
		out = append(out, list("=", term, l.constant(t, dab.Undef)))
	}
	for _, in := range s.Intervals() {
		for v := in.Lo; v <= in.Hi && !cube.Unnamed(t, v); v++ {
			out = append(out, list("=", term, l.constant(t, v)))
		}
	}
	return out
}

func (l lemma) within(t *dab.Type, term string, s cube.Set) string {
	var parts []string
	if s.HasUndef() {
		parts = append(parts, list("=", term, l.constant(t, dab.Undef)))
	}
	for _, in := range s.Intervals() {
		limits := []string{l.defined(t, term)}
		if in.Lo != cube.MinusInfinity {
			limits = append(limits, list("<=", number(int64(in.Lo)), l.integer(t, term)))
		}
		if in.Hi != cube.Infinity {
			limits = append(limits, list("<=", l.integer(t, term), number(int64(in.Hi))))
		}
		parts = append(parts, and(limits...))
	}
	return or(parts...)
}
