package trace

import (
	"encoding/binary"
	"slices"

	"github.com/cespare/xxhash/v2"

	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
)

// A property that speaks of the past is judged on all the states of the search's path.
// Two ways to one state then count as the same only if they showed it the same.

// memory holds hashes of what a property can see: of one state, and of all up to it.
type memory struct{ sight, digest uint64 }

func (s *search) digest() uint64 {
	if len(s.memories) == 0 {
		return 0
	}
	return s.memories[len(s.memories)-1].digest
}

// remember notes the outcome with which the path is about to go on.
func (s *search) remember(o valuesearch.Outcome) {
	if s.ending == nil || !s.ending.remembers {
		return
	}
	property := s.ending.property
	tests := phaseTests(dab.And{property.Formula, property.Response})
	var key []byte
	for c := range o.Cases {
		view := o.State.As(c)
		key = interp.AppendValues(key, view.Vars)
		for _, is := range tests {
			if key = append(key, 0); s.game.Is(view, is.Node, is.Phase) {
				key[len(key)-1] = 1
			}
		}
	}
	m := memory{xxhash.Sum64(key), s.digest()}
	if o.Move.Step() {
		for _, row := range slices.Concat(o.Repository...) {
			key = interp.AppendValues(key, row)
		}
	}
	if o.Move.Step() || !s.seenSinceStep(m.sight) {
		m.digest = xxhash.Sum64(binary.AppendUvarint(key, m.digest))
	}
	s.memories = append(s.memories, m)
}

// seenSinceStep keeps a cycle of silent moves from looking new for ever.
func (s *search) seenSinceStep(sight uint64) bool {
	for i, m := range slices.Backward(s.memories) {
		if m.sight == sight || s.path[i].Move.Step() {
			return m.sight == sight
		}
	}
	return false
}

// recall returns the point at the end of the path with its past, if that matters.
func (s *search) recall(p valuesearch.Point) valuesearch.Point {
	if !s.ending.remembers || len(s.path) == 0 {
		return p
	}
	past := []*interp.State{s.start}
	for _, o := range s.path[:len(s.path)-1] {
		past = append(past, o.State)
	}
	return valuesearch.Point{State: p.After(past), Cells: p.Cells}
}
