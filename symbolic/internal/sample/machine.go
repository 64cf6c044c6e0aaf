package sample

import (
	"math/rand/v2"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

const (
	// fuel limits the conditions tested in search of one rule's inputs and rows.
	fuel = 300
	// draws is how many values an input is given at one place of that search.
	draws = 3
)

// State is a state that some run reaches. It is immutable.
type State struct {
	world  *world
	vars   []dab.Value
	tables [][]dab.Row
	// rule led here from parent, with binding. A first state has none.
	parent  *State
	rule    *rule
	binding ras.Binding
	steps   int
}

// A machine fires rules. It looks for their inputs and rows at random, and may miss
// them.
type machine struct {
	*values
	rng    *rand.Rand
	state  *State
	rule   *rule
	inputs []dab.Value
	known  []bool // by input
	rows   []int  // by slot
	fuel   int
}

// enable reports whether it found inputs and rows with which a rule fires in a state.
// A hint, if it is not nil, has the inputs to take and the rows to try first.
func (m *machine) enable(s *State, r *rule, hint *ras.Binding) bool {
	for _, n := range r.needs {
		if s.vars[n.index] != n.value {
			return false
		}
	}
	m.load(s, r)
	if hint != nil {
		for i, v := range hint.Inputs {
			m.inputs[i], m.known[i] = v, true
		}
	}
	var from func(slot int) bool
	from = func(slot int) bool {
		if slot == len(r.rows) {
			return m.solve(r.guard, func() bool { return true })
		}
		first := m.rng.IntN(1 << 16)
		if hint != nil {
			first = hint.Rows[slot]
		}
		return m.someRow(r.rows[slot].Table, slot, first, func() bool { return from(slot + 1) })
	}
	return from(0)
}

func (m *machine) load(s *State, r *rule) {
	m.state, m.rule, m.fuel = s, r, fuel
	m.inputs = append(m.inputs[:0], make([]dab.Value, len(r.inputs))...)
	m.known = append(m.known[:0], make([]bool, len(r.inputs))...)
	m.rows = append(m.rows[:0], make([]int, r.slots)...)
}

func (m *machine) someRow(t *ras.Table, slot, first int, then func() bool) bool {
	n := len(m.state.tables[t.Index])
	for i := range n {
		if m.rows[slot] = (first + i) % n; m.fuel > 0 && then() {
			return true
		}
	}
	return false
}

// solve looks for inputs that satisfy c, and with which then succeeds.
func (m *machine) solve(c *condition, then func() bool) bool {
	if m.fuel--; m.fuel < 0 {
		return false
	}
	open := slices.IndexFunc(c.inputs, func(i int) bool { return !m.known[i] })
	if open < 0 {
		return c.holds(m) && then()
	}
	switch c.kind {
	case conjunction:
		return m.solveAll(c.parts, then)
	case disjunction:
		first := m.rng.IntN(len(c.parts))
		for i := range c.parts {
			if m.solve(c.parts[(first+i)%len(c.parts)], then) {
				return true
			}
		}
		return false
	case exists:
		return m.someRow(c.table, c.slot, m.rng.IntN(1<<16), func() bool { return m.solve(c.parts[0], then) })
	default:
		return m.choose(c, c.inputs[open], func() bool { return m.solve(c, then) })
	}
}

func (m *machine) solveAll(parts []*condition, then func() bool) bool {
	if len(parts) == 0 {
		return then()
	}
	return m.solve(parts[0], func() bool { return m.solveAll(parts[1:], then) })
}

// choose gives a value to one of c's inputs: that which an equation asks for, or else
// a few at random.
func (m *machine) choose(c *condition, input int, then func() bool) bool {
	try := func(input int, v dab.Value) bool {
		m.inputs[input], m.known[input] = v, true
		ok := admits(m.rule.inputs[input], v) && then()
		m.known[input] = ok
		return ok
	}
	last := !slices.ContainsFunc(c.inputs, func(i int) bool { return i != input && !m.known[i] })
	if side := slices.Index(c.isInputs[:], input); c.kind == equation && side >= 0 && last {
		m.inputs[input] = dab.Undef
		return try(input, c.sides[1-side](m))
	}
	if last && c.numeric && m.rule.inputs[input].Type.Numeric() && (c.op == dab.Eq || m.rng.IntN(2) == 0) {
		if edge, ok := m.edge(c, input); ok && (try(input, edge) || try(input, edge-1) || try(input, edge+1)) {
			return true
		}
	}
	for range draws {
		if try(input, m.pick(m.rule.inputs[input])) {
			return true
		}
	}
	return false
}

// edge returns the value of an input at which the sides of a comparison meet.
func (m *machine) edge(c *condition, input int) (dab.Value, bool) {
	var gaps [2]dab.Value
	for at := range gaps {
		m.inputs[input] = dab.Value(at)
		gaps[at] = c.sides[0](m) - c.sides[1](m)
	}
	if gaps[0] == gaps[1] {
		return 0, false
	}
	edge := gaps[0] / (gaps[0] - gaps[1])
	return edge, -dab.MaxInteger < edge && edge < dab.MaxInteger
}

func admits(in *ras.Input, v dab.Value) bool {
	if v == dab.Undef {
		return in.Optional && !in.Type.Total
	}
	lo, hi, finite := in.Type.Bounds()
	return !finite || lo <= v && v <= hi
}

// fire returns the state after the rule that has just been enabled.
func (m *machine) fire() *State {
	s, r := m.state, m.rule
	for i, known := range m.known {
		if !known {
			m.inputs[i] = m.pick(r.inputs[i])
		}
	}
	next := &State{world: s.world, vars: slices.Clone(s.vars), tables: s.tables, parent: s, rule: r, steps: s.steps}
	next.binding = ras.Binding{Inputs: slices.Clone(m.inputs), Rows: slices.Clone(m.rows[:len(r.rows)])}
	if !r.transition.Silent {
		next.steps++
	}
	for _, a := range r.assigns {
		next.vars[a.index] = a.value(m)
	}
	if len(r.writes) > 0 {
		next.tables = slices.Clone(s.tables)
	}
	for _, w := range r.writes {
		t := w.array.Table.Index
		for row, old := range s.tables[t] {
			m.rows[w.each] = row
			v := w.value(m)
			if v == old[w.array.Index] {
				continue
			}
			if &next.tables[t][0] == &s.tables[t][0] {
				next.tables[t] = slices.Clone(s.tables[t])
			}
			if &next.tables[t][row][0] == &old[0] {
				next.tables[t][row] = slices.Clone(old)
			}
			next.tables[t][row][w.array.Index] = v
		}
	}
	return next
}
