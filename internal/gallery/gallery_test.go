package gallery_test

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dabx/internal/driver"
	"dabx/internal/gallery"
	"dabx/internal/job"
	"dabx/internal/testkit/fixture"
	"dabx/internal/verdict"
)

// runs gives the steps of the shortest run of each reachable property or
// soundness check. All others are unreachable.
type runs map[string]int

var hiring = runs{"Terminates": 5, "ScoreRecorded": 4, "WinnerBySelection": 8, "EligiblePassedOver": 11, "WinnerAlsoRejected": 11}

func (r runs) with(name string, steps int) runs {
	more := maps.Clone(r)
	more[name] = steps
	return more
}

var expected = map[string]struct {
	runs runs
	// bug is the one result that is not as the model expects.
	bug string
}{
	"hiring":                 {hiring.with("deadlock", 3), "deadlock"},
	"hiring-sound":           {hiring.with("Terminates", 4), ""},
	"order-to-cash":          {runs{"ShippedOnHold": 4, "Settled": 5}, "ShippedOnHold"},
	"order-to-cash-fixed":    {runs{"Settled": 5}, ""},
	"loan-approval":          {runs{"TwoEyes": 6, "LargeLoanPaid": 4}, "TwoEyes"},
	"loan-approval-fixed":    {runs{"LargeLoanPaid": 4}, ""},
	"insurance-claims":       {runs{"LargeUnassessed": 6, "LargePaid": 5}, "LargeUnassessed"},
	"insurance-claims-fixed": {runs{"LargePaid": 5}, ""},
	"travel-booking":         {runs{"WrongCity": 9, "Booked": 5}, "WrongCity"},
	"travel-booking-fixed":   {runs{"Booked": 5}, ""},
	"seat-booking":           {runs{"SoldTwice": 6, "Sold": 3}, "SoldTwice"},
	"seat-booking-fixed":     {runs{"Sold": 3}, ""},
	"expense-reports":        {runs{"OverBudget": 7, "TwoLinesPaid": 8}, "OverBudget"},
	"subscription-billing":   {runs{"Settled": 5, "Recovered": 11, "LastChance": 8}, "Settled"},
}

// The large examples take verify too long for a test.
var large = []string{"expense-reports", "subscription-billing"}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func load(t *testing.T, name string) *driver.File {
	t.Helper()
	file, data, ok := gallery.Read(name)
	if !ok {
		t.Fatalf("there is no example %s", name)
	}
	model, err := driver.Load(file, data)
	must(t, err)
	if len(model.Notes) > 0 {
		t.Errorf("the example is not clean: %v", model.Notes)
	}
	return model
}

func compare(t *testing.T, name string, report *driver.Report, asked []string) {
	t.Helper()
	for _, property := range asked {
		if !slices.ContainsFunc(report.Results, func(r driver.Result) bool { return r.Property == property }) {
			t.Errorf("%s has no result", property)
		}
	}
	for _, r := range report.Results {
		got, want := r.Verdict.String(), verdict.Unreachable.String()
		if r.Story != nil {
			got = fmt.Sprint(r.Story.Size.Steps, " steps")
		}
		if steps, reachable := expected[name].runs[r.Property]; reachable {
			want = fmt.Sprint(steps, " steps")
		}
		if got != want || r.Failed() != (r.Property == expected[name].bug) {
			t.Errorf("%s %s: got %s (failed: %v), want %s", report.Engine, r.Property, got, r.Failed(), want)
		}
	}
}

func TestVerdicts(t *testing.T) {
	for name := range expected {
		t.Run(name, func(t *testing.T) {
			model := load(t, name)
			report, err := model.Explore(t.Context(), driver.Options{Soundness: true, Reduce: job.AllReductions})
			must(t, err)
			compare(t, name, report, append(model.Properties(), verdict.Deadlock, verdict.Livelock, verdict.DeadTask, verdict.DoubleToken))
			if slices.Contains(large, name) {
				return
			}
			report, err = model.Verify(t.Context(), driver.Options{Reduce: job.AllReductions})
			must(t, err)
			compare(t, name, report, model.Properties())
		})
	}
}

func TestCatalog(t *testing.T) {
	for _, name := range []string{"order-to-cash", "order-to-cash-fixed"} {
		dir := t.TempDir()
		_, tables := gallery.Catalog(name)
		for _, table := range tables {
			must(t, os.WriteFile(filepath.Join(dir, table.Name), table.Data, 0o600))
		}
		model := load(t, name)
		report, err := model.Explore(t.Context(), driver.Options{Coverage: driver.Coverage{CatalogDir: dir}, Reduce: job.AllReductions})
		must(t, err)
		compare(t, name, report, model.Properties())
		for _, r := range report.Results {
			if r.Failed() && r.Story.Steps[0].Inputs[0].Value.String() != "C-4" {
				t.Errorf("the order is from %v, but only C-4 has a good account and a payer on hold", r.Story.Steps[0].Inputs)
			}
		}
	}
	for _, name := range []string{"hiring", "missing"} {
		if folder, tables := gallery.Catalog(name); folder != "" || tables != nil {
			t.Errorf("%s has the catalog %q", name, folder)
		}
	}
}

func TestEachIsListed(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(fixture.Root(), "docs", "examples.md"))
	must(t, err)
	var files []string
	for _, name := range gallery.Names() {
		file, _, _ := gallery.Read(name)
		files = append(files, file)
		if _, tested := expected[name]; !tested || gallery.Summary(name) == "" || !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("%s lacks a test, a summary or its place in docs/examples.md", name)
		}
	}
	for _, pattern := range []string{"*.dab", "*.bpmn"} {
		models, err := fs.Glob(os.DirFS(filepath.Join(fixture.Root(), "examples")), pattern)
		must(t, err)
		for _, file := range models {
			if !slices.Contains(files, file) {
				t.Errorf("%s is not listed", file)
			}
		}
	}
	if _, _, ok := gallery.Read("missing"); ok {
		t.Error("an unknown name is read")
	}
}

func TestHiringIsTheConformanceModel(t *testing.T) {
	want, err := os.ReadFile(fixture.Conformance("hiring.dab"))
	must(t, err)
	if _, got, _ := gallery.Read("hiring"); string(got) != string(want) {
		t.Error("examples/hiring.dab differs from testdata/conformance/hiring.dab")
	}
}
