package machine

// The quick way to pack a state. It gives each value an id, puts the rows in the order
// of hashes that no renaming changes, and numbers the shared objects as it meets them.
// Whatever the order, the bytes say the whole state. So a hash can cost a state, and
// never lose one.
//
// A pass is one flat loop in a function of its own, not inlined, so that it stays in registers.

import (
	"encoding/binary"
	"slices"
)

// An id stands for a value of the next state. A plain word of one byte is its own id,
// and object i has firstID+i. The ids of longer plain words follow those of the objects.
type id uint16

const (
	firstID = byteValues
	maxIDs  = 1 << 11
	// maxNames is how many shared objects have names of one byte.
	maxNames = (byteValues - sharedWord + 1) / 2
)

// A packer is the scratch space of pack.
type packer struct {
	outlines [maxIDs]outline
	ids      id // how many are in use
	// slots holds the ids of the variables and of the rows that are not blank.
	slots, cells []id
	// deep lists the objects that have cells or lie in one, each before those that only its cells refer to.
	deep []int32
	// settled has room for a list of the settled objects. crowded stands in for their
	// number by domain, where a lone one stays settled too.
	settled, crowded []int32
	// ranks holds the rank of each object that has one.
	ranks []uint64
	// The first names of named are the shared objects that have been met.
	named [byteValues]id
	names uint
	out   []byte

	sorter
}

// outline takes a remainder, which spares a check of bounds.
func (k *packer) outline(of id) *outline { return &k.outlines[of%maxIDs] }

// packsQuickly reports whether pack suits a program.
func (p *Program) packsQuickly() bool {
	return p.Symmetry && !p.constrained && !p.FirstEncoding && p.slots <= maxIDs/2
}

// newPacker has room for states like the next.
func (m *Machine) newPacker() *packer {
	const padding = cacheLine / 2
	objects, cells := 2*len(m.objects)+padding, 2*len(m.cells)+padding
	k := &packer{
		slots: make([]id, len(m.next)+padding), cells: make([]id, cells), ranks: make([]uint64, objects),
		deep: make([]int32, objects), settled: make([]int32, objects), crowded: slices.Repeat([]int32{2}, len(m.domains)),
		// A value takes a word, an object three more, and a table one.
		out: make([]byte, binary.MaxVarintLen64*(len(m.next)+cells+3*objects+len(m.tables))),
	}
	k.keys, k.order, k.tables = make([]rowKey, m.Bound+padding), make([]id, len(m.next)+padding), make([][]id, len(m.tables))
	for w := range uint64(firstID) {
		k.outlines[w] = outline{tone: scramble(w), spelling: oneByte | spelling(w)}
	}
	return k
}

// pack packs the next state, unless it has too many objects, or too many ties among its
// rows. It returns nil for a state that is left out.
func (m *Machine) pack() (_ []byte, ok bool) {
	k, closed, vars := m.packer, m.closedVars, len(m.varSlots)
	if firstID+len(m.objects)+len(m.cells)+len(m.next) > maxIDs {
		return nil, false
	}
	if k == nil || len(k.ranks) <= len(m.objects) || len(k.cells) < len(m.cells) {
		k = m.newPacker()
		m.packer = k
	}
	k.ids, k.names, k.tried, k.depth = firstID+id(len(m.objects)), 0, 0, 0
	clear(k.outlines[firstID:k.ids])
	if closed < vars {
		k.identify(m.next[closed:vars], m.slotRoles[closed:], k.slots[closed:], m.objects)
	}
	for number, t := range m.tables {
		k.tables[number] = m.identifyRows(t)
	}
	shared, ok := m.outlineObjects()
	if !ok {
		m.giveUp(Capped)
		return nil, true
	}
	if shared > maxNames {
		return nil, false
	}
	k.out[0] = byte(shared)
	n := len(m.appendClosed(k.out[:count(m.open)]))
	if closed < vars {
		n = m.put(n, k.slots[closed:vars])
	}
	if len(m.fixedCells) > 0 {
		n = m.put(n, k.cells[:len(m.fixedCells)])
	}
	n, ok = m.putTables(n, 0)
	return k.out[:n], ok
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

func (m *Machine) put(n int, ids []id) int {
	k := m.packer
	for {
		var done int
		if n, done = k.putSpelt(n, ids); done == len(ids) {
			return n
		}
		if i := int(ids[done] - firstID); i < len(m.objects) {
			k.out[n] = inlineWord
			n = m.putOutline(n+1, i)
		} else {
			n = putWord(k.out, n, uint64(k.outline(ids[done]).body))
		}
		ids = ids[done+1:]
	}
}

// putSpelt writes values up to one that has no spelling, and names the shared objects
// among them. Which of those are new cannot be predicted, so it does not branch on that.
func (k *packer) putSpelt(n int, ids []id) (_, done int) {
	out, names := k.out, k.names
	for ; done < len(ids); done++ {
		o := k.outline(ids[done])
		s := o.spelling
		if s == 0 {
			break
		}
		k.named[names%byteValues] = ids[done]
		// Only that of an unnamed object starts with a byte that continues.
		fresh := uint(s / byteValues & 1)
		s += spelling(fresh * (sharedWord + 2*names - byteValues))
		o.spelling, names = s, names+fresh
		binary.LittleEndian.PutUint64(out[n:n+8:n+8], uint64(s))
		n += int(s / oneByte)
	}
	k.names = names
	return n, done
}

// putOutline writes the body of an object.
func (m *Machine) putOutline(n, i int) int {
	k, o := m.packer, &m.objects[i]
	d, word := m.domains[o.domain], m.bodyWord(o)
	if n = putWord(k.out, n, word); d.ranked && word&1 != 0 {
		n = putWord(k.out, n, k.ranks[i])
	}
	if len(d.links) > 0 {
		n = m.put(n, k.cells[o.cells:][:len(d.links)])
	}
	return n
}

// putShared ends the state with the bodies of the shared objects, which may name further ones.
func (m *Machine) putShared(n int) int {
	k := m.packer
	for next := uint(0); next < k.names; next++ {
		of := k.named[next%byteValues]
		if s := k.outline(of).body; s != 0 {
			binary.LittleEndian.PutUint64(k.out[n:n+8:n+8], uint64(s))
			n += int(s / oneByte)
		} else {
			n = m.putOutline(putWord(k.out, n, uint64(m.objects[of-firstID].domain)), int(of-firstID))
		}
	}
	return n
}

// bodyWord is the first of an object's body.
func (m *Machine) bodyWord(o *object) uint64 { return uint64(o.span)<<1 | uint64(count(m.distinct(o))) }
