package trace

import (
	"strings"
	"testing"
)

const gateways = `<startEvent id="S"/><task id="A" name="Pack"/><task id="B" name="Bill"/><endEvent id="E"/>`

func TestReasons(t *testing.T) {
	for _, c := range []struct{ model, property, steps, want string }{
		{"hiring.dab", deadlock, `"JobPosted", "Stop", "MarkE"`, "Select winner waits for a row of Application with eligible = true"},
		{"soundness/deadlock.dab", deadlock, `"Choose"`, "Greet waits for who.vip = true (who.vip is false)"},
		{"soundness/livelock.dab", livelock, `"Choose"`,
			"the case can never finish, and keeps repeating Wait | Admit waits for who.vip = true (who.vip is false)"},
		{staff, deadlock, `"Choose", "Choose", "Greet"`, "Forget waits for a row of Seen with user = User1"},
		{"var x: Bool\nprocess P { parallel { branch { task A } branch {\nchoose { branch if x = true { } branch if x = false { } } } } }", deadlock, `"A"`,
			"the choose at line 3 waits for x = true or x = false (x is undef) | the join at line 2 waits for a token from the merge at line 3"},
		{"process P { task A  loop { } }", livelock, `"A"`, "the case can never finish, and circles without a step through the loop at line 1"},
		{diagram(gateways+`<exclusiveGateway id="X"/><parallelGateway id="J" name="Both done"/>`, "S>X X>A X>B A>J B>J J>E"), deadlock, `"Pack"`,
			"the join Both done waits for a token from Bill"},
		{diagram(gateways+`<parallelGateway id="F"/><exclusiveGateway id="M"/>`, "S>F F>A F>B A>M B>M M>E"), doubleToken, `"Pack", "Bill"`,
			"two tokens meet on the flow from M to E"},
		{diagram(gateways+`<subProcess id="W" name="Ship"><task id="C"/></subProcess>`, "S>A S>B A>W B>W W>E"), doubleToken, `"Pack", "Bill"`,
			"a second token starts Ship while it is still running"},
	} {
		sys := system(t, c.model)
		story := replays(t, sys, `{"property": "`+c.property+`", "steps": [`+c.steps+`]}`, Options{})
		expect(t, strings.Join(each(story.Reasons, func(r Reason) string { return r.Text }), " | "), c.want)
		expect(t, story.Partial, false)
		if len(story.Reasons[0].Nodes) == 0 {
			t.Errorf("%s marks no node", c.want)
		}
		if len(sys.Model.Properties) == 0 && !strings.HasPrefix(c.model, "soundness") {
			expect(t, replays(t, sys, `{"steps": [`+c.steps+`]}`, Options{}).Trace.Property, c.property)
		}
	}
}

func TestFalseFindingsAreRefused(t *testing.T) {
	const vip = `"catalog": {"User": [{"id": "ann", "vip": true}]}, `
	const filling = "repository R(b: Bool)  process P { loop { task Add { insert R(true) } } }"
	for _, c := range []struct{ model, trace, want string }{
		{"soundness/deadlock.dab", vip + `"property": "deadlock", "steps": ["Choose"]`, "Greet can still fire"},
		{"soundness/sound.dab", `"catalog": {"User": []}, "property": "deadlock", "steps": []`,
			"Invite can still fire if the catalog gains rows, as any may that is not given as data"},
		{filling, `"bound": 1, "property": "deadlock", "steps": ["Add"]`, "Add can still fire under a higher bound"},
		{"process P { task A }", `"property": "deadlock", "steps": ["A"]`, "the case finishes, or keeps moving silently"},
		{"soundness/livelock.dab", vip + `"property": "livelock", "steps": ["Choose"]`, "the case can still finish"},
		{"soundness/deadlock.dab", `"catalog": {"User": [{"id": "ann", "vip": false}]}, "property": "livelock", "steps": ["Choose"]`, "the case can still deadlock"},
		{filling, `"bound": 3, "property": "livelock", "steps": []`, "the case can still run into the repository bound"},
		{"catalog U(id, vip: Bool)  var u: U  process P { loop { task Try { pick x: U  set u = x }  if u.vip = true { break } } }",
			`"catalog": {"U": [{"id": "a", "vip": false}]}, "property": "livelock", "steps": ["Try"]`, "the case can still finish"},
		{diagram(gateways, "S>A A>B B>E"), `"property": "double-token", "steps": ["Pack"]`, "no silent moves make two tokens meet"},
	} {
		_, reason, _ := strings.Cut(fails(t, system(t, c.model), "{"+c.trace+"}", Options{}).Error(), ": ")
		expect(t, reason, c.want)
	}
}

func TestOpenCyclicCatalogIsNotFollowedForEver(t *testing.T) {
	sys := system(t, "catalog E(id, boss: E)  var e: E  process P { task A { pick x: E  set e = x }  task B { set e = e.boss } }")
	if found, guesses := searches(t, sys, read(t, `{"property": "deadlock", "steps": ["A"]}`), focused); found || guesses > 1000 {
		t.Errorf("found is %t after %d guesses", found, guesses)
	}
}

func TestEndlessFutureIsOnlyPartlyConfirmed(t *testing.T) {
	sys := system(t, "catalog E(id, boss: E)  var e: E  process P { loop { task A { pick x: E  where x.boss != e  set e = x } } }")
	expect(t, replays(t, sys, `{"property": "livelock", "bound": 1, "steps": ["A"]}`, Options{}).Partial, true)
}
