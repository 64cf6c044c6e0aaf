package machine

import (
	"math"

	"dabx/dab"
)

// order makes a at most b, or with strict, less.
func (m *Machine) order(d *domain, a, b value, strict bool) bool {
	if strict && a == b && a.vague() {
		return false
	}
	last := d.count - 1
	if !m.confine(d, a, 1, last) || !m.confine(d, b, 1, last) {
		return false
	}
	_, most := d.ends(m.spanOf(d, m.find(b)))
	if strict && d.single(most) {
		most--
	}
	if !m.confine(d, a, 1, most) {
		return false
	}
	if !d.blurred {
		m.classify(d, m.find(a))
	}
	a = m.find(a)
	least, _ := d.ends(m.spanOf(d, a))
	if strict && d.single(least) {
		least++
	}
	if !m.confine(d, b, least, last) {
		return false
	}
	// The bounds say it all unless a is an object in an interval that b may share.
	return !d.ranked || !a.vague() || m.outrank(d, a, m.find(b), strict)
}

// hull returns the least and the greatest that a defined number can be.
func (m *Machine) hull(d *domain, v value) (lo, hi dab.Value) {
	first, last := d.ends(m.spanOf(d, v))
	if first == 0 {
		return lowest, highest // a dead variable, or a branch that has failed
	}
	return d.class(first).lo, d.class(last).hi
}

// confine keeps a value to the classes from first to last.
func (m *Machine) confine(d *domain, v value, first, last int) bool {
	if v = m.find(v); v.vague() {
		return first <= last && m.narrow(d, v, d.run(first, last))
	}
	return first <= int(v) && int(v) <= last
}

// outrank puts b, which lies in no interval before that of a, above a or level with it.
func (m *Machine) outrank(d *domain, a, b value, strict bool) bool {
	own, s := m.object(a).span, m.spanOf(d, b)
	class, _ := d.ends(own)
	switch {
	case !d.has(s, class):
		return true
	case s != own && m.choose(2) == 0:
		return m.exclude(d, b, class)
	}
	m.narrow(d, b, own)
	a = m.settle(d, a)
	b = m.settle(d, m.find(b))
	return m.object(a).rank < m.object(b).rank || a == b && !strict
}

// rankStep is the distance between ranks in a loaded state.
const rankStep = 1 << 40

// rankAfter returns a rank just above that of the n-th peer, counting from 1, or
// for 0 below those of all.
func (m *Machine) rankAfter(peers []value, n int) int64 {
	floor, ceiling := int64(math.MinInt64), int64(math.MaxInt64)
	if n > 0 {
		floor = m.object(peers[n-1]).rank
	}
	for _, p := range peers {
		if rank := m.object(p).rank; rank > floor {
			ceiling = min(ceiling, rank)
		}
	}
	switch {
	case len(peers) == 0:
		return 0
	case n == 0:
		return ceiling - rankStep
	case ceiling == math.MaxInt64:
		return floor + rankStep
	case ceiling-floor < 2:
		m.giveUp(Overflow)
	}
	return floor + (ceiling-floor)/2
}
