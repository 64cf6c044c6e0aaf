package diagram

// Layout draws each scope from the inside out: its nodes become blocks with a
// size (block.go), the grid orders them (grid.go), the ruler gives rows and
// columns the room that their contents need (ruler.go), and a scope that is too
// wide is folded like lines of text (fold.go).

import (
	"math"

	"dabx/dab"
	"dabx/internal/format/dablang"
)

// A style gives the sizes of shapes, and the room left around them.
type style struct {
	taskWidth, taskHeight, eventSize, gatewaySize float64
	padding, columnGap, rowGap                    float64
	// clearance is what a gap needs beside a label and upright lines.
	clearance float64
	// informal departs from BPMN where that reads better: a gateway that neither splits
	// nor joins, such as a "break", is a point of its line.
	informal bool
	// width is where a scope is folded.
	width float64
}

var (
	// standard has the sizes that modelling tools use.
	standard = style{
		taskWidth: 100, taskHeight: 80, eventSize: 36, gatewaySize: 50,
		padding: 30, columnGap: 44, rowGap: 26, clearance: 26, width: math.Inf(1),
	}
	// compact has the same font in far less room.
	compact = style{
		taskWidth: 64, taskHeight: 40, eventSize: 26, gatewaySize: 26,
		padding: 10, columnGap: 18, rowGap: 12, clearance: 18, informal: true,
	}
	// screen is the room that a page has for a diagram, with a little scrolling down.
	screen = Rect{Width: 1140, Height: 860}
)

// Layout draws a process from left to right, with its subprocesses expanded.
// No shapes or labels overlap, and edges are orthogonal and avoid both.
// A flow without a label shows its condition.
func Layout(p *dab.Process) *Diagram { return &Diagram{Planes: []*Plane{LayoutInside(p.Root)}} }

// LayoutInside draws the inside of one subprocess, as Layout would.
func LayoutInside(scope *dab.Node) *Plane { return standard.plane(scope) }

// Compact is Layout for reading on a screen: shapes are no larger than their labels
// need, and a long process is folded at the width that shows it largest.
func Compact(p *dab.Process) *Diagram {
	s := compact
	s.width, s.columnGap, s.rowGap = math.Inf(1), 2*s.columnGap, 2*s.rowGap
	best, largest := s.plane(p.Root), 0.0
	if best.extent().Width <= screen.Width { // A small one can afford wider gaps.
		return &Diagram{Planes: []*Plane{best}}
	}
	s = compact
	for _, screens := range []float64{math.Inf(1), 3, 2, 1.6, 1.4, 1.25, 1.1} {
		s.width = screens * screen.Width
		plane := s.plane(p.Root)
		extent := plane.extent()
		// Folds are harder to follow, so they must gain something.
		if scale := min(screen.Width/extent.Width, screen.Height/extent.Height, 0.8); scale > 1.04*largest {
			best, largest = plane, scale
		}
		if extent.Width <= screen.Width {
			break
		}
	}
	return &Diagram{Planes: []*Plane{best}}
}

// plane keeps clear of the origin, where modelling tools have a palette.
func (s style) plane(scope *dab.Node) *Plane {
	inside, plane := s.drawScope(scope), &Plane{Title: scope.Title()}
	extent := inside.extent()
	plane.add(inside, Point{160 - even(extent.X), 80 - even(extent.Y)})
	return plane
}

func flowLabel(f *dab.Flow) string {
	if f.Label == "" && f.Kind == dab.Guarded {
		return dablang.FormatFormula(f.Condition)
	}
	return f.Label
}

// drawScope draws the children of a subprocess, with event subprocesses below.
func (s style) drawScope(scope *dab.Node) *Plane {
	plane := s.measure(arrange(s.graphOf(scope))).draw()
	extent := plane.extent()
	at := Point{even(extent.X), even(extent.bottom() + s.rowGap)}
	for _, n := range scope.Children {
		if n.Triggered {
			b := s.newBlock(n)
			room := b.room()
			plane.add(&b.Plane, Point{at.X - room.X, at.Y - room.Y})
			at.X += room.Width + s.columnGap
		}
	}
	return plane
}

func (s style) graphOf(scope *dab.Node) (vertices []*vertex, arcs []*arc) {
	of := map[*dab.Node]*vertex{}
	for _, n := range scope.Children {
		if !n.Triggered && (n.Host == nil || n.Host == scope) {
			of[n] = &vertex{block: s.newBlock(n)}
			vertices = append(vertices, of[n])
		}
	}
	for _, v := range vertices {
		n := v.shape.Node
		for _, source := range append([]*dab.Node{n}, boundaryEvents(n)...) {
			for _, f := range source.Out {
				if !f.Implicit {
					a := &arc{flow: f, from: v, to: of[f.To]}
					arcs, v.out, a.to.in = append(arcs, a), append(v.out, a), append(a.to.in, a)
				}
			}
		}
	}
	return vertices, arcs
}
