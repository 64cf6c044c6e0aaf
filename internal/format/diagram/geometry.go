package diagram

import "math"

// Point is a place on a plane. Y grows downward.
type Point struct{ X, Y float64 }

// Rect is a rectangle with its top left corner at X, Y.
type Rect struct{ X, Y, Width, Height float64 }

// Empty reports whether r has no area.
func (r Rect) Empty() bool { return r.Width <= 0 || r.Height <= 0 }

// Center returns the middle of r.
func (r Rect) Center() Point { return Point{r.X + r.Width/2, r.Y + r.Height/2} }

func (r Rect) right() float64  { return r.X + r.Width }
func (r Rect) bottom() float64 { return r.Y + r.Height }

func (r Rect) inset(dx, dy float64) Rect {
	return Rect{r.X + dx, r.Y + dy, r.Width - 2*dx, r.Height - 2*dy}
}

func (r Rect) moved(by Point) Rect { return Rect{r.X + by.X, r.Y + by.Y, r.Width, r.Height} }

// union returns the least rectangle around both. The zero Rect is nothing.
func (r Rect) union(s Rect) Rect {
	if r == (Rect{}) {
		return s
	}
	if s == (Rect{}) {
		return r
	}
	x, y := min(r.X, s.X), min(r.Y, s.Y)
	return Rect{x, y, max(r.right(), s.right()) - x, max(r.bottom(), s.bottom()) - y}
}

// Gap returns how far apart two rectangles are along the axis on which they are
// furthest apart. It is negative if they overlap.
func (r Rect) Gap(s Rect) float64 {
	return max(r.X-s.right(), s.X-r.right(), r.Y-s.bottom(), s.Y-r.bottom())
}

// Toward returns where a line from the middle of r to p leaves r.
func (r Rect) Toward(p Point) Point {
	c := r.Center()
	scale := max(math.Abs(p.X-c.X)/r.Width, math.Abs(p.Y-c.Y)/r.Height) * 2
	if !(scale > 1) {
		return c
	}
	return Point{c.X + (p.X-c.X)/scale, c.Y + (p.Y-c.Y)/scale}
}

func (p Point) moved(by Point) Point { return Point{p.X + by.X, p.Y + by.Y} }

func distance(p, q Point) float64 { return math.Hypot(q.X-p.X, q.Y-p.Y) }

// midpoint returns the point halfway along a line.
func midpoint(line []Point) Point {
	rest := 0.0
	for i := 1; i < len(line); i++ {
		rest += distance(line[i-1], line[i]) / 2
	}
	for i := 1; i < len(line); i++ {
		p, q := line[i-1], line[i]
		d := distance(p, q)
		if d > 0 && rest <= d {
			return Point{p.X + (q.X-p.X)*rest/d, p.Y + (q.Y-p.Y)*rest/d}
		}
		rest -= d
	}
	return line[0]
}

// add copies the contents of another plane into p, moved by an offset.
func (p *Plane) add(from *Plane, by Point) {
	for _, original := range from.Shapes {
		s := *original
		s.Bounds, s.LabelBounds = s.Bounds.moved(by), s.LabelBounds.moved(by)
		p.Shapes = append(p.Shapes, &s)
	}
	for _, original := range from.Edges {
		e := *original
		e.LabelBounds = e.LabelBounds.moved(by)
		e.Points = make([]Point, len(original.Points))
		for i, point := range original.Points {
			e.Points[i] = point.moved(by)
		}
		p.Edges = append(p.Edges, &e)
	}
}

// extent returns the least rectangle around all that is drawn on p.
func (p *Plane) extent() Rect {
	var all Rect
	for _, s := range p.Shapes {
		all = all.union(s.Bounds).union(s.caption().bounds())
	}
	for _, e := range p.Edges {
		all = all.union(e.caption().bounds())
		for _, point := range e.Points {
			all = all.union(Rect{point.X, point.Y, 1, 1})
		}
	}
	return all
}
