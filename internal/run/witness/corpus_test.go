package witness

import (
	"context"
	"errors"
	"flag"
	"strconv"
	"testing"

	"dabx/internal/ras"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
)

var corpusSteps = flag.Int("corpus-steps", 5, "the longest runs to find in the MCMT corpus")

// allPaths returns every sequence of so many transitions.
func allPaths(sys *ras.System, steps int) Paths {
	paths := make(Paths, steps+1)
	for i := range steps {
		for _, t := range sys.Transitions {
			paths[i].Edges = append(paths[i].Edges, Edge{[]*ras.Transition{t}, i + 1})
		}
	}
	paths[steps].Goal = sys.Goals[0]
	return paths
}

// The table has the fewest transitions that z3 found by unrolling.
func TestCorpus(t *testing.T) {
	for _, row := range fixture.Table(t, fixture.Corpus(t, "mcmt/expected.tsv")) {
		steps, err := strconv.Atoi(row["steps"])
		if err != nil || steps > *corpusSteps {
			continue
		}
		t.Run(row["file"], func(t *testing.T) {
			sys := load.File(t, fixture.Corpus(t, "mcmt/"+row["file"]))
			_, minimality, err := Find(context.Background(), sys, allPaths(sys, steps), anyCatalog)
			if errors.Is(err, ErrInfeasible) {
				// A universal guard may hold only of a single cell.
				_, minimality, err = Find(context.Background(), sys, allPaths(sys, steps), Limits{Bound: 1, CatalogBound: -1})
			}
			if err != nil {
				t.Error(err)
			}
			t.Log("minimality", minimality)
			if steps == 0 {
				return
			}
			if _, _, err := Find(context.Background(), sys, allPaths(sys, steps-1), anyCatalog); !errors.Is(err, ErrInfeasible) {
				t.Errorf("with a step less, the error is %v", err)
			}
		})
	}
}
