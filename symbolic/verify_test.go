package symbolic

import (
	"context"
	"fmt"
	"path"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

const unbounded = -1

func conformanceModel(t testing.TB, name string) *ras.System {
	t.Helper()
	return load.File(t, fixture.Conformance(name))
}

func verify(t testing.TB, sys *ras.System, opts job.Proof) []verdict.Result {
	t.Helper()
	report, err := verifySystem(t.Context(), sys, opts)
	if err != nil {
		t.Fatal(err)
	}
	return report.Results
}

// summary is a result as the tables of expected results give it.
func summary(r verdict.Result) string {
	if r.Trace == nil {
		return r.Verdict.String() + " -"
	}
	return fmt.Sprint(r.Verdict, " ", len(r.Trace.Steps))
}

// conformanceCase is the expected summary of each property of one model at one
// bound, for every catalog.
type conformanceCase struct {
	file  string
	bound int
	want  map[string]string
}

// The folders of the conformance tables.
var (
	firstTable  = []string{"."}
	laterTables = []string{"numbers", "data", "order", "cases"}
)

func conformanceCases(t *testing.T, folders []string) []conformanceCase {
	var cases []conformanceCase
	for _, folder := range folders {
		for _, row := range fixture.Table(t, fixture.Conformance(path.Join(folder, "expected.tsv"))) {
			if isCheck := row["property"] == strings.ToLower(row["property"]); isCheck || row["catalog_bound"] != "any" {
				continue
			}
			bound, err := strconv.Atoi(row["bound"])
			if err != nil {
				t.Fatal(err)
			}
			file := path.Join(folder, row["file"])
			if n := len(cases); n == 0 || cases[n-1].file != file || cases[n-1].bound != bound {
				cases = append(cases, conformanceCase{file, bound, map[string]string{}})
			}
			cases[len(cases)-1].want[row["property"]] = row["verdict"] + " " + row["steps"]
		}
	}
	return cases
}

func expect(t *testing.T, results []verdict.Result, want map[string]string) {
	t.Helper()
	if len(results) != len(want) {
		t.Fatalf("%d results, want %d", len(results), len(want))
	}
	for _, r := range results {
		if got := summary(r); got != want[r.Property] {
			t.Errorf("%s: %s, want %s. %s", r.Property, got, want[r.Property], r.Reason)
		}
	}
}

func TestConformance(t *testing.T) {
	for _, c := range conformanceCases(t, firstTable) {
		t.Run(fmt.Sprint(c.file, "/", c.bound), func(t *testing.T) {
			sys := conformanceModel(t, c.file)
			expect(t, verify(t, sys, job.Proof{Bound: c.bound}), c.want)
			// In each of these models, three rows are as good as any number.
			if c.bound == 3 {
				expect(t, verify(t, sys, job.Proof{Bound: unbounded}), c.want)
				expect(t, verify(t, sys, job.Proof{Bound: 1000}), c.want)
			}
		})
	}
}

func TestConformanceOfNumbersDataOrderAndCases(t *testing.T) {
	for _, c := range conformanceCases(t, laterTables) {
		t.Run(fmt.Sprint(c.file, "/", c.bound), func(t *testing.T) {
			results := verify(t, conformanceModel(t, c.file), job.Proof{Bound: c.bound})
			for _, r := range results {
				if want := c.want[r.Property]; r.Trace != nil && r.Minimal == trace.NotMinimal && strings.HasPrefix(want, "reachable") {
					c.want[r.Property] = summary(r)
				}
			}
			expect(t, results, c.want)
		})
	}
}

func TestEachResultIsToldOnce(t *testing.T) {
	told := map[string]string{}
	results := verify(t, conformanceModel(t, "hiring.dab"), job.Proof{Bound: 2, Decided: func(r verdict.Result) {
		told[r.Property] += summary(r)
	}})
	expect(t, results, told)
}

// With one worker, a goal that would take long does not hold up the next.
func TestGoalsTakeTurns(t *testing.T) {
	sys := load.System(t, `
		type N = 0..1000000000
		var n: N = 0
		process P { loop { task Up { set n = n + 1 } } }
		reachable Far: n = 1000000000
		reachable Near: n = 1`)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	report, err := verifySystem(ctx, sys, job.Proof{Bound: unbounded, Workers: 1, Decided: func(verdict.Result) { cancel() }})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, report.Results, map[string]string{"Far": "unknown -", "Near": "reachable 1"})
}

func TestRangeReached(t *testing.T) {
	for file, want := range map[string]bool{"numbers/out-of-range.dab": true, "numbers/guarded.dab": false} {
		for _, r := range verify(t, conformanceModel(t, file), job.Proof{Bound: 2}) {
			if r.Verdict == verdict.Unreachable && r.RangeReached != want {
				t.Errorf("%s, %s: RangeReached is %v", file, r.Property, r.RangeReached)
			}
		}
	}
}

func TestWorkersChangeNothing(t *testing.T) {
	sys := conformanceModel(t, "hiring.dab")
	one := verify(t, sys, job.Proof{Bound: unbounded, Certificates: true, Workers: 1})
	if many := verify(t, sys, job.Proof{Bound: unbounded, Certificates: true, Workers: 8}); !reflect.DeepEqual(one, many) {
		t.Error("the results differ between 1 and 8 workers")
	}
}

func TestBoundReached(t *testing.T) {
	want := map[string]bool{"EligiblePassedOver": true, "WinnerAlsoRejected": true}
	for _, r := range verify(t, conformanceModel(t, "hiring.dab"), job.Proof{Bound: 1}) {
		if r.Verdict == verdict.Unreachable && r.BoundReached != want[r.Property] {
			t.Errorf("%s: BoundReached is %v", r.Property, r.BoundReached)
		}
	}
}

func TestStoppingEarlyIsUnknown(t *testing.T) {
	sys := conformanceModel(t, "hiring.dab")
	terminates := sys.Goals[:1]
	r := verify(t, sys, job.Proof{Goals: terminates, Bound: unbounded, MaxCubes: 3})[0]
	if r.Verdict != verdict.Unknown || !strings.Contains(r.Reason, "3 cubes") {
		t.Errorf("with 3 cubes: %s, %q", r.Verdict, r.Reason)
	}
	// However early or late the context ends, a reachable goal is not proved.
	for polls := range 400 {
		report, err := verifySystem(newFuse(t, polls), sys, job.Proof{Goals: terminates, Bound: unbounded, Workers: 1})
		if err != nil {
			t.Fatalf("after %d polls: %v", polls, err)
		}
		if r := report.Results[0]; r.Verdict == verdict.Unreachable || r.Verdict == verdict.Unknown && r.Reason == "" {
			t.Fatalf("after %d polls: %s, %q", polls, r.Verdict, r.Reason)
		}
	}
}

// fuse is a context that ends once it has been asked often enough.
type fuse struct {
	context.Context
	cancel context.CancelFunc
	polls  int
}

func newFuse(t *testing.T, polls int) *fuse {
	ctx, cancel := context.WithCancel(t.Context())
	return &fuse{ctx, cancel, polls}
}

func (f *fuse) Err() error {
	if f.polls--; f.polls < 0 {
		f.cancel()
	}
	return f.Context.Err()
}

func BenchmarkHiring(b *testing.B) {
	sys := conformanceModel(b, "hiring.dab")
	for b.Loop() {
		verify(b, sys, job.Proof{Bound: unbounded, Workers: 1})
	}
}

// A cube orders two values of an enumeration by a sum, which the search for values must heed.
func TestARunKeepsTheOrderOfAnEnumeration(t *testing.T) {
	sys := load.System(t, `type Status = { Open, Held, Closed }  catalog C(id, status: Status?, next: C?)
		repository R(c: C)  var c: C  var s: Status
		initially { pick i: C  insert R(i.next.next) }
		process P { task T { pick i: C  set s = i.status, c = i.next.next } on message M { } }
		reachable Less: once (s != Open) and (not once R(_) or s < c.status)`)
	for bound, want := range []string{"unreachable -", "reachable 2", "reachable 2"} {
		expect(t, verify(t, sys, job.Proof{Bound: bound}), map[string]string{"Less": want})
	}
}
