package machine

import (
	"encoding/binary"
	"slices"
)

// loading is what unpacking notes of the loaded state.
type loading struct {
	// glanced is how many of its bytes have been read, unless it is whole.
	glanced     int
	whole       bool
	loadedCells int
}

// Load makes a packed state the one that the machine works on. The bytes must
// stay as they are until the next Load.
func (m *Machine) Load(state []byte) {
	m.Glance(state)
	m.Unpack()
}

// Glance is Load for a caller of Expand and Entered alone. It reads only the variables
// that hold no objects, since those often show that there is nothing to do.
func (m *Machine) Glance(state []byte) {
	m.state, m.whole, m.glanced = state, false, 0
	switch {
	case m.tabledState():
	case m.FirstEncoding:
		m.Unpack()
	default:
		m.readClosed()
	}
}

func (m *Machine) readClosed() {
	state, at := m.state, 0
	if m.open {
		var shared uint64
		shared, at = wordAt(state, 0)
		m.shared = int(shared)
	}
	slots := m.slots[:m.closedVars]
	for slot, d := range m.varSlots[:len(slots)] {
		if w := state[at]; w < byteValues {
			slots[slot] = d.values[w]
			at++
		} else {
			slots[slot], at = d.longValue(state, at)
		}
	}
	m.glanced, m.whole, m.loaded = at, m.flat, m.shared
}

// Unpack reads what Glance left.
func (m *Machine) Unpack() {
	if !m.whole {
		m.readRest()
	}
}

func (m *Machine) readRest() {
	if m.glanced == 0 {
		if m.readClosed(); m.whole {
			return
		}
	}
	// Each object and cell takes a byte or more, so neither list moves while it is read.
	state, vars := m.state, len(m.varSlots)
	m.objects, m.cells = slices.Grow(m.objects[:0], len(state))[:len(state)], slices.Grow(m.cells[:0], len(state))[:len(state)]
	m.loadedCells = len(m.fixedCells)
	at := m.readValues(m.glanced, m.varSlots[m.closedVars:], m.slots[m.closedVars:])
	if len(m.fixedCells) > 0 {
		at = m.readValues(at, m.fixedCells, m.cells)
	}
	copy(m.slots[vars:], m.blanks[vars:])
	for _, t := range m.tables {
		at = m.readTable(at, t)
	}
	for i := range m.shared {
		var domain uint64
		domain, at = wordAt(state, at)
		at = m.readBody(at, m.domains[domain], &m.objects[i])
	}
	if m.objects, m.cells, m.whole = m.objects[:m.loaded], m.cells[:m.loadedCells], true; m.constrained {
		m.loadFacts(state[at:])
	}
}

// byteTable holds the value for each word of one byte.
type byteTable [byteValues]value

// inline stands in a byteTable for the object whose body follows.
const inline = -maxRaw - 1

var closedBytes, rawBytes, openBytes = newByteTable(domain{}), newByteTable(domain{raw: true}), newByteTable(domain{Open: true})

func newByteTable(d domain) *byteTable {
	var table byteTable
	for w := range table {
		table[w] = d.fromWord(uint64(w))
	}
	return &table
}

func (d *domain) byteTable() *byteTable {
	switch {
	case d.Open:
		return openBytes
	case d.raw:
		return rawBytes
	default:
		return closedBytes
	}
}

// fromWord undoes word, and reads the words that stand for objects.
func (d *domain) fromWord(w uint64) value {
	switch {
	case d.raw:
		return value(w>>1) ^ -value(w&1)
	case !d.Open:
		return value(w)
	case w&1 == 0:
		return value(w >> 1)
	case w == unreadWord:
		return unread
	case w == inlineWord:
		return inline
	default:
		return firstObject + value((w-sharedWord)/2)
	}
}

func (d *domain) longValue(state []byte, at int) (_ value, next int) {
	w, n := binary.Uvarint(state[at:])
	return d.fromWord(w), at + n
}

// wordAt returns a word of a packed state, and where the next begins.
func wordAt(state []byte, at int) (w uint64, next int) {
	for shift := 0; ; shift += 7 {
		b := state[at]
		if w, at = w|uint64(b%byteValues)<<(shift&63), at+1; b < byteValues {
			return w, at
		}
	}
}

// readValues reads a value of each domain. Like the others below, it takes and
// returns a place in the loaded state.
func (m *Machine) readValues(at int, domains []*domain, values []value) int {
	state := m.state
	values = values[:len(domains)]
	for i, d := range domains {
		w := state[at]
		if w >= byteValues {
			values[i], at = d.longValue(state, at)
			continue
		}
		v := d.values[w]
		if at++; v == inline {
			n := m.loaded
			m.loaded++
			v, at = firstObject+value(n), m.readBody(at, d, &m.objects[n])
		}
		values[i] = v
	}
	return at
}

func (m *Machine) readBody(at int, d *domain, o *object) int {
	w, at := wordAt(m.state, at)
	first := m.loadedCells
	*o = object{}
	o.span, o.settled, o.same, o.domain, o.cells = span(w>>1), w&1 != 0, unread, d.index, int32(first)
	if d.ranked && w&1 != 0 {
		w, at = wordAt(m.state, at)
		o.rank = int64(w) * rankStep
	}
	if len(d.links) == 0 {
		return at
	}
	o.linked, m.loadedCells = true, first+len(d.links)
	return m.readValues(at, d.links, m.cells[first:])
}

// readTable reads the rows that are not blank.
func (m *Machine) readTable(at int, t *table) int {
	var filled uint64
	if m.Symmetry {
		if filled, at = wordAt(m.state, at); filled == 0 {
			return at
		}
		return m.readValues(at, t.slotDomains[:int(filled)*t.width], m.slots[t.first:])
	}
	for start := t.first; start < t.end; start += t.width {
		if filled, at = wordAt(m.state, at); filled > 0 {
			at = m.readValues(at, t.domains, m.slots[start:])
		}
	}
	return at
}

// State returns the bytes of the loaded state.
func (m *Machine) State() []byte { return m.state }
