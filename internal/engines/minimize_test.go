package engines

import (
	"fmt"
	"strings"
	"testing"

	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
)

// longHiringRun has 65 applicants, and 200 steps.
func longHiringRun(t *testing.T, sys *ras.System) *trace.Story {
	t.Helper()
	steps, users := []string{`{"name": "JobPosted", "inputs": {"c": "sales"}}`}, []string(nil)
	for i := range 65 {
		users = append(users, fmt.Sprintf(`{"id": "u%[1]d", "name": "n%[1]d", "age": "a%[1]d"}`, i))
		steps = append(steps, fmt.Sprintf(`{"name": "AppReceived", "inputs": {"u": "u%d"}}`, i),
			`{"name": "CheckQual", "inputs": {"q": false}}`, fmt.Sprintf(`{"name": "EvalApp", "inputs": {"s": %d}}`, 30+i))
	}
	steps = append(steps, `{"name": "Stop"}`, `{"name": "MarkE"}`, `{"name": "SelWinner"}`, `{"name": "MakeOffer"}`)
	run, err := trace.Read(&source.File{Name: "long.json", Text: fmt.Sprintf(
		`{"format": 1, "property": "WinnerBySelection", "catalog": {"JobCategory": [{"id": "sales"}, {"id": "support"}], "User": [%s]}, "steps": [%s]}`,
		strings.Join(users, ","), strings.Join(steps, ","))})
	if err != nil {
		t.Fatal(err)
	}
	return replay(t, sys, run)
}

func replay(t *testing.T, sys *ras.System, run *trace.Trace) *trace.Story {
	t.Helper()
	story, err := trace.Replay(t.Context(), sys, run, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return story
}

func TestMinimizeShrinksALongRun(t *testing.T) {
	sys := load.File(t, fixture.Conformance("hiring.dab"))
	long := longHiringRun(t, sys)
	if long.Size.Steps != 200 {
		t.Fatalf("the long run has %d steps", long.Size.Steps)
	}
	result, err := Minimize(t.Context(), sys, long, job.Search{Bound: 65, Reduce: job.AllReductions})
	if err != nil {
		t.Fatal(err)
	}
	// The values are a user with a name and an age, a job category and a score.
	want := trace.Size{Steps: 8, RepositoryRows: 1, CatalogRows: 2, Values: 5}
	story := replay(t, sys, result.Trace)
	if story.Size != want || result.Minimal != trace.FewestValues {
		t.Errorf("got %+v, proved up to criterion %d", story.Size, result.Minimal)
	}
	if score, _ := story.Steps[3].Inputs.Get("s"); score.String() != "81" {
		t.Errorf("the score is %v, not the boundary value", score)
	}
}

func TestMinimizeWithoutItsSearchClaimsNothing(t *testing.T) {
	sys := load.File(t, fixture.Conformance("hiring.dab"))
	result, err := Minimize(t.Context(), sys, longHiringRun(t, sys), job.Search{Bound: 65, Reduce: job.AllReductions, MaxStates: 2})
	if err != nil {
		t.Fatal(err)
	}
	if steps := replay(t, sys, result.Trace).Size.Steps; steps != 8 || result.Minimal != trace.NotMinimal {
		t.Errorf("got %d steps, proved up to criterion %d", steps, result.Minimal)
	}
}
