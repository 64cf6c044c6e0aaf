package explorer

import (
	"fmt"
	"strings"
	"testing"

	"dabx/internal/run/trace"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

func TestWideOrderedRange(t *testing.T) {
	sys := load.System(t, `type Amount = 1..1000000000000  var limit, spent: Amount
		process P {
			task Grant { pick n: Amount where n <= 5000 set limit = n }
			task Spend { pick n: Amount where n < limit set spent = n }
		}
		reachable Large: spent > 4000  never TooLarge: spent > 5000  never Overspent: spent >= limit`)
	for _, reduce := range everyReduction() {
		expect(t, explore(t, sys, Options{Reduce: reduce}), map[string]string{"Large": "reachable 2", "TooLarge": "unreachable -", "Overspent": "unreachable -"})
	}
}

// Ranks alone would always find room for one more value, or find it too soon.
func TestAnOrderedRangeRunsOut(t *testing.T) {
	sys := load.System(t, `type Level = 1..10  var x: Level  repository Seen(level: Level)
		process P { task First { pick n: Level where n > 6 set x = n } loop { task Up { pick n: Level where n > x insert Seen(x) set x = n } } }
		reachable Three: Seen(a) and Seen(b) and Seen(c) and a < b and b < c
		never Four: Seen(a) and Seen(b) and Seen(c) and Seen(d) and a < b and b < c and c < d`)
	expect(t, explore(t, sys, Options{Bound: 5, Reduce: AllReductions}), map[string]string{"Three": "reachable 4", "Four": "unreachable -"})

	var climb strings.Builder
	for i := range 10 {
		fmt.Fprintf(&climb, "task Up%d { pick n: Level where n > x set x = n } ", i)
	}
	sys = load.System(t, `type Level = 1..10  var x: Level process P { task First { pick n: Level set x = n } `+climb.String()+`}
		reachable Top: Up8 is completed  never Beyond: Up9 is completed`)
	expect(t, explore(t, sys, Options{Reduce: AllReductions}), map[string]string{"Top": "reachable 10", "Beyond": "unreachable -"})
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
		"(> total 10)": "unreachable -",
	} {
		if got := outcomes(explore(t, load.System(t, counter(unsafe)), Options{Reduce: AllReductions}))["unsafe"]; got != want {
			t.Errorf("%s: got %s, want %s", unsafe, got, want)
		}
	}
}

// Two keys that turn out equal have had their sampled cells chosen apart.
func TestSampledCellsOfOneRowAgree(t *testing.T) {
	sys := load.System(t, `:index int
:smt (define-type Item)
:smt (define Price ::(-> Item int))
:db_driven
:db_sorts Item
:db_functions Price
:global a Item
:global b Item
:global p int
:global n int
:initial
:var x
:cnj (= n 0) (= p 0)
:u_cnj (= n 2) (= (+ p n n) 0)
:transition
:var j
:guard (= n 0) (= (Price a) -1) (not (= b NULL_Item))
:numcases 1
:case
 :val a
 :val b
 :val (Price b)
 :val 1
:transition
:var j
:guard (= n 1) (= a b)
:numcases 1
:case
 :val a
 :val b
 :val (+ p (Price a))
 :val 2
`)
	for _, reduce := range everyReduction() {
		if r := explore(t, sys, Options{Reduce: reduce}).Results[0]; r.Verdict == verdict.Reachable {
			t.Errorf("with %+v, -1 + -1 + 2 + 2 is 0", reduce)
		}
	}
}

func TestRunPastTheLimitOfATraceIsUnknown(t *testing.T) {
	for steps, want := range map[int]string{6000: "reachable 6000", trace.MaxSteps + 1: "unknown -"} {
		sys := load.System(t, fmt.Sprintf(":index int\n:global n int\n:initial\n:var x\n:cnj (= n 0)\n:u_cnj (= n %d)\n"+
			":transition\n:var j\n:guard (>= n 0)\n:numcases 1\n:case\n :val (+ n 1)\n", steps))
		expect(t, explore(t, sys, Options{}), map[string]string{"unsafe": want})
	}
}

func TestOverflowIsUnknown(t *testing.T) {
	sys := load.System(t, ":index int\n:global n int\n:initial\n:var x\n:cnj (= n 1)\n:u_cnj (< n 0)\n"+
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
		sys := load.File(t, fixture.Corpus(t, "mcmt/"+row["file"]))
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
