package symbolic

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/run/witness"
	"dabx/internal/verdict"
	"dabx/symbolic/internal/certificate"
	"dabx/symbolic/internal/image"
)

// In the hope of a real run behind a spurious one, bounds are tried up to spareRows
// above its own, and at most maxTriedBound: the cost is exponential in the bound.
const (
	spareRows     = 2
	maxTriedBound = 4
)

// decision is the work on one goal.
type decision struct {
	*problem
	goal   *ras.Goal
	result *verdict.Result
	stats  *verdict.Stats
}

// finding is how the searches at one bound ended. A candidate that they met is
// real if the result has a trace.
type finding struct {
	outcome
	search *search
	// gaveUp says that the candidate was not shown to be spurious either.
	gaveUp bool
}

func (d *decision) decide(ctx context.Context) error {
	f, err := d.refine(ctx, firstPrecision(d.sys, d.opts.Bound))
	if err != nil {
		return err
	}
	switch {
	case f.outcome == closed:
		d.prove(f.search)
	case d.result.Trace != nil:
		d.result.BoundReached = f.search.bounded
		if f.search.order == fewestSteps {
			d.result.Minimal = verdict.FewestSteps
		}
	case f.outcome == metStart && !f.search.exact && (d.opts.Bound == image.Unbounded || d.sys.Model != nil):
		if err := d.tryBounds(ctx, f.search.candidate); err != nil {
			return err
		}
	}
	if d.result.Verdict == verdict.Unknown && d.result.Reason == "" {
		d.result.Reason = d.reason(ctx, f)
	}
	return nil
}

// refine searches at higher and higher precision while the runs are spurious.
func (d *decision) refine(ctx context.Context, p precision) (finding, error) {
	for {
		var f finding
		f.search, f.outcome = d.race(ctx, p)
		if f.outcome != metStart {
			return f, nil
		}
		err := d.confirm(ctx, f.search)
		switch f.gaveUp = errors.Is(err, witness.ErrGaveUp); {
		case err != nil && ctx.Err() != nil:
			f.outcome = interrupted
			return f, nil
		case !f.gaveUp && !errors.Is(err, witness.ErrInfeasible):
			return f, err
		}
		var ok bool
		if p, ok = p.refined(f.search.candidate.loss); !ok {
			return f, nil
		}
	}
}

// tryBounds looks for a real run behind a spurious one, at low bounds, where
// universal guards are exact. A model's run is one at every higher bound too.
func (d *decision) tryBounds(ctx context.Context, spurious *node) error {
	_, rows := spurious.path()
	for bound := range min(rows+spareRows, maxTriedBound) + 1 {
		p := firstPrecision(d.sys, bound)
		p.exact = true
		f, err := d.refine(ctx, p)
		if err != nil || d.result.Trace != nil || f.outcome == interrupted || f.outcome == tooManyCubes {
			return err
		}
	}
	return nil
}

// confirm makes a search's candidate concrete and replays it. The errors of
// witness.Find say why it is no run.
func (d *decision) confirm(ctx context.Context, s *search) error {
	transitions, rows := s.candidate.path()
	// Rows that the run leaves alone cost the solver time and, in a model, change
	// nothing.
	if s.bound != image.Unbounded && (d.sys.Model == nil || s.bound < rows) {
		rows = s.bound
	}
	paths := witness.Paths{{Edges: []witness.Edge{{Transitions: transitions, To: 1}}}, {Goal: d.goal}}
	run, _, err := witness.Find(ctx, d.sys, paths, witness.Limits{Bound: rows, CatalogBound: -1})
	if err != nil {
		return err
	}
	t := trace.FromRun(d.sys, d.goal.Name, run)
	if bound := d.opts.Bound; bound != image.Unbounded {
		t.Bound = &bound
	}
	if _, err := trace.Replay(ctx, d.sys, t, trace.Options{}); errors.Is(err, trace.ErrTooLarge) {
		d.result.Reason = fmt.Sprint("a run was found, but ", err)
		return nil
	} else if err != nil {
		return fmt.Errorf("the run that verify found for %s does not replay: %w", d.goal.Name, err)
	}
	d.result.Verdict, d.result.Trace = verdict.Reachable, t
	return nil
}

func (d *decision) prove(s *search) {
	d.result.Verdict, d.result.BoundReached = verdict.Unreachable, s.bounded
	if d.opts.Certificates {
		d.result.Certificate = certificate.Write(d.sys, d.goal, d.opts.Bound, slices.Concat(d.invariant.Excluded(s.logic), s.kept))
	}
}

func (d *decision) reason(ctx context.Context, f finding) string {
	switch {
	case ctx.Err() != nil:
		return stopReason(ctx)
	case f.outcome == tooManyCubes && f.search.overfull():
		return "too many cubes were waiting to be searched; try a higher --max-states or a low --bound"
	case f.outcome == tooManyCubes:
		return fmt.Sprintf("the search kept %d cubes and had not ended; try a higher --max-states or a low --bound", d.opts.MaxCubes)
	case f.gaveUp:
		return "the search found a sequence of steps for which no values were found, and none were ruled out; try explore"
	case f.search.candidate.loss&lostDepth != 0:
		return fmt.Sprintf("the search followed %d foreign keys in a cycle and had not ended; try explore with --catalog-bound", f.search.depth)
	case f.search.candidate.loss&lostRows != 0:
		return fmt.Sprintf("the search tracked %d repository rows at once and had not ended; try a low --bound", f.search.rows)
	case !f.search.exact:
		return "the run found is spurious, since a condition on all rows is exact only at a low bound; try --bound 3"
	default:
		return "the run found is spurious, since its numbers are too large to reason about exactly; try explore"
	}
}

func stopReason(ctx context.Context) string {
	if errors.Is(context.Cause(ctx), context.DeadlineExceeded) {
		return "the time ran out; try a longer --timeout or a low --bound"
	}
	return "the search was interrupted"
}
