package machine

import (
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/linear"
	"dabx/internal/ras"
)

// A rounded domain loosens each state to a grid made of the constants and factors
// that the system uses with it. That alone would forget how two counters relate, so
// the state also keeps the outcome of some probes: the comparisons that the system
// makes of its variables, and the order between a loosened counter and other numbers.

type numberSlot struct {
	slot   int
	domain *domain
}

// notice takes from a comparison what the grid and the probes need.
func (c *compiler) notice(source ras.Compare, compiled *inequality) {
	d, level, factor, unknowns := compiled.domain, int64(0), int64(1), 0
	for i, side := range [...]ras.Term{source.Left, source.Right} {
		sign := int64(2*i - 1)
		switch side := side.(type) {
		case ras.Const:
			if side.Value != dab.Undef {
				level += sign * int64(side.Value)
			}
		case ras.Sum:
			level += sign * side.Constant
			for _, a := range side.Addends {
				unknowns, factor = unknowns+1, a.Factor
			}
		default:
			unknowns++
		}
	}
	if d.constants = append(d.constants, level); unknowns == 1 && factor != 0 {
		d.constants = append(d.constants, level/factor)
	}
	free, bound := false, []*ras.Row(nil)
	ras.Walk(source, func(t ras.Term) {
		switch t := t.(type) {
		case *ras.Input:
			free = true
		case ras.Fold:
			unknowns, bound = unknowns+1, append(bound, t.Row)
		case ras.Cell:
			free = free || !slices.Contains(bound, t.Row)
		}
	})
	if !free && unknowns > 1 {
		c.probes = append(c.probes, &inequality{dab.Le, d, compiled.left, compiled.right})
	}
}

// makeGrids runs once the rules are compiled.
func (p *Program) makeGrids() {
	for _, d := range p.domains {
		if !d.rounded {
			continue
		}
		values := slices.Clone(d.Stored)
		for _, t := range d.Tests {
			values = append(values, t.Value)
		}
		for _, t := range d.Types {
			values = append(values, t.Min, t.Max)
		}
		for i := 0; i < len(d.columns) && p.Catalog != nil; i++ {
			for _, row := range p.Catalog.Rows[d.columns[i].Relation] {
				values = append(values, row[d.columns[i].Index])
			}
		}
		for _, v := range values {
			if v != dab.Undef {
				d.constants = append(d.constants, int64(v))
			}
		}
		d.grid = linear.NewGrid(d.constants, d.factors)
	}
	for slot, d := range p.varSlots {
		if d.rounded {
			p.numberSlots = append(p.numberSlots, numberSlot{slot, d})
		}
	}
	for _, t := range p.tables {
		for column, d := range t.domains {
			for row := 0; row < p.Bound && d.rounded; row++ {
				p.numberSlots = append(p.numberSlots, numberSlot{t.start(row) + column, d})
			}
		}
	}
}

// loosenCounters makes an unknown of each number of the next state that is off its
// grid. They are the objects from the returned index on.
func (m *Machine) loosenCounters() int {
	first := len(m.objects)
	for i, s := range m.numberSlots {
		code := m.find(m.next[s.slot])
		if code.vague() || code == 0 || s.domain.grid.Has(numberOf(code)) {
			continue
		}
		v := m.fresh(s.domain, s.domain.only(anyNumber))
		m.addFact([]linear.Term{{Unknown: int(v - firstObject), Factor: 1}}, exactly(numberOf(code)))
		for _, other := range m.numberSlots[i:] {
			if other.domain == s.domain && m.find(m.next[other.slot]) == code {
				m.next[other.slot] = v
			}
		}
	}
	return first
}

// findProbes lists the probes of the next state.
func (m *Machine) findProbes(loosened int) {
	p := &m.projector
	p.terms = p.terms[:0]
	add := func(level int64, terms ...linear.Term) {
		if slices.ContainsFunc(p.Probes, func(c linear.Constraint) bool { return c.Lo == level && slices.Equal(c.Terms, terms) }) {
			return
		}
		from := len(p.terms)
		p.terms = append(p.terms, terms...)
		p.Probes = append(p.Probes, linear.Constraint{Terms: p.terms[from:], Interval: exactly(level)})
	}
	for counter := loosened; counter < len(m.objects); counter++ {
		for _, k := range p.Kept {
			if k.Unknown < counter && m.objects[k.Unknown].domain == m.objects[counter].domain {
				add(0, linear.Term{Unknown: k.Unknown, Factor: 1}, linear.Term{Unknown: counter, Factor: -1})
			}
		}
	}
	// The probes read the next state, and have index variables of their own.
	rows := m.rows
	p.rows = append(p.rows[:0], rows...)
	m.slots, m.next, m.rows = m.next, m.slots, p.rows
	for _, probe := range m.probes {
		terms, level, _, open := probe.difference(m, false)
		if open && !slices.ContainsFunc(terms, func(t linear.Term) bool { return !m.objects[t.Unknown].tied }) {
			add(level, terms...)
		}
	}
	m.slots, m.next, m.rows = m.next, m.slots, rows
}
