package crosscheck

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dabx/cmd/dabx/internal/mcmtrun"
	"dabx/internal/driver"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/verdict"
)

func run(steps int, minimal trace.Minimality) (a answer) {
	a.Verdict, a.Minimal, a.Story = verdict.Reachable, minimal, &trace.Story{Size: trace.Size{Steps: steps}}
	return a
}

func TestJudge(t *testing.T) {
	var none, unknown answer
	none.Verdict, none.BoundReached = verdict.Unreachable, true
	safe, unsafe := &mcmtrun.Result{Answer: mcmtrun.Safe}, &mcmtrun.Result{Answer: mcmtrun.Unsafe}
	approximate := &mcmtrun.Result{Answer: mcmtrun.Unsafe, Approximate: true}
	shortest, longer := run(2, trace.FewestSteps), run(3, trace.NotMinimal)
	for name, c := range map[string]struct {
		explore, verify answer
		mcmt            *mcmtrun.Result
		tables          int
		want            Outcome
	}{
		"no run":                           {none, none, safe, 1, Agree},
		"a longer run":                     {shortest, longer, unsafe, 1, Agree},
		"a run shorter than the shortest":  {run(3, trace.FewestValues), shortest, nil, 1, Disagree},
		"only explore finds a run":         {shortest, none, nil, 1, Disagree},
		"only verify finds a run":          {none, longer, nil, 1, Disagree},
		"unknown":                          {none, unknown, nil, 1, Undecided},
		"a fault":                          {answer{failed: true}, none, nil, 1, Disagree},
		"MCMT does not know":               {none, none, &mcmtrun.Result{}, 1, Agree},
		"safe beside a run":                {unknown, longer, safe, 1, Disagree},
		"unsafe beside a bounded verdict":  {none, none, unsafe, 1, Agree},
		"unsafe where no bound applies":    {none, none, unsafe, 0, Disagree},
		"unsafe by an approximation there": {none, none, approximate, 0, Agree},
	} {
		process := &driver.Process{System: &ras.System{Tables: make([]*ras.Table, c.tables)}}
		r := row{process: process, explore: c.explore, verify: c.verify, mcmt: c.mcmt}
		if r.judge(2); r.outcome != c.want {
			t.Errorf("%s: %v, want %v: %q", name, r.outcome, c.want, r.notes)
		}
	}
}

func TestAFaultIsSaved(t *testing.T) {
	const model = "process P { task A }  reachable Done: P is completed  never Failed: P is failed"
	f, err := driver.Load("p.dab", []byte(model))
	if err != nil {
		t.Fatal(err)
	}
	c, err := Compare(t.Context(), f, Options{Options: driver.Options{
		Coverage: driver.Coverage{Bound: new(2)}, Properties: []string{"Done"}, Reduce: job.Reductions{Data: true},
	}})
	if err != nil || c.Disagrees() {
		t.Fatalf("got %+v, %v", c, err)
	}
	broken := func(context.Context, driver.Options) (*driver.Report, error) { return nil, errors.New("planted") }
	c.rows[0].verify = answer{}
	if _, err := c.ask(t.Context(), broken, func(r *row) *answer { return &r.verify }); err != nil {
		t.Fatal(err)
	}
	if c.rows[0].judge(2); !c.Disagrees() {
		t.Fatal("the fault went unnoticed")
	}
	if err := c.Save(t.TempDir(), "v1"); err != nil {
		t.Fatal(err)
	}
	want := map[string][]string{
		"model.dab": {model}, "Done.explore.json": {`"name": "A"`},
		"README.txt": {"dabx crosscheck model.dab --bound 2 --property Done --reduce data\n", "verify failed: planted"},
	}
	for name, parts := range want {
		text, err := os.ReadFile(filepath.Join(c.saved, name))
		if err != nil || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(string(text), part) }) {
			t.Errorf("%s: %v\n%s", name, err, text)
		}
	}
}
