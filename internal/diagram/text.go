package diagram

import (
	"math"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const (
	fontSize     = 12.0
	smallestFont = 6.0
	lineSpacing  = 1.2
	// labelWidth is where modelling tools wrap a label outside its shape.
	labelWidth = 90.0
	// band is the breadth of the strip that holds the label of a pool or lane.
	band = 30.0
)

// asciiWidths holds the advances of Helvetica and Arial from ' ' to '~', in
// thousandths of the font size.
var asciiWidths = [...]float64{
	278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278,
	556, 556, 556, 556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556,
	1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833, 722, 778,
	667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556,
	333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556,
	556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
}

// advance returns the width of a character at size 1. Beyond ASCII it is an
// estimate on the wide side.
func advance(r rune) float64 {
	switch {
	case ' ' <= r && r <= '~':
		return asciiWidths[r-' '] / 1000
	case unicode.Is(unicode.Mn, r):
		return 0
	case r >= 0x1F000:
		return 1.3
	case r >= 0x1100:
		return 1
	case unicode.IsUpper(r):
		return 0.8
	default:
		return 0.62
	}
}

func textWidth(s string, size float64) float64 {
	total := 0.0
	for _, r := range s {
		total += advance(r)
	}
	return total * size
}

func widest(lines []string, size float64) float64 {
	width := 0.0
	for _, line := range lines {
		width = max(width, textWidth(line, size))
	}
	return width
}

// longestWord returns the width below which wrapping must split a word.
func longestWord(text string, size float64) float64 { return widest(strings.Fields(text), size) }

// wrap breaks text into lines of at most a width, and keeps its own breaks.
func wrap(text string, width, size float64) []string {
	var lines []string
	for paragraph := range strings.Lines(norm.NFC.String(text)) {
		line := ""
		for _, word := range strings.Fields(paragraph) {
			if line != "" && textWidth(line+" "+word, size) <= width {
				line += " " + word
				continue
			}
			if line != "" {
				lines = append(lines, line)
			}
			pieces := splitWord(word, width, size)
			lines = append(lines, pieces[:len(pieces)-1]...)
			line = pieces[len(pieces)-1]
		}
		if line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// splitWord cuts a word that is too wide into pieces that are not.
func splitWord(word string, width, size float64) []string {
	var pieces []string
	start, used := 0, 0.0
	for i, r := range word {
		if i > start && (used+advance(r))*size > width {
			pieces = append(pieces, word[start:i])
			start, used = i, 0
		}
		used += advance(r)
	}
	return append(pieces, word[start:])
}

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
	case s.Figure.Activity():
		return s.insideCaption()
	case s.Figure == Pool || s.Figure == Lane:
		return s.bandCaption()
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
