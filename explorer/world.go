package explorer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/run/witness"
	"dabx/statestore"
)

// A world runs searches over one catalog, or over every catalog if that is nil.
type world struct {
	*exploration
	catalog *dab.Catalog
	workers int
	meter   *meter
	journal *journal // nil if nothing lasts
	// spent counts the states of other worlds.
	spent int64
	// traced asks for the paths to what is found.
	traced bool
}

// A finding is what the searches of a world say about one target.
type finding struct {
	// Depth is the number of steps of a run to it, or notFound.
	Depth int
	// Doubt says why there may be a shorter run, or any if none was found.
	Doubt        string
	BoundReached bool

	paths witness.Paths
	// allPaths says that paths holds every shortest run.
	allPaths bool
	program  *machine.Program
}

const notFound = -1

// A depth limit is the most steps at which a target is still of interest.
const (
	noLimit = math.MaxInt32
	skipped = -1
)

func unlimited(n int) []int { return slices.Repeat([]int{noLimit}, n) }

func (w *world) compile(pl *plan.Plan, decide machine.Decision, numbers machine.Numbers) (*machine.Program, error) {
	if decide == machine.WhenTested && !w.Reduce.Data {
		decide = machine.WhenStored
	}
	return machine.Compile(pl, machine.Options{
		Bound: w.Bound, Catalog: w.catalog, Symmetry: w.Reduce.Symmetry, Decide: decide, Numbers: numbers,
	})
}

// A query is one breadth-first search.
type query struct {
	plan    *plan.Plan
	program *machine.Program
	targets []target
	// lasting, if set, is the search's place in the journal.
	lasting *int
	// budget, if positive, limits the states beyond MaxStates.
	budget int64
	// unreduced explores every interleaving.
	unreduced bool
}

// errBudget ends a search that was only worth a limited effort.
var errBudget = errors.New("the search outgrew its budget")

// run carries out a query. Only a fault is an error: a search that stops early
// leaves a doubt in the findings.
func (w *world) run(ctx context.Context, q query) (_ []finding, _ *record, err error) {
	s := &search{query: q, world: w, record: newRecord(q), workers: make([]*worker, w.workers)}
	limit, overrun := w.stateLimit(q)
	if q.lasting != nil && w.journal != nil {
		s.attach(w.journal)
	} else {
		memory := w.Memory / int64(w.Workers/w.workers)
		if s.store, err = statestore.Open(statestore.Options{Workers: w.workers, Memory: memory, MaxStates: max(0, limit)}); err != nil {
			return nil, nil, &InputError{err}
		}
		defer func() { err = errors.Join(err, s.store.Close()) }()
	}

	stopped := statestore.ErrLimit
	if limit >= 0 {
		stopped = s.explore(ctx)
	}
	if w.meter.add(s.stats()); s.journal != nil {
		s.journal.stopped = stopped
	}
	if errors.Is(stopped, statestore.ErrLimit) {
		stopped = overrun
	}
	doubt, isStop := stopReason(ctx, stopped)
	if !isStop {
		return nil, nil, storeError(stopped)
	}
	if err := s.journal.save(true); err != nil {
		return nil, nil, err
	}
	findings := s.findings(doubt)
	if w.traced {
		err = s.trace(ctx, findings)
	}
	return findings, s.record, err
}

// stateLimit returns how many states a query may store (0 for any, and less
// for none), and what it means to need more.
func (w *world) stateLimit(q query) (int64, error) {
	left := w.MaxStates - w.spent - w.meter.total.States
	switch {
	case q.budget > 0 && (w.MaxStates == 0 || q.budget < left):
		return q.budget, errBudget
	case w.MaxStates == 0:
		return 0, nil
	case left <= 0:
		return -1, statestore.ErrLimit
	default:
		return left, statestore.ErrLimit
	}
}

const tooManyStates = "the search reached its limit on states (--max-states)"

// stopReason words an orderly stop, and reports whether err is nil or such a stop.
func stopReason(ctx context.Context, err error) (string, bool) {
	switch {
	case err == nil:
		return "", true
	case errors.Is(err, statestore.ErrLimit):
		return tooManyStates, true
	case errors.Is(err, errBudget), errors.Is(err, errFutureTooLarge):
		return err.Error(), true
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return "the search ran out of time (--timeout)", true
	default:
		return "the search was interrupted", ctx.Err() != nil
	}
}

// gapReason words what a machine left out, apart from what the bound refused.
func (w *world) gapReason(gaps machine.Gap) string {
	switch {
	case gaps&machine.Capped != 0:
		key := (&dab.Schema{Catalog: w.sys.Catalog}).CatalogCycle()
		reason := fmt.Sprintf("the foreign key %s.%s lies on a cycle, so the search held only short chains of rows", key.Relation.Name, key.Name)
		if w.catalog == nil {
			reason += "; --catalog-bound covers all small catalogs exactly"
		}
		return reason
	case gaps&machine.Overflow != 0:
		return "an integer grew beyond 2^60, and the search did not follow it"
	default:
		return ""
	}
}
