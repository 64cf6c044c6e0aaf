package symbolic

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"dabx/dab"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/testkit/oracle"
	"dabx/internal/testkit/randmodel"
	"dabx/internal/verdict"
)

var (
	seeds         = flag.Uint64("seeds", 25, "how many random models of each kind to verify")
	firstSeed     = flag.Uint64("first-seed", 0, "the seed of the first")
	randomTimeout = flag.Duration("random.timeout", time.Minute, "give up on a random model after this long")
)

// A run that brute force finds is a run without a bound, and with any number of cases,
// too. The other way round, each run of verify's has been replayed.
func TestRandomModels(t *testing.T) {
	undecided, total := 0, 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		for kind, text := range []string{randmodel.Model(seed), randmodel.Mixed(seed)} {
			t.Run(fmt.Sprint(seed, "/", kind), func(t *testing.T) {
				sys, bound := load.System(t, text), int(seed%4)
				known := oracle.Search(t.Context(), sys.Model, oracle.Limits{Bound: bound, CatalogBound: 2, Guesses: 5000})
				results := slices.Concat(verifyBriefly(t, sys, bound, seed%8 < 4), verifyBriefly(t, sys, unbounded, seed%8 >= 4))
				if sys.Model.Cases > 1 {
					results = append(results, verifyBriefly(t, withCases(t, sys, dab.AnyCases), bound, true)...)
				}
				for _, r := range results {
					steps, found := known.Steps[r.Property]
					switch total++; {
					case r.Verdict == verdict.Unknown:
						undecided++
						t.Logf("%s: %s", r.Property, r.Reason)
					case found && (r.Trace == nil || r.Minimal >= trace.FewestSteps && len(r.Trace.Steps) > steps):
						t.Errorf("%s: %s, but brute force has a run of %d steps", r.Property, summary(r), steps)
					}
				}
				if *allCertificates {
					checkCertificates(t, "z3", results)
				}
			})
		}
	}
	if undecided*50 > total {
		t.Errorf("%d of %d results are unknown", undecided, total)
	}
}

func verifyBriefly(t *testing.T, sys *ras.System, bound int, guessFirst bool) []verdict.Result {
	goals := slices.DeleteFunc(slices.Clone(sys.Goals), func(g *ras.Goal) bool { return g.Unfit != nil })
	ctx, cancel := context.WithTimeout(t.Context(), *randomTimeout)
	defer cancel()
	report, err := verifySystem(ctx, sys, job.Proof{Goals: goals, Bound: bound, MaxCubes: 250, Certificates: *allCertificates, GuessFirst: guessFirst})
	if err != nil {
		t.Fatal(err)
	}
	return report.Results
}

func withCases(t *testing.T, sys *ras.System, cases int) *ras.System {
	t.Helper()
	model := *sys.Model
	model.Cases = cases
	sys, err := ras.Lower(&model)
	if err != nil {
		t.Fatal(err)
	}
	return sys
}
