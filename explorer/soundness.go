package explorer

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// The soundness checks that end in a run, and their names.
const (
	deadlock = iota
	livelock
	doubleToken
)

var runChecks = [...]string{verdict.Deadlock, verdict.Livelock, verdict.DoubleToken}

// The goals of the soundness plan.
const (
	finishedGoal = iota
	startedGoal
	collidedGoal
)

func soundnessGoals(sys *ras.System) []*ras.Goal {
	started := sys.Started
	if started == nil {
		started = ras.Truth(true)
	}
	return []*ras.Goal{{Name: "finished", Formula: sys.Finished}, {Name: "started", Formula: started}, {Name: verdict.DoubleToken, Formula: sys.Collided}}
}

// soundness is what a world's searches say of the four checks.
type soundness struct {
	runs [len(runChecks)]finding
	// unfired lists the tasks and events that were not seen to fire, and dead
	// says how sure that is.
	unfired []*dab.Node
	dead    finding
}

// liveNodes returns the tasks and events that are expected to fire.
func liveNodes(sys *ras.System) []*dab.Node {
	return slices.DeleteFunc(slices.Clone(sys.Model.Process.Nodes), func(n *dab.Node) bool { return !n.Fires() || n.Exempt })
}

// checkSoundness looks for each kind of run up to its limit, and for a firing
// of each node. ran, if set, is told of a deadlock or a double token at once.
func (w *world) checkSoundness(ctx context.Context, limits []int, nodes []*dab.Node, ran func(check int, f finding) error) (soundness, error) {
	pl := w.soundnessPlan()
	s := soundness{unfired: nodes}
	program, err := machine.Compile(pl, w.machineOptions(machine.WithRows, w.exactNumbers(pl)))
	if err != nil {
		s.dead = finding{Depth: notFound, Doubt: err.Error()}
		s.runs = [...]finding{s.dead, s.dead, s.dead}
		return s, nil
	}
	rulesOf := map[*dab.Node][]int{}
	for i, r := range pl.Rules {
		if !r.Silent() {
			rulesOf[r.Origin[0].Move.Node] = append(rulesOf[r.Origin[0].Move.Node], i)
		}
	}
	firing := target{focus: machine.Focus{Deadlocks: true}, limit: skipped}
	for _, n := range nodes {
		if rulesOf[n] != nil {
			firing.fires, firing.limit = append(firing.fires, rulesOf[n]), noLimit
		}
	}
	collision := goalsTarget(collidedGoal, soundnessGoals(w.sys)[collidedGoal:], limits[doubleToken])
	q := query{
		plan: pl, program: program,
		targets: []target{w.deadlockTarget(limits[deadlock]), collision.unless(ras.IsFalse(w.sys.Collided)), firing},
	}
	if w.released {
		q.slot = new(soundnessSearch)
	} else {
		q.key = fmt.Sprint("soundness", limits, firing.fires)
	}
	if ran != nil {
		q.found = func(i int, f finding) error { return ran([]int{deadlock, doubleToken}[i], f) }
	}
	findings, seen, err := w.run(ctx, q)
	if err != nil {
		return s, err
	}
	s.runs[deadlock], s.runs[doubleToken], s.dead = findings[0], findings[1], findings[2]
	if ras.IsFalse(w.sys.Collided) {
		s.runs[doubleToken] = finding{Depth: notFound}
	}
	s.unfired = slices.DeleteFunc(slices.Clone(nodes), func(n *dab.Node) bool { return !seen.noneFired(rulesOf[n]) })
	if s.dead.Depth != notFound || firing.limit == skipped {
		s.dead = finding{Depth: notFound} // what is left has no rule at all
	} else if pl.Dependence != nil && hasCycle(w.sys.Model.Process) || seen.Gaps&machine.Capped != 0 {
		// Stubborn sets for deadlocks may go round a cycle and ignore a task.
		if s.unfired, s.dead, err = w.seekFirings(ctx, s.unfired); err != nil {
			return s, err
		}
	}
	s.runs[livelock], err = w.seekLivelock(ctx, limits[livelock])
	return s, err
}

func (t target) unless(impossible bool) target {
	if impossible {
		t.limit = skipped
	}
	return t
}

func (w *world) deadlockTarget(limit int) target {
	return target{
		holds: func(_ context.Context, m *machine.Machine) (bool, error) {
			m.AllowFurtherRows(w.Catalog == nil)
			defer m.AllowFurtherRows(false)
			return m.Reaches(startedGoal) && m.Deadlocked(finishedGoal, collidedGoal), nil
		},
		goals: described(verdict.Deadlock),
		focus: machine.Focus{Deadlocks: true},
		limit: limit,
	}
}

func described(name string) func(*machine.Machine) []*ras.Goal {
	return func(m *machine.Machine) []*ras.Goal { return []*ras.Goal{m.Describe(name)} }
}

// seekFirings searches for a state in which each node can fire, and returns the
// nodes that have none.
func (w *world) seekFirings(ctx context.Context, nodes []*dab.Node) ([]*dab.Node, finding, error) {
	var goals []*ras.Goal
	var targets []target
	firings := firingGoals(w.sys)
	for _, n := range nodes {
		own := firings[n]
		t := goalsTarget(len(goals), own, noLimit).unless(own == nil)
		t.goals = nil
		goals, targets = append(goals, own...), append(targets, t)
	}
	pl := plan.New(w.sys, goals, w.planOptions())
	program, err := machine.Compile(pl, w.machineOptions(machine.WhenTested, w.exactNumbers(pl)))
	if err != nil {
		return nodes, finding{Depth: notFound, Doubt: err.Error()}, nil
	}
	findings, _, err := w.run(ctx, query{plan: pl, program: program, targets: targets})
	var unfired []*dab.Node
	dead := finding{Depth: notFound}
	for i, f := range findings {
		if f.Depth == notFound {
			unfired = append(unfired, nodes[i])
			dead.Doubt, dead.BoundReached = cmp.Or(dead.Doubt, f.Doubt), f.BoundReached
		}
	}
	return unfired, dead, err
}

// firingGoals returns, for each task and event, the states in which it can fire.
func firingGoals(sys *ras.System) map[*dab.Node][]*ras.Goal {
	goals := map[*dab.Node][]*ras.Goal{}
	for _, t := range sys.Transitions {
		if !t.Silent {
			goals[t.Move.Node] = append(goals[t.Move.Node], &ras.Goal{Name: t.Name, Inputs: t.Inputs, Rows: t.Rows, Formula: t.Guard})
		}
	}
	return goals
}

// hasCycle reports whether a token can come back to where it was.
func hasCycle(p *dab.Process) bool {
	waiting := make([]int, len(p.Nodes))
	next := func(n *dab.Node) []*dab.Node {
		nodes := slices.Clone(n.Handlers)
		for _, f := range n.Out {
			nodes = append(nodes, f.To)
		}
		return nodes
	}
	for _, n := range p.Nodes {
		for _, m := range next(n) {
			waiting[m.Index]++
		}
	}
	sorted := slices.DeleteFunc(slices.Clone(p.Nodes), func(n *dab.Node) bool { return waiting[n.Index] > 0 })
	for i := 0; i < len(sorted); i++ {
		for _, m := range next(sorted[i]) {
			if waiting[m.Index]--; waiting[m.Index] == 0 {
				sorted = append(sorted, m)
			}
		}
	}
	return len(sorted) < len(p.Nodes)
}
