package trace

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/testkit/fixture"
)

const winnerBySelection = `{
  "property": "WinnerBySelection", "bound": 3,
  "catalog": {"JobCategory": [{"id": "cook"}], "User": [{"id": "ann", "name": "Ann", "age": 30}, {"id": "bob", "name": "Bob", "age": 30}]},
  "steps": [
    {"name": "JobPosted", "inputs": {"c": "cook"}},
    {"name": "AppReceived", "inputs": {"u": "ann"}},
    {"name": "CheckQual", "inputs": {"q": false}},
    {"name": "EvalApp", "inputs": {"s": 81}},
    "Stop", "Decide eligible candidates", "SelWinner", "MakeOffer"
  ]}`

func TestStory(t *testing.T) {
	sys := system(t, "hiring.dab")
	story := replays(t, sys, winnerBySelection, Options{})
	expect(t, story.Size, Size{Steps: 8, RepositoryRows: 1, CatalogRows: 2, Values: 5})
	expect(t, story.LeastBound, 1)
	expect(t, fmt.Sprint(story.Catalog), "[{JobCategory [[{id cook}]]} {User [[{id ann} {name Ann} {age 30}]]}]")
	expect(t, story.Steps[6].Inputs.json(), `{"j": "cook", "u": "ann", "s": 81, "e": true}`)
	expect(t, fmt.Sprint(story.Steps[1].Vars[:2]), "[{{jcid cook} false false} {{uid ann} true false}]")

	rows := func(step int) string {
		r := story.Steps[step].Repository[0]
		return fmt.Sprint(r.Rows, r.Removed)
	}
	expect(t, rows(3), "[{[cook ann 81 undef] true [false false false false] []}] []")
	expect(t, rows(5), "[{[cook ann 81 true] false [false false false true] []}] []")
	expect(t, rows(6), "[] [{[cook ann 81 true] false [false false false false] []}]")

	phases := func(scene Scene) string {
		var shown []string
		for _, n := range sys.Model.Process.Nodes {
			if n.Name != "" && scene.Phases[n.Index] != dab.Idle {
				shown = append(shown, n.Name+" "+scene.Phases[n.Index].String())
			}
		}
		return strings.Join(shown, ", ")
	}
	expect(t, phases(story.Start), "Hiring enabled")
	expect(t, phases(story.Steps[1]), "Hiring active, Collect active, AppReceived completed")
	expect(t, phases(story.End), "Hiring completed")

	end := replays(t, sys, `{"property": "ScoreRecorded", "steps": ["JobPosted", "AppReceived", "CheckQual", {"name": "EvalApp", "inputs": {"s": 7}}]}`, Options{})
	expect(t, end.Witness.json(), `{"s": 7}`)
}

func TestFirstFailureIsNamed(t *testing.T) {
	sys := system(t, "hiring.dab")
	for _, c := range []struct{ old, new, want string }{
		{`"Stop"`, `"Stopp"`, `step 5 (Stopp): the model has no task or event "Stopp"; did you mean Stop?`},
		{`"Stop"`, `"Collect"`, "step 5 (Collect): only tasks and events that fire are steps, and its moves are silent; leave it out"},
		{`"Stop"`, `"MakeOffer", "Nothing"`, "step 5 (MakeOffer): it is not enabled; the next step can be AppReceived or Stop"},
		{`"q": false`, `"q": true`, "step 4 (EvalApp): it is not enabled; the next step can be AssignWinner"},
		{`"MakeOffer"`, `"MakeOffer", "MakeOffer"`, "step 9 (MakeOffer): it is not enabled, and no other step is"},
		{`"s": 81`, `"s": 80`, "step 7 (SelWinner): its guard is false: no values satisfy `Application(j, u, s, e) and e = true`"},
		{`"SelWinner"`, `{"name": "SelWinner", "inputs": {"j": "cook", "u": "bob", "s": 81, "e": true}}`,
			"step 7 (SelWinner): its guard is false: `Application(j, u, s, e)` does not hold (j is cook, u is bob, s is 81, e is true)"},
		{`"bound": 3`, `"bound": 0`, "step 4 (EvalApp): it would exceed the bound: Application may have 0 rows at most, and would have 1"},
		{`"s": 81`, `"s": 101`, "step 4 (EvalApp): s: 101 lies outside Score = 1..100"},
		{`"s": 81`, `"s": "81"`, `step 4 (EvalApp): s: "81" is not of type Score: write a number, without quotes`},
		{`"s": 81`, `"s": null`, "step 4 (EvalApp): s cannot be null, since it is not optional"},
		{`"q": false`, `"q": "no"`, `step 3 (CheckQual): q: "no" is not a Bool: write true or false, without quotes`},
		{`"u": "ann"`, `"u": "anne"`, `step 2 (AppReceived): u: the catalog has no User "anne"; did you mean ann?`},
		{`"u": "ann"`, `"U": "ann"`, `step 2 (AppReceived): it has no input "U"; did you mean u?`},
		{`"Stop"`, `{"name": "Stop", "half": "begin"}`, `step 5 (Stop): it is not a nonatomic task, so it has no "half"`},
		{`, "MakeOffer"`, ``, "every step replays, but the run does not end in WinnerBySelection: `Hiring is completed` does not hold (Hiring is active)"},
		{`WinnerBySelection`, `IneligibleWinner`, "every step replays, but the run does not end in IneligibleWinner: `result = false` does not hold (result is true)"},
		{`WinnerBySelection`, `WinnerBySelecton`, `the model has no property "WinnerBySelecton"; did you mean WinnerBySelection?`},
		{`"bound": 3`, `"process": "Firing"`, "the trace is for the process Firing, and this is Hiring"},
		{`"User"`, `"Users"`, `the catalog has no relation "Users"; did you mean User?`},
		{`"id": "bob"`, `"id": "ann"`, `row 2 of catalog User repeats the key "ann"`},
		{`"id": "bob", `, ``, `row 2 of catalog User lacks its key, "id"`},
		{`"name": "Bob"`, `"name": null`, "row 2 of catalog User, column name: a catalog cell cannot be null"},
		{`"name": "Bob"`, `"nam": "Bob"`, `row 2 of catalog User, column nam: there is no column "nam"; did you mean name?`},
	} {
		expect(t, fails(t, sys, strings.Replace(winnerBySelection, c.old, c.new, 1), Options{}).Error(), c.want)
	}
	failure := fails(t, sys, strings.Replace(winnerBySelection, `"q": false`, `"q": true`, 1), Options{})
	expect(t, failure.Pos, dab.Pos{Line: 8, Column: 5})
}

const staff = `
catalog Dept(id, open: Bool)
catalog User(id, dept: Dept)
repository Seen(user: User)
var who: User
process P {
  nonatomic task Choose { pick u: User  where u.dept != "Dept1"  set who = u }
  task Greet { where who.dept.open = true and User(_, "Dept1") }
  task Forget { delete Seen(who) }
}
reachable Greeted: Greet is completed`

func TestCatalogIsChecked(t *testing.T) {
	sys := system(t, staff)
	const depts = `"Dept": [{"id": "Dept1"}, {"id": "IT", "open": false}]`
	for _, c := range []struct{ catalog, steps, want string }{
		{`"Dept": [{"id": "IT"}]`, ``, `catalog Dept lacks the row "Dept1", which the model names`},
		{depts + `, "User": [{"id": 7, "dept": "HR"}]`, ``, `row 1 of catalog User, column dept: the catalog has no Dept "HR"`},
		{depts + `, "User": []`, `"Choose"`, "step 1 (Choose): it picks a User, and the catalog has none"},
		{depts, `"Choose", "Greet"`, "step 2 (Greet): it is not enabled; the next step can be the second half of Choose"},
		{depts, `{"name": "Choose", "half": "finish"}`, "step 1 (Choose): it is not active, so it cannot finish; the next step can be Choose"},
		{depts, `"Choose", "Choose", "Greet"`, "step 3 (Greet): its guard is false: `who.dept.open = true` does not hold (who.dept.open is false)"},
		{`"User": [{"id": "a"}, {"id": "b"}]`, `{"name": "Choose", "inputs": {"u": "a"}}, {"name": "Choose", "inputs": {"u": "b"}}`,
			"step 2 (Choose): it finishes with the values it began with, and u was a"},
		{`"User": [{"id": "a"}, {"id": "b"}]`, `"Choose", "Choose", "Greet", "Forget"`, "step 4 (Forget): there is no row Seen(who) to delete (who is a)"},
	} {
		expect(t, fails(t, sys, `{"catalog": {`+c.catalog+`}, "steps": [`+c.steps+`]}`, Options{}).Error(), c.want)
	}
}

func TestWhatIsLeftOutIsFilledIn(t *testing.T) {
	story := replays(t, system(t, staff), `{"steps": ["Choose", "Choose", "Greet"]}`, Options{})
	expect(t, story.Trace.Property, "Greeted")
	expect(t, story.Trace.Steps[1].Half, Finish)
	// The made-up names pass over the model's own "Dept1".
	expect(t, fmt.Sprint(story.Catalog), "[{Dept [[{id Dept1} {open false}] [{id Dept2} {open true}]]} {User [[{id User1} {dept Dept2}] [{id User2} {dept Dept1}]]}]")

	// A name and a value match in either Unicode normal form.
	accents := system(t, "type N  var x: N  process P { task Caf\u00e9 { pick n: N  where n = \"\u00e9\"  set x = n } }")
	replays(t, accents, "{\"steps\": [{\"name\": \"Cafe\u0301\", \"inputs\": {\"n\": \"e\u0301\"}}]}", Options{})
}

func TestLongRunByHand(t *testing.T) {
	sys := system(t, "hiring.dab")
	steps := `"JobPosted", ` + strings.Repeat(`"AppReceived", "CheckQual", "EvalApp", `, 65) + `"Stop", "MarkE", "SelWinner", "MakeOffer"`
	story := replays(t, sys, `{"steps": [`+steps+`]}`, Options{})
	expect(t, story.Trace.Property, "WinnerBySelection")
	expect(t, story.Size.Steps, 200)
	expect(t, story.LeastBound, 65)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Replay(ctx, sys, story.Trace, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after the context ended", err)
	}
}

func TestOwnCatalog(t *testing.T) {
	sys := system(t, staff)
	dept, user := sys.Catalog[0], sys.Catalog[1]
	own := &dab.Catalog{
		Rows:   map[*dab.Relation][]dab.Row{dept: {{0, dab.False}, {1, dab.False}, {2, dab.True}}},
		Labels: map[*dab.Type][]string{dept.Key: {"Dept1", "Legal", "Sales"}},
	}
	for i := range dab.Value(3000) {
		own.Rows[user] = append(own.Rows[user], dab.Row{i, i % 3})
		own.Labels[user.Key] = append(own.Labels[user.Key], fmt.Sprint("u", i))
	}
	opts := Options{Catalog: own}
	story := replays(t, sys, `{"steps": [{"name": "Choose", "inputs": {"u": "u2999"}}, "Choose", "Greet"]}`, opts)
	expect(t, fmt.Sprint(story.Catalog), "[{Dept [[{id Dept1} {open false}] [{id Sales} {open true}]]} {User [[{id u2999} {dept Sales}] [{id u0} {dept Dept1}]]}]")
	replays(t, sys, story.Trace.json(), Options{})

	expect(t, fails(t, sys, `{"catalog": {"User": [{"id": "u1", "dept": "Sales"}]}, "steps": []}`, opts).Error(),
		`row 1 of catalog User, column dept: it is "Sales" in the trace, but "Legal" in the given catalog`)
	expect(t, fails(t, sys, `{"steps": [{"name": "Choose", "inputs": {"u": "nobody"}}]}`, opts).Error(),
		`step 1 (Choose): u: the catalog has no User "nobody"`)

	// A catalog given as data gains no rows, so it can cause a deadlock.
	own.Rows[user], own.Labels[user.Key] = own.Rows[user][:1], own.Labels[user.Key][:1]
	stuck := replays(t, sys, `{"property": "deadlock", "steps": []}`, opts)
	expect(t, stuck.Reasons[0].Text, `Choose waits for values with u.dept != "Dept1"`)
	expect(t, fails(t, sys, stuck.Trace.json(), Options{}).Error(),
		"every step replays, but the run does not end in deadlock: Choose can still fire if the catalog gains rows, as any may that is not given as data")
}

func TestTracesOfTheManualReplay(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(fixture.Root(), "docs", "traces.md"))
	if err != nil {
		t.Fatal(err)
	}
	examples := strings.Split(string(page), "```json")[1:]
	expect(t, len(examples), 2)
	for _, example := range examples {
		text, _, _ := strings.Cut(example, "```")
		replays(t, system(t, "hiring.dab"), text, Options{})
	}
}
