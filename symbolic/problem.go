package symbolic

import (
	"context"
	"slices"
	"sync"

	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/symbolic/internal/image"
	"dabx/symbolic/internal/invariant"
	"dabx/symbolic/internal/sample"
)

// A sample's tables have so many rows, where nothing else says, and it has up to so many
// of any number of cases.
const sampleRows, sampleCases = 3, 4

// verifier is what the decisions of one call share.
type verifier struct {
	given    *ras.System
	opts     job.Proof
	workers  workers
	problems memo[*ras.System, *problem]
	// lowered holds the model's system for other numbers of cases, or nil if too large.
	lowered memo[int, *ras.System]
	// overflows has one entry: whether a step out of range was met.
	overflows memo[struct{}, bool]
}

func newVerifier(sys *ras.System, opts job.Proof) *verifier {
	return &verifier{given: sys, opts: opts, workers: make(workers, opts.Workers)}
}

// A memo works out the value for each key once, whichever goroutine asks first.
type memo[K comparable, V any] struct {
	mutex  sync.Mutex
	values map[K]func() V
}

func (m *memo[K, V]) get(key K, compute func() V) V {
	m.mutex.Lock()
	if m.values == nil {
		m.values = map[K]func() V{}
	}
	if m.values[key] == nil {
		m.values[key] = sync.OnceValue(compute)
	}
	value := m.values[key]
	m.mutex.Unlock()
	return value()
}

// problem is what the searches for the goals of one system share.
type problem struct {
	sys         *ras.System
	start       *image.Step
	transitions []*ras.Transition // those that can influence the goals
	steps       []*image.Step
	folds       bool // one of them reads a Fold
	invariant   *invariant.Pairs
	control     control
	samples     memo[sampleSize, *sample.Sample]
}

// sampleSize says that a sample's tables have so many rows, or up to so many.
type sampleSize struct {
	rows  int
	exact bool
}

// newProblem prepares the searches for some goals. It returns nil if ctx ends first.
func newProblem(ctx context.Context, sys *ras.System, goals []*ras.Goal) *problem {
	cone := invariant.NewCone(sys, goals)
	pairs, err := invariant.Infer(ctx, sys, cone)
	if err != nil {
		return nil
	}
	return withInvariant(sys, cone, pairs)
}

func withInvariant(sys *ras.System, cone *invariant.Cone, pairs *invariant.Pairs) *problem {
	p := &problem{sys: sys, start: image.OfStart(sys), transitions: cone.Transitions, invariant: pairs, control: newControl(cone.Transitions)}
	for _, t := range cone.Transitions {
		p.steps = append(p.steps, image.OfTransition(t))
		p.folds = p.folds || p.steps[len(p.steps)-1].Folds()
	}
	return p
}

// problemOf returns the problem for one of a system's goals. Those that are asked for
// and need no monitor share one.
func (v *verifier) problemOf(ctx context.Context, sys *ras.System, g *ras.Goal) *problem {
	if !slices.Contains(sys.Goals, g) {
		return newProblem(ctx, sys, []*ras.Goal{g})
	}
	return v.problems.get(sys, func() *problem {
		return newProblem(ctx, sys, slices.DeleteFunc(slices.Clone(sys.Goals), func(g *ras.Goal) bool {
			return sys.Of(g) != sys || !slices.ContainsFunc(v.opts.Goals, func(asked *ras.Goal) bool { return asked.Name == g.Name })
		}))
	})
}

// sample returns a new sample of states that a search at some precision must not rule out.
func (p *problem) sample(ctx context.Context, at precision) *sample.Sample {
	size := sampleSize{sampleRows, at.exact}
	if rows := at.bound.Rows; at.exact || rows != image.Unbounded && rows < size.rows {
		size.rows = rows
	}
	return p.samples.get(size, func() *sample.Sample {
		return sample.New(ctx, p.sys, p.transitions, func(t *ras.Table, random int) int {
			switch {
			case t == at.bound.Free:
				return max(1, 1+random%sampleCases-len(p.sys.Cases.Vars)/2)
			case t.Used == nil && !size.exact && size.rows > 0:
				return 1 + random%size.rows
			default:
				return size.rows
			}
		})
	}).Clone()
}
