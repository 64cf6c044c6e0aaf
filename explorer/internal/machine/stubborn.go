package machine

import (
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
)

// The control reduction explores only a strong stubborn set of rules in each
// state. The set holds a rule of every run to a goal. With each disabled rule it
// holds rules one of which must fire first, and with each other rule those that
// interfere with it. The first member of the set in any run can then be moved to
// the front, so every run to a goal keeps a permutation: verdicts and shortest
// lengths stay as they are, and cycles need no special care.

// Focus says what a reduced search must keep.
type Focus struct {
	// Goals are indexes into the plan's goals.
	Goals []int
	// Deadlocks keeps the states in which no rule can fire.
	Deadlocks bool
	// Refusals keeps a way to the states in which the bound or a range refuses a step.
	Refusals bool
}

// A cause is a guard as far as it can be judged without inputs and rows.
type cause struct {
	parts []*cause
	any   bool
	// A leaf has no parts. Its formula is nil if it cannot be judged.
	formula formula
	reads   []int
}

func (c *compiler) cause(f ras.Formula, rows []*ras.Row) *cause {
	if test, ok := f.(ras.Compare); ok {
		v, _ := test.Left.(*ras.Var)
		if k, ok := test.Right.(ras.Const); ok && v != nil && v.Control {
			return c.tokenCause(tokenTest{v, test.Op, k.Value}, test)
		}
	}
	node := &cause{}
	var parts []ras.Formula
	switch f := f.(type) {
	case ras.And:
		parts = f
	case ras.Or:
		parts, node.any = f, true
	}
	node.parts = slices.Grow(node.parts, len(parts))
	for _, part := range parts {
		node.parts = append(node.parts, c.cause(part, rows))
	}
	if parts != nil {
		return node
	}
	node.reads = c.plan.FormulaReads(f)
	_, isSame := f.(ras.Same)
	closed := !isSame
	ras.Walk(f, func(t ras.Term) {
		_, isInput := t.(*ras.Input)
		cell, isCell := t.(ras.Cell)
		closed = closed && !isInput && (!isCell || !slices.Contains(rows, cell.Row))
	})
	// A quantifier's body may also compare its row with the rule's.
	if _, isCompare := f.(ras.Compare); closed && (isCompare || len(rows) == 0) {
		node.formula = c.formula(f)
	}
	return node
}

type tokenTest struct {
	control *ras.Var
	op      dab.Op
	value   dab.Value
}

// tokenCause returns one cause for each test of a token, since many rules share it.
func (c *compiler) tokenCause(key tokenTest, test ras.Compare) *cause {
	if c.tokenCauses[key] == nil {
		c.tokenCauses[key] = &cause{formula: c.compare(test), reads: []int{key.control.Index}}
	}
	return c.tokenCauses[key]
}

func (m *Machine) isFalse(c *cause) bool {
	if c.parts == nil {
		return c.formula != nil && c.formula.peek(m) == no
	}
	for _, part := range c.parts {
		if m.isFalse(part) != c.any {
			return !c.any
		}
	}
	return c.any
}

// A reducer is the scratch space of stubborn.
type reducer struct {
	// member[i] == stamp says that rule i is in the set.
	member   []uint64
	stamp    uint64
	pending  []int
	position []byte
}

// maxKeys bounds the sets that are tried in search of a small one.
const maxKeys = 4

// stubborn returns the candidates that are in a stubborn set.
func (m *Machine) stubborn(candidates []*rule, focus *Focus) []*rule {
	if m.plan.Courses != nil && !focus.Deadlocks {
		return m.underWay(candidates)
	}
	if focus.Refusals && (m.Refuses() || m.Overflows()) {
		return candidates
	}
	var best *rule
	fewest, tried := len(candidates)+1, 0
	for _, key := range candidates {
		if !focus.Deadlocks || tried == maxKeys || fewest == 1 {
			break
		}
		// A rule that cancels others would leave them unexplored.
		if m.plan.Dependence.Cancels(key.index) || !m.surelyFires(key) {
			continue
		}
		m.close(focus, key)
		tried++
		size := 0
		for _, r := range candidates {
			if m.inSet(r) {
				size++
			}
		}
		if size < fewest {
			best, fewest = key, size
		}
	}
	if focus.Deadlocks && best == nil {
		return candidates
	}
	if tried != 1 {
		m.close(focus, best)
	}
	return slices.DeleteFunc(candidates, func(r *rule) bool { return !m.inSet(r) })
}

// surelyFires reports whether a rule can fire whatever values the state's numbers have.
// One that needs some of them says nothing of the way to a deadlock with the others.
func (m *Machine) surelyFires(r *rule) bool {
	if !m.constrained {
		return m.fire(r, nil)
	}
	defer m.undo(m.mark())
	return m.coveredBy([]*rule{r})
}

// underWay returns the candidates of the case that is under way, if one is. It takes
// the place of a stubborn set, which would have to follow a case to its next rest.
func (m *Machine) underWay(candidates []*rule) []*rule {
	for k, course := range m.plan.Courses {
		position := m.reducer.position[:0]
		for _, v := range course.Controls {
			position = plan.AppendPosition(position, dab.Value(m.slots[m.slotOf[v.Index]]-1))
		}
		if m.reducer.position = position; course.UnderWay[string(position)] {
			return slices.DeleteFunc(candidates, func(r *rule) bool { return m.plan.Movers[r.index] != k })
		}
	}
	return candidates
}

func (m *Machine) inSet(r *rule) bool { return m.reducer.member[r.index] == m.reducer.stamp }

// close computes the set for a focus and, if not nil, a rule that can fire and
// so must be fired or disabled on the way to any deadlock.
func (m *Machine) close(focus *Focus, key *rule) {
	s := &m.reducer
	if s.member == nil {
		s.member = make([]uint64, len(m.rules))
	}
	s.stamp++
	if key != nil {
		s.include([]int{key.index})
	}
	for _, goal := range focus.Goals {
		if m.includeEnablers(m.goals[goal].cause); m.plan.Dependence.Collides[goal] {
			s.include(m.plan.Dependence.Collisions)
		}
	}
	if focus.Refusals {
		s.include(m.plan.Dependence.Collisions)
	}
	for i := 0; focus.Refusals && i < len(m.refusals); i++ {
		m.includeEnablers(m.refusals[i].cause)
	}
	for i := 0; focus.Refusals && i < len(m.overflows); i++ {
		m.includeEnablers(m.overflows[i].cause)
	}
	for len(s.pending) > 0 {
		r := m.rules[s.pending[len(s.pending)-1]]
		s.pending = s.pending[:len(s.pending)-1]
		if m.isFalse(r.cause) {
			m.includeEnablers(r.cause)
		} else {
			s.include(m.plan.Dependence.Interfering(r.index))
		}
	}
}

func (s *reducer) include(rules []int) {
	for _, i := range rules {
		if s.member[i] != s.stamp {
			s.member[i], s.pending = s.stamp, append(s.pending, i)
		}
	}
}

// includeEnablers adds rules one of which must fire before c can change from
// false to true.
func (m *Machine) includeEnablers(c *cause) {
	for i := 0; i < len(c.parts) && !c.any; i++ {
		if m.isFalse(c.parts[i]) {
			m.includeEnablers(c.parts[i])
			return
		}
	}
	for _, part := range c.parts {
		m.includeEnablers(part)
	}
	dependence := m.plan.Dependence
	for _, place := range c.reads {
		if place >= len(dependence.Movers) || dependence.Movers[place] == nil {
			m.reducer.include(dependence.Writers[place])
			continue
		}
		m.reducer.include(dependence.Movers[place][m.slots[m.slotOf[place]]-1])
		m.reducer.include(dependence.Cancellers[place])
	}
}
