// Package symbolic decides a system's goals for every catalog, with a repository
// bound or without, by backward reachability over cubes. It needs no solver, and
// takes nothing on trust from the explorer. An unreachable verdict can come with
// a certificate that an SMT solver checks; a reachable one comes with a run that
// has been replayed.
package symbolic

import (
	"context"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"dabx/internal/fault"
	"dabx/internal/ras"
	"dabx/internal/verdict"
	"dabx/symbolic/internal/image"
)

// defaultMaxCubes is the limit that an Options.MaxCubes of zero stands for.
const defaultMaxCubes = 200_000

// Options says what to verify.
type Options struct {
	// Goals lists what to decide. Nil stands for all the system's goals.
	Goals []*ras.Goal
	// Bound is the most rows in each table. Negative means any number.
	Bound int
	// Certificates asks for a proof of each unreachable verdict.
	Certificates bool
	// Workers is how many goals are searched at a time; zero means one for each
	// core. The goals take turns, and the number changes no result.
	Workers int
	// MaxCubes limits the cubes kept for one goal, which is then unknown. Zero means
	// 200,000.
	MaxCubes int
	// Decided, if set, is told each result as soon as it is final, and never from two
	// goroutines at once.
	Decided func(verdict.Result)

	// guessFirst lets tests try guesses on models that need none.
	guessFirst bool
}

// Verify decides some goals, and gives their results in order. If ctx ends
// first, the goals that are left are unknown. An error is a fault of dabx, such
// as a run that does not replay.
func Verify(ctx context.Context, sys *ras.System, opts Options) (*verdict.Report, error) {
	opts = opts.withDefaults(sys)
	report := &verdict.Report{Results: make([]verdict.Result, len(opts.Goals))}
	group, ctx := errgroup.WithContext(ctx)
	v := newVerifier(sys, opts)
	var telling sync.Mutex
	for i, g := range opts.Goals {
		v.workers.enter()
		group.Go(fault.Guard(func() error {
			d := decision{verifier: v, property: g, turnsLeft: -1}
			result, err := d.decide(ctx)
			if err != nil {
				return err
			}
			telling.Lock()
			defer telling.Unlock()
			report.Results[i], report.Stats = result, report.Stats.Plus(d.stats)
			if opts.Decided != nil {
				opts.Decided(result)
			}
			return nil
		}))
	}
	if err := group.Wait(); err != nil {
		return nil, err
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
		o.MaxCubes = defaultMaxCubes
	}
	o.Bound = max(o.Bound, image.Unbounded)
	return o
}

// workers lets so many goroutines work at a time. Those that wait get in first come,
// first served.
type workers chan struct{}

func (w workers) enter() { w <- struct{}{} }
func (w workers) leave() { <-w }

// giveWay lets all that wait have a turn first.
func (w workers) giveWay() {
	w.leave()
	w.enter()
}
