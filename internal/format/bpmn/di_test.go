package bpmn

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/format/diagram"
)

func drawn(process, planes string) []byte {
	return []byte(strings.Replace(string(file(process)), "</definitions>",
		`<collaboration><participant id="pool" processRef="P" name="Shop"/></collaboration><BPMNDiagram>`+planes+`</BPMNDiagram></definitions>`, 1))
}

func shapeAt(id string, x float64) string {
	return fmt.Sprintf(`<BPMNShape bpmnElement=%q><Bounds x="%v" y="100" width="100" height="80"/></BPMNShape>`, id, x)
}

func TestDiagramIsCompleted(t *testing.T) {
	const process = `<userTask id="a"/><subProcess id="own"><task id="b"/></subProcess><subProcess id="none"><task id="c"/></subProcess>
		<textAnnotation id="n"><text>Mind</text></textAnnotation>
		<sequenceFlow id="f" sourceRef="a" targetRef="own"/><sequenceFlow id="g" sourceRef="own" targetRef="none"/>`
	main := shapeAt("pool", -200) + shapeAt("a", 0) + shapeAt("own", 200) + shapeAt("none", 400) + shapeAt("n", 600) +
		`<BPMNEdge bpmnElement="f"><waypoint x="50" y="140"/><waypoint x="0" y="0"/></BPMNEdge>`
	processes, diagnostics := Read("test.bpmn", drawn(process,
		`<BPMNPlane bpmnElement="own">`+shapeAt("b", 0)+`</BPMNPlane><BPMNPlane>`+main+`</BPMNPlane>`))
	if processes == nil {
		t.Fatal(diagnostics)
	}
	var got []string
	for _, p := range processes[0].Diagram.Planes {
		for _, s := range p.Shapes {
			if s.Node != nil {
				got = append(got, s.Node.ID)
			} else {
				got = append(got, s.Label)
			}
		}
		for _, e := range p.Edges {
			got = append(got, fmt.Sprint(e.Flow.ID, e.Points))
		}
		got = append(got, "|")
	}
	const want = "Shop a own none Mind f[{100 140} {200 140}] g[{300 140} {400 140}] | b | c |"
	if got := strings.Join(got, " "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	broken := strings.Replace(main, `x="400"`, `x="NaN"`, 1)
	if processes, _ = Read("test.bpmn", drawn(process, `<BPMNPlane>`+broken+`</BPMNPlane>`)); processes[0].Diagram != nil {
		t.Error("a drawing that misses a node is kept")
	}
}

func TestCorpusDiagramsShowEverything(t *testing.T) {
	for _, path := range corpusFiles(t) {
		data := load(t, path)
		processes, _ := Read(path, data)
		if strings.Contains(string(data), "BPMNShape") && !slices.ContainsFunc(processes, func(p Process) bool { return p.Diagram != nil }) {
			t.Errorf("%s has lost its layout", path)
		}
		for _, p := range processes {
			if p.Diagram != nil {
				assertShown(t, path, p.Model.Process, p.Diagram)
			}
		}
	}
}

func assertShown(t *testing.T, path string, p *dab.Process, d *diagram.Diagram) {
	t.Helper()
	svg := d.SVG()
	shown := map[string]bool{}
	for word := range strings.FieldsSeq(svg) {
		shown[word] = true
	}
	for _, n := range p.Nodes[1:] {
		if !shown[fmt.Sprintf(`data-node="%d"`, n.Index)] {
			t.Errorf("%s does not show %s", path, n.ID)
		}
	}
	for _, f := range p.Flows {
		if !f.Implicit && !shown[fmt.Sprintf(`data-flow="%d"`, f.Index)] {
			t.Errorf("%s does not show %s", path, f.ID)
		}
	}
}
