package certificate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dabx/internal/dab"
	"dabx/internal/dab/ras"
	"dabx/internal/symbolic/cube"
)

// A group is a part of the invariant: the cubes that it excludes over the same
// rows. The script defines it once, as a function of the rows, their cells and
// the variables, and applies that to the states before and after a transition.
type group struct {
	name   string
	rows   []boundRow
	lemmas []string
	vars   []*ras.Var
	cells  []cell
}

type cell struct {
	array *ras.Array
	row   int
}

func (w *writer) defineInvariant(excluded []*cube.Cube) {
	for _, c := range excluded {
		w.addLemma(c)
	}
	w.section("The invariant: each part holds of the variables and of any distinct rows.")
	for _, g := range w.groups {
		var parameters []string
		for _, v := range g.vars {
			parameters = append(parameters, list(w.names.vars[v], w.sort(v.Type)))
		}
		for _, c := range g.cells {
			parameters = append(parameters, list(w.cellSymbol(c), w.sort(c.array.Type)))
		}
		w.line("(define-fun %s (%s) Bool (and true", g.name, strings.Join(parameters, " "))
		for _, lemma := range g.lemmas {
			w.line("  %s", lemma)
		}
		w.line("))")
	}
}

func (w *writer) cellSymbol(c cell) string { return fmt.Sprint(w.names.arrays[c.array], ".", c.row+1) }

// addLemma excludes a cube, with its rows sorted by table so that more cubes
// share a group.
func (w *writer) addLemma(c *cube.Cube) {
	order := make([]int, len(c.Rows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(c.Rows[a].Index, c.Rows[b].Index) })
	var rows []boundRow
	for i, r := range order {
		rows = append(rows, boundRow{fmt.Sprint("r", i+1), c.Rows[r]})
	}
	i := slices.IndexFunc(w.groups, func(g *group) bool { return slices.Equal(g.rows, rows) })
	if i < 0 {
		i = len(w.groups)
		w.groups = append(w.groups, &group{name: fmt.Sprint("invariant", i+1), rows: rows})
	}
	l := lemma{w, w.groups[i], order}
	parts := make([]string, len(c.Literals))
	for k := range c.Literals {
		parts[k] = l.literal(&c.Literals[k])
	}
	l.group.lemmas = append(l.group.lemmas, list("not", and(parts...)))
}

// holds applies a group to a state.
func (w *writer) holds(g *group, s state) string {
	var args, coincide []string
	for _, v := range g.vars {
		args = append(args, s.variable(w, v))
	}
	for _, c := range g.cells {
		args = append(args, list(s.array(w, c.array), g.rows[c.row].symbol))
	}
	for i, r := range g.rows {
		for _, q := range g.rows[:i] {
			if q.table == r.table {
				coincide = append(coincide, list("=", q.symbol, r.symbol))
			}
		}
	}
	return or(append(coincide, list(g.name, args...))...)
}

func (w *writer) assumeInvariant() {
	for _, g := range w.groups {
		w.assert(w.forall(g.rows, w.holds(g, state{})))
	}
}

// broken returns the formula that the invariant fails in a state.
func (w *writer) broken(s state) string {
	parts := make([]string, len(w.groups))
	for i, g := range w.groups {
		parts[i] = w.exists(g.rows, list("not", w.holds(g, s)))
	}
	return or(parts...)
}

// lemma writes the literals of one cube, and notes what they read.
type lemma struct {
	*writer
	group *group
	order []int // the cube's row for each of the group's
}

func (l lemma) term(t *cube.Term) string {
	switch {
	case t.Var != nil:
		if !slices.Contains(l.group.vars, t.Var) {
			l.group.vars = append(l.group.vars, t.Var)
		}
		return l.names.vars[t.Var]
	case t.Array != nil:
		c := cell{t.Array, slices.Index(l.order, t.Row)}
		if !slices.Contains(l.group.cells, c) {
			l.group.cells = append(l.group.cells, c)
		}
		return l.cellSymbol(c)
	case t.Column != nil:
		return list(l.names.columns[t.Column], l.term(t.Arg))
	default:
		v, _ := t.Constant()
		return l.constant(t.Type, v)
	}
}

func (l lemma) literal(lit *cube.Literal) string {
	switch lit.Kind {
	case cube.In:
		return l.member(lit.A.Type, l.term(lit.A), lit.Set)
	case cube.Equal:
		return list("=", l.term(lit.A), l.term(lit.B))
	case cube.Differ:
		return list("distinct", l.term(lit.A), l.term(lit.B))
	}
	parts := []string{number(lit.Sum.Constant)}
	for _, a := range lit.Sum.Addends {
		parts = append(parts, list("*", number(a.Factor), integer(a.Term.Type, l.term(a.Term))))
	}
	switch sum := connect("+", "0", parts); lit.Kind {
	case cube.AtMost:
		return list("<=", sum, "0")
	case cube.Zero:
		return list("=", sum, "0")
	case cube.NonZero:
		return list("distinct", sum, "0")
	default:
		return list("=", list("mod", sum, number(lit.Modulus)), "0")
	}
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
			limits = append(limits, list("<=", number(int64(in.Lo)), integer(t, term)))
		}
		if in.Hi != cube.Infinity {
			limits = append(limits, list("<=", integer(t, term), number(int64(in.Hi))))
		}
		parts = append(parts, and(limits...))
	}
	return or(parts...)
}
