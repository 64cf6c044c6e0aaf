package page

import (
	"html/template"
	"slices"

	"dabx/internal/format/diagram"
)

// A file's own diagram of one process shows the others around it, so a page
// would grow with the square of their number. Past maxInContext processes, each
// is drawn alone.
const maxInContext = 12

func pictureOf(p Process, alone bool) template.HTML {
	d := p.Diagram
	if d == nil {
		d = diagram.Compact(p.Process)
	} else if alone {
		d = &diagram.Diagram{Planes: each(d.Planes, withoutContext)}
	}
	// Package diagram escapes all text in the SVG.
	return template.HTML(d.SVG())
}

func withoutContext(p *diagram.Plane) *diagram.Plane {
	return &diagram.Plane{
		Title:  p.Title,
		Shapes: slices.DeleteFunc(slices.Clone(p.Shapes), func(s *diagram.Shape) bool { return s.Node == nil }),
		Edges:  slices.DeleteFunc(slices.Clone(p.Edges), func(e *diagram.Edge) bool { return e.Flow == nil }),
	}
}
