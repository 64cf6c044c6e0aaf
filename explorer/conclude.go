package explorer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/run/witness"
	"dabx/internal/verdict"
)

// grace is how long after an interruption a run that was found may still be
// rebuilt and replayed.
const grace = 700 * time.Millisecond

func withGrace(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(parent))
	stop := context.AfterFunc(parent, func() { time.AfterFunc(grace, cancel) })
	return ctx, func() {
		stop()
		cancel()
	}
}

// smallCatalog is the size of a relation up to which every row is tried in a run.
const smallCatalog = 32

func manyRows(c *dab.Catalog) bool {
	for _, rows := range c.Rows {
		if len(rows) > smallCatalog {
			return true
		}
	}
	return false
}

var errUnconfirmed = errors.New("does not replay")

// conclude completes a result from the runs of a finding in sys. One is made
// concrete, as small as can be, and then replayed.
func (e *exploration) conclude(ctx context.Context, sys *ras.System, result verdict.Result, f finding) (verdict.Result, error) {
	result.BoundReached, result.RangeReached, result.Reason = f.BoundReached, f.RangeReached, ""
	limits, provable := e.limits(f)
	if ctx.Err() != nil {
		limits.Effort = 1 // the time that is left is for the replay
	}
	ctx = e.graceful
	run, minimal, err := witness.Find(ctx, sys, f.paths, limits)
	var story *trace.Story
	if err == nil {
		story, err = trace.Replay(ctx, e.sys, trace.FromRun(sys, result.Property, run), trace.Options{Catalog: e.Catalog})
	}
	switch {
	case err == nil:
		result.Verdict, result.Trace, result.Story = verdict.Reachable, story.Trace, story
		result.Minimal = extend(min(minimal, provable), story.Size)
	case errors.Is(err, trace.ErrTooLarge):
		result.Verdict, result.Reason = verdict.Unknown, fmt.Sprint("a run was found, but ", err)
	case errors.Is(err, witness.ErrGaveUp) || ctx.Err() != nil:
		result.Verdict, result.Reason = verdict.Unknown, tookTooLong(f)
	case run != nil:
		return result, fmt.Errorf("the run that was found for %s %w: %w", result.Property, errUnconfirmed, err)
	default:
		return result, fmt.Errorf("the run that was found for %s could not be confirmed: %w", result.Property, err)
	}
	return result, nil
}

func tookTooLong(f finding) string {
	return fmt.Sprintf("a run of %d steps seems to exist, but finding values for it took too long", f.Depth)
}

// extend adds to what is proved the next criteria, as long as they stand at zero.
func extend(proved trace.Minimality, size trace.Size) trace.Minimality {
	next := [...]int{trace.FewestSteps: size.RepositoryRows, size.CatalogRows, size.Values}
	for proved != trace.NotMinimal && proved < trace.FewestValues && next[proved] == 0 {
		proved++
	}
	return proved
}

// limits returns the limits on a run for a finding, and how minimal a run can
// be shown to be within them.
func (e *exploration) limits(f finding) (witness.Limits, trace.Minimality) {
	limits := witness.Limits{Bound: f.bound, CatalogBound: -1, Effort: e.Effort}
	provable := trace.FewestValues
	switch {
	case f.catalog != nil:
		limits.Catalog, limits.Candidates = f.catalog, f.candidates
		if limits.Candidates != nil || e.Catalog == nil {
			provable = trace.FewestRepositoryRows
		}
	case e.CatalogBound != nil:
		limits.CatalogBound = *e.CatalogBound
	}
	if !f.allPaths {
		provable = trace.FewestSteps
	}
	if f.Doubt != "" || f.partial {
		provable = trace.NotMinimal
	}
	return limits, provable
}

// stuck proves that no run of a finding can go on from its goal, whatever rows the
// catalog gains. The replay cannot tell where it would have to try every amount.
func (e *exploration) stuck(sys *ras.System, f finding) bool {
	limits, _ := e.limits(f)
	limits.CatalogBound, limits.Effort = -1, pathEffort
	return !slices.ContainsFunc(sys.Transitions, func(t *ras.Transition) bool {
		if t.Move == nil {
			return false
		}
		onward := mapPaths(f.paths, func(same *ras.Transition) *ras.Transition { return same }, func(g *ras.Goal) *ras.Goal {
			if t.Wanted != nil {
				return &ras.Goal{Inputs: t.Inputs, Formula: ras.All(t.Wanted, g.Formula)}
			}
			return &ras.Goal{Inputs: t.Inputs, Rows: t.Rows, Formula: ras.All(t.Guard, g.Formula)}
		})
		return !errors.Is(witness.Feasible(e.graceful, sys, onward, limits), witness.ErrInfeasible)
	})
}
