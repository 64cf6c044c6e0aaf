// Package symbolic decides a system's goals for every catalog, with a repository
// bound or without, by backward reachability over cubes. It needs no solver, and
// takes nothing on trust from the explorer. An unreachable verdict can come with
// a certificate that an SMT solver checks; a reachable one comes with a run that
// has been replayed.
package symbolic

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"dabx/internal/fault"
	"dabx/internal/ras"
	"dabx/internal/verdict"
	"dabx/symbolic/internal/image"
	"dabx/symbolic/internal/invariant"
)

// DefaultMaxCubes is the limit that an Options.MaxCubes of zero stands for.
const DefaultMaxCubes = 200_000

// Options says what to verify.
type Options struct {
	// Goals lists what to decide. Nil stands for all the system's goals.
	Goals []*ras.Goal
	// Bound is the number of rows in each table. Negative means any.
	Bound int
	// Certificates asks for a proof of each unreachable verdict.
	Certificates bool
	// Workers is how many goals are decided at a time; zero means one for each
	// core. It changes no result.
	Workers int
	// MaxCubes limits the cubes kept for one goal, which is then unknown.
	MaxCubes int
}

// problem is what the searches for all goals share. It is immutable.
type problem struct {
	sys       *ras.System
	opts      Options
	start     *image.Step
	steps     []*image.Step
	invariant *invariant.Pairs
}

// Verify decides some goals, and gives their results in order. If ctx ends
// first, the goals that are left are unknown. An error is a fault of dabx, such
// as a run that does not replay.
func Verify(ctx context.Context, sys *ras.System, opts Options) (*verdict.Report, error) {
	opts = opts.withDefaults(sys)
	report := &verdict.Report{Results: make([]verdict.Result, len(opts.Goals))}
	for i, g := range opts.Goals {
		report.Results[i] = verdict.Result{Property: g.Name, Label: g.Label, Never: g.Never}
	}
	p, ready := newProblem(ctx, sys, opts)
	if !ready {
		for i := range report.Results {
			report.Results[i].Reason = stopReason(ctx)
		}
		return report, nil
	}
	stats := make([]verdict.Stats, len(opts.Goals))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(opts.Workers)
	for i, g := range opts.Goals {
		group.Go(fault.Guard(func() error {
			d := decision{problem: p, goal: g, result: &report.Results[i], stats: &stats[i]}
			return d.decide(groupCtx)
		}))
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for _, s := range stats {
		report.Stats.States += s.States
		report.Stats.Transitions += s.Transitions
		report.Stats.Depth = max(report.Stats.Depth, s.Depth)
	}
	return report, nil
}

func (o Options) withDefaults(sys *ras.System) Options {
	if o.Goals == nil {
		o.Goals = sys.Goals
	}
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	if o.MaxCubes <= 0 {
		o.MaxCubes = DefaultMaxCubes
	}
	o.Bound = max(o.Bound, image.Unbounded)
	return o
}

// newProblem prepares the searches, unless ctx ends first.
func newProblem(ctx context.Context, sys *ras.System, opts Options) (*problem, bool) {
	cone := invariant.NewCone(sys, opts.Goals)
	pairs, err := invariant.Infer(ctx, sys, cone)
	if err != nil {
		return nil, false
	}
	p := &problem{sys: sys, opts: opts, start: image.OfStart(sys), invariant: pairs}
	for _, t := range cone.Transitions {
		p.steps = append(p.steps, image.OfTransition(t))
	}
	return p, true
}
