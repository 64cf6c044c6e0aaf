package machine

// Symmetry over cases. Before a state is packed, its cases are put in a canonical
// order, and values that name a case follow it. Packing is canonical in rows and
// objects, so two states then have the same bytes exactly if one becomes the other
// by exchanging cases, rows and values together.
//
// Cases sort by a digest of their plain values. That leaves most states with ties
// only between equal cases that nothing refers to. In the others, cases are vertices
// to label, like shared objects.

import (
	"slices"

	"dabx/internal/ras"
	"dabx/symmetry"
)

// A crowd is the cases of a program that can be exchanged.
type crowd struct {
	cases   int // in the system
	members []exchangeable
	// member holds each case's place in members, or -1.
	member []int
	// naming says by slot whether its values name cases, and names lists those slots.
	naming []bool
	names  []int
	// others lists the slots of the variables that are no member's.
	others []int
	// movers holds the case whose move each rule is, or -1.
	movers []int
}

// An exchangeable is a case that can take the place of any other of its kind: of
// those that keep the same variables, in the same domains.
type exchangeable struct {
	number, kind int
	slots        []int
}

// newCrowd returns nil if no two cases can be exchanged.
func (p *Program) newCrowd() *crowd {
	cases := p.plan.System.Cases
	if !p.Symmetry || cases == nil || len(cases.Vars) < cases.Fixed+2 {
		return nil
	}
	c := &crowd{cases: len(cases.Vars), member: slices.Repeat([]int{-1}, len(cases.Vars)), naming: make([]bool, p.slots)}
	for first := cases.Fixed; first < c.cases; first++ {
		var kind []exchangeable
		for k := first; k < c.cases; k++ {
			if c.member[k] < 0 && slices.EqualFunc(cases.Vars[first], cases.Vars[k], p.keptAlike) {
				kind = append(kind, exchangeable{k, first, p.slotsOf(cases.Vars[k])})
			}
		}
		for i := 0; i < len(kind) && len(kind) > 1; i++ {
			c.member[kind[i].number], c.members = len(c.members), append(c.members, kind[i])
		}
	}
	if c.members == nil {
		return nil
	}
	owned := make([]bool, len(p.varSlots))
	for _, k := range c.members {
		for _, slot := range k.slots {
			owned[slot] = true
		}
	}
	for slot := range p.slots {
		if d := p.domainAt(slot); d != nil && d.Type == cases.Type {
			c.naming[slot], c.names = true, append(c.names, slot)
		}
		if slot < len(owned) && !owned[slot] {
			c.others = append(c.others, slot)
		}
	}
	for _, r := range p.plan.Rules {
		mover := -1
		if len(r.Origin) > 0 && r.Origin[0].Move != nil {
			mover = r.Origin[0].Move.Case
		}
		c.movers = append(c.movers, mover)
	}
	return c
}

func (p *Program) keptAlike(a, b *ras.Var) bool {
	x, y := p.slotOf[a.Index], p.slotOf[b.Index]
	return x < 0 && y < 0 || x >= 0 && y >= 0 && p.varSlots[x] == p.varSlots[y]
}

func (p *Program) slotsOf(vars []*ras.Var) (slots []int) {
	for _, v := range vars {
		if slot := p.slotOf[v.Index]; slot >= 0 {
			slots = append(slots, slot)
		}
	}
	return slots
}

// domainAt returns nil for the slot of a row that keeps nothing.
func (p *Program) domainAt(slot int) *domain {
	if slot < len(p.varSlots) {
		return p.varSlots[slot]
	}
	for _, t := range p.tables {
		if slot < t.start(p.Bound) && len(t.domains) > 0 && slot >= t.first {
			return t.domains[(slot-t.first)%t.width]
		}
	}
	return nil
}

// role returns the same slot for a variable of any case that can be exchanged.
func (c *crowd) role(slot int) int {
	for i := 0; c != nil && i < len(c.members); i++ {
		if j := slices.Index(c.members[i].slots, slot); j >= 0 {
			return c.members[c.member[c.members[i].kind]].slots[j]
		}
	}
	return slot
}

// named returns the member that a plain value of the type of cases names, or -1.
func (c *crowd) named(v value) int {
	if v == 0 {
		return -1
	}
	return c.member[v-1]
}

// casework is the scratch space of this file.
type casework struct {
	standings []standing
	// cases is what CaseOrder returns, unless it is empty, and codes its inverse as values.
	cases       []int
	codes, copy []value
	passedOver  []bool // by member
	tally       []int  // by member
}

// A standing is what a member sorts by.
type standing struct {
	digest              uint64
	member, kind, label int32
	// linked says that the member holds an object or another's name, or is named.
	linked bool
}

func (s *standing) before(t *standing) bool {
	return s.kind < t.kind || s.kind == t.kind && (s.digest < t.digest || s.digest == t.digest && s.label < t.label)
}

func sortStandings(all []standing) {
	for i := 1; i < len(all); i++ {
		for j := i; j > 0 && all[j].before(&all[j-1]); j-- {
			all[j-1], all[j] = all[j], all[j-1]
		}
	}
}

// CaseOrder says, during a call of a sink, which case of the loaded state has become
// each case of the successor. It is nil if each kept its place.
func (m *Machine) CaseOrder() []int {
	if len(m.encoder.cases) == 0 {
		return nil
	}
	return m.encoder.cases
}

// orderCases puts the cases of the next state in their canonical order.
func (m *Machine) orderCases() {
	c, e := m.agenda.crowd, &m.encoder
	for _, slot := range c.names {
		if v := m.find(m.next[slot]); m.next[slot].vague() {
			m.next[slot], _ = m.classify(m.domainAt(slot), v)
		}
	}
	all := e.standings[:0]
	for i := range c.members {
		k := &c.members[i]
		s := standing{member: int32(i), kind: int32(k.kind)}
		for _, slot := range k.slots {
			v := m.next[slot]
			if v.vague() {
				v = m.find(v)
				m.next[slot] = v
			}
			if v.vague() || c.naming[slot] && c.named(v) >= 0 {
				v, s.linked = -1, true
			}
			s.digest = s.digest*0x9e3779b97f4a7c15 + uint64(v)
		}
		all = append(all, s)
	}
	for _, slot := range c.names {
		if i := c.named(m.next[slot]); i >= 0 {
			all[i].linked = true
			all[i].digest++
		}
	}
	e.standings = all
	sortStandings(all)
	for i := 1; i < len(all); i++ {
		if a, b := &all[i-1], &all[i]; !a.before(b) && (a.linked || b.linked || !m.equalCases(a.member, b.member)) {
			m.labelCases()
			break
		}
	}
	m.exchangeCases()
}

func (m *Machine) equalCases(a, b int32) bool {
	members := m.agenda.crowd.members
	for i, slot := range members[a].slots {
		if m.next[slot] != m.next[members[b].slots[i]] {
			return false
		}
	}
	return true
}

// labelCases settles the ties among the standings. The members are the first
// vertices, and all shared objects the others.
func (m *Machine) labelCases() {
	c, e := m.agenda.crowd, &m.encoder
	m.countReferences()
	// A name is spelt like a shared object that has been met.
	n, first := len(c.members), firstObject+value(len(e.names))
	for i := range n {
		e.names = append(e.names, symmetry.Vertex(i))
	}
	slots := append(e.copy[:0], m.next...)
	for _, slot := range c.names {
		if i := c.named(slots[slot]); i >= 0 {
			slots[slot] = first + value(i)
		}
	}
	e.copy, e.shared, e.bodies, e.rooted = slots, zeros(e.shared, n), zeros(e.bodies, n), 0
	words := m.putRows(e.words[:0], slots)
	put := func(some []int) {
		for _, slot := range some {
			words = m.putValues(words, m.varSlots[slot:slot+1], slots[slot:])
		}
	}
	// The variables become further rows, of tables that no other has.
	for i, k := range c.members {
		from := len(words) + 1
		words = append(words, word(len(m.tables)+1+k.kind), symmetry.Vertex(i))
		put(k.slots)
		e.rows = append(e.rows, extent{from, len(words)})
	}
	from := len(words) + 1
	words = append(words, word(len(m.tables)))
	put(c.others)
	words = m.putCells(words, m.fixedCells, m.cells)
	e.rows = append(e.rows, extent{from, len(words)})
	e.words = m.putBodies(words)

	e.labeller.Reset(len(e.shared))
	m.addTuples(n)
	labels := e.labeller.Labels()
	for i := range e.standings {
		e.standings[i].label = labels[e.standings[i].member]
	}
	sortStandings(e.standings)
}

// exchangeCases gives the members' places to the standings, in order.
func (m *Machine) exchangeCases() {
	c, e := m.agenda.crowd, &m.encoder
	e.cases, e.codes = e.cases[:0], append(e.codes[:0], 0)
	if slices.IsSortedFunc(e.standings, func(a, b standing) int { return int(a.member - b.member) }) {
		return
	}
	for k := range c.cases {
		e.cases, e.codes = append(e.cases, k), append(e.codes, value(k+1))
	}
	e.copy = append(e.copy[:0], m.next[:len(m.varSlots)]...)
	for i, s := range e.standings {
		from, to := &c.members[s.member], &c.members[i]
		e.cases[to.number], e.codes[from.number+1] = from.number, value(to.number+1)
		for j, slot := range to.slots {
			m.next[slot] = e.copy[from.slots[j]]
		}
	}
	for _, slot := range c.names {
		m.next[slot] = e.codes[m.next[slot]]
	}
}

// tallyMovers adds to each member's tally the number of its rules, times a sign.
func (m *Machine) tallyMovers(rules []*rule, sign int) {
	c := m.agenda.crowd
	for _, r := range rules {
		if k := c.movers[r.index]; k >= 0 && c.member[k] >= 0 {
			m.encoder.tally[c.member[k]] += sign
		}
	}
}

// dropTwins leaves out the moves of a case that can be exchanged with the one before
// without changing the loaded state, since they lead to the same successors. The
// tally holds how many of each member's rules a reduction has left out already.
func (m *Machine) dropTwins(rules []*rule) []*rule {
	c, e := m.agenda.crowd, &m.encoder
	// A case that is named has no twin, which a tally above zero ensures.
	e.passedOver = zeros(e.passedOver, len(c.members))
	for _, slot := range c.names {
		if v := m.slots[slot]; v.vague() {
			return rules
		} else if i := c.named(v); i >= 0 {
			e.tally[i]++
		}
	}
	for i := 1; i < len(c.members); i++ {
		a, b := &c.members[i-1], &c.members[i]
		twins := a.kind == b.kind && e.tally[i-1] == 0 && e.tally[i] == 0
		m.pairs = m.pairs[:0]
		for j := len(a.slots) - 1; twins && j >= 0; j-- {
			twins = m.match(m.slots[a.slots[j]], m.slots[b.slots[j]])
		}
		e.passedOver[i] = twins
	}
	return slices.DeleteFunc(rules, func(r *rule) bool {
		k := c.movers[r.index]
		return k >= 0 && c.member[k] >= 0 && e.passedOver[c.member[k]]
	})
}
