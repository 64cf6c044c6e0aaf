package machine

// What the quick way to pack works out of each value before it writes any.

import "slices"

// A role is what a reference from some slot or cell adds to an object's degree: a hash of
// that place, a flag if it is a slot, and a count of 1. Where a word
// is twice the code, the count is also the shift that makes it so.
type role uint64

const (
	direct    role = 1 << 15
	countMask      = direct - 1
)

// giveRoles prepares a program for pack.
func (p *Program) giveRoles() {
	var places uint64
	rolesOf := func(domains []*domain, flag role) (roles []role) {
		for _, d := range domains {
			places++
			roles = append(roles, role(scramble(scramble(places)))&^(direct|countMask)|flag|role(count(d.Open || d.raw)))
		}
		return roles
	}
	p.slotRoles, p.fixedRoles = rolesOf(p.varSlots, direct), rolesOf(p.fixedCells, 0)
	for _, t := range p.tables {
		p.slotRoles = append(p.slotRoles, slices.Repeat(append(rolesOf(t.domains, direct), 0)[:t.width], p.Bound)...)
		if len(t.blank) > 0 {
			t.blankID = id(min(t.domains[0].word(t.blank[0]), firstID))
		}
	}
	for _, d := range p.domains {
		d.linkRoles = rolesOf(d.links, 0)
	}
}

func mix(a, b uint64) uint64 {
	x := (a ^ b*multiplier) * 0xbf58476d1ce4e5b9
	return x ^ x>>29
}

const multiplier = 0x9e3779b97f4a7c15

// scramble spreads the bits of x over the whole word.
func scramble(x uint64) uint64 { return mix(x, 1) }

// An outline is what is known of the value that an id stands for.
type outline struct {
	// degree is the sum of the roles that refer to it.
	degree role
	// tone is a hash that no renaming changes.
	tone uint64
	// spelling stands for the value, and body for the domain and body of an object. A long
	// plain word is its own body.
	spelling, body spelling
}

func (o *outline) shared() bool { return o.degree&countMask > 1 }

// A spelling has some bytes from the lowest up, and their number in the highest. It is 0
// where they do not fit, or may name an object.
type spelling uint64

const (
	oneByte spelling = 1 << 56
	// unnamed is the spelling of a shared object that has not been met.
	unnamed = oneByte | byteValues
)

func spell(w uint64) spelling {
	if w >= byteValues {
		return 0
	}
	return oneByte | spelling(w)
}

// then spells one thing after another.
func (s spelling) then(t spelling) spelling {
	if s == 0 || t == 0 || s+t&^(oneByte-1) >= 8*oneByte {
		return 0
	}
	return s + t&^(oneByte-1) + t%oneByte<<(s/oneByte*8%64)
}

// identify gives ids to some values, and counts their references.
func (k *packer) identify(values []value, roles []role, ids []id, objects []object) {
	roles, ids = roles[:len(values)], ids[:len(values)]
	for at, v := range values {
		for {
			if i := uint64(v - firstObject); i >= uint64(len(objects)) {
				if ids[at] = id(v) << (roles[at] & 1); uint64(v) >= firstID/2 {
					ids[at] = k.plainID(v, roles[at])
				}
			} else if v = objects[i].same; v != unread {
				continue
			} else {
				ids[at] = firstID + id(i)
				k.outline(firstID + id(i)).degree += roles[at]
			}
			break
		}
	}
}

func (k *packer) plainID(v value, r role) id {
	w := uint64(v)<<(r&1) ^ uint64(v>>63)
	if v == unread {
		return unreadWord
	} else if w < firstID {
		return id(w)
	}
	*k.outline(k.ids) = outline{tone: w, body: spelling(w)}
	k.ids++
	return k.ids - 1
}

// identifyRows returns the ids of a table's rows, without those that are blank.
func (m *Machine) identifyRows(t *table) []id {
	k, next := m.packer, m.next[t.first:t.end]
	blanks, end := m.blanks[t.first:t.end], len(next)
	for end > 0 && next[end-1] == blanks[end-1] {
		end--
	}
	if end == 0 {
		return nil
	}
	end += t.width - 1 - int(uint32(end-1)%uint32(t.width))
	ids := k.slots[t.first:][:end]
	k.identify(next[:end], m.slotRoles[t.first:], ids, m.objects)
	for start := end - t.width; start >= 0; start -= t.width {
		if min(ids[start], firstID) == t.blankID && m.isBlank(t, next[start:]) {
			ids = slices.Delete(ids, start, start+t.width)
		}
	}
	return ids
}

func (m *Machine) isBlank(t *table, row []value) bool {
	for column, v := range t.blank {
		if m.find(row[column]) != v {
			return false
		}
	}
	return t.blank != nil
}

// outlineObjects returns how many are shared, and whether the chains of cyclic foreign
// keys are short enough.
func (m *Machine) outlineObjects() (shared int, ok bool) {
	k := m.packer
	if k.deep = k.deep[:0]; len(m.cells) > 0 && !m.identifyCells() {
		return 0, false
	}
	if m.Decide == WhenTested || m.agenda.ranks {
		m.countSettled(k.listSettled(m.objects))
	}
	if m.Decide == WhenTested {
		shared = k.sketch(m.objects, m.encoder.settled)
	} else {
		shared = k.sketch(m.objects, k.crowded)
	}
	if m.agenda.ranks {
		m.outlineRanks()
	}
	for _, i := range slices.Backward(k.deep) {
		m.outlineCells(i)
	}
	return shared, true
}

// identifyCells goes on to all that cells lead to.
func (m *Machine) identifyCells() (short bool) {
	k := m.packer
	k.listLinked(m.objects)
	roots, chain := len(k.deep), int32(0)
	k.follow(m.cells, 0, m.fixedRoles, m.objects)
	for next := 0; next < len(k.deep); next++ {
		if o := &m.objects[k.deep[next]]; o.linked {
			d := m.domains[o.domain]
			chain += count(d.Cyclic) & count(next >= roots)
			k.follow(m.cells, int(o.cells), d.linkRoles, m.objects)
		}
	}
	return int(chain) <= m.longestChain()
}

//go:noinline
func (k *packer) listLinked(objects []object) {
	deep, n := k.deep[:cap(k.deep)], 0
	for i := range objects {
		deep[n] = int32(i)
		n += int(count(objects[i].linked) & count(k.outline(firstID+id(i)).degree != 0))
	}
	k.deep = deep[:n]
}

//go:noinline
func (k *packer) listSettled(objects []object) []int32 {
	settled, n := k.settled, 0
	for i := range objects {
		settled[n] = int32(i)
		n += int(count(objects[i].settled) & count(k.outline(firstID+id(i)).degree != 0))
	}
	return settled[:n]
}

// follow is identify for the cells of an object. It lists the objects that they are the first to lead to.
func (k *packer) follow(cells []value, cell int, roles []role, objects []object) {
	for _, r := range roles {
		of := id(unreadWord)
		for v := cells[cell]; v != unread; {
			i := uint64(v - firstObject)
			if i >= uint64(len(objects)) {
				of = k.plainID(v, r)
				break
			}
			if v = objects[i].same; v == unread {
				of = firstID + id(i)
				s, n := k.outline(of), len(k.deep)
				k.deep[:n+1][n] = int32(i)
				k.deep, s.degree = k.deep[:n+int(count(s.degree == 0))], s.degree+r
			}
		}
		k.cells[cell] = of
		cell++
	}
}

// sketch outlines each object as if it were direct, and had no rank or cells. It takes
// the number of settled objects by domain, and returns how many are shared.
func (k *packer) sketch(objects []object, settled []int32) (shared int) {
	for i := range objects {
		o, s := &objects[i], k.outline(firstID+id(i))
		word := uint64(o.span)<<1 | uint64(count(o.settled)&count(settled[o.domain] > 1))
		spelt := 2*oneByte | spelling(word<<8)
		body := spelt | spelling(o.domain)
		if spelt |= inlineWord; word|uint64(o.domain) >= byteValues {
			spelt, body = 0, 0
		}
		if s.shared() {
			spelt = unnamed
			shared++
		}
		s.tone, s.spelling, s.body = uint64(s.degree)+word*multiplier, spelt, body
	}
	return shared
}

// extend adds some bytes to the body of an object, and a hash of them to its tone.
func (o *outline) extend(tail spelling, hash uint64) {
	if o.tone = mix(o.tone, hash); o.spelling == unnamed {
		o.body = o.body.then(tail)
	} else {
		o.spelling = o.spelling.then(tail)
	}
}

func (m *Machine) outlineRanks() {
	k := m.packer
	for _, i := range m.encoder.ranked {
		if o := &m.objects[i]; m.distinct(o) {
			k.ranks[i] = uint64(m.rank(o))
			k.outline(firstID+id(i)).extend(spell(k.ranks[i]), k.ranks[i])
		}
	}
}

// outlineCells needs the outlines of the objects that only its cells refer to.
func (m *Machine) outlineCells(i int32) {
	k, o := m.packer, &m.objects[i]
	s, d := k.outline(firstID+id(i)), m.domains[o.domain]
	var tail, size, known spelling
	var hash uint64
	for _, of := range k.cells[o.cells:][:len(d.links)] {
		to := k.outline(of)
		tone, spelt := to.tone, to.spelling
		if spelt == unnamed {
			// A shared object may not have its own tone yet.
			tone = uint64(to.degree) + uint64(m.objects[of-firstID].span)
		}
		if spelt == unnamed || spelt == 0 {
			spelt = 8 * oneByte
		}
		hash, known = (hash+tone)*multiplier, known|(spelt^(oneByte|unreadWord))
		tail, size = tail|spelt%oneByte<<(8*size%64), size+spelt/oneByte
	}
	switch {
	// This is asIfUnread.
	case known == 0 && s.degree&(direct|countMask) == 1 && m.Decide != WithRows && !m.distinct(o) && o.span == d.unreadSpans[count(m.further)]:
		s.tone, s.spelling = scramble(unreadWord), spell(unreadWord)
	case size >= 8:
		s.extend(0, hash)
	case size > 0:
		s.extend(size*oneByte|tail, hash)
	}
}
