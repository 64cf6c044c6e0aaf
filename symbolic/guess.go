package symbolic

// Most of what a preimage says has nothing to do with why no run reaches it. So a
// search may keep a guess in its place: the weakest cube around it that holds no state
// of a sample. A guess has to be proved unreachable like the goal, and one that is
// wrong leads back to the sample. Then its states join the sample, and the search
// takes back all that it did since. So a proof needs tens of cubes where exact
// preimages need thousands, and if there is none, the sample grows toward the goal.
// This is the BRAB algorithm of Conchon and others, with a sample that learns.

import (
	"cmp"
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
	// maxGuessedRows is the most rows of a cube for which a sample is worth asking.
	maxGuessedRows = 8
	// The work that a guess and its refutation count for.
	guessWork, refutationWork = 2, 20
)

type guesses struct {
	*sample.Index
	// barred holds the guesses that could neither be proved nor added to the sample.
	barred []*cube.Cube
	// drifting holds those that many rounds of a loop seem to reach, which no sample can show.
	drifting []*cube.Cube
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
		if doubtful := s.guess(n, rest); doubtful != nil {
			s.guesses.drifting = append(s.guesses.drifting, doubtful.cube)
			s.backtrack(doubtful.taken)
			return false, nil
		}
		if n.exact == nil {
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
	wrong := n.lastGuess()
	if wrong == nil {
		s.met = s.through(ctx, from, n, s.candidate(n, nil))
		return true, nil
	}
	return false, s.refute(ctx, from, n, wrong)
}

// lastGuess returns the first node on the way from n to the goal that is a guess, or nil.
func (n *node) lastGuess() *node {
	for n != nil && n.exact == nil {
		n = n.parent
	}
	return n
}

// guess puts a weaker cube in the place of a node's, if it finds one. Where a loop changes
// only the numbers of a cube, that has all its rounds at once. If those lead to the
// sample, it returns the earlier guess that is therefore doubtful.
func (s *search) guess(n *node, rest *cube.Conj) (doubtful *node) {
	g := s.guesses
	if len(g.barred)+len(g.drifting) >= maxBarred || len(n.cube.Rows) > maxGuessedRows {
		return nil
	}
	s.work += guessWork
	c := n.cube
	if len(g.drifting) > 0 {
		c = cmp.Or(s.inequation(c, rest), c)
	}
	acceptable := func(c *cube.Cube) bool { return s.plausible(c) && !slices.ContainsFunc(g.drifting, c.Resembles) }
	if c = s.logic.Weaken(c, acceptable); len(g.drifting) == 0 {
		c = s.logic.Open(c, acceptable)
	}
	c = s.control.stretch(s.logic, c, acceptable)
	for a, i := n.parent, 0; a != nil && i < maxLoop; a, i = a.parent, i+1 {
		rounds := s.logic.Extrapolate(c, a.cube)
		if len(rounds) == 1 && s.plausible(rounds[0]) {
			c, doubtful = rounds[0], nil
			break
		}
		if doubtful == nil && slices.ContainsFunc(rounds, func(c *cube.Cube) bool { return g.Nearest(c) != nil }) {
			doubtful = a.lastGuess()
		}
	}
	if c != n.cube {
		n.cube, n.exact = c, n.cube
	}
	return doubtful
}

// inequation returns a cube that holds rest, the new states of c, and says that an equation
// fails which the sample's numbers satisfy. It is nil if there is none.
func (s *search) inequation(c *cube.Cube, rest *cube.Conj) *cube.Cube {
	var numbers []*cube.Term
	c.Terms(func(t *cube.Term) {
		if t.Var != nil && t.Type.Numeric() && !slices.Contains(numbers, t) {
			numbers = append(numbers, t)
		}
	})
	place := slices.DeleteFunc(slices.Clone(c.Literals), func(lit cube.Literal) bool {
		return lit.Kind != cube.In || lit.A.Var == nil || lit.A.Type.Numeric()
	})
	for _, where := range [][]cube.Literal{nil, place} {
		for _, lit := range cube.Inequations(numbers, s.guesses.Points(s.logic.NewCube(nil, where), numbers)) {
			if guess := s.logic.NewCube(nil, append(slices.Clone(where), lit)); lit.Kind != cube.In && rest.Implies(&lit) && s.plausible(guess) {
				return guess
			}
		}
	}
	return nil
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
