package witness

// Integers, and the values of enumerations, are found one connected set of
// classes at a time. Elimination (linear.go) gives each class the interval that
// the values before it leave, and it takes the value nearest to its boundary.
// If disequalities take the whole interval, the problem is split on one of them,
// which is complete.

import (
	"cmp"
	"maps"
	"slices"
)

// A problem is a connected set of roots with the constraints among them.
type problem struct {
	*search
	roots       []*term
	constraints []constraint
	values      map[*term]int64 // the solution, shared with the other problems
	// clash holds two roots that differ, and that the last elimination could not
	// give different values.
	clash [2]*term
}

// solveIntegers stores values for the roots that meet all their constraints. If
// they are final, it takes more trouble over their boundaries.
func (s *search) solveIntegers(roots, sums []*term, orders []*formula, values map[*term]int64, final bool) outcome {
	var exact checked
	var constraints []constraint
	for _, t := range sums {
		if slices.ContainsFunc(t.addends, func(a addend) bool { return !a.term.root().defined }) {
			continue
		}
		constraints = append(constraints, linearOver(append([]addend{{-1, t}}, t.addends...), int64(t.value), true, &exact))
	}
	for _, f := range orders {
		constraints = append(constraints, linearOver([]addend{{1, f.a}, {-1, f.b}}, f.gap(), false, &exact))
	}
	if exact.overflowed {
		return s.giveUp()
	}
	s.steps += 4 * len(constraints)
	involving := map[*term][]int{}
	for i, c := range constraints {
		if len(c.addends) == 0 && !c.normalize() {
			return refuted
		}
		for _, a := range c.addends {
			involving[a.term] = append(involving[a.term], i)
		}
	}
	clear(values)
	seen := map[*term]bool{}
	for _, t := range roots {
		if seen[t] {
			continue
		}
		if len(t.differs) == 0 && len(involving[t]) == 0 {
			values[t] = t.boundary()
			continue
		}
		p := &problem{search: s, values: values}
		p.gather(t, seen, constraints, involving)
		if p.overcrowded() {
			return refuted
		}
		if result := p.solve(); result != satisfied {
			return result
		}
		if final {
			p.approachBoundary()
		}
	}
	return satisfied
}

// giveUp drops a part of the search without a proof.
func (s *search) giveUp() outcome {
	s.unproved = true
	return refuted
}

// linearOver returns the constraint that a sum of terms is at most, or exactly,
// zero, in terms of the roots that are no constants.
func linearOver(addends []addend, offset int64, exactly bool, exact *checked) constraint {
	c := constraint{offset: offset, exactly: exactly}
	for _, a := range addends {
		if root := a.term.root(); root.kind == constant {
			c.offset = exact.add(c.offset, exact.mul(a.factor, int64(root.value)))
		} else {
			c.addends = append(c.addends, addend{a.factor, root})
		}
	}
	c.addends = collect(c.addends, exact)
	return c
}

// boundary returns the value that best explains the comparisons of a root.
func (t *term) boundary() int64 {
	switch {
	case t.floored:
		return t.lo
	case t.capped:
		return t.hi
	case t.lo == noLower:
		return 0
	default:
		return t.lo
	}
}

// gather adds to the problem all that is connected with a root.
func (p *problem) gather(first *term, seen map[*term]bool, all []constraint, involving map[*term][]int) {
	add := func(t *term) {
		if t.kind != constant && t.defined && !seen[t] {
			seen[t], p.roots = true, append(p.roots, t)
		}
	}
	add(first)
	for i := 0; i < len(p.roots); i++ {
		t := p.roots[i]
		p.steps += 4 + len(t.differs)
		for _, d := range t.differs {
			add(d.root())
		}
		for _, index := range involving[t] {
			if all[index].addends[0].term == t {
				p.constraints = append(p.constraints, all[index])
			}
			for _, a := range all[index].addends {
				add(a.term)
			}
		}
		// The natural span of a sum follows from its addends.
		implied := span{lo: noLower, hi: noUpper}
		if t.kind == sum && t.members == 1 {
			implied = t.natural
		}
		if t.lo != implied.lo {
			p.constraints = append(p.constraints, atLeast(t, t.lo))
		}
		if t.hi != implied.hi {
			p.constraints = append(p.constraints, noMoreThan(t, t.hi))
		}
	}
}

// overcrowded reports whether more roots must differ than they have values,
// which splitting would take factorial time to see.
func (p *problem) overcrowded() bool {
	if len(p.roots) < 3 {
		return false
	}
	roots := slices.Clone(p.roots)
	slices.SortStableFunc(roots, func(a, b *term) int { return cmp.Compare(len(b.differs), len(a.differs)) })
	lo, hi := int64(noUpper), int64(noLower)
	for i, t := range p.clique(nil, roots) {
		lo, hi = min(lo, t.lo), max(hi, t.hi)
		if uint64(hi)-uint64(lo) < uint64(i) {
			return true
		}
	}
	return false
}

// solve finds values that meet the disequalities too.
func (p *problem) solve() outcome {
	for _, t := range p.roots {
		delete(p.values, t)
	}
	p.clash = [2]*term{}
	result := p.eliminate(slices.Clone(p.roots), p.constraints)
	a, b := p.clash[0], p.clash[1]
	if result != satisfied || a == nil {
		return result
	}
	for _, sign := range []int64{1, -1} {
		var exact checked // the factors are units, and constants leave room
		p.constraints = append(p.constraints, linearOver([]addend{{sign, a}, {-sign, b}}, 1, false, &exact))
		result = p.solve()
		p.constraints = p.constraints[:len(p.constraints)-1]
		if result != refuted {
			break
		}
	}
	return result
}

// approachBoundary moves the sum that explains most as near to its boundary as it can
// be, by bisection. Elimination cannot, where it must give the addends their values first.
func (p *problem) approachBoundary() {
	t := slices.MaxFunc(p.roots, func(a, b *term) int { return cmp.Compare(a.weight(), b.weight()) })
	if t.weight() <= 1 {
		return
	}
	sign := int64(1)
	if !t.floored {
		sign = -1
	}
	// No solution has sign*t below least.
	best, least, unproved := maps.Clone(p.values), sign*t.boundary(), p.unproved
	for limit := least; least < sign*best[t]; limit = least + int64(uint64(sign*best[t]-least)/2) {
		p.constraints = append(p.constraints, constraint{addends: []addend{{sign, t}}, offset: -limit})
		result := p.solve()
		p.constraints = p.constraints[:len(p.constraints)-1]
		if result == cut {
			break
		}
		if result == satisfied {
			best = maps.Clone(p.values)
		} else {
			least = limit + 1
		}
	}
	maps.Copy(p.values, best)
	p.unproved = unproved
}

// pick returns the free value from lo to hi that is nearest to the boundary of
// t, or if there is none, the nearest and the root that has it.
func (p *problem) pick(t *term, lo, hi int64) (value int64, blocker *term) {
	taken := map[int64]*term{}
	p.steps += 1 + len(t.differs)
	for _, d := range t.differs {
		d = d.root()
		if v, ok := p.values[d]; ok {
			taken[v] = d
		} else if d.kind == constant {
			taken[int64(d.value)] = d
		}
	}
	target := min(max(t.boundary(), lo), hi)
	for distance := range int64(len(taken)) + 1 {
		if uint64(distance) <= uint64(hi-target) && taken[target+distance] == nil {
			return target + distance, nil
		}
		if uint64(distance) <= uint64(target-lo) && taken[target-distance] == nil {
			return target - distance, nil
		}
	}
	return target, taken[target]
}
