package explorer

import (
	"context"
	"errors"

	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/ras"
	"dabx/internal/run/witness"
	"dabx/internal/verdict"
)

// Most systems need one exact search. Where integers defeat that, searches that
// err on either side close in on each goal. A loose one has too many runs: it
// can prove a goal unreachable, and the shortest of its runs is the shortest
// there is if it can be made concrete. A sampled one has too few, and can only
// find runs.

// sideBudget limits the states of a search that is a long shot, or that can only
// improve on a run already found.
const sideBudget = 2_000_000

// A dossier is what is known of one goal so far.
type dossier struct {
	verdict.Result
	// No run has fewer steps than atLeast, and the one in Result has steps.
	atLeast, steps int
}

func (d *dossier) settled() bool {
	return d.Verdict == verdict.Unreachable || d.Verdict == verdict.Reachable && d.steps <= d.atLeast
}

// limit returns the depth up to which a further search could still help.
func (d *dossier) limit() int {
	switch {
	case d.settled():
		return skipped
	case d.Verdict == verdict.Reachable:
		return d.steps - 1
	default:
		return noLimit
	}
}

func (w *world) decideGoals(ctx context.Context) ([]verdict.Result, error) {
	dossiers := make([]dossier, len(w.Goals))
	for i, g := range w.Goals {
		dossiers[i].Result = verdict.Result{Property: g.Name, Label: g.Label, Never: g.Never}
	}
	if len(w.Goals) > 0 {
		for _, numbers := range w.attempts() {
			if err := w.attempt(ctx, numbers, dossiers); err != nil {
				return nil, err
			}
		}
	}
	results := make([]verdict.Result, len(dossiers))
	for i, d := range dossiers {
		if results[i] = d.Result; d.Verdict == verdict.Reachable && !d.settled() {
			results[i].Minimal = verdict.NotMinimal
		}
	}
	return results, nil
}

// attempts lists the ways to treat numbers, cheapest first.
func (e *exploration) attempts() []machine.Numbers {
	switch {
	case machine.Inexact(e.goalPlan()):
		return []machine.Numbers{machine.Exact, machine.Rank, machine.Sample}
	case machine.Wide(e.goalPlan()):
		return []machine.Numbers{machine.Rank, machine.Exact}
	default:
		return []machine.Numbers{machine.Exact}
	}
}

// attempt runs one search for the goals that it can still tell more about.
func (w *world) attempt(ctx context.Context, numbers machine.Numbers, dossiers []dossier) error {
	limits := make([]int, len(dossiers))
	wanted, needed := false, false
	for i := range dossiers {
		limits[i] = dossiers[i].limit()
		wanted, needed = wanted || limits[i] != skipped, needed || limits[i] == noLimit
	}
	if !wanted {
		return nil
	}
	program, err := w.compile(w.goalPlan(), machine.WhenTested, numbers)
	if err != nil {
		for i := range dossiers {
			dossiers[i].learnNothing(err.Error())
		}
		return nil
	}
	q := goalQuery(w.goalPlan(), program, w.Goals, limits)
	switch {
	case numbers == machine.Exact && needed:
		q.lasting = new(goalSearch)
	case numbers == w.attempts()[0]:
		q.lasting = new(rankedSearch)
	default:
		q.budget = sideBudget
	}
	findings, _, err := w.run(ctx, q)
	for i := 0; i < len(findings) && err == nil; i++ {
		if limits[i] != skipped {
			err = w.learn(ctx, &dossiers[i], findings[i], program)
		}
	}
	return err
}

func goalQuery(pl *plan.Plan, program *machine.Program, goals []*ras.Goal, limits []int) query {
	q := query{plan: pl, program: program}
	for i, goal := range goals {
		q.targets = append(q.targets, goalTarget(i, goal, limits[i]))
	}
	return q
}

// goalTarget returns the target for the goal of the plan with the given index.
func goalTarget(index int, goal *ras.Goal, limit int) target {
	return target{
		holds: func(_ context.Context, m *machine.Machine) (bool, error) { return m.Reaches(index), nil },
		goal:  func(*machine.Machine) *ras.Goal { return goal },
		focus: machine.Focus{Goals: []int{index}},
		limit: limit,
	}
}

func (d *dossier) learnNothing(reason string) {
	if d.Verdict == verdict.Unknown {
		d.Reason = reason
	}
}

const inexactNumbers = "the explorer can only approximate the integers of this model, and found no real run; dabx verify treats them exactly"

func (w *world) learn(ctx context.Context, d *dossier, f finding, program *machine.Program) error {
	complete := f.Doubt == "" && !program.Sampled()
	switch {
	case f.Depth != notFound:
	case complete && d.Verdict == verdict.Reachable:
		d.atLeast = d.steps
		return nil
	case complete:
		d.Verdict, d.Reason, d.BoundReached = verdict.Unreachable, "", f.BoundReached
		return nil
	case !program.Sampled():
		d.learnNothing(f.Doubt)
		return nil
	default:
		return nil
	}
	if complete {
		d.atLeast = max(d.atLeast, f.Depth)
	}
	result, err := w.conclude(ctx, d.Result, f)
	switch {
	case err == nil && result.Verdict == verdict.Reachable:
		if d.Result, d.steps = result, f.Depth; !complete && d.Minimal > verdict.FewestSteps {
			d.Minimal = verdict.FewestSteps
		}
	case err == nil:
		d.learnNothing(result.Reason)
	case errors.Is(err, witness.ErrInfeasible) && program.Loose():
		if d.learnNothing(inexactNumbers); complete && f.allPaths {
			d.atLeast = max(d.atLeast, f.Depth+1)
		}
	default:
		return err
	}
	return nil
}
