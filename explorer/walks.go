package explorer

import (
	"context"
	"math/rand/v2"
	"slices"

	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
	"dabx/internal/run/witness"
	"dabx/internal/verdict"
)

// A walkLine plays the token game of a process without data at random, from a fixed
// seed. Where many branches run at once, a fault that a breadth-first search takes
// seconds to reach lies on most complete runs. Its runs are real, but prove nothing.
type walkLine struct {
	*soundnessLine
	done bool
}

// walkMoves is the number of moves in all walks together, and longestWalk in one.
const (
	walkMoves   = 6000
	longestWalk = 1500
)

func (l *walkLine) open() bool { return !l.done && l.soundnessLine.open() }

func (l *walkLine) step(ctx context.Context, w *world) error {
	l.done = true
	pl := plan.New(w.sys, soundnessGoals(w.sys), plan.Options{Data: true})
	program, err := machine.Compile(pl, machine.Options{Bound: w.Bound, Catalog: w.catalog, Decide: machine.WithRows})
	if err != nil || len(w.sys.Catalog) > 0 {
		return nil // the searches will say why, and know which rows there are
	}
	m, random := program.NewMachine(), rand.New(rand.NewPCG(1, 1))
	var best [len(runChecks)]finding
	keep := func(check int, fired []*ras.Transition, goal *ras.Goal) {
		steps := len(slices.DeleteFunc(slices.Clone(fired), func(t *ras.Transition) bool { return t.Silent }))
		if best[check].paths == nil || steps < best[check].Depth {
			best[check] = finding{Depth: steps, partial: true, bound: w.Bound, catalog: w.catalog, paths: witness.Paths{{Edges: []witness.Edge{{Transitions: fired, To: 1}}}, {Goal: goal}}}
		}
	}
	for moves := 0; moves < walkMoves && ctx.Err() == nil; moves++ {
		fired := walk(m, pl, random)
		moves += len(fired)
		for _, t := range fired {
			if !t.Silent && l.tasks[t.Move.Node] != nil {
				l.tasks[t.Move.Node].Verdict = verdict.Reachable
			}
		}
		if m.Reaches(collidedGoal) {
			keep(doubleToken, causes(fired), soundnessGoals(w.sys)[collidedGoal])
		} else if m.Reaches(startedGoal) && m.Deadlocked(finishedGoal, collidedGoal) {
			keep(deadlock, fired, m.Describe(verdict.Deadlock))
		}
	}
	for check, f := range best {
		if a := l.runs[check]; a != nil && a.open() && f.paths != nil {
			if err := w.learn(ctx, w.sys, a, f); err != nil {
				return err
			}
		}
	}
	return nil
}

// walk makes random moves for as long as it can, and leaves the last state loaded.
func walk(m *machine.Machine, pl *plan.Plan, random *rand.Rand) []*ras.Transition {
	var fired []*ras.Transition
	var state []byte
	m.Start(func(first []byte) { state = slices.Clone(first) })
	for {
		m.Load(state)
		chosen, seen := noRule, 0
		m.Expand(machine.Silent|machine.Steps, nil, func(rule int, next []byte) {
			if seen++; random.IntN(seen) == 0 {
				chosen, state = rule, slices.Clone(next)
			}
		})
		if chosen == noRule || len(fired) >= longestWalk {
			return fired
		}
		fired = append(fired, pl.Rules[chosen].Origin...)
	}
}

// causes returns the last of some moves with those that set what it read, and so on.
func causes(fired []*ras.Transition) []*ras.Transition {
	read := map[*ras.Var]bool{}
	var needed []*ras.Transition
	for _, t := range slices.Backward(fired) {
		if needed != nil && !slices.ContainsFunc(t.Assigns, func(a ras.Assign) bool { return read[a.Var] }) {
			continue
		}
		needed = append(needed, t)
		for _, a := range t.Assigns {
			delete(read, a.Var)
		}
		ras.Walk(t.Guard, func(term ras.Term) {
			if x, ok := term.(*ras.Var); ok {
				read[x] = true
			}
		})
	}
	slices.Reverse(needed)
	return needed
}
