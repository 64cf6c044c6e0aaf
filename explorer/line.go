package explorer

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/abstraction"
	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
	"dabx/internal/run/witness"
	"dabx/internal/verdict"
)

// A line is one way to settle some claims, by a series of searches.
type line interface {
	// open reports whether a further step could tell anything.
	open() bool
	// step runs the next search, and acts on what it shows. The world's budget may
	// cut that short, and the next step then tries the same one again.
	step(ctx context.Context, w *world) error
}

// A goalLine searches for some aims: on each rung in turn, and on one rung again with
// more precision for as long as it finds spurious runs.
type goalLine struct {
	sys  *ras.System
	aims []*aim
	// view is what the line sees of sys, and nil for all of it.
	view *abstraction.View
	// first is the view before refuted widened it, and pruned says that view has no
	// more than those need.
	first   *abstraction.View
	refuted []spuriousRuns
	pruned  bool
	// rungs holds those still to climb. With none, the line has no more to give.
	rungs []rung
	// level is the place on the ladder of ways to treat numbers.
	level int
	// anyCatalog ignores the catalog bound or the given catalog, for as long as that
	// lets in no spurious run. A proof for every catalog is cheaper.
	anyCatalog bool
	// flawed says that a rung with runs of its own was left in doubt.
	flawed bool
	// standIns is what candidates returns, once that was needed.
	standIns map[*dab.Relation][]dab.Value
}

func (l *goalLine) open() bool { return len(l.rungs) > 0 && slices.ContainsFunc(l.aims, (*aim).open) }

func (l *goalLine) step(ctx context.Context, w *world) error {
	if l.view != nil && !l.view.HasRows() && l.rungs[0].cases == allCases {
		// One row does for every bound, but a wider view may want the rungs back.
		defer func(view *abstraction.View, all []rung) {
			if l.view != view {
				l.rungs = all
			}
		}(l.view, l.rungs)
		l.rungs = l.rungs[len(l.rungs)-1:]
	}
	limits := make([]int, len(l.aims))
	for i, a := range l.aims {
		limits[i] = a.limit()
	}
	q, levels, err := l.query(w, l.rungs[0], limits, w.planOptions())
	if err != nil {
		l.sharpen(levels, err.Error())
		return nil
	}
	before, spurious := l.view, false
	q.found = func(i int, f finding) error {
		isReal, err := l.examine(ctx, w, l.aims[i], l.qualify(w, f))
		spurious = spurious || !isReal
		if l.view == nil {
			w.announce()
		}
		return err
	}
	findings, _, err := w.run(ctx, q)
	if err != nil {
		return err
	}
	doubt := ""
	for i, f := range findings {
		switch f = l.qualify(w, f); {
		case limits[i] == skipped:
		case f.Depth == notFound:
			l.absent(l.aims[i], f)
		case f.paths == nil:
			l.aims[i].Verdict, l.aims[i].Reason = verdict.Reachable, ""
		default:
			l.aims[i].met(f)
		}
		if l.aims[i].open() && f.Doubt != "" {
			doubt = f.Doubt
		}
	}
	switch {
	case errors.Is(w.stop, errTurn):
		l.prune(w)
	case w.stop != nil || l.view != before:
	case (spurious || doubt != "") && l.anyCatalog:
		l.anyCatalog = false
	case spurious:
		l.sharpen(levels, inexactNumbers)
	case doubt != "":
		l.sharpen(levels, doubt)
	default:
		l.rungs = l.rungs[1:]
	}
	if l.view != nil && w.stop == nil {
		return l.polish(ctx, w)
	}
	return nil
}

const inexactNumbers = "the explorer can only approximate the integers of this model, and found no real run; dabx verify treats them exactly"

// sharpen goes on to the next way to treat numbers, or else gives up the rung.
func (l *goalLine) sharpen(levels int, reason string) {
	for _, a := range l.aims {
		a.doubt(reason)
	}
	if l.level+1 < levels {
		l.level++
		return
	}
	l.flawed, l.rungs = l.flawed || !monotone(l.sys), l.rungs[1:]
}

// query prepares a search of one rung, and says how many levels its ladder has.
func (l *goalLine) query(w *world, r rung, limits []int, opts plan.Options) (q query, levels int, err error) {
	sys := l.sys
	if q.ofView = l.view != nil; q.ofView {
		sys, opts.Data = l.view.System(), true
	}
	var goals []*ras.Goal
	for i, a := range l.aims {
		q.targets = append(q.targets, goalsTarget(len(goals), a.goals, limits[i]))
		for _, g := range a.goals {
			if l.view != nil {
				g = l.view.Goal(g)
			}
			goals = append(goals, g)
		}
	}
	opts.FewRows = opts.FewRows && !l.anyCatalog
	q.plan = plan.New(r.restrict(sys), goals, opts)
	ladder := w.ladder(q.plan)
	settings := w.machineOptions(machine.WhenTested, ladder[min(l.level, len(ladder)-1)])
	if settings.Bound = r.bound; l.view != nil && !l.view.HasRows() {
		settings.Bound = 1
	}
	if l.anyCatalog {
		settings.CatalogBound, settings.Catalog = nil, nil
	}
	if q.program, err = machine.Compile(q.plan, settings); err != nil {
		return q, len(ladder), err
	}
	for i, a := range l.aims {
		if a.untraced && l.view == nil && !q.program.Loose() && !l.anyCatalog {
			q.targets[i].goals = nil // every run of this search is real
		}
	}
	switch needed := slices.Contains(limits, noLimit); {
	case w.released && len(l.rungs) > 1: // repeated on a resume
	case w.released && settings.Numbers == machine.Exact && needed:
		q.slot = new(goalSearch)
	case w.released && l.level == 0:
		q.slot = new(rankedSearch)
	case l.view == nil && l.level > 0 && (w.released || !needed):
		q.budget = sideBudget
	case l.view == nil || w.budget == 0 || w.budget >= lastingBudget:
		q.key = fmt.Sprint(l.aims[0].Property, goalNames(goals), limits, l.view, r, settings.Numbers, l.anyCatalog)
	}
	return q, len(ladder), nil
}

// sideBudget limits the states of a search that is a long shot, or that can only
// improve on a run already found.
const sideBudget = 2_000_000

func goalNames(goals []*ras.Goal) []string {
	names := make([]string, len(goals))
	for i, g := range goals {
		names[i] = g.Name
	}
	return names
}

// goalsTarget returns the target for some goals, which the plan has from index first on.
func goalsTarget(first int, goals []*ras.Goal, limit int) target {
	indexes := make([]int, len(goals))
	for i := range indexes {
		indexes[i] = first + i
	}
	return target{
		holds: func(_ context.Context, m *machine.Machine) (bool, error) {
			return slices.ContainsFunc(indexes, m.Reaches), nil
		},
		goals: func(m *machine.Machine) []*ras.Goal {
			var reached []*ras.Goal
			for i, g := range goals {
				if m.Reaches(first + i) {
					reached = append(reached, g)
				}
			}
			return reached
		},
		ofGoals: true,
		focus:   machine.Focus{Goals: indexes},
		limit:   limit,
	}
}

// qualify says how much of the whole problem a finding on the present rung covers.
func (l *goalLine) qualify(w *world, f finding) finding {
	r := l.rungs[0]
	f.partial = l.flawed || len(l.rungs) > 1 && (r.cases != allCases || f.BoundReached)
	f.bound, f.allPaths = w.Bound, f.allPaths && !f.partial
	if !monotone(l.sys) {
		// A view may have skipped the lower rungs, which have runs of their own.
		f.bound, f.allPaths = r.bound, f.allPaths && l.view == nil
	}
	return f
}

// absent takes a finding without a run.
func (l *goalLine) absent(a *aim, f finding) {
	if r := l.rungs[0]; f.Doubt == "" && r.cases == allCases && !l.flawed {
		a.safeUpTo = max(a.safeUpTo, r.bound)
	}
	a.limitFrom(f)
}

// examine learns from the runs of a finding, and reports whether one is real. If not,
// it widens the view where that helps.
func (l *goalLine) examine(ctx context.Context, w *world, a *aim, f finding) (isReal bool, err error) {
	if l.view != nil {
		a.limitFrom(f)
		if f, isReal = l.refine(w, f); !isReal {
			return false, nil
		}
	}
	err = w.learn(ctx, l.sys, a, f)
	if errors.Is(err, witness.ErrInfeasible) && (f.loose || l.anyCatalog) {
		if l.view == nil && f.allPaths && f.Doubt == "" {
			a.atLeast = max(a.atLeast, f.Depth+1)
		}
		return false, nil
	}
	return true, err
}
