package symbolic

// A goal is first searched as if the tables had any number of rows, and a bound only
// drops the cubes that exceed it. That is cheap, and most proofs then hold for every
// bound. If it ends on a spurious run, the rows are counted: at the bound, or without
// one at low bounds, where a real run may lie.

import (
	"context"
	"slices"

	"dabx/internal/ras"
	"dabx/symbolic/internal/image"
	"dabx/symbolic/internal/invariant"
	"dabx/symbolic/internal/tally"
)

const (
	// In the hope of a real run behind a spurious one, bounds are tried up to spareRows
	// above its own, and at most maxTriedBound: the cost is exponential in the bound.
	spareRows     = 2
	maxTriedBound = 4
	// maxExactBound is the highest bound at which a universal guard or a sum is spelt out
	// row by row. Up to maxFoldedBound, a sum is from the start.
	maxExactBound  = 32
	maxFoldedBound = 4
)

// An answer is the finding that settles a goal, or the one that says why none did.
type answer struct {
	finding
	// sys is the system whose goal it is.
	sys *ras.System
	// smaller holds the proofs for fewer rows, where the finding's does not cover them.
	smaller   []*search
	holdsUpTo *int
}

func (f finding) settled() bool { return f.run != nil || f.outcome == closed }

// overBounds decides one of a system's goals, for the number of cases that it has.
func (d *decision) overBounds(ctx context.Context, sys *ras.System, goal *ras.Goal) (answer, error) {
	a := answer{finding: finding{outcome: interrupted}, sys: sys}
	sys = sys.Of(goal)
	q := &question{decision: d, problem: d.problemOf(ctx, sys, goal), goal: goal}
	if q.problem == nil {
		return a, nil
	}
	if goal.Pinned != nil && sys.Cases.Table == nil {
		q.goal = goal.Pinned
	}
	bound, folds := d.opts.Bound, q.folds || image.OfGoal(goal).Folds()
	var err error
	switch {
	case !folds:
		a.finding, err = q.uncounted(ctx, q.problem, q.goal, func(t *ras.Transition) *ras.Transition { return t })
	case bound == image.Unbounded || bound > maxFoldedBound:
		a, err = q.tallied(ctx, a)
	default:
		a.finding, err = q.counted(ctx, bound)
		return a, err
	}
	if err != nil || !a.spurious() {
		return a, err
	}
	switch {
	case bound == image.Unbounded || bound > maxExactBound && (folds || q.universal()):
		return q.tryBounds(ctx, a)
	case q.growthMatters():
		return q.eachBound(ctx, a)
	default:
		a.finding, err = q.counted(ctx, bound)
		return a, err
	}
}

func (q *question) universal() bool {
	return slices.ContainsFunc(q.steps, (*image.Step).Universal) || image.OfGoal(q.goal).Universal()
}

// growthMatters reports whether more rows may rule out a run. In a model they cannot,
// as they need not be used.
func (q *question) growthMatters() bool { return q.sys.Model == nil && q.universal() }

// tallied searches with a variable for each sum. As that may never end, it soon looks for
// a run with few rows too.
func (q *question) tallied(ctx context.Context, a answer) (answer, error) {
	kept := tally.Keep(q.sys, q.goal)
	p := withInvariant(kept.System, invariant.NewCone(kept.System, kept.System.Goals), q.invariant)
	p.folds = true
	search := func() (_ answer, err error) {
		a.finding, err = q.uncounted(ctx, p, kept.Goal, kept.Original)
		return a, err
	}
	if a, err := q.briefly(firstTurns, search); err != nil || a.outcome != tooMuchWork {
		return a, err
	}
	few, err := q.briefly(2*firstTurns, func() (_ answer, err error) {
		a.finding, err = q.counted(ctx, sampleRows)
		a.shortest = false
		return a, err
	})
	if err != nil || few.run != nil {
		return few, err
	}
	return search()
}

// uncounted searches without counting rows. It does so in a problem whose transitions stand
// for q's.
func (q question) uncounted(ctx context.Context, in *problem, its *ras.Goal, original func(*ras.Transition) *ras.Transition) (finding, error) {
	sys, goal, bound := q.sys, q.goal, q.opts.Bound
	// Rows that a run leaves alone cost the solver time, and only an MCMT file shows them.
	allRows := sys.Model == nil && !q.growthMatters()
	q.confirm = func(ctx context.Context, c candidate) (*ras.Run, error) {
		for i, t := range c.transitions {
			c.transitions[i] = original(t)
		}
		if bound != image.Unbounded && (allRows || bound < max(c.rows, 1)) {
			return c.solve(ctx, sys, goal, bound, fullEffort)
		}
		return c.solve(ctx, sys, goal, image.Unbounded, fullEffort)
	}
	q.problem, q.goal = in, its
	return q.race(ctx, firstPrecision(q.sys, bound))
}

// counted searches tables of exactly so many rows.
func (q question) counted(ctx context.Context, bound int) (finding, error) {
	q.confirm = func(ctx context.Context, c candidate) (*ras.Run, error) {
		if q.sys.Model != nil && max(c.rows, 1) < bound {
			if run, err := c.solve(ctx, q.sys, q.goal, image.Unbounded, fullEffort); err == nil {
				return run, nil
			}
		}
		return c.solve(ctx, q.sys, q.goal, bound, fullEffort)
	}
	p := firstPrecision(q.sys, bound)
	p.exact = true
	return q.race(ctx, p)
}

// eachBound searches each number of rows from one to the bound, for the shortest run.
func (q *question) eachBound(ctx context.Context, a answer) (answer, error) {
	var best finding
	shortest := true
	for rows := 1; rows <= q.opts.Bound; rows++ {
		f, err := q.counted(ctx, rows)
		shortest = shortest && (f.shortest || f.outcome == closed)
		switch a.finding = f; {
		case err != nil:
			return a, err
		case f.run != nil && (best.run == nil || stepsOf(f.run) < stepsOf(best.run)):
			best = f
		case f.outcome == closed && best.run == nil:
			a.smaller, a.holdsUpTo = append(a.smaller, f.search), new(rows)
		}
		if !f.settled() || best.run != nil && rows >= maxTriedBound {
			shortest = shortest && rows == q.opts.Bound
			break
		}
	}
	if best.run != nil {
		a.finding, a.shortest = best, shortest
	} else if a.outcome == closed {
		a.smaller = a.smaller[:len(a.smaller)-1]
	}
	return a, nil
}

// tryBounds looks for a real run behind a spurious one, at low bounds.
func (q *question) tryBounds(ctx context.Context, a answer) (answer, error) {
	least := 0
	if q.sys.Model == nil {
		least = 1
	}
	for bound, proved := least, true; bound <= min(a.search.met.rows+spareRows, maxTriedBound); bound++ {
		f, err := q.counted(ctx, bound)
		if err != nil || f.run != nil {
			a.finding, a.shortest = f, false
			return a, err
		}
		if proved = proved && f.outcome == closed; proved {
			a.holdsUpTo = new(bound)
		} else if !f.spurious() {
			break
		}
	}
	return a, nil
}
