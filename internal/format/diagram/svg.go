package diagram

import (
	"cmp"
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

const (
	ink         = "#22242a"
	paper       = "#fff"
	svgMargin   = 16.0
	titleHeight = 30.0
)

// SVG draws the diagram as one <svg> element, with its planes one below the
// other. It has no ids, scripts or style sheets, and colours are presentation
// attributes, so a page can hold several and restyle them.
//
// A node of the process is a <g class="node" data-node="INDEX"> whose data-x,
// data-y, data-width and data-height give its box. Its border has the class
// "outline". A flow is a <g class="flow" data-flow="INDEX"> whose data-x and
// data-y give its midpoint, with a "line" and an "arrow" in it. Coordinates are
// those of the viewBox. All text has the class "label". The root node and
// implicit flows are not drawn, and a node may be drawn on several planes.
func (d *Diagram) SVG() string {
	var body canvas
	width, y := 0.0, svgMargin
	for i, plane := range d.Planes {
		if i > 0 {
			title := caption{lines: wrap(plane.Title, 600, fontSize+2), size: fontSize + 2, at: Point{svgMargin, y + svgMargin}, flushLeft: true}
			body.text(title)
			width = max(width, title.bounds().Width)
			y += title.height() + titleHeight
		}
		var tidied, placed Plane
		tidied.add(plane, Point{})
		tidied.narrowLabels()
		extent := tidied.extent()
		placed.add(&tidied, Point{svgMargin - math.Floor(extent.X), math.Ceil(y - extent.Y)})
		body.plane(&placed)
		width = max(width, extent.Width)
		y += extent.Height + svgMargin
	}
	var c canvas
	w, h := math.Ceil(width+2*svgMargin), math.Ceil(y)
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" class="diagram" viewBox="0 0 %v %v" width="%v" height="%v"`, num(w), num(h), num(w), num(h))
	c.printf(` font-family="Arial, Helvetica, 'Liberation Sans', sans-serif" fill="none" stroke="%s" stroke-linejoin="round">`+"\n", ink)
	return c.String() + body.String() + "</svg>\n"
}

// A canvas collects SVG text.
type canvas struct{ strings.Builder }

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(&c.Builder, format, args...) }

// num prints a coordinate to one decimal place.
type num float64

func (n num) String() string { return strconv.FormatFloat(math.Round(float64(n)*10)/10, 'f', -1, 64) }

// plane draws what contains other shapes first, large before small, then the
// edges, then the rest.
func (c *canvas) plane(p *Plane) {
	var containers, others []*Shape
	for _, s := range p.Shapes {
		if s.Expanded || s.Figure == Pool || s.Figure == Lane || s.Figure == Group {
			containers = append(containers, s)
		} else {
			others = append(others, s)
		}
	}
	largeFirst := func(a, b *Shape) int {
		return cmp.Compare(b.Bounds.Width*b.Bounds.Height, a.Bounds.Width*a.Bounds.Height)
	}
	slices.SortStableFunc(containers, largeFirst)
	slices.SortStableFunc(others, largeFirst)
	for _, s := range containers {
		c.shape(s)
	}
	for _, e := range p.Edges {
		c.edge(e)
	}
	for _, s := range others {
		c.shape(s)
	}
}

func (c *canvas) shape(s *Shape) {
	b := s.Bounds
	if s.Node == nil {
		c.printf(`<g class="shape">`)
	} else {
		c.printf(`<g class="node" data-node="%d" data-x="%v" data-y="%v" data-width="%v" data-height="%v">`,
			s.Node.Index, num(b.X), num(b.Y), num(b.Width), num(b.Height))
	}
	switch {
	case s.Figure.Activity():
		c.activity(s)
	case s.Figure.Event():
		c.event(s)
	case s.Figure == Gateway:
		c.gateway(s)
	default:
		c.artifact(s)
	}
	c.text(s.caption())
	c.printf("</g>\n")
}

func (c *canvas) edge(e *Edge) {
	if e.Flow == nil {
		c.printf(`<g class="edge">`)
	} else {
		middle := midpoint(e.Points)
		c.printf(`<g class="flow" data-flow="%d" data-x="%v" data-y="%v">`, e.Flow.Index, num(middle.X), num(middle.Y))
	}
	c.printf(`<polyline class="line" points="`)
	for _, p := range e.Points {
		c.printf("%v,%v ", num(p.X), num(p.Y))
	}
	style := lineStyles[e.Line]
	c.printf(`" %s/>`, style.stroke)
	backward := slices.Clone(e.Points)
	slices.Reverse(backward)
	c.lineEnd(style.tail, e.Points)
	c.lineEnd(style.head, backward)
	c.text(e.caption())
	c.printf("</g>\n")
}

// lineEnd draws a figure at the first point of a line, with its x axis along
// the line.
func (c *canvas) lineEnd(figure string, line []Point) {
	from := line[0]
	next := slices.IndexFunc(line, func(p Point) bool { return distance(from, p) > 0.5 })
	if figure == "" || next < 0 {
		return
	}
	angle := math.Atan2(line[next].Y-from.Y, line[next].X-from.X) * 180 / math.Pi
	c.printf(`<path transform="translate(%v %v) rotate(%v)" %s/>`, num(from.X), num(from.Y), num(angle), figure)
}

func (c *canvas) text(t caption) {
	if len(t.lines) == 0 {
		return
	}
	c.printf(`<text class="label" font-size="%v" fill="%s"`, num(t.size), ink)
	if t.haloed {
		c.printf(` stroke="%s" stroke-width="3" paint-order="stroke"`, paper)
	} else {
		c.printf(` stroke="none"`)
	}
	top := t.at.Y
	if !t.flushLeft {
		top -= t.height() / 2
		c.printf(` text-anchor="middle"`)
	}
	if t.upward {
		c.printf(` transform="rotate(-90 %v %v)"`, num(t.at.X), num(t.at.Y))
	}
	c.printf(">")
	for i, line := range t.lines {
		baseline := top + (float64(i)*lineSpacing+0.95)*t.size
		c.printf(`<tspan x="%v" y="%v">%s</tspan>`, num(t.at.X), num(baseline), escape(line))
	}
	c.printf("</text>")
}

// escape makes text safe in XML and in HTML.
func escape(text string) string {
	return html.EscapeString(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return unicode.ReplacementChar
		}
		return r
	}, text))
}
