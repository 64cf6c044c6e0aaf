package page

import (
	"testing"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/mcmt"
	"dabx/internal/gallery"
	"dabx/internal/ras"
	"dabx/internal/run/trace"
	"dabx/internal/source"
	"dabx/internal/testkit/fixture/load"
	"dabx/internal/verdict"
)

// The runs here are written out and replayed, so that the tests do not depend
// on which of several equally small runs an engine finds.

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func lowerBPMN(t *testing.T, data []byte) ([]*ras.System, []Process) {
	t.Helper()
	read, problems := bpmn.Read("test.bpmn", data)
	must(t, problems.Err())
	var systems []*ras.System
	var processes []Process
	for _, p := range read {
		sys, err := ras.Lower(p.Model)
		must(t, err)
		systems, processes = append(systems, sys), append(processes, Process{p.Model.Process, p.Diagram})
	}
	return systems, processes
}

// replayed returns a result whose run is the given trace.
func replayed(t *testing.T, sys *ras.System, outcome Outcome, text string) Result {
	t.Helper()
	run, err := trace.Read(&source.File{Name: "test.json", Text: text})
	must(t, err)
	story, err := trace.Replay(t.Context(), sys, run, trace.Options{})
	must(t, err)
	result := Result{Name: run.Property, Outcome: outcome, Verdict: "reachable", Run: &Run{Story: story}}
	if sys.Model != nil {
		result.Process, result.Run.Process = sys.Model.Process, sys.Model.Process
	}
	return result
}

// single returns the report of one file.
func single(f File) Report { return Report{Title: f.Name, Summary: f.Summary, Files: []File{f}} }

func hiringReport(t *testing.T) Report {
	_, text, _ := gallery.Read("hiring")
	sys := load.System(t, string(text))
	return single(File{
		Name: "hiring.dab", Summary: "1 of 4 failed", Coverage: "Every catalog.", Notes: []string{"A note."},
		Processes: []Process{{Process: sys.Model.Process}},
		Results: []Result{
			{
				Name: "OfferToNobody", Label: "no one gets the offer", Outcome: Passed, Verdict: "holds", Details: []string{"For every bound."},
				Warnings: []string{"the bound is low"}, Assumes: []string{"Post needs a User"},
			},
			replayed(t, sys, Passed, `{"property": "WinnerBySelection",
				"catalog": {"JobCategory": [{"id": "J"}], "User": [{"id": "U", "name": "N", "age": "A"}]},
				"steps": [{"name": "JobPosted", "inputs": {"c": "J"}}, {"name": "AppReceived", "inputs": {"u": "U"}},
					{"name": "CheckQual", "inputs": {"q": false}}, {"name": "EvalApp", "inputs": {"s": 81}},
					{"name": "Stop"}, {"name": "MarkE"}, {"name": "SelWinner"}, {"name": "MakeOffer"}]}`),
			replayed(t, sys, Failed, `{"property": "deadlock", "steps": [{"name": "JobPosted"}, {"name": "Stop"}, {"name": "MarkE"}]}`),
			{Name: "livelock", Outcome: Undecided, Verdict: "unknown", Details: []string{"Time ran out."}},
		},
	})
}

// markup would end the script, and start an element, if it were not escaped.
const markup = "</script><b>"

func markupReport(t *testing.T) Report {
	sys := load.System(t, `type Word  var w: Word  catalog Tag(id)  repository Said(word: Word)
		process P "</script><b>" {
			task Say "</script><b>" { pick g: Tag  where g = "</script><b>"  insert Said("</script><b>")  set w = "</script><b>" }
			task Wait "</script><b>" { where w = undef }
		}`)
	result := replayed(t, sys, Failed, `{"property": "deadlock", "steps": [{"name": "Say"}]}`)
	result.Name, result.Label, result.Claim, result.Verdict, result.Details = markup, markup, markup, markup, []string{markup}
	result.Places, result.Warnings, result.Assumes, result.Run.Ending = markup, []string{markup}, []string{markup}, markup
	file := File{
		Name: markup, Summary: markup, Problem: markup, Coverage: markup, Notes: []string{markup},
		Processes: []Process{{Process: sys.Model.Process}}, Results: []Result{result},
	}
	return Report{Title: markup, Summary: markup, Footer: markup, Files: []File{file, {Name: "other"}}}
}

const twoProcesses = `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">
<process id="Buyer">
  <startEvent id="s1"/><task id="Order"/><task id="Forgotten"/>
  <sequenceFlow id="a" sourceRef="s1" targetRef="Order"/>
</process>
<process id="Seller">
  <startEvent id="s2"/><task id="Split"/><exclusiveGateway id="merge"/><task id="Ship"/><task id="Unused"/>
  <sequenceFlow id="b" sourceRef="s2" targetRef="Split"/>
  <sequenceFlow id="c" sourceRef="Split" targetRef="merge"/>
  <sequenceFlow id="d" sourceRef="Split" targetRef="merge"/>
  <sequenceFlow id="e" sourceRef="merge" targetRef="Ship"/>
</process>
</definitions>`

func twoProcessReport(t *testing.T) Report {
	systems, processes := lowerBPMN(t, []byte(twoProcesses))
	dead := Result{Name: "dead-task", Outcome: Failed}
	for _, p := range processes {
		for _, n := range p.Process.Nodes {
			if n.ID == "Forgotten" || n.ID == "Unused" {
				dead.Findings = append(dead.Findings, Finding{ID: n.ID, Text: n.ID + " fires in no run", Process: p.Process, Elements: []*dab.Node{n}, Dead: true})
			}
		}
	}
	double := replayed(t, systems[1], Failed, `{"property": "double-token", "steps": [{"name": "Split"}]}`)
	return single(File{Processes: processes, Results: []Result{dead, double}})
}

// projectReport has a sound file, one whose findings have runs of their own, one of
// which goes through a call, and one that was refused.
func projectReport(t *testing.T) Report {
	systems, processes := lowerBPMN(t, []byte(twoProcesses))
	buyer, seller := processes[0].Process, processes[1].Process
	order := replayed(t, systems[0], Failed, `{"steps": [{"name": "Order"}]}`).Run
	call := replayed(t, systems[1], Failed, `{"property": "double-token", "steps": [{"name": "Split"}]}`).Run
	call.Caller, order.Calls = order.Story.Steps[0].Node, []*Run{call}
	return Report{Title: "shop", Files: []File{
		{Name: "sound.dab", Summary: "1 ok", Results: []Result{{Name: "deadlock", Verdict: "none"}}},
		{Name: "a/b:c.bpmn", Summary: "1 failed", Processes: processes, Results: []Result{
			{Name: "deadlock", Verdict: "none"},
			{Name: "no-flow", Outcome: Failed, Places: "in Buyer, and also in Seller", Findings: []Finding{
				{ID: "split", Text: "a split", Process: seller, Elements: []*dab.Node{call.Story.Steps[0].Node}, Run: call},
				{ID: "order/1", Text: "an order", Severity: verdict.Warning, Process: buyer, Elements: []*dab.Node{call.Caller}, Run: order},
				{ID: "flow", Text: "a flow", Severity: verdict.Note, Process: buyer, Elements: []*dab.Node{call.Caller}, Flow: call.Caller.In[len(call.Caller.In)-1], Dead: true},
			}},
		}},
		{Name: "broken.dab", Problem: "broken.dab:1:1: expected a declaration"},
	}}
}

func raceReport(t *testing.T) Report {
	sys := load.System(t, `cases 2  type Seat  repository Hold(seat: Seat, by: Case)  var seat: Seat
		process P { task Look { pick s: Seat  where not Hold(s, _)  set seat = s }  task Reserve { insert Hold(seat, self) }  task Confirm }
		always Mine: Hold(seat, c) implies c = self`)
	result := replayed(t, sys, Failed, `{"property": "Mine", "cases": 2, "steps": [
		{"name": "Look", "case": 1, "inputs": {"s": "S"}}, {"name": "Look", "case": 2, "inputs": {"s": "S"}}, {"name": "Reserve", "case": 1}]}`)
	result.Run.Reads = [][]string{3: {"reads the hold"}}
	return single(File{Processes: []Process{{Process: sys.Model.Process}}, Results: []Result{result}})
}

const lamps = `:index int
:local Lit bool
:global busy bool

:initial
:var x
:cnj (= Lit[x] false) (= busy false)

:u_cnj (= Lit[z1] true)

:transition
:var x
:var j
:guard (= busy false)
:numcases 2
:case (= x j)
 :val true
 :val true
:case
 :val Lit[j]
 :val true
`

func mcmtReport(t *testing.T) Report {
	sys, problems := mcmt.Read(&source.File{Name: "lamps.mcmt", Text: lamps})
	must(t, problems.Err())
	return single(File{Results: []Result{
		replayed(t, sys, Failed, `{"property": "unsafe", "bound": 2, "steps": [{"name": "t1", "rows": {"x": 2}}]}`),
	}})
}
