package bpmn

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"dabx/dab"
	"dabx/internal/format/diagram"
)

const (
	// maxCoordinate is far beyond any drawing. A shape past it is not drawn.
	maxCoordinate = 1e7
	// reach is how far a label can be from its shape and still belong to it.
	reach = 50
)

// A plane is a BPMNPlane, not yet tied to any process.
type plane struct {
	diagram.Plane
	// shapeAt and edgeAt give the position of each element in Shapes or Edges.
	shapeAt, edgeAt map[*element]int
}

func (p *plane) shape(e *element) *diagram.Shape {
	if i, drawn := p.shapeAt[e]; drawn {
		return p.Shapes[i]
	}
	return nil
}

func (d *document) planes() []*plane {
	var planes []*plane
	for _, drawing := range d.root.all("BPMNDiagram") {
		for _, e := range drawing.all("BPMNPlane") {
			p := &plane{shapeAt: map[*element]int{}, edgeAt: map[*element]int{}}
			p.Title = drawing.label()
			if subject := d.byID.find(e.attr("bpmnElement")); subject != nil {
				p.Title = cmp.Or(subject.label(), p.Title)
			}
			d.readShapes(p, e.all("BPMNShape"))
			d.readEdges(p, e.all("BPMNEdge"))
			planes = append(planes, p)
		}
	}
	return planes
}

func (d *document) readShapes(p *plane, shapes []*element) {
	// Tools differ on isExpanded, so a subprocess that has a node drawn inside
	// its bounds is expanded whatever it says.
	bounds, expanded := map[*element]diagram.Rect{}, map[*element]bool{}
	for _, di := range shapes {
		bounds[d.byID.find(di.attr("bpmnElement"))] = rectOf(di)
	}
	for e, inner := range bounds {
		if e != nil && isFlowNode(e) && encloses(bounds[e.parent], inner) {
			expanded[e.parent] = true
		}
	}
	for _, di := range shapes {
		e := d.byID.find(di.attr("bpmnElement"))
		if e == nil || rectOf(di).Empty() || p.shape(e) != nil {
			continue
		}
		s := d.shapeOf(e, expanded[e] || di.flag("isExpanded", false))
		if s == nil {
			continue
		}
		s.Bounds, s.LabelBounds = rectOf(di), rectOf(di.child("BPMNLabel"))
		// Some tools place a label relative to its shape, or at the origin.
		if s.LabelBounds.Gap(s.Bounds) > reach {
			s.LabelBounds = diagram.Rect{}
		}
		if host := d.byID.find(e.attr("attachedToRef")); host != nil {
			clearHost(s, bounds[host])
		}
		s.Vertical = !di.flag("isHorizontal", s.Bounds.Width >= s.Bounds.Height)
		p.shapeAt[e], p.Shapes = len(p.Shapes), append(p.Shapes, s)
	}
}

func encloses(outer, inner diagram.Rect) bool {
	return outer.X < inner.X && inner.X+inner.Width < outer.X+outer.Width &&
		outer.Y < inner.Y && inner.Y+inner.Height < outer.Y+outer.Height
}

// clearHost keeps the label of a boundary event off its activity.
func clearHost(event *diagram.Shape, host diagram.Rect) {
	if middle := event.LabelBounds.Center(); host.Gap(diagram.Rect{X: middle.X, Y: middle.Y}) < 0 {
		event.LabelBounds = diagram.Rect{}
	}
	event.LabelAbove = event.Bounds.Y < host.Y
}

func (d *document) readEdges(p *plane, edges []*element) {
	for _, di := range edges {
		e := d.byID.find(di.attr("bpmnElement"))
		if e == nil {
			continue
		}
		edge := d.edgeOf(e)
		if edge == nil {
			continue
		}
		for _, waypoint := range di.all("waypoint") {
			if point, ok := pointOf(waypoint, "x", "y"); ok {
				edge.Points = append(edge.Points, point)
			}
		}
		if len(edge.Points) < 2 {
			continue
		}
		if box := rectOf(di.child("BPMNLabel")); box.X != 0 || box.Y != 0 {
			edge.LabelBounds = box
		}
		trim(edge.Points, p.shape(d.byID.find(e.attr("sourceRef"))), p.shape(d.byID.find(e.attr("targetRef"))))
		p.edgeAt[e], p.Edges = len(p.Edges), append(p.Edges, edge)
	}
}

// trim brings the ends of a line to the borders of its shapes, either of which
// may be nil. Some tools leave them in the middle, and some at the origin.
func trim(points []diagram.Point, from, to *diagram.Shape) {
	astray := func(end *diagram.Point, s *diagram.Shape) bool {
		if s == nil {
			return false
		}
		middle := s.Bounds.Center()
		if math.Hypot(end.X-middle.X, end.Y-middle.Y) > 3 && s.Bounds.Gap(diagram.Rect{X: end.X, Y: end.Y}) < reach/2 {
			return false
		}
		*end = middle
		return true
	}
	last := len(points) - 1
	moveFirst, moveLast := astray(&points[0], from), astray(&points[last], to)
	if moveFirst {
		points[0] = from.Bounds.Toward(points[1])
	}
	if moveLast {
		points[last] = to.Bounds.Toward(points[last-1])
	}
}

func pointOf(e *element, x, y string) (p diagram.Point, ok bool) {
	var errX, errY error
	p.X, errX = strconv.ParseFloat(e.attr(x), 64)
	p.Y, errY = strconv.ParseFloat(e.attr(y), 64)
	return p, errX == nil && errY == nil && math.Abs(p.X) < maxCoordinate && math.Abs(p.Y) < maxCoordinate
}

// rectOf returns the Bounds in e, or an empty Rect. e may be nil.
func rectOf(e *element) diagram.Rect {
	bounds := e.child("Bounds")
	if bounds == nil {
		return diagram.Rect{}
	}
	corner, placed := pointOf(bounds, "x", "y")
	size, sized := pointOf(bounds, "width", "height")
	if !placed || !sized {
		return diagram.Rect{}
	}
	return diagram.Rect{X: corner.X, Y: corner.Y, Width: size.X, Height: size.Y}
}

// draw returns the planes that show some processes, or nil if they miss some of
// their top levels. A subprocess whose inside they miss gets a plane from Layout.
func draw(planes []*plane, builders ...*builder) *diagram.Diagram {
	var d diagram.Diagram
	var inner []*diagram.Plane
	drawn := map[*dab.Node]bool{}
	for _, p := range planes {
		var tied *diagram.Plane
		main := false
		for _, b := range builders {
			var topLevel bool
			tied, topLevel = b.tie(p, tied, drawn)
			main = main || topLevel
		}
		switch {
		case main:
			d.Planes = append(d.Planes, tied)
		case tied != nil:
			inner = append(inner, tied)
		}
	}
	d.Planes = append(d.Planes, inner...)
	missing := func(n *dab.Node) bool { return !drawn[n] }
	for _, b := range builders {
		if slices.ContainsFunc(b.graph.Root.Children, missing) {
			return nil
		}
		for _, n := range b.graph.Nodes[1:] {
			if slices.ContainsFunc(n.Children, missing) {
				inside := diagram.LayoutInside(n)
				for _, s := range inside.Shapes {
					drawn[s.Node] = true
				}
				d.Planes = append(d.Planes, inside)
			}
		}
	}
	return &d
}

// tie makes tied, a copy of a plane, refer to the nodes and flows of the process.
// The copy is nil until it shows one. It adds the nodes to drawn.
func (b *builder) tie(p *plane, tied *diagram.Plane, drawn map[*dab.Node]bool) (_ *diagram.Plane, topLevel bool) {
	var flows []*flow
	for e, i := range p.shapeAt {
		n := b.of[e]
		if n == nil {
			continue
		}
		if tied == nil {
			tied = &diagram.Plane{Title: p.Title, Shapes: slices.Clone(p.Shapes), Edges: slices.Clone(p.Edges)}
		}
		s := *p.Shapes[i]
		s.Node, tied.Shapes[i], drawn[n.Node] = n.Node, &s, true
		topLevel = topLevel || n.Parent == b.graph.Root
		for _, f := range n.Out {
			if !f.Implicit {
				flows = append(flows, b.flows[f.Index])
			}
		}
	}
	slices.SortFunc(flows, func(f, g *flow) int { return cmp.Compare(f.Index, g.Index) })
	for _, f := range flows {
		from, to := p.shape(b.nodes[f.From.Index].element), p.shape(b.nodes[f.To.Index].element)
		if i, has := p.edgeAt[f.element]; has {
			edge := *p.Edges[i]
			edge.Flow, tied.Edges[i] = f.Flow, &edge
		} else if to != nil {
			edge := b.edgeOf(f.element)
			edge.Flow, edge.Points = f.Flow, []diagram.Point{from.Bounds.Center(), to.Bounds.Center()}
			trim(edge.Points, from, to)
			tied.Edges = append(tied.Edges, edge)
		}
	}
	return tied, topLevel
}
