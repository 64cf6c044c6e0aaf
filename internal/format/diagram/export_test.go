package diagram

import "dabx/dab"

// Text returns where a label is drawn, and in what size.
func (s *Shape) Text() (Rect, float64) { return s.caption().bounds(), s.caption().size }

// Text returns where a label is drawn.
func (e *Edge) Text() Rect { return e.caption().bounds() }

// Extent returns the rectangle around all that is drawn.
func (p *Plane) Extent() Rect { return p.extent() }

// Narrow is Compact with many folds, even in a small process.
func Narrow(p *dab.Process) *Diagram {
	s := compact
	s.width = 150
	return &Diagram{Planes: []*Plane{s.plane(p.Root)}}
}
