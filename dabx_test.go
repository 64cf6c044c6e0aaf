package dabx_test

import (
	"context"
	"errors"
	"io/fs"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"dabx"
	"dabx/internal/testkit/fixture"
)

const shop = `
	type Tier = { Basic, Gold }
	catalog Customer(id, tier: Tier)
	repository Order(customer: Customer)
	var buyer: Customer
	process Shop {
	  task Place { pick c: Customer  insert Order(c)  set buyer = c }
	  task Refund { where buyer = undef }
	  throw Unheard
	}
	never BasicOrder: Order(c) and c.tier = Basic`

func parse(t *testing.T, text string) *dabx.Model {
	t.Helper()
	model, err := dabx.Parse("shop.dab", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestResults(t *testing.T) {
	report, err := parse(t, shop).Explore(t.Context(), dabx.Options{CatalogBound: 1, Properties: []string{"BasicOrder", "dead-task"}})
	if err != nil {
		t.Fatal(err)
	}
	want := []dabx.Result{{
		Property: "BasicOrder", Process: "Shop", Verdict: dabx.Reachable, Coverage: dabx.Coverage{Bound: 3, CatalogBound: 1},
		Trace: &dabx.Trace{
			Catalog: map[string][]dabx.Values{"Customer": {{"id": "Customer1", "tier": "Basic"}}},
			Steps:   []dabx.Step{{Name: "Place", Inputs: dabx.Values{"c": "Customer1"}, Vars: dabx.Values{"buyer": "Customer1"}}},
		},
	}, {
		Property: "dead-task", Process: "Shop", Verdict: dabx.Reachable, Coverage: dabx.Coverage{Bound: 3, EveryBound: true, CatalogBound: 1},
		DeadTasks: []string{"Refund"},
	}}
	if !reflect.DeepEqual(report.Results, want) {
		t.Errorf("got\n%+v\nwant\n%+v", report.Results, want)
	}
	if len(report.Warnings) != 1 || !strings.Contains(report.Warnings[0], "Unheard") {
		t.Errorf("the warnings are %q", report.Warnings)
	}
}

func TestGoroutinesShareAModel(t *testing.T) {
	model := parse(t, shop)
	var group sync.WaitGroup
	for _, search := range []func(context.Context, dabx.Options) (*dabx.Report, error){model.Explore, model.Verify, model.Explore, model.Verify} {
		group.Go(func() {
			if report, err := search(t.Context(), dabx.Options{}); err != nil || report.Results[0].Verdict != dabx.Reachable {
				t.Errorf("got %+v, %v", report, err)
			}
		})
	}
	group.Wait()
}

func TestEndedContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	model := parse(t, shop)
	for _, search := range []func(context.Context, dabx.Options) (*dabx.Report, error){model.Explore, model.Verify} {
		report, err := search(ctx, dabx.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if r := report.Results[0]; r.Verdict != dabx.Unknown || r.OK || r.Reason == "" || r.Coverage.EveryBound {
			t.Errorf("got %+v", r)
		}
	}
}

func TestErrors(t *testing.T) {
	if _, err := dabx.Load("missing.dab"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	if _, err := dabx.Parse("bad.dab", []byte("process P {")); err == nil || !strings.HasPrefix(err.Error(), "bad.dab:1:") {
		t.Errorf("a bad model gives %v", err)
	}
	model := parse(t, shop)
	for _, opts := range []dabx.Options{
		{Bound: -1}, {CatalogBound: -1}, {Workers: -1}, {CatalogBound: 1, CatalogDir: "."}, {CatalogDir: "missing"}, {Properties: []string{"Nothing"}},
	} {
		if _, err := model.Explore(t.Context(), opts); err == nil {
			t.Errorf("Explore takes %+v", opts)
		}
	}
	for _, opts := range []dabx.Options{{Soundness: true}, {CatalogBound: 1}, {CatalogDir: "."}, {Properties: []string{"deadlock"}}} {
		if _, err := model.Verify(t.Context(), opts); err == nil {
			t.Errorf("Verify takes %+v", opts)
		}
	}
}

// A program of the first release may leave out the names of fields, so the released
// types have just these. A conversion compiles only while they do.
var (
	_ = dabx.Options(struct {
		Bound        int
		Properties   []string
		Workers      int
		Soundness    bool
		CatalogBound int
		CatalogDir   string
	}{})
	_ = dabx.Report(struct {
		Results  []dabx.Result
		Warnings []string
	}{})
	_ = dabx.Result(struct {
		Property, Process string
		Verdict           dabx.Verdict
		OK                bool
		Reason            string
		Coverage          dabx.Coverage
		Trace             *dabx.Trace
		DeadTasks         []string
	}{})
	_ = dabx.Coverage(struct {
		Bound        int
		EveryBound   bool
		CatalogBound int
		CatalogDir   string
	}{})
	_ = dabx.Trace(struct {
		Catalog map[string][]dabx.Values
		Steps   []dabx.Step
	}{})
	_ = dabx.Step(struct {
		Name         string
		Inputs, Vars dabx.Values
	}{})
)

func decide(t *testing.T, loader dabx.Loader, file string, q dabx.Query) []dabx.Answer {
	t.Helper()
	model, err := loader.Load(fixture.Conformance(file))
	if err != nil {
		t.Fatal(err)
	}
	outcome, err := model.Decide(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	return outcome.Answers
}

func only(names ...string) dabx.Query { return dabx.Query{Options: dabx.Options{Properties: names}} }

func TestCases(t *testing.T) {
	const file = "cases/check-then-act.dab"
	if a := decide(t, dabx.Loader{Cases: 1}, file, only("OnlyMine"))[0]; !a.OK || a.Cases != 1 || a.Kind != "always" {
		t.Errorf("with one case: %+v", a)
	}
	var early []dabx.Answer
	q := only("OnlyMine")
	q.Decided = func(a dabx.Answer) { early = append(early, a) }
	answers := decide(t, dabx.Loader{}, file, q)
	if a := answers[0]; a.OK || a.Cases != 2 || !slices.Contains(a.Run.Cases, 2) || *a.Run.Obligation != 3 || !reflect.DeepEqual(early, answers) {
		t.Errorf("with the model's two cases: %+v, and before that %+v", a, early)
	}
	q = only("Mine")
	q.Verify = true
	if a := decide(t, dabx.Loader{Cases: dabx.AnyCases}, file, q)[0]; !a.OK || a.Cases != dabx.AnyCases {
		t.Errorf("with any number: %+v", a)
	}
	model, err := dabx.Loader{Cases: dabx.AnyCases}.Parse("shop.dab", []byte(shop))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := model.Explore(t.Context(), dabx.Options{}); err == nil {
		t.Error("Explore takes any number of cases")
	}
}

func TestFindings(t *testing.T) {
	const file = "diagrams/string-unlisted-value.bpmn"
	q := only("no-flow")
	a := decide(t, dabx.Loader{}, file, q)[0]
	if f := a.Findings[0]; !a.OK || a.Severity != dabx.Warning || f.ID != "Choice" || f.Line != 11 || f.Needs == "" || len(f.Run.Steps) != 1 {
		t.Errorf("got %+v", a)
	}
	if q.FailOn = dabx.Warning; decide(t, dabx.Loader{}, file, q)[0].OK {
		t.Error("a warning passes where warnings fail")
	}
	if answers := decide(t, dabx.Loader{Drawn: true}, file, dabx.Query{}); len(answers) != 4 {
		t.Errorf("as drawn: %+v", answers)
	}
	const folder = "diagrams/project-called-process-always-fails"
	alone := decide(t, dabx.Loader{}, folder+"/order.bpmn", only("dead-task"))[0]
	together := decide(t, dabx.Loader{Project: fixture.Conformance(folder)}, folder+"/order.bpmn", only("dead-task"))[0]
	if !alone.OK || together.OK {
		t.Errorf("alone: %+v\nin its project: %+v", alone, together)
	}
}

func TestNewOptionsAreVetted(t *testing.T) {
	for _, loader := range []dabx.Loader{{Cases: -2}, {Project: "missing"}} {
		if _, err := loader.Parse("shop.dab", []byte(shop)); err == nil {
			t.Errorf("%+v is taken", loader)
		}
	}
	if _, err := parse(t, shop).Decide(t.Context(), dabx.Query{FailOn: "grave"}); err == nil {
		t.Error("an unknown severity is taken")
	}
}
