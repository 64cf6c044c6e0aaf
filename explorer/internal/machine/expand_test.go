package machine_test

import (
	"path/filepath"
	"testing"

	"dabx/explorer"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
)

// BenchmarkSearches runs searches of each kind, for a profile.
func BenchmarkSearches(b *testing.B) {
	all := explorer.Reductions{Symmetry: true, Data: true, Control: true}
	searches := map[string]explorer.Options{
		filepath.Join(fixture.Root(), "bench/peers/dials.mcmt"):     {Bound: 1},
		filepath.Join(fixture.Root(), "bench/peers/transfers.mcmt"): {Bound: 7, Reduce: explorer.Reductions{Symmetry: true}},
	}
	large, _ := filepath.Glob(fixture.Conformance("large/*.dab"))
	for _, path := range large {
		searches[path] = explorer.Options{Bound: 3, Reduce: all, MaxStates: 150_000}
	}
	for path, opts := range searches {
		b.Run(filepath.Base(path), func(b *testing.B) {
			sys := load.File(b, path)
			opts.Goals, opts.Workers = sys.Goals, 1
			for b.Loop() {
				if _, err := explorer.Explore(b.Context(), sys, opts); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
