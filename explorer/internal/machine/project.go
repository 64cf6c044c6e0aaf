package machine

import (
	"cmp"
	"encoding/binary"
	"slices"

	"dabx/explorer/internal/linear"
)

// A projector is the scratch space of project.
type projector struct {
	seen []bool // by object
	linear.Projection
	// facts are those of the next state.
	facts []linear.Constraint
	// terms holds those of the probes, and then of the facts as they are packed.
	terms        []linear.Term
	packed       []linear.Constraint
	colours      []uint64
	hidden, rows []int
}

// project keeps of the facts what they say of the next state's numbers. A number
// that they determine becomes plain, and two that are equal become one.
func (m *Machine) project() {
	p := &m.projector
	loosened := m.loosenCounters()
	if p.facts = p.facts[:0]; len(m.facts) == 0 {
		return
	}
	m.findKept()
	if p.Done, p.Probes = m.loadedFacts, p.Probes[:0]; m.numberSlots != nil {
		m.findProbes(loosened)
	}
	facts, ok := m.solver.Project(m.facts, p.Projection)
	if ok && m.pinStrided(facts) {
		m.findKept()
		facts, ok = m.solver.Project(m.facts, p.Projection)
	}
	if !ok {
		m.giveUp(Unsolved)
	}
	if m.failed {
		return
	}
	for _, c := range facts {
		if !m.absorb(c) {
			p.facts = append(p.facts, c)
		}
	}
	for _, k := range p.Kept {
		m.untie(k.Unknown)
	}
	if len(m.tables) > 0 || m.agenda.crowd != nil {
		m.colour()
	}
}

// findKept lists the tied objects that the next state holds, the variables' first.
func (m *Machine) findKept() {
	p := &m.projector
	p.Kept, p.seen = p.Kept[:0], slices.Grow(p.seen[:0], len(m.objects))[:len(m.objects)]
	clear(p.seen)
	for _, part := range [...][]value{m.next[:len(m.varSlots)], m.cells[:len(m.fixedCells)], m.next[len(m.varSlots):]} {
		for _, v := range part {
			if v.vague() {
				m.keep(v)
			}
		}
	}
}

func (m *Machine) keep(v value) {
	p := &m.projector
	if v = m.find(v); !v.vague() || v == unread || p.seen[v-firstObject] {
		return
	}
	p.seen[v-firstObject] = true
	o := m.object(v)
	if o.tied {
		p.Kept = append(p.Kept, linear.Kept{Unknown: int(v - firstObject), Grid: m.domains[o.domain].grid})
	}
	for _, cell := range m.cellsOf(o) {
		m.keep(cell)
	}
}

func hidden(t linear.Term) bool { return t.Unknown < 0 }

// pinStrided chooses the values of small numbers that only hidden unknowns can
// describe, since those could pile up for ever. It reports whether there were any.
func (m *Machine) pinStrided(facts []linear.Constraint) bool {
	pinned := false
	for _, c := range facts {
		for i := 0; i < len(c.Terms) && slices.ContainsFunc(c.Terms, hidden); i++ {
			if u := c.Terms[i].Unknown; u >= 0 && m.objects[u].same == unread && m.domains[m.objects[u].domain].few {
				m.pin(u)
				pinned = true
			}
		}
	}
	return pinned
}

// absorb makes a fact part of the state's values, if it can be. The first unknown
// of an equality is in no other fact.
func (m *Machine) absorb(c linear.Constraint) bool {
	first := c.Terms[0]
	switch {
	case c.Lo != c.Hi || first.Factor != 1 || slices.ContainsFunc(c.Terms, hidden):
		return false
	case len(c.Terms) == 1 && storable(c.Lo):
		m.change(firstObject + value(first.Unknown)).same = numberCode(c.Lo)
		return true
	case len(c.Terms) == 2 && c.Lo == 0 && c.Terms[1].Factor == -1:
		m.change(firstObject + value(first.Unknown)).same = firstObject + value(c.Terms[1].Unknown)
		return true
	}
	return false
}

// untie frees an object of which the facts say no more than a class does.
func (m *Machine) untie(unknown int) {
	p, v := &m.projector, firstObject+value(unknown)
	d, class, own := m.domains[m.object(v).domain], anyNumber, -1
	for i, c := range p.facts {
		if !slices.ContainsFunc(c.Terms, func(t linear.Term) bool { return t.Unknown == unknown }) {
			continue
		}
		if class, own = d.classWith(c.Over(c.Terms[0].Factor)), i; len(c.Terms) > 1 || class < 0 {
			return
		}
	}
	if own >= 0 {
		p.facts = slices.Delete(p.facts, own, own+1)
	}
	o := m.change(v)
	o.tied, o.span = false, d.only(class)
}

// colour gives each tied object a digest of its part in the facts, by which the
// canonical labelling tells it from others. Objects that it fails to tell apart
// cost states, and lose none.
func (m *Machine) colour() {
	p := &m.projector
	n := len(m.objects)
	p.colours = slices.Grow(p.colours[:0], 2*n)[:2*n]
	clear(p.colours)
	old, next := p.colours[:n], p.colours[n:]
	for slot, v := range m.next[:len(m.varSlots)] {
		if v = m.find(v); v.vague() {
			old[v-firstObject] += mix(1, uint64(m.roles[slot]))
		}
	}
	colourOf := func(t linear.Term, sign int64) uint64 {
		if hidden(t) {
			return mix(0, uint64(max(t.Factor, -t.Factor)))
		}
		return mix(old[t.Unknown], uint64(sign*t.Factor))
	}
	for range 3 {
		copy(next, old)
		for _, c := range p.facts {
			for _, own := range c.Terms {
				if hidden(own) {
					continue
				}
				sign := int64(cmp.Compare(own.Factor, 0))
				bounds, digest := c.Over(sign), uint64(0)
				for _, t := range c.Terms {
					digest += colourOf(t, sign)
				}
				next[own.Unknown] += mix(mix(mix(digest, colourOf(own, sign)), uint64(bounds.Lo)), uint64(bounds.Hi))
			}
		}
		old, next = next, old
	}
	for _, k := range p.Kept {
		m.objects[k.Unknown].rank = int64(old[k.Unknown] >> 32)
	}
}

// The flags of a packed fact, below its number of terms.
const (
	hasLo = 1 << iota
	hasHi
	factFlags = iota
)

// appendFacts ends a packed state, whose shared objects are given in their order.
// Each fact is its size and flags, its terms, and its bounds. Hidden unknowns are
// numbered after the shared objects.
func (m *Machine) appendFacts(out []byte, shared []value) []byte {
	p := &m.projector
	p.terms, p.packed, p.hidden = p.terms[:0], p.packed[:0], p.hidden[:0]
	// Hidden unknowns sort last, and alike.
	byUnknown := func(a, b linear.Term) int {
		return cmp.Or(cmp.Compare(uint(max(a.Unknown, -1)), uint(max(b.Unknown, -1))), cmp.Compare(a.Factor, b.Factor))
	}
	for _, c := range p.facts {
		from := len(p.terms)
		for _, t := range c.Terms {
			if !hidden(t) {
				t.Unknown = slices.Index(shared, firstObject+value(t.Unknown))
			}
			p.terms = append(p.terms, t)
		}
		c.Terms = p.terms[from:]
		if slices.SortFunc(c.Terms, byUnknown); c.Terms[0].Factor < 0 {
			for i := range c.Terms {
				c.Terms[i].Factor *= -1
			}
			c.Interval = c.Over(-1)
		}
		p.packed = append(p.packed, c)
	}
	slices.SortStableFunc(p.packed, func(a, b linear.Constraint) int {
		return cmp.Or(slices.CompareFunc(a.Terms, b.Terms, byUnknown), cmp.Compare(a.Lo, b.Lo), cmp.Compare(a.Hi, b.Hi))
	})
	for _, c := range p.packed {
		head := uint64(len(c.Terms)) << factFlags
		if c.Lo != linear.NoLo {
			head |= hasLo
		}
		if c.Hi != linear.NoHi {
			head |= hasHi
		}
		out = binary.AppendUvarint(out, head)
		for _, t := range c.Terms {
			if hidden(t) {
				if !slices.Contains(p.hidden, t.Unknown) {
					p.hidden = append(p.hidden, t.Unknown)
				}
				t.Unknown = len(shared) + slices.Index(p.hidden, t.Unknown)
			}
			out = binary.AppendVarint(binary.AppendUvarint(out, uint64(t.Unknown)), t.Factor)
		}
		if head&hasLo != 0 {
			out = binary.AppendVarint(out, c.Lo)
		}
		if head&hasHi != 0 {
			out = binary.AppendVarint(out, c.Hi)
		}
	}
	return out
}

// loadFacts reads what appendFacts wrote.
func (m *Machine) loadFacts(rest []byte) {
	unsigned := func() int {
		x, n := binary.Uvarint(rest)
		rest = rest[n:]
		return int(x)
	}
	signed := func() int64 {
		x, n := binary.Varint(rest)
		rest = rest[n:]
		return x
	}
	m.facts, m.factTerms, m.region = m.facts[:0], m.factTerms[:0], nil
	for len(rest) > 0 {
		head, from := unsigned(), len(m.factTerms)
		for range head >> factFlags {
			t := linear.Term{Unknown: unsigned(), Factor: signed()}
			if t.Unknown < m.shared {
				m.objects[t.Unknown].tied = true
			} else {
				t.Unknown = m.shared - 1 - t.Unknown
			}
			m.factTerms = append(m.factTerms, t)
		}
		c := linear.Constraint{Terms: m.factTerms[from:], Interval: linear.Everything}
		if head&hasLo != 0 {
			c.Lo = signed()
		}
		if head&hasHi != 0 {
			c.Hi = signed()
		}
		m.facts = append(m.facts, c)
	}
	m.loadedFacts = len(m.facts)
}
