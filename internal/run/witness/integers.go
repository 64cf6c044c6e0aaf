package witness

// Integers, and the values of enumerations, are found one connected set of
// classes at a time. Elimination (linear.go) gives each class the interval that
// the values before it leave, and it takes the value nearest to its boundary.
// If disequalities take the whole interval, the problem is split on one of them,
// which is complete. If the interval holds no integer, it is split around an
// earlier value, which need not end and is cut off.

import (
	"cmp"
	"slices"
)

// The limits on the splits around values, for one problem.
const (
	maxGapDepth  = 24
	maxGapSplits = 2000
)

// A problem is a connected set of roots with the constraints among them.
type problem struct {
	*search
	roots       []*term
	constraints []constraint
	values      map[*term]int64 // the solution, shared with the other problems
	gapSplits   int
}

// solveIntegers stores values for the roots that meet all their constraints.
func (s *search) solveIntegers(roots, sums []*term, orders []*formula, values map[*term]int64) outcome {
	var exact checked
	var constraints []constraint
	for _, t := range sums {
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
		if result := p.solve(0); result != satisfied {
			return result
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
	case t.sort.Numeric() && spanOf(t.sort.Type).lo == noLower:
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
		if t.lo != noLower {
			p.constraints = append(p.constraints, atLeast(t, t.lo))
		}
		if t.hi != noUpper {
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

// solve finds values, below depth splits around a value.
func (p *problem) solve(depth int) outcome {
	buckets, result := p.eliminate()
	if result != satisfied {
		return result
	}
	for _, t := range p.roots {
		delete(p.values, t)
	}
	for _, b := range slices.Backward(buckets) {
		var exact checked
		lo, hi := b.interval(p.values, &exact)
		switch {
		case exact.overflowed:
			return p.giveUp()
		case lo > hi:
			return p.splitAround(b, depth)
		}
		value, blocker := p.pick(b.root, lo, hi)
		if blocker != nil {
			return p.splitOn(b.root, blocker, depth)
		}
		p.values[b.root] = value
	}
	return satisfied
}

// pick returns the free value from lo to hi that is nearest to the boundary of
// t, or if there is none, a root that takes one of them.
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
	return 0, taken[target]
}

// splitOn tries both orders of two roots that differ.
func (p *problem) splitOn(a, b *term, depth int) outcome {
	var exact checked // the factors are units, and constants leave room
	return p.tryEach(depth,
		linearOver([]addend{{1, a}, {-1, b}}, 1, false, &exact),
		linearOver([]addend{{-1, a}, {1, b}}, 1, false, &exact))
}

// splitAround tries other values for a root that left a bucket without an
// integer, and then the same value with other values for the rest.
func (p *problem) splitAround(b bucket, depth int) outcome {
	p.gapSplits++
	culprit := p.culprit(b)
	if culprit == nil || depth == maxGapDepth || p.gapSplits > maxGapSplits {
		return p.giveUp()
	}
	value := p.values[culprit]
	same := noMoreThan(culprit, value)
	same.exactly = true
	return p.tryEach(depth+1, same, atLeast(culprit, value+1), noMoreThan(culprit, value-1))
}

// culprit returns a root in the constraints of a bucket that has a value, but
// is not held to it by a split.
func (p *problem) culprit(b bucket) *term {
	for _, c := range b.constraints {
		for _, a := range c.addends {
			pins := func(d constraint) bool { return d.exactly && len(d.addends) == 1 && d.addends[0].term == a.term }
			if a.term != b.root && !slices.ContainsFunc(p.constraints, pins) {
				return a.term
			}
		}
	}
	return nil
}

func (p *problem) tryEach(depth int, cases ...constraint) outcome {
	for _, c := range cases {
		p.constraints = append(p.constraints, c)
		result := p.solve(depth)
		p.constraints = p.constraints[:len(p.constraints)-1]
		if result != refuted {
			return result
		}
	}
	return refuted
}
