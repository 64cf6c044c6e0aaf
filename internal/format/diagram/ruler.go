package diagram

import (
	"cmp"
	"maps"
	"slices"
)

// slotWidth is the distance between upright lines in a gap.
const slotWidth = 12.0

// A strip is a row or column, which extends before and after its axis.
type strip struct{ before, after, axis float64 }

// A gap lies between two columns. From left to right it holds the upright lines
// that leave vertices, the labels of arcs, and the lines that enter vertices.
type gap struct {
	exits, entries slots
	label          float64
	// At a fold, left is in one line, and labelLeft and right are in the next.
	left, labelLeft, right float64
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

func (g *gap) exit(v *vertex) float64  { return g.left + slotWidth*float64(g.exits[v]) }
func (g *gap) entry(v *vertex) float64 { return g.right - 8 - slotWidth*float64(g.entries[v]) }

// A ruler gives the cells of a grid their coordinates. It counts only the columns
// that are no gaps.
type ruler struct {
	style
	*grid
	columns []column
	gaps    []gap // gaps[i] lies before columns[i]
}

type column struct {
	strip
	// rows holds the room that the column, and the gap before it, need in each row.
	rows map[int]strip
	// crossing lists the arcs that come through that gap, from the top.
	crossing []*arc
	line     *line
}

func (r *ruler) gapBefore(v *vertex) *gap { return &r.gaps[v.column/2] }
func (r *ruler) gapAfter(v *vertex) *gap  { return &r.gaps[v.column/2+1] }

// height returns the axis of a row in the line that has a column.
func (r *ruler) height(column, row int) float64 { return r.columns[column].line.rows[row].axis }

func (r *ruler) center(v *vertex) Point {
	return Point{r.columns[v.column/2].axis, r.height(v.column/2, v.row)}
}

// labelColumn returns the one before which an arc has its label, above its track.
func (a *arc) labelColumn() int {
	if a.back {
		return a.from.column / 2
	}
	return a.from.column/2 + 1
}

func (s strip) holding(before, after float64) strip {
	return strip{before: max(s.before, even(before)), after: max(s.after, even(after))}
}

func (s style) measure(g *grid) *ruler {
	count := 0
	for _, v := range g.vertices {
		count = max(count, v.column/2+1)
	}
	r := &ruler{s, g, make([]column, count), make([]gap, count+1)}
	for i := range r.columns {
		r.columns[i].rows = map[int]strip{}
	}
	for _, v := range g.vertices {
		room, c := v.room(), &r.columns[v.column/2]
		c.strip, c.rows[v.row] = c.holding(-room.X, room.right()), c.rows[v.row].holding(-room.Y, room.bottom())
	}
	for _, a := range slices.SortedStableFunc(slices.Values(g.arcs), func(a, b *arc) int { return cmp.Compare(a.track, b.track) }) {
		r.measureArc(a)
	}
	r.spread(r.folds())
	return r
}

func (r *ruler) measureArc(a *arc) {
	first, last := min(a.from.column, a.to.column)/2, max(a.from.column, a.to.column)/2
	for i := first; i <= last; i++ {
		c := &r.columns[i]
		if c.rows[a.track] = c.rows[a.track].holding(0, 0); i > first {
			c.crossing = append(c.crossing, a)
		}
	}
	label, at := labelSize(flowLabel(a.flow)), a.labelColumn()
	r.columns[at].rows[a.track] = r.columns[at].rows[a.track].holding(label.Height+labelGap, 0)
	r.gaps[at].label = max(r.gaps[at].label, label.Width)
	if a.exit == flank && a.track != a.from.row {
		r.gapAfter(a.from).exits.add(a.from)
	}
	if a.entry == flank && a.track != a.to.row {
		r.gapBefore(a.to).entries.add(a.to)
	}
}

// gapWidth returns the width of a gap with so many lines that leave vertices.
func (r *ruler) gapWidth(g *gap, exits int) float64 {
	return max(r.columnGap, g.label+r.clearance+slotWidth*float64(exits+len(g.entries)))
}

// spread lays out the columns in lines, each of which starts at one of starts.
func (r *ruler) spread(starts []int) {
	y := 0.0
	for n, first := range starts {
		end := append(starts[n+1:len(starts):len(starts)], len(r.columns))[0]
		l, x := &line{rows: map[int]strip{}}, 0.0
		for i := first; i < end; i++ {
			g, c, exits := &r.gaps[i], &r.columns[i], len(r.gaps[i].exits)
			if i == first {
				exits = 0
			}
			g.labelLeft, g.right = x+8+slotWidth*float64(exits), x+r.gapWidth(g, exits)
			c.line, c.axis = l, g.right+c.before
			x = c.axis + c.after
			r.gaps[i+1].left = x
			l.take(c)
		}
		for _, i := range slices.Sorted(maps.Keys(l.rows)) {
			row := l.rows[i]
			row.axis = y + row.before
			l.rows[i], y = row, row.axis+row.after+r.rowGap
		}
		l.corner = Point{x + slotWidth*float64(len(r.gaps[end].exits)), y - r.rowGap}
		if end < len(r.columns) {
			y += foldWidth * float64(len(r.columns[end].crossing)+1)
		}
	}
}

func (r *ruler) draw() *Plane {
	plane := &Plane{}
	for _, v := range r.vertices {
		plane.add(&v.Plane, r.center(v))
	}
	for _, a := range r.arcs {
		e := &Edge{Line: lineOf(a.flow), Flow: a.flow, Label: flowLabel(a.flow)}
		if e.Line == SequenceFlow && a.to.shape.Figure == Dot {
			e.Line = Continued
		}
		e.Points = slices.Concat(r.departure(a, r.height(a.from.column/2, a.track)), r.turns(a), r.arrival(a, r.height(a.to.column/2, a.track)))
		label, at := labelSize(e.Label), a.labelColumn()
		e.LabelBounds = label.moved(Point{r.gaps[at].labelLeft, r.height(at, a.track) - labelGap - label.Height})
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
