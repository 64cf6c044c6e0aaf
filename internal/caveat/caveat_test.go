package caveat

import (
	"context"
	"slices"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/engines"
	"dabx/internal/job"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

// explored returns the results at bound 3, with their caveats, by name.
func explored(t *testing.T, text string, soundness bool) map[string]verdict.Result {
	t.Helper()
	sys := load.System(t, text)
	report, err := engines.Explore(t.Context(), sys, job.Search{Goals: sys.Goals, Soundness: soundness, Bound: 3, Reduce: job.AllReductions})
	if err != nil {
		t.Fatal(err)
	}
	Add(t.Context(), sys, report.Results, Coverage{Bound: new(3)})
	results := map[string]verdict.Result{}
	for _, r := range report.Results {
		results[r.Property] = r
	}
	return results
}

func expect(t *testing.T, what string, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s:\n got %q\nwant %q", what, got, want)
	}
}

const staff = `catalog Team(id)  catalog Employee(id, manager: Bool, team: Team)  repository Busy(e: Employee)  var who: Employee  var team: Team
`

func TestNoDeadlockSaysWhatTheCatalogMustHold(t *testing.T) {
	const tasks = `task File { pick e: Employee  set who = e }  task Approve { pick m: Employee  where m.manager = true and m != who }`
	want := []string{"File needs an Employee", "Approve needs another Employee with manager = true"}
	results := explored(t, staff+"process P { "+tasks+" }", true)
	expect(t, "deadlock", results["deadlock"].Assumes, want...)
	expect(t, "livelock without a loop", results["livelock"].Assumes)
	expect(t, "dead-task", results["dead-task"].Assumes)

	results = explored(t, staff+"process P { loop { "+tasks+" choose { branch { break } branch { } } } }", true)
	expect(t, "livelock", results["livelock"].Assumes, want...)

	results = explored(t, staff+"process P { "+tasks+" task Wait { where who = undef } }", true)
	expect(t, "a deadlock that is found", results["deadlock"].Assumes)

	given := []verdict.Result{{Property: "deadlock", Verdict: verdict.Unreachable}}
	Add(t.Context(), load.System(t, staff+"process P { "+tasks+" }"), given, Coverage{Catalog: &dab.Catalog{}})
	expect(t, "a given catalog", given[0].Assumes)
}

func TestRowsSought(t *testing.T) {
	for spec, want := range map[string][]string{
		`pick e: Employee?  set who = e`:                                  nil,
		`pick e: Employee  where e = who`:                                 nil,
		`where Busy(e)  set who = e`:                                      nil,
		`where Employee(who, true, t)  set team = t`:                      nil,
		`pick t: Team  where t = who.team`:                                nil,
		`pick e: Employee?  where e.manager = true`:                       {"an Employee with manager = true"},
		`where Employee(e, true, t)  set who = e, team = t`:               {"an Employee with manager = true"},
		`where Employee(_, false, team)`:                                  {"an Employee with manager = false and team = team"},
		`pick e: Employee  where not Busy(e) and e.manager = true`:        {"an Employee e with not Busy(e) and e.manager = true"},
		`pick e: Employee  where e.manager = true or e.team = who.team`:   {"an Employee with manager = true or team = who.team"},
		`pick e: Employee  where Busy(e) or e = who`:                      nil,
		`pick a: Employee, b: Employee  where a.team = b.team and a != b`: {"an Employee a", "another Employee with a.team = team"},
	} {
		sys := load.System(t, staff+"process P { task T { "+spec+" } }")
		node := sys.Model.Process.Nodes[slices.IndexFunc(sys.Model.Process.Nodes, (*dab.Node).Fires)]
		expect(t, spec, rowsSought(node.Spec), want...)
	}
}

func TestTasksWithOneNeedShareASentence(t *testing.T) {
	sys := load.System(t, staff+`process P { task A { pick t: Team } task B "Staff it" { pick t: Team } task C { pick t: Team, u: Team } }`)
	expect(t, "needs", catalogNeeds(sys.Model.Process), "A, Staff it and C need a Team")
}

const logs = `type K = { A, B }  repository Log(k: K)  var approved: Bool
process P {
  task T1 { insert Log(A) } task T2 { insert Log(A) } task T3 { insert Log(A) } task T4 { insert Log(A) }
  if approved = true { task Dead }
  task Pay
  task T5 { insert Log(A) } task T6 { insert Log(A) } task T7 { insert Log(A) }
}
never Unapproved: Pay is completed and approved != true
never Early: T3 is completed and Log(B)
never Never: Dead is completed
reachable Ends: P is completed
reachable Starts: T1 is completed`

func TestBoundThatCutsEveryRun(t *testing.T) {
	results := explored(t, logs, false)
	expect(t, "Unapproved", results["Unapproved"].Warnings, "bound 3 keeps Pay from ever firing; try --bound 4 or higher")
	expect(t, "Ends", results["Ends"].Warnings, "bound 3 keeps P from ever completing; try --bound 7 or higher")
	expect(t, "a task that fires", results["Early"].Warnings)
	expect(t, "a task that is dead under every bound", results["Never"].Warnings)
	expect(t, "a run", results["Starts"].Warnings)
}

func TestBoundThatCutsTheAdditions(t *testing.T) {
	const two = "insert Log(A)  insert Log(A)"
	for text, want := range map[string]string{
		"initially { " + two + " " + two + " }  process P { task T }  never Q: Log(B)":                             `bound 3 keeps "initially" from firing, so there is no run; try --bound 4 or higher`,
		"process P { task S { " + two + " } task T { " + two + " } }  always Q: Log(A) leads to Log(B)":            "bound 3 keeps P from ever completing; try --bound 4 or higher",
		"process P { task S { " + two + " } task T { " + two + " } }  always Q: T is completed implies Log(B)":     "bound 3 keeps T from ever firing; try --bound 4 or higher",
		"process P { while count(Log(_)) < 9 { task S { insert Log(A) } } task T }  never Q: once T is completed":  "bound 3 keeps T from ever firing; try --bound 9 or higher",
		"cases 2  process P { task S { " + two + " } task T { " + two + " } }  never Q for a, b: b.T is completed": "bound 3 keeps T from ever firing; try --bound 4 or higher",
	} {
		expect(t, text, explored(t, "type K = { A, B }  repository Log(k: K) "+text, false)["Q"].Warnings, want)
	}
}

func TestInitiallyThatCannotFire(t *testing.T) {
	const model = `catalog Item(id, ok: Bool)  repository Stock(i: Item)  process P { task T }  never Q: Stock(undef)
		initially { pick i: Item  where i.ok = true  insert Stock(i) }`
	expect(t, "for every catalog", explored(t, model, false)["Q"].Warnings)
	for name, r := range explored(t, strings.Replace(model, "= true", "= true and i.ok = false", 1), true) {
		if len(r.Warnings) != 1 || !strings.HasPrefix(r.Warnings[0], `"initially" cannot fire, so there is no run`) {
			t.Errorf("%s has the warnings %q", name, r.Warnings)
		}
	}
}

func TestVerifyIsWarnedOfItsBound(t *testing.T) {
	sys := load.System(t, logs)
	report, err := engines.Verify(t.Context(), sys, job.Proof{Goals: sys.Goals[:1], Bound: 3})
	if err != nil {
		t.Fatal(err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	Add(ended, sys, report.Results, Coverage{Bound: new(3)})
	expect(t, "without time", report.Results[0].Warnings)
	Add(t.Context(), sys, report.Results, Coverage{Bound: new(3)})
	expect(t, "Unapproved", report.Results[0].Warnings, "bound 3 keeps Pay from ever firing; try --bound 4 or higher")
}

func TestTasksThatAreNeverCompletedAtOnce(t *testing.T) {
	const model = `var x: Bool
process P { task Pay  task Approve  parallel { branch { task Left { set x = true } } branch { task Right { where x = undef } } }  task Last }
`
	for property, want := range map[string]string{
		`never Q: Pay is completed and Approve is completed`:                                 "Pay",
		`never Q: Last is completed and (x = true and Approve is completed)`:                 "Approve",
		`never Q: not (not Pay is completed or not Last is completed)`:                       "Pay",
		`reachable Q: Pay is completed and Approve is completed`:                             "Pay",
		`never Q: Last is completed and not Approve is completed`:                            "Approve",
		`reachable Q: Last is completed and not Approve is completed`:                        "",
		`never Q: Left is completed and Right is completed and x = undef`:                    "",
		`never Q: (Pay is completed or Approve is completed) and x = true`:                   "",
		`always Q: Last is completed implies Approve is completed`:                           "Approve",
		`always Q: Last is completed implies once Approve is completed`:                      "",
		`always Q: Pay is completed leads to Approve is completed`:                           "",
		`never Q: Pay is completed and once Approve is completed`:                            "",
		`never Q: once (Pay is completed and Approve is completed)`:                          "Pay",
		`cases 2  never Q for a, b: a.Pay is completed and b.Approve is completed and a = b`: "",
		`cases 2  never Q for a, b: b.Pay is completed and b.Approve is completed`:           "b.Pay",
		`never Q: Pay is completed and Pay is completed and x = true`:                        "",
		`never Q: Pay is completed and not Approve is completed and x = true`:                "",
	} {
		warnings := explored(t, model+property, false)["Q"].Warnings
		if want == "" {
			expect(t, property, warnings)
		} else if len(warnings) != 1 || !strings.HasSuffix(warnings[0], `write "once `+want+` is completed"`) {
			t.Errorf("%s: got %q, want advice about %s", property, warnings, want)
		}
	}
}
