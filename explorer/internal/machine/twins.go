package machine

import "slices"

// Two rows are twins if exchanging them, with the objects that only they hold,
// leaves the state as it is. A loop over rows may choose for each. Where a row's
// choices touch nothing but its own objects, its twin may go only the same way or a
// later one, so n twins that can go two ways lead to n+1 successors instead of 2^n.

type twins struct {
	named int // how many of Machine.rows the rule in hand names
	// floor holds the choices below which the next ones may not go.
	floor struct{ from, to int }
	// pairs holds objects of a row, each followed by its match in the next row.
	pairs []value
}

// A lead is the row that a loop chose for last.
type lead struct {
	// twin is the row that must follow its choices, or 0.
	twin     int
	from, to int // in Machine.choices
	before   mark
	own      []value
}

// alike reports whether the rows that start at first and at first+width are twins.
func (m *Machine) alike(slots []value, first, width int) bool {
	m.pairs = m.pairs[:0]
	for i, a := range slots[first : first+width] {
		if b := slots[first+width+i]; a != b && !m.match(m.find(a), m.find(b)) {
			return false
		}
	}
	return true
}

func (m *Machine) match(a, b value) bool {
	if a == b || !m.private(a) || !m.private(b) {
		return a == b
	}
	x, y := m.object(a), m.object(b)
	if x.span != y.span || x.settled != y.settled || x.settled && m.domains[x.domain].ranked {
		return false
	}
	m.pairs = append(m.pairs, a, b)
	for i, cell := range m.cellsOf(x) {
		if !m.match(m.find(cell), m.find(m.cells[int(y.cells)+i])) {
			return false
		}
	}
	return true
}

// private reports whether v is an object of the loaded state with one reference.
func (m *Machine) private(v value) bool {
	if i := int(v - firstObject); !v.vague() || v == unread || i < m.shared || i >= m.loaded {
		return false
	}
	return !m.object(v).joined && !m.object(v).tied
}

// enter prepares the choices of a loop for a row. With written, the loop is one of
// several that fill in the next state.
func (m *Machine) enter(l *lead, t *table, row int, written bool) {
	if l.twin == row && row > 0 {
		m.floor.from, m.floor.to = l.from, l.to
	}
	l.twin, l.from, l.before = 0, m.made, m.mark()
	start := t.start(row)
	if !m.Symmetry || row+1 == m.Bound || slices.Contains(m.rows[:m.named], start) || slices.Contains(m.rows[:m.named], start+t.width) ||
		!m.alike(m.slots, start, t.width) {
		return
	}
	for i := start; written && i < start+t.width; i++ {
		// The column in hand is still as it was, in both rows.
		if a, b := m.find(m.next[i]), m.find(m.next[i+t.width]); a != b && !m.paired(a, b) {
			return
		}
	}
	l.twin, l.own = row+1, l.own[:0]
	for i := 0; i < len(m.pairs); i += 2 {
		l.own = append(l.own, m.pairs[i])
	}
}

func (m *Machine) paired(a, b value) bool {
	i := slices.Index(m.pairs, a)
	return i >= 0 && i%2 == 0 && m.pairs[i+1] == b
}

// leave binds the row's twin to its choices, if they only narrowed its own objects.
func (m *Machine) leave(l *lead) {
	m.floor.to, l.to = 0, m.made
	if l.twin == 0 {
		return
	}
	own := func(index int) bool {
		return index >= l.before.objects || slices.Contains(l.own, firstObject+value(index))
	}
	for _, c := range m.objectTrail[l.before.objectTrail:] {
		if o := &m.objects[c.index]; !own(c.index) || o.settled != c.old.settled || o.joined || o.tied {
			l.twin = 0
		}
	}
	for _, c := range m.cellTrail[l.before.cellTrail:] {
		cell := c.index
		holds := func(v value) bool { return uint(cell-int(m.object(v).cells)) < uint(len(m.cellsOf(m.object(v)))) }
		if cell < l.before.cells && !slices.ContainsFunc(l.own, holds) {
			l.twin = 0
		}
	}
	if len(m.facts) > l.before.facts {
		l.twin = 0
	}
}
