package caveat

// A property about a task holds for no good reason if the repository bound stops every
// run short of that task. Two small searches prove it: the task fires in no run under
// the bound, and in some run under a higher one.

import (
	"context"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/explorer"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

const (
	// probeStates limits each search, and probeEffort the shrinking of its runs, which
	// nobody reads.
	probeStates = 20_000
	probeEffort = 1
	// highestBound is the last that is tried, by doubling.
	highestBound = 128
)

func warnOfBound(ctx context.Context, model *dab.Model, questions []question, options explorer.Options) {
	var suspects []dab.Is
	for _, q := range questions {
		for _, m := range q.milestones(model) {
			if !slices.Contains(suspects, m) && !slices.ContainsFunc(questions, func(other question) bool { return other.passes(m) }) {
				suspects = append(suspects, m)
			}
		}
	}
	options.Reduce, options.MaxStates, options.Effort, options.Workers = explorer.AllReductions, probeStates, probeEffort, 1
	bound, enough := options.Bound, map[dab.Is]int{}
	for len(suspects) > 0 && options.Bound <= max(bound, highestBound) && ctx.Err() == nil {
		var cutOff []dab.Is
		for i, r := range probe(ctx, model, suspects, options) {
			switch {
			case r.Verdict == verdict.Unreachable && r.BoundReached:
				cutOff = append(cutOff, suspects[i])
			case r.Verdict == verdict.Reachable && options.Bound > bound:
				enough[suspects[i]] = r.Story.LeastBound
			}
		}
		suspects, options.Bound = cutOff, max(1, 2*options.Bound)
	}
	for _, q := range questions {
		for _, m := range q.milestones(model) {
			if enough[m] > 0 {
				q.result.Warnings = append(q.result.Warnings,
					fmt.Sprintf("bound %d keeps %s from ever %s; try --bound %d or higher", bound, m.Node.Title(), reaching(m), enough[m]))
			}
		}
	}
}

// milestones returns what runs must come to for a verdict that rests on the bound to
// be worth something: each task that is named fires, a "leads to" sees an end, and the
// process gets past "initially".
func (q question) milestones(model *dab.Model) (found []dab.Is) {
	if q.result.Verdict != verdict.Unreachable || !q.result.BoundReached {
		return nil
	}
	named, root := atoms[dab.Is](q.Formula), model.Process.Root
	if model.Initially != nil && len(named) == 0 && q.Response == nil {
		named = append(named, dab.Is{Node: root, Phase: dab.Active})
	}
	if q.Response != nil {
		named = append(named, dab.Is{Node: root, Phase: dab.Completed})
	}
	for _, m := range named {
		if m = (dab.Is{Node: m.Node, Phase: m.Phase}); m.Node.Fires() {
			m.Phase = dab.Completed
		}
		if m.Phase != dab.Idle && !slices.Contains(found, m) {
			found = append(found, m)
		}
	}
	return found
}

// passes reports whether the run that was found for q fires the task of a milestone.
func (q question) passes(m dab.Is) bool {
	if q.result.Story == nil {
		return false
	}
	for _, step := range q.result.Story.Steps {
		if step.Node == m.Node {
			return true
		}
	}
	return false
}

func reaching(m dab.Is) string {
	if m.Node.Fires() {
		return "firing"
	}
	return map[dab.Phase]string{dab.Enabled: "being enabled", dab.Active: "starting", dab.Completed: "completing", dab.Failed: "failing"}[m.Phase]
}

// probe returns a result for each milestone. A search that fails proves nothing, and
// must not cost the user the results that they asked for, so it returns none.
func probe(ctx context.Context, model *dab.Model, milestones []dab.Is, options explorer.Options) []verdict.Result {
	asked := *model
	asked.Properties = nil
	for i, m := range milestones {
		asked.Properties = append(asked.Properties, &dab.Property{Name: fmt.Sprint("milestone", i), Formula: m})
	}
	sys, err := ras.Lower(&asked)
	if err != nil {
		return nil
	}
	options.Goals = sys.Goals
	report, err := explorer.Explore(ctx, sys, options)
	if err != nil {
		return nil
	}
	return report.Results
}
