package driver

import (
	"context"
	"fmt"
	"math"
	"time"

	"dabx/explorer"
	"dabx/internal/fault"
	"dabx/internal/source"
	"dabx/symbolic"
)

// polishStates limits the explicit search that shrinks a run of Verify.
const polishStates = 20_000

// Verify runs backward reachability on the properties of each process, for every
// catalog. When ctx ends, what is not yet known is unknown.
func (f *File) Verify(ctx context.Context, opts Options) (_ *Report, err error) {
	defer fault.Catch(&err)
	began := time.Now()
	selection, err := f.provable(opts)
	if err != nil {
		return nil, err
	}
	settings := symbolic.Options{Bound: -1, Certificates: opts.Certificates, Workers: opts.Workers, MaxCubes: int(min(opts.MaxStates, math.MaxInt32))}
	if opts.Bound != nil {
		settings.Bound = *opts.Bound
	}
	report := &Report{File: f, Engine: Verifier, Coverage: opts.Coverage}
	for _, p := range f.Processes {
		if settings.Goals = selection.Goals[p]; settings.Goals == nil {
			if len(opts.Properties) == 0 {
				opts.note(f.unchecked(p))
			}
			continue
		}
		found, err := symbolic.Verify(ctx, p.System, settings)
		if err != nil {
			return nil, err
		}
		report.Stats = report.Stats.Plus(found.Stats)
		for _, r := range found.Results {
			result, err := tell(ctx, p, r, nil)
			if err != nil {
				return nil, err
			}
			report.Results = append(report.Results, result)
		}
	}
	for i, r := range report.Results {
		if r.Story == nil || opts.KeepRuns || ctx.Err() != nil {
			continue
		}
		if err := polish(ctx, &report.Results[i], opts); err != nil {
			opts.note(source.Diagnostic{Severity: source.Note, File: f.Name, Message: fmt.Sprintf("the run for %s was not shrunk: %v", r.Property, err)})
		}
	}
	report.Elapsed = time.Since(began)
	return report, nil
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
	opts.MaxStates, opts.Progress = polishStates, nil
	smaller, err := explorer.Minimize(ctx, r.Process.System, r.Story, opts.forExplorer(r.Process.boundOf(r.Story), nil))
	if err != nil {
		return err
	}
	told, err := tell(ctx, r.Process, smaller, nil)
	if err == nil {
		r.Trace, r.Story, r.Minimal = told.Trace, told.Story, max(r.Minimal, told.Minimal)
	}
	return err
}
