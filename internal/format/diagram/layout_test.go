package diagram_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dablang"
	"dabx/internal/format/diagram"
	"dabx/internal/source"
	"dabx/internal/testkit/bpmngen"
	"dabx/internal/testkit/fixture"
	"dabx/internal/testkit/randmodel"
)

var seeds = flag.Uint64("seeds", 100, "how many random processes to lay out")

func parse(t *testing.T, text string) *dab.Process {
	t.Helper()
	m, diagnostics := dablang.Parse(&source.File{Name: "model.dab", Text: text})
	if m == nil {
		t.Fatal(diagnostics)
	}
	return m.Process
}

func load(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestConformanceModelsAreTidy(t *testing.T) {
	files, _ := filepath.Glob(fixture.Conformance("*.dab"))
	if len(files) == 0 {
		t.Fatal("no models")
	}
	for _, file := range files {
		assertTidy(t, file, parse(t, string(load(t, file))))
	}
}

func TestRandomModelsAreTidy(t *testing.T) {
	for seed := range *seeds {
		text := randmodel.Model(seed)
		assertTidy(t, text, parse(t, text))
	}
}

func TestUnstructuredDiagramsAreTidy(t *testing.T) {
	for seed := range *seeds {
		text := bpmngen.Random(seed, 24)
		processes, diagnostics := bpmn.Read("random", bpmngen.XML(text))
		if processes == nil {
			t.Fatalf("%v\n%s", diagnostics, text)
		}
		assertTidy(t, text, processes[0].Model.Process)
	}
}

func TestReferenceDiagramsAreTidy(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(fixture.Corpus(t, "bpmn/miwg"), "*.bpmn"))
	for _, file := range files {
		processes, diagnostics := bpmn.Read(file, load(t, file))
		if processes == nil {
			t.Fatal(diagnostics)
		}
		for _, p := range processes {
			assertTidy(t, file, p.Model.Process)
		}
	}
}

func TestLongLabelsGetRoom(t *testing.T) {
	for _, label := range []string{
		"Donaudampfschifffahrtselektrizitätenhauptbetriebswerkbauunterbeamtengesellschaft",
		"申請書の内容を確認して、不備があれば申請者に差し戻す。問題がなければ承認者に回付する。",
		"Check that the papers are complete, then send them to all three offices and wait until each of them has answered in writing",
	} {
		text := fmt.Sprintf(`process P { task A %[1]q subprocess S %[1]q { message M %[1]q } on timer T %[1]q { task B } on message U %[1]q { } }`, label)
		assertTidy(t, text, parse(t, text))
	}
}

func TestBlocksLookLikeBlocks(t *testing.T) {
	p := parse(t, `process P { task A parallel { branch { task B task C } branch { task D } branch { task E } } task F }`)
	at := map[string]diagram.Point{}
	for _, s := range diagram.Layout(p).Planes[0].Shapes {
		at[s.Node.Name] = s.Bounds.Center()
	}
	if at["A"].Y != at["B"].Y || at["B"].Y != at["C"].Y || at["C"].Y != at["F"].Y {
		t.Errorf("the main line is not straight: %v", at)
	}
	if at["B"].X != at["D"].X || at["D"].X != at["E"].X || at["B"].Y >= at["D"].Y || at["D"].Y >= at["E"].Y {
		t.Errorf("the branches are not stacked in order: %v", at)
	}
	if at["A"].X >= at["B"].X || at["B"].X >= at["C"].X || at["C"].X >= at["F"].X {
		t.Errorf("the process does not run from left to right: %v", at)
	}
}

func TestThirtyTasksFitAScreen(t *testing.T) {
	var text strings.Builder
	for i := range 10 {
		fmt.Fprintf(&text, `task A%d "Check the papers" loop { task B%[1]d "Ask for more" choose { branch { break } branch { task C%[1]d "Send a reminder" } } }`, i)
	}
	d := diagram.Compact(parse(t, "process P { "+text.String()+" }"))
	if extent := d.Planes[0].Extent(); extent.Width > 1500 || extent.Height > 700 {
		t.Errorf("the diagram takes %v", extent)
	}
	if strings.Contains(d.SVG()+diagram.Layout(parse(t, "process P { loop { break } }")).SVG(), "break") {
		t.Error(`a gateway is labelled "break"`)
	}
}

func assertTidy(t *testing.T, name string, p *dab.Process) {
	t.Helper()
	for _, layout := range []func(*dab.Process) *diagram.Diagram{diagram.Layout, diagram.Compact, diagram.Narrow} {
		d := layout(p)
		if !reflect.DeepEqual(d, layout(p)) {
			t.Errorf("two layouts differ")
		}
		c := &critic{T: t, Plane: d.Planes[0], shapes: map[*dab.Node]*diagram.Shape{}}
		c.checkComplete(p)
		c.checkShapes()
		c.checkEdges()
		if t.Failed() {
			t.Fatalf("in %s", name)
		}
	}
}

// A critic checks a plane against what Layout promises.
type critic struct {
	*testing.T
	*diagram.Plane
	shapes map[*dab.Node]*diagram.Shape
	// solids holds the shapes and the labels that are not inside tasks.
	solids []solid
}

type solid struct {
	name  string
	box   diagram.Rect
	scope *dab.Node // what it lies in
	node  *dab.Node // nil for a label
}

func (c *critic) checkComplete(p *dab.Process) {
	for _, s := range c.Shapes {
		c.shapes[s.Node] = s
	}
	flows := 0
	for _, f := range p.Flows {
		if !f.Implicit {
			flows++
		}
	}
	if len(c.shapes) != len(p.Nodes)-1 || len(c.Shapes) != len(c.shapes) || len(c.Edges) != flows {
		c.Fatalf("%d shapes and %d edges for %d nodes and %d flows", len(c.Shapes), len(c.Edges), len(p.Nodes)-1, flows)
	}
}

func within(inner, outer diagram.Rect) bool {
	return outer.X <= inner.X && inner.X+inner.Width <= outer.X+outer.Width &&
		outer.Y <= inner.Y && inner.Y+inner.Height <= outer.Y+outer.Height
}

// inside reports whether a scope is n or lies in it.
func inside(scope, n *dab.Node) bool { return scope != nil && (scope == n || inside(scope.Parent, n)) }

func (c *critic) checkShapes() {
	for _, s := range c.Shapes {
		n := s.Node
		c.solids = append(c.solids, solid{n.ID, s.Bounds, n.Parent, n})
		switch text, size := s.Text(); {
		case text.Empty():
		case size != 12:
			c.Errorf("the label of %s is shrunk", n.ID)
		case s.Figure.Activity():
			c.solids = append(c.solids, solid{"the label of " + n.ID, text, n, nil})
		default:
			c.solids = append(c.solids, solid{"the label of " + n.ID, text, n.Parent, nil})
		}
	}
	for _, e := range c.Edges {
		if text := e.Text(); !text.Empty() {
			c.solids = append(c.solids, solid{"the label of " + e.Flow.ID, text, e.Flow.To.Parent, nil})
		}
	}
	for i, a := range c.solids {
		if scope := c.shapes[a.scope]; scope != nil && !within(a.box, scope.Bounds) {
			c.Errorf("%s sticks out of %s", a.name, a.scope.ID)
		}
		for _, b := range c.solids[:i] {
			attached := a.node != nil && b.node != nil && (a.node.Host == b.node || b.node.Host == a.node)
			if a.box.Gap(b.box) < 0 && !attached && !inside(a.scope, b.node) && !inside(b.scope, a.node) {
				c.Errorf("%s overlaps %s", a.name, b.name)
			}
		}
	}
}

func spanned(p, q diagram.Point) diagram.Rect {
	return diagram.Rect{X: min(p.X, q.X), Y: min(p.Y, q.Y), Width: math.Abs(p.X - q.X), Height: math.Abs(p.Y - q.Y)}
}

func (c *critic) checkEdges() {
	type segment struct {
		box  diagram.Rect
		flow *dab.Flow
	}
	var segments []segment
	for _, e := range c.Edges {
		f, first, last := e.Flow, e.Points[0], e.Points[len(e.Points)-1]
		if c.shapes[f.From].Bounds.Gap(spanned(first, first)) != 0 || c.shapes[f.To].Bounds.Gap(spanned(last, last)) != 0 {
			c.Errorf("%s does not meet its shapes", f.ID)
		}
		for i := range e.Points[1:] {
			box := spanned(e.Points[i], e.Points[i+1])
			if (box.Width == 0) == (box.Height == 0) {
				c.Errorf("%s has a slanted or empty segment", f.ID)
			}
			if scope := c.shapes[f.To.Parent]; scope != nil && !within(box, scope.Bounds) {
				c.Errorf("%s leaves its subprocess", f.ID)
			}
			for _, s := range c.solids {
				if box.Gap(s.box) < 0 && !inside(f.To.Parent, s.node) {
					c.Errorf("%s runs through %s", f.ID, s.name)
				}
			}
			segments = append(segments, segment{box, f})
		}
	}
	for i, a := range segments {
		for _, b := range segments[:i] {
			parallel := (a.box.Width == 0) == (b.box.Width == 0)
			if parallel && a.box.Gap(b.box) <= 0 && a.flow.From != b.flow.From && a.flow.To != b.flow.To {
				c.Errorf("%s runs along %s, with which it shares no end", a.flow.ID, b.flow.ID)
			}
		}
	}
}
