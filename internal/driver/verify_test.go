package driver

import (
	"testing"

	"dabx/dab"
	"dabx/internal/verdict"
)

const contested = `
	repository Hold(by: Case)
	process P { task Look { where not Hold(_) }  task Take { insert Hold(self) } }
	never Twice: Hold(a) and Hold(b) and a != b
	never Nobody: Hold(undef)`

func loadContested(t *testing.T, cases int) *File {
	t.Helper()
	f, err := Loader{Cases: cases}.Load("m.dab", []byte(contested))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestRunAmongAnyCasesKeepsItsNumber(t *testing.T) {
	told := map[string]verdict.Verdict{}
	report, err := loadContested(t, dab.AnyCases).Verify(t.Context(), Options{Decided: func(r Result) { told[r.Property] = r.Verdict }})
	if err != nil {
		t.Fatal(err)
	}
	if told["Twice"] != verdict.Reachable || told["Nobody"] != verdict.Unreachable {
		t.Fatalf("was told %v", told)
	}
	run := report.Results[0].Trace
	if run.Cases != 2 || len(run.Steps) != 4 || *run.Bound != 2 {
		t.Errorf("the run has %d cases, %d steps and the bound %d", run.Cases, len(run.Steps), *run.Bound)
	}
	// The number that is asked for goes before the trace's, and that before the model's.
	for asked, want := range map[int]int{0: 2, 1: 0, 5: 5} {
		replayed, err := loadContested(t, asked).Replay(t.Context(), run, Options{})
		got := 0
		if err == nil {
			got = replayed.Results[0].Process.Model.Cases
		}
		if got != want {
			t.Errorf("with %d cases asked for, it replays with %d, want %d: %v", asked, got, want, err)
		}
	}
}
