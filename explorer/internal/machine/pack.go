package machine

// The quick way to pack a state. It gives each value an id, puts the rows in the order
// of hashes that no renaming changes, and numbers the shared objects as it meets them.
// Whatever the order, the bytes say the whole state. So a hash can cost a state, and
// never lose one.

import "encoding/binary"

// A plain word of one byte is its own id, and object i has firstID+i. The ids of longer
// plain words follow those of the objects.
const firstID = byteValues

// A role is what a reference from some slot or cell adds to an object's degree: a hash
// of that place, above a count of 1. Where a word is twice the code, the count is also
// the shift that makes it so.
type role uint64

const countBits = 24

func newRole(d *domain, place int) role {
	return role(mix(mix(1, uint64(place)), 1))<<countBits | role(count(d.Open || d.raw))
}

// giveRoles prepares a program for pack.
func (p *Program) giveRoles() {
	places := 0
	rolesOf := func(domains []*domain) (roles []role) {
		for _, d := range domains {
			roles, places = append(roles, newRole(d, places)), places+1
		}
		return roles
	}
	p.slotRoles, p.fixedRoles = rolesOf(p.varSlots), rolesOf(p.fixedCells)
	p.blanks, p.rowEnds = make([]value, p.slots), make([]int, p.slots)
	for _, t := range p.tables {
		roles := append(rolesOf(t.domains), 0)[:t.width]
		for slot := t.first; slot < t.end; slot++ {
			column := (slot - t.first) % t.width
			p.slotRoles, p.rowEnds[slot] = append(p.slotRoles, roles[column]), slot-column+t.width
			if t.blank == nil {
				p.blanks[slot] = unread
			} else if column < len(t.blank) {
				p.blanks[slot] = t.blank[column]
			}
		}
		if len(t.blank) > 0 {
			t.blankID = int32(t.domains[0].word(t.blank[0]))
		}
	}
	for _, d := range p.domains {
		if d.linkRoles = rolesOf(d.links); len(d.columns) > 0 && d.Open {
			d.unreadSpans = [2]span{d.unread(false), d.unread(true)}
		}
	}
}

// A packer is the scratch space of pack.
type packer struct {
	slotIDs, cellIDs []int32
	// spellings and tones are by id. A spelling has the bytes that stand for a value
	// from the lowest up, and their number in the highest. It is 0 while they are not known.
	spellings, tones []uint64
	outlines         []outline // by object
	long             []uint64  // the longer plain words

	// held lists the objects that the state refers to, and named the shared ones that have been met.
	held, named []int32
	holds       int

	sorter
}

// An outline is what packing works out of an object.
type outline struct {
	degree role
	// word and rank start its body. The rank is one more than is written, or 0 for none.
	word, rank uint64
}

func (o *outline) shared() bool { return o.degree%(1<<countBits) > 1 }

func spelt(w uint64) uint64 { return 1<<56 | w }

// scramble spreads the bits of x over the whole word.
func scramble(x uint64) uint64 { return mix(x, 1) }

// makeRoom sizes the scratch space for the next state.
func (m *Machine) makeRoom() {
	k, objects := &m.packer, len(m.objects)
	if values := len(m.next) + len(m.cells); len(k.outlines) <= objects || len(k.cellIDs) < len(m.cells) {
		room := 2*objects + cacheLine/4
		values += len(m.cells)
		k.slotIDs, k.cellIDs = make([]int32, len(m.next), len(m.next)+cacheLine/4), make([]int32, 2*len(m.cells)+cacheLine/4)
		k.outlines, k.held = make([]outline, room), make([]int32, room)
		values += cacheLine / 4
		k.spellings, k.tones = make([]uint64, firstID+room+values), make([]uint64, firstID+room+values)
		for w := range uint64(firstID) {
			k.spellings[w], k.tones[w] = spelt(w), scramble(w)
		}
		// A value takes a word, and an object three more. A table has a count, or a flag for each row.
		k.out = make([]byte, binary.MaxVarintLen64*(2*values+3*room+len(m.tables)))
	}
	clear(k.outlines[:objects])
	k.long, k.named, k.holds = k.long[:0], k.named[:0], 0
	k.tried, k.depth = 0, 0
}

// pack packs the next state, unless ties among its rows are too many for it.
func (m *Machine) pack() (_ []byte, ok bool) {
	k, vars := &m.packer, len(m.varSlots)
	m.makeRoom()
	m.identify(m.next[m.closedVars:vars], m.slotRoles[m.closedVars:], k.slotIDs[m.closedVars:])
	m.identifyRows()
	direct := k.holds
	if len(m.cells) > 0 && !m.identifyCells() {
		m.giveUp(Capped)
		return nil, true
	}
	shared, n := m.outline(direct), 0
	if m.open {
		n = putWord(k.out, n, shared)
	}
	n = len(m.appendClosed(k.out[:n]))
	n = m.put(n, k.slotIDs[m.closedVars:vars])
	if len(m.fixedCells) > 0 {
		n = m.put(n, k.cellIDs[:len(m.fixedCells)])
	}
	n, ok = m.putTables(n, 0)
	return k.out[:n], ok
}

// identify gives ids to some values, and counts their references.
func (m *Machine) identify(values []value, roles []role, ids []int32) {
	k, objects := &m.packer, m.objects
	outlines, held, holds := k.outlines[:len(objects)], k.held, k.holds
	roles, ids = roles[:len(values)], ids[:len(values)]
	for at, v := range values {
		i := uint64(v - firstObject)
		for ; i < uint64(len(objects)) && objects[i].same != unread; i = uint64(v - firstObject) {
			v = objects[i].same
		}
		switch r := roles[at]; {
		case i < uint64(len(objects)):
			degree := &outlines[i].degree
			held[holds] = int32(i)
			holds += int(count(*degree == 0))
			*degree += r
			ids[at] = firstID + int32(i)
		case uint64(v) < firstID/2:
			ids[at] = int32(v) << (r & 1)
		case v == unread:
			ids[at] = unreadWord
		default:
			ids[at] = k.longID(uint64(v)<<(r&1)^uint64(v>>63), len(objects))
		}
	}
	k.holds = holds
}

func (k *packer) longID(w uint64, objects int) int32 {
	if w < firstID {
		return int32(w)
	}
	id := firstID + objects + len(k.long)
	k.long, k.spellings[id], k.tones[id] = append(k.long, w), 0, scramble(w)
	return int32(id)
}

// identifyCells goes on to all that cells lead to. It reports whether the chains of
// cyclic foreign keys are short enough.
func (m *Machine) identifyCells() bool {
	k := &m.packer
	direct, chain := k.holds, int32(0)
	if len(m.fixedCells) > 0 {
		m.identify(m.cells[:len(m.fixedCells)], m.fixedRoles, k.cellIDs)
	}
	for next := 0; next < k.holds; next++ {
		o := &m.objects[k.held[next]]
		if d := m.domains[o.domain]; len(d.links) > 0 {
			m.identify(m.cells[o.cells:][:len(d.links)], d.linkRoles, k.cellIDs[o.cells:])
			chain += count(d.Cyclic && next >= direct)
		}
	}
	return int(chain) <= m.longestChain()
}

// outline works out the word, tone and spelling of each object that is held, and returns
// how many are shared. Only cells refer to those after the first so many.
func (m *Machine) outline(direct int) (shared uint64) {
	k, e, objects := &m.packer, &m.encoder, m.objects
	held, lazy := k.held[:k.holds], m.Decide == WhenTested
	if lazy || m.agenda.ranks {
		m.countSettled(held)
	}
	outlines, spellings, tones := k.outlines[:len(objects)], k.spellings[firstID:][:len(objects)], k.tones[firstID:][:len(objects)]
	// An object comes before those that only its cells refer to.
	for at := len(held) - 1; at >= 0; at-- {
		i := held[at]
		o, s := &objects[i], &outlines[i]
		d, distinct := m.domains[o.domain], o.settled && (!lazy || e.settled[o.domain] > 1)
		s.word = uint64(o.span)<<1 | uint64(count(distinct))
		tone, spelling := uint64(s.degree)+s.word<<countBits/2, 2<<56|s.word<<8|inlineWord
		if d.ranked && distinct {
			s.rank = uint64(m.rank(o)) + 1
			tone, spelling = tone+s.rank<<(countBits/3), spelling+1<<56|(s.rank-1)<<16
		}
		known := at < direct || distinct || m.Decide == WithRows || o.span != d.unreadSpans[count(m.further)]
		if len(d.links) > 0 {
			for _, id := range k.cellIDs[o.cells:][:len(d.links)] {
				tone, known = mix(tone, k.cellTone(id, objects)), known || k.spellings[id] != spelt(unreadWord) || k.isShared(id, len(objects))
			}
			spelling = 0
		}
		many := uint64(count(s.shared()))
		if many|(s.word|s.rank)/byteValues != 0 {
			spelling = 0
		}
		shared, spellings[i], tones[i] = shared+many, spelling, scramble(tone)
		if !known && many == 0 {
			spellings[i], tones[i] = spelt(unreadWord), scramble(unreadWord)
		}
	}
	return shared
}

func (k *packer) isShared(id int32, objects int) bool {
	return uint(id-firstID) < uint(objects) && k.outlines[id-firstID].shared()
}

// cellTone does not depend on whether a shared object has its own tone yet.
func (k *packer) cellTone(id int32, objects []object) uint64 {
	if k.isShared(id, len(objects)) {
		return uint64(k.outlines[id-firstID].degree) + uint64(objects[id-firstID].span)
	}
	return k.tones[id]
}

// putWord writes a varint. Like the others below, it takes and returns a place in the output.
func putWord(out []byte, n int, w uint64) int {
	for ; w >= byteValues; w >>= 7 {
		out[n] = byte(w) | byteValues
		n++
	}
	out[n] = byte(w)
	return n + 1
}

func (m *Machine) put(n int, ids []int32) int {
	k := &m.packer
	for _, id := range ids {
		s := k.spellings[id]
		if s == 0 {
			n = m.meet(n, id)
			continue
		}
		binary.LittleEndian.PutUint64(k.out[n:n+8], s)
		n += int(s >> 56)
	}
	return n
}

// meet writes a value that has no spelling. A shared object gets its name.
func (m *Machine) meet(n int, id int32) int {
	k, i := &m.packer, int(id-firstID)
	switch {
	case i >= len(m.objects):
		return putWord(k.out, n, k.long[i-len(m.objects)])
	case !k.outlines[i].shared():
		k.out[n] = inlineWord
		return m.putOutline(n+1, i)
	}
	name := uint64(sharedWord + 2*len(k.named))
	k.named = append(k.named, id)
	end := putWord(k.out, n, name)
	k.spellings[id], k.tones[id] = spelt(name), scramble(name)
	if end > n+1 {
		k.spellings[id] = uint64(end-n)<<56 | binary.LittleEndian.Uint64(k.out[n:])&(1<<(8*(end-n))-1)
	}
	return end
}

// putOutline writes the body of an object.
func (m *Machine) putOutline(n, i int) int {
	k, o := &m.packer, &m.objects[i]
	s := &k.outlines[i]
	if n = putWord(k.out, n, s.word); s.rank > 0 {
		n = putWord(k.out, n, s.rank-1)
	}
	if links := len(m.domains[o.domain].links); links > 0 {
		n = m.put(n, k.cellIDs[o.cells:][:links])
	}
	return n
}

// putShared ends the state with the bodies of the shared objects, which may name further ones.
func (m *Machine) putShared(n int) int {
	k := &m.packer
	for next := 0; next < len(k.named); next++ {
		i := int(k.named[next] - firstID)
		n = m.putOutline(putWord(k.out, n, uint64(m.objects[i].domain)), i)
	}
	return n
}
