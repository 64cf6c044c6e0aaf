package explorer

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/abstraction"
	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/run/witness"
)

// The efforts, as in witness.Limits, of telling whether any of a view's shortest runs
// is real, and whether a single one is.
const (
	graphEffort = 20_000
	pathEffort  = 2_000_000
)

// refine turns a finding in the view into one in the system, if any of its runs is
// real. If none is, the view gains the tests that rule them out.
func (l *goalLine) refine(w *world, f finding) (_ finding, isReal bool) {
	f.paths = mapPaths(f.paths, func(t *ras.Transition) *ras.Transition { return l.sys.Transitions[t.Index] }, nil)
	f.candidates = l.candidates(w)
	limits, _ := w.limits(f)
	limits.Effort = graphEffort
	err := witness.Feasible(w.graceful, l.sys, f.paths, limits)
	// What rules out all runs is less often an accident than what rules out one.
	if limits.Effort = pathEffort; errors.Is(err, witness.ErrGaveUp) {
		f.paths, f.allPaths = firstPath(f.paths), false
		err = witness.Feasible(w.graceful, l.sys, f.paths, limits)
	}
	if err == nil {
		return f, true
	}
	runs := spuriousRuns{f.paths, limits}
	if wider := l.view.Refine(l.needs(runs), l.refuter(w, runs)); wider != nil {
		l.first = cmp.Or(l.first, l.view)
		l.view, l.refuted, l.pruned = wider, append(l.refuted, runs), false
	}
	return f, false
}

// spuriousRuns are those that made a view widen.
type spuriousRuns struct {
	paths  witness.Paths
	limits witness.Limits
}

// pruneBudget is the turn from which a view that outgrows it is worth pruning.
const pruneBudget = 8000

// prune chooses anew the tests that rule out all spurious runs so far. What ruled out an
// early one by accident is often not needed beside what the later ones brought in.
func (l *goalLine) prune(w *world) {
	if l.pruned || len(l.refuted) < 2 || w.budget < pruneBudget {
		return
	}
	l.pruned = true
	refutes := l.refuter(w, l.refuted...)
	if least := l.first.Within(l.view, l.needs(l.refuted...), refutes); least != nil && refutes(least) {
		l.view = least
	}
}

// needs returns the formulas whose tests make a view see all of some runs.
func (l *goalLine) needs(all ...spuriousRuns) []ras.Formula {
	var guards []ras.Formula
	for _, runs := range all {
		mapPaths(runs.paths, func(t *ras.Transition) *ras.Transition {
			guards = append(guards, abstraction.Needs(t)...)
			return t
		}, func(g *ras.Goal) *ras.Goal {
			guards = append(guards, g.Formula)
			return g
		})
	}
	if l.sys.Initially != nil {
		guards = append(guards, l.sys.Initially)
	}
	return guards
}

// refuter returns a function that says whether a view rules out all of some runs.
func (l *goalLine) refuter(w *world, all ...spuriousRuns) func(*abstraction.View) bool {
	return func(v *abstraction.View) bool {
		sys := *l.sys
		if sys.Initially != nil {
			sys.Initially = v.Weaken(sys.Initially)
		}
		return !slices.ContainsFunc(all, func(runs spuriousRuns) bool {
			return !errors.Is(witness.Feasible(w.graceful, &sys, mapPaths(runs.paths, v.Transition, v.Goal), runs.limits), witness.ErrInfeasible)
		})
	}
}

// candidates returns rows of a large given catalog that can stand in for all others in the
// whole system, which tells more of them apart than a view does. Nil tries them all.
func (l *goalLine) candidates(w *world) map[*dab.Relation][]dab.Value {
	if l.standIns == nil && w.catalog != nil && manyRows(w.catalog) {
		pl := plan.New(l.sys, l.aims[0].goals, plan.Options{Data: true})
		if whole, err := machine.Compile(pl, w.machineOptions(machine.WhenTested, w.ladder(pl)[0])); err == nil {
			l.standIns = whole.Candidates()
		}
	}
	return l.standIns
}

// mapPaths copies paths with other transitions and, unless goal is nil, other goals.
// It asks once for each.
func mapPaths(paths witness.Paths, transition func(*ras.Transition) *ras.Transition, goal func(*ras.Goal) *ras.Goal) witness.Paths {
	transitions, goals := map[*ras.Transition]*ras.Transition{}, map[*ras.Goal]*ras.Goal{}
	mapped := slices.Clone(paths)
	for i := range mapped {
		n := &mapped[i]
		if n.Goal != nil && goal != nil {
			n.Goal = memo(goals, n.Goal, goal)
		}
		n.Edges = slices.Clone(n.Edges)
		for j := range n.Edges {
			own := slices.Clone(n.Edges[j].Transitions)
			for k, t := range own {
				own[k] = memo(transitions, t, transition)
			}
			n.Edges[j].Transitions = own
		}
	}
	return mapped
}

func memo[K comparable, V any](known map[K]V, key K, compute func(K) V) V {
	value, ok := known[key]
	if !ok {
		value = compute(key)
		known[key] = value
	}
	return value
}

// firstPath returns one of the candidates.
func firstPath(paths witness.Paths) witness.Paths {
	dead := make([]bool, len(paths))
	var fired []*ras.Transition
	var walk func(at int) *ras.Goal
	walk = func(at int) *ras.Goal {
		goal, before := paths[at].Goal, len(fired)
		for _, e := range paths[at].Edges {
			if goal == nil && !dead[e.To] {
				fired = append(fired[:before], e.Transitions...)
				goal = walk(e.To)
			}
		}
		dead[at] = goal == nil
		return goal
	}
	goal := walk(0)
	return witness.Paths{{Edges: []witness.Edge{{Transitions: fired, To: 1}}}, {Goal: goal}}
}

// polishBudget limits the search for all shortest runs, once their length is known.
const polishBudget = 5000

// polish compares all runs that are as short as the one that settled the line's claim.
func (l *goalLine) polish(ctx context.Context, w *world) error {
	a := l.aims[0]
	if a.part || a.Story == nil || !a.settled() || a.result().Minimal == trace.FewestValues || !monotone(l.sys) {
		return nil
	}
	l.rungs = []rung{{w.Bound, allCases}}
	defer func() { l.rungs = nil }()
	opts := w.planOptions()
	opts.Control = false
	q, _, err := l.query(w, l.rungs[0], []int{a.steps}, opts)
	if err != nil {
		return nil // the run stands
	}
	q.key, q.budget = "", polishBudget
	findings, _, err := w.run(ctx, q)
	if err != nil || findings[0].Depth != a.steps || findings[0].Doubt != "" {
		return err
	}
	f, isReal := l.refine(w, l.qualify(w, findings[0]))
	if !isReal {
		return nil
	}
	result, err := w.conclude(ctx, l.sys, a.Result, f)
	if err == nil && result.Story != nil && !a.Story.Size.Less(result.Story.Size) {
		a.Result = result
	}
	return err
}
