package witness

// Pugh's Omega test: Fourier-Motzkin elimination, made exact for the integers. Each
// root can square the number of constraints, which stays small because a run's
// constraints are sparse. The widths of the ranges cost nothing.

import (
	"math"
	"slices"
)

// eliminate gives values to some roots, which it reorders. Where disequalities
// leave a root no value, it notes the clash and goes on.
func (p *problem) eliminate(roots []*term, constraints []constraint) outcome {
	var buckets []bucket
	for {
		var consistent bool
		if constraints, consistent = p.simplify(constraints); !consistent {
			return refuted
		}
		if len(roots) == 0 {
			break
		}
		next := cheapest(roots, constraints)
		b := bucket{root: roots[next]}
		roots = slices.Delete(roots, next, next+1)
		constraints = slices.DeleteFunc(constraints, func(c constraint) bool {
			if c.factor(b.root) == 0 {
				return false
			}
			b.constraints = append(b.constraints, c)
			return true
		})
		if equation := b.pivot(); equation >= 0 && abs(b.constraints[equation].factor(b.root)) > 1 {
			roots = append(roots, p.reduce(&b, b.constraints[equation]))
		}
		if b.leavesGaps() {
			if result := p.bridge(b, roots, constraints); result != satisfied {
				return result
			}
			break
		}
		derived, result := p.shadow(b, false)
		if result != satisfied {
			return result
		}
		constraints, buckets = append(constraints, derived...), append(buckets, b)
	}
	for _, b := range slices.Backward(buckets) {
		if !p.assign(b) {
			return p.giveUp() // only an overflow empties the interval
		}
	}
	return satisfied
}

// pivot returns the index of the equation with the least factor, or -1.
func (b bucket) pivot() int {
	pivot := -1
	for i, c := range b.constraints {
		if c.exactly && (pivot < 0 || abs(c.factor(b.root)) < abs(b.constraints[pivot].factor(b.root))) {
			pivot = i
		}
	}
	return pivot
}

// reduce takes a step of Euclid's algorithm on an equation: it returns a new root, by
// which it defines that of the bucket so that the other factors become remainders.
func (p *problem) reduce(b *bucket, equation constraint) *term {
	quotient := p.unknown(anyNumber, false)
	divisor := equation.factor(b.root)
	definition := constraint{exactly: true}
	for _, a := range equation.addends {
		if factor := a.factor / divisor; factor != 0 {
			definition.addends = append(definition.addends, addend{factor, a.term})
		}
	}
	definition.addends = append(definition.addends, addend{-1, quotient})
	b.constraints = append(b.constraints, definition)
	return quotient
}

// leavesGaps reports whether the root's interval may lie between two integers.
func (b bucket) leavesGaps() bool {
	var most, least int64
	for _, c := range b.constraints {
		if c.exactly {
			return false
		}
		most, least = max(most, c.factor(b.root)), min(least, c.factor(b.root))
	}
	return most > 1 && least < -1
}

// shadow returns what the constraints of a bucket say of the other roots. The dark
// one asks for an interval so long that it holds an integer.
func (p *problem) shadow(b bucket, dark bool) (out []constraint, result outcome) {
	var exact checked
	pivot := b.pivot()
	for i, c := range b.constraints {
		for j, d := range b.constraints {
			above, below := c.factor(b.root), -d.factor(b.root)
			if j == pivot && i != j || pivot < 0 && above > 0 && below > 0 {
				p.steps += allocationSteps
				both := cancel(b.root, c, d, &exact)
				if dark {
					both.offset = exact.add(both.offset, exact.mul(above-1, below-1))
				}
				out = append(out, both)
			}
		}
		if p.steps += len(b.constraints); p.spent() {
			return nil, cut
		}
	}
	if exact.overflowed {
		return nil, p.giveUp()
	}
	return out, satisfied
}

// bridge solves a bucket that leaves gaps, and the rest. A solution lies in the real
// shadow. If it is not in the dark one, it is close to one of the root's bounds.
func (p *problem) bridge(b bucket, roots []*term, rest []constraint) outcome {
	clash := p.clash
	attempt := func(roots []*term, more []constraint) outcome {
		for _, t := range roots {
			delete(p.values, t)
		}
		p.clash = clash
		return p.eliminate(slices.Clone(roots), slices.Concat(rest, more))
	}
	for _, dark := range []bool{false, true} {
		derived, result := p.shadow(b, dark)
		if result == satisfied {
			result = attempt(roots, derived)
		}
		if result == cut || result == refuted && !dark || result == satisfied && p.assign(b) {
			return result
		}
	}
	// The side with the smaller factors has fewer such places.
	var sum int64
	for _, c := range b.constraints {
		sum += c.factor(b.root)
	}
	for _, c := range b.constraints {
		factor := c.factor(b.root)
		for slack := int64(0); factor > 0 == (sum < 0) && slack < abs(factor)-1; slack++ {
			tight := constraint{c.addends, c.offset + slack, true}
			if p.spent() {
				return cut
			}
			if result := attempt(append(slices.Clip(roots), b.root), append(slices.Clip(b.constraints), tight)); result != refuted {
				return result
			}
		}
	}
	return refuted
}

// assign gives the root of a bucket a value, unless its interval is empty.
func (p *problem) assign(b bucket) bool {
	var exact checked
	lo, hi := b.interval(p.values, &exact)
	if exact.overflowed {
		p.giveUp()
	}
	if exact.overflowed || lo > hi {
		return false
	}
	value, blocker := p.pick(b.root, lo, hi)
	if p.values[b.root] = value; blocker != nil && p.clash[0] == nil {
		p.clash = [2]*term{b.root, blocker}
	}
	return true
}

// A tally says how a root occurs in the constraints.
type tally struct {
	above, below int64
	// least is its least factor in an equation, or 0.
	least  int64
	scaled bool
}

// cheapest returns the index of the root to eliminate next. It prefers equations,
// then steps that are exact, then those that add few constraints. Among equals it
// keeps those that best explain the run, which so get their values first.
func cheapest(roots []*term, constraints []constraint) int {
	tallies := make(map[*term]tally, len(roots))
	for _, c := range constraints {
		for _, a := range c.addends {
			t, factor := tallies[a.term], abs(a.factor)
			if t.scaled = t.scaled || factor > 1; c.exactly && (t.least == 0 || factor < t.least) {
				t.least = factor
			}
			if a.factor > 0 {
				t.above++
			} else {
				t.below++
			}
			tallies[a.term] = t
		}
	}
	best, least := 0, [3]int64{math.MaxInt64}
	for i, root := range roots {
		t := tallies[root]
		cost := [3]int64{1, t.above * t.below, root.weight()}
		switch {
		case t.least > 0:
			cost[0], cost[1] = 0, t.least
		case t.scaled && cost[1] > 0:
			cost[0] = 2
		}
		if slices.Compare(cost[:], least[:]) <= 0 {
			best, least = i, cost
		}
	}
	return best
}

// weight says how much the value of a root explains: something if a comparison bounds
// it, and most if it is also the latest sum.
func (t *term) weight() int64 {
	switch {
	case !t.floored && !t.capped:
		return 0
	case t.kind == sum:
		return 1 + int64(t.id)
	default:
		return 1
	}
}
