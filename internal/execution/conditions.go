package execution

// This file turns expressions into formulas, by evaluating them on every sample.

import (
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/expression"
)

// maxCombinations limits the values on which one comparison is evaluated.
const maxCombinations = 50_000

// A view says which terms hold the values of variables, where those are not their own.
type view map[*variable]dab.Term

func (w view) term(v *variable) dab.Term {
	if t := w[v]; t != nil {
		return t
	}
	return v.term
}

// among holds when a variable has been read, and its sample is one of those marked.
func (w view) among(v *variable, marked []bool) dab.Formula {
	t := w.term(v)
	var in, out []dab.Formula
	for i, is := range marked {
		f := equals(t, dab.Value(i))
		if v.declared {
			f = v.stands(v.samples[i])
		}
		if is {
			in = append(in, f)
		} else {
			out = append(out, not(f))
		}
	}
	if len(in) <= len(out)+1 || v.declared && len(out) > 0 {
		return some(in...)
	}
	return all(append(out, not(w.unread(v)))...)
}

// unread holds while the value of a variable is yet to be chosen.
func (w view) unread(v *variable) dab.Formula {
	if v.declared {
		return some()
	}
	parts := []dab.Formula{equals(w.term(v), dab.Undef)}
	for i := range v.listed {
		parts = append(parts, equals(w.term(v), dab.Value(len(v.samples)+i)))
	}
	return some(parts...)
}

// stands holds when a declared variable has a value for which a sample stands.
func (v *variable) stands(s sample) dab.Formula {
	t := dab.TypeOf(v.term)
	named := t.Kind == dab.Opaque || t.Kind == dab.Key
	bound := func(op dab.Op, x float64) dab.Formula {
		return dab.Compare{Op: op, Left: v.term, Right: dab.Const{Type: t, Value: dab.Value(x)}}
	}
	switch {
	case s.Kind == expression.Null:
		return equals(v.term, dab.Undef)
	case s.Kind == expression.Boolean && t.Kind == dab.Boolean:
		return equals(v.term, dab.Value(s.Number))
	case s.Kind == expression.Number && t.Numeric() && s.Whole() && s.low <= -infinity+1:
		return bound(dab.Le, s.high)
	case s.Kind == expression.Number && t.Numeric() && s.Whole() && s.high >= infinity-1:
		return bound(dab.Ge, s.low)
	case s.Kind == expression.Number && t.Numeric() && s.Whole():
		return all(bound(dab.Ge, s.low), bound(dab.Le, s.high))
	case s.Kind == expression.String && (named || t.Kind == dab.Enum && slices.Contains(t.Names, s.Text)):
		if !slices.Contains(t.Names, s.Text) {
			t.Names = append(t.Names, s.Text)
		}
		return equals(v.term, dab.Value(slices.Index(t.Names, s.Text)))
	case s.Kind == expression.Other && s.Number == 0 && named:
		var others []dab.Formula
		for _, other := range v.samples {
			if other.Kind != expression.Other {
				others = append(others, not(v.stands(other)))
			}
		}
		return all(others...)
	}
	return some()
}

// A choice gives each of some variables one of its samples.
type choice map[*variable]int

func (p *pool) env(c choice) expression.Env {
	return func(e *expr) value {
		v := p.byName[e.Name]
		for owner := v.owner; owner != nil; owner = owner.owner {
			if c[owner] == 0 {
				return value{}
			}
		}
		return v.samples[c[v]].value
	}
}

func combinations(vars []*variable) int {
	n := 1
	for _, v := range vars {
		n = min(n*len(v.samples), maxCombinations+1)
	}
	return n
}

// enumerate calls visit with every choice, the last variable changing fastest.
func enumerate(vars []*variable, c choice, visit func(choice)) {
	if len(vars) == 0 {
		visit(c)
		return
	}
	for i := range vars[0].samples {
		c[vars[0]] = i
		enumerate(vars[1:], c, visit)
	}
}

// where holds when the variables have been read, and have values that a table marks
// with '1'. The table is in the order of enumerate.
func (w view) where(vars []*variable, table string) dab.Formula {
	if !strings.Contains(table, "1") {
		return some()
	}
	if len(vars) == 0 {
		return all()
	}
	count := len(vars[0].samples)
	width := len(table) / count
	var rows []string
	marks := map[string][]bool{}
	for i := range count {
		row := table[i*width:][:width]
		if marks[row] == nil {
			rows, marks[row] = append(rows, row), make([]bool, count)
		}
		marks[row][i] = true
	}
	var parts []dab.Formula
	for _, row := range rows {
		if rest := w.where(vars[1:], row); !isFalse(rest) {
			parts = append(parts, all(w.among(vars[0], marks[row]), rest))
		}
	}
	return some(parts...)
}

func mark(b bool) byte {
	if b {
		return '1'
	}
	return '0'
}

// connective reports whether e is taken apart, rather than evaluated as a whole.
func (p *pool) connective(e *expr) bool {
	return (e.Op == expression.Not || e.Op == expression.And || e.Op == expression.Or) && len(p.used(e)) > 1
}

// sure holds when enough has been read to tell that e counts as truth or, without
// so, that it does not.
func (p *pool) sure(w view, e *expr, truth, so bool) dab.Formula {
	switch {
	case !p.connective(e):
		if f := p.declaredComparison(e, truth, so); f != nil {
			return f
		}
		vars := p.used(e)
		var table []byte
		enumerate(vars, choice{}, func(c choice) { table = append(table, mark(e.Is(truth, p.env(c)) == so)) })
		if !slices.Contains(table, '0') {
			return all()
		}
		return w.where(vars, string(table))
	case e.Op == expression.Not:
		return p.sure(w, e.Args[0], !truth, so)
	}
	parts := make([]dab.Formula, len(e.Args))
	for i, a := range e.Args {
		parts[i] = p.sure(w, a, truth, so)
	}
	if conjunctive := (e.Op == expression.And) == truth; conjunctive == so {
		return all(parts...)
	}
	return some(parts...)
}

// declaredComparison is sure for a comparison of declared variables with one another,
// which needs no samples. It returns nil for all else.
func (p *pool) declaredComparison(e *expr, truth, so bool) dab.Formula {
	vars := p.used(e)
	if !e.Compares() || len(vars) < 2 || slices.ContainsFunc(vars, func(v *variable) bool { return !v.declared }) {
		return nil
	}
	op := [...]dab.Op{dab.Eq, dab.Eq, dab.Lt, dab.Le}[e.Op-expression.Equal]
	var holds dab.Formula
	if e.Args[0].Named() && e.Args[1].Named() && dab.TypeOf(vars[0].term) == dab.TypeOf(vars[1].term) && (op == dab.Eq || dab.TypeOf(vars[0].term).Numeric()) {
		holds = dab.Compare{Op: op, Left: vars[0].term, Right: vars[1].term}
	} else if holds = p.declaredSum(e, op); holds == nil {
		return nil
	}
	if truth != so {
		holds = not(holds)
	}
	var known []dab.Formula
	for _, v := range vars {
		known = append(known, not(equals(v.term, dab.Undef)))
	}
	var table []byte
	enumerate(vars, choice{}, func(c choice) {
		null := slices.ContainsFunc(vars, func(v *variable) bool { return c[v] == 0 })
		table = append(table, mark(null && e.Is(truth, p.env(c)) == so))
	})
	return some(all(append(known, holds)...), view{}.where(vars, string(table)))
}

func (p *pool) declaredSum(e *expr, op dab.Op) dab.Formula {
	linear, ok := e.Linear()
	if !ok || !expression.Decimal(linear.Constant).Whole() {
		return nil
	}
	sum := dab.Sum{Constant: int64(linear.Constant)}
	for _, t := range linear.Terms {
		term := p.byName[t.Of.Name].term
		if !expression.Decimal(t.Factor).Whole() || !dab.TypeOf(term).Numeric() {
			return nil
		}
		sum.Addends = append(sum.Addends, dab.Addend{Factor: int64(t.Factor), Term: term})
	}
	if !slices.ContainsFunc(p.Types, func(t *dab.Type) bool { return t.Kind == dab.Integer }) {
		p.Types = append(p.Types, &dab.Type{Name: p.unique("Int"), Kind: dab.Integer})
	}
	sum.Type = p.Types[slices.IndexFunc(p.Types, func(t *dab.Type) bool { return t.Kind == dab.Integer })]
	return dab.Compare{Op: op, Left: sum, Right: dab.Const{Type: sum.Type}}
}
