package explorer

import (
	"context"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"dabx/internal/job"
	"dabx/internal/run/trace"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

func peer(t testing.TB, name string) string {
	return load.Text(t, filepath.Join(fixture.Root(), "bench", "peers", name))
}

// digest is all that a report tells a user.
func digest(t testing.TB, report *verdict.Report) string {
	t.Helper()
	var b strings.Builder
	report.Stats.Spilled = false
	fmt.Fprintln(&b, report.Stats)
	for _, r := range report.Results {
		fmt.Fprintln(&b, r.Property, r.Verdict, r.Minimal, r.BoundReached, r.Reason, len(r.DeadTasks))
		if r.Trace != nil {
			if err := trace.Write(&b, r.Trace); err != nil {
				t.Fatal(err)
			}
		}
	}
	return b.String()
}

func expect(t *testing.T, report *verdict.Report, want map[string]string) {
	t.Helper()
	if got := outcomes(report); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWorkersChangeNothing(t *testing.T) {
	triangle := load.File(t, fixture.Conformance("triangle.dab"))
	for name, search := range map[string]func(workers int) *verdict.Report{
		"hiring": func(n int) *verdict.Report {
			return explore(t, hiring(t), job.Search{Bound: 3, Soundness: true, Reduce: job.AllReductions, Workers: n})
		},
		"hiring unreduced": func(n int) *verdict.Report { return explore(t, hiring(t), job.Search{Bound: 2, Workers: n}) },
		"triangle":         func(n int) *verdict.Report { return explore(t, triangle, job.Search{Bound: 4, Workers: n}) },
		"catalogs": func(n int) *verdict.Report {
			return explore(t, hiring(t), job.Search{Bound: 2, CatalogBound: new(3), Soundness: true, Reduce: job.AllReductions, Workers: n})
		},
	} {
		want := digest(t, search(1))
		for _, workers := range []int{2, 8} {
			if got := digest(t, search(workers)); got != want {
				t.Errorf("%s with %d workers:\n%s\nwith one:\n%s", name, workers, got, want)
			}
		}
	}
}

// The states of transfers are the directed multigraphs with at most so many arcs.
func TestSymmetryLeavesOneStateForEachClass(t *testing.T) {
	sys := load.System(t, peer(t, "transfers.mcmt"))
	for bound, want := range []int64{1, 3, 14, 66, 362, 2086, 13146} {
		if got := explore(t, sys, job.Search{Bound: bound, Reduce: job.Reductions{Symmetry: true}}).Stats.States; got != want {
			t.Errorf("bound %d: %d states, want %d", bound, got, want)
		}
	}
}

func TestCountsEveryStateOfAnUnreducedSystem(t *testing.T) {
	sys := load.System(t, strings.ReplaceAll(peer(t, "dials.mcmt"), " 9)", " 3)"))
	if stats := explore(t, sys, job.Search{}).Stats; stats.States != 1<<14 || stats.Transitions != 7<<14 || stats.Depth != 21 {
		t.Errorf("seven dials of four positions: %+v", stats)
	}
}

func TestSizeOfARangeDoesNotMatter(t *testing.T) {
	text := load.Text(t, fixture.Conformance("hiring.dab"))
	wide := strings.NewReplacer("1..100", "1..1000000", "s > 100", "s > 1000000").Replace(text)
	opts := job.Search{Bound: 10, Reduce: job.AllReductions}
	if small, large := explore(t, load.System(t, text), opts), explore(t, load.System(t, wide), opts); small.Stats != large.Stats {
		t.Errorf("100 scores: %+v, a million: %+v", small.Stats, large.Stats)
	}
}

func TestStoppedSearchSaysUnknown(t *testing.T) {
	report := explore(t, hiring(t), job.Search{Bound: 3, Reduce: job.AllReductions, MaxStates: 30})
	if got := outcomes(report); got["ScoreRecorded"] != "reachable 4" || report.Stats.States > 30 {
		t.Errorf("got %v after %d states", got, report.Stats.States)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	sys := hiring(t)
	for _, catalogBound := range []*int{nil, new(2)} {
		interrupted, err := searchSystem(ctx, sys, job.Search{Goals: sys.Goals, Bound: 3, CatalogBound: catalogBound})
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range append(interrupted.Results, report.Results...) {
			if r.Verdict == verdict.Unreachable || r.Verdict == verdict.Unknown && r.Reason == "" {
				t.Errorf("%s: %v (%q)", r.Property, r.Verdict, r.Reason)
			}
		}
	}
}

func TestResumeEndsLikeAnUndisturbedSearch(t *testing.T) {
	sys := hiring(t)
	for _, catalogBound := range []*int{nil, new(2)} {
		opts := job.Search{Bound: 3, Soundness: true, CatalogBound: catalogBound, Reduce: job.AllReductions}
		undisturbed := explore(t, sys, opts)
		opts.Store = filepath.Join(t.TempDir(), "store")
		const parts = 12
		for part := range int64(parts) {
			opts.MaxStates, opts.Workers = 1+part*undisturbed.Stats.States/parts, int(part%3)+1
			explore(t, sys, opts)
			opts.Resume = true
		}
		opts.MaxStates = 0
		if got, want := digest(t, explore(t, sys, opts)), digest(t, undisturbed); got != want {
			t.Errorf("resumed:\n%s\nundisturbed:\n%s", got, want)
		}
		opts.Bound = 2
		if _, err := searchSystem(t.Context(), sys, opts); err == nil || !strings.Contains(err.Error(), "bound") {
			t.Errorf("a resume at another bound: %v", err)
		}
	}
}

// The soundness search must not put its layers behind those of a stopped one.
func TestResumeAfterAnInterruption(t *testing.T) {
	sys := hiring(t)
	opts := job.Search{Goals: sys.Goals, Bound: 3, Soundness: true, Reduce: job.AllReductions}
	want := digest(t, explore(t, sys, opts))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	opts.Store = filepath.Join(t.TempDir(), "store")
	if _, err := searchSystem(ctx, sys, opts); err != nil {
		t.Fatal(err)
	}
	opts.Resume = true
	if got := digest(t, explore(t, sys, opts)); got != want {
		t.Errorf("resumed:\n%s\nundisturbed:\n%s", got, want)
	}
}

func TestResumeWithNoStatesLeftStillTellsWhatWasFound(t *testing.T) {
	sys := hiring(t)
	opts := job.Search{Bound: 3, Soundness: true, Reduce: job.AllReductions, Store: filepath.Join(t.TempDir(), "store")}
	explore(t, sys, opts)
	opts.Resume, opts.MaxStates = true, 10
	if got := outcomes(explore(t, sys, opts)); got["deadlock"] != "reachable 3" || got["Terminates"] != "reachable 5" {
		t.Errorf("got %v", got)
	}
}

func TestSaysWhetherTheBoundMattered(t *testing.T) {
	sys := load.File(t, fixture.Conformance("multiset.dab"))
	for bound, want := range []bool{true, true, false, false} {
		for _, reduce := range everyReduction() {
			if got := explore(t, sys, job.Search{Bound: bound, Reduce: reduce}).Results[2].BoundReached; got != want {
				t.Errorf("bound %d with %+v: reached is %t", bound, reduce, got)
			}
		}
	}
}

func TestWideParallelismTakesFewStates(t *testing.T) {
	var branches, vars []string
	for i := range 100 {
		vars = append(vars, fmt.Sprint("x", i))
		branches = append(branches, fmt.Sprintf(
			"branch { task T%[1]d { pick b: Bool set x%[1]d = b } loop { task U%[1]d if x%[1]d != undef { break } } }", i))
	}
	data := "var " + strings.Join(vars, ", ") + ": Bool process P { parallel { " + strings.Join(branches, " ") + " } task Last { where x0 = true } }" +
		" reachable Ends: P is completed  never Skips: Last is enabled and x7 = undef"
	for i := range branches {
		branches[i] = fmt.Sprintf("branch { task T%[1]d task U%[1]d }", i)
	}
	timer := "process P { subprocess S { parallel { " + strings.Join(branches, " ") + " } } on timer Late { } }"
	sound := map[string]string{"deadlock": "unreachable -", "livelock": "unreachable -", "dead-task": "unreachable -", "double-token": "unreachable -"}
	opts := job.Search{Soundness: true, Reduce: job.AllReductions, MaxStates: 20_000}
	expect(t, explore(t, load.System(t, timer), opts), sound)
	sound["deadlock"], sound["Ends"], sound["Skips"] = "reachable 200", "reachable 201", "unreachable -"
	expect(t, explore(t, load.System(t, data), opts), sound)
}

func TestLivelockIsTheNearestOne(t *testing.T) {
	sys := load.System(t, `var stuck: Bool process P { parallel {
		branch { task A task B task C }
		branch { task Decide { pick b: Bool set stuck = b } loop { task Spin if stuck = false { break } } } } }`)
	for _, reduce := range everyReduction() {
		if got := outcomes(explore(t, sys, job.Search{Soundness: true, Reduce: reduce}))["livelock"]; got != "reachable 1" {
			t.Errorf("with %+v: %s", reduce, got)
		}
	}
}

func TestALoopBesideATaskDoesNotHideIt(t *testing.T) {
	sys := load.System(t, `process P { parallel { branch { loop { task Spin } } branch { task Other } } task Never }`)
	for _, reduce := range everyReduction() {
		dead := explore(t, sys, job.Search{Soundness: true, Reduce: reduce}).Results[2]
		if len(dead.DeadTasks) != 1 || dead.DeadTasks[0].Name != "Never" {
			t.Errorf("with %+v: %+v", reduce, dead)
		}
	}
}
