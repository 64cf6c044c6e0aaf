package explorer

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"dabx/explorer/internal/machine"
	"dabx/internal/bitset"
	"dabx/internal/ras"
	"dabx/internal/verdict"
	"dabx/statestore"
)

// A search goes breadth-first by the number of steps. Within one depth it closes
// the states under silent moves, a layer at a time, and only then takes steps.
// Each layer is a set that does not depend on the workers or on timing, and no
// state records a parent, so counts and traces are the same in every run.
type search struct {
	query
	*record
	world   *world
	store   *statestore.Store
	journal *journal
	// tag starts each state where searches share a store.
	tag     []byte
	workers []*worker
	visited atomic.Int64 // in the current expansion, for progress
	// runs holds the findings of the targets whose runs have been rebuilt.
	runs map[int]finding
	// fault is an error of query.found, for which the store is not to blame.
	fault error
}

// A target is a kind of state that a search looks for.
type target struct {
	// holds looks at the machine's state. If it is nil, the target is to fire
	// every rule in fires, or in each of its groups at least one.
	holds func(ctx context.Context, m *machine.Machine) (bool, error)
	fires [][]int
	// goals says what a concrete run must reach in such a state: any one of them.
	// If it is nil, no run is wanted.
	goals func(m *machine.Machine) []*ras.Goal
	focus machine.Focus
	limit int
	// ofGoals says that it holds just where one of the goals of its focus does.
	ofGoals bool
}

// A record is where a search stands. With the layers, it is all that a resume needs.
type record struct {
	// Depths holds the first layer of each depth. The layers up to End are the
	// search's own, and those before Next have been checked and closed.
	Depths    []int
	Next, End int
	// Found holds the depth at which each target was found, or notFound.
	Found []int
	Fired bitset.Set
	Gaps  machine.Gap
	// GapDepth is the first depth at which something other than the bound made
	// the search incomplete.
	GapDepth            int
	States, Transitions int64
	Done                bool
	// Tag numbers a search that the journal has by key, and Overran says that it
	// outgrew its budget.
	Tag     int  `json:",omitempty"`
	Overran bool `json:",omitempty"`
}

func newRecord(q query) *record {
	return &record{
		Found: slices.Repeat([]int{notFound}, len(q.targets)), Fired: bitset.New(len(q.plan.Rules)), GapDepth: noLimit,
	}
}

func (s *search) depth() int { return len(s.Depths) - 1 }

func (s *search) stats() verdict.Stats {
	return verdict.Stats{States: s.States, Transitions: s.Transitions, Depth: max(0, s.depth()), Spilled: s.store.Spilled()}
}

// open returns the targets that the search looks for at a depth.
func (s *search) open(depth int) []int {
	var open []int
	for i, t := range s.targets {
		if depth <= t.limit && (s.Found[i] == notFound || s.Found[i] >= depth) {
			open = append(open, i)
		}
	}
	return open
}

// focus is the same for all moves of one depth, as stubborn sets require.
func (s *search) focus(depth int) *machine.Focus {
	if s.unreduced {
		return nil
	}
	var all machine.Focus
	for _, i := range s.open(depth) {
		f := s.targets[i].focus
		all.Goals = append(all.Goals, f.Goals...)
		all.Deadlocks, all.Refusals = all.Deadlocks || f.Deadlocks, all.Refusals || f.Refusals
	}
	return &all
}

func (s *search) explore(ctx context.Context) error {
	if s.journal != nil && s.journal.stopped != nil {
		return s.journal.stopped
	}
	if s.Depths == nil {
		if err := s.seed(ctx); err != nil {
			return err
		}
	}
	for !s.Done {
		if s.Overran {
			return errBudget
		}
		// A run is told when it is found, as there may be no time for that later.
		if s.world.traced && s.Next == s.End {
			if err := s.trace(ctx); err != nil {
				return err
			}
		}
		if err := cmp.Or(ctx.Err(), s.advance(ctx)); err != nil {
			return err
		}
		s.world.meter.show(s.stats())
		if err := s.journal.save(false); err != nil {
			return err
		}
	}
	return nil
}

func (s *search) seed(ctx context.Context) error {
	var states [][]byte
	w := s.worker(ctx, 0)
	w.Start(func(state []byte) { states = append(states, slices.Concat(s.tag, state)) })
	if w.halted {
		return ctx.Err()
	}
	first, before := s.store.Layers(), s.store.Len()
	if len(states) > 0 {
		if err := s.store.Seed(states); err != nil {
			return err
		}
	}
	s.Depths, s.Next = []int{first}, first
	s.collect(s.store.Len() - before)
	return nil
}

// advance checks and closes one layer, or else takes the steps of a whole depth.
func (s *search) advance(ctx context.Context) error {
	depth := s.depth()
	if s.Next < s.End {
		if err := s.check(ctx, s.Next); err != nil {
			return err
		}
		if s.program.HasSilent() {
			if err := s.expand(ctx, s.Next, s.Next+1, machine.Silent); err != nil {
				return err
			}
		}
		s.Next++
		return nil
	}
	if len(s.open(depth+1)) == 0 || s.Depths[depth] == s.End {
		s.Done = true
		return nil
	}
	first := s.End
	if err := s.expand(ctx, s.Depths[depth], first, machine.Steps); err != nil {
		return err
	}
	for _, i := range s.open(depth + 1) {
		if t := s.targets[i]; t.holds == nil && !slices.ContainsFunc(t.fires, s.noneFired) {
			s.Found[i] = depth
		}
	}
	if s.Done = s.End == first; !s.Done {
		s.Depths = append(s.Depths, first)
	}
	return nil
}

func (r *record) noneFired(rules []int) bool { return !slices.ContainsFunc(rules, r.Fired.Has) }

func (s *search) expand(ctx context.Context, from, to int, moves machine.Moves) error {
	focus := s.focus(s.depth())
	s.visited.Store(0)
	added, err := s.store.Expand(ctx, from, to, func(out *statestore.Worker, state []byte) error {
		w := s.glance(ctx, out.ID, state)
		w.out = out
		w.expand(moves, focus)
		if w.visits++; w.visits%progressStride == 0 {
			s.tick(out.ID)
		}
		return w.err(ctx)
	})
	// A store that searches share cannot stop one of them within a layer.
	if s.Overran = err == nil && s.budget > 0 && s.States+added > s.budget; s.Overran {
		return errBudget
	}
	if err == nil {
		s.collect(added)
	}
	return err
}

const progressStride = 1 << 12

// tick shows signs of life within a large layer.
func (s *search) tick(worker int) {
	visited := s.visited.Add(progressStride)
	if worker == 0 {
		s.world.meter.show(verdict.Stats{States: s.States, Transitions: s.Transitions + visited, Depth: s.depth()})
	}
}

// collect moves into the record what the workers saw of whole layers.
func (s *search) collect(added int64) {
	s.States, s.End = s.States+added, s.store.Layers()
	for _, w := range s.workers {
		if w == nil {
			continue
		}
		s.Transitions, w.transitions = s.Transitions+w.transitions, 0
		s.Fired.Union(w.fired)
		s.Gaps |= w.Gaps
	}
	if s.Gaps.Incomplete() {
		s.GapDepth = min(s.GapDepth, s.depth())
	}
}

// findings reads the record of a search that stopped for the given reason, if any.
func (s *search) findings(stopped string) []finding {
	findings := make([]finding, len(s.targets))
	for i, t := range s.targets {
		f := s.finding(i)
		run, traced := s.runs[i]
		f.paths, f.allPaths = run.paths, run.allPaths
		switch {
		case f.Depth == notFound && s.depth() <= t.limit:
			f.Doubt = cmp.Or(stopped, f.Doubt)
		case f.Depth != notFound && s.world.traced && t.goals != nil && !traced:
			f = finding{Depth: notFound, Doubt: cmp.Or(stopped, "the search was stopped") + " before the run that it found was rebuilt"}
		}
		findings[i] = f
	}
	return findings
}

func (s *search) finding(target int) finding {
	f := finding{Depth: s.Found[target], loose: s.program.Loose(), catalog: s.world.catalog, bound: s.program.Bound}
	// Every row of an MCMT file's arrays is there from the start.
	f.BoundReached = s.Gaps&machine.Refused != 0 || s.world.sys.Model == nil && len(s.world.sys.Tables) > 0
	if f.Depth != notFound && s.program.Catalog != nil && manyRows(s.program.Catalog) {
		f.candidates = s.program.Candidates()
	}
	f.RangeReached = s.Gaps&machine.OutOfRange != 0
	if f.Depth == notFound || s.GapDepth < f.Depth {
		f.Doubt = s.world.gapReason(s.Gaps)
	}
	return f
}
