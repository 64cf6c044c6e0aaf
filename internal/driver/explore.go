package driver

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"dabx/dab"
	"dabx/explorer"
	"dabx/internal/fault"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/verdict"
	"dabx/statestore"
)

// Explore runs the explicit search on each process. A file without properties gets
// the soundness checks. When ctx ends, what is not yet known is unknown.
func (f *File) Explore(ctx context.Context, opts Options) (_ *Report, err error) {
	defer fault.Catch(&err)
	began := time.Now()
	if opts.Bound == nil {
		opts.Bound = new(DefaultBound)
	}
	if err := f.Vet(opts); err != nil {
		return nil, err
	}
	selection, err := f.Select(opts.Properties, opts.Soundness || len(opts.Properties)+len(f.Properties()) == 0)
	if err != nil {
		return nil, err
	}
	searches, err := f.searches(selection, &opts)
	if err != nil {
		return nil, err
	}
	report := &Report{File: f, Engine: Explorer, Coverage: opts.Coverage}
	checks := map[string][]Result{}
	for i, s := range searches {
		found, err := s.after(report.Stats).run(ctx, i == 0)
		if err != nil {
			return nil, err
		}
		report.Stats = report.Stats.Plus(found.Stats)
		for j, r := range found.Results {
			isCheck := j >= len(s.Goals)
			if isCheck && !slices.Contains(selection.Checks, r.Property) {
				continue
			}
			result, err := tell(ctx, s.process, r, s.Catalog)
			if err != nil {
				return nil, err
			}
			if result.Check = isCheck; isCheck {
				checks[r.Property] = append(checks[r.Property], result)
			} else {
				report.Results = append(report.Results, result)
			}
		}
	}
	for _, name := range selection.Checks {
		report.Results = append(report.Results, merge(checks[name]))
	}
	report.Elapsed = time.Since(began)
	return report, nil
}

// A search is the exploration of one process.
type search struct {
	explorer.Options
	process *Process
}

// searches prepares every search, so that bad input is refused before the first.
func (f *File) searches(selection Selection, opts *Options) ([]search, error) {
	var searches []search
	for i, p := range f.Processes {
		if len(selection.Goals[p])+len(selection.Checks) == 0 {
			if len(opts.Properties) == 0 {
				opts.note(f.unchecked(p))
			}
			continue
		}
		own, err := opts.ReadCatalog(p)
		if err != nil {
			return nil, err
		}
		s := search{opts.forExplorer(*opts.Bound, own), p}
		s.Goals, s.Soundness = selection.Goals[p], len(selection.Checks) > 0
		s.Store, s.Resume = opts.Store, opts.Resume
		s.Identity = []statestore.Setting{{Name: "model", Value: f.fingerprint()}, {Name: "process", Value: p.Name()}}
		if opts.Store != "" && len(f.Processes) > 1 {
			s.Store = filepath.Join(opts.Store, fmt.Sprint(storePrefix, i+1))
		}
		searches = append(searches, s)
	}
	if opts.Store != "" && len(f.Processes) > 1 {
		return searches, vetStores(opts.Store)
	}
	return searches, nil
}

func (f *File) unchecked(p *Process) source.Diagnostic {
	return source.Diagnostic{
		Severity: source.Note, File: f.Name,
		Message: fmt.Sprintf("the process %s has no properties, so only the soundness checks would search it", p.Name()),
	}
}

// storePrefix starts the name of the store of each of several processes.
const storePrefix = "process-"

// vetStores refuses a folder that holds anything but the stores of processes, and
// what systems add unasked.
func vetStores(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return unreadable(dir, err)
	}
	for _, e := range entries {
		unasked := strings.HasPrefix(e.Name(), ".") || e.Name() == "lost+found"
		if !unasked && !strings.HasPrefix(e.Name(), storePrefix) {
			return Refuse("%s holds %s, which is not part of a store for this model; choose an empty folder", dir, e.Name())
		}
	}
	return nil
}

// after makes the limit and the progress count the searches that came before.
func (s search) after(spent verdict.Stats) search {
	if s.MaxStates > 0 {
		s.MaxStates = max(1, s.MaxStates-spent.States)
	}
	if progress := s.Progress; progress != nil {
		s.Progress = func(now verdict.Stats) { progress(spent.Plus(now)) }
	}
	return s
}

func (s search) run(ctx context.Context, first bool) (*verdict.Report, error) {
	found, err := explorer.Explore(ctx, s.process.System, s.Options)
	if !first && errors.Is(err, statestore.ErrNoStore) {
		// The search that is being resumed had not come to this process.
		s.Resume = false
		return explorer.Explore(ctx, s.process.System, s.Options)
	}
	return found, err
}

// tell adds the story of its run to a result. The run has been replayed before, so
// this takes no longer than that did, and need not stop with ctx.
func tell(ctx context.Context, p *Process, r verdict.Result, own *dab.Catalog) (Result, error) {
	result := Result{Result: r, Process: p}
	if r.Trace == nil {
		return result, nil
	}
	story, err := trace.Replay(context.WithoutCancel(ctx), p.System, r.Trace, trace.Options{Catalog: own})
	if err != nil {
		return result, fmt.Errorf("the run that was found for %s does not replay: %w", r.Property, err)
	}
	result.Story, result.Trace = story, story.Trace
	return result, nil
}
