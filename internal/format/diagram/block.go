package diagram

import (
	"math"
	"slices"

	"dabx/dab"
)

// labelGap is the room between a label and what it is about.
const labelGap = 4.0

// A block is a node drawn around the origin, with its label, its boundary
// events and its inside.
type block struct {
	Plane
	style    style
	shape    *Shape
	boundary map[*dab.Node]*Shape
	events   []*Shape // the boundary events, from right to left
}

func (st style) newBlock(n *dab.Node) *block {
	s := shapeOf(n)
	b := &block{Plane: Plane{Shapes: []*Shape{s}}, style: st, shape: s, boundary: map[*dab.Node]*Shape{}}
	width := 0.0
	for _, h := range boundaryEvents(n) {
		event := shapeOf(h)
		b.events, b.boundary[h] = append(b.events, event), event
		width += st.berth(event)
	}
	label := labelSize(s.Label)
	if st.informal && n.Trigger == dab.OtherTrigger {
		s.Symbol = NoSymbol // It may be no signal, though an export has to call it one.
	}
	switch {
	case s.Figure == Subprocess:
		inner := st
		inner.width = max(st.width-2*(st.padding+st.columnGap), screen.Width/2)
		b.expand(inner.drawScope(n), width)
	case s.Figure == Task:
		s.Bounds = st.taskBounds(s.Label, width)
	case s.Figure == Gateway && st.informal && s.Label == "" && len(n.In) == 1 && len(n.Out) == 1 && n.Out[0].Kind == dab.Always:
		s.Figure, s.Symbol, s.Bounds = Dot, NoSymbol, centered(2, 2)
	case s.Figure == Gateway:
		s.Bounds = centered(st.gatewaySize, st.gatewaySize)
		s.LabelBounds = label.moved(Point{-label.Width / 2, s.Bounds.Y - labelGap - label.Height})
	default:
		s.Bounds = centered(st.eventSize, st.eventSize)
		s.LabelBounds = label.moved(Point{-label.Width / 2, s.Bounds.bottom() + labelGap})
	}
	return b
}

// room returns all that a block covers.
func (b *block) room() Rect {
	var room Rect
	for _, part := range append([]*Shape{b.shape}, b.events...) {
		if room = room.union(part.Bounds); !part.LabelBounds.Empty() {
			room = room.union(part.LabelBounds)
		}
	}
	return room
}

func boundaryEvents(n *dab.Node) []*dab.Node {
	return slices.DeleteFunc(slices.Clone(n.Handlers), func(h *dab.Node) bool { return h.Parent == n })
}

func centered(width, height float64) Rect {
	width, height = even(width), even(height)
	return Rect{-width / 2, -height / 2, width, height}
}

// berth returns how much of its host's border a boundary event needs.
func (st style) berth(event *Shape) float64 {
	return max(st.eventSize, labelSize(event.Label).Width) + 22
}

// wordRoom returns the width that keeps a label's words whole. Text without
// spaces, such as Japanese, is better split than drawn on one long line.
func wordRoom(label string) float64 {
	if width := longestWord(label, fontSize); width <= 5*standard.taskWidth {
		return width
	}
	return 0
}

// taskBounds returns a box that holds a label at full size, clear of any
// boundary events.
func (st style) taskBounds(label string, berths float64) Rect {
	square := math.Sqrt(textWidth(label, fontSize) * 24)
	width := even(max(st.taskWidth, berths, wordRoom(label)+12, min(square+12, 3*standard.taskWidth)))
	text := caption{lines: wrap(label, width-10, fontSize), size: fontSize}
	margin := 16.0
	if berths > 0 {
		margin = st.eventSize + 2*labelGap
	}
	return centered(width, max(st.taskHeight, text.height()+margin))
}

// expand makes the block a subprocess around a drawing.
func (b *block) expand(inside *Plane, berths float64) {
	s, extent, padding := b.shape, inside.extent(), b.style.padding
	width := even(max(extent.Width+2*padding, berths, wordRoom(s.Label)+22, min(textWidth(s.Label, fontSize)+22, 3*standard.taskWidth), b.style.taskWidth))
	heading := max(padding, even(caption{lines: wrap(s.Label, width-20, fontSize), size: fontSize}.height()+20))
	footing := padding
	if berths > 0 {
		footing = max(padding, b.style.eventSize/2+labelGap)
	}
	s.Bounds = centered(width, max(heading+extent.Height+footing, b.style.taskHeight))
	b.add(inside, Point{math.Round(s.Bounds.X + padding - extent.X), math.Round(s.Bounds.Y + heading - extent.Y)})
}

// attach sets boundary events on the bottom border from right to left, so that
// the lines of later ones pass below those of earlier ones. Each has its label
// to the left of its line.
func (b *block) attach() {
	host, eventSize := b.shape.Bounds, b.style.eventSize
	x := host.right() - eventSize/2 - 7
	for _, event := range b.events {
		event.Bounds = centered(eventSize, eventSize).moved(Point{x, host.bottom()})
		label := labelSize(event.Label)
		event.LabelBounds = label.moved(Point{x - labelGap - label.Width, event.Bounds.bottom() + 2})
		b.Shapes = append(b.Shapes, event)
		x -= b.style.berth(event)
	}
}

// open reports whether a line may meet the top or bottom of a block, which is
// so unless a label or a boundary event is there.
func (b *block) open(port side) bool {
	labelled := !b.shape.LabelBounds.Empty()
	if port == top {
		return !labelled || b.shape.Figure != Gateway
	}
	return len(b.boundary) == 0 && (!labelled || b.shape.Figure == Gateway)
}
