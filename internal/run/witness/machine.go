package witness

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// A machine executes transitions symbolically: its variables and cells hold
// terms, and its guards become constraints. Only rows are chosen outright.
type machine struct {
	store
	sys *ras.System
	// bound is the number of rows in each table, and cases that in a table of cases.
	bound, cases int

	// slots holds the variables, and then the tables row by row, each from its
	// offset. first is the same for the first state.
	slots, first []*term
	offsets      []int
	writes       []write
	firings      []firing
	// facts lists the ids of all that the run so far has put in the store.
	facts []int32
	occupancy
	// doubtful lists the states in which the use of some row is an open question.
	doubtful []census
	// touched holds, for each table, how many rows from the first were ever chosen.
	touched []int
}

// occupancy counts the repository rows that are surely in use, now and at most.
type occupancy struct{ now, peak int }

// A census says which rows one state uses.
type census struct {
	sure  int
	maybe []*formula
}

type write struct {
	slot int
	term *term
}

// A firing binds the inputs and rows of a rule.
type firing struct {
	*rule
	values []*term
	chosen []int
	// quantified binds the rows of the quantifiers and writes around a term.
	quantified []boundRow
}

// Package rasinterp binds rows too. The two stay apart, so that it can check this one.
type boundRow struct {
	row   *ras.Row
	index int
}

func (f *firing) row(r *ras.Row) int {
	for _, q := range slices.Backward(f.quantified) {
		if q.row == r {
			return q.index
		}
	}
	return f.chosen[slices.Index(f.rows, r)]
}

// A mark is a point to which a machine can return.
type mark struct {
	store                            storeMark
	writes, firings, facts, doubtful int
	occupancy                        occupancy
}

func (m *machine) mark() mark {
	return mark{m.store.mark(), len(m.writes), len(m.firings), len(m.facts), len(m.doubtful), m.occupancy}
}

func (m *machine) undo(to mark) {
	m.store.undo(to.store)
	for _, w := range slices.Backward(m.writes[to.writes:]) {
		m.slots[w.slot] = w.term
	}
	for _, f := range m.firings[to.firings:] {
		f.fired--
	}
	m.writes, m.firings, m.facts = m.writes[:to.writes], m.firings[:to.firings], m.facts[:to.facts]
	m.doubtful, m.occupancy = m.doubtful[:to.doubtful], to.occupancy
}

// start enters the first state, and reports whether there may be one.
func (m *machine) start() bool {
	m.layOut(func(t *dab.Type, init *ras.Const) *term {
		if init == nil {
			return m.openValue(t)
		}
		return m.constant(m.sortOf(t), init.Value)
	})
	if m.sys.Initially != nil && !m.require(m.formula(m.sys.Initially, &firing{})) {
		return false
	}
	return m.takeCensus() && m.propagate()
}

// layOut makes the slots, and gives each its first value.
func (m *machine) layOut(value func(*dab.Type, *ras.Const) *term) {
	for _, v := range m.sys.Vars {
		m.slots = append(m.slots, value(v.Type, v.Init))
	}
	for _, table := range m.sys.Tables {
		m.offsets = append(m.offsets, len(m.slots))
		for range m.rowsOf(table) {
			for _, a := range table.Arrays {
				m.slots = append(m.slots, value(a.Type, a.Init))
			}
		}
	}
	m.first, m.touched = slices.Clone(m.slots), make([]int, len(m.sys.Tables))
}

// openValue returns a new active term that may have any value of a type.
func (m *machine) openValue(t *dab.Type) *term {
	value := m.unknown(t, true)
	m.activate(value)
	return value
}

func (m *machine) holdsCases(table *ras.Table) bool {
	return m.sys.Cases != nil && m.sys.Cases.Table == table
}

func (m *machine) rowsOf(table *ras.Table) int {
	if m.holdsCases(table) {
		return m.cases
	}
	return m.bound
}

func (m *machine) slot(table *ras.Table, row int) int {
	return m.offsets[table.Index] + row*len(table.Arrays)
}

// cells returns a row of a state.
func (m *machine) cells(state []*term, table *ras.Table, row int) []*term {
	return state[m.slot(table, row):][:len(table.Arrays)]
}

// require asserts f as a fact of the run.
func (m *machine) require(f *formula) bool {
	if f.op == and {
		return !slices.ContainsFunc(f.parts, func(part *formula) bool { return !m.require(part) })
	}
	m.facts = append(m.facts, f.id)
	return m.assert(f)
}

// begin starts a firing of r, whose rows are still to be chosen. The unknowns
// of its inputs depend only on how often r has fired before.
func (m *machine) begin(r *rule) *firing {
	if r.fired == len(r.uses) {
		values := make([]*term, len(r.inputs))
		for i, input := range r.inputs {
			values[i] = m.unknown(input.Type, input.Optional)
			values[i].counted = i < r.counted
		}
		r.uses = append(r.uses, values)
	}
	f := firing{rule: r, values: slices.Clone(r.uses[r.fired]), chosen: make([]int, len(r.rows))}
	r.fired++
	m.firings = append(m.firings, f)
	for i, value := range f.values {
		if r.aliased[i] {
			continue
		}
		m.activate(value)
		if value.sort.counts() {
			m.facts = append(m.facts, value.id)
		}
	}
	return &f
}

// meet requires a stage of a firing's guard.
func (m *machine) meet(f *firing, st stage) bool {
	for _, a := range st.aliases {
		value := m.term(a.term, f)
		f.values[a.input] = value
		if !m.activate(value) ||
			!f.inputs[a.input].Optional && !m.require(m.compare(dab.Ne, value, value.sort.undef)) ||
			a.input < f.counted && !m.require(m.counting(typedTerm{value, m.sortOf(f.inputs[a.input].Type)})) {
			return false
		}
	}
	return !slices.ContainsFunc(st.conjuncts, func(g ras.Formula) bool { return !m.require(m.formula(g, f)) })
}

// counting returns a formula that constrains nothing, but makes the value of t
// add to the size of the run: that t equals a counted unknown of its own.
func (p *pool) counting(t typedTerm) *formula {
	if t.counted && t.sort == t.as || t.isUndef() || !t.as.counts() || t.as.Kind == dab.Key {
		return p.yes
	}
	if p.doubles[t] == nil {
		p.doubles[t] = p.unknown(t.as.Type, true)
		p.doubles[t].counted = true
	}
	return p.equality(true, t.term, p.doubles[t])
}

// finish applies the effects of a transition whose guard has been required.
func (m *machine) finish(f *firing) bool {
	t, from := f.transition, len(m.writes)
	for _, a := range t.Assigns {
		m.plan(a.Var.Index, m.term(a.Term, f))
	}
	assigned := len(m.writes)
	for _, w := range t.Writes {
		for row := range m.rowsOf(w.Array.Table) {
			f.quantified = append(f.quantified[:0], boundRow{w.Each, row})
			m.plan(m.slot(w.Array.Table, row)+w.Array.Index, m.term(w.Term, f))
		}
	}
	f.quantified = f.quantified[:0]
	// Each planned write becomes the record of the old value.
	for i := from; i < len(m.writes); i++ {
		w := &m.writes[i]
		m.slots[w.slot], w.term = w.term, m.slots[w.slot]
	}
	return len(m.writes) == assigned || m.takeCensus()
}

func (m *machine) plan(slot int, t *term) {
	if m.slots[slot] != t {
		m.writes = append(m.writes, write{slot, t})
	}
}

// takeCensus counts the rows in use, and has the search decide those in doubt.
func (m *machine) takeCensus() bool {
	var c census
	for _, table := range m.sys.Tables {
		if m.holdsCases(table) {
			continue
		}
		for row := range m.bound {
			switch used := m.used(table, row); m.judge(used) {
			case holds:
				c.sure++
			case open:
				c.maybe = append(c.maybe, used)
				if !m.assert(m.either(used)) {
					return false
				}
			}
		}
	}
	m.now, m.peak = c.sure, max(m.peak, c.sure)
	if len(c.maybe) > 0 {
		m.doubtful = append(m.doubtful, c)
		m.facts = append(m.facts, m.censusID(c))
	}
	return true
}

// censusID returns an id that only equal censuses share: that of a conjunction
// with a true part for each sure row.
func (m *machine) censusID(c census) int32 {
	return m.junction(and, append(slices.Repeat([]*formula{m.yes}, c.sure+1), c.maybe...)).id
}

// used returns the formula that a row is in the repository. Without Table.Used,
// those are the rows that differ from their first values.
func (m *machine) used(table *ras.Table, row int) *formula {
	now, first := m.cells(m.slots, table, row), m.cells(m.first, table, row)
	if table.Used != nil {
		flag := now[table.Used.Index]
		return m.compare(dab.Eq, flag, m.constant(flag.sort, dab.True))
	}
	var changes []*formula
	for i := range now {
		if now[i] != first[i] {
			changes = append(changes, m.compare(dab.Ne, now[i], first[i]))
		}
	}
	return m.join(or, changes...)
}

// peakRows returns a lower bound on the peak of the rows in use, which is exact
// once every clause is settled.
func (m *machine) peakRows() int {
	peak := m.peak
	for _, c := range m.doubtful {
		if c.sure+len(c.maybe) <= peak {
			continue
		}
		rows := c.sure
		for _, used := range c.maybe {
			if m.judge(used) == holds {
				rows++
			}
		}
		peak = max(peak, rows)
	}
	return peak
}
