package machine

import "slices"

// Moves chooses among a state's moves.
type Moves uint8

// The kinds of move.
const (
	Silent Moves = 1 << iota
	Steps
)

func (r *rule) is(moves Moves) bool {
	return r.silent && moves&Silent != 0 || !r.silent && moves&Steps != 0
}

// An agenda files the rules under a token that each needs.
type agenda struct {
	threads  []thread
	anywhere []*rule
	controls []control
	// quick says that pack suits the program, and ranks that some domain is ranked.
	quick, ranks bool
	crowd        *crowd // nil unless cases are exchanged
}

// A control is the slot of a variable that holds a token, and its role in the crowd.
type control struct{ slot, role int }

type thread struct {
	slot    int
	byValue [][]*rule // by code
}

func (p *Program) newAgenda() agenda {
	a := agenda{crowd: p.newCrowd(), quick: p.packsQuickly(), ranks: slices.ContainsFunc(p.domains, func(d *domain) bool { return d.ranked })}
	for _, v := range p.plan.System.Vars {
		if slot := p.slotOf[v.Index]; v.Control && slot >= 0 {
			a.controls = append(a.controls, control{slot, a.crowd.role(slot)})
		}
	}
	if p.plan.Dependence != nil {
		p.watchCauses()
	}
	threadOf := map[int]int{}
	for i, source := range p.plan.Rules {
		home, ok := source.Home()
		if !ok {
			a.anywhere = append(a.anywhere, p.rules[i])
			continue
		}
		slot := p.slotOf[home.Var.Index]
		d := p.varSlots[slot]
		if _, known := threadOf[slot]; !known {
			threadOf[slot] = len(a.threads)
			a.threads = append(a.threads, thread{slot, make([][]*rule, d.count)})
		}
		rules := &a.threads[threadOf[slot]].byValue[d.code(home.Value)]
		*rules = append(*rules, p.rules[i])
	}
	return a
}

// HasSilent reports whether any rule is silent.
func (p *Program) HasSilent() bool {
	return slices.ContainsFunc(p.rules, func(r *rule) bool { return r.silent })
}

// candidates returns the rules that pass their quick tests, and how many tokens
// they belong to.
func (m *Machine) candidates() (rules []*rule, tokens int) {
	rules = m.enabled[:0]
	for _, t := range m.agenda.threads {
		before := len(rules)
		for _, r := range t.byValue[m.slots[t.slot]] {
			if m.passes(r.tests) {
				rules = append(rules, r)
			}
		}
		tokens += min(1, len(rules)-before)
	}
	for _, r := range m.agenda.anywhere {
		if m.passes(r.tests) {
			rules, tokens = append(rules, r), tokens+1
		}
	}
	m.enabled = rules
	return rules, tokens
}

// Stuck reports whether no rule can fire in the loaded state.
func (m *Machine) Stuck() bool {
	rules, _ := m.candidates()
	return !slices.ContainsFunc(rules, func(r *rule) bool { return m.fire(r, nil) })
}

// Expand sends successors of the loaded state to sink: all of them if focus is
// nil, and else enough to keep what it asks for.
func (m *Machine) Expand(moves Moves, focus *Focus, sink Sink) {
	if m.tabled(moves) {
		m.expandByTables(sink)
		return
	}
	m.expand(moves, focus, nil, sink)
	if moves&Steps == 0 {
		return
	}
	if m.Gaps&Refused == 0 && m.Refuses() {
		m.Gaps |= Refused
	}
	if m.Gaps&OutOfRange == 0 && m.Overflows() {
		m.Gaps |= OutOfRange
	}
}

// ExpandToward is Expand, but may leave out successors that the aim does not have.
// It does not keep Gaps up to date.
func (m *Machine) ExpandToward(aim Aim, moves Moves, focus *Focus, sink Sink) {
	if m.tabled(moves) {
		m.expandByTables(sink)
		return
	}
	m.expand(moves, focus, aim, sink)
}

// mayMove reports whether a Glance leaves a rule that is wanted.
func (m *Machine) mayMove(moves Moves, aim Aim) bool {
	among := func(rules []*rule) bool {
		for _, r := range rules {
			if r.is(moves) && m.passes(r.glanced) && (aim == nil || m.mayReach(aim, r)) {
				return true
			}
		}
		return false
	}
	for i := range m.agenda.threads {
		if t := &m.agenda.threads[i]; among(t.byValue[m.slots[t.slot]]) {
			return true
		}
	}
	return among(m.agenda.anywhere)
}

func (m *Machine) expand(moves Moves, focus *Focus, aim Aim, sink Sink) {
	if m.flat {
		m.Unpack()
	}
	if !m.mayMove(moves, aim) {
		return
	}
	m.Unpack()
	rules, tokens := m.candidates()
	crowded := m.agenda.crowd != nil && tokens > 1
	if crowded {
		m.encoder.tally = zeros(m.encoder.tally, len(m.agenda.crowd.members))
		m.tallyMovers(rules, 1)
	}
	if tokens > 1 && focus != nil && m.plan.Dependence != nil {
		rules = m.reduce(rules, focus)
	}
	if crowded {
		m.tallyMovers(rules, -1)
		rules = m.dropTwins(rules)
	}
	for _, r := range rules {
		if r.is(moves) && (aim == nil || m.mayReach(aim, r)) {
			m.fire(r, sink)
		}
	}
}

// An Aim stands for some states, by digests of where their tokens are.
type Aim map[uint64]bool

// AddTo makes an aim stand for a further state, in place of the loaded one.
func (m *Machine) AddTo(aim Aim, state []byte) {
	if m.Glance(state); m.flat {
		m.Unpack()
	}
	aim[m.digestTokens(m.slots)] = true
}

// digestTokens does not depend on the order of the cases.
func (m *Machine) digestTokens(slots []value) (digest uint64) {
	for _, c := range m.agenda.controls {
		digest += mix(mix(1, uint64(c.role)), uint64(slots[c.slot]))
	}
	return digest
}

// mayReach reports whether a rule can put the tokens where an aim has them.
func (m *Machine) mayReach(aim Aim, r *rule) bool {
	copy(m.next, m.slots[:len(m.varSlots)])
	for _, a := range r.assigns {
		if to, ok := a.term.(constant); ok {
			m.next[a.slot] = value(to)
		} else if slices.ContainsFunc(m.agenda.controls, func(c control) bool { return c.slot == a.slot }) {
			return true
		}
	}
	return aim[m.digestTokens(m.next)]
}
