package certificate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// A predicate is a function of variables and cells, which the script defines once
// and applies to the states before and after each transition.
type predicate struct {
	name  string
	lines []string
	vars  []*ras.Var
	cells []cell
}

type cell struct {
	array *ras.Array
	row   int
}

// A group is a part of the invariant: the cubes that it excludes over the same
// rows. A cube with clauses is a group of its own, which also holds if some
// further row is one of its exceptions.
type group struct {
	predicate
	rows       []boundRow
	exceptions []*exception
}

type exception struct {
	predicate
	row boundRow
}

func (w *writer) defineInvariant(excluded []*cube.Cube) {
	for _, c := range excluded {
		w.addLemma(c)
	}
	w.section("The parts of the invariant, as functions of the variables and of the cells of distinct rows.")
	for _, g := range w.groups {
		w.define(&g.predicate)
		for _, e := range g.exceptions {
			w.define(&e.predicate)
		}
	}
}

func (w *writer) define(p *predicate) {
	var parameters []string
	for _, v := range p.vars {
		parameters = append(parameters, list(w.names.vars[v], w.sort(v.Type)))
	}
	for _, c := range p.cells {
		parameters = append(parameters, list(w.cellSymbol(c), w.sort(c.array.Type)))
	}
	w.line("(define-fun %s (%s) Bool (and true", p.name, strings.Join(parameters, " "))
	for _, line := range p.lines {
		w.line("  %s", line)
	}
	w.line("))")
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
	i := slices.IndexFunc(w.groups, func(g *group) bool { return len(g.exceptions) == 0 && slices.Equal(g.rows, rows) })
	if i < 0 || len(c.Clauses) > 0 {
		i = len(w.groups)
		w.groups = append(w.groups, &group{predicate: predicate{name: fmt.Sprint("invariant", i+1)}, rows: rows})
	}
	g := w.groups[i]
	order = append(order, len(order))
	g.lines = append(g.lines, list("not", and(lemma{w, &g.predicate, order}.literals(c.Literals)...)))
	for k, clause := range c.Clauses {
		e := &exception{predicate{name: fmt.Sprint(g.name, ".exception", k+1)}, boundRow{"other", clause.Table}}
		e.lines = append(e.lines, list("not", or(lemma{w, &e.predicate, order}.literals(clause.Literals)...)))
		g.exceptions = append(g.exceptions, e)
	}
}

// holds applies a group to a state.
func (w *writer) holds(g *group, s state) string {
	var ways []string
	for i, r := range g.rows {
		ways = append(ways, coincidences(r, g.rows[:i])...)
	}
	ways = append(ways, w.apply(&g.predicate, g.rows, s))
	for _, e := range g.exceptions {
		further := list("not", or(coincidences(e.row, g.rows)...))
		ways = append(ways, w.exists([]boundRow{e.row}, and(further, w.apply(&e.predicate, append(slices.Clip(g.rows), e.row), s))))
	}
	return or(ways...)
}

func coincidences(r boundRow, rows []boundRow) []string {
	var out []string
	for _, q := range rows {
		if q.table == r.table {
			out = append(out, list("=", q.symbol, r.symbol))
		}
	}
	return out
}

func (w *writer) apply(p *predicate, rows []boundRow, s state) string {
	var args []string
	for _, v := range p.vars {
		args = append(args, s.variable(w, v))
	}
	for _, c := range p.cells {
		args = append(args, list(s.array(w, c.array), rows[c.row].symbol))
	}
	return list(p.name, args...)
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
