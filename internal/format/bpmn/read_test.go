package bpmn

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/source"
	"dabx/internal/testkit/bpmngen"
	"dabx/internal/testkit/fixture"
)

// file puts XML in a process, from line 2.
func file(body string) []byte {
	return []byte(`<definitions xmlns="` + modelNamespace + `"><process id="P">` + "\n" + body + "</process></definitions>")
}

func mustRead(t testing.TB, data []byte) *dab.Model {
	t.Helper()
	processes, diagnostics := Read("test.bpmn", data)
	if len(processes) != 1 {
		t.Fatalf("%d processes: %v\n%s", len(processes), diagnostics, data)
	}
	return processes[0].Model
}

func load(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func byID(t testing.TB, m *dab.Model, id string) *dab.Node {
	t.Helper()
	for _, n := range m.Process.Nodes {
		if n.ID == id {
			return n
		}
	}
	t.Fatalf("no node %s", id)
	return nil
}

func TestKinds(t *testing.T) {
	m := mustRead(t, bpmngen.XML(`| var x: Bool\repository R(b: Bool)
		startEvent plain; startEvent onMessage message; startEvent withSpec | set x = true
		endEvent end; endEvent sends message; endEvent stop terminate; endEvent fails error:E
		exclusiveGateway merge; exclusiveGateway pass; subProcess collapsed; callActivity call calledElement=nowhere
		userTask watched; boundaryEvent b1 attachedToRef=watched error
		task inserts | insert R(x)
		boundaryEvent b2 attachedToRef=inserts timer
		intermediateThrowEvent from link:L; intermediateCatchEvent to link:L
		plain > merge > pass > from; onMessage > merge`))
	for id, want := range map[string]dab.NodeKind{
		"plain": dab.Start, "onMessage": dab.Event, "withSpec": dab.Event, "end": dab.End, "sends": dab.Event,
		"stop": dab.Terminate, "fails": dab.Throw, "merge": dab.Merge, "pass": dab.Exclusive, "collapsed": dab.Task,
		"call": dab.Task, "b1": dab.Event, "from": dab.Link, "to": dab.Link,
	} {
		if got := byID(t, m, id).Kind; got != want {
			t.Errorf("%s has kind %d, want %d", id, got, want)
		}
	}
	if !byID(t, m, "watched").Nonatomic || byID(t, m, "inserts").Nonatomic {
		t.Error("a task with a boundary event must be nonatomic unless it changes the repository")
	}
	if jump := byID(t, m, "from").Out; len(jump) != 1 || !jump[0].Implicit || jump[0].To.ID != "to" {
		t.Errorf("the link leads to %v", jump)
	}
}

func TestCatchers(t *testing.T) {
	m := mustRead(t, bpmngen.XML(`subProcess outer {
			subProcess inner {
				endEvent a error:A; endEvent b error:B; endEvent c error:C; endEvent up escalation:A
				subProcess listener triggeredByEvent=true {; startEvent onA error:A; endEvent again error:A; }
			}
			boundaryEvent innerA attachedToRef=inner error:A; boundaryEvent innerB attachedToRef=inner error:B
		}
		boundaryEvent any attachedToRef=outer error; boundaryEvent outerB attachedToRef=outer error:B
		endEvent lost error:A`))
	for throw, want := range map[string]string{"a": "onA", "again": "innerA", "b": "innerB", "c": "any", "up": "", "lost": ""} {
		got := ""
		if c := byID(t, m, throw).Catcher; c != nil && c.Kind == dab.Catch {
			got = c.ID
		}
		if got != want {
			t.Errorf("%s is caught by %q, want %q", throw, got, want)
		}
	}
	if byID(t, m, "outerB").Kind != dab.Event {
		t.Error("a handler that nothing throws to must be an event")
	}
}

func TestNames(t *testing.T) {
	m := mustRead(t, bpmngen.XML(`| reachable A: Paybill is completed and t1 is idle and t2 is idle and "sid-7" is idle and Own is idle
		task t1 name=Pay~bill!; task t2 name=Twice; task t3 name=Twice; task t4 name=t1; task sid-7 name=1st; task t5 name=loop
		task t6 name=Label | name Own`))
	for id, want := range map[string]string{"t1": "Paybill", "t2": "t2", "t3": "t3", "t4": "t4", "sid-7": "sid-7", "t5": "t5", "t6": "Own"} {
		if got := byID(t, m, id).Name; got != want {
			t.Errorf("%s is called %s, want %s", id, got, want)
		}
	}
	const want = `Paybill is completed and Paybill is idle and t2 is idle and "sid-7" is idle and Own is idle`
	if got := dablang.FormatFormula(m.Properties[0].Formula); got != want {
		t.Errorf("the property is %s", got)
	}
	assertRoundTrip(t, m)
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		data []byte
		want string
	}{
		{bpmngen.XML(`task a; complexGateway g name=Two~of~three`), `:3:1: complexGateway "Two of three" (g) is not supported`},
		{bpmngen.XML(`transaction x`), `transaction x is not supported`},
		{bpmngen.XML(`adHocSubProcess x`), `adHocSubProcess x is not supported`},
		{bpmngen.XML(`subProcess s {; choreographyTask x; }`), `choreographyTask x is not supported`},
		{bpmngen.XML(`task a; a > b`), `:3:1: sequenceFlow a_b lacks its target: "b"`},
		{file(`<task id="a"/><sequenceFlow id="f" targetRef="a"/>`), `sequenceFlow f lacks its source`},
		{bpmngen.XML(`task a; boundaryEvent b attachedToRef=a; a > b`), `leads into boundaryEvent b`},
		{bpmngen.XML(`task a; subProcess s {; task b; }; a > b`), `crosses the border`},
		{bpmngen.XML(`task a; subProcess s triggeredByEvent=true; a > s`), `event subprocess`},
		{bpmngen.XML(`exclusiveGateway g; boundaryEvent b attachedToRef=g`), `is attached to "g"`},
		{bpmngen.XML(`task a; task a`), `:3:1: task a has the same id as the task on line 2`},
		{bpmngen.XML(`intermediateThrowEvent a link:L; intermediateCatchEvent b link:L; intermediateCatchEvent c link:L`), `link named "L" in its scope, and there are 2`},
		{bpmngen.XML(`exclusiveGateway g | set x = 1`), `exclusiveGateway g cannot have a spec`},
		{bpmngen.XML(`task a; textAnnotation n | var x: Bool`), `textAnnotation n has DAB text`},
		{bpmngen.XML(`task a | choose`), `"choose" has no meaning on task a`},
		{bpmngen.XML(`task a; inclusiveGateway g | closes a`), `closes "a", which is no`},
		{bpmngen.XML(`task a | name X; task b | name X`), `has the same name, X, as task a`},
		{bpmngen.XML(`parallelGateway g; task a; g > a | true`), `comes from parallelGateway g, which reads none`},
		{bpmngen.XML(`| never N: Twice is active; task a name=Twice; task b name=Twice`), `several elements are called Twice`},
		{bpmngen.XML(`| never N: Payy is active; task a name=Pay`), `did you mean Pay?`},
		{bpmngen.XML(`| never N: g is active; parallelGateway g`), `parallelGateway g has no lifecycle`},
		{file(`<task><documentation>dab:&#10;where &quot;a&quot; &lt; ;</documentation></task>`), `:2:56: `},
		{file("<task><documentation>Prose.\n<![CDATA[dab: set y = 1]]></documentation></task>"), `:3:19: `},
		{file(``), `no process with a task`},
		{file(`<task>`), `:2:16: the file is not well-formed XML`},
		{[]byte(`<html/>`), `not BPMN 2.0`},
		{[]byte(`<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/"/>`), `not BPMN 2.0`},
		{[]byte(`<definitions><choreography id="c"/></definitions>`), `choreography c is not supported`},
		{[]byte(`<!DOCTYPE d [<!ENTITY e "x">]><definitions name="&e;"/>`), `invalid character entity &e;`},
		{[]byte("<?xml version='1.0' encoding='martian'?><definitions name='\xe9'/>"), `unknown encoding "martian"`},
		{file(strings.Repeat("<subProcess>", maxDepth)), `nested deeper than the limit`},
		{file(strings.Repeat("<task/>", maxNodes+1)), `limit of 100000 tasks`},
		{file(strings.Repeat("<transaction/>", 50)), `and 30 more errors`},
		{file(strings.Repeat("<task/></process><process>", maxProcesses+1)), `limit of 500 processes`},
	} {
		processes, diagnostics := Read("test.bpmn", c.data)
		if processes != nil || diagnostics.Err() == nil || !strings.Contains(diagnostics.Error(), c.want) {
			t.Errorf("want an error with %q, got %v", c.want, diagnostics)
		}
	}
}

func TestEachApproximationIsNotedOnce(t *testing.T) {
	_, diagnostics := Read("test.bpmn", bpmngen.XML(`task a standardLoopCharacteristics; task b multiInstanceLoopCharacteristics
		task c startQuantity=2; task d isForCompensation=true; boundaryEvent e attachedToRef=a timer cancelActivity=false
		exclusiveGateway g default=g_c; g > a ? ${x}; g > b; g > c ? ignored`))
	var got []string
	for _, d := range diagnostics {
		got = append(got, fmt.Sprint(d.Severity, " ", d.Pos.Line, " ", d.Message))
	}
	want := []string{
		"note 2 " + string(repeated) + ": a, b", "note 4 " + string(quantities) + ": c", "note 5 " + string(compensation) + ": d",
		"note 6 " + string(nonInterrupting) + ": e", "note 7 " + string(missingCondition) + ": g",
		"note 8 " + string(foreignCondition) + ": g_a", "note 10 " + string(idleCondition) + ": g_c",
	}
	if got, want := strings.Join(got, "\n"), strings.Join(want, "\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestWhatToolsWrite(t *testing.T) {
	m := mustRead(t, []byte(`<?xml version="1.1"?>
		<x:definitions xmlns:x="`+modelNamespace+`" xmlns:v="urn:vendor">
		<x:timerEventDefinition id="shared"/>
		<x:collaboration><x:participant processRef="v:1 2" name="Shop">
			<x:documentation textFormat="text/html">&lt;p&gt;dab:&lt;/p&gt;&lt;p&gt;var&amp;nbsp;x: Int&lt;/p&gt;</x:documentation>
		</x:participant></x:collaboration>
		<x:process id="empty"><x:sequenceFlow id="broken"/></x:process>
		<x:process id="1 2">
			<x:extensionElements><x:task id="hidden"/></x:extensionElements><v:task id="foreign"/>
			<x:subProcess id="s">
				<x:task id="a" v:name="wrong"><x:documentation><p>Prose</p><p>dab:</p>where <b>x</b> &lt; 3</x:documentation>
					<x:outgoing>nowhere</x:outgoing></x:task>
				<x:task id="b"/>
				<x:boundaryEvent id="late" attachedToRef="v:s"><x:eventDefinitionRef>v:shared</x:eventDefinitionRef></x:boundaryEvent>
			</x:subProcess>
			<x:sequenceFlow id="f" sourceRef="v:a" targetRef=" b "/><x:sequenceFlow sourceRef="a" targetRef="b"/>
			<x:subProcess id="unused" triggeredByEvent="true"/>
		</x:process></x:definitions>`))
	a, late := byID(t, m, "a"), byID(t, m, "late")
	if len(m.Process.Nodes) != 6 || m.Process.Root.Name != "Shop" || a.Label != "" || len(a.Out) != 2 {
		t.Errorf("the graph is\n%s", describe(m))
	}
	if got := dablang.FormatSpec(a.Spec); got != "where x < 3" {
		t.Errorf("the spec is %q", got)
	}
	if late.Parent != m.Process.Root || late.Host.ID != "s" || late.Trigger != dab.Timer {
		t.Errorf("the boundary event is %+v", late)
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		declared, label string
		actual          encoding.Encoding
		noted           bool
	}{
		{"UTF-8", "Prüfung €", unicode.UTF8BOM, false},
		{"UTF-16", "Prüfung €", unicode.UTF16(unicode.BigEndian, unicode.UseBOM), false},
		{"UTF-8", "Prüfung €", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), false},
		{"UTF-16", "Prüfung €", unicode.UTF8, false},
		{"ISO-8859-1", "Prüfung", charmap.ISO8859_1, false},
		{"ISO-8859-1", "Prüfung", unicode.UTF8, false},
		{"windows-1252", "Prüfung €", charmap.Windows1252, false},
		{"windows-1251", "Проверка", charmap.Windows1251, false},
		{"Shift_JIS", "確認", japanese.ShiftJIS, false},
		{"UTF-8", "Prüfung", charmap.ISO8859_1, true},
	} {
		text := fmt.Sprintf("<?xml version=\"1.0\" encoding=%q?>\r\n%s", c.declared, file(`<task id="a" name="`+c.label+`"/>`))
		data, err := c.actual.NewEncoder().Bytes([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		_, notes := Read("test.bpmn", data)
		if got := byID(t, mustRead(t, data), "a").Label; got != c.label || !Sniff(data) || (len(notes) > 0) != c.noted {
			t.Errorf("%v declared as %s: label %q, notes %v", c.actual, c.declared, got, notes)
		}
	}
	if Sniff([]byte("process P {} # <a>")) || Sniff(nil) {
		t.Error("Sniff takes text for XML")
	}
}

func corpusFiles(t testing.TB) []string {
	t.Helper()
	root := fixture.Corpus(t, "bpmn")
	var paths []string
	for _, row := range fixture.Table(t, filepath.Join(root, "expected.tsv")) {
		if row["deadlock"] != "refused" {
			paths = append(paths, filepath.Join(root, row["file"]))
		}
	}
	return append(paths, filepath.Join(root, "delta-bpmn", "Mortgage.bpmn"))
}

func FuzzRead(f *testing.F) {
	for seed := range uint64(4) {
		f.Add(bpmngen.XML(bpmngen.Random(seed, 6)))
	}
	f.Add(deltaFile(deltaTask("pre", "SELECT Cid FROM Customer", "eff", "#cid = Cid")))
	f.Add(written(f, mustRead(f, bpmngen.XML("task a; boundaryEvent b attachedToRef=a; endEvent e; a > e"))))
	f.Fuzz(func(t *testing.T, data []byte) {
		processes, diagnostics := Read("fuzz.bpmn", data)
		if (len(processes) == 0) != (diagnostics.Err() != nil) {
			t.Fatalf("%d processes, and %v", len(processes), diagnostics)
		}
		for _, p := range processes {
			if p.Diagram != nil {
				p.Diagram.SVG()
			}
			assertRoundTrip(t, p.Model)
		}
	})
}

func notes(diagnostics source.Diagnostics) string {
	var messages []string
	for _, d := range diagnostics {
		messages = append(messages, d.Message)
	}
	return strings.Join(messages, "\n")
}
