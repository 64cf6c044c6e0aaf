package witness

import (
	"context"
	"math"
)

// A meter counts the steps of the solver, of some tens of nanoseconds each.
// They are its only clock, which makes its results the same on every machine.
type meter struct {
	ctx         context.Context
	steps       int
	deadline    int
	nextPoll    int
	interrupted bool
}

const pollSteps = 1 << 12

// allow sets the deadline some steps ahead, or lifts it if steps is negative.
func (m *meter) allow(steps int) {
	m.deadline = math.MaxInt
	if steps >= 0 && steps < math.MaxInt-m.steps {
		m.deadline = m.steps + steps
	}
}

// spent takes a step, and reports whether the work must stop.
func (m *meter) spent() bool {
	if m.steps++; m.steps >= m.nextPoll {
		m.nextPoll, m.interrupted = m.steps+pollSteps, m.ctx.Err() != nil
	}
	return m.interrupted || m.steps > m.deadline
}
