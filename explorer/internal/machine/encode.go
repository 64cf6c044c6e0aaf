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
//	the facts, if the program is constrained
//
// An object's body is its span and settled flag, its rank if it has one, then its
// cells. In a closed domain a value's word is its code. In an open one it is twice the code, or
// one of the words below.
const (
	unreadWord = 1
	inlineWord = 3 // the body of an object that nothing else refers to follows
	sharedWord = 5 // plus twice the number of a shared object
)

// Encoding is the version of the packed states and of the abstraction behind
// them. A stored search is only meaningful under the one that wrote it.
// Encoding 1 has the same words, but the variables in the system's order, and the rows and
// objects always in the labeller's.
const Encoding = 2

// A word is a literal, or a vertex: a shared object that awaits its number.
type word = symmetry.Word

type extent struct{ from, to int }

// An encoder spells out the next state in words, has the vertices labelled, and
// then writes the words as bytes.
type encoder struct {
	out []byte
	// Each row and body in words follows a word that makes it a tuple to label.
	words []word
	// refs and names are by object, settled by domain. A shared object has a name
	// once it is met.
	refs, settled []int32
	names         []word
	// held lists the objects that the state refers to, and ranked those of them
	// that are settled in a ranked domain.
	held, ranked []int32
	// shared lists the shared objects as they are met. The first rooted are
	// reached from variables, so their order is canonical already.
	shared []value
	rooted int
	bodies []extent
	rows   []extent
	ends   []int // where each table's rows end

	labeller symmetry.Labeller
	numbers  []word // by vertex, its final word
	met      []value
	order    []extent

	casework
	memo memo
}

func zigzag(v value) uint64 { return uint64(v<<1) ^ uint64(v>>63) }

func (d *domain) word(v value) uint64 {
	if d.raw {
		return zigzag(v)
	}
	return uint64(v) << count(d.Open)
}

func count(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// encode packs the next state. It drops the objects that nothing refers to,
// since the catalog has others like them.
func (m *Machine) encode() ([]byte, bool) {
	e := &m.encoder
	if m.agenda.crowd != nil {
		m.orderCases()
	}
	if m.flat {
		e.out = m.appendClosed(e.out[:0])
		return e.out, true
	}
	if m.patch() {
		return e.out, true
	}
	if m.agenda.quick {
		if state, ok := m.pack(); ok {
			return state, state != nil
		}
	}
	if !m.countReferences() {
		m.giveUp(Capped)
		return nil, false
	}
	e.shared, e.bodies, e.rooted = e.shared[:0], e.bodies[:0], len(m.objects)
	words := m.putValues(e.words[:0], m.varSlots, m.next)
	words = m.putCells(words, m.fixedCells, m.cells)
	head := len(words)
	if m.Symmetry {
		words = m.putBodies(words)
		e.rooted = len(e.shared)
	}
	e.words = m.putBodies(m.putRows(words, m.next))
	m.label()
	if m.assemble(head); m.constrained {
		e.out = m.appendFacts(e.out, e.shared)
	}
	return e.out, true
}

// patch packs a next state that differs from the loaded one only in variables that hold
// no objects, as most moves of tokens leave it. It reports whether this is one.
func (m *Machine) patch() bool {
	e, closed := &m.encoder, m.closedVars
	if closed == 0 || m.loaded < 0 || m.constrained || m.further || !slices.Equal(m.slots[closed:], m.next[closed:]) {
		return false
	}
	for i := range m.objectTrail {
		c := &m.objectTrail[i]
		if o := &m.objects[c.index]; c.index < m.loaded && (o.span != c.old.span || o.same != c.old.same || o.settled != c.old.settled) {
			return false
		}
	}
	for _, c := range m.cellTrail {
		if c.index < m.loadedCells {
			return false
		}
	}
	out := e.out[:0]
	if m.open {
		out = binary.AppendUvarint(out, uint64(m.shared))
	}
	e.out = append(m.appendClosed(out), m.state[m.glanced:]...)
	return true
}

// appendClosed appends the variables of the next state that come first and hold no objects.
func (m *Machine) appendClosed(out []byte) []byte {
	for slot, d := range m.varSlots[:m.closedVars] {
		out = binary.AppendUvarint(out, d.word(m.next[slot]))
	}
	return out
}

// countReferences replaces each value of the next state by what it turned out
// to be. It reports whether the chains of cyclic foreign keys are short enough.
func (m *Machine) countReferences() bool {
	e, objects := &m.encoder, m.objects
	if cap(e.refs) <= len(objects) || cap(e.names) <= len(objects) {
		room := 2*len(objects) + cacheLine/4
		e.refs, e.names, e.held = make([]int32, room), make([]word, room), make([]int32, room)
	}
	e.refs, e.names = e.refs[:len(objects)], e.names[:len(objects)]
	clear(e.refs)
	clear(e.names)
	refs, held := e.refs, e.held[:len(objects)+1]
	n := hold(m.next, objects, refs, held)
	direct, chain := n, int32(0)
	cells := m.cells[:len(m.fixedCells)]
	for next := int32(0); len(m.cells) > 0; next++ {
		for _, v := range cells {
			if v = m.find(v); v.vague() && v != unread {
				i := int32(v - firstObject)
				held[n] = i
				n += count(refs[i] == 0)
				refs[i]++
			}
		}
		if next == n {
			break
		}
		o := &objects[held[next]]
		cells, chain = m.cellsOf(o), chain+count(m.domains[o.domain].Cyclic && len(m.domains[o.domain].links) > 0 && next >= direct)
	}
	m.countSettled(held[:n])
	return int(chain) <= m.longestChain()
}

// hold resolves some slots and counts their references. It lists the objects that it
// meets in held, and returns their number.
func hold(slots []value, objects []object, refs, held []int32) (n int32) {
	refs = refs[:len(objects)]
	for slot, v := range slots {
		for v.vague() {
			i := v - firstObject
			if v = objects[i].same; v != unread {
				slots[slot] = v
				continue
			}
			held[n] = int32(i)
			n += count(refs[i] == 0)
			refs[i]++
			break
		}
	}
	return n
}

// countSettled counts the settled objects of each domain among those held, and lists the ranked ones.
func (m *Machine) countSettled(held []int32) {
	e := &m.encoder
	e.settled = zeros(e.settled, len(m.domains))
	objects, settled, ranked := m.objects, e.settled, e.ranked[:0]
	for _, i := range held {
		o := &objects[i]
		if settled[o.domain] += count(o.settled); m.domains[o.domain].ranked && o.settled {
			ranked = append(ranked, i)
		}
	}
	e.ranked = ranked
}

func zeros[T any](xs []T, n int) []T {
	xs = slices.Grow(xs[:0], n)[:n]
	clear(xs)
	return xs
}

func (m *Machine) cellsOf(o *object) []value {
	return m.cells[o.cells:][:len(m.domains[o.domain].links)]
}

// putValues appends a value of each domain, all of which find has returned.
func (m *Machine) putValues(words []word, domains []*domain, values []value) []word {
	names := m.encoder.names
	for i, v := range values[:len(domains)] {
		switch {
		case !v.vague():
			words = append(words, word(domains[i].word(v)))
		case names[v-firstObject] != 0:
			words = append(words, names[v-firstObject])
		default:
			// Most objects have one reference, and a body of one word.
			if d, o := domains[i], m.object(v); m.encoder.refs[v-firstObject] == 1 && !o.tied && !d.ranked && len(d.links) == 0 {
				words = append(words, inlineWord, word(o.span)<<1|word(count(m.distinct(o))))
			} else {
				words = m.putObject(words, d, v)
			}
		}
	}
	return words
}

// putObject appends an object that has no name yet.
func (m *Machine) putObject(words []word, d *domain, v value) []word {
	e, o := &m.encoder, m.object(v)
	if e.refs[v-firstObject] == 1 && !o.tied {
		return m.putBody(append(words, inlineWord), d, o)
	}
	n := len(e.shared)
	name := word(sharedWord + 2*n)
	if n >= e.rooted {
		name = symmetry.Vertex(n - e.rooted)
	}
	e.shared, e.names[v-firstObject] = append(e.shared, v), name
	return append(words, name)
}

func (m *Machine) putCells(words []word, domains []*domain, cells []value) []word {
	for i, v := range cells[:len(domains)] {
		d := domains[i]
		switch v = m.find(v); {
		case !v.vague():
			words = append(words, word(d.word(v)))
		case v == unread:
			words = append(words, unreadWord)
		case m.encoder.names[v-firstObject] != 0:
			words = append(words, m.encoder.names[v-firstObject])
		case m.asIfUnread(d, v):
			words = append(words, unreadWord)
		default:
			words = m.putObject(words, d, v)
		}
	}
	return words
}

// asIfUnread reports whether nothing is known of a cell's value.
func (m *Machine) asIfUnread(d *domain, v value) bool {
	if !v.vague() || v == unread {
		return v == unread
	}
	o := m.object(v)
	if m.Decide == WithRows || m.encoder.refs[v-firstObject] > 1 || o.tied || m.distinct(o) || o.span != d.unreadSpans[count(m.further)] {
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

func (m *Machine) putBody(words []word, d *domain, o *object) []word {
	distinct := m.distinct(o)
	words = append(words, word(o.span)<<1|word(count(distinct)))
	if d.ranked && distinct {
		words = append(words, m.rank(o))
	}
	if len(d.links) > 0 {
		words = m.putCells(words, d.links, m.cells[o.cells:])
	}
	return words
}

// rank returns how many of an object's peers in the next state rank below it.
func (m *Machine) rank(o *object) (below word) {
	objects := m.objects
	for _, i := range m.encoder.ranked {
		p := &objects[i]
		below += word(count(p.domain == o.domain) & count(p.span == o.span) & count(p.rank < o.rank))
	}
	return below
}

func (m *Machine) putBodies(words []word) []word {
	e := &m.encoder
	for n := len(e.bodies); n < len(e.shared); n++ {
		v, from := e.shared[n], len(words)+1
		o := m.object(v)
		words = m.putBody(append(words, e.names[v-firstObject], word(o.domain)), m.domains[o.domain], o)
		e.bodies = append(e.bodies, extent{from, len(words)})
	}
	return words
}

// putRows gives a blank row no words, and with symmetry no extent either.
func (m *Machine) putRows(words []word, slots []value) []word {
	e := &m.encoder
	rows := e.rows[:0]
	e.ends = e.ends[:0]
	for number, t := range m.tables {
		for start, end := t.first, t.start(m.Bound); start < end; start += t.width {
			row, from := slots[start:start+len(t.domains)], len(words)+1
			if t.blank == nil || !slices.Equal(row, t.blank) {
				words = m.putValues(append(words, word(number)), t.domains, row)
				rows = append(rows, extent{from, len(words)})
			} else if !m.Symmetry {
				rows = append(rows, extent{})
			}
		}
		e.ends = append(e.ends, len(rows))
	}
	e.rows = rows
	return words
}
