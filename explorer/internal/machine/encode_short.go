package machine

// Rows of a few small words are spelt, labelled and sorted as integers.

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"dabx/symmetry"
)

const (
	shortRow    = 6 // words, without the table's number
	vertexMarks = symmetry.ShortVertex * 0x0101010101010101
	// Up to this many shared objects have words of one byte.
	fewShared = (byteValues - sharedWord) / 2
)

// hasShortRows reports whether rows are likely to be short, and hold only objects
// whose body is one word.
func (p *Program) hasShortRows() bool {
	long := func(d *domain) bool {
		return d.raw || d.ranked || len(d.links) > 0 || d.Open && d.count > 6 || d.Index >= byteValues
	}
	return p.Symmetry && !p.constrained && len(p.tables) < byteValues && p.Bound < byteValues &&
		!slices.ContainsFunc(p.tables, func(t *table) bool {
			size := 0
			for _, d := range t.domains {
				size += 1 + int(count(d.Open))
			}
			return size > shortRow || slices.ContainsFunc(t.domains, long)
		})
}

// shortWork is the scratch space of this file.
type shortWork struct {
	shorts    []symmetry.Short
	spellings []spelling // by object
	// leaves holds the domain and body of each vertex, and sorted the same by label.
	leaves, sorted [symmetry.ShortVertex]uint16
	changes        [symmetry.ShortVertex]byte // by vertex, the bits in which its word differs from it
	keys           []uint64
}

// A spelling is the one or two bytes that stand for an object in a row.
type spelling struct{ bytes, bits uint16 }

// spellObjects fills in spellings and leaves, and returns the number of vertices.
func (m *Machine) spellObjects() (vertices int) {
	e, objects := &m.encoder, m.objects
	if len(e.spellings) < len(objects) {
		e.spellings = make([]spelling, len(objects)+cacheLine)
	}
	spellings, names, refs := e.spellings[:len(objects)], e.names[:len(objects)], e.refs[:len(objects)]
	for _, i := range e.held {
		o := &objects[i]
		body := uint16(o.span)<<1 | uint16(count(m.distinct(o)))
		switch {
		case refs[i] == 1:
			spellings[i] = spelling{inlineWord<<8 | body, 16}
		case names[i] != 0:
			spellings[i] = spelling{uint16(names[i]), 8}
		default:
			spellings[i] = spelling{symmetry.ShortVertex + uint16(vertices), 8}
			e.leaves[vertices&(symmetry.ShortVertex-1)] = uint16(o.domain)<<8 | body
			vertices++
		}
	}
	return vertices
}

// spellRows appends the rows of a table that are not blank, and reports whether their
// plain values are small.
func (m *Machine) spellRows(number int) bool {
	e, t := &m.encoder, m.tables[number]
	if len(t.domains) == 0 {
		return true
	}
	// A blank row has no object, and so is the only one that is spelt as it is.
	head, blank, all := uint64(1<<8|number), uint64(0), uint64(0)
	if t.blank != nil {
		blank = head
		for column, v := range t.blank {
			w := t.domains[column].word(v)
			blank, all = blank<<8|w, all|w
		}
	}
	s, column := head, 0
	for _, v := range m.next[t.first:t.start(m.Bound)] {
		if v.vague() {
			x := e.spellings[v-firstObject]
			s = s<<(x.bits&63) | uint64(x.bytes)
		} else {
			w := t.domains[column].word(v)
			s, all = s<<8|w, all|w
		}
		if column++; column == t.width {
			if s != blank {
				e.shorts = append(e.shorts, symmetry.Short(s))
			}
			s, column = head, 0
		}
	}
	return all < byteValues
}

// assembleShort does what putRows, putBodies, label and assemble do, and reports
// whether it could.
func (m *Machine) assembleShort(head int) bool {
	e := &m.encoder
	vertices := m.spellObjects()
	if e.rooted+vertices > fewShared {
		return false
	}
	e.shorts, e.ends = e.shorts[:0], e.ends[:0]
	for number := range m.tables {
		if !m.spellRows(number) {
			return false
		}
		e.ends = append(e.ends, len(e.shorts))
	}
	e.changes[0], e.sorted[0] = symmetry.ShortVertex^byte(sharedWord+2*e.rooted), e.leaves[0]
	if vertices > 1 {
		for i, leaf := range e.leaves[:vertices] {
			if m.describes(m.domains[leaf>>8]) {
				e.shorts = append(e.shorts, symmetry.Short(1<<24|(symmetry.ShortVertex+i)<<16|int(leaf)))
			}
		}
		for i, label := range e.labeller.LabelShort(vertices, e.shorts) {
			e.changes[i], e.sorted[label] = byte((symmetry.ShortVertex+i)^(sharedWord+2*(e.rooted+int(label)))), e.leaves[i]
		}
	}
	out := e.out[:0]
	if m.open {
		out = append(out, byte(e.rooted+vertices))
	}
	if head > 0 {
		out = e.write(out, extent{0, head})
	}
	first := 0
	for _, end := range e.ends {
		out = e.writeShort(append(out, byte(end-first)), e.shorts[first:end])
		first = end
	}
	if len(e.bodies) > 0 {
		out = e.write(out, e.bodies...)
	}
	for _, leaf := range e.sorted[:vertices] {
		out = binary.BigEndian.AppendUint16(out, leaf)
	}
	e.out = out
	return true
}

// writeShort sorts rows by keys that have their bytes from the top down, and their
// length at the bottom.
func (e *encoder) writeShort(out []byte, rows []symmetry.Short) []byte {
	if cap(e.keys) < len(rows) {
		e.keys = make([]uint64, len(rows)+cacheLine/8)
	}
	keys, changes := e.keys[:len(rows)], &e.changes
	for i, row := range rows {
		key := uint64(row)
		for marks := key & vertexMarks; marks != 0; marks &= marks - 1 {
			shift := bits.TrailingZeros64(marks) & 56
			key ^= uint64(changes[key>>shift%symmetry.ShortVertex]) << shift
		}
		size := bits.Len64(key)/8 - 1
		key = key<<((64-8*size)&63) | uint64(size)
		// Labels defeat branch prediction, so insertion never stops early.
		for j, other := range keys[:i] {
			keys[j], key = min(key, other), max(key, other)
		}
		keys[i] = key
	}
	n := len(out)
	out = slices.Grow(out, 8*len(keys))
	for _, key := range keys {
		binary.BigEndian.PutUint64(out[n:n+8], key)
		n += int(byte(key))
	}
	return out[:n]
}
