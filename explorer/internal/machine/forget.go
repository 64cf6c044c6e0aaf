package machine

import (
	"slices"

	"dabx/internal/ras"
)

// A state that follows a cycle of foreign keys, and keeps the row that it started
// from, holds ever longer chains. A forgetful domain keeps of such a chain only as
// much as one term of the system reads. A forgotten cell is chosen anew when it is
// read again, which adds runs and loses none.

// chainLength returns how many columns a term reads from its first cyclic one on.
func (c *compiler) chainLength(t ras.Term) int {
	read, ok := t.(ras.Apply)
	if !ok {
		return 0
	}
	if n := c.chainLength(read.Arg); n > 0 || c.domainOf(read.Arg).forgetful && c.domainOf(read).forgetful {
		return n + 1
	}
	return 0
}

const unreached = 1 << 30

// forget clears the cells that lie too far along a chain from the next state's places.
func (m *Machine) forget() {
	m.measure(m.keptChain)
	for i, distance := range m.distance {
		if o := &m.objects[i]; distance > 0 && distance >= m.keptChain && distance != unreached {
			for link, cell := range m.cellsOf(o) {
				if cell != unread {
					m.setCell(int(o.cells)+link, unread)
				}
			}
		}
	}
}

// capFurtherRows gives up a state with too many rows beyond the catalog bound that
// only cells lead to.
func (m *Machine) capFurtherRows() {
	m.measure(unreached)
	chain := 0
	for i, distance := range m.distance {
		if distance > 0 && distance != unreached && m.domains[m.objects[i].domain].Group.Cyclic {
			chain++
		}
	}
	if chain > m.longestChain() {
		m.giveUp(Capped)
	}
}

// measure finds how far along a chain each object of the next state lies, up to a limit.
func (m *Machine) measure(limit int) {
	m.distance = slices.Grow(m.distance[:0], len(m.objects))[:len(m.objects)]
	for i := range m.distance {
		m.distance[i] = unreached
	}
	for _, held := range [...][]value{m.next, m.cells[:len(m.fixedCells)]} {
		for _, v := range held {
			if v.vague() {
				m.approach(m.find(v), 0, limit)
			}
		}
	}
}

func (m *Machine) approach(v value, distance, limit int) {
	if !v.vague() || v == unread || m.distance[v-firstObject] <= distance {
		return
	}
	m.distance[v-firstObject] = distance
	o := m.object(v)
	d := m.domains[o.domain]
	for link, cell := range m.cellsOf(o) {
		switch {
		case distance == 0 && (!d.Group.Cyclic || !d.links[link].Group.Cyclic):
			m.approach(m.find(cell), 0, limit)
		case distance < limit:
			m.approach(m.find(cell), distance+1, limit)
		}
	}
}
