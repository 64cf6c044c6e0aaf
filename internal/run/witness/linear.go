package witness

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
			p.steps += len(c.addends) / 4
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
