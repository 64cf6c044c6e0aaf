package diagram

import "dabx/dab"

// Table draws a decision table. Each row has as many cells as the head, and is the
// shape of one of the nodes.
func Table(head []string, rows [][]string, nodes []*dab.Node) *Diagram {
	const margin, narrowest, broadest = 16.0, 30.0, 260.0
	rows = append([][]string{head}, rows...)
	widths := make([]float64, len(head))
	for _, row := range rows {
		for i, text := range row {
			widths[i] = max(widths[i], even(min(textWidth(text, fontSize), broadest))+margin, narrowest)
		}
	}
	plane, y := &Plane{}, 0.0
	for r, row := range rows {
		whole := &Shape{Figure: Cell, Bounds: Rect{Y: y}}
		for i, text := range row {
			lines := caption{lines: wrap(text, widths[i]-margin, fontSize), size: fontSize}
			whole.Bounds.Height = max(whole.Bounds.Height, even(lines.height())+margin)
		}
		if r > 0 {
			whole.Node = nodes[r-1]
		} else {
			whole.Figure = Heading
		}
		plane.Shapes = append(plane.Shapes, whole)
		for i, text := range row {
			plane.Shapes = append(plane.Shapes, &Shape{Figure: Cell, Label: text, Bounds: Rect{whole.Bounds.Width, y, widths[i], whole.Bounds.Height}})
			whole.Bounds.Width += widths[i]
		}
		y += whole.Bounds.Height
	}
	return &Diagram{Planes: []*Plane{plane}}
}
