package engines

import (
	"context"
	"errors"
	"slices"

	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

// quickStates is the size of a search that is cheaper than trimming a long run.
const quickStates = 50_000

// Minimize returns the smallest run to the property that a replayed run reaches,
// within the bounds of opts, whose Goals and Soundness it ignores. If the search
// for it is cut short, the result is the run with the steps that it does not
// need taken out, and its Minimal says what is proved.
func Minimize(ctx context.Context, sys *ras.System, run *trace.Story, opts job.Search) (verdict.Result, error) {
	best := verdict.Result{Property: run.Trace.Property, Never: true, Verdict: verdict.Reachable, Trace: run.Trace, Story: run}
	opts.Goals, opts.Soundness, opts.Checks = nil, true, []string{best.Property}
	if i := slices.IndexFunc(sys.Goals, func(g *ras.Goal) bool { return g.Name == best.Property }); i >= 0 {
		opts.Goals, opts.Soundness = sys.Goals[i:i+1], false
		best.Label, best.Never = sys.Goals[i].Label, sys.Goals[i].Never
	} else if !slices.Contains([]string{verdict.Deadlock, verdict.Livelock, verdict.DoubleToken, verdict.OutOfRange}, best.Property) {
		return best, &job.InputError{Err: errors.New("the run reaches no property, so there is nothing to keep while shrinking it")}
	}
	quick := opts
	if opts.MaxStates == 0 || opts.MaxStates > quickStates {
		quick.MaxStates = quickStates
	}
	found, err := improve(ctx, sys, run, quick)
	if found == nil && err == nil {
		run = trim(ctx, sys, run, trace.Options{Catalog: opts.Catalog})
		if best.Trace, best.Story = run.Trace, run; quick.MaxStates != opts.MaxStates {
			found, err = improve(ctx, sys, run, opts)
		}
	}
	if found != nil {
		return *found, nil
	}
	return best, err
}

// improve searches for a run that is at least as small, and returns nil if it
// finds none.
func improve(ctx context.Context, sys *ras.System, run *trace.Story, opts job.Search) (*verdict.Result, error) {
	report, err := Explore(ctx, sys, opts)
	if err != nil {
		return nil, err
	}
	result := report.Results[slices.IndexFunc(report.Results, func(r verdict.Result) bool { return r.Property == run.Trace.Property })]
	if result.Trace == nil {
		return nil, nil
	}
	if story := result.Story; run.Size.Less(story.Size) {
		// The given run is better in a respect that the search did not prove.
		if result.Trace, result.Story = run.Trace, run; run.Size.Steps < story.Size.Steps {
			result.Minimal = trace.NotMinimal
		}
	}
	return &result, nil
}

// maxTrim is the longest stretch that trim tries at every position. It covers the
// body of most loops.
const maxTrim = 8

// trim takes stretches of steps out of a run for as long as the rest replays.
func trim(ctx context.Context, sys *ras.System, run *trace.Story, opts trace.Options) *trace.Story {
	for length := len(run.Trace.Steps); length > 0; {
		stride := 1
		if length > maxTrim {
			stride = length / 2
		}
		for from := 0; from+length <= len(run.Trace.Steps) && ctx.Err() == nil; {
			shorter := *run.Trace
			shorter.Steps = slices.Delete(slices.Clone(shorter.Steps), from, from+length)
			shorter.Witness, shorter.WitnessRows = nil, nil
			if story, err := trace.Replay(ctx, sys, &shorter, opts); err == nil {
				run = story
			} else {
				from += stride
			}
		}
		if length > maxTrim {
			length = max(maxTrim, length/2)
		} else {
			length--
		}
	}
	return run
}
