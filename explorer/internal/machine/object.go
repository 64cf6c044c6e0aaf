package machine

import (
	"math"
	"slices"
)

// A value is the code of a plain class, an integer of a raw domain, or an object.
type value int64

const (
	// unread marks a catalog cell that has not been chosen, and is what peek
	// returns when it cannot tell.
	unread      value = math.MinInt64
	firstObject       = unread + 1
	maxRaw      value = 1 << 60
)

// vague reports whether v is an object or unread.
func (v value) vague() bool { return v < -maxRaw }

// An object is a value that the system does not name. Until it is settled it
// may be any member of any class of its span, so choosing it waits until
// something looks. A settled object has one class, and differs from all other
// settled ones. Only an object of one class has read cells.
type object struct {
	span    span
	same    value // what it turned out to be, or unread
	rank    int64 // orders the settled objects of a class of a ranked domain, or colours a tied one
	domain  int32
	cells   int32 // where its cells start in Machine.cells
	settled bool
	// tied says that the machine's facts speak of it, and hold its bounds.
	tied bool
	// joined says that another object has turned out to be this one.
	joined bool
	// linked says that it has cells.
	linked bool
}

type objectChange struct {
	index int
	old   object
}

type cellChange struct {
	index int
	old   value
}

// A mark is a point to which changes to objects and cells can be undone.
type mark struct{ objects, cells, objectTrail, cellTrail, facts, factTerms int }

func (m *Machine) mark() mark {
	return mark{len(m.objects), len(m.cells), len(m.objectTrail), len(m.cellTrail), len(m.facts), len(m.factTerms)}
}

func (m *Machine) undo(to mark) {
	for i := len(m.objectTrail) - 1; i >= to.objectTrail; i-- {
		m.objects[m.objectTrail[i].index] = m.objectTrail[i].old
	}
	for i := len(m.cellTrail) - 1; i >= to.cellTrail; i-- {
		m.cells[m.cellTrail[i].index] = m.cellTrail[i].old
	}
	m.objects, m.cells = m.objects[:to.objects], m.cells[:to.cells]
	m.objectTrail, m.cellTrail = m.objectTrail[:to.objectTrail], m.cellTrail[:to.cellTrail]
	m.facts, m.factTerms = m.facts[:to.facts], m.factTerms[:to.factTerms]
}

func (m *Machine) object(v value) *object { return &m.objects[v-firstObject] }

// change returns an object for writing.
func (m *Machine) change(v value) *object {
	o := m.object(v)
	m.objectTrail = append(m.objectTrail, objectChange{int(v - firstObject), *o})
	return o
}

func (m *Machine) setCell(cell int, v value) {
	m.cells[cell], m.cellTrail = v, append(m.cellTrail, cellChange{cell, m.cells[cell]})
}

// find returns what v has turned out to be.
func (m *Machine) find(v value) value {
	for v.vague() && v != unread && m.object(v).same != unread {
		v = m.object(v).same
	}
	return v
}

// fresh returns an arbitrary member of a span.
func (m *Machine) fresh(d *domain, s span) value {
	if s == 0 {
		m.fail()
		return 0
	}
	if first, last := d.ends(s); first == last && d.plain(first) {
		return value(first)
	}
	m.objects = append(m.objects, m.newObject(d, s))
	return firstObject + value(len(m.objects)-1)
}

func (m *Machine) newObject(d *domain, s span) object {
	o := object{span: s, same: unread, domain: int32(d.Index), cells: int32(len(m.cells)), linked: len(d.links) > 0}
	for range d.links {
		m.cells = append(m.cells, unread)
	}
	return o
}

// The methods below take values that find has returned.

// narrow confines an object to a span, and reports whether any class is left.
func (m *Machine) narrow(d *domain, v value, s span) bool {
	old := m.object(v).span
	if s = d.intersect(s, old); s == 0 || s == old {
		return s != 0
	}
	o := m.change(v)
	o.span = s
	if first, last := d.ends(s); first == last && d.plain(first) {
		o.same = value(first)
	}
	return true
}

// exclude keeps an object out of a class.
func (m *Machine) exclude(d *domain, v value, class int) bool {
	s := m.object(v).span
	if !d.has(s, class) {
		return true
	}
	if !d.wide {
		return m.narrow(d, v, s&^d.only(class))
	}
	first, last := d.ends(s)
	if class == last || class != first && m.choose(2) == 0 {
		return m.narrow(d, v, d.run(first, class-1))
	}
	return m.narrow(d, v, d.run(class+1, last))
}

// classify chooses the class of a value.
func (m *Machine) classify(d *domain, v value) (value, int) {
	if !v.vague() {
		return v, int(v)
	}
	s := m.object(v).span
	class := d.nth(s, m.choose(d.size(s)))
	m.narrow(d, v, d.only(class))
	return m.find(v), class
}

// settle chooses which value an object is: a constant, a settled object, or a
// new one if its class has room.
func (m *Machine) settle(d *domain, v value) value {
	v, class := m.classify(d, v)
	for _, row := range m.cells[d.rows.from:d.rows.to] {
		// A lone object is packed as if it were not settled.
		if row = m.find(row); row != unread && !m.object(row).settled {
			m.change(row).settled = true
		}
	}
	if !v.vague() || m.object(v).settled {
		return v
	}
	m.peers = m.peers[:0]
	peers, options := m.peersOf(d, class)
	n := m.choose(options)
	if n < len(peers) {
		if !m.unify(d, peers[n], v) {
			m.fail()
		}
		return peers[n]
	}
	o := m.change(v)
	if o.settled = true; d.ranked {
		o.rank = m.rankAfter(peers, n-len(peers))
	}
	if free := slices.Index(m.cells[d.rows.from:d.rows.to], unread); free >= 0 {
		m.setCell(d.rows.from+free, v)
	}
	return v
}

// peersOf adds the settled objects of a class to Machine.peers, and returns them. It counts
// the ways to settle another: as each of them, and then as a new one in each place of their order.
func (m *Machine) peersOf(d *domain, class int) (peers []value, options int) {
	objects, own, base := m.objects, d.only(class), len(m.peers)
	all, n := slices.Grow(m.peers, len(objects))[:base+len(objects)], base
	for i := range objects {
		o := &objects[i]
		all[n] = firstObject + value(i)
		n += int(count(o.domain == d.index) & count(o.settled) & count(o.span == own))
	}
	m.peers, options = all[:n], n-base
	if int64(n-base) < d.classes[class].capacity || d.bounded && m.further {
		if options++; d.ranked {
			options += n - base
		}
	}
	return all[base:n], options
}

// unify makes two values equal, if they can be.
func (m *Machine) unify(d *domain, a, b value) bool {
	if a == b {
		return true
	}
	if d.linear {
		return m.equate(d, a, b)
	}
	if !b.vague() || a.vague() && m.object(b).settled {
		a, b = b, a
	}
	switch {
	case !b.vague():
		return false
	case !a.vague():
		return m.narrow(d, b, d.only(int(a)))
	case m.object(b).settled || !m.narrow(d, a, m.object(b).span):
		return false
	}
	if m.change(b).same = a; !m.object(a).joined {
		m.change(a).joined = true
	}
	for i, to := range d.links {
		ours, theirs := int(m.object(a).cells)+i, m.cells[int(m.object(b).cells)+i]
		if a := m.find(a); a.vague() {
			ours = int(m.object(a).cells) + i // a cycle of cells may have merged a too
		}
		switch {
		case theirs == unread:
		case m.cells[ours] == unread:
			m.setCell(ours, theirs)
		case !m.unify(to, m.find(m.cells[ours]), m.find(theirs)):
			return false
		}
	}
	return true
}

// separate makes two values differ, if they can.
func (m *Machine) separate(d *domain, a, b value) bool {
	switch m.equal(d, a, b) {
	case yes:
		return false
	case no:
		return true
	}
	if !b.vague() || a.vague() && m.object(b).settled {
		a, b = b, a
	}
	if d.blurred {
		return a.vague() || !b.vague() || !d.single(int(a)) || m.exclude(d, b, int(a))
	}
	a = m.settle(d, a)
	if b = m.find(b); !b.vague() || a == b {
		return a != b
	}
	if !a.vague() {
		return m.exclude(d, b, int(a))
	}
	class, _ := d.ends(m.object(a).span)
	s := m.object(b).span
	if !d.has(s, class) || s != d.only(class) && m.choose(2) == 0 {
		return m.exclude(d, b, class)
	}
	m.narrow(d, b, d.only(class))
	return m.settle(d, b) != a
}

// equal tells whether two values are equal, as far as that is decided.
func (m *Machine) equal(d *domain, a, b value) truth {
	switch {
	case a == unread || b == unread:
		return maybe
	case a == b && (a.vague() || !d.blurred || d.single(int(a))):
		return yes
	case a == b:
		return maybe
	case !a.vague() && !b.vague():
		return no
	case a.vague() && b.vague() && m.object(a).settled && m.object(b).settled,
		d.intersect(m.spanOf(d, a), m.spanOf(d, b)) == 0:
		return no
	default:
		return maybe
	}
}

func (m *Machine) spanOf(d *domain, v value) span {
	if v.vague() {
		return m.object(v).span
	}
	return d.only(int(v))
}

// cellOf locates a cell of a key of one class. It returns the cell's value
// instead, and -1, if that is fixed.
func (m *Machine) cellOf(d *domain, key value, class, link int) (int, value) {
	k := &d.classes[class]
	switch {
	case k.row != nil:
		return -1, k.row[link]
	case key.vague():
		return int(m.object(key).cells) + link, unread
	case class > 0:
		return k.cells + link, unread
	case d.Links[link].Column.Type.Total:
		return m.atUndef[d.Links[link].Column], unread
	default:
		return -1, 0
	}
}

// read returns a cell of a key's row, which it chooses if nothing has yet.
func (m *Machine) read(d *domain, key value, link int) value {
	key, class := m.classify(d, key)
	if d.bounded {
		key = m.settle(d, key)
	}
	cell, fixed := m.cellOf(d, key, class, link)
	if cell < 0 {
		return fixed
	}
	if m.cells[cell] == unread {
		to := d.links[link]
		m.setCell(cell, m.fresh(to, to.cell(d.Links[link].Column, m.further)))
	}
	return m.find(m.cells[cell])
}
