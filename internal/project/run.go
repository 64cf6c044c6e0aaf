package project

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/text/unicode/norm"

	"dabx/internal/driver"
	"dabx/internal/fault"
	"dabx/internal/source"
	"dabx/statestore"
)

// Job says what to do with which files.
type Job struct {
	Paths []string
	Shard Shard
	// Engine is Explorer or Verifier, or empty to read the models only.
	Engine driver.Engine
	// Without a Project in the Loader, that of a file is the folder that was given.
	Loader driver.Loader
	// The Workers and Memory of Options are for all files together. Properties, and
	// Process if it is set, select among the models as well as within them.
	Options  driver.Options
	Process  string
	Baseline *Baseline
	// Keep, if set, may give the outcome for a file, which then is not read.
	Keep func(path string) (Model, bool)
	// Done, if set, is told each model as it becomes final, and how many are to come.
	// No two calls overlap.
	Done func(m *Model, left int)
}

// Run works on the files in parallel. A fault of one file is in its Model, so an
// error is about the job, and comes with a report. The time until the deadline of ctx is shared, so that one
// hard model does not leave the others unsearched.
func (j Job) Run(ctx context.Context) (*Report, error) {
	began, all := time.Now(), Find(j.Paths)
	report := &Report{Name: strings.Join(j.Paths, ", "), Paths: j.Paths, Shard: j.Shard, Engine: j.Engine, Bound: j.Options.Bound}
	if len(all) == 0 {
		return report, driver.Refuse("there is no model in %s", report.Name)
	}
	entries := j.Shard.Take(all)
	report.Models = make([]Model, len(entries))
	var tasks []*task
	for i, e := range entries {
		kept := false
		if j.Keep != nil {
			report.Models[i], kept = j.Keep(e.Path)
		}
		if !kept {
			report.Models[i] = Model{Name: e.Path, Known: j.Baseline.Of(j.Paths, e.Path)}
			tasks = append(tasks, &task{Model: &report.Models[i], entry: e})
		}
	}
	j.Options.Workers = cmp.Or(j.Options.Workers, runtime.GOMAXPROCS(0))
	r := &runner{
		Job: j, loaders: map[string]driver.Loader{}, lanes: min(j.Options.Workers, len(tasks)),
		left: len(tasks), memory: cmp.Or(j.Options.Memory, statestore.DefaultMemory()),
	}
	r.run(ctx, tasks)
	report.Elapsed = time.Since(began)
	if j.Shard.Count > 0 {
		return report, nil // another shard may have what this one lacks
	}
	return report, j.vet(report)
}

// vet refuses a job that checked nothing, or not all that it names, since a slip in
// a name must not pass for success.
func (j Job) vet(report *Report) error {
	tally := report.Tally()
	if tally.Refused+tally.NotReached > 0 {
		return nil
	}
	for _, name := range j.Options.Properties {
		has := func(m Model) bool { return m.File != nil && knows(m.File, name) }
		if !slices.ContainsFunc(report.Models, has) {
			return driver.Refuse("no model in %s has the property %q", report.Name, name)
		}
	}
	if tally.Models == 0 {
		return driver.Refuse("there is nothing to do in %s: %s %s", report.Name, report.Models[0].Name, report.Models[0].Skipped)
	}
	return nil
}

type runner struct {
	Job
	loaders map[string]driver.Loader
	// lanes is the number of files that are worked on at once.
	lanes int

	mu     sync.Mutex // guards the rest, and the calls of Done
	left   int
	memory int64 // that no search has taken
}

// A task is the work on one file.
type task struct {
	*Model
	entry   Entry
	loader  driver.Loader
	options driver.Options
}

// loaderOf gives the files of a project one loader, which reads the project once.
func (r *runner) loaderOf(e Entry) driver.Loader {
	folder := cmp.Or(r.Loader.Project, e.Folder)
	loader, ok := r.loaders[folder]
	if !ok {
		loader = r.Loader
		loader.Project = folder
		loader = loader.Shared()
		r.loaders[folder] = loader
	}
	return loader
}

// run starts each file as a lane comes free. A search that has had its share of the
// time gives up its lane and goes on beside the others, so none is cut short early.
func (r *runner) run(ctx context.Context, tasks []*task) {
	var all sync.WaitGroup
	lanes := make(chan struct{}, r.lanes)
	for i, t := range tasks {
		t.loader = r.loaderOf(t.entry)
		lanes <- struct{}{}
		leave := sync.OnceFunc(func() { <-lanes })
		all.Go(func() {
			defer leave()
			if deadline, ok := ctx.Deadline(); ok {
				turns := (len(tasks)-i)/r.lanes + 1
				defer time.AfterFunc(time.Until(deadline)/time.Duration(2*turns), leave).Stop()
			}
			t.Err = fault.Guard(func() error { return r.work(ctx, t) })()
			r.done(t.Model)
		})
	}
	all.Wait()
}

func (r *runner) done(m *Model) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.left--; r.Done != nil {
		r.Done(m, r.left)
	}
}

// NotReached is why a file is Skipped when the work was stopped before it.
const NotReached = "was not reached before the stop"

func (r *runner) work(ctx context.Context, t *task) (err error) {
	if ctx.Err() != nil {
		t.Skipped = NotReached
		return nil
	}
	if t.Skipped, err = r.prepare(t); err != nil || t.Skipped != "" || r.Engine == "" {
		return err
	}
	t.options.Workers, t.options.Memory = r.Options.Workers/r.lanes, r.takeMemory()
	defer r.returnMemory(t.options.Memory)
	search := t.File.Explore
	if r.Engine == driver.Verifier {
		search = t.File.Verify
	}
	t.Report, err = search(ctx, t.options)
	return err
}

// leastMemory is what a search gets when the others have taken nearly all.
const leastMemory = 8 << 20

// takeMemory always leaves some, since the number of searches at once has no limit.
func (r *runner) takeMemory() int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	share := max(r.memory/int64(r.lanes+1), leastMemory)
	r.memory -= share
	return share
}

func (r *runner) returnMemory(share int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.memory += share
}

// prepare reads a model and fits the options to it, or says why it is passed over.
func (r *runner) prepare(t *task) (skipped string, err error) {
	if t.entry.Err != nil {
		return "", t.entry.Err
	}
	data, err := driver.ReadFile(t.Name)
	if err == nil {
		t.File, err = t.loader.Load(t.Name, data)
	}
	if err != nil {
		// A file that was named alone must be a model. Among others, one without the
		// looks of a model gets its chance to load.
		named := t.entry.Folder == ""
		stranger := errors.Is(err, driver.ErrNoModel) || named && !errors.Is(err, fs.ErrNotExist) && !isModel(t.Name)
		if stranger && (!named || len(r.Paths) > 1) {
			return "is no model", nil
		}
		return "", err
	}
	t.Notes = slices.Clone(t.File.Notes)
	if r.Process != "" {
		only, err := t.File.Only(r.Process)
		if err != nil {
			return "has no such process", nil
		}
		t.File = only
	}
	t.options = r.Options
	opts := &t.options
	opts.Progress, opts.Decided = nil, nil
	opts.Note = func(d source.Diagnostic) {
		if !slices.Contains(t.Notes, d) {
			t.Notes = append(t.Notes, d)
		}
	}
	opts.Soundness = opts.Soundness && t.File.Format != driver.MCMT
	opts.Properties = slices.DeleteFunc(slices.Clone(opts.Properties), func(name string) bool { return !knows(t.File, name) })
	switch {
	case len(opts.Properties) == 0 && len(r.Options.Properties) > 0:
		if !opts.Soundness {
			return "has no such property", nil
		}
		if len(t.File.Properties()) > 0 {
			opts.Properties = driver.Checks[:1] // with no name, they would all be decided too
		}
	case r.Engine == driver.Verifier && len(t.File.Properties()) == 0:
		return "has no properties", nil
	case r.Engine == "":
		return "", t.readCatalogs()
	}
	return "", nil
}

func (t *task) readCatalogs() error {
	for _, p := range t.File.Processes {
		if _, err := t.options.ReadCatalog(p); err != nil {
			return err
		}
	}
	return nil
}

// knows reports whether a name selects anything in a file.
func knows(f *driver.File, name string) bool {
	return slices.Contains(f.Properties(), norm.NFC.String(name)) || f.Format != driver.MCMT && slices.Contains(driver.Checks, name)
}
