package witness

import (
	"iter"
	"slices"

	"dabx/internal/ras"
)

// walk searches the candidates that go on from a position.
func (s *search) walk(at *position) outcome {
	s.ahead = at.needs
	if s.lookahead.closed(s, at) || s.exhausted.has(s, at) {
		return refuted
	}
	since, moves := s.steps, s.graph.moves(at)
	ways := len(at.goals) + len(moves)
	if s.leastPeak() > s.limit.peak || ways > 1 && !s.promising() {
		return refuted
	}
	result := branch(s, nil, upTo(ways), func(i int) outcome {
		if i < len(at.goals) {
			return s.fire(s.rules.ofGoal(at.goals[i]), nil)
		}
		next := moves[i-len(at.goals)]
		return s.fire(s.rules.ofTransition(next.transition), next.to)
	})
	if result == refuted && at.joins {
		s.exhausted.add(s, at, s.steps-since)
		s.lookahead.note(at, s.steps-since)
	}
	return result
}

func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
		}
	}
}

// fire fires a transition and walks on, or ends the run with a goal.
func (s *search) fire(r *rule, to *position) outcome { return s.bind(s.begin(r), 0, to) }

// bind goes on with a firing whose first n rows are chosen.
func (s *search) bind(f *firing, n int, to *position) outcome {
	switch {
	case !s.meet(f, f.stages[n]):
		return refuted
	case n < len(f.rows):
		return s.chooseRow(f, n, to)
	case to == nil:
		s.ahead = needs{}
		return s.decide()
	case s.finish(f) && s.propagate():
		return s.walk(to)
	default:
		return refuted
	}
}

func (s *search) chooseRow(f *firing, n int, to *position) outcome {
	table := f.rows[n].Table
	touched := s.touched[table.Index]
	// Rows that were never chosen are interchangeable, so the first will do.
	var rows []int
	for row := range min(touched+1, s.rowsOf(table)) {
		if !slices.ContainsFunc(rows, func(other int) bool { return s.twins(f, n, table, row, other) }) {
			rows = append(rows, row)
		}
	}
	return branch(s, nil, slices.Values(rows), func(row int) outcome {
		f.chosen[n], s.touched[table.Index] = row, max(touched, row+1)
		result := s.bind(f, n+1, to)
		s.touched[table.Index] = touched
		return result
	})
}

// twins reports whether it makes no difference which of two rows a firing
// chooses after its first n.
func (s *search) twins(f *firing, n int, table *ras.Table, a, b int) bool {
	s.steps++
	for i, row := range f.chosen[:n] {
		if f.rows[i].Table == table && (row == a || row == b) {
			return false
		}
	}
	return slices.Equal(s.cells(s.slots, table, a), s.cells(s.slots, table, b)) &&
		(table.Used != nil || slices.Equal(s.cells(s.first, table, a), s.cells(s.first, table, b)))
}

// A memo holds situations: a position with the terms of the state and the set
// of facts. Paths that interleave the same steps come to the same situation.
type memo struct {
	situations map[*position]map[string]bool
	bytes      int
}

const maxMemoBytes = 32 << 20

func newMemo() memo { return memo{situations: map[*position]map[string]bool{}} }

func (m *memo) has(s *search, at *position) bool {
	known := m.situations[at]
	return known != nil && known[s.situation()]
}

// add remembers the situation, if that is cheaper than the work that it took.
func (m *memo) add(s *search, at *position, work int) {
	if work < len(s.facts)+len(s.slots) || m.bytes > maxMemoBytes {
		return
	}
	if m.situations[at] == nil {
		m.situations[at] = map[string]bool{}
	}
	key := s.situation()
	m.situations[at][key] = true
	m.bytes += len(key) + 64
}

func (s *search) situation() string {
	facts := slices.Clone(s.facts)
	slices.Sort(facts)
	s.steps += len(facts) + len(s.slots)/4
	key := appendID(make([]byte, 0, 2*(len(facts)+len(s.slots))+1), int32(s.peak))
	for _, t := range s.slots {
		key = appendID(key, t.id)
	}
	for _, id := range slices.Compact(facts) {
		key = appendID(key, id)
	}
	return string(key)
}
