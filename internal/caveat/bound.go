package caveat

// A property about a task holds for no good reason if the repository bound stops every
// run short of that task. Two small searches prove it: the task fires in no run under
// the bound, and in some run under a higher one.

import (
	"context"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/engines"
	"dabx/internal/job"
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

// warnOfNoRun warns of every verdict of absence if the step "initially" cannot fire,
// and reports whether that is so.
func warnOfNoRun(ctx context.Context, model *dab.Model, results []verdict.Result, c Coverage) bool {
	if model.Initially == nil || slices.ContainsFunc(results, func(r verdict.Result) bool { return r.Story != nil }) {
		return false
	}
	alone, start := *model, dab.Is{Node: model.Process.Root, Phase: dab.Active}
	if alone.Cases = 0; c.Bound == nil {
		c.Bound = new(len(model.Initially.Spec.Changes()))
	}
	bound, stopped := boundsNeeded(ctx, &alone, []dab.Is{start}, c)[start]
	if !stopped {
		return false
	}
	warning := `"initially" cannot fire, so there is no run; see whether the catalog has the rows that it needs, and whether its condition can hold`
	if bound != never {
		warning = fmt.Sprintf(`bound %d keeps "initially" from firing, so there is no run; try --bound %d or higher`, *c.Bound, bound)
	}
	for i := range results {
		if r := &results[i]; r.Verdict == verdict.Unreachable || len(r.DeadTasks) > 0 {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	return true
}

func warnOfBound(ctx context.Context, model *dab.Model, questions []question, c Coverage) {
	var suspects []dab.Is
	for _, q := range questions {
		for _, m := range q.milestones(model.Process.Root) {
			if !slices.Contains(suspects, m) && !slices.ContainsFunc(questions, func(other question) bool { return other.passes(m) }) {
				suspects = append(suspects, m)
			}
		}
	}
	needed := boundsNeeded(ctx, model, suspects, c)
	for _, q := range questions {
		for _, m := range q.milestones(model.Process.Root) {
			if needed[m] > 0 {
				q.result.Warnings = append(q.result.Warnings,
					fmt.Sprintf("bound %d keeps %s from ever %s; try --bound %d or higher", *c.Bound, m.Node.Title(), reaching(m), needed[m]))
			}
		}
	}
}

// never stands for the bound of a milestone that no run reaches under any.
const never = -1

// boundsNeeded returns a bound that is enough for each milestone for which that of c
// is proved too low.
func boundsNeeded(ctx context.Context, model *dab.Model, suspects []dab.Is, c Coverage) map[dab.Is]int {
	options := job.Search{
		Bound: *c.Bound, CatalogBound: c.CatalogBound, Catalog: c.Catalog,
		Reduce: job.AllReductions, Workers: 1, MaxStates: probeStates, Effort: probeEffort,
	}
	needed := map[dab.Is]int{}
	for len(suspects) > 0 && options.Bound <= max(*c.Bound, highestBound) && ctx.Err() == nil {
		var cutOff []dab.Is
		for i, r := range probe(ctx, model, suspects, options) {
			switch {
			case r.Verdict == verdict.Unreachable && r.BoundReached:
				cutOff = append(cutOff, suspects[i])
			case r.Verdict == verdict.Unreachable:
				needed[suspects[i]] = never
			case r.Verdict == verdict.Reachable && options.Bound > *c.Bound:
				needed[suspects[i]] = r.Story.LeastBound
			}
		}
		suspects, options.Bound = cutOff, max(1, 2*options.Bound)
	}
	return needed
}

// milestones returns what runs must come to for a verdict that rests on the bound to
// be worth something: each task that is named fires, and a "leads to" sees an end.
func (q question) milestones(root *dab.Node) (found []dab.Is) {
	if q.result.Verdict != verdict.Unreachable || !q.result.BoundReached {
		return nil
	}
	named := atoms[dab.Is](q.Formula)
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
func probe(ctx context.Context, model *dab.Model, milestones []dab.Is, options job.Search) []verdict.Result {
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
	report, err := engines.Explore(ctx, sys, options)
	if err != nil {
		return nil
	}
	return report.Results
}
