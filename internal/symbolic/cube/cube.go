package cube

import (
	"cmp"
	"slices"

	"dabx/internal/dab/ras"
)

// Cube is the set of states in which Literals hold for some distinct rows.
type Cube struct {
	// Rows holds the table of each row.
	Rows []*ras.Table
	// Literals starts with the sets of variables, in a fixed order. The others
	// follow by the last row that they read.
	Literals []Literal
}

// NewCube returns the cube of some literals, which it takes over. It leaves out
// the rows that no literal reads.
func (l *Logic) NewCube(rows []*ras.Table, literals []Literal) *Cube {
	read := make([]bool, len(rows))
	for i := range literals {
		literals[i].Terms(func(t *Term) {
			if t.Row != NoRow {
				read[t.Row] = true
			}
		})
	}
	c := &Cube{Literals: literals}
	moved := make([]int, len(rows))
	for r, table := range rows {
		if read[r] {
			moved[r] = len(c.Rows)
			c.Rows = append(c.Rows, table)
		}
	}
	if len(c.Rows) < len(rows) {
		for i := range literals {
			literals[i] = literals[i].rename(func(t *Term) *Term { return l.move(t, moved) })
		}
	}
	slices.SortStableFunc(literals, func(a, b Literal) int {
		switch x, y := a.onVariable(), b.onVariable(); {
		case x && y:
			return cmp.Compare(a.A.id, b.A.id)
		case x:
			return -1
		case y:
			return 1
		default:
			return cmp.Or(cmp.Compare(a.lastRow(), b.lastRow()), cmp.Compare(a.Kind, b.Kind))
		}
	})
	return c
}

func (lit *Literal) onVariable() bool { return lit.Kind == In && lit.A.Var != nil }
