package explorer

import (
	"fmt"
	"strings"
	"testing"

	"dabx/internal/job"
	"dabx/internal/run/trace"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

// Nothing tests the note, but reading it before the update shows one value fewer.
func TestFewestValuesMayDependOnTheOrderOfBranches(t *testing.T) {
	for _, branches := range []string{"%s %s", "%[2]s %[1]s"} {
		sys := load.System(t, `type Note  repository Log(note: Note)  var seen: Note
			process P { task Open { insert Log(undef) } parallel { `+
			fmt.Sprintf(branches, `branch { task Write { update Log(n) to ("late") } }`, `branch { task Read { where Log(n) set seen = n } }`)+
			` } } reachable Ends: P is completed`)
		result := explore(t, sys, job.Search{Bound: 1, Reduce: job.AllReductions}).Results[0]
		if size := result.Story.Size; size.Values != 0 || result.Minimal != trace.FewestValues {
			t.Errorf("got %+v, proved up to criterion %d", size, result.Minimal)
		}
	}
}

func TestARunWithoutDataIsMinimalHoweverManyThereAre(t *testing.T) {
	sys := load.System(t, strings.NewReplacer(" 9)", " 3)", " 63)", " 20)").Replace(peer(t, "dials.mcmt")))
	if r := explore(t, sys, job.Search{}).Results[0]; len(r.Trace.Steps) != 21 || r.Minimal != trace.FewestValues {
		t.Errorf("got %d steps, proved up to criterion %d", len(r.Trace.Steps), r.Minimal)
	}
}

func TestAViewCallsNoLargerRunMinimal(t *testing.T) {
	for what, c := range map[string]struct {
		text  string
		least trace.Size
	}{
		"a gateway whose test is hidden follows the last step": {`catalog C(id)  repository R(c: C)  var v: C
			process P { task T { pick c: C  insert R(v)  set v = c } include { branch if v != "a" { } } }
			reachable Q: R(_)`, trace.Size{Steps: 1, RepositoryRows: 1, CatalogRows: 1, Values: 1}},
		"hidden rows merge": {`type N = 0..2  repository R(n: N, b: Bool) unique  var x: N = 0
			process P {
				task Fill { pick p: N, q: N  insert R(p, true)  insert R(q, true) }
				task A { insert R(undef, true) }
				task B { pick p: N  update R(u, w) if w to (p, w)  set x = p } }
			reachable Q: P is completed and R(v, _) and (not once count(R(v, _)) = 1 or x = 2)`, trace.Size{Steps: 3, RepositoryRows: 2, Values: 1}},
	} {
		opts := viewsFirst
		opts.Bound = c.least.RepositoryRows
		if r := explore(t, load.System(t, c.text), opts).Results[0]; r.Story.Size != c.least && r.Minimal > trace.FewestRepositoryRows {
			t.Errorf("%s: got %+v, proved up to criterion %d", what, r.Story.Size, r.Minimal)
		}
	}
}

// With a universal guard each number of cells has runs of its own, and here one cell is enough.
func TestAViewWithoutRowsClaimsNoFewestRows(t *testing.T) {
	sys := load.System(t, `:index int
:local a bool
:global done bool
:initial
:var x
:cnj (= a[x] false) (= done false)
:u_cnj (= done true)
:transition
:var j
:guard (= done false)
:numcases 1
:case
:val true
:val true
:transition
:var x
:var j
:guard (= a[x] true)
:uguard (= a[j] true)
:numcases 1
:case
:val a[j]
:val done
`)
	if r := explore(t, sys, viewsFirst).Results[0]; r.Story.Size.RepositoryRows > 1 && r.Minimal > trace.FewestSteps {
		t.Errorf("got %+v, proved up to criterion %d", r.Story.Size, r.Minimal)
	}
}

// With all amounts 1 the row is not found either, but those lie in another region.
func TestOneRegionOfADeadlockProvesNoFewestValues(t *testing.T) {
	sys := load.System(t, `type Qty = 0..100000  repository R(a: Qty, b: Qty)  var x: Qty = 1  var y: Qty = 0
		initially { pick i: Qty  insert R(i, i) }
		process P { task A { pick i: Qty, j: Qty  set x = i, y = i + j } task B { delete R(y, x) } }`)
	r := explore(t, sys, job.Search{Bound: 2, Reduce: job.AllReductions, Soundness: true, Checks: []string{verdict.Deadlock}}).Results[0]
	if r.Story.Size.Values > 1 && r.Minimal == trace.FewestValues {
		t.Errorf("got %+v, proved up to criterion %d", r.Story.Size, r.Minimal)
	}
}
