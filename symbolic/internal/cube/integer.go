package cube

// Integers are eliminated exactly. An equation is solved and substituted.
// Bounds are combined in pairs (Fourier-Motzkin) where a factor of 1 in each pair
// makes that exact, which is always so for a DAB. Otherwise, as in Cooper's
// method, the least solution lies within one period of some lower bound, and
// each such place is tried. The cost is exponential in the disequalities.

import (
	"slices"

	"dabx/dab"
)

// maxPeriod limits the places tried above one bound. Past it the variable is
// eliminated as if it were rational, which loses precision and not soundness.
const maxPeriod = 1 << 10

// easiestInteger returns a doomed class that occurs in a sum, or absent.
func (c *Conj) easiestInteger(doomed func(int32) bool) int32 {
	best, least := int32(absent), int64(0)
	for _, lit := range c.sums {
		for _, a := range lit.Sum.Addends {
			root := c.find(a.Term)
			if !doomed(root) {
				continue
			}
			if cost := c.cost(a.Term); best == absent || cost < least {
				best, least = root, cost
			}
		}
	}
	return best
}

// cost guesses how much eliminating x will branch. Equations come first.
func (c *Conj) cost(x *Term) int64 {
	var total int64
	for _, lit := range c.sums {
		k := min(abs(lit.Sum.factor(x)), maxPeriod)
		if k != 0 && lit.Kind == Zero {
			return k - maxPeriod
		}
		total += k
	}
	return total
}

func (p *projection) eliminateInteger(c *Conj, root int32) bool {
	x, values := c.nodes[root].term, c.nodes[root].values
	var own []Literal
	for _, q := range c.apart {
		if q[0] != root && q[1] != root {
			continue
		}
		other := q[0] + q[1] - root
		own = append(own, raw(NonZero, termSum(x).plus(-1, termSum(c.nodes[other].term))))
	}
	// A disequality is kept only between classes that share a value, so the
	// other side may be undefined only if it may also be defined.
	for _, lit := range own {
		for _, a := range lit.Sum.Addends {
			if other := c.find(a.Term); c.nodes[other].values.HasUndef() {
				return p.split(c, other, []Set{c.nodes[other].values.Defined(), Only(dab.Undef)})
			}
		}
	}
	c.dropApart(root)
	c.sums = slices.DeleteFunc(c.sums, func(lit Literal) bool {
		if lit.Sum.factor(x) == 0 {
			return false
		}
		own = append(own, lit)
		return true
	})
	next := func(result []Literal) bool {
		d := c.Clone()
		for i := range result {
			d.Assert(&result[i])
		}
		return p.run(d)
	}
	if escapes(x, own, values.hull()) {
		return solve(x, slices.DeleteFunc(own, func(lit Literal) bool { return lit.Kind != Divides }), next)
	}
	for _, in := range values.Intervals() {
		if !solve(x, append(bounds(x, in), own...), next) {
			return false
		}
	}
	return true
}

// raw returns an arithmetic literal that is not in normal form.
func raw(kind Kind, sum Sum) Literal { return Literal{Kind: kind, Sum: &sum} }

func bounds(x *Term, in Interval) []Literal {
	var out []Literal
	if in.Lo != MinusInfinity {
		out = append(out, raw(AtMost, termSum(x).times(-1).shift(int64(in.Lo))))
	}
	if in.Hi != Infinity {
		out = append(out, raw(AtMost, termSum(x).shift(-int64(in.Hi))))
	}
	return out
}

// escapes reports whether x can go far enough, up or down, to satisfy all its
// literals but those of divisibility.
func escapes(x *Term, literals []Literal, hull Interval) bool {
	up, down := hull.Hi == Infinity, hull.Lo == MinusInfinity
	for _, lit := range literals {
		k := lit.Sum.factor(x)
		up = up && lit.Kind != Zero && (lit.Kind != AtMost || k < 0)
		down = down && lit.Kind != Zero && (lit.Kind != AtMost || k > 0)
	}
	return up || down
}

// solve calls yield on conjunctions without x, of which one holds exactly when
// some x satisfies the literals.
func solve(x *Term, literals []Literal, yield func([]Literal) bool) bool {
	literals = slices.DeleteFunc(slices.Clone(literals), func(lit Literal) bool { return lit.Sum.overflow })
	var equation *Sum
	for _, lit := range literals {
		if lit.Kind == Zero && (equation == nil || abs(lit.Sum.factor(x)) < abs(equation.factor(x))) {
			equation = lit.Sum
		}
	}
	if equation != nil {
		return yield(substituted(x, *equation, literals))
	}
	if escapes(x, literals, Interval{MinusInfinity, Infinity}) {
		return solveCongruences(x, slices.DeleteFunc(literals, func(lit Literal) bool { return lit.Kind != Divides }), yield)
	}
	return solveBounded(x, literals, yield)
}

func solveCongruences(x *Term, literals []Literal, yield func([]Literal) bool) bool {
	places := period(literals)
	if places > maxPeriod {
		return yield(nil)
	}
	for v := range places {
		if !yield(substituted(x, termSum(x).shift(-v), literals)) {
			return false
		}
	}
	return true
}

// solveBounded is solve for an x that has no equation and is bounded on both
// sides.
func solveBounded(x *Term, literals []Literal, yield func([]Literal) bool) bool {
	var lower, upper, holes []Sum
	for _, lit := range literals {
		switch k := lit.Sum.factor(x); {
		case lit.Kind == NonZero && k > 0:
			holes = append(holes, lit.Sum.times(-1))
		case lit.Kind == NonZero:
			holes = append(holes, *lit.Sum)
		case lit.Kind == AtMost && k > 0:
			upper = append(upper, *lit.Sum)
		case lit.Kind == AtMost:
			lower = append(lower, *lit.Sum)
		}
	}
	step := period(literals)
	shadow, exact := combine(x, lower, upper)
	if exact && step == 1 && len(holes) == 0 {
		return yield(shadow)
	}
	// The least solution may also lie just above a value that x must avoid.
	for _, hole := range holes {
		lower = append(lower, hole.shift(1))
	}
	if slices.ContainsFunc(lower, func(s Sum) bool { return s.overflow || -s.factor(x) > maxPeriod/step }) {
		return yield(shadow)
	}
	for _, bound := range lower {
		for slack := range -bound.factor(x) * step {
			if !yield(substituted(x, bound.shift(slack), literals)) {
				return false
			}
		}
	}
	return true
}

// combine returns what each lower bound on x implies with each upper one, and
// whether an integer lies between them whenever all that holds.
func combine(x *Term, lower, upper []Sum) (shadow []Literal, exact bool) {
	exact = true
	for _, lo := range lower {
		for _, hi := range upper {
			a, b := -lo.factor(x), hi.factor(x)
			exact = exact && (a == 1 || b == 1)
			shadow = append(shadow, arithmetic(AtMost, lo.times(b).plus(a, hi), 0))
		}
	}
	return shadow, exact
}

// period returns the least common multiple of the moduli, or some number above
// maxPeriod.
func period(literals []Literal) int64 {
	lcm := int64(1)
	for _, lit := range literals {
		if lit.Kind != Divides {
			continue
		}
		if lit.Modulus > maxPeriod || lcm > maxPeriod {
			return maxPeriod + 1
		}
		lcm *= lit.Modulus / gcd(lcm, lit.Modulus)
	}
	return lcm
}

// substituted returns the literals for the x at which equation is zero, and the
// condition that this x is an integer.
func substituted(x *Term, equation Sum, literals []Literal) []Literal {
	if equation.factor(x) < 0 {
		equation = equation.times(-1)
	}
	if equation.overflow {
		return nil
	}
	a := equation.factor(x)
	out := []Literal{arithmetic(Divides, equation, a)}
	for _, lit := range literals {
		if modulus, ok := multiplyAdd(0, a, lit.Modulus); ok {
			out = append(out, arithmetic(lit.Kind, lit.Sum.times(a).plus(-lit.Sum.factor(x), equation), modulus))
		}
	}
	return out
}
