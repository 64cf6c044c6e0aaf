package machine

import (
	"encoding/binary"
	"slices"
)

// loading is what unpacking notes of the loaded state.
type loading struct {
	starts []int32 // where each variable is in it
	// unpacked is how many of its bytes have been read, unless it is whole.
	unpacked    int
	whole       bool
	loadedCells int
}

// Load makes a packed state the one that the machine works on. The bytes must
// stay as they are until the next Load.
func (m *Machine) Load(state []byte) {
	m.Glance(state)
	m.unpack()
}

// Glance is Load for a caller of Expand alone. It reads only the variables, since
// those often show that there is nothing to do.
func (m *Machine) Glance(state []byte) {
	e := &m.encoder
	m.state, e.whole, e.unpacked = state, false, 0
	if m.flat && len(state) == len(m.slots) {
		if m.blocks == nil {
			m.unpackFlat()
		}
		return
	}
	at, shared := 0, uint64(0)
	if m.open {
		shared, at = wordAt(state, 0)
	}
	// Each object and cell takes a byte or more, so neither list moves while it is read.
	m.shared = int(shared)
	m.objects = slices.Grow(m.objects[:0], len(state))[:shared]
	m.cells = slices.Grow(m.cells[:0], len(state))[:len(m.fixedCells)]
	if e.starts == nil {
		e.starts = make([]int32, len(m.varSlots), len(m.varSlots)+cacheLine)
	}
	starts, slots := e.starts[:len(m.varSlots)], m.slots[:len(m.varSlots)]
	for slot, d := range m.varSlots {
		starts[slot] = int32(at)
		if w := state[at]; w < byteValues && !d.Open {
			slots[slot] = d.fromWord(uint64(w))
			at++
		} else {
			at = m.readValues(at, m.varSlots[slot:slot+1], slots[slot:])
		}
	}
	e.unpacked = at
}

func (m *Machine) unpackFlat() {
	state, slots := m.state[:len(m.varSlots)], m.slots[:len(m.varSlots)]
	for slot, d := range m.varSlots {
		slots[slot] = d.fromWord(uint64(state[slot]))
	}
	m.loaded, m.encoder.whole = 0, true
}

// unpack reads what Glance left.
func (m *Machine) unpack() {
	e := &m.encoder
	switch {
	case e.whole:
		return
	case m.flat && e.unpacked == 0:
		m.unpackFlat()
		return
	}
	at := m.readValues(e.unpacked, m.fixedCells, m.cells)
	for _, t := range m.tables {
		at = m.readTable(at, t)
	}
	for i := range m.shared {
		var domain uint64
		domain, at = wordAt(m.state, at)
		at = m.readBody(at, m.domains[domain], &m.objects[i])
	}
	if m.loaded, e.loadedCells, e.whole = len(m.objects), len(m.cells), true; m.constrained {
		m.loadFacts(m.state[at:])
	}
}

// fromWord undoes word for a closed domain.
func (d *domain) fromWord(w uint64) value {
	if d.raw {
		return value(w>>1) ^ -value(w&1)
	}
	return value(w)
}

// wordAt returns a word of a packed state, and where the next begins.
func wordAt(state []byte, at int) (w uint64, next int) {
	if w = uint64(state[at]); w < byteValues {
		return w, at + 1
	}
	w, n := binary.Uvarint(state[at:])
	return w, at + n
}

// readValues reads a value of each domain. Like the others below, it takes and
// returns a place in the loaded state.
func (m *Machine) readValues(at int, domains []*domain, values []value) int {
	state := m.state
	values = values[:len(domains)]
	for i, d := range domains {
		w := uint64(state[at])
		if at++; w >= byteValues {
			w, at = wordAt(state, at-1)
		}
		switch {
		case !d.Open:
			values[i] = d.fromWord(w)
		case w&1 == 0:
			values[i] = value(w >> 1)
		case w == unreadWord:
			values[i] = unread
		case w == inlineWord:
			n := len(m.objects)
			m.objects, values[i] = m.objects[:n+1], firstObject+value(n)
			at = m.readBody(at, d, &m.objects[n])
		default:
			values[i] = firstObject + value((w-sharedWord)/2)
		}
	}
	return at
}

func (m *Machine) readBody(at int, d *domain, o *object) int {
	w, first := uint64(m.state[at]), len(m.cells)
	if at++; w >= byteValues {
		w, at = wordAt(m.state, at-1)
	}
	*o = object{}
	o.span, o.settled, o.same, o.domain, o.cells = span(w>>1), w&1 != 0, unread, int32(d.Index), int32(first)
	if d.ranked && o.settled {
		w, at = wordAt(m.state, at)
		o.rank = int64(w) * rankStep
	}
	if len(d.links) == 0 {
		return at
	}
	m.cells = m.cells[:first+len(d.links)]
	return m.readValues(at, d.links, m.cells[first:])
}

func (m *Machine) readTable(at int, t *table) int {
	var filled uint64
	if m.Symmetry {
		filled, at = wordAt(m.state, at)
	}
	for start, end := t.first, t.start(m.Bound); start < end; start += t.width {
		if !m.Symmetry {
			filled, at = wordAt(m.state, at)
		}
		row := m.slots[start:]
		if filled > 0 {
			filled--
			at = m.readValues(at, t.domains, row)
			continue
		}
		copy(row, t.blank)
	}
	return at
}

// State returns the bytes of the loaded state.
func (m *Machine) State() []byte { return m.state }
