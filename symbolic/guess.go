package symbolic

// Most of what a preimage says has nothing to do with why no run reaches it. So a
// search may keep a guess in its place: the weakest cube around it that holds no state
// of a sample. A guess has to be proved unreachable like the goal, and one that is
// wrong leads back to the sample. Then its states join the sample, and the search
// takes back all that it did since. So a proof needs tens of cubes where exact
// preimages need thousands, and if there is none, the sample grows toward the goal.
// This is the BRAB algorithm of Conchon and others, with a sample that learns.

import (
	"container/heap"
	"context"
	"errors"
	"slices"

	"dabx/internal/run/witness"
	"dabx/symbolic/internal/cube"
	"dabx/symbolic/internal/sample"
)

const (
	// maxLoop is how many transitions back a search looks for the last round of a loop.
	maxLoop = 64
	// maxBarred is how many guesses may come to nothing before a search stops making them.
	maxBarred = 64
	// The work that a guess and its refutation count for.
	guessWork, refutationWork = 2, 20
)

type guesses struct {
	*sample.Index
	// barred holds the guesses that could neither be proved nor added to the sample.
	barred []*cube.Cube
}

func (q *question) newGuessingSearch(ctx context.Context, p precision) *search {
	p.clauses = true
	s := q.newSearch(ctx, p)
	s.guesses = &guesses{Index: sample.NewIndex(q.sample(ctx, p), s.logic)}
	return s
}

// guessOrMeet keeps a guess for a node, unless it holds a state that is known to be
// reachable. It reports whether that has given a candidate for the goal.
func (s *search) guessOrMeet(ctx context.Context, n *node, rest *cube.Conj) (bool, error) {
	from := s.guesses.Nearest(n.cube)
	if from == nil && !s.holdsStart(n.cube, rest) {
		if s.guess(n); n.exact == nil {
			s.keep(n, rest)
			return false, nil
		}
		// A test that missed the cover of the smaller cube may find this one's.
		rest, covered := s.uncovered(n.cube)
		if covered {
			return false, nil
		}
		if !s.holdsStart(n.cube, rest) {
			s.keep(n, rest)
			return false, nil
		}
	}
	wrong := n
	for wrong != nil && wrong.exact == nil {
		wrong = wrong.parent
	}
	if wrong == nil {
		s.met = s.through(ctx, from, n, s.candidate(n, nil))
		return true, nil
	}
	return false, s.refute(ctx, from, n, wrong)
}

// guess puts a weaker cube in the place of a node's, if it finds one. Where a loop
// changes only the numbers of a cube, that has all its rounds at once.
func (s *search) guess(n *node) {
	if len(s.guesses.barred) >= maxBarred {
		return
	}
	s.work += guessWork
	c := s.control.stretch(s.logic, s.logic.Weaken(n.cube, s.plausible), s.plausible)
	for a, i := n.parent, 0; a != nil && i < maxLoop; a, i = a.parent, i+1 {
		if rounds := s.logic.Extrapolate(c, a.cube); rounds != nil && s.plausible(rounds) {
			c = rounds
			break
		}
	}
	if c != n.cube {
		n.cube, n.exact = c, n.cube
	}
}

func (s *search) plausible(c *cube.Cube) bool {
	if !s.guesses.Misses(c) {
		return false
	}
	if len(s.guesses.barred) == 0 {
		return true
	}
	var guess cube.Union
	guess.Add(c)
	return !slices.ContainsFunc(s.guesses.barred, func(barred *cube.Cube) bool {
		_, covered := guess.Covers(s.logic, barred, func(*cube.Conj) bool { return true })
		return covered
	})
}

// through puts the run to a state of n's cube, if that is not nil, before a candidate
// that begins at n.
func (s *search) through(ctx context.Context, from *sample.State, n *node, c candidate) candidate {
	if from == nil {
		return c
	}
	prefix, peaks := s.guesses.Path(ctx, from, n.cube.Goal())
	c.transitions = append(prefix, c.transitions...)
	rows := c.rows
	for _, t := range s.sys.Tables {
		switch {
		case t == s.bound.Free:
			c.cases = max(c.cases, peaks[t.Index])
		case t.Used == nil:
			c.rows = max(c.rows, peaks[t.Index])
		default:
			c.rows = max(c.rows, rows+peaks[t.Index])
		}
	}
	return c
}

// refute takes back a guess into which n leads, from a state of the sample or, if that
// is nil, from a first state.
func (s *search) refute(ctx context.Context, from *sample.State, n, wrong *node) error {
	s.work += refutationWork
	if !s.logic.Spend(0) {
		return nil
	}
	way, goal := s.candidate(n, wrong), wrong.cube.Goal()
	if from == nil || !s.guesses.Follow(from, way.transitions, goal) {
		way = s.through(ctx, from, n, way)
		run, err := way.solve(ctx, s.sys, goal, s.options().Bound.Rows, briefEffort)
		switch finer, ok := s.refined(way.loss); {
		case err == nil:
			s.guesses.Add(run)
		case !errors.Is(err, witness.ErrInfeasible) && !errors.Is(err, witness.ErrGaveUp):
			return err
		case ok:
			s.restart(finer)
			return nil
		}
	}
	if s.guesses.Misses(wrong.cube) {
		s.guesses.barred = append(s.guesses.barred, wrong.cube)
	}
	s.backtrack(slices.IndexFunc(s.taken, func(n *node) bool { return n == wrong || n.exact != nil && !s.guesses.Misses(n.cube) }))
	return nil
}

// backtrack undoes what was done since so many nodes had been taken.
func (s *search) backtrack(to int) {
	waiting := slices.Concat(s.taken[to:], s.queue)
	s.queue, s.held = nil, 0
	for _, n := range waiting {
		if n.parent != nil && n.parent.taken >= to {
			delete(s.queued, n.key)
			continue
		}
		if n.kept = false; n.exact != nil {
			n.cube, n.exact = n.exact, nil
		}
		s.queue, s.held = append(s.queue, n), s.held+len(n.cube.Literals)
	}
	heap.Init(&s.queue)
	s.revisit(s.taken[:to])
}
