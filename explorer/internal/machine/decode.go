package machine

import (
	"encoding/binary"
	"slices"
)

// Load makes a packed state the one that the machine works on. The bytes must
// stay as they are until the next Load.
func (m *Machine) Load(state []byte) {
	m.state = state
	if m.flat && len(state) == len(m.slots) {
		for slot, d := range m.varSlots {
			m.slots[slot] = d.fromWord(uint64(state[slot]))
		}
		return
	}
	r := decoder{m, state}
	shared := 0
	if m.open {
		shared = int(r.word())
	}
	m.objects = slices.Grow(m.objects[:0], shared)[:shared]
	m.cells = slices.Grow(m.cells[:0], len(m.fixedCells))[:len(m.fixedCells)]
	for slot, d := range m.varSlots {
		m.slots[slot] = r.value(d)
	}
	for cell, d := range m.fixedCells {
		v := r.value(d)
		m.cells[cell] = v
	}
	for _, t := range m.tables {
		r.table(t)
	}
	for i := range shared {
		r.body(m.domains[r.word()], i)
	}
	if m.loaded, m.shared = len(m.objects), shared; m.constrained {
		m.loadFacts(r.rest)
	}
}

// fromWord undoes word for a closed domain.
func (d *domain) fromWord(w uint64) value {
	if d.raw {
		return value(w>>1) ^ -value(w&1)
	}
	return value(w)
}

type decoder struct {
	m    *Machine
	rest []byte
}

func (r *decoder) word() uint64 {
	w, n := uint64(r.rest[0]), 1
	if w >= 0x80 {
		w, n = binary.Uvarint(r.rest)
	}
	r.rest = r.rest[n:]
	return w
}

func (r *decoder) value(d *domain) value {
	switch w := r.word(); {
	case !d.Open:
		return d.fromWord(w)
	case w&1 == 0:
		return d.fromWord(w >> 1)
	case w == unreadWord:
		return unread
	case w == inlineWord:
		i := len(r.m.objects)
		r.m.objects = append(r.m.objects, object{})
		r.body(d, i)
		return firstObject + value(i)
	default:
		return firstObject + value((w-sharedWord)/2)
	}
}

func (r *decoder) body(d *domain, index int) {
	w := r.word()
	o := r.m.newObject(d, span(w>>1))
	if o.settled = w&1 != 0; o.settled && d.ranked {
		o.rank = int64(r.word()) * rankStep
	}
	r.m.objects[index] = o
	for i, to := range d.links {
		v := r.value(to) // may move the cells
		r.m.cells[int(o.cells)+i] = v
	}
}

func (r *decoder) table(t *table) {
	m, filled := r.m, 0
	if m.Symmetry {
		filled = int(r.word())
	}
	for i := range m.Bound {
		row := m.slots[t.start(i):]
		if m.Symmetry && i >= filled || !m.Symmetry && r.word() == 0 {
			copy(row, t.blank)
			continue
		}
		for column, d := range t.domains {
			row[column] = r.value(d)
		}
	}
}

// State returns the bytes of the loaded state.
func (m *Machine) State() []byte { return m.state }
