package explorer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/job"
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
	// budget, if positive, limits the states of each search, to end a line's turn.
	budget int64
	// stop is why the last search ended early, unless that was its own budget.
	stop error
}

// A finding is what the searches of a world say about one target.
type finding struct {
	// Depth is the number of steps of a run to it, or notFound.
	Depth int
	// Doubt says why there may be a shorter run, or any if none was found.
	Doubt        string
	BoundReached bool
	RangeReached bool `json:",omitempty"`

	// partial says that the search had only some of the runs that count.
	partial bool
	// bound is the number of rows that a run to it may use.
	bound int
	paths witness.Paths
	// allPaths says that paths holds every shortest run, up to the order of independent moves.
	allPaths bool
	// loose says that the search had numbers behave in ways that they cannot.
	loose bool
	// catalog and candidates are as in witness.Limits.
	catalog    *dab.Catalog
	candidates map[*dab.Relation][]dab.Value
}

const notFound = -1

// A depth limit is the most steps at which a target is still of interest.
const (
	noLimit = math.MaxInt32
	skipped = -1
)

func unlimited(n int) []int { return slices.Repeat([]int{noLimit}, n) }

func (w *world) machineOptions(decide machine.Decision, numbers machine.Numbers) machine.Options {
	if decide == machine.WhenTested && !w.Reduce.Data {
		decide = machine.WhenStored
	}
	opts := machine.Options{Bound: w.Bound, Catalog: w.catalog, Symmetry: w.Reduce.Symmetry, Decide: decide, Numbers: numbers, FirstEncoding: w.firstEncoding}
	if !w.sweeps() {
		opts.CatalogBound = w.CatalogBound
	}
	return opts
}

// A query is one breadth-first search.
type query struct {
	plan    *plan.Plan
	program *machine.Program
	targets []target
	// found, if set, is told of the runs to each target as soon as they are rebuilt.
	found func(target int, f finding) error
	// A search with a slot or a key is kept in the journal, if there is one.
	slot *int
	key  string
	// budget, if positive, limits the states beyond MaxStates.
	budget int64
	// unreduced explores every interleaving.
	unreduced bool
	// ofView says that the plan is that of a view.
	ofView bool
}

var (
	// errBudget ends a search that was only worth a limited effort.
	errBudget = errors.New("the search outgrew its budget")
	// errTurn ends one that will be tried again with more room.
	errTurn = errors.New("the search has not had its next turn")
)

// run carries out a query. Only a fault is an error: a search that stops early
// leaves a doubt in the findings.
func (w *world) run(ctx context.Context, q query) (_ []finding, _ *record, err error) {
	s := &search{query: q, world: w, record: newRecord(q), workers: make([]*worker, w.workers), runs: map[int]finding{}}
	budget, overrun := q.budget, errBudget
	if w.budget > 0 && (budget == 0 || w.budget < budget) {
		budget, overrun = w.budget, errTurn
	}
	limit, spent := w.stateLimit()
	if w.journal != nil && (q.slot != nil || q.key != "") {
		s.attach(w.journal, budget)
	} else {
		if budget > 0 && (limit == 0 || budget < limit) {
			limit, s.budget = budget, budget
		} else {
			s.budget = 0
		}
		memory := w.Memory / int64(w.Workers/w.workers)
		if s.store, err = statestore.Open(statestore.Options{Workers: w.workers, Memory: memory, MaxStates: limit}); err != nil {
			return nil, nil, &job.InputError{Err: err}
		}
		defer func() { err = errors.Join(err, s.store.Close()) }()
	}

	stopped := statestore.ErrLimit
	if !spent {
		stopped = s.explore(ctx)
	}
	w.meter.add(s.stats())
	switch {
	case errors.Is(stopped, errBudget), errors.Is(stopped, statestore.ErrLimit) && s.journal == nil && s.budget > 0 && !spent:
		stopped = overrun
	case s.journal != nil:
		s.journal.stopped = stopped
	}
	if _, isStop := stopReason(ctx, stopped); isStop && w.traced && s.fault == nil {
		if err := s.trace(w.graceful); err != nil {
			stopped = err
		}
	}
	doubt, isStop := stopReason(ctx, stopped)
	if !isStop || s.fault != nil {
		return nil, nil, cmp.Or(s.fault, storeError(stopped))
	}
	if stopped != nil && !errors.Is(stopped, errBudget) {
		w.stop = stopped
	}
	return s.findings(doubt), s.record, nil
}

// stateLimit returns how many more states may be stored, or 0 for any number.
func (w *world) stateLimit() (left int64, spent bool) {
	if w.MaxStates == 0 {
		return 0, false
	}
	left = w.MaxStates - w.spent - w.meter.total.States
	return max(1, left), left <= 0
}

const tooManyStates = "the search reached its limit on states (--max-states)"

// stopReason words an orderly stop, and reports whether err is nil or such a stop.
func stopReason(ctx context.Context, err error) (string, bool) {
	switch {
	case err == nil:
		return "", true
	case errors.Is(err, statestore.ErrLimit):
		return tooManyStates, true
	case errors.Is(err, errBudget), errors.Is(err, errTurn), errors.Is(err, errFutureTooLarge):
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
	case gaps&machine.Unsolved != 0:
		return "the constraints on some numbers were too hard to solve"
	default:
		return ""
	}
}
