package machine

import (
	"encoding/binary"
	"slices"

	"dabx/symmetry"
)

// A packed state is a sequence of varint words:
//
//	the number of shared objects, if the program is open
//	the variables, and the cells of named rows
//	each table: the number of rows that are not blank, then those rows in order;
//	    without symmetry, each row after a flag that says it is not blank
//	each shared object: its domain and its body
//
// An object's body is its span and settled flag, its rank if it has one, then its
// cells. In a closed domain a value's word is its code. In an open one it is twice the code, or
// one of the words below.
const (
	unreadWord = 1
	inlineWord = 3 // the body of an object that nothing else refers to follows
	sharedWord = 5 // plus twice the number of a shared object
	// vertexWord marks a reference to a shared object that awaits its number.
	vertexWord = 1 << 63
)

// Encoding is the version of the packed states and of the abstraction behind
// them. A stored search is only meaningful under the one that wrote it.
const Encoding = 1

type extent struct{ from, to int }

type encoder struct {
	out   []byte
	words []uint64
	// refs and number are by object, settled by domain.
	refs, number, settled []int32
	// shared lists the shared objects as they are met. The first rooted are
	// reached from variables, so their order is canonical already.
	shared []value
	rooted int
	bodies []extent
	rows   []extent
	ends   []int // where each table's rows end
	chain  int

	labeller symmetry.Labeller
	tuple    []symmetry.Word
	order    []extent
	met      []value
}

func zigzag(v value) uint64 { return uint64(v<<1) ^ uint64(v>>63) }

func (d *domain) word(v value) uint64 {
	w := uint64(v)
	if d.raw {
		w = zigzag(v)
	}
	if d.Open {
		w <<= 1
	}
	return w
}

// encode packs the next state. It drops the objects that nothing refers to,
// since the catalog has others like them.
func (m *Machine) encode() ([]byte, bool) {
	e := &m.encoder
	if m.flat {
		e.out = e.out[:0]
		for slot, d := range m.varSlots {
			e.out = binary.AppendUvarint(e.out, d.word(m.next[slot]))
		}
		return e.out, true
	}
	if !m.countReferences() {
		m.giveUp(Capped)
		return nil, false
	}
	e.words, e.shared, e.bodies, e.rooted = e.words[:0], e.shared[:0], e.bodies[:0], len(m.objects)
	for slot, d := range m.varSlots {
		m.put(d, m.next[slot])
	}
	for cell, d := range m.fixedCells {
		m.putCell(d, m.cells[cell])
	}
	head := extent{0, len(e.words)}
	if m.Symmetry {
		m.putBodies()
		e.rooted = len(e.shared)
	}
	m.putRows()
	m.putBodies()
	if len(e.shared) > e.rooted {
		m.label()
	}
	if m.assemble(head); m.constrained {
		e.out = m.appendFacts(e.out, e.shared)
	}
	return e.out, true
}

// countReferences replaces each value of the next state by what it turned out
// to be. It reports whether the chains of cyclic foreign keys are short enough.
func (m *Machine) countReferences() bool {
	e := &m.encoder
	e.refs, e.number = zeros(e.refs, len(m.objects)), zeros(e.number, len(m.objects))
	e.settled, e.chain = zeros(e.settled, len(m.domains)), 0
	held := e.shared[:0]
	for slot, v := range m.next {
		if !v.vague() {
			continue
		}
		if m.next[slot] = m.find(v); m.refer(m.next[slot]) && len(m.cells) > 0 {
			held = append(held, m.next[slot])
		}
	}
	for _, v := range held {
		m.referToCells(v)
	}
	for _, v := range m.cells[:len(m.fixedCells)] {
		m.referFromCell(v)
	}
	e.shared = held
	if m.Decide == WithRows {
		return e.chain <= maxChainWithRows
	}
	return e.chain <= maxChain
}

func zeros(xs []int32, n int) []int32 {
	xs = slices.Grow(xs[:0], n)[:n]
	clear(xs)
	return xs
}

// refer counts a reference, and reports whether it is the first to an object.
func (m *Machine) refer(v value) bool {
	if !v.vague() || v == unread {
		return false
	}
	e := &m.encoder
	if e.refs[v-firstObject]++; e.refs[v-firstObject] > 1 {
		return false
	}
	if o := m.object(v); o.settled {
		e.settled[o.domain]++
	}
	return true
}

func (m *Machine) referToCells(v value) {
	for _, cell := range m.cellsOf(m.object(v)) {
		m.referFromCell(cell)
	}
}

func (m *Machine) referFromCell(v value) {
	if v = m.find(v); m.refer(v) {
		if m.domains[m.object(v).domain].Cyclic {
			m.encoder.chain++
		}
		m.referToCells(v)
	}
}

func (m *Machine) cellsOf(o *object) []value {
	return m.cells[o.cells:][:len(m.domains[o.domain].links)]
}

func (m *Machine) put(d *domain, v value) {
	e := &m.encoder
	if !v.vague() {
		e.words = append(e.words, d.word(v))
		return
	}
	i := v - firstObject
	if e.refs[i] == 1 && !m.object(v).tied {
		e.words = append(e.words, inlineWord)
		m.putBody(d, m.object(v))
		return
	}
	if e.number[i] == 0 {
		e.shared = append(e.shared, v)
		e.number[i] = int32(len(e.shared))
	}
	if n := int(e.number[i]) - 1; n < e.rooted {
		e.words = append(e.words, sharedWord+2*uint64(n))
	} else {
		e.words = append(e.words, vertexWord|uint64(n-e.rooted))
	}
}

func (m *Machine) putCell(d *domain, v value) {
	if v = m.find(v); m.asIfUnread(d, v) {
		m.encoder.words = append(m.encoder.words, unreadWord)
	} else {
		m.put(d, v)
	}
}

// asIfUnread reports whether nothing is known of a cell's value.
func (m *Machine) asIfUnread(d *domain, v value) bool {
	if !v.vague() || v == unread {
		return v == unread
	}
	o := m.object(v)
	if m.Decide == WithRows || m.encoder.refs[v-firstObject] > 1 || o.tied || m.distinct(o) || o.span != d.unread(m.further) {
		return false
	}
	for i, cell := range m.cellsOf(o) {
		if !m.asIfUnread(d.links[i], m.find(cell)) {
			return false
		}
	}
	return true
}

// distinct reports whether an object must stay settled. A lone one need not.
func (m *Machine) distinct(o *object) bool {
	return o.settled && (m.Decide != WhenTested || m.encoder.settled[o.domain] > 1)
}

func (m *Machine) putBody(d *domain, o *object) {
	w := uint64(o.span) << 1
	if m.distinct(o) {
		w |= 1
	}
	m.encoder.words = append(m.encoder.words, w)
	if d.ranked && m.distinct(o) {
		m.encoder.words = append(m.encoder.words, m.place(o))
	}
	for i, to := range d.links {
		m.putCell(to, m.cells[int(o.cells)+i])
	}
}

func (m *Machine) putBodies() {
	e := &m.encoder
	for len(e.bodies) < len(e.shared) {
		o, from := m.object(e.shared[len(e.bodies)]), len(e.words)
		e.words = append(e.words, uint64(o.domain))
		m.putBody(m.domains[o.domain], o)
		e.bodies = append(e.bodies, extent{from, len(e.words)})
	}
}

// putRows gives a blank row no words, and with symmetry no extent either.
func (m *Machine) putRows() {
	e := &m.encoder
	e.rows, e.ends = e.rows[:0], e.ends[:0]
	for _, t := range m.tables {
		for i := range m.Bound {
			row, from := m.next[t.start(i):][:len(t.domains)], len(e.words)
			if t.blank == nil || !slices.Equal(row, t.blank) {
				for column, d := range t.domains {
					m.put(d, row[column])
				}
			}
			if len(e.words) > from || !m.Symmetry {
				e.rows = append(e.rows, extent{from, len(e.words)})
			}
		}
		e.ends = append(e.ends, len(e.rows))
	}
}

// label gives canonical numbers to the shared objects that only rows lead to.
func (m *Machine) label() {
	e := &m.encoder
	labels := []int32{0}
	if vertices := len(e.shared) - e.rooted; vertices > 1 {
		e.labeller.Reset(vertices)
		first := 0
		for table, end := range e.ends {
			for _, row := range e.rows[first:end] {
				e.addTuple(symmetry.Literal(uint64(table)), row)
			}
			first = end
		}
		for i, body := range e.bodies[e.rooted:] {
			// Where all objects of a domain look alike, their columns say it all.
			if d := m.domains[e.words[body.from]]; m.Decide == WhenTested || d.count > 2 || d.ranked || len(d.links) > 0 {
				e.addTuple(symmetry.Vertex(i), body)
			}
			if o := m.object(e.shared[e.rooted+i]); o.tied {
				e.labeller.Add(symmetry.Vertex(i), symmetry.Literal(uint64(o.rank)))
			}
		}
		labels = e.labeller.Labels()
	}
	for i, w := range e.words {
		if w&vertexWord != 0 {
			e.words[i] = sharedWord + 2*uint64(e.rooted+int(labels[w&^vertexWord]))
		}
	}
	e.order = append(e.order[:0], e.bodies[e.rooted:]...)
	for i, body := range e.order {
		e.bodies[e.rooted+int(labels[i])] = body
	}
	if m.constrained {
		e.met = append(e.met[:0], e.shared[e.rooted:]...)
		for i, v := range e.met {
			e.shared[e.rooted+int(labels[i])] = v
		}
	}
}

func (e *encoder) addTuple(head symmetry.Word, x extent) {
	e.tuple = append(e.tuple[:0], head)
	for _, w := range e.words[x.from:x.to] {
		if w&vertexWord != 0 {
			e.tuple = append(e.tuple, symmetry.Vertex(int(w&^vertexWord)))
		} else {
			e.tuple = append(e.tuple, symmetry.Literal(w))
		}
	}
	e.labeller.Add(e.tuple...)
}

func (m *Machine) assemble(head extent) []byte {
	e := &m.encoder
	e.out = e.out[:0]
	if m.open {
		e.out = binary.AppendUvarint(e.out, uint64(len(e.shared)))
	}
	e.write(head)
	first := 0
	for _, end := range e.ends {
		rows := e.rows[first:end]
		first = end
		if m.Symmetry {
			slices.SortFunc(rows, func(a, b extent) int { return slices.Compare(e.words[a.from:a.to], e.words[b.from:b.to]) })
			e.out = binary.AppendUvarint(e.out, uint64(len(rows)))
		}
		for _, row := range rows {
			if !m.Symmetry {
				e.out = append(e.out, byte(min(1, row.to-row.from)))
			}
			e.write(row)
		}
	}
	for _, body := range e.bodies {
		e.write(body)
	}
	return e.out
}

func (e *encoder) write(x extent) {
	out := e.out
	for _, w := range e.words[x.from:x.to] {
		out = binary.AppendUvarint(out, w)
	}
	e.out = out
}
