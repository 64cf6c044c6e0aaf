package diagram

// This file holds the look of BPMN's figures, symbols and lines.

const (
	arrowHead = `class="arrow" d="M1 0L10 -4.5V4.5Z" fill="` + ink + `"`
	dotted    = `stroke-width="1.5" stroke-dasharray="0.1 5" stroke-linecap="round"`
	solid     = `stroke-width="1.5"`
	hollow    = `fill="` + paper + `"`
)

// lineStyles gives the attributes of each line and of the paths at its ends.
var lineStyles = [...]struct{ stroke, tail, head string }{
	SequenceFlow:    {solid, "", arrowHead},
	Continued:       {solid, "", ""},
	DefaultFlow:     {solid, `d="M6 5L13 -5" ` + solid, arrowHead},
	ConditionalFlow: {solid, `d="M0 0L8 -4.5L16 0L8 4.5Z" ` + hollow, arrowHead},
	MessageFlow: {`stroke-dasharray="8 5"`, `d="M0 0a3.5 3.5 0 0 0 7 0a3.5 3.5 0 0 0 -7 0" ` + hollow,
		`d="M1 0L10 -4.5V4.5Z" ` + hollow},
	Association:         {dotted, "", ""},
	DirectedAssociation: {dotted, "", `d="M9 -4.5L0 0L9 4.5"`},
}

const pentagon = "M0 -9L9 -2.5L5.5 8H-5.5L-9 -2.5Z"

// glyphs draws each symbol around the origin, about 20 units across. The body
// is filled when an event throws, and the detail lies on top of it.
var glyphs = [...]struct {
	body, detail string
	filled       bool // always
}{
	Message:      {body: "M-9 -6H9V6H-9Z", detail: "M-9 -6L0 1L9 -6"},
	Timer:        {body: "M-10 0a10 10 0 0 0 20 0a10 10 0 0 0 -20 0", detail: "M2 -6L0 0H5M0 -10v2M0 10v-2M-10 0h2M10 0h-2"},
	Error:        {body: "M-8 8L-3.5 -8L2.5 1L8 -8L3.5 8L-2.5 -1Z"},
	Escalation:   {body: "M0 -9L7 8L0 2L-7 8Z"},
	Signal:       {body: "M0 -10L9 6H-9Z"},
	Conditional:  {body: "M-7 -8H7V8H-7Z", detail: "M-5 -5H5M-5 -1.7H5M-5 1.7H5M-5 5H5"},
	Compensation: {body: "M-10 0L-1 -6V6ZM-1 0L8 -6V6Z"},
	Link:         {body: "M-8 -3H2V-7L9 0L2 7V3H-8Z"},
	Cancel:       {body: "M-8 -5L-5 -8L0 -3L5 -8L8 -5L3 0L8 5L5 8L0 3L-5 8L-8 5L-3 0Z"},
	Terminate:    {body: "M-10 0a10 10 0 0 0 20 0a10 10 0 0 0 -20 0", filled: true},
	Multiple:     {body: pentagon},

	Exclusive:  {body: "M-8 -9H-5L0 -2.5L5 -9H8L1.7 0L8 9H5L0 2.5L-5 9H-8L-1.7 0Z", filled: true},
	Parallel:   {body: "M-1.5 -12H1.5V-1.5H12V1.5H1.5V12H-1.5V1.5H-12V-1.5H-1.5Z", filled: true},
	Inclusive:  {body: "M-12 0a12 12 0 0 0 24 0a12 12 0 0 0 -24 0M-10.5 0a10.5 10.5 0 0 1 21 0a10.5 10.5 0 0 1 -21 0", filled: true},
	EventBased: {body: "M-14.5 0a14.5 14.5 0 0 0 29 0a14.5 14.5 0 0 0 -29 0", detail: "M-12 0a12 12 0 0 0 24 0a12 12 0 0 0 -24 0M0 -8L7.5 -2.5L4.7 6.5H-4.7L-7.5 -2.5Z"},

	User:    {body: "M-8 9V4L-3 1H3L8 4V9ZM-4.5 -4a4.5 4.5 0 0 0 9 0a4.5 4.5 0 0 0 -9 0"},
	Service: {body: "M-2 -9H2L3 -6L6.8 -6.2L8.8 -2.8L6.7 0L8.8 2.8L6.8 6.2L3 6L2 9H-2L-3 6L-6.8 6.2L-8.8 2.8L-6.7 0L-8.8 -2.8L-6.8 -6.2L-3 -6Z", detail: "M-3 0a3 3 0 0 0 6 0a3 3 0 0 0 -6 0"},
	Script:  {body: "M-4 -9H8C0 -3 12 3 4 9H-8C0 3 -12 -3 -4 -9Z", detail: "M-4 -4H3M-3 0H4M-3 4H4"},
	Rule:    {body: "M-9 -7H9V7H-9Z", detail: "M-9 -3H9M-9 2H9M-4 -3V7"},
	Manual:  {body: "M-9 -2L-4 -7H1L-2 -3H9V0H8V3H6V6H-9Z", detail: "M0 0H8M0 3H6"},

	Loop:                {detail: "M-4 6A7.5 7.5 0 1 1 3 7M-4 1V6H-9"},
	ParallelInstances:   {body: "M-7 -8h2V8h-2ZM-1 -8h2V8h-2ZM5 -8h2V8h-2Z", filled: true},
	SequentialInstances: {body: "M-8 -7H8v2H-8ZM-8 -1H8v2H-8ZM-8 5H8v2H-8Z", filled: true},
	Collapsed:           {body: "M-9 -9H9V9H-9Z", detail: "M-6 0H6M0 -6V6"},
}

func (c *canvas) symbol(s Symbol, at Point, scale float64, filled bool) {
	if s == NoSymbol {
		return
	}
	g := glyphs[s]
	fill, detail := paper, ink
	if filled || g.filled {
		fill, detail = ink, paper
	}
	c.printf(`<g class="symbol" transform="translate(%v %v) scale(%.2f)">`, num(at.X), num(at.Y), scale)
	if g.body != "" {
		c.printf(`<path d="%s" fill="%s"/>`, g.body, fill)
	}
	if g.detail != "" {
		c.printf(`<path d="%s" stroke="%s"/>`, g.detail, detail)
	}
	c.printf("</g>")
}

func (c *canvas) box(b Rect, attributes string) {
	c.printf(`<rect class="outline" x="%v" y="%v" width="%v" height="%v" %s/>`, num(b.X), num(b.Y), num(b.Width), num(b.Height), attributes)
}

func (c *canvas) activity(s *Shape) {
	b, border := s.Bounds, solid
	switch {
	case s.Figure == CallActivity:
		border = `stroke-width="3.5"`
	case s.Dashed:
		border = `stroke-dasharray="2 3"`
	}
	c.box(b, `rx="10" `+hollow+" "+border)
	c.symbol(s.Symbol, Point{b.X + 12, b.Y + 11}, 0.7, s.Throwing)
	for i, marker := range s.Markers {
		offset := (float64(i) - float64(len(s.Markers)-1)/2) * 18
		c.symbol(marker, Point{b.Center().X + offset, b.bottom() - 9}, 0.7, false)
	}
}

func (c *canvas) event(s *Shape) {
	at, radius := s.Bounds.Center(), min(s.Bounds.Width, s.Bounds.Height)/2
	double := s.Figure == IntermediateEvent || s.Figure == BoundaryEvent
	border := solid
	switch {
	case s.Figure == EndEvent:
		border = `stroke-width="3.5"`
	case s.Dashed:
		border = `stroke-width="1.2" stroke-dasharray="5 3"`
	case double:
		border = `stroke-width="1.2"`
	}
	c.printf(`<circle class="outline" cx="%v" cy="%v" r="%v" %s %s/>`, num(at.X), num(at.Y), num(radius), hollow, border)
	if double {
		c.printf(`<circle cx="%v" cy="%v" r="%v" %s/>`, num(at.X), num(at.Y), num(radius*5/6), border)
	}
	c.symbol(s.Symbol, at, radius/18, s.Throwing)
}

func (c *canvas) gateway(s *Shape) {
	b, at := s.Bounds, s.Bounds.Center()
	c.printf(`<path class="outline" d="M%v %vL%v %vL%v %vL%v %vZ" %s %s/>`,
		num(at.X), num(b.Y), num(b.right()), num(at.Y), num(at.X), num(b.bottom()), num(b.X), num(at.Y), hollow, solid)
	c.symbol(s.Symbol, at, min(b.Width, b.Height)/50, false)
}

func (c *canvas) artifact(s *Shape) {
	b := s.Bounds
	x, y, w, h := num(b.X), num(b.Y), num(b.Width), num(b.Height)
	switch s.Figure {
	case Pool:
		c.box(b, solid)
		if s.Vertical {
			c.printf(`<path d="M%v %vh%v"/>`, x, y+band, w)
		} else {
			c.printf(`<path d="M%v %vv%v"/>`, x+band, y, h)
		}
	case Heading:
		c.box(b, `fill="#eceef2" `+solid)
	case Cell:
		c.box(b, `stroke-width="0.5"`)
	case Dot:
		c.box(b, `stroke-width="0.1" fill="`+ink+`"`)
	case Lane:
		c.box(b, `stroke-width="0.8"`)
	case Group:
		c.box(b, `rx="10" stroke-dasharray="9 4 1 4"`)
	case Annotation:
		c.printf(`<path d="M%v %vh-10v%vh10"/>`, x+10, y, h)
	case DataObject:
		fold := min(w, h) / 3
		c.printf(`<path d="M%v %vH%vv%vh%vV%vl%v %vv%vh%v" %s/>`, x+w-fold, y, x, h, w, y+fold, -fold, -fold, fold, fold, hollow)
	case DataStore:
		rx, ry := w/2, h/8
		c.printf(`<path d="M%v %va%v %v 0 0 1 %v 0v%va%v %v 0 0 1 %v 0Z" %s/>`, x, y+ry, rx, ry, w, h-2*ry, rx, ry, -w, hollow)
		for ring := range 3 {
			c.printf(`<path d="M%v %va%v %v 0 0 0 %v 0"/>`, x, y+ry+num(ring)*ry*0.7, rx, ry, w)
		}
	}
}
