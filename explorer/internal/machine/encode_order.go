package machine

// The canonical order of a state's shared objects and rows, and its bytes.

import (
	"encoding/binary"
	"slices"

	"dabx/symmetry"
)

// label gives canonical numbers to the shared objects that only rows lead to.
func (m *Machine) label() {
	e := &m.encoder
	vertices := len(e.shared) - e.rooted
	e.numbers = append(e.numbers[:0], word(sharedWord+2*e.rooted))
	if vertices <= 1 {
		return
	}
	e.labeller.Reset(vertices)
	m.addTuples(e.rooted)
	labels := e.labeller.Labels()
	numbers, bodies := e.numbers[:0], e.order[:0]
	for i, label := range labels {
		numbers, bodies = append(numbers, word(sharedWord+2*(e.rooted+int(label)))), append(bodies, e.bodies[e.rooted+i])
	}
	e.numbers, e.order = numbers, bodies
	for i, label := range labels {
		e.bodies[e.rooted+int(label)] = bodies[i]
	}
	if m.constrained {
		e.met = append(e.met[:0], e.shared[e.rooted:]...)
		for i, v := range e.met {
			e.shared[e.rooted+int(labels[i])] = v
		}
	}
}

// addTuples tells the labeller of the rows, and of the shared objects from the first on.
func (m *Machine) addTuples(first int) {
	e := &m.encoder
	for _, row := range e.rows {
		e.labeller.Add(e.words[row.from-1 : row.to]...)
	}
	for i, body := range e.bodies[first:] {
		tuple := e.words[body.from-1 : body.to]
		// Where all objects of a domain look alike, their columns say it all.
		if d := m.domains[tuple[1]]; m.Decide == WhenTested || d.count > 2 || d.ranked || len(d.links) > 0 {
			e.labeller.Add(tuple...)
		}
		if !m.constrained {
			continue
		}
		if o := m.object(e.shared[first+i]); o.tied {
			e.labeller.Add(tuple[0], symmetry.Literal(uint64(o.rank)))
		}
	}
}

// final returns a literal as it is, and the number of a vertex, without a branch.
func final(w word, numbers []word) word {
	vertex := word(int64(w) >> 63)
	return w&^vertex | numbers[uint32(w&vertex)]&vertex
}

// assemble writes the words, of which so many come before the first row or body.
func (m *Machine) assemble(head int) {
	e := &m.encoder
	out := e.out[:0]
	if m.open {
		out = binary.AppendUvarint(out, uint64(len(e.shared)))
	}
	out = e.write(out, extent{0, head})
	first := 0
	for _, end := range e.ends {
		rows := e.rows[first:end]
		if first = end; m.Symmetry {
			out = e.writeSorted(binary.AppendUvarint(out, uint64(len(rows))), rows)
			continue
		}
		for _, row := range rows {
			out = e.write(append(out, byte(min(1, row.to-row.from))), row)
		}
	}
	for _, body := range e.bodies {
		out = e.write(out, body)
	}
	e.out = out
}

func (e *encoder) write(out []byte, x extent) []byte {
	numbers := e.numbers
	for _, w := range e.words[x.from:x.to] {
		for w = final(w, numbers); w >= byteValues; w >>= 7 {
			out = append(out, byte(w)|byteValues)
		}
		out = append(out, byte(w))
	}
	return out
}

// Up to fewRows are sorted by insertion.
const fewRows = 16

func (e *encoder) writeSorted(out []byte, rows []extent) []byte {
	if len(rows) > 2 && len(rows) <= fewRows && e.sortShort(rows) {
		for _, key := range e.keys {
			end := len(out) + int(byte(key))
			out = binary.BigEndian.AppendUint64(out, key)[:end]
		}
		return out
	}
	if len(rows) > fewRows {
		slices.SortFunc(rows, e.compare)
	}
	for i := 1; i < len(rows); i++ {
		for j := i; j > 0 && e.compare(rows[j-1], rows[j]) > 0; j-- {
			rows[j-1], rows[j] = rows[j], rows[j-1]
		}
	}
	for _, row := range rows {
		out = e.write(out, row)
	}
	return out
}

// compare orders two rows of a table, neither of which can be a prefix of the other.
func (e *encoder) compare(a, b extent) int {
	other := e.words[b.from:]
	for i, x := range e.words[a.from:a.to] {
		if y := other[i]; x != y {
			return 2*int(count(final(x, e.numbers) > final(y, e.numbers))) - 1
		}
	}
	return 0
}

// sortShort sorts rows of at most seven bytes as integers, into keys: each has its
// bytes from the top down, and its length at the bottom. It reports whether all
// rows are so short.
func (e *encoder) sortShort(rows []extent) bool {
	keys, numbers := slices.Grow(e.keys[:0], len(rows))[:len(rows)], e.numbers
	e.keys = keys
	for i, row := range rows {
		size := row.to - row.from
		if size > 7 {
			return false
		}
		var key, all uint64
		for _, w := range e.words[row.from:row.to] {
			w = final(w, numbers)
			key, all = key<<8|uint64(w), all|uint64(w)
		}
		if all >= byteValues {
			return false
		}
		key = key<<((64-8*size)&63) | uint64(size)
		// Labels defeat branch prediction, so insertion never stops early.
		for j, other := range keys[:i] {
			keys[j], key = min(key, other), max(key, other)
		}
		keys[i] = key
	}
	return true
}
