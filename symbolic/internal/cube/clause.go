package cube

// A condition on all rows says more than its instances at a cube's own rows: it
// also binds the rows that later preimages bring in. A cube can carry that rest
// as clauses about one further row. Any clause may be forgotten, since that only
// adds states, and those that are awkward or too many are.

import (
	"slices"

	"dabx/internal/ras"
)

// maxClauses limits the clauses of a cube, and those of one formula.
const maxClauses = 32

// Clause says that each row of Table, other than those of its cube, satisfies
// one of Literals. In these, that row has the number after the cube's last. None
// is arithmetic.
type Clause struct {
	Table    *ras.Table
	Literals []Literal
}

// Universal is like a Clause, for any formula.
type Universal struct {
	Table *ras.Table
	Body  Formula
}

// At returns the literals of one of c's clauses at a given row.
func (l *Logic) At(c *Cube, clause Clause, row int) []Literal {
	rows := make([]int, len(c.Rows), len(c.Rows)+1)
	for r := range rows {
		rows[r] = r
	}
	return l.moveAll(clause.Literals, append(rows, row))
}

func (l *Logic) moveAll(literals []Literal, rows []int) []Literal {
	out := make([]Literal, len(literals))
	for i := range literals {
		out[i] = literals[i].rename(func(t *Term) *Term { return l.move(t, rows) })
	}
	return out
}

// clauses states what it can of some universals in the terms that are kept.
func (c *cover) clauses(universals []Universal, other int) []Clause {
	var out []Clause
	for _, u := range universals {
		for _, literals := range normalForm(c.restate(c.simplify(u.Body))) {
			clause := Clause{u.Table, literals}
			aboutOther := slices.ContainsFunc(literals, func(lit Literal) bool { return lit.lastRow() == other })
			if aboutOther && len(out) < maxClauses && !c.implies(out, clause) {
				out = append(out, clause)
			}
		}
	}
	return out
}

// restate returns a consequence of f that has only kept terms.
func (c *cover) restate(f Formula) Formula {
	if f.literal == nil {
		parts := make([]Formula, len(f.parts))
		for i, p := range f.parts {
			parts[i] = c.restate(p)
		}
		return connect(f.or, parts)
	}
	var operands []Operand
	possible := !f.literal.Kind.arithmetic()
	f.literal.Terms(func(t *Term) {
		x, ok := c.express(t)
		operands, possible = append(operands, x), possible && ok
	})
	if !possible {
		return Truth(true)
	}
	return f.literal.With(operands)
}

func (c *cover) express(t *Term) (Operand, bool) {
	root, values := c.lookup(t)
	if v, ok := constant(t.Type, values); ok {
		return Constant(v), true
	}
	if root != absent && c.names[root] != nil {
		return c.names[root].Operand(), true
	}
	if t.Arg == nil {
		return t.Operand(), (t.Var != nil || t.Array != nil) && c.keep(t)
	}
	key, ok := c.express(t.Arg)
	if !ok {
		return key, false
	}
	cell := c.logic.Apply(t.Column, key)
	return cell, cell.term == nil || c.keep(cell.term)
}

// normalForm returns some of the clauses of f's conjunctive normal form.
func normalForm(f Formula) [][]Literal {
	if f.literal != nil {
		return [][]Literal{{*f.literal}}
	}
	var out [][]Literal
	if f.or {
		out = append(out, nil)
	}
	for _, p := range f.parts {
		if f.or {
			out = product(out, normalForm(p))
		} else {
			out = append(out, normalForm(p)...)
		}
		out = out[:min(len(out), maxClauses)]
	}
	return out
}

func product(left, right [][]Literal) [][]Literal {
	var out [][]Literal
	for _, a := range left {
		for _, b := range right {
			out = append(out, slices.Concat(a, b))
		}
	}
	return out
}

// implies reports whether a clause follows from c and one of some others that
// speak of the same row.
func (c *Conj) implies(known []Clause, clause Clause) bool {
	against := c.Clone()
	for i := range clause.Literals {
		negated, _ := clause.Literals[i].negation()
		against.Assert(&negated)
	}
	return !against.Close() || slices.ContainsFunc(known, func(k Clause) bool {
		return k.Table == clause.Table && !slices.ContainsFunc(k.Literals, func(lit Literal) bool { return against.status(&lit) != refuted })
	})
}
