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
// one of Literals. In these, that row has the number after the cube's last.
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

// Placed returns a literal with each row r replaced by rows[r].
func (l *Logic) Placed(lit *Literal, rows []int) Literal {
	return lit.rename(func(t *Term) *Term { return l.move(t, rows) })
}

func (l *Logic) moveAll(literals []Literal, rows []int) []Literal {
	out := make([]Literal, len(literals))
	for i := range literals {
		out[i] = l.Placed(&literals[i], rows)
	}
	return out
}

func either(literals []Literal) Formula {
	parts := make([]Formula, len(literals))
	for i := range literals {
		parts[i] = literals[i].Formula()
	}
	return Any(parts...)
}

// clauses states what it can of some universals in the terms that are kept. Whole
// is the conjunction that c was projected from.
func (c *cover) clauses(whole *Conj, universals []Universal, other int) []Clause {
	var out []Clause
	add := func(clause Clause) {
		aboutOther := slices.ContainsFunc(clause.Literals, func(lit Literal) bool { return lit.LastRow() == other })
		if aboutOther && len(out) < maxClauses && !c.implies(out, clause) {
			out = slices.DeleteFunc(out, func(old Clause) bool { return c.implies([]Clause{clause}, old) })
			out = append(out, clause)
		}
	}
	for _, u := range universals {
		found := 0
		whole.Clone().failures([]Formula{u.Body}, nil, func(literals []Literal) bool {
			for _, restated := range normalForm(c.restate(either(c.essential(whole, literals)))) {
				add(Clause{u.Table, restated})
			}
			found++
			return found < maxClauses
		})
	}
	return out
}

// failures calls yield on each way for all the formulas to fail in c, told by the
// literals that then fail, until it returns false. So these are the clauses of the
// formulas' disjunction. It uses c up, and reports whether it came to the end.
func (c *Conj) failures(pending []Formula, failing []Literal, yield func([]Literal) bool) bool {
	for len(pending) > 0 {
		f := c.simplify(Any(pending...))
		if f.Is(true) || c.logic.stopped() {
			return f.Is(true)
		}
		if pending = []Formula{f}; f.or {
			pending = f.parts
		}
		i := slices.IndexFunc(pending, func(p Formula) bool { return p.literal != nil })
		if i < 0 {
			break
		}
		failing = append(slices.Clip(failing), *pending[i].literal)
		if c.deny(pending[i].literal); !c.Close() {
			return true
		}
		pending = slices.Delete(pending, i, i+1)
	}
	if len(pending) == 0 {
		return yield(failing)
	}
	for _, part := range pending[0].parts {
		if !c.Clone().failures(append([]Formula{part}, pending[1:]...), failing, yield) {
			return false
		}
	}
	return true
}

// deny asserts that a literal fails, where one literal can say so.
func (c *Conj) deny(lit *Literal) {
	if negated, ok := lit.negation(); ok && (!lit.Kind.arithmetic() || c.defines(lit)) {
		c.Assert(&negated)
	}
}

// denying returns a closed copy of c in which some literals fail, or nil if they
// cannot.
func (c *Conj) denying(literals []Literal) *Conj {
	d := c.Clone()
	for _, arithmetic := range []bool{false, true} {
		for i := range literals {
			if literals[i].Kind.arithmetic() == arithmetic {
				d.deny(&literals[i])
			}
		}
		if !d.Close() {
			return nil
		}
	}
	return d
}

// essential drops from a clause the literals that are not in kept terms, where they
// hold only if another does.
func (c *cover) essential(whole *Conj, literals []Literal) []Literal {
	var kept, foreign []Literal
	for _, lit := range literals {
		if c.restate(lit.Formula()).Is(true) {
			foreign = append(foreign, lit)
		} else {
			kept = append(kept, lit)
		}
	}
	if len(foreign) == 0 {
		return literals
	}
	against := whole.denying(kept)
	for i := range foreign {
		if against == nil {
			break
		}
		d := against.Clone()
		if d.Assert(&foreign[i]); d.Close() {
			return literals
		}
	}
	return kept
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
	possible := true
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
	against := c.denying(clause.Literals)
	return against == nil || slices.ContainsFunc(known, func(k Clause) bool {
		return k.Table == clause.Table && !slices.ContainsFunc(k.Literals, func(lit Literal) bool {
			return against.status(&lit) != refuted && !slices.ContainsFunc(clause.Literals, lit.same)
		})
	})
}
