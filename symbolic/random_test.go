package symbolic

import (
	"flag"
	"fmt"
	"testing"

	"dabx/internal/testkit/fixture/load"
	"dabx/internal/testkit/oracle"
	"dabx/internal/testkit/randmodel"
	"dabx/internal/verdict"
)

var seeds = flag.Uint64("seeds", 60, "how many random models to verify")

// A run that brute force finds is a run without a bound too. The other way round,
// each run of verify's has been replayed.
func TestRandomModels(t *testing.T) {
	undecided, total := 0, 0
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			sys, bound := load.System(t, randmodel.Model(seed)), int(seed%4)
			known := oracle.Search(t.Context(), sys.Model, oracle.Limits{Bound: bound, CatalogBound: 2, Guesses: 5000})
			for _, bound := range []int{bound, unbounded} {
				results := verify(t, sys, Options{Bound: bound, MaxCubes: 10_000, Certificates: *allCertificates})
				for _, r := range results {
					steps, found := known.Steps[r.Property]
					switch total++; {
					case r.Verdict == verdict.Unknown:
						undecided++
						t.Logf("%s at bound %d: %s", r.Property, bound, r.Reason)
					case found && (r.Trace == nil || r.Minimal >= verdict.FewestSteps && len(r.Trace.Steps) > steps):
						t.Errorf("%s at bound %d: %s, but brute force has a run of %d steps", r.Property, bound, summary(r), steps)
					}
				}
				if *allCertificates {
					checkCertificates(t, "z3", results)
				}
			}
		})
	}
	if undecided*100 > total {
		t.Errorf("%d of %d results are unknown", undecided, total)
	}
}
