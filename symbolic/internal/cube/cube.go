package cube

import (
	"cmp"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// Cube is the set of states in which Literals hold for some distinct rows, and
// Clauses for all the others. It is immutable.
type Cube struct {
	// Rows holds the table of each row.
	Rows []*ras.Table
	// Literals starts with the sets of variables, in a fixed order. The others
	// follow by the last row that they read.
	Literals []Literal
	Clauses  []Clause
}

// NewCube returns the cube of some literals and clauses, which it takes over. It
// leaves out the rows of which they say nothing.
func (l *Logic) NewCube(rows []*ras.Table, literals []Literal, clauses ...Clause) *Cube {
	c := &Cube{rows, literals, clauses}
	mentions := c.mentions()
	return l.without(c, func(row int) bool {
		return mentions[row] == 0 && !slices.ContainsFunc(clauses, func(k Clause) bool { return k.Table == rows[row] })
	})
}

// WithoutSpareRows forgets each row of which c says only that it is not in use.
// Without a bound, there can always be another such row.
func (l *Logic) WithoutSpareRows(c *Cube) *Cube {
	mentions := c.mentions()
	spare := func(row int) bool {
		demanding := func(k Clause) bool { return k.Table == c.Rows[row] && !saysUnused(k.Literals, len(c.Rows)) }
		return mentions[row] == 1 && saysUnused(c.Literals, row) && !slices.ContainsFunc(c.Clauses, demanding)
	}
	if len(c.Rows) == 0 {
		return c
	}
	literals := slices.DeleteFunc(slices.Clone(c.Literals), func(lit Literal) bool {
		return lit.Kind == In && lit.A.Row != NoRow && spare(lit.A.Row)
	})
	return l.without(&Cube{c.Rows, literals, c.Clauses}, spare)
}

func saysUnused(literals []Literal, row int) bool {
	return slices.ContainsFunc(literals, func(lit Literal) bool {
		return lit.Kind == In && lit.A.Row == row && lit.A.Array != nil && lit.A.Array == lit.A.Array.Table.Used &&
			lit.Set.Equal(Only(dab.False))
	})
}

// Terms calls visit on each term that the literals and clauses relate.
func (c *Cube) Terms(visit func(*Term)) {
	for i := range c.Literals {
		c.Literals[i].Terms(visit)
	}
	for _, k := range c.Clauses {
		for i := range k.Literals {
			k.Literals[i].Terms(visit)
		}
	}
}

// mentions counts the terms that read each row.
func (c *Cube) mentions() []int {
	counts := make([]int, len(c.Rows)+1)
	c.Terms(func(t *Term) {
		if t.Row != NoRow {
			counts[t.Row]++
		}
	})
	return counts
}

// without drops some rows that nothing reads, and puts the literals in order.
func (l *Logic) without(c *Cube, drop func(row int) bool) *Cube {
	out := &Cube{Literals: c.Literals, Clauses: c.Clauses}
	moved := make([]int, len(c.Rows)+1)
	for r, table := range c.Rows {
		if !drop(r) {
			moved[r] = len(out.Rows)
			out.Rows = append(out.Rows, table)
		}
	}
	if moved[len(c.Rows)] = len(out.Rows); len(out.Rows) < len(c.Rows) {
		out.Literals, out.Clauses = l.moveAll(c.Literals, moved), nil
		for _, k := range c.Clauses {
			out.Clauses = append(out.Clauses, Clause{k.Table, l.moveAll(k.Literals, moved)})
		}
	}
	slices.SortStableFunc(out.Literals, compareLiterals)
	return out
}

func compareLiterals(a, b Literal) int {
	switch x, y := a.onVariable(), b.onVariable(); {
	case x && y:
		return cmp.Compare(a.A.id, b.A.id)
	case x:
		return -1
	case y:
		return 1
	default:
		return cmp.Or(cmp.Compare(a.LastRow(), b.LastRow()), cmp.Compare(a.Kind, b.Kind))
	}
}

func (lit *Literal) onVariable() bool { return lit.Kind == In && lit.A.Var != nil }

// twins returns for each row the last before it that can take its place, or NoRow. It
// finds those of which the cube only says what sets their cells are in.
func (c *Cube) twins() []int {
	sets, mentions := make([][]Literal, len(c.Rows)), c.mentions()
	for _, lit := range c.Literals {
		if lit.Kind == In && lit.A.Array != nil {
			sets[lit.A.Row] = append(sets[lit.A.Row], lit)
		}
	}
	alike := func(a, b Literal) bool { return a.A.Array == b.A.Array && a.Set.Equal(b.Set) }
	twins := slices.Repeat([]int{NoRow}, len(c.Rows))
	for r := range c.Rows {
		for q := range r {
			if c.Rows[q] == c.Rows[r] && mentions[q] == len(sets[q]) && mentions[r] == len(sets[r]) && slices.EqualFunc(sets[q], sets[r], alike) {
				twins[r] = q
			}
		}
	}
	return twins
}
