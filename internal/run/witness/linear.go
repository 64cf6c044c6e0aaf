package witness

// Fourier-Motzkin elimination over the integers. It is exact for orders, and
// for sums it over-approximates: a contradiction is real, but an interval may
// turn out to hold no integer. Each root can square the number of constraints,
// which stays small because a run's constraints are sparse.

import (
	"encoding/binary"
	"math"
	"slices"
)

// A constraint says that offset plus the addends is at most, or exactly, zero.
// The addends are sorted by id, and are never changed in place.
type constraint struct {
	addends []addend
	offset  int64
	exactly bool
}

func atLeast(t *term, v int64) constraint { return constraint{addends: []addend{{-1, t}}, offset: v} }
func noMoreThan(t *term, v int64) constraint {
	return constraint{addends: []addend{{1, t}}, offset: -v}
}

func (c constraint) factor(t *term) int64 {
	for _, a := range c.addends {
		if a.term == t {
			return a.factor
		}
	}
	return 0
}

// normalize divides by the common factor, and reports whether c can hold.
func (c *constraint) normalize() bool {
	var divisor int64
	for _, a := range c.addends {
		divisor = gcd(divisor, abs(a.factor))
	}
	switch {
	case divisor == 0:
		return c.offset == 0 || c.offset < 0 && !c.exactly
	case divisor == 1:
		return true
	case c.exactly && c.offset%divisor != 0:
		return false
	}
	c.addends = slices.Clone(c.addends)
	for i := range c.addends {
		c.addends[i].factor /= divisor
	}
	c.offset = -floorDiv(-c.offset, divisor)
	return true
}

// cancel returns the sum of multiples of c and d in which t does not occur.
// Unless d is an equation, t has opposite signs in them.
func cancel(t *term, c, d constraint, exact *checked) constraint {
	cTimes, dTimes := d.factor(t), -c.factor(t)
	if cTimes < 0 {
		cTimes, dTimes = -cTimes, -dTimes
	}
	addends := make([]addend, 0, len(c.addends)+len(d.addends))
	for _, a := range c.addends {
		addends = append(addends, addend{exact.mul(cTimes, a.factor), a.term})
	}
	for _, a := range d.addends {
		addends = append(addends, addend{exact.mul(dTimes, a.factor), a.term})
	}
	offset := exact.add(exact.mul(cTimes, c.offset), exact.mul(dTimes, d.offset))
	return constraint{collect(addends, exact), offset, c.exactly && d.exactly}
}

// A bucket holds the constraints on a root when it was eliminated. They mention
// only roots that were eliminated later.
type bucket struct {
	root        *term
	constraints []constraint
}

// interval returns the values that a bucket allows, given those of the others.
func (b bucket) interval(values map[*term]int64, exact *checked) (lo, hi int64) {
	lo, hi = noLower, noUpper
	for _, c := range b.constraints {
		rest := c.offset
		for _, a := range c.addends {
			if a.term != b.root {
				rest = exact.add(rest, exact.mul(a.factor, values[a.term]))
			}
		}
		factor := c.factor(b.root)
		above, below := factor > 0 || c.exactly, factor < 0 || c.exactly
		if factor < 0 {
			factor, rest = -factor, -rest
		}
		if above {
			hi = min(hi, floorDiv(-rest, factor))
		}
		if below {
			lo = max(lo, -floorDiv(rest, factor))
		}
	}
	return lo, hi
}

// consequences returns what the constraints of a bucket say of the other roots.
func (p *problem) consequences(b bucket, exact *checked) (out []constraint, complete bool) {
	pivot := -1
	for i, c := range b.constraints {
		if c.exactly && (pivot < 0 || abs(c.factor(b.root)) < abs(b.constraints[pivot].factor(b.root))) {
			pivot = i
		}
	}
	for i, c := range b.constraints {
		for j, d := range b.constraints {
			if j == pivot && i != j || pivot < 0 && c.factor(b.root) > 0 && d.factor(b.root) < 0 {
				p.steps += allocationSteps
				out = append(out, cancel(b.root, c, d, exact))
			}
		}
		if p.steps += len(b.constraints); p.spent() {
			return nil, false
		}
	}
	return out, true
}

// eliminate removes the roots one by one, and returns their buckets in order.
func (p *problem) eliminate() ([]bucket, outcome) {
	roots := slices.Clone(p.roots)
	var buckets []bucket
	for constraints := p.constraints; ; {
		var consistent bool
		if constraints, consistent = p.simplify(constraints); !consistent {
			return nil, refuted
		}
		if len(roots) == 0 {
			return buckets, satisfied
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
		var exact checked
		derived, complete := p.consequences(b, &exact)
		switch {
		case !complete || p.spent():
			return nil, cut
		case exact.overflowed:
			return nil, p.giveUp()
		}
		constraints, buckets = append(constraints, derived...), append(buckets, b)
	}
}

// simplify returns the normalized constraints in a new slice, with only the
// tightest of parallel inequalities, and reports whether each can hold.
func (p *problem) simplify(constraints []constraint) ([]constraint, bool) {
	p.steps += 4 * len(constraints)
	out := make([]constraint, 0, len(constraints))
	parallel := map[string]int{}
	var key []byte
	for _, c := range constraints {
		if !c.normalize() {
			return nil, false
		}
		if len(c.addends) == 0 {
			continue
		}
		if !c.exactly {
			key = key[:0]
			for _, a := range c.addends {
				key = binary.AppendVarint(appendID(key, a.term.id), a.factor)
			}
			if i, ok := parallel[string(key)]; ok {
				out[i].offset = max(out[i].offset, c.offset)
				continue
			}
			parallel[string(key)] = len(out)
		}
		out = append(out, c)
	}
	return out, true
}

// cheapest returns the index of the root to eliminate next. It prefers steps
// that are exact, then those that add few constraints. Among equals it keeps the
// older roots and those with a boundary, which so get their values first.
func cheapest(roots []*term, constraints []constraint) int {
	type tally struct {
		above, below            int
		equated, solved, scaled bool
	}
	tallies := make(map[*term]tally, len(roots))
	for _, c := range constraints {
		for _, a := range c.addends {
			t, unit := tallies[a.term], abs(a.factor) == 1
			t.equated, t.solved, t.scaled = t.equated || c.exactly, t.solved || c.exactly && unit, t.scaled || !unit
			if a.factor > 0 {
				t.above++
			} else {
				t.below++
			}
			tallies[a.term] = t
		}
	}
	const class = 1 << 40
	best, least := 0, int64(math.MaxInt64)
	for i, root := range roots {
		t := tallies[root]
		cost := 2 * int64(t.above) * int64(t.below)
		switch {
		case t.solved:
			cost = 0
		case t.equated:
			cost += class
		case t.scaled && cost > 0:
			cost += 3 * class
		default:
			cost += 2 * class
		}
		if root.floored || root.capped {
			cost++
		}
		if cost <= least {
			best, least = i, cost
		}
	}
	return best
}

// checked does arithmetic, and records whether a result was too large to be a
// value with room for a step to either side.
type checked struct{ overflowed bool }

const maxMagnitude = math.MaxInt64 - 4

func (c *checked) add(a, b int64) int64 {
	if b > 0 && a > maxMagnitude-b || b < 0 && a < -maxMagnitude-b {
		c.overflowed = true
		return 0
	}
	return a + b
}

func (c *checked) mul(a, b int64) int64 {
	if a != 0 && abs(b) > maxMagnitude/abs(a) {
		c.overflowed = true
		return 0
	}
	return a * b
}

func abs(a int64) int64 { return max(a, -a) }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// floorDiv divides by a positive number and rounds down.
func floorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}
