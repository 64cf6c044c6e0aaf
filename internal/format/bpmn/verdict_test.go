package bpmn

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/engines"
	"dabx/internal/job"
	"dabx/internal/ras"
	"dabx/internal/testkit/bpmngen"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/oracle"
	"dabx/internal/verdict"
)

var checks = []string{verdict.Deadlock, verdict.Livelock, verdict.DeadTask, verdict.DoubleToken}

// findings gives what is reachable: the steps to a property or a fault, and the
// ids of dead tasks.
type findings map[string]string

func (f findings) addDead(nodes []*dab.Node) {
	var ids []string
	for _, n := range nodes {
		ids = append(ids, n.ID)
	}
	if slices.Sort(ids); len(ids) > 0 {
		f[verdict.DeadTask] = strings.Join(ids, ",")
	}
}

func (f findings) String() string {
	text := fmt.Sprint(map[string]string(f))
	return text[len("map[") : len(text)-1]
}

func explore(t *testing.T, m *dab.Model, opts job.Search) findings {
	t.Helper()
	sys, err := ras.Lower(m)
	if err != nil {
		t.Fatal(err)
	}
	opts.Goals, opts.Bound, opts.Workers = sys.Goals, 2, 1
	report, err := engines.Explore(t.Context(), sys, opts)
	if err != nil {
		t.Fatal(err)
	}
	found := findings{}
	for _, r := range report.Results {
		switch {
		case r.Verdict == verdict.Unknown:
			found[r.Property] = "unknown"
		case r.Trace != nil:
			found[r.Property] = fmt.Sprint(len(r.Trace.Steps))
		default:
			found.addDead(r.DeadTasks)
		}
	}
	return found
}

var soundness = job.Search{Soundness: true, Reduce: job.AllReductions}

func bruteForce(t *testing.T, m *dab.Model) (found findings, complete bool) {
	result := oracle.Search(t.Context(), m, oracle.Limits{Bound: 2, Guesses: 30_000})
	found = findings{}
	for name, steps := range result.Steps {
		found[name] = fmt.Sprint(steps)
	}
	found.addDead(result.Dead)
	return found, result.Complete && result.LivelockComplete
}

// Each sketch may have a property R. Its expected findings were worked out from
// the table in docs/bpmn.md.
var elementCases = []struct{ name, sketch, want string }{
	{"tasks and events are steps", `| reachable R: P is completed
		startEvent s; userTask a; callActivity b; subProcess c; intermediateCatchEvent d timer; intermediateThrowEvent e; endEvent f message
		s > a > b > c > d > e > f`, "R:6"},
	{"a boundary event makes a task nonatomic", `| reachable R: b is enabled
		task a; boundaryEvent x attachedToRef=a timer; task b; a > b`, "R:2"},
	{"any one start event starts", `| reachable R: a is enabled and b is enabled
		startEvent s; startEvent u; task a; task b; task c; s > a; u > b`, "dead-task:c"},
	{"without one, every source starts", `task a; task b; parallelGateway j; task c; a > j > c; b > j`, ""},
	{"a scope completes when it is empty", `| reachable R: c is enabled
		subProcess s {; task a; task b; endEvent e; a > e; }; task c; s > c`, "R:2"},
	{"terminate ends its scope only", `| reachable R: c is enabled
		subProcess s {; task a | where false; endEvent e terminate; }; task c; s > c`, "R:0 dead-task:a"},
	{"errors match by code", `subProcess s {; endEvent e error:A; }
		boundaryEvent x attachedToRef=s error:A; task after; task handle; s > after; x > handle`, "dead-task:after"},
	{"an uncaught error fails the process", `| reachable R: P is failed
		task a; endEvent e error:A; a > e`, "R:1"},
	{"an uncaught escalation is harmless", `intermediateThrowEvent e escalation:A; task a; e > a`, ""},
	{"an escalation need not interrupt", `| reachable R: a is enabled and b is enabled
		subProcess s {; intermediateThrowEvent e escalation:A; task a; e > a; }
		boundaryEvent x attachedToRef=s escalation cancelActivity=false; task b; x > b`, "R:0"},
	{"tokens into a task pass one by one", `task a; task b; task c; task d; a > c; b > c > d`, "double-token:4"},
	{"tokens do not meet at an end event", `task a; task b; endEvent e; a > e; b > e`, ""},
	{"a task forks", `task a; task b; task c; parallelGateway j; a > b > j; a > c > j`, ""},
	{"a conditional flow beside it may stay empty", `task a; task b; parallelGateway j; a > b > j; a > j ? maybe`, "deadlock:2"},
	{"the first condition that holds wins", `exclusiveGateway g; task a; task b; g > a | true; g > b | true`, "dead-task:b"},
	{"unless the gateway chooses", `exclusiveGateway g | choose; task a; task b; g > a | true; g > b | true`, ""},
	{"a gateway waits for a condition", `exclusiveGateway g; endEvent e; g > e | false`, "deadlock:0"},
	{"foreign conditions never block", `exclusiveGateway g; task a; task b; g > a ? ${x}; g > b ? ${x}`, ""},
	{"a parallel join after a choice is stuck", `exclusiveGateway g; task a; parallelGateway j; task b; g > a > j > b; g > j`, "dead-task:b deadlock:0"},
	{"a loop without exit is a livelock", `startEvent s; task a; task b; s > a > b > a`, "livelock:0"},
	{"a race goes to an event that can fire", `eventBasedGateway g; intermediateCatchEvent a message | where false
		intermediateCatchEvent b timer; g > a; g > b`, "dead-task:a"},
	{"an inclusive join waits for what may come", `| reachable R: a is enabled and b is enabled
		inclusiveGateway g; task a; task b; inclusiveGateway j; task c; g > a > j > c; g > b > j`, "R:0"},
	{"a default flow is taken only alone", `inclusiveGateway g default=g_b; task a; task b; parallelGateway j; task c
		g > a > j > c; g > b > j`, "dead-task:c deadlock:1"},
	{"a default flow yields to a true condition", `exclusiveGateway g default=g_a; task a; task b; g > a; g > b | true`, "dead-task:a"},
	{"an interrupting event cancels", `task a; boundaryEvent x attachedToRef=a timer; parallelGateway j; task b
		a > j > b; x > j`, "dead-task:b deadlock:2"},
	{"a non-interrupting one fires once", `| reachable R: b is enabled and c is enabled
		task a; boundaryEvent x attachedToRef=a timer cancelActivity=false; task b; task c; a > b; x > c`, "R:3"},
	{"a scope completes after its event subprocess", `| reachable R: c is enabled and x = true\var x: Bool
		subProcess s {; task a | where false
		subProcess h triggeredByEvent=true {; startEvent m message; task b | set x = true; m > b; }; }; task c; s > c`, "R:2 dead-task:a"},
	{"terminating an event subprocess does not arm it again", `task a | where false
		subProcess h triggeredByEvent=true {; startEvent m timer isInterrupting=false; endEvent e terminate; m > e; }`, "dead-task:a deadlock:1"},
	{"a link without a target in its scope ends its token", `| reachable R: b is enabled
		task a; intermediateThrowEvent from link:L; a > from; subProcess s {; startEvent go; intermediateCatchEvent to link:L; task b; to > b; }`, "dead-task:b"},
	{"an end event passes no token on", `startEvent s; endEvent e; task a; s > e; e > a`, "dead-task:a"},
	{"a link is a jump", `| reachable R: b is enabled
		task a; intermediateThrowEvent from name=L link; intermediateCatchEvent to name=L link; task b; a > from; to > b`, "R:1"},
	{"a loop marker runs once", `| reachable R: P is completed
		task a standardLoopCharacteristics completionQuantity=2; task b startQuantity=2; a > b`, "R:2"},
	{"compensation is neither triggered nor dead", `| reachable R: undo is enabled or b is enabled
		task a; boundaryEvent x attachedToRef=a compensate; task undo; association link sourceRef=x targetRef=undo
		task marked isForCompensation=true; intermediateThrowEvent e compensate; a > e
		subProcess h triggeredByEvent=true {; startEvent m compensate; task b; m > b; }`, ""},
	{"an end event without a spec is never dead", `startEvent s; endEvent a message; endEvent b | where true`, "dead-task:b"},
	{"artifacts have no effect", `task a; dataObject d; textAnnotation n; laneSet l; association x sourceRef=n targetRef=a`, ""},
}

func TestElements(t *testing.T) {
	for _, c := range elementCases {
		t.Run(c.name, func(t *testing.T) {
			m := mustRead(t, bpmngen.XML(c.sketch))
			if got, _ := bruteForce(t, m); got.String() != c.want {
				t.Errorf("brute force finds %q, want %q", got, c.want)
			}
			if got := explore(t, m, soundness); got.String() != c.want {
				t.Errorf("the explorer finds %q, want %q", got, c.want)
			}
			assertRoundTrip(t, m)
		})
	}
}

func TestCorpusVerdicts(t *testing.T) {
	root := fixture.Corpus(t, "bpmn")
	for _, row := range fixture.Table(t, filepath.Join(root, "expected.tsv")) {
		t.Run(row["file"], func(t *testing.T) {
			processes, diagnostics := Read(row["file"], load(t, filepath.Join(root, row["file"])))
			if refused := row[verdict.Deadlock] == "refused"; refused != (processes == nil) {
				t.Fatalf("refused: want %v, got %v", refused, diagnostics)
			}
			all := findings{}
			for _, p := range processes {
				for check, finding := range explore(t, p.Model, soundness) {
					all[check] += finding
				}
			}
			for _, check := range checks {
				if (all[check] != "") != (row[check] == "reachable") || strings.Contains(all[check], "unknown") {
					t.Errorf("%s: want %s, got %q", check, row[check], all[check])
				}
			}
		})
	}
}

func TestMortgageReachesItsProperty(t *testing.T) {
	data := load(t, fixture.Corpus(t, "bpmn/delta-bpmn/Mortgage.bpmn"))
	for _, name := range []string{"Mortgage.bpmn", "-"} {
		processes, diagnostics := Read(name, data)
		if processes == nil {
			t.Fatal(diagnostics)
		}
		// The request, the form, the refusal and its archiving.
		if got := explore(t, processes[0].Model, job.Search{Reduce: job.AllReductions}); got.String() != "verify:4" {
			t.Errorf("as %s: %v", name, got)
		}
	}
}

func TestManualsExampleHolds(t *testing.T) {
	_, example, _ := strings.Cut(string(load(t, filepath.Join(fixture.Root(), "docs", "bpmn.md"))), "```xml")
	example, _, _ = strings.Cut(example, "```")
	m := mustRead(t, []byte("<definitions>"+example+"</definitions>"))
	if got := explore(t, m, soundness); len(got) > 0 || len(m.Properties) != 1 {
		t.Errorf("it has %d properties and the findings %v", len(m.Properties), got)
	}
}

func TestExportsKeepTheirVerdicts(t *testing.T) {
	opts := soundness
	opts.CatalogBound = new(2)
	for _, m := range conformanceModels(t) {
		if got, want := explore(t, mustRead(t, written(t, m)), opts), explore(t, m, opts); got.String() != want.String() {
			t.Errorf("%s: got %v, want %v", m.Process.Root.Name, got, want)
		}
	}
}

func TestExplorerAgreesWithBruteForce(t *testing.T) {
	decided, seen := 0, map[string]int{}
	for seed := range *seeds {
		text := bpmngen.Random(seed, 4+int(seed%6))
		m := mustRead(t, bpmngen.XML(text))
		want, complete := bruteForce(t, m)
		if !complete {
			continue
		}
		decided++
		for check := range want {
			seen[check]++
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Cleanup(func() {
				if t.Failed() {
					t.Log(text)
				}
			})
			for _, reduce := range []job.Reductions{{}, job.AllReductions} {
				if got := explore(t, m, job.Search{Soundness: true, Reduce: reduce}); got.String() != want.String() {
					t.Errorf("with %+v: got %v, want %v", reduce, got, want)
				}
			}
		})
	}
	t.Logf("%d decided, with %v", decided, seen)
	if uint64(decided) < *seeds/2 || slices.ContainsFunc(checks, func(check string) bool { return seen[check] == 0 }) {
		t.Error("the diagrams exercise too little")
	}
}
