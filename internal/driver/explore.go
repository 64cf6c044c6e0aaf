package driver

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"dabx/dab"
	"dabx/internal/caveat"
	"dabx/internal/engines"
	"dabx/internal/fault"
	"dabx/internal/job"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/verdict"
	"dabx/statestore"
)

// Explore runs the explicit search on each process. A file without properties gets
// the soundness checks. When ctx ends, what is not yet known is unknown.
func (f *File) Explore(ctx context.Context, opts Options) (_ *Report, err error) {
	defer fault.Catch(&err)
	report, err := f.explore(ctx, opts)
	if _, refused := errors.AsType[*InputError](err); !refused || !opts.Resume || f.Format != BPMN || f.loader.Drawn {
		return report, err
	}
	// The first release had the drawn reading only, and its stores name none.
	if drawn := f.drawn(); drawn != nil {
		if resumed, failure := drawn.explore(ctx, opts); failure == nil {
			opts.note(source.Diagnostic{Severity: source.Note, File: f.Name, Message: "the store was written under the drawn reading, so the search went on under that"})
			return resumed, nil
		}
	}
	return nil, err
}

func (f *File) explore(ctx context.Context, opts Options) (*Report, error) {
	began := time.Now()
	if opts.Bound == nil {
		opts.Bound = new(DefaultBound)
	}
	if err := f.Vet(opts); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(f.Processes, func(p *Process) bool { return p.Model != nil && p.Model.Cases == dab.AnyCases }) {
		return nil, Refuse("explore needs a number of cases; any number is for verify")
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
	checks, announcer := map[string][]Result{}, &announcer{Options: &opts, told: map[announced]bool{}}
	for i, s := range searches {
		s.Decided = announcer.early(ctx, s, len(searches) == 1)
		found, err := s.after(report.Stats).run(ctx, i == 0)
		if err != nil {
			return nil, err
		}
		report.Stats = report.Stats.Plus(found.Stats)
		caveat.Add(ctx, s.process.System, found.Results, caveat.Coverage{Bound: opts.Bound, CatalogBound: s.CatalogBound, Catalog: s.Catalog})
		for j, r := range found.Results {
			result, err := s.tell(ctx, r, j >= len(s.Goals), opts.FailOn)
			switch {
			case err != nil:
				return nil, err
			case result.Check:
				result.Calls = s.process.calls(ctx, result.Findings)
				checks[r.Property] = append(checks[r.Property], result)
			default:
				report.Results = append(report.Results, announcer.announce(result))
			}
		}
	}
	for _, name := range selection.Checks {
		if checks[name] == nil { // it was asked for by name, and applies to no process
			checks[name] = []Result{{Result: verdict.Result{Property: name, Never: true, Verdict: verdict.Unreachable}, Check: true}}
		}
		report.Results = append(report.Results, announcer.announce(merge(checks[name])))
	}
	report.Elapsed = time.Since(began)
	return report, nil
}

// An announcer tells Options.Decided of each result once.
type announcer struct {
	*Options
	told map[announced]bool
}

type announced struct {
	process  *Process
	property string
}

func (a *announcer) announce(r Result) Result {
	if key := (announced{r.Process, r.Property}); a.Decided != nil && !a.told[key] {
		a.told[key] = true
		a.Decided(r)
	}
	return r
}

// early returns what passes on the results of a search as they come. Those of checks
// are final only if there is nothing to merge them with.
func (a *announcer) early(ctx context.Context, s search, only bool) func(verdict.Result) {
	if a.Decided == nil {
		return nil
	}
	return func(r verdict.Result) {
		isCheck := slices.Contains(s.Checks, r.Property)
		if result, err := s.tell(ctx, r, isCheck, a.FailOn); err == nil && !isCheck {
			a.announce(result)
		} else if err == nil && only {
			a.announce(merge([]Result{result}))
		}
	}
}

// A search is the exploration of one process.
type search struct {
	job.Search
	process *Process
}

// searches prepares every search, so that bad input is refused before the first.
func (f *File) searches(selection Selection, opts *Options) ([]search, error) {
	var searches []search
	for i, p := range f.Processes {
		checks := slices.DeleteFunc(slices.Clone(selection.Checks), func(check string) bool { return !p.has(check) })
		if len(selection.Goals[p])+len(checks) == 0 {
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
		s.Goals, s.Soundness, s.Checks = selection.Goals[p], len(checks) > 0, checks
		s.Store, s.Resume, s.Identity = opts.Store, opts.Resume, f.identity(p)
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

// identity names what a store is a search of. A setting is left out where it has the
// value that the first release took for granted.
func (f *File) identity(p *Process) []job.Setting {
	settings := []job.Setting{{Name: "model", Value: f.fingerprint()}, {Name: "process", Value: p.Name()}}
	if p.Model != nil && p.Model.CaseCount() > 1 {
		settings = append(settings, job.Setting{Name: "the number of cases", Value: fmt.Sprint(p.Model.Cases)})
	}
	if p.unit != nil {
		settings = append(settings, job.Setting{Name: "the reading", Value: "executed"})
	}
	if p.unit != nil && p.unit.Rests() != "" {
		sum := sha256.Sum256([]byte(p.unit.Rests()))
		settings = append(settings, job.Setting{Name: "what its calls and decisions do", Value: fmt.Sprintf("that with fingerprint %x", sum[:12])})
	}
	return settings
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
	explore := func() (*verdict.Report, error) {
		if s.process.unit != nil {
			return s.process.unit.Explore(ctx, s.Search)
		}
		return engines.Explore(ctx, s.process.System, s.Search)
	}
	found, err := explore()
	if !first && errors.Is(err, statestore.ErrNoStore) {
		// The search that is being resumed had not come to this process.
		s.Resume = false
		return explore()
	}
	return found, err
}

func (s search) tell(ctx context.Context, r verdict.Result, isCheck bool, failOn verdict.Severity) (Result, error) {
	result, err := tell(ctx, s.process, r, s.Catalog)
	result.Check, result.failOn = isCheck, failOn
	return result, err
}

// tell adds the story of its run to a result, and what it assumes. The run has been
// replayed before, so this takes no longer than that did, and need not stop with ctx.
func tell(ctx context.Context, p *Process, r verdict.Result, own *dab.Catalog) (Result, error) {
	if r.Verdict != verdict.Unknown && isDead(r.Property) == (r.Verdict == verdict.Reachable) {
		r.Assumes = union(slices.Clone(r.Assumes), p.assumptions())
	}
	if r.Trace == nil || r.Story != nil {
		return Result{Result: r, Process: p, Story: r.Story}, nil
	}
	story, err := trace.Replay(context.WithoutCancel(ctx), p.System, r.Trace, trace.Options{Catalog: own})
	if err != nil {
		return Result{Result: r, Process: p}, fmt.Errorf("the run that was found for %s does not replay: %w", r.Property, err)
	}
	r.Story, r.Trace = story, story.Trace
	return Result{Result: r, Process: p, Story: story}, nil
}
