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
		if m.describes(m.domains[tuple[1]]) {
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

// describes reports whether bodies can tell a domain's objects apart. Where they all
// look alike, their columns say it all.
func (m *Machine) describes(d *domain) bool {
	return m.Decide == WhenTested || d.count > 2 || d.ranked || len(d.links) > 0
}

// final returns a literal as it is, and the word of a vertex.
func final(w word, numbers []word) word {
	if w >= symmetry.Vertex(0) {
		return numbers[w-symmetry.Vertex(0)]
	}
	return w
}

// assemble writes the words, of which so many come before the first row or body.
func (m *Machine) assemble(head int) {
	e := &m.encoder
	out := e.out[:0]
	if m.open {
		out = binary.AppendUvarint(out, uint64(len(e.shared)))
	}
	e.out = e.write(m.writeRows(e.write(out, extent{0, head})), e.bodies...)
}

func (m *Machine) writeRows(out []byte) []byte {
	e, first := &m.encoder, 0
	for _, end := range e.ends {
		rows := e.rows[first:end]
		if first = end; m.Symmetry {
			if out = binary.AppendUvarint(out, uint64(len(rows))); len(rows) > 0 {
				e.sort(rows)
				out = e.write(out, rows...)
			}
			continue
		}
		for _, row := range rows {
			out = e.write(append(out, byte(min(1, row.to-row.from))), row)
		}
	}
	return out
}

// write appends some extents of the words as varints.
func (e *encoder) write(out []byte, extents ...extent) []byte {
	n, words := len(out), e.words
	out = slices.Grow(out, binary.MaxVarintLen64*len(words))
	out = out[:cap(out)]
	for _, x := range extents {
		for _, w := range words[x.from:x.to] {
			if w >= byteValues {
				for w = final(w, e.numbers); w >= byteValues; w >>= 7 {
					out[n] = byte(w) | byteValues
					n++
				}
			}
			out[n] = byte(w)
			n++
		}
	}
	return out[:n]
}

// Up to fewRows are sorted by insertion.
const fewRows = 16

func (e *encoder) sort(rows []extent) {
	if len(rows) > fewRows {
		slices.SortFunc(rows, e.compare)
	}
	for i := 1; i < len(rows); i++ {
		for j := i; j > 0 && e.compare(rows[j-1], rows[j]) > 0; j-- {
			rows[j-1], rows[j] = rows[j], rows[j-1]
		}
	}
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
