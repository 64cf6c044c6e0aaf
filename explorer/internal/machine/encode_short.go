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
		return d.ranked || len(d.links) > 0 || d.Open && d.count > 6 || d.Index >= byteValues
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
	shorts []symmetry.Short
	// leaves holds the domain and body of each vertex, and sorted the same by label.
	leaves, sorted [fewShared]uint16
	bytes          [symmetry.ShortVertex]byte // by vertex, its word
	keys           []uint64
}

// spellShortRows fills in shorts, ends and leaves. It returns the number of vertices,
// and whether all words are small.
func (m *Machine) spellShortRows() (vertices int, ok bool) {
	e := &m.encoder
	shorts, names := e.shorts[:0], e.names
	e.ends = e.ends[:0]
	var all word
	for number, t := range m.tables {
		domains := t.domains
		for start, end := t.first, t.start(m.Bound); start < end; start += t.width {
			row := m.next[start:][:len(domains)]
			if t.blank != nil && slices.Equal(row, t.blank) {
				continue
			}
			s := word(1<<8 | number)
			for column, v := range row {
				if !v.vague() {
					w := word(domains[column].word(v))
					s, all = s<<8|w, all|w
					continue
				}
				i := v - firstObject
				if names[i] == 0 {
					o := &m.objects[i]
					body := word(o.span)<<1 | word(count(m.distinct(o)))
					if e.refs[i] == 1 {
						s = s<<16 | inlineWord<<8 | body
						continue
					}
					if e.rooted+vertices >= fewShared {
						return 0, false
					}
					names[i], e.leaves[vertices] = word(symmetry.ShortVertex+vertices), uint16(o.domain)<<8|uint16(body)
					vertices++
				}
				s = s<<8 | names[i]
			}
			shorts = append(shorts, symmetry.Short(s))
		}
		e.ends = append(e.ends, len(shorts))
	}
	e.shorts = shorts
	return vertices, all < byteValues && e.rooted <= fewShared
}

// assembleShort does what putRows, putBodies, label and assemble do, and reports
// whether it could.
func (m *Machine) assembleShort(head int) bool {
	e := &m.encoder
	vertices, ok := m.spellShortRows()
	if !ok {
		clear(e.names)
		for n, v := range e.shared {
			e.names[v-firstObject] = word(sharedWord + 2*n)
		}
		return false
	}
	e.bytes[0], e.sorted[0] = byte(sharedWord+2*e.rooted), e.leaves[0]
	if vertices > 1 {
		for i, leaf := range e.leaves[:vertices] {
			if m.describes(m.domains[leaf>>8]) {
				e.shorts = append(e.shorts, symmetry.Short(1<<24|(symmetry.ShortVertex+i)<<16|int(leaf)))
			}
		}
		for i, label := range e.labeller.LabelShort(vertices, e.shorts) {
			e.bytes[i], e.sorted[label] = byte(sharedWord+2*(e.rooted+int(label))), e.leaves[i]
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
	keys := e.keys[:len(rows)]
	for i, row := range rows {
		key := uint64(row)
		for marks := key & vertexMarks; marks != 0; marks &= marks - 1 {
			shift := bits.TrailingZeros64(marks) & 56
			b := byte(key >> shift)
			key ^= uint64(b^e.bytes[b%symmetry.ShortVertex]) << shift
		}
		size := bits.Len64(key)/8 - 1
		key = key<<((64-8*size)&63) | uint64(size)
		// Labels defeat branch prediction, so insertion never stops early.
		for j, other := range keys[:i] {
			keys[j], key = min(key, other), max(key, other)
		}
		keys[i] = key
	}
	for _, key := range keys {
		end := len(out) + int(byte(key))
		out = binary.BigEndian.AppendUint64(out, key)[:end]
	}
	return out
}
