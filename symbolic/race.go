package symbolic

// Two searches take turns. One takes exact preimages by steps, and finds the shortest
// run. The other guesses (guess.go): it finds most proofs, and some run where there are
// too many for the first. Turns are counted in work, not time, so the outcome is the
// same on every machine.

import (
	"context"
	"errors"
	"time"

	"dabx/internal/ras"
	"dabx/internal/run/witness"
	"dabx/symbolic/internal/image"
)

const (
	// turn is the work that the exact search does at a time, and guessingTurn that of the
	// other.
	turn, guessingTurn = 250, 750
	// firstTurns is how many a way to decide a goal gets before another is tried.
	firstTurns = 8
	// lastTurns is how many a search gets once the other has found a run, or has given up.
	lastTurns = 12
	// workPerCube turns the limit on kept cubes into one on work.
	workPerCube = 64
	// grace is how long the values of a run are still sought once the time is up.
	grace = 300 * time.Millisecond
	// The effort spent on the values of a run that is shown, and of one that refutes a guess.
	fullEffort, briefEffort = 0, 1_000_000
)

// A question is whether a goal of a problem's system is reachable.
type question struct {
	*decision
	*problem
	goal *ras.Goal
	// confirm gives values to a candidate. The errors of witness.Find say why it is no run.
	confirm func(context.Context, candidate) (*ras.Run, error)
}

// finding is how the searches for a question ended.
type finding struct {
	outcome
	search *search
	// run is nil unless a candidate was real.
	run      *ras.Run
	shortest bool
	// gaveUp says that the candidate was not shown to be spurious either.
	gaveUp bool
}

// spurious reports whether the searches ended with a candidate that gave no run.
func (f finding) spurious() bool { return f.outcome == metStart && f.run == nil }

// race returns a proof, a run, or else the first search to end.
func (q *question) race(ctx context.Context, p precision) (finding, error) {
	exact := q.newSearch(ctx, p)
	defer exact.stop()
	first := turn
	if q.opts.GuessFirst {
		first = 0
	}
	f, err := exact.advance(ctx, first)
	if err != nil || f.outcome != paused && !f.spurious() {
		return f, err
	}
	guessing := q.newGuessingSearch(ctx, p)
	defer guessing.stop()
	for err == nil && f.outcome == paused {
		q.workers.giveWay()
		if f, err = guessing.advance(ctx, guessingTurn); err == nil && f.outcome == paused {
			f, err = exact.advance(ctx, turn)
		}
	}
	switch {
	case err != nil || f.outcome != metStart || f.shortest:
		return f, err
	case f.search == exact:
		return guessing.outdo(ctx, f, guessingTurn)
	default:
		return exact.outdo(ctx, f, turn)
	}
}

// outdo gives a search its last turns to do better than another did.
func (s *search) outdo(ctx context.Context, other finding, turn int) (finding, error) {
	for range lastTurns {
		if other.run != nil && s.level >= stepsOf(other.run) {
			other.shortest = true
			break
		}
		s.workers.giveWay()
		f, err := s.advance(ctx, turn)
		if err != nil || f.run != nil || f.outcome == closed && other.run == nil {
			return f, err
		}
		if f.outcome != paused {
			break
		}
	}
	return other, nil
}

func stepsOf(run *ras.Run) (steps int) {
	for _, f := range run.Firings {
		if !f.Transition.Silent {
			steps++
		}
	}
	return steps
}

// advance takes a turn. After a spurious run it starts again with more precision, if
// there is any.
func (s *search) advance(ctx context.Context, work int) (finding, error) {
	f := finding{search: s}
	if s.exhausted() {
		f.outcome = tooMuchWork
		return f, nil
	}
	s.turnsLeft, s.worked, s.until = s.turnsLeft-1, s.worked+work, s.spent()+work
	var err error
	if f.outcome, err, _ = s.resume(); err != nil || f.outcome != metStart {
		return f, err
	}
	lenient, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()
	f.run, err = s.confirm(lenient, s.met)
	switch f.gaveUp = errors.Is(err, witness.ErrGaveUp); {
	case err == nil:
		f.shortest = s.guesses == nil
	case ctx.Err() != nil:
		f.outcome = interrupted
	case !f.gaveUp && !errors.Is(err, witness.ErrInfeasible):
		return f, err
	default:
		if finer, ok := s.refined(s.met.loss); ok {
			s.restart(finer)
			f.outcome = paused
		}
	}
	return f, nil
}

// solve gives values to a candidate for a goal, with bound rows in each table. If bound
// is image.Unbounded, it takes as many as the candidate needs.
func (c candidate) solve(ctx context.Context, sys *ras.System, goal *ras.Goal, bound, effort int) (*ras.Run, error) {
	if bound == image.Unbounded {
		bound = max(c.rows, 1)
	}
	paths := witness.Paths{{Edges: []witness.Edge{{Transitions: c.transitions, To: 1}}}, {Goal: goal}}
	limits := witness.Limits{Bound: bound, Cases: max(c.cases, 1), CatalogBound: -1}
	if effort != fullEffort {
		limits.Effort = effort
		if err := witness.Feasible(ctx, sys, paths, limits); err != nil {
			return nil, err
		}
		limits.Effort = 1 // any run will do
	}
	run, _, err := witness.Find(ctx, sys, paths, limits)
	return run, err
}
