package explorer

import (
	"fmt"
	"strings"
	"testing"

	"dabx/internal/job"
	"dabx/internal/run/trace"
	"dabx/internal/testkit/fixture/load"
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
