package cube

import (
	"slices"

	"dabx/dab"
)

// Weaken returns a cube that holds c and says as little as it can while it stays
// acceptable. It is c itself if nothing can go.
func (l *Logic) Weaken(c *Cube, acceptable func(*Cube) bool) *Cube {
	try := func(weaker *Cube) bool {
		ok := weaker != nil && acceptable(weaker)
		if ok {
			c = weaker
		}
		return ok
	}
	if len(c.Clauses) > 0 {
		try(l.NewCube(c.Rows, slices.Clone(c.Literals)))
	}
	for row := len(c.Rows) - 1; row >= 0; row-- {
		if row < len(c.Rows) {
			try(l.withoutRow(c, row))
		}
	}
	for _, v := range c.linkingVariables() {
		try(l.project(c, c.Clauses, func(t *Term) bool { return t != v }))
	}
	for i := len(c.Clauses) - 1; i >= 0; i-- {
		if i < len(c.Clauses) {
			try(l.NewCube(c.Rows, slices.Clone(c.Literals), slices.Delete(slices.Clone(c.Clauses), i, i+1)...))
		}
	}
	for i := len(c.Literals) - 1; i >= 0; i-- {
		try(l.NewCube(c.Rows, slices.Delete(slices.Clone(c.Literals), i, i+1), c.Clauses...))
	}
	for i := len(c.Literals) - 1; i >= 0; i-- {
		for _, half := range c.Literals[i].halves() {
			if try(l.NewCube(c.Rows, slices.Replace(slices.Clone(c.Literals), i, i+1, half), c.Clauses...)) {
				break
			}
		}
	}
	return c
}

// linkingVariables returns the variables through which other terms may be related.
func (c *Cube) linkingVariables() []*Term {
	var out []*Term
	for i := range c.Literals {
		if lit := &c.Literals[i]; lit.Kind != In {
			lit.Terms(func(t *Term) {
				if t.Var != nil && !slices.Contains(out, t) {
					out = append(out, t)
				}
			})
		}
	}
	return out
}

// withoutRow returns what c says without one of its rows, or nil.
func (l *Logic) withoutRow(c *Cube, row int) *Cube {
	clauses := c.Clauses
	if len(clauses) > 0 {
		conj := l.NewConj(c.Literals...)
		conj.Close()
		clauses = slices.DeleteFunc(slices.Clone(clauses), func(k Clause) bool {
			return k.Table == c.Rows[row] && !conj.implies(nil, Clause{k.Table, l.At(c, k, row)})
		})
	}
	rest := l.project(c, clauses, func(t *Term) bool { return t.Row != row })
	if rest == nil || !slices.ContainsFunc(rest.Clauses, func(k Clause) bool { return k.Table == c.Rows[row] }) {
		return rest
	}
	if len(rest.Rows) < len(c.Rows) {
		return nil // the rows have new numbers
	}
	return l.without(rest, func(r int) bool { return r == row })
}

// project returns the projection of c's literals and some clauses, or nil if that is
// no single cube.
func (l *Logic) project(c *Cube, clauses []Clause, keep func(*Term) bool) *Cube {
	d := Draft{Conj: l.NewConj(c.Literals...), Rows: c.Rows}
	for _, k := range clauses {
		d.Others = append(d.Others, Universal{k.Table, either(k.Literals)})
	}
	return d.single(keep)
}

func (d Draft) single(keep func(*Term) bool) *Cube {
	var only *Cube
	ended := d.Project(keep, func(c *Cube) bool {
		first := only == nil
		only = c
		return first
	})
	if !ended {
		return nil
	}
	return only
}

// halves returns the one-sided bounds that a two-sided one implies.
func (lit *Literal) halves() []Literal {
	if lit.Kind == Zero {
		return []Literal{arithmetic(AtMost, *lit.Sum, 0), arithmetic(AtMost, lit.Sum.times(-1), 0)}
	}
	if lit.Kind != In || !lit.A.Type.Numeric() || lit.Set.Defined().Empty() {
		return nil
	}
	var out []Literal
	hull := lit.Set.hull()
	for _, half := range []Set{Between(hull.Lo, Infinity), Between(MinusInfinity, hull.Hi)} {
		if half = half.Intersect(lit.A.Values); !half.SubsetOf(lit.Set) {
			out = append(out, Literal{Kind: In, A: lit.A, Set: half.Union(lit.Set)})
		}
	}
	return out
}

// Extrapolate returns what c becomes if its numbers go on changing as they did since
// an earlier cube, any number of times. It is nil unless the two differ in their
// numbers and nothing else.
func (l *Logic) Extrapolate(c, earlier *Cube) *Cube {
	if len(c.Literals) != len(earlier.Literals) || len(c.Clauses) != len(earlier.Clauses) || !slices.Equal(c.Rows, earlier.Rows) {
		return nil
	}
	rounds := l.Spare(0)
	var fixed, moving []Literal
	for i := range c.Literals {
		lit := &c.Literals[i]
		if slices.ContainsFunc(earlier.Literals, lit.same) {
			fixed = append(fixed, *lit)
			continue
		}
		before := len(moving)
		for k := 0; k < len(earlier.Literals) && len(moving) == before; k++ {
			moving = append(moving, lit.drift(&earlier.Literals[k], rounds)...)
		}
		if len(moving) == before {
			return nil
		}
	}
	if len(moving) == 0 {
		return nil
	}
	d := Draft{Conj: l.NewConj(append(fixed, moving...)...), Rows: c.Rows}
	d.Restrict(rounds, Between(0, Infinity))
	for _, k := range c.Clauses {
		d.Others = append(d.Others, Universal{k.Table, either(k.Literals)})
	}
	return d.single(func(*Term) bool { return true })
}

// drift states the literal after some rounds, in each of which its numbers change as
// they did since earlier. It returns nothing if that is no literal of the same shape.
func (lit *Literal) drift(earlier *Literal, rounds *Term) []Literal {
	moved := func(kind Kind, now, then Sum) Literal {
		return arithmetic(kind, now.plus(now.Constant-then.Constant, termSum(rounds)), 0)
	}
	switch {
	case lit.Kind != earlier.Kind:
	case lit.Kind == AtMost || lit.Kind == Zero:
		if parallel(lit.Sum, earlier.Sum) > 0 {
			return []Literal{moved(lit.Kind, *lit.Sum, *earlier.Sum)}
		}
	case lit.Kind == In && lit.A == earlier.A && lit.A.Type.Numeric() && lit.Set.interval() && earlier.Set.interval():
		out := []Literal{{Kind: In, A: lit.A, Set: lit.A.Values.Defined()}}
		now, then := bounds(lit.A, lit.Set.hull()), bounds(lit.A, earlier.Set.hull())
		for _, a := range now {
			for _, b := range then {
				if parallel(a.Sum, b.Sum) > 0 && abs(a.Sum.Constant) <= dab.MaxInteger && abs(b.Sum.Constant) <= dab.MaxInteger {
					out = append(out, moved(AtMost, *a.Sum, *b.Sum))
				}
			}
		}
		return out
	}
	return nil
}

// interval reports whether s is one interval, without Undef.
func (s Set) interval() bool { return !s.HasUndef() && len(s.Intervals()) == 1 }
