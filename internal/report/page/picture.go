package page

import (
	"html/template"
	"slices"

	"dabx/dab"
	"dabx/internal/format/diagram"
)

// A file's own diagram of one process shows the others around it, so a page
// would grow with the square of their number. Past maxInContext processes, each
// is drawn alone.
const maxInContext = 12

// Table returns a decision table as a process, whose nodes after the root are its rows.
func Table(title string, head []string, rows [][]string) Process {
	p := &dab.Process{Root: &dab.Node{Kind: dab.Subprocess, Label: title}}
	p.Nodes = append(p.Nodes, p.Root)
	for i := range rows {
		p.Nodes = append(p.Nodes, &dab.Node{Index: i + 1, Parent: p.Root})
	}
	return Process{p, diagram.Table(head, rows, p.Nodes[1:])}
}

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
		Shapes: slices.DeleteFunc(slices.Clone(p.Shapes), func(s *diagram.Shape) bool { return s.Node == nil && s.Figure < diagram.Heading }),
		Edges:  slices.DeleteFunc(slices.Clone(p.Edges), func(e *diagram.Edge) bool { return e.Flow == nil }),
	}
}
