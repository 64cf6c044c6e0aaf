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
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// storeError blames the store for what went wrong in a search, unless a worker panicked.
func storeError(err error) error {
	if _, panicked := errors.AsType[*fault.Panic](err); panicked {
		return err
	}
	return &job.InputError{Err: err}
}

// An exploration is one call of Explore.
type exploration struct {
	job.Search
	sys     *ras.System
	journal *journal
	meter   *meter
	// graceful lasts a little longer than the caller's context, to finish a run.
	graceful context.Context
	// released says that the searches, and their places in a store, are those of
	// store format 1 as first released.
	released bool
	// firstEncoding says that the store packs its states as that release did.
	firstEncoding bool

	// properties holds the claim of each goal, checks those of the soundness checks
	// that end in a run, and tasks those of the dead-task check.
	properties []*claim
	checks     map[string]*claim
	tasks      map[*dab.Node]*claim
	tasksTold  bool

	// The plans of the plain searches are made once, and shared by all catalogs.
	goalPlan, soundnessPlan func() *plan.Plan
}

// searchSystem explores sys. When ctx ends or MaxStates is reached, it reports what
// is known, and the rest as unknown.
func searchSystem(ctx context.Context, sys *ras.System, opts job.Search) (report *verdict.Report, err error) {
	if opts.Soundness && sys.Model == nil {
		return nil, &job.InputError{Err: errors.New("the soundness checks need a process, and an MCMT file has none")}
	}
	if opts.Workers <= 0 {
		opts.Workers = runtime.GOMAXPROCS(0)
	}
	graceful, cancel := withGrace(ctx)
	defer cancel()
	e := &exploration{Search: opts, sys: sys, meter: newMeter(opts.Progress), graceful: graceful}
	e.goalPlan = sync.OnceValue(func() *plan.Plan { return plan.New(sys, e.plainGoals(), e.planOptions()) })
	e.soundnessPlan = sync.OnceValue(func() *plan.Plan { return plan.New(sys, soundnessGoals(sys), e.planOptions()) })
	if e.CatalogBound != nil {
		if err := (catalog.Space{Relations: sys.Catalog, Bound: *e.CatalogBound, Read: func(*dab.Column) bool { return false }}).Check(); err != nil {
			return nil, &job.InputError{Err: err}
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
