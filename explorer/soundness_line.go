package explorer

import (
	"context"
	"errors"
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// A soundnessLine runs the soundness checks on the whole system, all at once.
type soundnessLine struct {
	// runs holds the aim of each check that is wanted.
	runs  [len(runChecks)]*aim
	nodes []*dab.Node
	tasks map[*dab.Node]*aim
	done  bool
	// costly says that the line is not worth running just to shorten a run.
	costly bool
}

func (e *exploration) newSoundnessLine() *soundnessLine {
	l := &soundnessLine{nodes: e.taskNodes(), tasks: map[*dab.Node]*aim{}}
	if !e.Soundness {
		return l
	}
	impossible := [...]bool{livelock: !hasCycle(e.sys.Model.Process), doubleToken: ras.IsFalse(e.sys.Collided)}
	for i, name := range runChecks {
		if c := e.checks[name]; c != nil {
			if l.runs[i] = c.cover(nil)[0]; impossible[i] {
				l.runs[i].limitFrom(finding{Depth: notFound})
			}
		}
	}
	for _, n := range l.nodes {
		l.tasks[n] = e.tasks[n].cover(nil)[0]
	}
	return l
}

// splitOff moves one check to a line of its own.
func (l *soundnessLine) splitOff(check int) *soundnessLine {
	own := &soundnessLine{costly: true}
	own.runs[check], l.runs[check] = l.runs[check], nil
	return own
}

// vastFutures reports whether the plain livelock check would try each value of a wide
// range, or each shape that a chain of further rows can have.
func (e *exploration) vastFutures() bool {
	pl := e.soundnessPlan()
	return e.exactNumbers(pl) != machine.Exact || slices.ContainsFunc(pl.Groups, func(g *plan.Group) bool { return g.Cyclic })
}

func (l *soundnessLine) limits() []int {
	limits := slices.Repeat([]int{skipped}, len(l.runs))
	for i, a := range l.runs {
		if a != nil && (!l.costly || a.Story == nil) {
			limits[i] = a.limit()
		}
	}
	return limits
}

func (l *soundnessLine) unfired() []*dab.Node {
	return slices.DeleteFunc(slices.Clone(l.nodes), func(n *dab.Node) bool { return !l.tasks[n].open() })
}

func (l *soundnessLine) open() bool {
	return !l.done && (slices.Max(l.limits()) != skipped || len(l.unfired()) > 0)
}

func (l *soundnessLine) step(ctx context.Context, w *world) error {
	nodes, limits := l.unfired(), l.limits()
	found, err := w.checkSoundness(ctx, limits, nodes, func(check int, f finding) error {
		defer w.announce()
		return w.learn(ctx, w.sys, l.runs[check], f)
	})
	if err != nil {
		return err
	}
	l.done = w.stop == nil || errors.Is(w.stop, errFutureTooLarge)
	return l.learn(ctx, w.exploration, nodes, found)
}

// learn takes what was found of the open checks, and of some nodes.
func (l *soundnessLine) learn(ctx context.Context, e *exploration, nodes []*dab.Node, found soundness) error {
	for i, a := range l.runs {
		if a != nil && a.open() {
			if err := e.learn(ctx, e.sys, a, found.runs[i]); err != nil {
				return err
			}
		} else if a != nil {
			a.met(found.runs[i])
		}
	}
	unfired := map[*dab.Node]bool{}
	for _, n := range found.unfired {
		unfired[n] = true
	}
	for _, n := range nodes {
		switch a := l.tasks[n]; {
		case a == nil || !a.open():
		case unfired[n]:
			a.limitFrom(found.dead)
		default:
			a.Verdict = verdict.Reachable
		}
	}
	return nil
}
