package symbolic

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
	"dabx/symbolic/internal/certificate"
)

// overflowTurns limits the search for a step out of range.
const overflowTurns = 4

// decision is the work on one property.
type decision struct {
	*verifier
	property *ras.Goal
	// turnsLeft, unless it is negative, limits a search that is only worth a try.
	turnsLeft int
	worked    int
	stats     verdict.Stats
}

// briefly calls search with at most so many turns left.
func (d *decision) briefly(turns int, search func() (answer, error)) (answer, error) {
	outer := d.turnsLeft
	if outer >= 0 {
		turns = min(turns, outer)
	}
	d.turnsLeft = turns
	defer func() { d.turnsLeft = outer - (turns - d.turnsLeft) }()
	return search()
}

// exhausted reports whether the decision may do no more work.
func (d *decision) exhausted() bool {
	return d.turnsLeft == 0 || d.worked/workPerCube > max(d.opts.MaxCubes, turn)
}

// decide is called by one of the workers, and ends its turn.
func (d *decision) decide(ctx context.Context) (verdict.Result, error) {
	g := d.property
	r := verdict.Result{Property: g.Name, Label: g.Label, Never: g.Never}
	a, err := func() (answer, error) {
		defer d.workers.leave()
		return d.overCases(ctx)
	}()
	switch {
	case err != nil:
	case g.Unfit != nil:
		r.Reason = g.Unfit.Reason
	case a.run != nil:
		err = d.show(context.WithoutCancel(ctx), a, &r)
	case a.outcome == closed:
		d.prove(a, &r)
		r.RangeReached = len(d.given.Overflows) > 0 && d.overflows.get(struct{}{}, func() bool { return d.meetsOverflow(ctx) })
	default:
		r.Reason, r.HoldsUpTo = d.reason(ctx, a), a.holdsUpTo
	}
	return r, err
}

func (d *decision) traceOf(a answer) *trace.Trace {
	return trace.FromRun(a.sys, d.property.Name, withoutIdleCases(a.search.sys, a.search.goal, a.run))
}

// show replays a run, and puts it in a result.
func (d *decision) show(ctx context.Context, a answer, r *verdict.Result) error {
	sys, t := d.given, d.traceOf(a)
	switch cases := casesOf(sys); {
	case cases > 1:
		t.Cases = cases
	case cases == dab.AnyCases:
		t.Cases = max(1, t.Cases, len(sys.Model.Properties[slices.Index(sys.Goals, d.property)].Cases))
		if sys = d.systemFor(t.Cases); sys == nil {
			r.Reason = fmt.Sprintf("a run was found, but the model is too large to replay with its %d cases", t.Cases)
			return nil
		}
	}
	if d.opts.Bound >= 0 && sys.Model != nil {
		t.Bound = new(d.opts.Bound)
	}
	story, err := trace.Replay(ctx, sys, t, trace.Options{})
	if errors.Is(err, trace.ErrTooLarge) {
		r.Reason = fmt.Sprint("a run was found, but ", err)
		return nil
	} else if err != nil {
		return fmt.Errorf("the run that verify found for %s does not replay: %w", r.Property, err)
	}
	if d.opts.Bound < 0 && sys.Model != nil {
		t.Bound = &story.LeastBound
	}
	r.Verdict, r.Trace, r.BoundReached = verdict.Reachable, t, a.search.bounded
	if a.shortest {
		r.Minimal = trace.FewestSteps
	}
	return nil
}

func (d *decision) prove(a answer, r *verdict.Result) {
	r.Verdict, r.BoundReached = verdict.Unreachable, a.search.bounded
	if !d.opts.Certificates {
		return
	}
	var scripts []string
	for _, s := range append(a.smaller, a.search) {
		claim := certificate.Claim{System: s.sys, Goal: s.goal, Bound: s.bound, Exactly: s.exact}
		scripts = append(scripts, certificate.Write(claim, slices.Concat(s.invariant.Excluded(s.logic), s.excluded())))
	}
	r.Certificate = strings.Join(scripts, "\n(reset)\n")
}

// meetsOverflow reports whether a short search finds a run to a step out of range.
func (v *verifier) meetsOverflow(ctx context.Context) bool {
	all := &ras.Goal{}
	var ways []ras.Formula
	for _, g := range v.given.Overflows {
		f := g.Formula
		for _, row := range g.Rows {
			f = ras.Exists{Row: row, Body: f}
		}
		ways = append(ways, f)
		all.Inputs = append(all.Inputs, slices.DeleteFunc(slices.Clone(g.Inputs), func(in *ras.Input) bool { return slices.Contains(all.Inputs, in) })...)
	}
	all.Formula = ras.Any(ways...)
	v.workers.enter()
	defer v.workers.leave()
	d := decision{verifier: v, turnsLeft: overflowTurns}
	a, _ := d.overBounds(ctx, v.given, all) // no verdict rests on it
	return a.run != nil
}

func (d *decision) reason(ctx context.Context, a answer) string {
	s := a.search
	switch {
	case errors.Is(context.Cause(ctx), context.DeadlineExceeded):
		return "the time ran out; try a longer --timeout or a low --bound"
	case ctx.Err() != nil:
		return "the search was interrupted"
	case a.outcome == tooMuchWork:
		return "the preimages had too many cases; try a higher --max-states or a low --bound"
	case a.outcome == tooManyCubes && s.overfull():
		return "too many cubes were waiting to be searched; try a higher --max-states or a low --bound"
	case a.outcome == tooManyCubes:
		return fmt.Sprintf("the search kept %d cubes and had not ended; try a higher --max-states or a low --bound", d.opts.MaxCubes)
	case a.gaveUp:
		return "the search found a sequence of steps for which no values were found, and none were ruled out; try explore"
	case s.met.loss&lostDepth != 0:
		return fmt.Sprintf("the search followed %d foreign keys in a cycle and had not ended; try explore with --catalog-bound", s.depth)
	case s.met.loss&lostRows != 0 && s.exact:
		return fmt.Sprintf("the search tracked %d cases and rows at once and had not ended; try a number of --cases", s.rows)
	case s.met.loss&lostRows != 0:
		return fmt.Sprintf("the search tracked %d repository rows at once and had not ended; try a low --bound", s.rows)
	case !s.exact && s.folds:
		return "the run found is spurious, since a count or sum over rows that change together is exact only at a low bound; try --bound 3"
	case !s.exact:
		return "the run found is spurious, since a condition on all rows is exact only at a low bound; try --bound 3"
	case s.bound.Free != nil:
		return "the run found is spurious, since a condition on all cases is exact only for a number of them; try --cases 2"
	default:
		return "the run found is spurious, since its numbers are too large to reason about exactly; try explore"
	}
}
