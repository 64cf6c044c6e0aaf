// Package sample collects states that runs reach, by random walks on small random
// catalogs, and tells quickly whether a cube holds one of them. Backward search takes
// a cube that holds none for a good guess at an unreachable one. No verdict rests on
// a sample: a guess is then proved, and a run is solved and replayed anew. The walks
// are seeded, so a sample is the same on every machine.
package sample

import (
	"context"
	"math/rand/v2"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

const (
	// statesPerTransition sets the size of a sample, between these limits.
	statesPerTransition = 64
	minStates           = 512
	maxStates           = 8192
	// afterRun is how many states are collected beyond a run that is added.
	afterRun = 96
	// startTries is how often open first values are drawn to satisfy System.Initially.
	startTries = 16
)

// Sample is a growing set of reachable states. It is not safe for concurrent use.
type Sample struct {
	machine
	rules     []*rule
	ruleOf    map[*ras.Transition]*rule
	initially *rule
	states    []*State
	// enabled counts the states in which each rule could fire.
	enabled []int
}

// New returns a sample of the states that some of a system's transitions reach. Rows
// says how many rows a table has, given a random number.
func New(ctx context.Context, sys *ras.System, transitions []*ras.Transition, rows func(t *ras.Table, random int) int) *Sample {
	s := &Sample{
		machine: machine{values: newValues(sys), rng: rand.New(rand.NewPCG(1, 1))},
		ruleOf:  map[*ras.Transition]*rule{}, enabled: make([]int, len(transitions)),
	}
	if sys.Initially != nil {
		s.initially = ofGoal(&ras.Goal{Formula: sys.Initially})
	}
	for _, t := range transitions {
		s.ruleOf[t] = compile(t)
		s.rules = append(s.rules, s.ruleOf[t])
	}
	s.survey(ctx, min(max(minStates, statesPerTransition*len(transitions)), maxStates), rows)
	return s
}

// Clone returns a sample that grows on its own. It only reads s.
func (s *Sample) Clone() *Sample {
	c := *s
	c.machine = machine{values: s.values, rng: rand.New(rand.NewPCG(2, 2))}
	c.states, c.enabled = slices.Clip(s.states), slices.Clone(s.enabled)
	return &c
}

// start returns a first state in a new world, or nil if it finds none.
func (s *Sample) start(rows func(*ras.Table, int) int) *State {
	w, random := s.newWorld(nil), s.rng.IntN(1<<16)
	value := func(t *dab.Type, init *ras.Const) dab.Value {
		if init != nil {
			return init.Value
		}
		return s.draw(w, t, true)
	}
	for range startTries {
		first := &State{world: w}
		for _, v := range s.sys.Vars {
			first.vars = append(first.vars, value(v.Type, v.Init))
		}
		for _, t := range s.sys.Tables {
			table := make([]dab.Row, rows(t, random))
			for r := range table {
				for _, a := range t.Arrays {
					table[r] = append(table[r], value(a.Type, a.Init))
					if cases := s.sys.Cases; cases != nil && a == cases.ID {
						table[r][a.Index] = dab.Value(len(a.Type.Names) + r)
					}
				}
			}
			first.tables = append(first.tables, table)
		}
		if s.initially == nil || s.enable(first, s.initially, nil) {
			return first
		}
	}
	return nil
}

// step returns a random successor of a state, or nil if it finds none. The less often a
// rule could fire, the likelier it is to, or else a timer around a process would end
// most walks early.
func (s *Sample) step(from *State) (next *State) {
	total := 0.0
	for i, r := range s.rules {
		if !s.enable(from, r, nil) {
			continue
		}
		s.enabled[i]++
		weight := 1 / float64(8+s.enabled[i])
		if total += weight; float64(s.rng.Float64()*total) < weight {
			next = s.fire()
		}
	}
	return next
}

// Add adds the states of a run, and some that follow its last.
func (s *Sample) Add(run *ras.Run) {
	last := &State{world: s.newWorld(run.Catalog), vars: run.Start.Vars, tables: run.Start.Tables}
	s.states = append(s.states, last)
	for _, f := range run.Firings {
		s.load(last, s.ruleOf[f.Transition])
		for i, v := range f.Inputs {
			s.inputs[i], s.known[i] = v, true
		}
		copy(s.rows, f.Rows)
		last = s.fire()
		s.states = append(s.states, last)
	}
	s.spread(last)
}

func (s *Sample) spread(from *State) {
	last := from
	for i := range afterRun {
		if last == nil || i%(afterRun/4) == 0 {
			last = from
		}
		if last = s.step(last); last != nil {
			s.states = append(s.states, last)
		}
	}
}

// Follow tries to go on from a state, along some transitions, to a state of a goal. If
// it gets there, it adds those states and some that follow.
func (s *Sample) Follow(from *State, transitions []*ras.Transition, goal *ras.Goal) bool {
	target := ofGoal(goal)
	for range startTries {
		var run []*State
		last := from
		for _, t := range transitions {
			if !s.enable(last, s.ruleOf[t], nil) {
				break
			}
			last = s.fire()
			run = append(run, last)
		}
		if len(run) == len(transitions) && s.enable(last, target, nil) {
			s.states = append(s.states, run...)
			s.spread(last)
			return true
		}
	}
	return false
}

// Path returns the transitions of a run to a state of a goal, which holds in the given
// one. It is that state's own run,
// without the firings that it can do without. Peaks holds the most
// rows that it uses at once in each table.
func (s *Sample) Path(ctx context.Context, to *State, goal *ras.Goal) (transitions []*ras.Transition, peaks []int) {
	target, run := ofGoal(goal), to.run()
	for shrunk := true; shrunk; {
		shrunk = false
		for i := len(run) - 1; i > 0 && ctx.Err() == nil; i-- {
			if shorter := s.skipping(run, i, target); shorter != nil {
				run, shrunk = shorter.run(), true
				i = min(i, len(run))
			}
		}
	}
	for _, state := range run[1:] {
		transitions = append(transitions, state.rule.transition)
	}
	peaks = make([]int, len(s.sys.Tables))
	for at, state := range run {
		for i, t := range s.sys.Tables {
			used := 0
			for _, row := range state.tables[i] {
				if t.Used == nil || row[t.Used.Index] == dab.True {
					used++
				}
			}
			if at+1 < len(run) && t.Used != nil {
				// A row that replaces another may need a free place.
				used += len(run[at+1].rule.rows)
			}
			peaks[i] = max(peaks[i], min(used, len(state.tables[i])))
		}
	}
	return transitions, peaks
}

// run returns the states from a first one to s.
func (s *State) run() []*State {
	var states []*State
	for ; s != nil; s = s.parent {
		states = append(states, s)
	}
	slices.Reverse(states)
	return states
}

// skipping repeats a run without its i-th firing, and without those that then cannot
// fire. It returns the last state if the target holds there, and else nil.
func (s *Sample) skipping(run []*State, i int, target *rule) *State {
	last := run[i-1]
	for _, old := range run[i+1:] {
		if s.enable(last, old.rule, &old.binding) {
			last = s.fire()
		}
	}
	if !s.enable(last, target, nil) {
		return nil
	}
	return last
}
