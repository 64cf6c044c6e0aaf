package explorer

import (
	"fmt"
	"strings"
	"testing"

	"dabx/internal/job"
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
		expect(t, explore(t, sys, job.Search{Reduce: reduce}), map[string]string{"Large": "reachable 2", "TooLarge": "unreachable -", "Overspent": "unreachable -"})
	}
}

// Ranks alone would always find room for one more value, or find it too soon.
func TestAnOrderedRangeRunsOut(t *testing.T) {
	sys := load.System(t, `type Level = 1..10  var x: Level  repository Seen(level: Level)
		process P { task First { pick n: Level where n > 6 set x = n } loop { task Up { pick n: Level where n > x insert Seen(x) set x = n } } }
		reachable Three: Seen(a) and Seen(b) and Seen(c) and a < b and b < c
		never Four: Seen(a) and Seen(b) and Seen(c) and Seen(d) and a < b and b < c and c < d`)
	expect(t, explore(t, sys, job.Search{Bound: 5, Reduce: job.AllReductions}), map[string]string{"Three": "reachable 4", "Four": "unreachable -"})

	var climb strings.Builder
	for i := range 10 {
		fmt.Fprintf(&climb, "task Up%d { pick n: Level where n > x set x = n } ", i)
	}
	sys = load.System(t, `type Level = 1..10  var x: Level process P { task First { pick n: Level set x = n } `+climb.String()+`}
		reachable Top: Up8 is completed  never Beyond: Up9 is completed`)
	expect(t, explore(t, sys, job.Search{Reduce: job.AllReductions}), map[string]string{"Top": "reachable 10", "Beyond": "unreachable -"})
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
		if got := outcomes(explore(t, load.System(t, counter(unsafe)), job.Search{Reduce: job.AllReductions}))["unsafe"]; got != want {
			t.Errorf("%s: got %s, want %s", unsafe, got, want)
		}
	}
}

// Two keys that turn out equal have had their cells chosen apart.
func TestCellsOfOneRowAgree(t *testing.T) {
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
		if r := explore(t, sys, job.Search{Reduce: reduce}).Results[0]; r.Verdict == verdict.Reachable {
			t.Errorf("with %+v, -1 + -1 + 2 + 2 is 0", reduce)
		}
	}
}

func TestRunPastTheLimitOfATraceIsUnknown(t *testing.T) {
	for steps, want := range map[int]string{6000: "reachable 6000", trace.MaxSteps + 1: "unknown -"} {
		sys := load.System(t, fmt.Sprintf(":index int\n:global n int\n:initial\n:var x\n:cnj (= n 0)\n:u_cnj (= n %d)\n"+
			":transition\n:var j\n:guard (>= n 0)\n:numcases 1\n:case\n :val (+ n 1)\n", steps))
		expect(t, explore(t, sys, job.Search{}), map[string]string{"unsafe": want})
	}
}

func TestOverflowIsUnknown(t *testing.T) {
	sys := load.System(t, ":index int\n:global n int\n:initial\n:var x\n:cnj (= n 1)\n:u_cnj (< n 0)\n"+
		":transition\n:var j\n:guard (> n 0)\n:numcases 1\n:case\n :val (* 1000 n)\n")
	if r := explore(t, sys, job.Search{}).Results[0]; r.Verdict != verdict.Unknown || !strings.Contains(r.Reason, "integer") {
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
		got := outcomes(explore(t, sys, job.Search{Bound: 2, Reduce: job.AllReductions, MaxStates: 20_000}))["unsafe"]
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

// No state ever holds a row of Item, so none is remembered under the catalog bound.
func TestArithmeticOnTheUndefinedRow(t *testing.T) {
	sys := load.System(t, `type Qty = 0..2  catalog Item(id, qty: Qty)  var item: Item  var left: Qty = 2
		process P { task Take { set left = item.qty - 1 } }  reachable Lost: left = undef  never Some: left < 2`)
	expect(t, explore(t, sys, job.Search{CatalogBound: new(2), Reduce: job.AllReductions}), map[string]string{"Lost": "reachable 1", "Some": "unreachable -"})
}

func TestWideArithmeticTakesFewStates(t *testing.T) {
	for name, c := range map[string]struct {
		model string
		want  map[string]string
	}{
		"counting to a million": {`type N = 0..1000000  const Max = 1000000  var n: N = 0  var spent: Int = 0
			process P { while n < Max { task Step { pick a: N where a <= 7 set n = n + 1, spent = spent + a } } task Done }
			never Over: n > Max  never Fast: spent > n * 7  never Early: Done is completed and n < Max  reachable Some: spent = 20`,
			map[string]string{"Over": "unreachable -", "Fast": "unreachable -", "Early": "unreachable -", "Some": "reachable 3"}},
		"adding an input each time": {`type Money = 0..1000000  const Limit = 800000  var spent: Money = 0  var left: Money = Limit
			process P { loop { task Book { pick a: Money where 1 <= a and a <= left set spent = spent + a, left = left - a } } }
			never Leak: spent + left != Limit  reachable Spent: left = 0`,
			map[string]string{"Leak": "unreachable -", "Spent": "reachable 1"}},
		"numbering rows": {`type No = 0..1000000  repository Ticket(no: No)  var next: No = 0
			process P { loop { race {
				branch { message Issue { insert Ticket(next) set next = next + 1 } }
				branch { message Serve { where Ticket(n) delete Ticket(n) } } } } }
			never Ahead: Ticket(n) and n >= next  never Twice: Ticket(n) and count(Ticket(n)) > 1`,
			map[string]string{"Ahead": "unreachable -", "Twice": "unreachable -"}},
		"a sum against a cell": {`type Money = 0..1000000  catalog Unit(id, budget: Money)  repository Line(cost: Money)  var unit: Unit
			process P { task Open { pick u: Unit set unit = u }
				loop { task Add { pick c: Money where c > 1000 and sum(x for Line(x)) + c <= unit.budget insert Line(c) } } }
			never Over: sum(x for Line(x)) > unit.budget  never Small: count(Line(_)) = 3 and unit.budget < 3003
			reachable Least: count(Line(_)) = 3 and unit.budget = 3003`,
			map[string]string{"Over": "unreachable -", "Small": "unreachable -", "Least": "reachable 4"}},
		"only multiples": {`type Money = 0..1000000  var total: Money
			process P { task Buy { pick a: Money, b: Money set total = 6 * a + 10 * b } }
			never Odd: total = 999999  never Gap: total = 14  reachable Sum: total = 16`,
			map[string]string{"Odd": "unreachable -", "Gap": "unreachable -", "Sum": "reachable 1"}},
		"a hierarchy": {`type Money = 0..1000000  catalog Clerk(id, boss: Clerk?, limit: Money)  var first, signer: Clerk  var total: Money
			process P { task Ask { pick c: Clerk, t: Money set first = c, signer = c, total = t }
				while total > signer.limit { task Up { set signer = signer.boss } } task Sign }
			never Above: Sign is completed and first != undef and total > signer.limit  reachable Nobody: Sign is completed and signer = undef`,
			map[string]string{"Above": "unreachable -", "Nobody": "reachable 3"}},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, explore(t, load.System(t, c.model), job.Search{Bound: 3, Reduce: job.AllReductions, MaxStates: 10_000}), c.want)
		})
	}
}

// The bound leaves room for one row beside "a", and the deadlock needs that one.
func TestDeadlockAtTheOnlyOtherRow(t *testing.T) {
	sys := load.System(t, `catalog Shop(id)  repository Visit(shop: Shop)  var shop: Shop
		process P { task Go { pick s: Shop set shop = s } task Swap { insert Visit("a") delete Visit(shop) } }`)
	expect(t, explore(t, sys, job.Search{Bound: 2, CatalogBound: new(2), Soundness: true, Reduce: job.AllReductions}), map[string]string{
		"deadlock": "reachable 1", "livelock": "unreachable -", "dead-task": "unreachable -", "double-token": "unreachable -",
	})
}

func TestACounterThatNearsItsLimitIsAWayOut(t *testing.T) {
	const head = `type N = 0..1000000  var n, step: N  var k: Int = 0
		process P { task Start { pick a: N, b: N where b > 0 set n = a, step = b } `
	for body, mayLoop := range map[string]bool{
		`while n < 1000000 { task Up { set n = n + 1 } }`:                               false,
		`while n > step { task Down { set n = n - step } }`:                             false,
		`while k < 1000000 { task Up { set k = k + 2 } }`:                               false,
		`while k != -1 { task Up { set k = k + 2 } }`:                                   true,
		`while n < 900000 { task Up { set n = n + 1 } task Down { set n = n - 1 } }`:    true,
		`while n > step { task Down { set n = n - step + 1 } }`:                         true,
		`task Lose { set n = undef } while not n >= 1000 { task Up { set n = n + 1 } }`: true,
	} {
		got := outcomes(explore(t, load.System(t, head+body+" }"), job.Search{Checks: []string{verdict.Livelock}, Soundness: true, Reduce: job.AllReductions, MaxStates: 6000}))
		if (got[verdict.Livelock] != "unreachable -") != mayLoop {
			t.Errorf("%s: got %v", body, got)
		}
	}
}
