package diagram

// Text returns where a label is drawn, and in what size.
func (s *Shape) Text() (Rect, float64) { return s.caption().bounds(), s.caption().size }

// Text returns where a label is drawn.
func (e *Edge) Text() Rect { return e.caption().bounds() }
