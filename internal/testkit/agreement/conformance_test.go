package agreement

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"dabx/internal/job"
	"dabx/internal/testkit/fixture"
	"dabx/internal/verdict"
)

var files = flag.String("files", "", "a pattern for the models to compare the engines on, in place of those of the tables")

// The tables give verdicts and lengths. Here their models meet the searches that they leave out.
func TestEnginesAgreeOnFiles(t *testing.T) {
	paths, _ := filepath.Glob(*files)
	var comparisons []string
	if *files == "" {
		comparisons = []string{"views", "any cases"}
		for _, folder := range []string{"numbers", "data", "order", "cases"} {
			more, _ := filepath.Glob(fixture.Conformance(folder + "/*.dab"))
			paths = append(paths, more...)
		}
	}
	if len(paths) == 0 {
		t.Error("there are no models")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		result := compare(t.Context(), string(text), *first, fault{}, comparisons...)
		for _, c := range result.complaints {
			t.Errorf("%s: %s: %s", filepath.Base(path), c.kind, c.detail)
		}
		if len(result.doubts) > 0 {
			t.Logf("%s: unknown: %v", filepath.Base(path), result.doubts)
		}
	}
}

// Take can fire for only some of the amounts that one state stands for. With the others,
// the way to the deadlock is the step that a stubborn set around Take would leave out.
func TestAStepThatNeedsSomeAmountsHidesNoDeadlock(t *testing.T) {
	const model = `type Qty = 0..100000
repository Stock(qty: Qty, open: Bool)
var wanted, shown: Qty
process Main {
  task Put { pick a: Qty, b: Qty  insert Stock(b, true)  set shown = a, wanted = a }
  subprocess Work {
    task Take { where Stock(_, o)  delete Stock(wanted, o) }
    if shown <= shown { task Show }
  } meanwhile on message Ask { }
}`
	trial := newTrial(t.Context(), model, 0, fault{})
	if got := trial.explore(-1, job.AllReductions).to[verdict.Deadlock]; got.verdict != verdict.Reachable || got.size.Steps != 2 {
		t.Errorf("got %+v", got)
	}
}

// Each flow from an event-based gateway lowers the task anew, with inputs of its own.
func TestTwoFlowsFromOneGatewayMayLeadToOneTask(t *testing.T) {
	const text = `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"><process id="P">
		<documentation>dab: var x: Bool</documentation>
		<startEvent id="start"/> <eventBasedGateway id="wait"/> <exclusiveGateway id="again" default="out"/> <endEvent id="end"/>
		<task id="T"><documentation>dab: pick b: Bool set x = b</documentation></task>
		<sequenceFlow id="in" sourceRef="start" targetRef="wait"/>
		<sequenceFlow id="one" sourceRef="wait" targetRef="T"/> <sequenceFlow id="other" sourceRef="wait" targetRef="T"/>
		<sequenceFlow id="on" sourceRef="T" targetRef="again"/> <sequenceFlow id="out" sourceRef="again" targetRef="end"/>
		<sequenceFlow id="back" sourceRef="again" targetRef="wait"><documentation>dab: x = true</documentation></sequenceFlow>
		</process></definitions>`
	if result := compare(t.Context(), text, 0, fault{}); len(result.complaints) > 0 || result.compared["views"] == 0 {
		t.Errorf("%d answers of views were compared: %v", result.compared["views"], result.complaints)
	}
}
