package execution

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dabx/internal/format/expression"
	"dabx/internal/job"
	"dabx/internal/testkit/bpmngen"
	"dabx/internal/testkit/fixture"
	"dabx/internal/verdict"
)

var tokenChecks = []string{verdict.Deadlock, verdict.Livelock, verdict.DeadTask, verdict.DoubleToken}

// explore returns the results of every check and property of a file, unit by unit.
func explore(t testing.TB, p *Project, name string, data []byte) []verdict.Result {
	units, notes, _ := p.Open(name, data)
	if err := notes.Err(); err != nil {
		t.Fatal(err)
	}
	var results []verdict.Result
	for _, u := range units {
		opts := job.Search{Goals: u.System().Goals, Checks: u.Checks(), Bound: defaultBound, Reduce: job.AllReductions, Workers: 1}
		if len(opts.Goals) == 0 {
			opts.Goals = nil
		}
		if u.Table() == nil {
			opts.Checks = slices.Concat(tokenChecks, opts.Checks)
		}
		report, err := u.Explore(t.Context(), opts)
		if err != nil {
			t.Fatal(name, err)
		}
		results = append(results, report.Results...)
	}
	return results
}

func exploreFile(t testing.TB, p *Project, path string) []verdict.Result {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return explore(t, p, path, data)
}

// told lists the findings as "check severity: text (needs)", and the properties that are reachable.
func told(results []verdict.Result) string {
	var lines []string
	for _, r := range results {
		if r.Verdict != verdict.Unreachable && r.Findings == nil {
			lines = append(lines, strings.TrimSpace(fmt.Sprint(r.Property, " ", r.Verdict, " ", r.Reason)))
		}
		for _, f := range r.Findings {
			lines = append(lines, strings.TrimSuffix(fmt.Sprintf("%s %s: %s (%s)", r.Property, f.Severity, f.Text, f.Needs), " ()"))
		}
	}
	return strings.Join(lines, "\n")
}

func TestFindingsGiveTheValuesAndWhatTheyNeed(t *testing.T) {
	for name, want := range map[string]string{
		"form-choice-not-handled.bpmn":        "no-flow error: `decision` = \"postpone\" matches no flow of Choice",
		"string-unlisted-value.bpmn":          "(if `status` is neither \"yes\" nor \"no\")",
		"same-condition-at-two-gateways.bpmn": " changes `gift`)",
		"number-gap-only-for-fractions.bpmn":  "no-flow warning: `weight` = 10.5 matches",
		"number-ranges-meet.bpmn":             "(if `amount` is null)",
		"declared-range-gap.bpmn":             "`score` = 5 matches",
		"pools-reply-only-sometimes.bpmn":     "deadlock error: Got quote waits for a message from Send quote",
		"table-overlap-under-unique.dmn":      "overlap error: `age` = 18 matches both rule 1 and rule 2",
	} {
		if got := told(exploreFile(t, NewProject("", 0), fixture.Conformance("diagrams/"+name))); !strings.Contains(got, want) {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, want)
		}
	}
}

func TestSketches(t *testing.T) {
	const loop = "startEvent s; scriptTask zero script:i=0; exclusiveGateway m; scriptTask inc script:i=i+1; exclusiveGateway g default=g_e; endEvent e; s > zero > m > inc > g > e;"
	const choice = "startEvent s; serviceTask a; exclusiveGateway g; endEvent e; endEvent f; s > a > g;"
	for _, c := range []struct{ name, sketch, want string }{
		{"a counter reaches a far limit", loop + "g > m ? =i < 5000", ""},
		{"a counter passes an unknown limit", loop + "g > m ? =i <= n", ""},
		{"a counter steps over its limit", strings.Replace(loop, "i+1", "i+2", 1) + "g > m ? =i != 5", "livelock error: the case can never finish, and keeps repeating inc"},
		{"a loop that only null prolongs", "startEvent s; exclusiveGateway m; scriptTask inc script:i=i+1; exclusiveGateway g default=g_m; endEvent e; s > m > inc > g > m; g > e ? =i > 3", ""},
		{"a size is not negative", choice + "g > e ? ${l.size() > 0}; g > f ? ${l.size() == 0}", ""},
		{"a member of null is null", choice + "g > e ? ${a == null}; g > f ? ${a != null}; endEvent h; startEvent t; exclusiveGateway k default=k_e; t > k > e; k > h ? ${a == null && a.b}",
			"dead-flow warning: the flow from k to h is never taken: its condition never holds there, or an earlier flow wins"},
		{"null differs from false under a not", choice + "g > e ? =a or b; g > f ? =not(a or b)", "no-flow note: `a` = ..."},
		{"a sum of two", choice + "g > e ? ${x + y > 10 or x == null or y == null}; g > f ? ${x + y <= 10}", ""},
		{"a worker's result is no copy", "startEvent s; exclusiveGateway m; serviceTask poll output:done=result.done; exclusiveGateway g default=g_m; endEvent e; s > m > poll > g > m; g > e ? =done", ""},
		{"a condition waits for a shown write", "startEvent s; serviceTask a resultVariable=paid; intermediateCatchEvent w conditional:${paid}; s > a > w",
			"deadlock error: w waits for its condition, which does not hold"},
		{"a task sets off its own condition", "startEvent s; scriptTask z script:late=false; serviceTask a; boundaryEvent b attachedToRef=a conditional:=late; s > z > a", ""},
		{"a signal waits for silent moves", "startEvent s; parallelGateway p; intermediateThrowEvent t signal:go; subProcess u {; startEvent v; intermediateCatchEvent c signal:go; v > c; }; s > p > t; p > u", ""},
		{"a pool fails alone", `pool A | reachable Fails: A is failed; startEvent s; sendTask ask; endEvent bad error:E; s > ask > bad
			pool B; startEvent asked message; ask ~> asked`, "Fails reachable\nuncaught-error warning: the error E of bad is not caught, and leaves A"},
		{"a computed code may be any", "startEvent s; subProcess u {; startEvent v; scriptTask c script:code=1; endEvent x error:${code}; v > c > x; }; boundaryEvent b attachedToRef=u error:E; s > u", ""},
		{"a cancel is no error", "startEvent s; transaction u {; startEvent v; endEvent x cancel; v > x; }; boundaryEvent b attachedToRef=u cancel; task t; s > u; b > t", ""},
		{"a message from outside will do", "pool A; startEvent s; receiveTask r; sendTask q; s > r > q; pool B; startEvent t; receiveTask w; sendTask z; t > w > z; q ~> w; z ~> r; nobody ~> r",
			"unread-message warning: every process has finished, and a message from z to r was never received"},
		{"an unmarked compensation handler", "startEvent s; task a; s > a; subProcess u {; startEvent v compensate; task undo; v > undo; }", ""},
	} {
		got := told(explore(t, NewProject("", 0), "a.bpmn", bpmngen.XML(c.sketch)))
		if start, open := strings.CutSuffix(c.want, "..."); got != c.want && (!open || !strings.HasPrefix(got, start)) {
			t.Errorf("%s: got\n%s\nwant\n%s", c.name, got, c.want)
		}
	}
}

func TestCallsGoToTheNearestProcess(t *testing.T) {
	dir := t.TempDir()
	files := map[string]string{
		"a/caller.bpmn": "startEvent s; callActivity c calledElement=Q; task after; s > c > after",
		"a/callee.bpmn": "pool Q; startEvent s; endEvent e error:E; s > e",
		"b/callee.bpmn": "pool Q; startEvent s; endEvent e; s > e",
	}
	for name, sketch := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, bpmngen.XML(sketch), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	project, caller := NewProject(dir, 0), filepath.Join(dir, "a/caller.bpmn")
	results := exploreFile(t, project, caller)
	if got, want := told(results), "dead-task error: after can never fire\nuncaught-error warning: the error E of the process that c calls is not caught, and leaves P"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := told(exploreFile(t, project, filepath.Join(dir, "a/callee.bpmn"))); got != "" {
		t.Errorf("the called process has %s", got)
	}
}

func TestHitPoliciesDecideWhatAGatewaySees(t *testing.T) {
	const table = `<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/"><decision id="d"><decisionTable %s>
		<input><inputExpression><text>n</text></inputExpression></input><output name="o"><outputValues><text>2, 1</text></outputValues></output>
		<rule><inputEntry><text>-</text></inputEntry><outputEntry><text>1</text></outputEntry></rule>
		<rule><inputEntry><text>&gt; 0</text></inputEntry><outputEntry><text>2</text></outputEntry></rule></decisionTable></decision></definitions>`
	const sketch = `startEvent s; businessRuleTask b decisionRef=d resultVariable=r mapDecisionResult=singleResult; exclusiveGateway g; endEvent e
		s > b > g; g > e ? ${r.o == 1}`
	for policy, want := range map[string]string{
		`hitPolicy="FIRST"`:                     "",
		`hitPolicy="UNIQUE"`:                    "",
		`hitPolicy="PRIORITY"`:                  "no-flow error: `r.o` = 2 matches no flow of g",
		`hitPolicy="COLLECT" aggregation="MIN"`: "",
		`hitPolicy="COLLECT" aggregation="SUM"`: "no-flow error: `r.o` = 3 matches no flow of g",
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "d.dmn"), fmt.Appendf(nil, table, policy), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := told(explore(t, NewProject(dir, 0), filepath.Join(dir, "a.bpmn"), bpmngen.XML(sketch))); got != want {
			t.Errorf("%s: got %q, want %q", policy, got, want)
		}
	}
}

func TestReadsTheConditionsOfApplications(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(fixture.Corpus(t, "applications"), "*", "*.bpmn"))
	total, understood := 0, 0
	for _, path := range paths {
		for _, p := range NewProject("", 0).loadPath(path).read().processes {
			for _, e := range p.Conditions {
				if e.Language <= expression.JUEL {
					if total++; e.Understood() {
						understood++
					}
				}
			}
		}
	}
	if t.Log(understood, "of", total); total < 700 || understood*100 < total*97 {
		t.Errorf("%d of %d JUEL and FEEL conditions are read in full", understood, total)
	}
}

func FuzzOpen(f *testing.F) {
	paths, _ := filepath.Glob(fixture.Conformance("diagrams/*.*n"))
	for i := 0; i < len(paths); i += 5 {
		data, _ := os.ReadFile(paths[i])
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if units, notes, _ := NewProject("", 0).Open("a.bpmn", data); (units == nil) != (notes.Err() != nil) {
			t.Errorf("%d units come with %v", len(units), notes)
		}
	})
}
