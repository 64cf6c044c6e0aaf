package trace

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func texts(reasons []Reason) string {
	return strings.Join(each(reasons, func(r Reason) string { return r.Text }), "\n")
}

func run(property, steps string) string {
	return `{"property": "` + property + `", "steps": [` + steps + `]}`
}

func TestWideNumbersAreSolvedFor(t *testing.T) {
	sys := system(t, "numbers/wide.dab")
	story := replays(t, sys, run("AllSpent", `"Book", "Book", "Book"`), Options{})
	expect(t, story.End.Vars[0], Variable{Field: Field{"spent", Integer(800_000)}, Decisive: true})

	const much = `{"name": "Book", "inputs": {"a": 300000}}, {"name": "Book", "inputs": {"a": 300000}}, {"name": "Book", "inputs": {"a": 100001}}`
	story = replays(t, sys, run("out-of-range", much), Options{})
	expect(t, texts(story.Reasons), "Insure would set spent to 1000001, outside Money = 0..1000000")
	expect(t, fails(t, sys, run("", much+`, "Insure"`), Options{}).Error(), "step 4 (Insure): it would set spent to 1000001, outside Money = 0..1000000")
}

func TestStuckAmongWideNumbers(t *testing.T) {
	model := func(guard string) string {
		return "type Money = 0..1000000000\nvar spent: Money = 700\nprocess P { task Pay { pick a: Money, b: Money  where " + guard + "  set spent = a } }"
	}
	story := replays(t, system(t, model("3 * a + spent = 123456789")), run("deadlock", ""), Options{})
	expect(t, story.Partial, false)
	expect(t, fails(t, system(t, model("3 * a + spent = 123456790")), run("deadlock", ""), Options{}).Reason,
		"every step replays, but the run does not end in deadlock: Pay can still fire")
	// Two unknowns in one comparison are only sampled, and the story says so.
	expect(t, replays(t, system(t, model("2 * a + 2 * b = 12345")), run("deadlock", ""), Options{}).Partial, true)
}

func TestOutOfRangeIsNoDeadlockOrLivelock(t *testing.T) {
	sys := system(t, "numbers/out-of-range.dab")
	for property, want := range map[string]string{
		"deadlock": "Stamp can still fire, but for the range of a number",
		"livelock": "the case can still run out of a range",
	} {
		expect(t, fails(t, sys, run(property, `"Stamp", "Stamp"`), Options{}).Reason, "every step replays, but the run does not end in "+property+": "+want)
	}
	expect(t, fails(t, sys, run("out-of-range", `"Stamp"`), Options{}).Undecided, false)
	story := replays(t, system(t, "data/changes-in-range.dab"), run("out-of-range", `"Park"`), Options{})
	expect(t, texts(story.Reasons), "TestRun would put 3 in Lift.floor, outside Floor = 0..2")
}

func TestSumsPastSixtyFourBits(t *testing.T) {
	sys := system(t, "var n: Int = 1000000000000000000\nprocess P { task T { set n = 100 * n } }")
	expect(t, fails(t, sys, run("", `"T"`), Options{}).Reason, "a sum does not fit in 64 bits")
}

func TestInitially(t *testing.T) {
	sys := system(t, "data/initial.dab")
	story := replays(t, sys, run("SoldOut", `"initially", "OpenUp", "Sell"`), Options{})
	expect(t, fmt.Sprint(story.Catalog), "[{Item [[{id Item1} {stocked true}]]}]")
	for steps, want := range map[string]string{
		``:                         `every run of this model begins with the step "initially"`,
		`"OpenUp"`:                 `step 1 (OpenUp): every run of this model begins with the step "initially"`,
		`"initially", "initially"`: `step 2 (initially): it fires only once, as the first step`,
	} {
		expect(t, fails(t, sys, run("SeenBefore", steps), Options{}).Error(), want)
	}
	expect(t, fails(t, system(t, "order/from-the-start.dab"), run("EmptyBefore", `"initially"`), Options{}).Step, 0)
}

func TestSeveralChanges(t *testing.T) {
	sys := system(t, "repository Q(n: Int)\nprocess P { task A { insert Q(1) insert Q(2) } task B { delete Q(1) insert Q(3) } task C { delete Q(2) delete Q(2) } }")
	story := replays(t, sys, run("deadlock", `"A", "B"`), Options{})
	q := story.Steps[1].Repository[0]
	expect(t, fmt.Sprint(q.Rows[0].Added, q.Rows[1].Added, q.Removed[0].Cells), "false true [1]")
	expect(t, texts(story.Reasons), "C waits for a row to delete after its earlier changes")
}

func TestThePastIsTheWholeRun(t *testing.T) {
	for _, c := range []struct {
		file, property, steps string
		reached               bool
	}{
		{"once.dab", "ShippedAnyway", `"Enter", "Cancel", "Ship"`, true},
		{"once.dab", "MissedSilentState", `"Enter", "Ship"`, false},
		{"once.dab", "Loose", `"Enter", "Ship"`, false},
		{"frozen.dab", "ForgottenValueAgain", `"Write", "Discard", "Send"`, true},
		{"frozen.dab", "BoundInside", `"Write", "Discard"`, true},
		{"frozen.dab", "Together", `"Write", "Discard", "Send"`, false},
		{"leads-to.dab", "Paid", `"Receive", "Acknowledge", "Reject"`, true},
		{"leads-to.dab", "Paid", `"Receive", "Acknowledge"`, false},
		{"leads-to.dab", "Paid", `"Receive", "Acknowledge", "Pay", "File"`, false},
	} {
		_, err := Replay(t.Context(), system(t, "order/"+c.file), read(t, run(c.property, c.steps)), Options{})
		if (err == nil) != c.reached {
			t.Errorf("%v: %v", c, err)
		}
	}
}

func TestObligation(t *testing.T) {
	for _, c := range []struct {
		file, property, steps string
		want                  int
	}{
		{"leads-to.dab", "Paid", `"Receive", "Acknowledge", "Reject"`, 1},
		{"leads-to-names.dab", "OwedAnew", `"IssueFirst", "IssueSecond", "Pay", "Refund"`, 4},
		{"always.dab", "Ordered", `"Issue", "Approve", "Pay", "Purge"`, 3},
		{"always.dab", "SomeInvoice", ``, 0},
	} {
		expect(t, *replays(t, system(t, "order/"+c.file), run(c.property, c.steps), Options{}).Obligation, c.want)
	}
}

func TestDecisiveCells(t *testing.T) {
	story := replays(t, system(t, "numbers/prices.dab"), run("Double", `"Add", "Add"`), Options{})
	expect(t, fmt.Sprint(story.End.Repository[0].Rows[0].Decisive, story.End.Repository[0].Rows[1].Decisive), "[true] [true]")
	expect(t, len(story.DecisiveCells), 2)
	for _, c := range story.DecisiveCells {
		expect(t, story.Catalog[c.Table].Rows[c.Row][c.Column].Name, "price")
	}
}

func TestOptionalCells(t *testing.T) {
	story := replays(t, system(t, "data/optional-columns.dab"), run("NoBoss", `"Request"`), Options{})
	expect(t, story.Trace.Catalog[0].Rows[0].json(), `{"id": "Employee1", "boss": null, "manager": null}`)
}

func inCases(steps string) string {
	return strings.Join(each(strings.Fields(steps), func(step string) string {
		return fmt.Sprintf(`{"name": "%s", "case": %s}`, step[1:], step[:1])
	}), ", ")
}

func TestCases(t *testing.T) {
	// The story numbers the cases in order of first use, in the rows too.
	story := replays(t, system(t, "cases/self.dab"), run("Blocked", inCases("2Take 1Busy")), Options{})
	expect(t, fmt.Sprint(story.Trace.Cases, story.Steps[0].Case, story.Steps[1].Case, story.Subjects), "2 1 2 [2 1]")
	expect(t, fmt.Sprint(story.Steps[1].Reads), "[{1 1 Lock [1] false}]")
	expect(t, story.End.Cases[1].Vars[0], Variable{Field: Field{"holder", Integer(1)}, Decisive: true})
	expect(t, story.Size, Size{Steps: 2, RepositoryRows: 1})
	expect(t, strings.Contains(story.Trace.json(), `"format": 2`), true)

	story = replays(t, system(t, "cases/three-cases.dab"), run("BothPrint", `"Take", "GiveUp", "Tidy", "Take"`), Options{})
	expect(t, fmt.Sprint(story.Steps[3].Case, story.Steps[3].Reads), "3 [{3 2 Lock [1] true}]")

	story = replays(t, system(t, "cases/lost-update.dab"), run("Lost", `"initially", `+inCases("1Read 2Read 1Write 2Write")), Options{})
	expect(t, story.Steps[0].Case, 0)
}

func TestCasesThatDoNotFit(t *testing.T) {
	sys := system(t, "cases/self.dab")
	for text, want := range map[string]string{
		run("", inCases("3Take")):                               `step 1 (Take): there is no case 3, as the run has 2; "cases" in the trace, or --cases, sets that number`,
		run("", inCases("1Take 2Work")):                         "step 2 (Work): it is not enabled in case 2; the next step can be Take or Busy",
		run("", `"Take", {"name": "Busy", "inputs": {"c": 7}}`): "step 2 (Busy): c: 7 is not a case: write a number from 1 to 2, without quotes",
		`{"cases": 1, "property": "BothWork", "steps": []}`:     `BothWork speaks of 2 cases, and the run has 1`,
	} {
		expect(t, fails(t, sys, text, Options{}).Error(), want)
	}
}

func TestStuckCases(t *testing.T) {
	story := replays(t, system(t, "cases/two-locks.dab"), run("deadlock", inCases("1LockSource 2LockSource")), Options{})
	expect(t, texts(story.Reasons), `in case 1, LockTarget waits for not Lock(target, _) (target is Savings); case 2 wrote Lock(account = Savings, by = 2) in step 2
in case 2, LockTarget waits for not Lock(target, _) (target is Current); case 1 wrote Lock(account = Current, by = 1) in step 1`)

	sys := system(t, "cases/finished.dab")
	story = replays(t, sys, run("deadlock", `"initially", "Take"`), Options{})
	expect(t, texts(story.Reasons), "in case 2, Take waits for a row of Free with seat = Last; case 1 removed Free(seat = Last) in step 2")
	story = replays(t, sys, run("livelock", `"initially", "Take"`), Options{})
	expect(t, fmt.Sprint(story.Reasons[0].Case, " ", texts(story.Reasons), " ", story.Partial), "2 case 2 keeps repeating Poll false")
}

func TestReplayEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Replay(ctx, system(t, "cases/two-locks.dab"), read(t, `{"cases": 1000, "steps": ["LockSource"]}`), Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestAWitnessIsSoughtInThePastToo(t *testing.T) {
	t.Run("under a former key", func(t *testing.T) {
		sys := system(t, `type N = 0..2  catalog C(id, n: N)  var c: C
			process P { task A { pick i: C  set c = i } task B { pick i: C  set c = i } }
			always Q: C(c, x) and x = 1 leads to P is idle`)
		story := replays(t, sys, `{"property": "Q", "catalog": {"C": [{"id": "one", "n": 1}, {"id": "two", "n": 2}]},
			"steps": [{"name": "A", "inputs": {"i": "one"}}, {"name": "B", "inputs": {"i": "two"}}]}`, Options{})
		expect(t, story.Trace.Witness[0], Field{"x", Integer(1)})
	})
	t.Run("near a former amount", func(t *testing.T) {
		sys := system(t, `type N = 0..1000000  catalog C(id, n: N)  var c: C  var v: N
			process P { task A { pick i: C  set c = i, v = 7000 } task B { set v = undef } }
			reachable Q: B is completed and once (v != undef and c.n = 3 * v + 11)`)
		story := replays(t, sys, `{"property": "Q", "catalog": {"C": [{"id": "one"}]}, "steps": ["A", "B"]}`, Options{})
		expect(t, story.Trace.Catalog[0].Rows[0][1], Field{"n", Integer(21011)})
	})
}
