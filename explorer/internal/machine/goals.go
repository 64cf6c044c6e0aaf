package machine

// A run comes into a goal by a rule that writes a place which the goal reads, and
// the tokens then stand where that rule put them. So in most states, a search need
// not look for most goals.

import (
	"math/bits"
	"slices"

	"dabx/internal/bitset"
)

// entrances says which goals a run may just have come into.
type entrances struct {
	anywhere bitset.Set
	// byToken holds further goals, by the index of a control and its code.
	byToken [][]bitset.Set
}

func (p *Program) newEntrances() entrances {
	readers := make([][]int, p.plan.Places())
	for goal, source := range p.plan.Goals {
		for _, place := range p.plan.FormulaReads(source.Guard) {
			readers[place] = append(readers[place], goal)
		}
	}
	e := entrances{anywhere: bitset.New(len(p.goals))}
	// Cases that are exchanged share their tables.
	byRole, roles := map[int][]bitset.Set{}, map[int]int{}
	for _, c := range p.agenda.controls {
		if byRole[c.role] == nil {
			byRole[c.role] = make([]bitset.Set, p.varSlots[c.slot].count)
		}
		e.byToken, roles[c.slot] = append(e.byToken, byRole[c.role]), c.role
	}
	for i, source := range p.plan.Rules {
		goals := &e.anywhere
		for _, a := range p.rules[i].assigns {
			to, moves := a.term.(constant)
			// An idle token, whose code is 1, says the least.
			if role, isToken := roles[a.slot]; isToken && moves && (goals == &e.anywhere || to > 1) {
				goals = &byRole[role][to]
			}
		}
		enter := func(place int) {
			for _, goal := range readers[place] {
				if *goals == nil {
					*goals = bitset.New(len(p.goals))
				}
				goals.Add(goal)
			}
		}
		for _, a := range source.Assigns {
			enter(a.Var.Index)
		}
		for _, w := range source.Writes {
			enter(p.plan.ArrayPlace(w.Array))
		}
	}
	return e
}

// Entered returns one of some goals that the state reaches, or -1. Glance is enough
// for it. It may pass over a goal that every run to the state had reached before its
// last move, and so is not for a first state.
func (m *Machine) Entered(goals bitset.Set) int {
	if m.tabledState() {
		m.Unpack()
	}
	for word, sought := range goals {
		open := m.entrances.anywhere[word]
		for i, c := range m.agenda.controls {
			if further := m.entrances.byToken[i][m.slots[c.slot]]; further != nil {
				open |= further[word]
			}
		}
		for open &= sought; open != 0; open &= open - 1 {
			if goal := word<<6 | bits.TrailingZeros64(open); m.can(m.goals[goal]) {
				return goal
			}
		}
	}
	return -1
}

// Reaches reports whether some instance of the loaded state is in a goal of the plan.
func (m *Machine) Reaches(goal int) bool { return m.can(m.goals[goal]) }

// can needs only a Glance.
func (m *Machine) can(r *rule) bool {
	if !m.passes(r.glanced) {
		return false
	}
	if m.Unpack(); !m.passes(r.tests[len(r.glanced):]) {
		return false
	}
	if len(r.inputs)+len(r.rows) == 0 && r.guard != nil {
		if known := r.guard.peek(m); known != maybe {
			return known == yes
		}
	}
	return m.fire(r, nil)
}

// Refuses reports whether only the repository bound stops some step.
func (m *Machine) Refuses() bool { return slices.ContainsFunc(m.refusals, m.can) }

// Overflows reports whether some step would store a number outside its range.
func (m *Machine) Overflows() bool { return slices.ContainsFunc(m.overflows, m.can) }
