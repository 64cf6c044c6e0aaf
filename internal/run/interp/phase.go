package interp

import (
	"slices"

	"dabx/dab"
)

// Phase returns the phase of a node. Where a second token waits before an
// active or completed node, that phase is given rather than Enabled.
func (m *Machine) Phase(s *State, n *dab.Node) dab.Phase {
	phase := s.nodes[n.Index].phase
	if phase == dab.Idle && m.enabled(s, n) {
		return dab.Enabled
	}
	return phase
}

// Is reports whether "n is phase" holds.
func (m *Machine) Is(s *State, n *dab.Node, phase dab.Phase) bool {
	if phase == dab.Enabled && m.enabled(s, n) {
		return true
	}
	return m.Phase(s, n) == phase
}

func (m *Machine) enabled(s *State, n *dab.Node) bool {
	ahead := m.lookAhead(s)
	if n.Kind == dab.Event && n.Host != nil {
		return ahead.armed(n)
	}
	return slices.ContainsFunc(Sources(n), ahead.Marked)
}

// lookAhead returns s after its instant nodes have acted. Each acts at most
// once, which ends cycles of them: a second token would only go where the
// first has been.
func (m *Machine) lookAhead(s *State) *State {
	if s.ahead != nil {
		return s.ahead
	}
	ahead := s.clone()
	acted := make([]bool, len(s.nodes))
	for again := true; again; {
		again = false
		for _, n := range m.Model.Process.Nodes {
			if acted[n.Index] || !ahead.Holds(n) || !n.Instant() {
				continue
			}
			if moves := m.tokenMoves(ahead, n); len(moves) > 0 {
				acted[n.Index], again = true, true
				ahead.take(moves[0])
				for _, f := range n.Out {
					ahead.marked[f.Index] = true
				}
			}
		}
	}
	s.ahead = ahead
	return ahead
}
