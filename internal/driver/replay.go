package driver

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"dabx/dab"
	"dabx/internal/engines"
	"dabx/internal/fault"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/verdict"
)

// minimizeEffort is the witness.Limits.Effort of Minimize, some twenty times that
// of a search, since here the smallest run is the whole job.
const minimizeEffort = 30_000_000

// ReadTrace parses a trace file, and returns the notes on its encoding. Its error
// is a source.Diagnostics.
func ReadTrace(name string, data []byte) (*trace.Trace, source.Diagnostics, error) {
	text, notes := decode(name, data)
	if text == nil {
		return nil, nil, notes
	}
	t, err := trace.Read(text)
	return t, notes, err
}

// Replay confirms a run, under the bound of opts if it has one. The report has one
// result, which is unknown if the run names no property and reaches none. A run that
// the model does not have gives a *trace.StepError.
func (f *File) Replay(ctx context.Context, t *trace.Trace, opts Options) (_ *Report, err error) {
	defer fault.Catch(&err)
	return f.underItsReading(ctx, t, opts, func(f *File) (*Report, error) {
		report, _, err := f.replay(ctx, t, opts)
		return report, err
	})
}

// replay also returns the user's own catalog, if there is one.
func (f *File) replay(ctx context.Context, t *trace.Trace, opts Options) (*Report, *dab.Catalog, error) {
	began := time.Now()
	if err := f.Vet(opts); err != nil {
		return nil, nil, err
	}
	bounded := *t
	// A bound covers the smaller arrays of an MCMT file too, whose runs it may not have.
	if f.Format != MCMT || t.Bound == nil || opts.Bound != nil && *opts.Bound < *t.Bound {
		bounded.Bound = cmp.Or(opts.Bound, t.Bound)
	}
	var furthest *trace.StepError
	for _, p := range readings(f.candidates(t), t) {
		p, err := f.processFor(p, &bounded)
		if err != nil {
			return nil, nil, err
		}
		own, err := opts.ReadCatalog(p)
		if err != nil {
			return nil, nil, err
		}
		story, err := trace.Replay(ctx, p.System, &bounded, trace.Options{Catalog: own})
		if failure, ok := errors.AsType[*trace.StepError](err); ok {
			if furthest == nil || progressOf(failure, t) > progressOf(furthest, t) {
				furthest = failure
			}
			continue
		}
		if errors.Is(err, trace.ErrTooLarge) {
			err = &InputError{Err: err}
		}
		if err != nil {
			return nil, nil, err
		}
		opts.Bound = new(p.boundOf(story))
		results := []Result{resultOf(p, story)}
		return &Report{File: f, Engine: Replayer, Coverage: opts.Coverage, Results: results, Elapsed: time.Since(began)}, own, nil
	}
	return nil, nil, furthest
}

// processFor returns a process with the number of cases in which a run is replayed: that
// which was asked for, or else the run's own. It puts that number in the trace.
func (f *File) processFor(p *Process, t *trace.Trace) (*Process, error) {
	if p.Model == nil {
		return p, nil
	}
	if f.loader.Cases > 0 {
		t.Cases = min(t.Cases, 1) * f.loader.Cases
		return p, nil
	}
	cases := cmp.Or(t.Cases, p.Model.CaseCount())
	for _, step := range t.Steps {
		if t.Cases == 0 {
			cases = max(cases, step.Case)
		}
	}
	return p.withCases(cases)
}

// withCases returns the process with a number of cases.
func (p *Process) withCases(n int) (*Process, error) {
	if n == cmp.Or(p.Model.Cases, 1) {
		return p, nil
	}
	model, other := *p.Model, *p
	model.Cases = n
	var err error
	if other.System, err = ras.Lower(&model); err != nil {
		return nil, Refuse("with %d cases, %w", n, err)
	}
	return &other, nil
}

// candidates returns the processes that a trace may be for. If there is none, it
// returns the first, whose replay will say so.
func (f *File) candidates(t *trace.Trace) []*Process {
	fitting := slices.DeleteFunc(slices.Clone(f.Processes), func(p *Process) bool { return p.Model != nil && !t.Fits(p.Model.Process) })
	if len(fitting) == 0 {
		return f.Processes[:1]
	}
	return fitting
}

// progressOf says how far a replay came. A failure at no step is taken to lie at
// the end.
func progressOf(failure *trace.StepError, t *trace.Trace) int {
	return cmp.Or(failure.Step, len(t.Steps)+1)
}

func resultOf(p *Process, story *trace.Story) Result {
	name := story.Trace.Property
	r := Result{Result: verdict.Result{Property: name, Never: true, Verdict: verdict.Reachable, Trace: story.Trace}, Process: p, Story: story}
	switch i := slices.IndexFunc(p.Goals, func(g *ras.Goal) bool { return g.Name == name }); {
	case i >= 0:
		r.Label, r.Never = p.Goals[i].Label, p.Goals[i].Never
	case name == "":
		r.Verdict, r.Reason = verdict.Unknown, "the run names no property, and reaches none"
	default:
		r.Check, r.AtFault = true, []*Process{p}
	}
	return r
}

// boundOf returns the repository bound that a run states, or else the one it needs.
func (p *Process) boundOf(story *trace.Story) int {
	return max(*cmp.Or(story.Trace.Bound, &story.LeastBound), p.leastBound())
}

// Minimize replays a run as Replay does, and shrinks it within its own bound or
// that of opts. When ctx ends, the result is the best run so far.
func (f *File) Minimize(ctx context.Context, t *trace.Trace, opts Options) (_ *Report, err error) {
	defer fault.Catch(&err)
	return f.underItsReading(ctx, t, opts, func(f *File) (*Report, error) { return f.minimize(ctx, t, opts) })
}

func (f *File) minimize(ctx context.Context, t *trace.Trace, opts Options) (*Report, error) {
	began := time.Now()
	if err := f.Vet(opts); err != nil {
		return nil, err
	}
	asSaved := opts
	asSaved.Bound = nil
	report, own, err := f.replay(ctx, t, asSaved)
	if err != nil {
		return nil, err
	}
	given := report.Results[0]
	report.Engine, report.Bound = Minimizer, cmp.Or(opts.Bound, report.Bound)
	settings := opts.forExplorer(*report.Bound, own)
	settings.Effort = minimizeEffort
	smaller, err := engines.Minimize(ctx, given.Process.System, given.Story, settings)
	if err != nil {
		return nil, err
	}
	result, err := tell(ctx, given.Process, smaller, own)
	if err != nil {
		return nil, err
	}
	if err := report.contains(result.Story); err != nil {
		return nil, err
	}
	result.Before, result.Check, result.AtFault = &given.Story.Size, given.Check, given.AtFault
	report.Results[0], report.Elapsed = result, time.Since(began)
	return report, nil
}

// contains refuses a run that lies outside the bounds.
func (c Coverage) contains(story *trace.Story) error {
	if story.LeastBound > *c.Bound {
		return Refuse("the run needs the bound %d, and no run as short was found within the bound %d", story.LeastBound, *c.Bound)
	}
	for _, table := range story.Catalog {
		if c.CatalogBound != nil && len(table.Rows) > *c.CatalogBound {
			return Refuse("the run needs %d rows of %s, and no run as short was found within the catalog bound %d", len(table.Rows), table.Name, *c.CatalogBound)
		}
	}
	return nil
}
