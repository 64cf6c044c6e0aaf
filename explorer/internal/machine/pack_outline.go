package machine

// What the quick way to pack works out of each value before it writes any.

import "slices"

// A role is what a reference from some slot or cell adds to an object's degree: a hash of
// that place, a flag unless the place is an object's cell, and a count of 1. Where a word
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
	p.slotRoles, p.fixedRoles = rolesOf(p.varSlots, direct), rolesOf(p.fixedCells, direct)
	for _, t := range p.tables {
		p.slotRoles = append(p.slotRoles, slices.Repeat(append(rolesOf(t.domains, direct), 0)[:t.width], p.Bound)...)
		if len(t.blank) > 0 && t.domains[0].word(t.blank[0]) < firstID {
			t.blankID = id(t.domains[0].word(t.blank[0]))
		} else if len(t.blank) > 0 {
			t.blankID = firstID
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

type outline struct {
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
	if s == 0 || t == 0 || t == unnamed || s/oneByte+t/oneByte > 7 {
		return 0
	}
	return s + t&^(oneByte-1) + t%oneByte<<(8*(s/oneByte))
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
	if len(m.cells) == 0 && m.Decide != WhenTested && !m.agenda.ranks && len(m.domains) <= byteValues {
		return k.sketch(m.objects), true
	}
	if !m.identifyCells() {
		return 0, false
	}
	m.countSettled(k.held)
	for _, i := range slices.Backward(k.held) {
		shared += int(count(m.outlineObject(i)))
	}
	return shared, true
}

// identifyCells goes on to all that cells lead to, and lists the objects that are held.
func (m *Machine) identifyCells() (short bool) {
	k, objects := m.packer, m.objects
	if len(m.fixedCells) > 0 {
		k.identify(m.cells[:len(m.fixedCells)], m.fixedRoles, k.cells, objects)
	}
	outlines, held, n := k.outlines[firstID:][:len(objects)], k.held[:cap(k.held)], 0
	for i := range outlines {
		held[n] = int32(i)
		n += int(count(outlines[i].degree != 0))
	}
	roots, chain := n, int32(0)
	for next := 0; next < n && len(m.cells) > 0; next++ {
		o := &objects[held[next]]
		d := m.domains[o.domain]
		for link, r := range d.linkRoles {
			cell := int(o.cells) + link
			if v := m.find(m.cells[cell]); v.vague() && v != unread {
				i := v - firstObject
				held[n], k.cells[cell] = int32(i), firstID+id(i)
				n += int(count(outlines[i].degree == 0))
				outlines[i].degree += r
			} else {
				k.cells[cell] = k.plainID(v, r)
			}
			chain += count(d.Cyclic && link == 0 && next >= roots)
		}
	}
	k.held = held[:n]
	return int(chain) <= m.longestChain()
}

// sketch is outlineObject for all objects, where none has cells or a rank, and a lone
// one stays settled. It returns how many are shared.
func (k *packer) sketch(objects []object) (shared int) {
	for i := range objects {
		o, s := &objects[i], k.outline(firstID+id(i))
		word := uint64(o.span)<<1 | uint64(count(o.settled))
		spelt := 2*oneByte | spelling(word<<8)
		body := spelt | spelling(o.domain)
		if spelt |= inlineWord; word >= byteValues {
			spelt, body = 0, 0
		}
		if s.shared() {
			spelt = unnamed
			shared++
		}
		s.tone, s.spelling, s.body = uint64(s.degree)+word<<32, spelt, body
	}
	return shared
}

// outlineObject needs the outlines of those that only its cells refer to. It reports
// whether the object is shared.
func (m *Machine) outlineObject(i int32) bool {
	k, o := m.packer, &m.objects[i]
	s, d, word := k.outline(firstID+id(i)), m.domains[o.domain], m.bodyWord(o)
	tone, body := mix(uint64(s.degree), word), spell(word)
	if d.ranked && word&1 != 0 {
		k.ranks[i] = uint64(m.rank(o))
		tone, body = mix(tone, k.ranks[i]), body.then(spell(k.ranks[i]))
	}
	known := s.degree&direct != 0 || word&1 != 0 || m.Decide == WithRows || o.span != d.unreadSpans[count(m.further)]
	for link := range d.links {
		cell := k.cells[int(o.cells)+link]
		// A shared object may not have its own outline yet.
		if to := k.outline(cell); to.shared() {
			tone, body, known = mix(tone, uint64(to.degree)+uint64(m.objects[cell-firstID].span)), 0, true
		} else {
			tone, body, known = mix(tone, to.tone), body.then(to.spelling), known || to.spelling != spell(unreadWord)
		}
	}
	switch {
	case s.shared():
		s.tone, s.spelling, s.body = tone, unnamed, spell(uint64(o.domain)).then(body)
		return true
	case known:
		s.tone, s.spelling = tone, spell(inlineWord).then(body)
	default:
		s.tone, s.spelling = scramble(unreadWord), spell(unreadWord)
	}
	return false
}

// bodyWord is the first of an object's body.
func (m *Machine) bodyWord(o *object) uint64 { return uint64(o.span)<<1 | uint64(count(m.distinct(o))) }
