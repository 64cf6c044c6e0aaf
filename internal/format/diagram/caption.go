package diagram

import (
	"cmp"
	"math"
	"slices"
)

// A caption is a label wrapped and placed.
type caption struct {
	lines []string
	size  float64
	// at is the middle of the text, or its top left corner if it is flush left.
	at        Point
	flushLeft bool
	upward    bool // reads from bottom to top
	haloed    bool // stays legible where a line runs through it
}

func (c caption) height() float64 { return float64(len(c.lines)) * c.size * lineSpacing }

func (c caption) bounds() Rect {
	w, h := widest(c.lines, c.size), c.height()
	switch {
	case len(c.lines) == 0:
		return Rect{}
	case c.flushLeft:
		return Rect{c.at.X, c.at.Y, w, h}
	case c.upward:
		w, h = h, w
	}
	return Rect{c.at.X - w/2, c.at.Y - h/2, w, h}
}

// fit wraps text in the middle of a box, in the largest font in which it fits.
// It would rather shrink the font a little than split a word.
func fit(text string, box Rect) caption {
	c := caption{at: box.Center()}
	hopeless := longestWord(text, fontSize-3) > box.Width
	for c.size = fontSize; ; c.size-- {
		c.lines = wrap(text, box.Width, c.size)
		if (hopeless || longestWord(text, c.size) <= box.Width) && c.height() <= box.Height || c.size <= smallestFont {
			return c
		}
	}
}

// outside wraps a label that has no border around it. Other tools measure with
// other fonts, so the box says where the text goes more than how large it is.
func outside(text string, box Rect) caption {
	c := caption{haloed: true}
	for c.size = fontSize; ; c.size-- {
		c.lines = wrap(text, max(box.Width, labelWidth, min(longestWord(text, c.size), 2*labelWidth)), c.size)
		if box.Height == 0 || c.height() <= box.Height+c.size/2 || c.size <= fontSize-2 {
			break
		}
	}
	c.at = Point{box.Center().X, box.Y + max(box.Height, c.height())/2}
	return c
}

// labelSize returns the room that outside needs for a label. Long ones get
// longer lines.
func labelSize(text string) Rect {
	width := min(max(labelWidth, math.Sqrt(textWidth(text, fontSize)*60)), 2*labelWidth)
	b := outside(text, Rect{Width: width}).bounds()
	if b.Empty() {
		return Rect{}
	}
	return Rect{Width: even(b.Width), Height: even(b.Height)}
}

// even rounds up to an even number, so that middles are whole numbers.
func even(x float64) float64 { return 2 * math.Ceil(x/2) }

func (s *Shape) caption() caption {
	b := s.Bounds
	switch {
	case s.Expanded:
		return topLeft(s.Label, b.inset(10, 6))
	case s.Figure == Annotation:
		return topLeft(s.Label, b.inset(5, 2))
	case s.Figure == Cell:
		return fit(s.Label, b.inset(5, 3))
	case s.Figure.Activity():
		return s.insideCaption()
	case s.Figure == Pool || s.Figure == Lane:
		return s.bandCaption()
	case s.labelRoom > 0:
		return s.narrowCaption()
	case !s.LabelBounds.Empty():
		return outside(s.Label, s.LabelBounds)
	case s.Figure == Group:
		return outside(s.Label, Rect{b.X, b.Y + 4, b.Width, 0})
	case s.LabelAbove:
		box := labelSize(s.Label)
		return outside(s.Label, box.moved(Point{b.Center().X - box.Width/2, b.Y - box.Height - 3}))
	default:
		return outside(s.Label, Rect{b.Center().X, b.bottom() + 5, 0, 0})
	}
}

// insideCaption is in the middle of an activity, unless it must make way for a
// symbol above or markers below.
func (s *Shape) insideCaption() caption {
	const sign = 15
	box := s.Bounds.inset(5, 3)
	c := fit(s.Label, box)
	if c.height() <= box.Height-2*sign {
		return c
	}
	if s.Symbol != NoSymbol && len(c.lines) > 0 && textWidth(c.lines[0], c.size) > box.Width-2*sign {
		box.Y, box.Height = box.Y+sign, box.Height-sign
	}
	if len(s.Markers) > 0 {
		box.Height -= sign
	}
	return fit(s.Label, box)
}

func (s *Shape) narrowCaption() caption {
	roomy := *s
	roomy.labelRoom = 0
	c := roomy.caption()
	top := c.bounds().Y
	c.size = fontSize - 2
	c.lines = wrap(s.Label, max(s.labelRoom, longestWord(s.Label, c.size)), c.size)
	c.at.Y = top + c.height()/2
	return c
}

// narrowLabels makes room between the labels of shapes that a file has set
// close together, side by side.
func (p *Plane) narrowLabels() {
	type label struct {
		shape *Shape
		box   Rect
	}
	var labels []label
	for _, s := range p.Shapes {
		if c := s.caption(); c.haloed && len(c.lines) > 0 {
			labels = append(labels, label{s, c.bounds()})
		}
	}
	// In this order, labels that are side by side follow each other.
	row := func(l label) float64 { return math.Round(l.box.Y / (2 * fontSize)) }
	slices.SortStableFunc(labels, func(a, b label) int { return cmp.Or(cmp.Compare(row(a), row(b)), cmp.Compare(a.box.X, b.box.X)) })
	for i := 1; i < len(labels); i++ {
		a, b := labels[i-1], labels[i]
		if room := b.box.Center().X - a.box.Center().X - 8; a.box.Gap(b.box) < 0 && room > fontSize {
			a.shape.labelRoom, b.shape.labelRoom = room, room
		}
	}
}

func topLeft(text string, box Rect) caption {
	c := fit(text, box)
	c.at, c.flushLeft = Point{box.X, box.Y}, true
	return c
}

func (s *Shape) bandCaption() caption {
	b := s.Bounds
	if s.Vertical {
		return fit(s.Label, Rect{b.X, b.Y, b.Width, band})
	}
	c := fit(s.Label, Rect{Width: b.Height - 4, Height: band})
	c.at, c.upward = Point{b.X + band/2, b.Center().Y}, true
	return c
}

func (e *Edge) caption() caption {
	if !e.LabelBounds.Empty() {
		return outside(e.Label, e.LabelBounds)
	}
	box, middle := labelSize(e.Label), midpoint(e.Points)
	return outside(e.Label, box.moved(Point{middle.X - box.Width/2, middle.Y - box.Height - 3}))
}
