package driver

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"dabx/dab"
	"dabx/internal/caveat"
	"dabx/internal/engines"
	"dabx/internal/fault"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/source"
	"dabx/internal/verdict"
)

// These limit the explicit search that shrinks a run of Verify. A state of an MCMT file has
// many more successors, since each transition chooses every :eevar anew.
const polishStates, polishArrayStates = 20_000, 4000

// Verify runs backward reachability on the properties of each process, for every
// catalog. When ctx ends, what is not yet known is unknown.
func (f *File) Verify(ctx context.Context, opts Options) (_ *Report, err error) {
	defer fault.Catch(&err)
	began := time.Now()
	selection, err := f.provable(opts)
	if err != nil {
		return nil, err
	}
	report := &Report{File: f, Engine: Verifier, Coverage: opts.Coverage}
	for _, p := range f.Processes {
		goals := selection.Goals[p]
		if goals == nil {
			if len(opts.Properties) == 0 {
				opts.note(f.unchecked(p))
			}
			continue
		}
		results, stats, err := f.verifyProcess(ctx, p, goals, opts)
		if err != nil {
			return nil, err
		}
		report.Results, report.Stats = append(report.Results, results...), report.Stats.Plus(stats)
	}
	report.Elapsed = time.Since(began)
	return report, nil
}

// verifyProcess finishes each result as soon as it is decided.
func (f *File) verifyProcess(ctx context.Context, p *Process, goals []*ras.Goal, opts Options) ([]Result, verdict.Stats, error) {
	settings := job.Proof{
		Goals: goals, Bound: -1, Certificates: opts.Certificates, Workers: opts.Workers, MaxCubes: int(min(opts.MaxStates, math.MaxInt32)),
	}
	if opts.Bound != nil {
		settings.Bound = *opts.Bound
	}
	results := make([]Result, len(goals))
	var failure error
	settings.Decided = func(r verdict.Result) {
		result, err := f.finish(ctx, p, r, opts)
		if failure = cmp.Or(failure, err); err == nil && opts.Decided != nil {
			opts.Decided(result)
		}
		results[slices.IndexFunc(goals, func(g *ras.Goal) bool { return g.Name == r.Property })] = result
	}
	found, err := engines.Verify(ctx, p.System, settings)
	if err != nil {
		return nil, verdict.Stats{}, err
	}
	return results, found.Stats, failure
}

// finish says what a result rests on, and tells and shrinks its run.
func (f *File) finish(ctx context.Context, p *Process, r verdict.Result, opts Options) (Result, error) {
	if r.Trace != nil && p.Model != nil && p.Model.Cases == dab.AnyCases {
		var err error
		if p, err = p.withCases(max(1, r.Trace.Cases)); err != nil {
			return Result{}, err
		}
	}
	found := []verdict.Result{r}
	caveat.Add(ctx, p.System, found, caveat.Coverage{Bound: opts.Bound})
	result, err := tell(ctx, p, found[0], nil)
	if err != nil {
		return result, err
	}
	if result.Story != nil && !opts.KeepRuns && ctx.Err() == nil {
		if err := polish(ctx, &result, opts); err != nil {
			opts.note(source.Diagnostic{Severity: source.Note, File: f.Name, Message: fmt.Sprintf("the run for %s was not shrunk: %v", r.Property, err)})
		}
	}
	alone := Report{Results: []Result{result}}
	alone.retell(ctx, opts)
	return alone.Results[0], nil
}

// provable returns the goals of opts, and refuses what only the explorer does.
func (f *File) provable(opts Options) (Selection, error) {
	if err := f.Vet(opts); err != nil {
		return Selection{}, err
	}
	selection, err := f.Select(opts.Properties, opts.Soundness)
	switch {
	case err != nil:
		return selection, err
	case len(selection.Checks) > 0:
		return selection, Refuse("the soundness checks are for explore only")
	case len(selection.Goals) == 0:
		return selection, Refuse("%s has no properties to verify, and the soundness checks are for explore only", f.Name)
	case opts.CatalogBound != nil || opts.CatalogDir != "":
		return selection, Refuse("verify covers every catalog; a catalog bound or a catalog of your own is for explore")
	}
	return selection, nil
}

// polish replaces a run by the smallest one at its bound, if a short search finds
// that. After an error the result is as it was.
func polish(ctx context.Context, r *Result, opts Options) (err error) {
	defer fault.Catch(&err)
	opts.MaxStates, opts.Progress, opts.Decided = polishStates, nil, nil
	if r.Process.Model == nil {
		opts.MaxStates = polishArrayStates
	}
	smaller, err := engines.Minimize(ctx, r.Process.System, r.Story, opts.forExplorer(r.Process.boundOf(r.Story), nil))
	if err != nil {
		return err
	}
	told, err := tell(ctx, r.Process, smaller, nil)
	if err == nil {
		r.Trace, r.Story, r.Minimal = told.Trace, told.Story, max(r.Minimal, told.Minimal)
	}
	return err
}
