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
}

type thread struct {
	slot    int
	byValue [][]*rule // by code
}

func (p *Program) newAgenda() agenda {
	var a agenda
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
			if m.passes(r) {
				rules = append(rules, r)
			}
		}
		tokens += min(1, len(rules)-before)
	}
	for _, r := range m.agenda.anywhere {
		if m.passes(r) {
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
	if m.blocks != nil && moves&Steps != 0 && len(m.state) == len(m.slots) {
		m.expandByTables(sink)
		return
	}
	rules, tokens := m.candidates()
	if tokens > 1 && focus != nil && m.plan.Dependence != nil {
		rules = m.stubborn(rules, focus)
	}
	for _, r := range rules {
		if r.is(moves) {
			m.fire(r, sink)
		}
	}
	if m.Gaps&Refused == 0 && moves&Steps != 0 && m.Refuses() {
		m.Gaps |= Refused
	}
	if m.Gaps&OutOfRange == 0 && moves&Steps != 0 && m.Overflows() {
		m.Gaps |= OutOfRange
	}
}
