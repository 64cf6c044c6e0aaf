package cube

import "slices"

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
	return c
}

// Open is like Weaken, but makes the bounds on numbers one-sided.
func (l *Logic) Open(c *Cube, acceptable func(*Cube) bool) *Cube {
	for i := len(c.Literals) - 1; i >= 0; i-- {
		for _, half := range c.Literals[i].halves() {
			if weaker := l.NewCube(c.Rows, slices.Replace(slices.Clone(c.Literals), i, i+1, half), c.Clauses...); acceptable(weaker) {
				c = weaker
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
	if cubes := d.upTo(1, keep); len(cubes) == 1 {
		return cubes[0]
	}
	return nil
}

// upTo returns a projection's cubes, or nil if there are more than so many.
func (d Draft) upTo(most int, keep func(*Term) bool) []*Cube {
	var cubes []*Cube
	ended := d.Project(keep, func(c *Cube) bool {
		cubes = append(cubes, c)
		return len(cubes) <= most
	})
	if !ended {
		return nil
	}
	return cubes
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
