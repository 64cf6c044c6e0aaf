package oracle_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dablang"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/oracle"
	"dabx/internal/verdict"
)

var guesses = flag.Int("guesses", 600_000, "the work allowed for each search")

func load(t *testing.T, path string) *dab.Model {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	model, diagnostics := dablang.Parse(&source.File{Name: path, Text: string(data)})
	if err := diagnostics.Err(); err != nil {
		t.Fatal(err)
	}
	return model
}

// answer returns a verdict and a step count as the tables write them.
func answer(r *oracle.Result, property string) (string, string) {
	steps, reachable := r.Steps[property]
	switch {
	case !r.Complete, property == verdict.Livelock && !r.LivelockComplete:
		return "unknown", "-"
	case property == verdict.DeadTask && len(r.Dead) > 0:
		return "reachable", "-"
	case reachable:
		return "reachable", strconv.Itoa(steps)
	default:
		return "unreachable", "-"
	}
}

func TestConformance(t *testing.T) {
	for _, table := range []string{"expected.tsv", "soundness/expected.tsv", "numbers/expected.tsv", "data/expected.tsv", "order/expected.tsv", "cases/expected.tsv"} {
		path := fixture.Conformance(table)
		results := map[string]*oracle.Result{}
		rows, undecided := fixture.Table(t, path), 0
		for _, row := range rows {
			model := load(t, filepath.Join(filepath.Dir(path), row["file"]))
			lim := oracle.Limits{Guesses: *guesses}
			lim.Bound, _ = strconv.Atoi(row["bound"])
			// Brute force needs a bound. No run in the tables needs more than three
			// rows in one relation, or two in each of several.
			if lim.CatalogBound, _ = strconv.Atoi(row["catalog_bound"]); row["catalog_bound"] == "any" {
				lim.CatalogBound = max(2, 4-len(model.Catalog))
			}
			search := fmt.Sprint(row["file"], lim)
			if results[search] == nil {
				results[search] = oracle.Search(t.Context(), model, lim)
			}
			got, steps := answer(results[search], row["property"])
			if _, found := results[search].Steps[row["property"]]; got == "unknown" && (!found || row["verdict"] == "reachable") {
				undecided++
			} else if got != row["verdict"] || steps != row["steps"] {
				t.Errorf("%v: got %s in %s steps", row, got, steps)
			}
		}
		t.Logf("%s: %d of %d rows undecided", table, undecided, len(rows))
		if undecided > len(rows)/5 {
			t.Errorf("%s: too many rows are undecided", table)
		}
	}
}

func TestDiagrams(t *testing.T) {
	path := fixture.Corpus(t, "bpmn/expected.tsv")
	decided := 0
	rows := fixture.Table(t, path)
	for _, row := range rows {
		if row["deadlock"] == "refused" || strings.HasPrefix(row["note"], "bad XML") {
			continue
		}
		data, err := os.ReadFile(filepath.Join(filepath.Dir(path), row["file"]))
		if err != nil {
			t.Fatal(err)
		}
		processes, diagnostics := bpmn.Read(row["file"], data)
		if err := diagnostics.Err(); err != nil {
			t.Fatal(err)
		}
		var results []*oracle.Result
		for _, p := range processes {
			results = append(results, oracle.Search(t.Context(), p.Model, oracle.Limits{Bound: 1, CatalogBound: 1, Guesses: *guesses / 10}))
		}
		for _, check := range []string{verdict.Deadlock, verdict.Livelock, verdict.DeadTask, verdict.DoubleToken} {
			got := "unreachable"
			for _, r := range results {
				if one, _ := answer(r, check); one != "unreachable" && got != "reachable" {
					got = one
				}
			}
			if got == "unknown" || row[check] == "unknown" {
				continue
			}
			if decided++; got != row[check] {
				t.Errorf("%s: %s is %s, want %s", row["file"], check, got, row[check])
			}
		}
	}
	t.Logf("%d of %d checks decided", decided, 4*len(rows))
	if decided < 3*len(rows) {
		t.Error("too few checks are decided")
	}
}

func TestSmallest(t *testing.T) {
	for _, c := range []struct {
		file, property string
		want           trace.Size
	}{
		{"triangle.dab", "Path", trace.Size{Steps: 2, RepositoryRows: 2, Values: 3}},
		{"triangle.dab", "Triangle", trace.Size{Steps: 3, RepositoryRows: 3, Values: 3}},
		{"pigeonhole.dab", "TwoHigh", trace.Size{Steps: 2, Values: 2}},
		{"cyclic-catalog.dab", "Circle", trace.Size{Steps: 3, CatalogRows: 2, Values: 2}},
	} {
		model := load(t, fixture.Conformance(c.file))
		sizes, complete := oracle.Smallest(t.Context(), model, oracle.Limits{Bound: 3, CatalogBound: 2, Guesses: *guesses}, 4)
		if !complete || sizes[c.property] != c.want {
			t.Errorf("%s: got %+v (complete: %t), want %+v", c.property, sizes[c.property], complete, c.want)
		}
	}
}

func TestSampledNumbersShowNoLivelock(t *testing.T) {
	model, _ := dablang.Parse(&source.File{Text: "type Qty = 0..100000\nprocess P { task T { pick q: Qty  where q + q < 0 } }"})
	found := oracle.Search(t.Context(), model, oracle.Limits{Guesses: 1000})
	if _, claimed := found.Steps[verdict.Livelock]; claimed || found.Complete {
		t.Errorf("got %+v", found)
	}
}
