package sample

import (
	"context"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

const (
	// walkLength is the most transitions of a walk that goes on from another. One in
	// newWorlds begins at a first state instead, and is so many times as long.
	walkLength = 12
	newWorlds  = 6
	// stepsPerState limits the steps that are taken for each state of a sample.
	stepsPerState = 2
)

// A place holds the states with the same control values and as many rows in use.
type place struct {
	states  []*State
	resumed int
}

// survey collects about so many states. Blind walks would seldom get far, so most go on
// from a place that few have, or from what a random rule has led to.
func (s *Sample) survey(ctx context.Context, size int, rows func(*ras.Table, int) int) {
	var control []int
	for _, r := range s.rules {
		for _, n := range r.needs {
			control = append(control, n.index)
		}
	}
	slices.Sort(control)
	control = slices.Compact(control)
	var places []*place
	placeOf, reached := map[uint64]*place{}, map[*rule][]*State{}
	visit := func(state *State) {
		key := s.placeKey(state, control)
		if placeOf[key] == nil {
			placeOf[key] = &place{}
			places = append(places, placeOf[key])
		}
		if p := placeOf[key]; len(p.states) <= 2*size/len(places) {
			p.states, s.states = append(p.states, state), append(s.states, state)
			reached[state.rule] = append(reached[state.rule], state)
		}
	}
	for walk, steps := 0, 0; steps < stepsPerState*size && len(s.states) < size && ctx.Err() == nil; walk++ {
		var last *State
		length := walkLength
		switch {
		case walk%newWorlds == 0 || len(places) == 0:
			if last, length = s.start(rows), newWorlds*walkLength; last != nil {
				visit(last)
			}
		case walk%2 == 0 && len(s.rules) > 0:
			last = s.oneOf(reached[s.rules[s.rng.IntN(len(s.rules))]])
		default:
			last = s.oneOf(s.neglected(places).states)
		}
		for steps++; last != nil && length > 0; length, steps = length-1, steps+1 {
			if last = s.step(last); last != nil {
				visit(last)
			}
		}
	}
}

func (s *Sample) oneOf(states []*State) *State {
	if len(states) == 0 {
		return nil
	}
	return states[s.rng.IntN(len(states))]
}

// neglected returns the least visited of a few random places.
func (s *Sample) neglected(places []*place) *place {
	var best *place
	for range 3 {
		if p := places[s.rng.IntN(len(places))]; best == nil || len(p.states)+p.resumed < len(best.states)+best.resumed {
			best = p
		}
	}
	best.resumed++
	return best
}

// placeKey hashes some variables, and the cells that say whether a row is used or where
// its case is, whatever the order of the rows.
func (s *Sample) placeKey(state *State, control []int) (key uint64) {
	mix := func(hash uint64, v dab.Value) uint64 {
		hash = (hash ^ uint64(v)) * 0x9e3779b97f4a7c15
		return hash ^ hash>>29
	}
	for _, i := range control {
		key = mix(key+1, state.vars[i])
	}
	for _, t := range s.sys.Tables {
		for _, row := range state.tables[t.Index] {
			hash := uint64(t.Index)
			for _, a := range t.Arrays {
				if a.Type.Total && !a.Type.Numeric() {
					hash = mix(hash+1, row[a.Index])
				}
			}
			key += hash
		}
	}
	return key
}
