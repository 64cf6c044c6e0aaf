package explorer

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

func hiring(t testing.TB) *ras.System {
	return load.File(t, fixture.Conformance("hiring.dab"))
}

// explore searches for all of a system's goals.
func explore(t testing.TB, sys *ras.System, opts job.Search) *verdict.Report {
	t.Helper()
	opts.Goals = sys.Goals
	report, err := searchSystem(t.Context(), sys, opts)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// outcomes gives each result as its verdict and number of steps.
func outcomes(report *verdict.Report) map[string]string {
	byName := map[string]string{}
	for _, r := range report.Results {
		steps := "-"
		if r.Trace != nil {
			steps = strconv.Itoa(len(r.Trace.Steps))
		}
		byName[r.Property] = r.Verdict.String() + " " + steps
	}
	return byName
}

func everyReduction() []job.Reductions {
	var all []job.Reductions
	for bits := range 16 {
		all = append(all, job.Reductions{Symmetry: bits&1 != 0, Data: bits&2 != 0, Control: bits&4 != 0, Abstraction: bits&8 != 0})
	}
	return all
}

func atoi(t testing.TB, s string) int {
	t.Helper()
	n, err := strconv.Atoi(s)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestConformanceUnderEveryReduction(t *testing.T) {
	for _, dir := range []string{"", "soundness/"} {
		cases := map[[3]string][]map[string]string{}
		for _, row := range fixture.Table(t, fixture.Conformance(dir+"expected.tsv")) {
			key := [3]string{dir + row["file"], row["bound"], row["catalog_bound"]}
			cases[key] = append(cases[key], row)
		}
		for key, rows := range cases {
			t.Run(fmt.Sprint(key), func(t *testing.T) {
				sys := load.File(t, fixture.Conformance(key[0]))
				opts := job.Search{Bound: atoi(t, key[1]), Soundness: dir != ""}
				if key[2] != "any" {
					opts.CatalogBound = new(atoi(t, key[2]))
				}
				mayDiverge := strings.HasPrefix(key[0], "cyclic") && key[2] == "any"
				for _, opts.Reduce = range everyReduction() {
					got := outcomes(explore(t, sys, opts))
					for _, row := range rows {
						want := row["verdict"] + " " + row["steps"]
						if have := got[row["property"]]; have != want && (!mayDiverge || want != "unreachable -" || have != "unknown -") {
							t.Errorf("%s with %+v: got %s, want %s", row["property"], opts.Reduce, have, want)
						}
					}
				}
			})
		}
	}
}
