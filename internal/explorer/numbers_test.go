package explorer

import (
	"strings"
	"testing"

	"dabx/internal/fixture"
	"dabx/internal/verdict"
)

func TestWideOrderedRange(t *testing.T) {
	sys := system(t, `type Amount = 1..1000000000000  var limit, spent: Amount
		process P {
			task Grant { pick n: Amount where n <= 5000 set limit = n }
			task Spend { pick n: Amount where n < limit set spent = n }
		}
		reachable Large: spent > 4000  never TooLarge: spent > 5000  never Undecided: spent > limit`)
	report := explore(t, sys, Options{Reduce: AllReductions})
	if got := outcomes(report); got["Large"] != "reachable 2" || got["TooLarge"] != "unreachable -" || strings.HasPrefix(got["Undecided"], "reachable") {
		t.Errorf("got %v", got)
	}
}

// counter adds an input from 1 to 2 to a total, and is unsafe as given.
func counter(unsafe string) string {
	return `:index int
:global total int
:global steps int
:initial
:var x
:cnj (= total 0) (= steps 0)
:u_cnj ` + unsafe + `
:eevar e int
:transition
:var j
:guard (> e 0) (< e 3) (< steps 5)
:numcases 1
:case
 :val (+ total e)
 :val (+ steps 1)
`
}

func TestArithmeticOnInputsIsNeverCalledSafeByMistake(t *testing.T) {
	for unsafe, want := range map[string]string{
		"(= total 7)":  "reachable 4",
		"(< total 0)":  "unreachable -",
		"(> steps 5)":  "unreachable -",
		"(> total 10)": "unknown -", // out of reach, but only samples say so
	} {
		if got := outcomes(explore(t, system(t, counter(unsafe)), Options{Reduce: AllReductions}))["unsafe"]; got != want {
			t.Errorf("%s: got %s, want %s", unsafe, got, want)
		}
	}
}

func TestOverflowIsUnknown(t *testing.T) {
	sys := system(t, ":index int\n:global n int\n:initial\n:var x\n:cnj (= n 1)\n:u_cnj (< n 0)\n"+
		":transition\n:var j\n:guard (> n 0)\n:numcases 1\n:case\n :val (* 1000 n)\n")
	if r := explore(t, sys, Options{}).Results[0]; r.Verdict != verdict.Unknown || !strings.Contains(r.Reason, "integer") {
		t.Errorf("got %v (%s)", r.Verdict, r.Reason)
	}
}

func TestCorpusGetsNoWrongAnswer(t *testing.T) {
	rows := fixture.Table(t, fixture.Corpus(t, "mcmt/expected.tsv"))
	decided := 0
	for _, row := range rows {
		if row["verdict"] == "refused" {
			continue
		}
		sys := system(t, strings.ReplaceAll(readText(t, fixture.Corpus(t, "mcmt/"+row["file"])), "\r", ""))
		got := outcomes(explore(t, sys, Options{Bound: 2, Reduce: AllReductions, MaxStates: 20_000}))["unsafe"]
		if got == "unknown -" {
			continue
		}
		if decided++; row["verdict"] != "unknown" && got != row["verdict"]+" "+row["steps"] {
			t.Errorf("%s: got %s, want %s %s", row["file"], got, row["verdict"], row["steps"])
		}
	}
	if decided*100 < 85*len(rows) {
		t.Errorf("only %d of %d files are decided", decided, len(rows))
	}
}
