package diagram_test

import (
	"encoding/xml"
	"fmt"
	"strings"
	"testing"

	"dabx/internal/format/diagram"
)

type picture struct {
	Width  float64 `xml:"width,attr"`
	Height float64 `xml:"height,attr"`
	Groups []struct {
		Class  string   `xml:"class,attr"`
		Node   string   `xml:"data-node,attr"`
		Flow   string   `xml:"data-flow,attr"`
		X      float64  `xml:"data-x,attr"`
		Y      float64  `xml:"data-y,attr"`
		Width  float64  `xml:"data-width,attr"`
		Height float64  `xml:"data-height,attr"`
		Lines  []string `xml:"text>tspan"`
	} `xml:"g"`
}

func draw(t *testing.T, d *diagram.Diagram) picture {
	t.Helper()
	var p picture
	if err := xml.Unmarshal([]byte(d.SVG()), &p); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestSVGMarksEveryNodeAndFlow(t *testing.T) {
	process := parse(t, `process P { subprocess S { task A } on timer T { task B } }`)
	d := diagram.Layout(process)
	d.Planes = append(d.Planes, diagram.LayoutInside(process.Root.Children[1]))
	p := draw(t, d)
	drawn := map[string]int{}
	for _, g := range p.Groups {
		drawn[g.Class+g.Node+g.Flow]++
		if g.X <= 0 || g.Y <= 0 || g.X+g.Width >= p.Width || g.Y+g.Height >= p.Height {
			t.Errorf("%+v lies outside the picture", g)
		}
	}
	for _, n := range process.Nodes[1:] {
		want := 1
		if n.Parent.Name == "S" {
			want = 2
		}
		if got := drawn[fmt.Sprint("node", n.Index)]; got != want {
			t.Errorf("%s is drawn %d times, want %d", n.ID, got, want)
		}
	}
	for _, f := range process.Flows {
		if (drawn[fmt.Sprint("flow", f.Index)] == 0) != f.Implicit {
			t.Errorf("%s is drawn if and only if it is implicit", f.ID)
		}
	}
}

func TestSVGKeepsTextAsText(t *testing.T) {
	const label = `</script><b>&"'`
	for figure := diagram.Task; figure <= diagram.DataStore; figure++ {
		shape := &diagram.Shape{Figure: figure, Label: label + "\x01", Bounds: diagram.Rect{Width: 200, Height: 200}}
		d := &diagram.Diagram{Planes: []*diagram.Plane{{Shapes: []*diagram.Shape{shape}}, {Title: label}}}
		if got := strings.Join(draw(t, d).Groups[0].Lines, ""); got != label+"\uFFFD" {
			t.Errorf("figure %d shows %q", figure, got)
		}
		if strings.Contains(d.SVG(), "<b>") {
			t.Errorf("figure %d lets markup through", figure)
		}
	}
}

func TestLabelShrinksToFitAGivenShape(t *testing.T) {
	s := &diagram.Shape{Label: "Check that the papers are complete and send them on", Bounds: diagram.Rect{Width: 70, Height: 50}}
	if text, size := s.Text(); !within(text, s.Bounds) || size >= 12 {
		t.Errorf("the label covers %v in size %v", text, size)
	}
}

func TestCrowdedLabelsAreNarrowed(t *testing.T) {
	event := func(x float64) *diagram.Shape {
		return &diagram.Shape{Figure: diagram.StartEvent, Label: "Order placed", Bounds: diagram.Rect{X: x, Width: 30, Height: 30}}
	}
	p := draw(t, &diagram.Diagram{Planes: []*diagram.Plane{{Shapes: []*diagram.Shape{event(0), event(45), event(200)}}}})
	for i, want := range []int{2, 2, 1} {
		if got := p.Groups[i].Lines; len(got) != want {
			t.Errorf("label %d is %q, want %d lines", i, got, want)
		}
	}
}
