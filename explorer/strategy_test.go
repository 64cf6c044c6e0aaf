package explorer

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

func large(t testing.TB, name string) *ras.System {
	return load.File(t, fixture.Conformance("large/"+name+".dab"))
}

// only explores one property.
func only(t testing.TB, sys *ras.System, name string, opts job.Search) *verdict.Report {
	t.Helper()
	one := *sys
	one.Goals = nil
	for _, g := range sys.Goals {
		if g.Name == name {
			one.Goals = append(one.Goals, g)
		}
	}
	return explore(t, &one, opts)
}

var viewsFirst = job.Search{Bound: 3, Reduce: job.AllReductions, ViewsFirst: true}

func TestAProofSeesLittleOfALargeModel(t *testing.T) {
	for _, c := range []struct {
		model, property string
		everyBound      bool
	}{{"procure-to-pay", "BlockedVendor", true}, {"procure-to-pay", "PaidTwice", false}, {"expense-hierarchy", "OverCap", true}} {
		report := only(t, large(t, c.model), c.property, viewsFirst)
		if r := report.Results[0]; r.Verdict != verdict.Unreachable || report.Stats.States > 5000 || c.everyBound && r.BoundReached {
			t.Errorf("%s: %v after %d states, bound reached %t", c.property, r.Verdict, report.Stats.States, r.BoundReached)
		}
	}
}

func TestUnknownSaysUpToWhichBoundItHolds(t *testing.T) {
	sys, opts := large(t, "expense-hierarchy"), viewsFirst
	opts.Bound, opts.MaxStates = 8, 15_000
	r := only(t, sys, "NoScan", opts).Results[0]
	if r.Verdict != verdict.Unknown || r.HoldsUpTo == nil || !strings.Contains(r.Reason, "--max-states") {
		t.Fatalf("got %+v", r)
	}
	opts.Bound = *r.HoldsUpTo
	if again := only(t, sys, "NoScan", opts).Results[0]; again.Verdict != verdict.Unreachable {
		t.Errorf("at bound %d: %v (%s)", opts.Bound, again.Verdict, again.Reason)
	}
}

// A view that followed one row, or none, must not take a full table for a proof.
func TestEveryBoundIsClaimedOnlyWhenTrue(t *testing.T) {
	sys := load.System(t, `repository R(x: Bool) process P { task Two { insert R(true) insert R(false) } task More { insert R(true) } task Last }
		never Done: Last is completed  never Three: count(R(_)) = 3`)
	for bound, want := range []string{"unreachable -", "unreachable -", "unreachable -", "reachable "} {
		opts := viewsFirst
		opts.Bound = bound
		for _, r := range explore(t, sys, opts).Results {
			if got := outcomes(&verdict.Report{Results: []verdict.Result{r}})[r.Property]; !strings.HasPrefix(got, want) || r.Trace == nil && !r.BoundReached {
				t.Errorf("%s at bound %d: %s, bound reached %t", r.Property, bound, got, r.BoundReached)
			}
		}
	}
}

func TestAViewLosesNoRun(t *testing.T) {
	for what, text := range map[string]string{
		"a guard finds another row than the followed one": `repository R(x: Bool)
			process P { task A { insert R(true) } task B { insert R(false) } task C { where R(true) } } reachable Q: C is completed and R(false)`,
		"a hidden variable is undefined": `type T var x: T repository R(x: T)
			process P { task A task B task C { insert R(x) } } reachable Q: R(undef)`,
	} {
		t.Run(what, func(t *testing.T) {
			opts := viewsFirst
			opts.Bound = 2
			expect(t, explore(t, load.System(t, text), opts), map[string]string{"Q": "reachable 3"})
		})
	}
}

func TestAViewHasTheTableOfACountThatReadsNoCell(t *testing.T) {
	sys := load.System(t, `type N = 0..2 repository R(n: N, b: Bool) initially { insert R(1, true) }
		process P { task A { pick p: N, q: N insert R(p, true) insert R(q, true) } task B { delete all R(_, _) insert R(2, true) } }
		always Later: count(R(_, _)) = 2 leads to count(R(_, _)) = 1`)
	opts := viewsFirst
	for _, opts.Bound = range []int{2, 3} {
		expect(t, explore(t, sys, opts), map[string]string{"Later": "unreachable -"})
	}
}

func TestAFullTableIsNoticedBesideAHiddenOne(t *testing.T) {
	sys := load.System(t, `repository R(x: Bool) repository Log(x: Bool)
		process P { task A { insert R(true) } task B { insert R(false) insert Log(true) } } reachable Both: count(R(_)) = 2`)
	expect(t, explore(t, sys, viewsFirst), map[string]string{"Both": "reachable 2"})
}

func TestACaseThatIsLikeAnotherIsNoWayOut(t *testing.T) {
	sys := load.System(t, `cases 2 repository R(x: Bool) process P { task T { insert R(true) } loop { } }`)
	opts := viewsFirst
	opts.Soundness, opts.Checks = true, []string{verdict.Livelock}
	expect(t, explore(t, sys, opts), map[string]string{"livelock": "reachable 0"})
}

// Equal rows of a set are merged by a move of their own, for which another may have to wait.
func TestEqualRowsAreNoWayOut(t *testing.T) {
	const schema = `type N = 0..2 repository R(n: N) unique `
	for what, process := range map[string]string{
		"an insert":   `loop { task A { pick n: N insert R(n) } task B { pick n: N update R(m) to (n) } }`,
		"a condition": `task A { insert R(0) insert R(1) } task B { update R(m) to (2) } if count(R(_)) = 1 { loop { task C } }`,
	} {
		t.Run(what, func(t *testing.T) {
			opts := viewsFirst
			opts.Bound, opts.Soundness, opts.Checks = 2, true, []string{verdict.Livelock}
			expect(t, explore(t, load.System(t, schema+"process P { "+process+" }"), opts), map[string]string{"livelock": "reachable 0"})
		})
	}
}

func TestARunIsToldBeforeTheSearchEnds(t *testing.T) {
	sys := large(t, "expense-hierarchy")
	for _, reduce := range []job.Reductions{job.AllReductions, {Symmetry: true, Data: true, Control: true}} {
		ctx, cancel := context.WithCancel(t.Context())
		var told verdict.Result
		report, err := searchSystem(ctx, sys, job.Search{Goals: sys.Goals, Bound: 3, Reduce: reduce, Decided: func(r verdict.Result) {
			if told.Property == "" {
				told = r
			}
			cancel()
		}})
		if cancel(); err != nil {
			t.Fatal(err)
		}
		if got := outcomes(report); told.Property != "SelfSigned" || got["SelfSigned"] != "reachable 8" || got["OverCap"] != "unknown -" {
			t.Errorf("with %+v: told of %s first, and got %v", reduce, told.Property, got)
		}
	}
}

func TestViewsDependOnNeitherWorkersNorResumes(t *testing.T) {
	sys := large(t, "subscription-billing")
	opts := job.Search{Bound: 3, Soundness: true, Reduce: job.AllReductions, Workers: 1}
	undisturbed := explore(t, sys, opts)
	opts.Workers, opts.Store, opts.MaxStates = 3, filepath.Join(t.TempDir(), "store"), undisturbed.Stats.States/2
	explore(t, sys, opts)
	opts.Resume, opts.MaxStates = true, 0
	if got, want := digest(t, explore(t, sys, opts)), digest(t, undisturbed); got != want {
		t.Errorf("resumed:\n%s\nundisturbed:\n%s", got, want)
	}
}

// Each resume may store fewer states than the search needs, so only one that goes on
// from its checkpoint can end.
func TestALongSearchOfAViewGoesOnFromItsCheckpoint(t *testing.T) {
	sys := load.System(t, `type N = 0..50  var a, b, c: N = 0
		process P { loop { choose { branch { task A { set a = a + 1 } } branch { task B { set b = b + 1 } } branch { task C { set c = c + 1 } } } } }
		never Odd: a + b + c = 151`)
	opts := job.Search{Reduce: job.AllReductions, ViewsFirst: true}
	undisturbed := explore(t, sys, opts)
	opts.Store, opts.MaxStates = filepath.Join(t.TempDir(), "store"), undisturbed.Stats.States*9/10
	explore(t, sys, opts)
	opts.Resume, opts.MaxStates = true, 0
	if got, want := digest(t, explore(t, sys, opts)), digest(t, undisturbed); got != want {
		t.Errorf("resumed:\n%s\nundisturbed:\n%s", got, want)
	}
}

func TestSoundnessWithAmounts(t *testing.T) {
	const head = `type Money = 0..1000000 catalog Clerk(id, limit: Money) var ordered, billed: Money var by: Clerk
		repository Seen(clerk: Clerk, amount: Money) unique(clerk)
		process P { task Order { pick t: Money  set ordered = t } `
	for _, c := range []struct{ body, deadlock, livelock, dead string }{
		{`loop { task Bill { pick t: Money set billed = t } if billed <= ordered { break } }`, "unreachable -", "unreachable -", "unreachable -"},
		{`loop { task Bill { pick t: Money set billed = t } if billed < ordered { break } }`, "unreachable -", "reachable 1", "unreachable -"},
		{`loop { task Ask { pick c: Clerk set by = c } if by.limit >= ordered { break } }`, "unreachable -", "unreachable -", "unreachable -"},
		{`loop { task Wait if ordered > 500 { break } }`, "unreachable -", "reachable 1", "unreachable -"},
		{`loop { task Note { pick c: Clerk insert Seen(c, ordered) } }`, "unreachable -", "unreachable -", "unreachable -"},
		{`task Raise { pick t: Money where t > ordered set billed = t }`, "reachable 1", "unreachable -", "unreachable -"},
		{`task Top { pick t: Money where t >= 1 and ordered + t <= 700000 }`, "reachable 1", "unreachable -", "unreachable -"},
		{`task Sign { pick c: Clerk where c.limit >= ordered } task Bill { pick t: Money where t <= ordered set billed = t }
			if billed > ordered { task Block }`, "unreachable -", "unreachable -", "reachable -"},
	} {
		sys := load.System(t, head+c.body+" }")
		for _, catalogBound := range []*int{nil, new(1)} {
			opts := job.Search{Bound: 2, Soundness: true, CatalogBound: catalogBound, Reduce: job.AllReductions, MaxStates: 20_000}
			for _, opts.ViewsFirst = range []bool{false, true} {
				t.Run(fmt.Sprint(c.body, catalogBound != nil, opts.ViewsFirst), func(t *testing.T) {
					expect(t, explore(t, sys, opts), map[string]string{"deadlock": c.deadlock, "livelock": c.livelock, "dead-task": c.dead, "double-token": "unreachable -"})
				})
			}
		}
	}
}

// With two cells, the other one always stops the second transition.
func TestFewerCellsCanBeUnsafe(t *testing.T) {
	sys := load.System(t, `:index int
:local a bool
:global done bool
:initial
:var x
:cnj (= a[x] false) (= done false)
:u_cnj (= done true)
:transition
:var x
:var j
:guard (= a[x] false)
:uguard (= a[j] true)
:numcases 1
:case
:val a[j]
:val true
`)
	for _, reduce := range everyReduction() {
		r := explore(t, sys, job.Search{Bound: 3, Reduce: reduce}).Results[0]
		if r.Verdict != verdict.Reachable || len(r.Trace.Steps) != 1 || *r.Trace.Bound != 1 {
			t.Errorf("with %+v: %+v", reduce, r)
		}
	}
}

func TestARunOfManyCasesKeepsTheirNumbers(t *testing.T) {
	sys := load.System(t, `cases 6 repository Turn(by: Case)
		process P { task Ask task Take { where not Turn(_) insert Turn(self) } task Keep { where not Turn(self) } }`)
	opts := job.Search{Bound: 1, Soundness: true, Checks: []string{verdict.Deadlock}, Reduce: job.AllReductions}
	for _, opts.ViewsFirst = range []bool{false, true} {
		expect(t, explore(t, sys, opts), map[string]string{"deadlock": "reachable 7"})
	}
}
