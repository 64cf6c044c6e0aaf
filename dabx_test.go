package dabx_test

import (
	"context"
	"errors"
	"io/fs"
	"reflect"
	"strings"
	"sync"
	"testing"

	"dabx"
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
