// Package explorer decides properties and soundness by explicit, breadth-first
// search of abstract states.
//
// strategy.go tells which searches run, in which order, and why each may be
// believed. Package plan analyses a system, package machine generates successors,
// and package abstraction hides what a proof does not need.
package explorer

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"

	"dabx/dab"
	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/catalog"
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
	// Untraced, if set, picks the goals whose verdict is wanted without a run.
	Untraced func(*ras.Goal) bool
	// Soundness adds the soundness checks, after the goals. It needs a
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

	Reduce Reductions
	// ViewsFirst holds the plain searches back until the views have done what they can.
	// Tests need that, since their models are too small to come to a view otherwise.
	ViewsFirst bool
	Workers    int   // 0: one for each core
	MaxStates  int64 // 0: no limit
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
	// graceful lasts a little longer than the caller's context, to finish a run.
	graceful context.Context
	// released says that the searches, and their places in a store, are those of
	// store format 1 as first released.
	released bool

	// properties holds the claim of each goal, checks those of the soundness checks
	// that end in a run, and tasks those of the dead-task check.
	properties []*claim
	checks     map[string]*claim
	tasks      map[*dab.Node]*claim
	tasksTold  bool

	// The plans of the plain searches are made once, and shared by all catalogs.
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
	graceful, cancel := withGrace(ctx)
	defer cancel()
	e := &exploration{Options: opts, sys: sys, meter: newMeter(opts.Progress), graceful: graceful}
	e.goalPlan = sync.OnceValue(func() *plan.Plan { return plan.New(sys, e.plainGoals(), e.planOptions()) })
	e.soundnessPlan = sync.OnceValue(func() *plan.Plan { return plan.New(sys, soundnessGoals(sys), e.planOptions()) })
	if e.CatalogBound != nil {
		if err := (catalog.Space{Relations: sys.Catalog, Bound: *e.CatalogBound, Read: func(*dab.Column) bool { return false }}).Check(); err != nil {
			return nil, &InputError{err}
		}
	}
	if err := e.openJournal(ctx); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, e.journal.close()) }()
	e.released = !e.Reduce.Abstraction && e.firstLanguage()
	e.stake()
	if err := cmp.Or(e.decide(ctx), e.journal.save(true)); err != nil {
		return nil, err
	}
	return &verdict.Report{Results: e.results(), Stats: e.meter.total}, nil
}

// plainGoals returns the goals that are about the system itself, with no monitor.
func (e *exploration) plainGoals() []*ras.Goal {
	return slices.DeleteFunc(slices.Clone(e.Goals), func(g *ras.Goal) bool { return g.Monitored != nil })
}

func (e *exploration) planOptions() plan.Options {
	return plan.Options{Data: e.Reduce.Data, Control: e.Reduce.Control, FewRows: e.CatalogBound != nil && !e.sweeps(), FinalCollisions: !e.released}
}

// exactNumbers returns the way to treat numbers that has no spurious run.
func (e *exploration) exactNumbers(pl *plan.Plan) machine.Numbers {
	ladder := e.ladder(pl)
	return ladder[len(ladder)-1]
}

func (e *exploration) ladder(pl *plan.Plan) []machine.Numbers { return ladder(pl, e.released) }
