package machine_test

import (
	"path/filepath"
	"testing"

	"dabx/internal/engines"
	"dabx/internal/job"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
)

// BenchmarkSearches runs searches of each kind, for a profile.
func BenchmarkSearches(b *testing.B) {
	all := job.Reductions{Symmetry: true, Data: true, Control: true}
	searches := map[string]job.Search{
		filepath.Join(fixture.Root(), "bench/peers/dials.mcmt"):     {Bound: 1},
		filepath.Join(fixture.Root(), "bench/peers/transfers.mcmt"): {Bound: 7, Reduce: job.Reductions{Symmetry: true}},
	}
	large, _ := filepath.Glob(fixture.Conformance("large/*.dab"))
	for _, path := range large {
		searches[path] = job.Search{Bound: 3, Reduce: all, MaxStates: 150_000}
	}
	for path, opts := range searches {
		b.Run(filepath.Base(path), func(b *testing.B) {
			sys := load.File(b, path)
			opts.Goals, opts.Workers = sys.Goals, 1
			for b.Loop() {
				if _, err := engines.Explore(b.Context(), sys, opts); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
