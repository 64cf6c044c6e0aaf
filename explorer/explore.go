// Package explorer decides properties and soundness by explicit, breadth-first
// search of abstract states.
//
// Package plan analyses the system, and package machine generates successors.
// This package runs the searches, over every catalog at once or one catalog at a
// time, and turns what they find into replayed, minimal runs.
package explorer

import (
	"context"
	"errors"
	"runtime"
	"sync"

	"dabx/dab"
	"dabx/explorer/internal/plan"
	"dabx/internal/fault"
	"dabx/internal/ras"
	"dabx/internal/verdict"
	"dabx/statestore"
)

// Reductions says which ways to make the search smaller are on. None of them
// changes a verdict or the length of a run.
type Reductions struct {
	Symmetry, Data, Control, Abstraction bool
}

// AllReductions turns each one on.
var AllReductions = Reductions{true, true, true, true}

// Options says what to search for, and within which limits.
type Options struct {
	Goals []*ras.Goal
	// Soundness adds the four soundness checks, after the goals. It needs a
	// lowered model.
	Soundness bool
	// Checks, unless empty, names those of them that are wanted.
	Checks []string

	// Bound is the most rows in each repository relation.
	Bound int
	// CatalogBound, if set, is the most rows in each catalog relation. Catalog,
	// if set, is the only catalog. With neither, every catalog counts.
	CatalogBound *int
	Catalog      *dab.Catalog

	Reduce    Reductions
	Workers   int   // 0: one for each core
	MaxStates int64 // 0: no limit
	// Effort is that of witness.Limits.
	Effort int

	// Memory, Store, Resume and Identity are as in statestore.Options. Identity
	// names the model; the search adds its own settings.
	Memory   int64
	Store    string
	Resume   bool
	Identity []statestore.Setting

	// Progress, if set, is called now and then, never from two goroutines at once.
	Progress func(verdict.Stats)
	// Decided is called likewise, with each result as soon as it is final.
	Decided func(verdict.Result)
}

// InputError is a fault of the options or of the store, rather than of dabx.
type InputError struct{ Err error }

func (e *InputError) Error() string { return e.Err.Error() }
func (e *InputError) Unwrap() error { return e.Err }

// storeError blames the store for what went wrong in a search, unless a worker panicked.
func storeError(err error) error {
	if _, panicked := errors.AsType[*fault.Panic](err); panicked {
		return err
	}
	return &InputError{err}
}

// An exploration is one call of Explore.
type exploration struct {
	Options
	sys     *ras.System
	journal *journal
	meter   *meter
	// The plans are made once and shared by all catalogs.
	goalPlan, soundnessPlan func() *plan.Plan
}

// Explore searches sys. When ctx ends or MaxStates is reached, it reports what
// is known, and the rest as unknown.
func Explore(ctx context.Context, sys *ras.System, opts Options) (report *verdict.Report, err error) {
	if opts.Soundness && sys.Model == nil {
		return nil, &InputError{errors.New("the soundness checks need a process, and an MCMT file has none")}
	}
	if opts.Workers <= 0 {
		opts.Workers = runtime.GOMAXPROCS(0)
	}
	e := &exploration{Options: opts, sys: sys, meter: newMeter(opts.Progress)}
	e.goalPlan = sync.OnceValue(func() *plan.Plan { return e.plan(opts.Goals) })
	e.soundnessPlan = sync.OnceValue(func() *plan.Plan { return e.plan(soundnessGoals(sys)) })
	if e.journal, err = openJournal(e); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, e.journal.close()) }()

	var results []verdict.Result
	if opts.CatalogBound != nil {
		results, err = e.eachCatalog(ctx)
	} else {
		results, err = e.atOnce(ctx)
	}
	if err != nil {
		return nil, err
	}
	return &verdict.Report{Results: results, Stats: e.meter.total}, nil
}

func (e *exploration) plan(goals []*ras.Goal) *plan.Plan {
	return plan.New(e.sys, goals, plan.Options{Data: e.Reduce.Data, Control: e.Reduce.Control})
}

// atOnce explores every catalog, or the given one, in one set of searches.
func (e *exploration) atOnce(ctx context.Context) ([]verdict.Result, error) {
	w := &world{exploration: e, catalog: e.Catalog, workers: e.Workers, meter: e.meter, journal: e.journal, traced: true}
	results, err := w.decideGoals(ctx)
	if err != nil || !e.Soundness {
		return results, err
	}
	found, err := w.checkSoundness(ctx, unlimited(len(runChecks)), liveNodes(e.sys))
	if err != nil {
		return nil, err
	}
	checks, err := e.soundnessResults(ctx, found)
	return append(results, checks...), err
}
