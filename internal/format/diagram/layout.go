package diagram

// Layout draws each scope from the inside out: its nodes become blocks with a
// size (block.go), the grid orders them (grid.go), and this file gives rows and
// columns the room that their contents need.

import (
	"maps"
	"slices"

	"dabx/dab"
	"dabx/internal/format/dablang"
)

const (
	columnGap = 44.0
	rowGap    = 26.0
	// slotWidth is the distance between upright lines in a gap.
	slotWidth = 12.0
)

// Layout draws a process from left to right, with its subprocesses expanded.
// No shapes or labels overlap, and edges are orthogonal and avoid both.
// A flow without a label shows its condition.
func Layout(p *dab.Process) *Diagram { return &Diagram{Planes: []*Plane{LayoutInside(p.Root)}} }

func flowLabel(f *dab.Flow) string {
	if f.Label == "" && f.Kind == dab.Guarded {
		return dablang.FormatFormula(f.Condition)
	}
	return f.Label
}

// LayoutInside draws the inside of one subprocess, as Layout would. It keeps clear
// of the origin, where modelling tools have a palette.
func LayoutInside(scope *dab.Node) *Plane {
	inside, plane := drawScope(scope), &Plane{Title: scope.Title()}
	extent := inside.extent()
	plane.add(inside, Point{160 - even(extent.X), 80 - even(extent.Y)})
	return plane
}

// drawScope draws the children of a subprocess, with event subprocesses below.
func drawScope(scope *dab.Node) *Plane {
	plane := draw(arrange(graphOf(scope)))
	extent := plane.extent()
	at := Point{even(extent.X), even(extent.bottom() + rowGap)}
	for _, n := range scope.Children {
		if n.Triggered {
			b := newBlock(n)
			room := b.room()
			plane.add(&b.Plane, Point{at.X - room.X, at.Y - room.Y})
			at.X += room.Width + columnGap
		}
	}
	return plane
}

func graphOf(scope *dab.Node) (vertices []*vertex, arcs []*arc) {
	of := map[*dab.Node]*vertex{}
	for _, n := range scope.Children {
		if !n.Triggered && (n.Host == nil || n.Host == scope) {
			of[n] = &vertex{block: newBlock(n)}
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

// A strip is a row or column, which extends before and after its axis.
type strip struct{ before, after, axis float64 }

// A gap lies between two columns. From left to right it holds the upright lines
// that leave vertices, the labels of arcs, and the lines that enter vertices.
type gap struct {
	exits, entries slots
	label, left    float64
}

// slots numbers the vertices that need an upright line in a gap, from 1.
type slots map[*vertex]int

func (s *slots) add(v *vertex) {
	if *s == nil {
		*s = slots{}
	}
	if (*s)[v] == 0 {
		(*s)[v] = len(*s) + 1
	}
}

func (g *gap) labelLeft() float64 { return g.left + 8 + slotWidth*float64(len(g.exits)) }

func (g *gap) width() float64 {
	return max(columnGap, g.label+26+slotWidth*float64(len(g.exits)+len(g.entries)))
}

func (g *gap) exit(v *vertex) float64 {
	return g.left + slotWidth*float64(g.exits[v])
}

func (g *gap) entry(v *vertex) float64 {
	return g.left + g.width() - 8 - slotWidth*float64(g.entries[v])
}

// A ruler gives the cells of a grid their coordinates.
type ruler struct {
	rows    map[int]strip
	columns []strip
	gaps    []gap // gaps[i] lies before columns[i]
}

func (r *ruler) gapBefore(v *vertex) *gap { return &r.gaps[v.column/2] }
func (r *ruler) gapAfter(v *vertex) *gap  { return &r.gaps[v.column/2+1] }

func (r *ruler) center(v *vertex) Point { return Point{r.columns[v.column/2].axis, r.rows[v.row].axis} }

// labelGap returns the gap in which an arc has its label, above its track.
func (r *ruler) labelGap(a *arc) *gap {
	if a.back {
		return r.gapBefore(a.from)
	}
	return r.gapAfter(a.from)
}

func (s strip) holding(before, after float64) strip {
	return strip{before: max(s.before, even(before)), after: max(s.after, even(after))}
}

func measure(g *grid) *ruler {
	count := 0
	for _, v := range g.vertices {
		count = max(count, v.column/2+1)
	}
	r := &ruler{map[int]strip{}, make([]strip, count), make([]gap, count+1)}
	for _, v := range g.vertices {
		room := v.room()
		r.rows[v.row] = r.rows[v.row].holding(-room.Y, room.bottom())
		r.columns[v.column/2] = r.columns[v.column/2].holding(-room.X, room.right())
	}
	for _, a := range g.arcs {
		label := labelSize(flowLabel(a.flow))
		r.rows[a.track] = r.rows[a.track].holding(label.Height+labelGap, 0)
		r.labelGap(a).label = max(r.labelGap(a).label, label.Width)
		if a.exit == flank && a.track != a.from.row {
			r.gapAfter(a.from).exits.add(a.from)
		}
		if a.entry == flank && a.track != a.to.row {
			r.gapBefore(a.to).entries.add(a.to)
		}
	}
	r.spread()
	return r
}

func (r *ruler) spread() {
	y := 0.0
	for _, i := range slices.Sorted(maps.Keys(r.rows)) {
		row := r.rows[i]
		row.axis = y + row.before
		r.rows[i], y = row, row.axis+row.after+rowGap
	}
	for i := range r.columns {
		column := &r.columns[i]
		column.axis = r.gaps[i].left + r.gaps[i].width() + column.before
		r.gaps[i+1].left = column.axis + column.after
	}
}

func draw(g *grid) *Plane {
	r, plane := measure(g), &Plane{}
	for _, v := range g.vertices {
		plane.add(&v.Plane, r.center(v))
	}
	for _, a := range g.arcs {
		y := r.rows[a.track].axis
		e := &Edge{Line: lineOf(a.flow), Flow: a.flow, Label: flowLabel(a.flow)}
		e.Points = append(r.departure(a, y), r.arrival(a, y)...)
		label := labelSize(e.Label)
		e.LabelBounds = label.moved(Point{r.labelGap(a).labelLeft(), y - labelGap - label.Height})
		plane.Edges = append(plane.Edges, e)
	}
	return plane
}

// departure returns an arc's way from its source to its track, at height y.
func (r *ruler) departure(a *arc, y float64) []Point {
	from := a.from.shape
	if a.fromBoundary() {
		from = a.from.boundary[a.flow.From]
	}
	box := from.Bounds.moved(r.center(a.from))
	return connect(box, a.exit, box.right(), r.gapAfter(a.from).exit(a.from), y)
}

// arrival returns an arc's way from its track, at height y, to its target.
func (r *ruler) arrival(a *arc, y float64) []Point {
	box := a.to.shape.Bounds.moved(r.center(a.to))
	points := connect(box, a.entry, box.X, r.gapBefore(a.to).entry(a.to), y)
	slices.Reverse(points)
	return points
}

// connect returns the way from a side of a box to the height y. From a flank,
// which is at x, it goes by the upright line at slot.
func connect(box Rect, port side, x, slot, y float64) []Point {
	middle := box.Center()
	switch {
	case port == top:
		return []Point{{middle.X, box.Y}, {middle.X, y}}
	case port == bottom:
		return []Point{{middle.X, box.bottom()}, {middle.X, y}}
	case y == middle.Y:
		return []Point{{x, y}}
	default:
		return []Point{{x, middle.Y}, {slot, middle.Y}, {slot, y}}
	}
}
