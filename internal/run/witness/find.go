package witness

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"dabx/internal/ras"
	"dabx/internal/run/trace"
)

// The errors with which Find returns no run.
var (
	// ErrInfeasible says that it is proved that no candidate is a real run.
	ErrInfeasible = errors.New("no candidate is a real run")
	// ErrGaveUp says that no run was found and nothing is proved. If the context
	// ended the search, the error wraps that of the context too.
	ErrGaveUp = errors.New("gave up looking for the values of a run")
)

// The budgets, in steps of the solver.
const (
	firstRunEffort = 200_000_000
	defaultEffort  = 1_000_000
)

// Find returns the smallest run among the candidates: that with the fewest
// repository rows at its peak, then the fewest catalog rows, then the fewest
// distinct values. Its numbers lie at the boundaries of their comparisons.
//
// If the effort or the context runs out after a run is known, Find returns the
// best so far. The Minimality says how many criteria are proved, and takes the
// caller's word for the first, the number of steps.
func Find(ctx context.Context, sys *ras.System, paths Paths, lim Limits) (*ras.Run, trace.Minimality, error) {
	f, err := newFinder(ctx, sys, paths, lim)
	if err != nil {
		return nil, trace.NotMinimal, err
	}
	f.explains = true
	if err := f.findFirst(firstRunEffort); err != nil {
		return nil, trace.NotMinimal, err
	}
	minimality := f.minimize()
	if err := check(sys, lim, f.best, f.goal); err != nil {
		return nil, trace.NotMinimal, fmt.Errorf("internal fault: the run that was found does not check: %w", err)
	}
	return f.best, minimality, nil
}

// Feasible is Find for a caller that only asks whether there is a run, which nil
// says. The effort limits all of it, and zero stands for some seconds.
func Feasible(ctx context.Context, sys *ras.System, paths Paths, lim Limits) error {
	f, err := newFinder(ctx, sys, paths, lim)
	if err != nil {
		return err
	}
	return f.findFirst(cmp.Or(lim.Effort, firstRunEffort))
}

// A finder runs the search once for a first run, and once for each criterion.
type finder struct {
	*search
	root *position
	// best is the smallest run so far, which ends in goal.
	best     *ras.Run
	bestSize size
	goal     *ras.Goal
}

func newFinder(ctx context.Context, sys *ras.System, paths Paths, lim Limits) (*finder, error) {
	if lim.Bound < 0 {
		return nil, fmt.Errorf("a run needs a bound on its rows, and %d is none", lim.Bound)
	}
	f := &finder{search: newSearch(&meter{ctx: ctx}, sys, lim)}
	var err error
	f.graph, f.root, err = newGraph(f.meter, f.rules, paths)
	return f, err
}

func (f *finder) findFirst(effort int) error {
	f.allow(effort)
	proved := f.root == nil || !f.start() || f.pass(unlimited, func() outcome { return satisfied })
	switch {
	case f.best != nil:
		return nil
	case proved && !f.overflowed:
		return ErrInfeasible
	case f.interrupted:
		return fmt.Errorf("%w: %w", ErrGaveUp, f.ctx.Err())
	default:
		return ErrGaveUp
	}
}

// pass searches all candidates within a limit, and calls next after each run.
// It reports whether it left nothing out, up to where next stopped it.
func (f *finder) pass(limit size, next func() outcome) bool {
	f.limit, f.unproved, f.always = limit, false, f.root.needs.sorts
	f.exhausted, f.lookahead = newMemo(), newLookahead(f.graph)
	f.found = func(stocks survey, reached size) outcome {
		f.best, f.bestSize, f.goal = f.run(stocks), reached, f.firings[len(f.firings)-1].goal
		return next()
	}
	result := f.walk(f.root)
	return result == satisfied || result == refuted && !f.unproved
}

// minimize improves the run by each criterion in turn, with the ones before it
// held at their best.
func (f *finder) minimize() trace.Minimality {
	if f.limits.Effort == 0 {
		f.allow(defaultEffort)
	} else {
		f.allow(f.limits.Effort)
	}
	f.ahead = f.root.needs
	floor := f.leastSize(f.survey())
	criteria := []func(best size) size{
		func(best size) size { return size{best.peak - 1, unlimited.catalog, unlimited.values} },
		func(best size) size { return size{best.peak, best.catalog - 1, unlimited.values} },
		func(best size) size { return size{best.peak, best.catalog, best.values - 1} },
	}
	minimality, proved := trace.FewestSteps, true
	for _, below := range criteria {
		tighten := func() outcome {
			if f.limit = below(f.bestSize); floor.within(f.limit) {
				return refuted
			}
			return satisfied
		}
		if tighten() == refuted && (!f.pass(f.limit, tighten) || f.overflowed) {
			proved = false
		}
		if proved {
			minimality++
		}
	}
	return minimality
}
