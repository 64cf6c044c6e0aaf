package explorer

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"

	"dabx/explorer/internal/machine"
	"dabx/internal/verdict"
	"dabx/statestore"
)

// A livelock is a doomed state: one that can reach no state that is stuck or in
// which the bound refuses a step. A breadth-first search asks an oracle about
// each state, and the oracle explores that state's future.
//
// Stubborn sets for deadlocks keep a doomed state if there is one (Valmari and
// Hansen, "Stop It, and Be Stubborn!"), though maybe not the nearest.

// shorteningBudget limits the unreduced search for the nearest doomed state.
const shorteningBudget = 200_000

func (w *world) seekLivelock(ctx context.Context, limit int) (finding, error) {
	if limit == skipped || !hasCycle(w.sys.Model.Process) {
		return finding{Depth: notFound}, nil
	}
	// A way out for some of a state's numbers is none for the others, so each is tried.
	program, err := machine.Compile(w.soundnessPlan(), w.machineOptions(machine.WithRows, machine.Exact))
	if err != nil {
		return finding{Depth: notFound, Doubt: err.Error()}, nil
	}
	o := w.newOracle(program)
	q := query{plan: w.soundnessPlan(), program: program, targets: []target{{
		holds: o.doomed,
		goals: described(verdict.Livelock),
		focus: endings,
		limit: limit,
	}}}
	// The argument above needs the search and the oracle to see the same moves.
	q.unreduced = w.CatalogBound != nil && len(w.sys.Catalog) > 0 || q.plan.Dependence == nil || limit != noLimit
	findings, _, err := w.run(ctx, q)
	if err != nil {
		return finding{}, err
	}
	f := findings[0]
	if f.Depth != notFound && !q.unreduced {
		q.unreduced, q.budget = true, shorteningBudget
		if findings, _, err = w.run(ctx, q); err != nil {
			return finding{}, err
		}
		if findings[0].Depth != notFound {
			f = findings[0]
		} else {
			f.Doubt = findings[0].Doubt
		}
	}
	f.BoundReached = f.BoundReached || o.refused
	f.Doubt = cmp.Or(f.Doubt, w.gapReason(o.machine.Gaps))
	return f, nil
}

var endings = machine.Focus{Deadlocks: true, Refusals: true}

var errFutureTooLarge = errors.New("the livelock check holds the future of a state in memory, and one outgrew the budget (--memory)")

// An oracle decides whether states are doomed, and remembers its answers.
type oracle struct {
	mu      sync.Mutex
	machine *machine.Machine
	// status holds a fate, or the place on the stack of a state in progress.
	status map[string]int
	// used and budget are in bytes.
	used, budget int64
	// visits counts the states that it has expanded. MaxStates limits them too.
	visits, maxVisits int64
	overrun           error
	refused           bool
}

// The fates.
const (
	escapes = -1
	doomed  = -2
)

const (
	defaultOracleMemory = 2 << 30
	mapEntryOverhead    = 80
)

func (w *world) newOracle(program *machine.Program) *oracle {
	o := &oracle{machine: program.NewMachine(), status: map[string]int{}, budget: cmp.Or(w.Memory/2, defaultOracleMemory)}
	o.maxVisits, o.overrun = cmp.Or(w.MaxStates, math.MaxInt64), statestore.ErrLimit
	if w.budget > 0 && w.budget < o.maxVisits {
		o.maxVisits, o.overrun = w.budget, errTurn
	}
	o.machine.AllowFurtherRows(w.Catalog == nil)
	return o
}

func (o *oracle) doomed(ctx context.Context, m *machine.Machine) (bool, error) {
	if !m.Reaches(startedGoal) {
		return false, nil
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if _, known := o.status[string(m.State())]; !known {
		if o.used > o.budget/2 {
			// Old answers only save time, and one future must have room.
			o.status, o.used = map[string]int{}, 0
		}
		if err := o.decide(ctx, string(m.State())); err != nil {
			return false, err
		}
	}
	return o.status[string(m.State())] == doomed, nil
}

// decide searches depth-first for strongly connected components (Gabow's
// path-based method). A component that it leaves without finding a way out is
// doomed. Once it finds one, every state still on the stack leads there.
func (o *oracle) decide(ctx context.Context, start string) error {
	type frame struct {
		place      int
		successors []string
	}
	var stack []string
	var roots []int
	path := []frame{{place: -1, successors: []string{start}}}
	settle := func(from, fate int) {
		for _, state := range stack[from:] {
			o.status[state] = fate
		}
		stack = stack[:from]
	}
	defer func() {
		for _, state := range stack {
			delete(o.status, state) // left undecided by an error
		}
	}()
	for len(path) > 0 {
		top := &path[len(path)-1]
		if len(top.successors) == 0 {
			if len(roots) > 0 && roots[len(roots)-1] == top.place {
				roots = roots[:len(roots)-1]
				settle(top.place, doomed)
			}
			path = path[:len(path)-1]
			continue
		}
		state := top.successors[0]
		top.successors = top.successors[1:]
		status, known := o.status[state]
		if !known {
			successors, err := o.successors(ctx, state)
			if err != nil {
				return err
			}
			status = len(stack)
			o.status[state], stack, roots = status, append(stack, state), append(roots, status)
			if path = append(path, frame{status, successors}); successors == nil {
				status = escapes
			}
		}
		if status == escapes {
			settle(0, escapes)
			return nil
		}
		for status != doomed && roots[len(roots)-1] > status {
			roots = roots[:len(roots)-1]
		}
	}
	return nil
}

// successors returns nil for a state that is itself a way out. That includes one
// whose successors are not all known, which Gaps then records.
func (o *oracle) successors(ctx context.Context, state string) ([]string, error) {
	if o.used += int64(len(state)) + mapEntryOverhead; o.used > o.budget {
		return nil, errFutureTooLarge
	}
	if o.visits++; o.visits > o.maxVisits {
		return nil, o.overrun
	}
	m := o.machine
	m.Halted = func() bool { return ctx.Err() != nil }
	m.Load([]byte(state))
	if m.Refuses() {
		o.refused = true
		return nil, nil
	}
	if m.Overflows() {
		return nil, nil
	}
	var successors []string
	earlier := m.Gaps
	m.Gaps = 0
	m.Expand(machine.Silent|machine.Steps, &endings, func(_ int, next []byte) { successors = append(successors, string(next)) })
	if m.Gaps != 0 {
		successors = nil
	}
	m.Gaps |= earlier
	return successors, ctx.Err()
}
