package explorer

import (
	"cmp"
	"context"
	"slices"

	"dabx/explorer/internal/abstraction"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// This file is the explorer's whole strategy.
//
// Each property, soundness check and task has a claim (claim.go), which lines of
// searches settle. Three rules say what a search may be believed for:
//
//   - One that has every real run, and perhaps more, proves that no run exists, or
//     none shorter than its shortest. A view (package abstraction) is such a search, and
//     so is a loose treatment of numbers, or every catalog in place of the small ones.
//   - One that has only some real runs proves nothing. A rung (rung.go) is such a
//     search, unless its bound stopped no step.
//   - A run counts once package witness has found values for it on the whole system,
//     and the plain interpreter has replayed it (conclude.go).
//
// Work is measured in states and never in time, so the results and counts are the
// same on every machine and for any number of workers, and a resume can repeat the
// same choices.

const (
	// firstBudget is the states of a turn in the first round, which then grows.
	firstBudget = 2000
	growth      = 4
	// viewShare is the most times as many states that the views get as the plain searches.
	viewShare = 6
	// loneBudget is the turn beyond which the only open claim has its view to itself.
	loneBudget = 100_000
	// manyMoves is the number of transitions from which a process counts as large.
	manyMoves = 200
)

// decide settles what it can before ctx ends or the states run out.
func (e *exploration) decide(ctx context.Context) error {
	s := &schedule{world: &world{exploration: e, catalog: e.Catalog, workers: e.Workers, meter: e.meter, journal: e.journal, traced: true}}
	soundness := e.newSoundnessLine()
	plain, lastResort := e.plainLines(soundness)
	if e.Reduce.Abstraction {
		// In a large diagram two tokens may meet in hundreds of places, and looking for
		// that spoils the reduction of every other search. So it goes first, and alone.
		views := e.collisionLines(soundness)
		s.round(ctx, firstBudget, views...)

		// A small model needs nothing more than a plain search, and shallow bugs show in it.
		hedge := int64(firstBudget)
		if !e.ViewsFirst {
			s.round(ctx, hedge, plain...)
		}

		// Then each claim gets a view of its own, and all take turns. Most proofs need
		// little of a model. But a view can have more states than the whole, so the
		// plain searches keep a share.
		if s.going(ctx) {
			views = slices.Concat(views, e.propertyViews(), e.soundnessViews(soundness))
		}
		share := int64(min(viewShare, len(views)))
		for budget, used := int64(firstBudget), int64(0); s.going(ctx) && countOpen(views) > 0; budget *= growth {
			if budget > loneBudget && countOpen(views) == 1 && e.unsettled() == 1 {
				budget = 0
			}
			for _, view := range views {
				if used += s.round(ctx, budget, view); used > share*growth*hedge && !e.ViewsFirst {
					hedge *= growth
					s.round(ctx, hedge, plain...)
				}
			}
		}
	}
	// What is left is searched as it is, to the end.
	s.round(ctx, 0, slices.Concat(plain, lastResort)...)
	if s.fault != nil {
		return s.fault
	}
	reason, _ := stopReason(ctx, s.halt)
	for _, c := range e.claims() {
		if c.Reason == "" || c.Reason == errTurn.Error() {
			c.doubt(reason)
		}
	}
	return nil
}

// plainLines returns the searches that hide nothing: one for the properties, one for
// each that has a monitor, and one for soundness. One that tries each amount in turn is
// a last resort.
func (e *exploration) plainLines(soundness *soundnessLine) (plain, lastResort []line) {
	lineFor := func(sys *ras.System, aims []*aim) line {
		return &goalLine{sys: sys, aims: aims, rungs: rungs(sys, e.Bound, false), anyCatalog: e.CatalogBound != nil}
	}
	var joint []*aim
	for i, g := range e.Goals {
		if aims := e.properties[i].cover(e.Goals[i : i+1]); g.Monitored == nil {
			joint = append(joint, aims...)
		} else {
			plain = append(plain, lineFor(g.Monitored, aims))
		}
	}
	if e.sweeps() {
		return []line{&sweepLine{goals: joint, soundness: soundness}}, nil
	}
	plain = slices.Concat([]line{lineFor(e.sys, joint)}, plain, []line{soundness})
	if c := e.checks[verdict.OutOfRange]; c != nil {
		plain = append(plain, lineFor(e.sys, c.cover(e.sys.Overflows)))
	}
	if !e.released && soundness.runs[livelock] != nil && soundness.runs[livelock].open() && e.vastFutures() {
		lastResort = []line{soundness.splitOff(livelock)}
	}
	return plain, lastResort
}

// collisionLines takes the double-token check away from the plain search, if the process is large.
func (e *exploration) collisionLines(plain *soundnessLine) []line {
	c := e.checks[verdict.DoubleToken]
	if c == nil || c.settled() || len(e.sys.Transitions) < manyMoves && !e.ViewsFirst {
		return nil
	}
	control, all := abstraction.Control(e.sys), *plain
	plain.runs[doubleToken] = nil
	lines := []line{e.viewLine(e.sys, control.UntilCollision(), c.cover(soundnessGoals(e.sys)[collidedGoal:])[0])}
	if control.Whole() {
		lines = append(lines, &walkLine{soundnessLine: &all})
	}
	return lines
}

// propertyViews returns a line for each open property. Its view starts with the tests
// of the property itself.
func (e *exploration) propertyViews() []line {
	var lines []line
	control := map[*ras.System]*abstraction.View{}
	for i, g := range e.Goals {
		// Where a property is about the first cases, the others' private moves can be left out.
		g = cmp.Or(g.Pinned, g)
		if c, sys := e.properties[i], e.sys.Of(g); !c.settled() {
			lines = append(lines, e.viewLine(sys, memo(control, sys, abstraction.Control).Seeing(g.Formula), c.cover([]*ras.Goal{g})[0]))
		}
	}
	return lines
}

// soundnessViews returns the lines of the open checks, whose views start with the
// tokens alone. All but livelock are about reaching a state, as properties are.
func (e *exploration) soundnessViews(plain *soundnessLine) []line {
	if !slices.ContainsFunc(e.claims()[len(e.properties):], func(c *claim) bool { return !c.settled() }) {
		return nil
	}
	var lines []line
	control := abstraction.Control(e.sys)
	seek := func(c *claim, goals func() [][]*ras.Goal) {
		if c != nil && !c.settled() {
			for _, a := range c.cover(goals()...) {
				a.tentative = c.Property == verdict.Deadlock
				lines = append(lines, e.viewLine(e.sys, control, a))
			}
		}
	}
	if control.Whole() && !e.ViewsFirst {
		return []line{plain} // without data it hides as much, and does all at once
	}
	if plain.runs[doubleToken] != nil {
		seek(e.checks[verdict.DoubleToken], func() [][]*ras.Goal { return [][]*ras.Goal{soundnessGoals(e.sys)[collidedGoal:]} })
	}
	seek(e.checks[verdict.Deadlock], func() [][]*ras.Goal { return abstraction.Stuck(e.sys, e.Catalog) })
	seek(e.checks[verdict.OutOfRange], func() [][]*ras.Goal { return [][]*ras.Goal{e.sys.Overflows} })
	// A run to a late task shows that many before it fire too.
	firings := firingGoals(e.sys)
	for _, n := range slices.Backward(e.taskNodes()) {
		seek(e.tasks[n], func() [][]*ras.Goal { return [][]*ras.Goal{firings[n]} })
	}
	if c := e.checks[verdict.Livelock]; c != nil && !c.settled() {
		lines = append(lines, e.newWayOutLine(c, control.EveryRow()))
	}
	return lines
}

func (e *exploration) viewLine(sys *ras.System, view *abstraction.View, a *aim) line {
	if e.Bound == 0 {
		view = view.EveryRow() // there is no row to follow
	}
	// The goals of a deadlock name the rows of a given catalog.
	anyCatalog := e.CatalogBound != nil || e.Catalog != nil && !a.tentative
	return &goalLine{sys: sys, aims: []*aim{a}, view: view, rungs: rungs(sys, e.Bound, true), anyCatalog: anyCatalog}
}

func (e *exploration) unsettled() int {
	return len(slices.DeleteFunc(e.claims(), (*claim).settled))
}

func countOpen(lines []line) int {
	return len(slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return !l.open() }))
}
