package symbolic

import (
	"context"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"dabx/internal/fault"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/verdict"
	"dabx/symbolic/internal/image"
)

// defaultMaxCubes is the limit that a MaxCubes of zero stands for.
const defaultMaxCubes = 200_000

// verifySystem decides some goals, and gives their results in order. If ctx ends
// first, the goals that are left are unknown. An error is a fault of dabx, such
// as a run that does not replay.
func verifySystem(ctx context.Context, sys *ras.System, opts job.Proof) (*verdict.Report, error) {
	opts = withDefaults(opts, sys)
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

func withDefaults(o job.Proof, sys *ras.System) job.Proof {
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
