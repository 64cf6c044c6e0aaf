package machine

import (
	"slices"

	"dabx/dab"
	"dabx/internal/bitset"
	"dabx/internal/ras"
)

// Gap is a set of reasons why a machine left out some successors.
type Gap uint8

// The reasons.
const (
	// Refused: the repository bound stopped a step.
	Refused Gap = 1 << iota
	// Capped: a state would have held too long a chain of cyclic foreign keys.
	Capped
	// Overflow: an integer grew too large.
	Overflow
	// OutOfRange: a step would have stored a number outside its range.
	OutOfRange
	// Unsolved: some constraints were too hard, or had too many solutions to try.
	Unsolved
)

// Incomplete reports whether a successor that the system has was left out.
func (g Gap) Incomplete() bool { return g&^(Refused|OutOfRange) != 0 }

// Sink receives a successor, which is valid only during the call, and the index
// in the plan of the rule that led to it.
type Sink func(rule int, state []byte)

// Machine runs a Program on one state at a time, on one goroutine.
type Machine struct {
	*Program
	// Gaps accumulates until the caller clears it.
	Gaps Gap
	// Halted, if set, is asked now and then within one state whether to give up,
	// since a state may have millions of successors. The caller must then
	// discard what it was told of that state.
	Halted func() bool

	state         []byte
	base, patched []byte // for expandByTables
	slots, next   []value
	objects       []object
	cells         []value
	inputs        []value
	rows          []int // the first slot of the row that each index variable names
	loaded        int   // the number of objects in the state itself
	shared        int   // how many of those, the first, have several references
	// further lets choices go beyond the given catalog.
	further bool

	objectTrail []objectChange
	cellTrail   []cellChange
	choices     []choice
	stages      []stage
	undecided   []value // the next slots before their decision
	made        int     // of choices, in this run of the rule
	failed      bool
	runs        uint

	loading
	constraints
	twins
	trends
	enabled  []*rule
	peers    []value
	distance []int // by object, for forget
	live     bitset.Set
	decider  decider
	encoder  encoder
	packer   *packer
	reducer  reducer
}

type choice struct{ taken, options int }

// Buffers are padded by cacheLine bytes, to keep two workers' hot data apart.
const cacheLine = 128

// NewMachine returns a machine with no state loaded.
func (p *Program) NewMachine() *Machine {
	const padding = cacheLine / 8
	return &Machine{
		Program: p,
		slots:   make([]value, p.slots, p.slots+padding),
		next:    make([]value, p.slots, p.slots+padding),
		inputs:  make([]value, p.maxInputs, p.maxInputs+padding),
		rows:    make([]int, p.maxRows, p.maxRows+padding),
		encoder: encoder{out: make([]byte, 0, cacheLine)},
	}
}

// AllowFurtherRows says whether the given catalog may gain rows from now on.
func (m *Machine) AllowFurtherRows(allow bool) { m.further = allow }

// choose returns one of 0 to options-1, and another each time the rule is rerun.
func (m *Machine) choose(options int) int {
	if options == 1 || m.failed {
		return 0
	}
	least := 0
	if m.floor.from < m.floor.to {
		least = m.choices[m.floor.from].taken
	}
	if m.made == len(m.choices) {
		m.choices = append(m.choices, choice{least, options})
	}
	taken := m.choices[m.made].taken
	if m.made, m.floor.from = m.made+1, m.floor.from+1; taken != least {
		m.floor.to = 0
	}
	return taken
}

// fail abandons this run of the rule, which then goes on harmlessly to its end.
func (m *Machine) fail() { m.failed = true }

func (m *Machine) giveUp(why Gap) {
	if !m.failed {
		m.Gaps |= why
	}
	m.fail()
}

func (m *Machine) halts() bool {
	m.runs++
	return m.runs%4096 == 0 && m.Halted != nil && m.Halted()
}

// nextChoices moves on to the next combination of choices, if there is one.
func (m *Machine) nextChoices() bool {
	if m.halts() {
		return false
	}
	for last := len(m.choices) - 1; last >= 0; last-- {
		if m.choices[last].taken++; m.choices[last].taken < m.choices[last].options {
			m.choices = m.choices[:last+1]
			return true
		}
	}
	return false
}

// passes applies quick tests to the variables.
func (m *Machine) passes(tests []test) bool {
	for i := range tests {
		t := &tests[i]
		if v := m.slots[t.slot]; !t.has(v) && !v.vague() {
			return false
		}
	}
	return true
}

// rowPasses applies quick tests to the row that starts at a slot.
func (m *Machine) rowPasses(tests []test, start int) bool {
	for i := range tests {
		t := &tests[i]
		if v := m.slots[start+t.slot]; v.vague() && m.object(v).span&t.spans == 0 || !v.vague() && !t.has(v) {
			return false
		}
	}
	return true
}

// hasRows reports whether some row passes the quick tests of each that a rule names.
func (m *Machine) hasRows(r *rule) bool {
	for i, t := range r.rows {
		row := 0
		for row < m.Bound && !m.rowPasses(r.rowTests[i], t.start(row)) {
			row++
		}
		if row == m.Bound {
			return false
		}
	}
	return true
}

// fire sends each successor by a rule to sink. With a nil sink it only reports
// whether the guard can hold.
func (m *Machine) fire(r *rule, sink Sink) bool {
	if !m.hasRows(r) {
		return false
	}
	before := m.mark()
	m.failed, m.named = false, len(r.rows)
	for i, in := range r.inputs {
		if m.further {
			m.inputs[i] = m.fresh(in.domain, in.spans[1])
		} else {
			m.inputs[i] = m.fresh(in.domain, in.spans[0])
		}
	}
	fired := !m.failed && m.fireRows(r, 0, sink)
	m.undo(before)
	return fired
}

func (m *Machine) fireRows(r *rule, bound int, sink Sink) bool {
	if bound == len(r.rows) {
		return m.fireChoices(r, sink)
	}
	fired, t := false, r.rows[bound]
	for i := 0; i < m.Bound && (!fired || sink != nil); i++ {
		start := t.start(i)
		if !m.rowPasses(r.rowTests[bound], start) {
			continue
		}
		// Of twins, the first that no other index names stands for all.
		if i > 0 && m.Symmetry && m.alike(m.slots, start-t.width, t.width) &&
			!slices.Contains(m.rows[:bound], start-t.width) && !slices.Contains(m.rows[:bound], start) {
			continue
		}
		m.rows[bound] = start
		fired = m.fireRows(r, bound+1, sink) || fired
	}
	return fired
}

func (m *Machine) fireChoices(r *rule, sink Sink) bool {
	known := yes
	if r.guard != nil {
		known = r.guard.peek(m)
	}
	if known == no || known == yes && sink == nil {
		return known == yes
	}
	var parts []formula
	if known == maybe {
		parts = r.parts
	}
	fired, before := false, m.mark()
	m.choices, m.stages, m.made = m.choices[:0], m.stages[:0], 0
	for {
		m.failed = false
		if m.assumeRest(parts) {
			if sink != nil {
				fired = true
				if !m.finish(r, len(parts), sink) {
					break
				}
			} else if fired = m.covers(); fired {
				break
			}
		}
		if !m.nextChoices() {
			break
		}
		m.rewind()
	}
	m.undo(before)
	return fired
}

// A stage is a point from which a rule can run again: the start of a part of its
// guard, of its effects, or of the decision of the values that it stores.
type stage struct {
	mark
	made int
}

// beginStage writes in place, since a processor cannot pass fresh fields on to a wider copy.
func (m *Machine) beginStage() {
	m.stages = append(m.stages, stage{})
	s := &m.stages[len(m.stages)-1]
	s.objects, s.cells, s.objectTrail, s.cellTrail = len(m.objects), len(m.cells), len(m.objectTrail), len(m.cellTrail)
	s.facts, s.factTerms, s.made = len(m.facts), len(m.factTerms), m.made
}

// rewind goes back to the start of the stage that made the last choice.
func (m *Machine) rewind() {
	last := len(m.stages) - 1
	for m.stages[last].made >= len(m.choices) {
		last--
	}
	m.undo(m.stages[last].mark)
	m.made, m.stages = m.stages[last].made, m.stages[:last]
}

// assumeRest assumes the parts of a guard whose stages are still to come.
func (m *Machine) assumeRest(parts []formula) bool {
	for len(m.stages) < len(parts) {
		part := parts[len(m.stages)]
		if m.beginStage(); !part.assume(m) || m.failed {
			return false
		}
	}
	return true
}

// finish runs the stages after those of the guard, of which there were so many. It
// reports whether to go on.
func (m *Machine) finish(r *rule, guardStages int, sink Sink) (going bool) {
	if len(m.stages) > guardStages {
		copy(m.next, m.undecided)
	} else {
		m.beginStage()
		if m.apply(r); m.failed {
			return true
		}
		if m.measures != nil {
			m.noteTrend(r)
		}
		if m.clearDead(); m.Decide == WhenTested || len(m.objects) <= m.loaded {
			m.emit(r.index, sink)
			return true
		}
		if m.undecided = append(m.undecided[:0], m.next...); len(m.cells) == 0 && !m.constrained {
			return m.emitDecided(m.closedVars, r.index, sink)
		}
	}
	m.beginStage()
	m.decide()
	m.emit(r.index, sink)
	return true
}

// apply computes the next slots.
func (m *Machine) apply(r *rule) {
	copy(m.next, m.slots)
	for _, a := range r.assigns {
		m.next[a.slot] = a.term.eval(m)
	}
	for i := range r.writes {
		w := &r.writes[i]
		if !w.everyRow {
			m.next[m.rows[w.row]+w.column] = w.term.eval(m)
			continue
		}
		var last lead
		for row := range m.Bound {
			start := w.table.start(row)
			m.rows[w.row] = start
			v := w.term.peek(m)
			if v == unread {
				m.enter(&last, w.table, row, true)
				v = w.term.eval(m)
				m.leave(&last)
			}
			m.next[start+w.column] = v
		}
	}
}

func (m *Machine) emit(rule int, sink Sink) {
	if m.keptChain > 0 && !m.failed {
		m.forget()
	}
	if m.boundsCycle && m.further && !m.failed {
		m.capFurtherRows()
	}
	if m.constrained && !m.failed {
		m.project()
	}
	if m.failed {
		return
	}
	if state, ok := m.encode(); ok {
		sink(rule, state)
	}
}

// Start sends each first state to sink.
func (m *Machine) Start(sink func(state []byte)) {
	m.objects, m.cells, m.loaded, m.failed = m.objects[:0], m.cells[:0], -1, false
	m.facts, m.factTerms, m.loadedFacts, m.shared = m.facts[:0], m.factTerms[:0], 0, 0
	for range m.fixedCells {
		m.cells = append(m.cells, unread)
	}
	first := func(d *domain, t *dab.Type, init *ras.Const) value {
		if init != nil {
			return d.code(init.Value)
		}
		return m.fresh(d, d.anyOf(t, true, false))
	}
	for _, v := range m.plan.System.Vars {
		if slot := m.slotOf[v.Index]; slot >= 0 {
			m.slots[slot] = first(m.varSlots[slot], v.Type, v.Init)
		}
	}
	for _, t := range m.tables {
		for _, a := range t.Arrays {
			column := t.columnOf[a.Index]
			for row := 0; row < m.Bound && column >= 0; row++ {
				m.slots[t.start(row)+column] = first(t.domains[column], a.Type, a.Init)
			}
		}
	}
	if m.passes(m.initially.tests) {
		m.fire(m.initially, func(_ int, state []byte) { sink(state) })
	}
}
