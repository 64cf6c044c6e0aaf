package machine

import (
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/linear"
)

// Trend says what a move does to some measures, each a bit: a numeric variable, summed
// over the cases, going up or going down. No run can advance a measure for ever
// without spoiling it.
type Trend struct{ Advances, Spoils uint64 }

const maxMeasured = 32

type trends struct {
	// measures holds by slot the bit of a variable going up, or 0. The next is for down.
	measures []uint64
	ranged   []bool
	trend    Trend
}

// WatchTrends makes Trend work from now on.
func (m *Machine) WatchTrends() {
	m.measures, m.ranged = make([]uint64, len(m.varSlots)), make([]bool, len(m.varSlots))
	var roles []int
	for _, v := range m.plan.System.Vars {
		slot := m.slotOf[v.Index]
		if slot < 0 || !m.varSlots[slot].linear {
			continue
		}
		role := m.agenda.crowd.role(slot)
		if !slices.Contains(roles, role) {
			roles = append(roles, role)
		}
		if i := slices.Index(roles, role); i < maxMeasured {
			m.measures[slot], m.ranged[slot] = 1<<(2*i), v.Type.Kind == dab.Range
		}
	}
}

// Trend is, during a call of a sink, that of the move in all its instances.
func (m *Machine) Trend() Trend { return m.trend }

// noteTrend compares the next slots, before any is cleared, with the present ones.
func (m *Machine) noteTrend(r *rule) {
	m.trend = Trend{}
	for _, a := range r.assigns {
		up := m.measures[a.slot]
		if up == 0 {
			continue
		}
		d, after := m.varSlots[a.slot], held(m.next[a.slot])
		before := held(m.slots[a.slot])
		change, ends := m.reach(d, after, before), m.reach(d, after, held(numberCode(0)))
		// The instances that stand still may be the doomed ones, so they get states of their own.
		if m.Decide == WithRows && (change.Lo == 0) != (change.Hi == 0) {
			if !(&inequality{[...]dab.Op{dab.Eq, dab.Ne}[m.choose(2)], d, after, before}).assume(m) {
				m.fail()
				return
			}
			change = m.reach(d, after, before)
		}
		m.trend.add(up, change.Lo, m.ranged[a.slot] || ends.Hi != linear.NoHi)
		m.trend.add(up<<1, -change.Hi, m.ranged[a.slot] || ends.Lo != linear.NoLo)
	}
	m.trend.Advances &^= m.trend.Spoils
}

// add notes the least that a measure gains, and whether it stays below some limit.
func (t *Trend) add(measure uint64, gain int64, limited bool) {
	if gain < 0 {
		t.Spoils |= measure
	} else if gain > 0 && limited {
		t.Advances |= measure
	}
}

// reach returns bounds on a - b, and none if either may be undefined.
func (m *Machine) reach(d *domain, a, b term) linear.Interval {
	defer m.undo(m.mark())
	difference := m.newForm()
	defined := min(m.collect(&difference, d, a, 1, false), m.collect(&difference, d, b, -1, false))
	terms := m.closeForm(difference)
	switch {
	case defined != yes:
		return linear.Everything
	case len(terms) == 0:
		return exactly(difference.constant)
	}
	unknown := int(m.fresh(d, d.only(anyNumber)) - firstObject)
	m.addFact(append(terms, linear.Term{Unknown: unknown, Factor: -1}), exactly(-difference.constant))
	return m.solver.Range(m.facts, unknown)
}
