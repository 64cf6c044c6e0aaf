package explorer

import (
	"context"
	"errors"
	"slices"

	"dabx/explorer/internal/abstraction"
	"dabx/explorer/internal/machine"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// A wayOutLine decides livelock on a view. A state from which the player of its game
// can force the case to an end, however the hidden tests fall, is no livelock. One from
// which not even the view has a path to an end is one, if a real run leads there.
// While there are states of neither kind, the view widens.
type wayOutLine struct {
	aim   *aim
	sys   *ras.System
	view  *abstraction.View
	rungs []rung
	level int
	// seeker looks for a real run to the doomed states of sought, a view.
	seeker *goalLine
	sought *abstraction.View
}

func (e *exploration) newWayOutLine(c *claim, view *abstraction.View) line {
	all := slices.DeleteFunc(rungs(e.sys, e.Bound, true), func(r rung) bool { return r.cases != allCases })
	return &wayOutLine{aim: c.cover(nil)[0], sys: e.sys, view: view, rungs: all}
}

func (l *wayOutLine) open() bool { return len(l.rungs) > 0 && l.aim.open() }

func (l *wayOutLine) step(ctx context.Context, w *world) error {
	if l.seeker != nil && l.seeker.open() {
		err := l.seeker.step(ctx, w)
		l.view = l.seeker.view
		return err
	}
	if !l.view.HasRows() {
		l.rungs = l.rungs[len(l.rungs)-1:]
	}
	a, levels, err := l.play(ctx, w, machine.WhenTested)
	if w.stop != nil {
		return nil
	} else if err != nil {
		l.giveUp(levels, err.Error())
		return nil
	}
	f := finding{Depth: a.nearestLoss(), BoundReached: a.refused, RangeReached: a.gaps&machine.OutOfRange != 0, Doubt: w.gapReason(a.gaps)}
	f.partial = len(l.rungs) > 1 && a.refused
	switch l.aim.limitFrom(f); {
	case f.Depth == notFound && f.Doubt == "":
		l.aim.safeUpTo, l.rungs = max(l.aim.safeUpTo, l.rungs[0].bound), l.rungs[1:]
	case f.Depth == notFound:
		l.giveUp(levels, f.Doubt)
	case f.Depth > l.aim.limit():
		l.rungs = l.rungs[1:]
	default:
		loop, exits := a.trap(l.aim.Verdict == verdict.Reachable)
		switch wider := l.view.Widen(l.originals(loop), l.originals(exits)); {
		case l.sought != l.view && (wider == nil || len(a.doomed(l.aim.limit())) > 0):
			l.seek(ctx, w)
		case wider != nil:
			l.view = wider
		default:
			l.giveUp(levels, "the search found neither a livelock nor a sure way out of each loop")
		}
	}
	return nil
}

func (l *wayOutLine) giveUp(levels int, reason string) {
	l.aim.doubt(reason)
	if l.level++; l.level >= levels {
		l.rungs = nil
	}
}

// originals leaves out the transitions that the game added.
func (l *wayOutLine) originals(seen []*ras.Transition) []*ras.Transition {
	var originals []*ras.Transition
	for _, t := range seen {
		if t.Index < len(l.sys.Transitions) {
			originals = append(originals, l.sys.Transitions[t.Index])
		}
	}
	return originals
}

// maxSought is the most doomed states that a real run is sought to.
const maxSought = 64

// seek starts the search for a real run to a doomed state. To say which states those
// are, it plays again with every value decided.
func (l *wayOutLine) seek(ctx context.Context, w *world) {
	a, _, err := l.play(ctx, w, machine.WithRows)
	if w.stop != nil {
		return
	}
	if l.sought = l.view; err != nil {
		return
	}
	var goals []*ras.Goal
	for _, state := range a.doomed(l.aim.limit()) {
		if len(goals) < maxSought {
			a.machine.Load([]byte(a.states[state].packed))
			goals = append(goals, a.machine.Describe(verdict.Livelock))
		}
	}
	// The goals tell the cases apart.
	sys := *l.sys
	if sys.Cases != nil {
		cases := *sys.Cases
		cases.Fixed, sys.Cases = len(cases.Vars), &cases
	}
	target := &aim{claim: l.aim.claim, goals: goals, part: true}
	l.seeker = &goalLine{sys: &sys, aims: []*aim{target}, view: l.view, rungs: l.rungs[:1]}
}

// play builds and solves the game on the present rung.
func (l *wayOutLine) play(ctx context.Context, w *world, decide machine.Decision) (_ *arena, levels int, err error) {
	game := l.view.Game(w.catalog)
	if decide == machine.WithRows {
		game.Narrow()
	}
	pl := planGame(game)
	ladder := w.ladder(pl)
	settings := w.machineOptions(decide, ladder[min(l.level, len(ladder)-1)])
	settings.Bound, settings.Decide = l.rungs[0].bound, decide
	settings.CatalogBound = nil // a way out may take further rows
	program, err := machine.Compile(pl, settings)
	if err != nil {
		return nil, len(ladder), err
	}
	a := newArena(l.sys, game, pl, program)
	w.stop = a.build(ctx, w)
	w.meter.add(verdict.Stats{States: int64(len(a.states)), Transitions: a.transitions})
	if errors.Is(w.stop, errFutureTooLarge) {
		w.stop, l.level = nil, len(ladder)
		return nil, len(ladder), errFutureTooLarge
	}
	if w.stop == nil {
		a.solve()
	}
	return a, len(ladder), nil
}
