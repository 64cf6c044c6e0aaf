package abstraction

import (
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
)

// A test stands for all comparisons of the same two sides, wherever they are and
// whatever their operator, so one refinement serves both branches of a condition
// and every case.
type test struct{ left, right side }

// A side names a term: by its places and columns, and an input by its type alone.
type side string

// constant is the side of a literal or a control variable, which are never hidden.
const constant side = ""

// A place is a variable, of the first case if there are several, an array, or
// the rows of a table beyond the one that is followed.
type place struct {
	variable *ras.Var
	array    *ras.Array
	rows     *ras.Table
}

// An index is what all views of one system share. It fills up as they meet terms,
// so they belong to one goroutine.
type index struct {
	sys   *ras.System
	first map[*ras.Var]*ras.Var
	// reads holds the places of each side.
	reads map[side][]place
	// needs holds the tests that come with a place: of what is stored in it, which
	// includes the guards on its range, of the conditions under which that is stored,
	// and of whether its row is used.
	needs map[place][]test
	cost  map[test]int
}

func newIndex(sys *ras.System) *index {
	x := &index{sys, map[*ras.Var]*ras.Var{}, map[side][]place{}, map[place][]test{}, map[test]int{}}
	if sys.Cases != nil {
		for _, vars := range sys.Cases.Vars {
			for i, v := range vars {
				x.first[v] = sys.Cases.Vars[0][i]
			}
		}
	}
	for _, v := range sys.Vars {
		x.stores(x.placeOf(v), v)
	}
	for _, t := range sys.Tables {
		for _, a := range t.Arrays {
			if x.stores(place{array: a}, ras.Cell{Array: a}); t.Used != nil {
				x.stores(place{array: a}, ras.Cell{Array: t.Used})
			}
		}
	}
	for _, t := range sys.Transitions {
		for _, row := range t.Rows {
			if used := (place{array: row.Table.Used}); used.array != nil && !scatters(t) {
				x.needs[used] = append(x.needs[used], x.rowsOf(row.Table))
			}
		}
		for _, a := range t.Assigns {
			x.stores(x.placeOf(a.Var), a.Term)
		}
		for _, w := range t.Writes {
			x.stores(place{array: w.Array}, w.Term)
		}
	}
	return x
}

// allRows starts the side that stands for the rows of a table.
const allRows = "#"

// rowsOf returns the test that a view has with all rows of a table.
func (x *index) rowsOf(t *ras.Table) test {
	all := test{side(allRows + t.Name), constant}
	x.reads[all.left], x.cost[all] = []place{{rows: t}}, 4
	return all
}

func (x *index) placeOf(v *ras.Var) place {
	if first := x.first[v]; first != nil {
		v = first
	}
	return place{variable: v}
}

func (x *index) stores(p place, t ras.Term) {
	need := func(t test) {
		if t.left != constant && !slices.Contains(x.needs[p], t) {
			x.needs[p] = append(x.needs[p], t)
		}
	}
	if choice, ok := t.(ras.Ite); ok {
		ras.WalkAtoms(choice.If, func(c ras.Compare) { need(x.testOf(c)) })
		x.stores(p, choice.Then)
		x.stores(p, choice.Else)
		return
	}
	need(test{x.sideOf(t), constant})
}

func (x *index) testOf(c ras.Compare) test {
	t := test{x.sideOf(c.Left), x.sideOf(c.Right)}
	if t.left < t.right {
		t.left, t.right = t.right, t.left
	}
	if t.left != constant {
		x.cost[t] = max(x.cost[t], costOf(c, t))
	}
	return t
}

// costOf ranks comparisons by how many states it takes to track them.
func costOf(c ras.Compare, t test) int {
	switch {
	case strings.HasPrefix(string(t.left), computed) || strings.HasPrefix(string(t.right), computed):
		return 3
	case t.right == constant:
		return 0
	case c.Op == dab.Eq || c.Op == dab.Ne:
		return 1
	default:
		return 2
	}
}

// computed starts the name of a side that is more than a chain of columns.
const computed = "("

func (x *index) sideOf(t ras.Term) side {
	s := side(x.nameOf(t))
	if _, known := x.reads[s]; known || s == constant {
		return s
	}
	x.reads[s] = nil
	for _, used := range usedFlags(t) {
		x.reads[s] = append(x.reads[s], place{array: used})
	}
	ras.WalkTerm(t, func(t ras.Term) {
		switch t := t.(type) {
		case *ras.Var:
			if !t.Control {
				x.reads[s] = append(x.reads[s], x.placeOf(t))
			}
		case ras.Cell:
			x.reads[s] = append(x.reads[s], place{array: t.Array})
		case ras.Fold:
			x.reads[s] = append(x.reads[s], place{rows: t.Row.Table})
		}
	})
	return s
}

// usedFlags returns those of the tables whose rows t speaks of. It may read no cell of
// them, as a count does that follows a "delete all" and an insert.
func usedFlags(t ras.Term) (flags []*ras.Array) {
	ras.Rewriter{Row: func(r *ras.Row) *ras.Row {
		if r != nil && r.Table.Used != nil && !slices.Contains(flags, r.Table.Used) {
			flags = append(flags, r.Table.Used)
		}
		return r
	}}.RewriteTerm(t)
	return flags
}

func (x *index) nameOf(t ras.Term) string {
	switch t := t.(type) {
	case ras.Const:
		return string(constant)
	case *ras.Var:
		if t.Control {
			return string(constant)
		}
		return x.placeOf(t).variable.Name
	case *ras.Input:
		return "?" + t.Type.Name
	case ras.Cell:
		return t.Array.Name + "[]"
	case ras.Apply:
		return x.nameOf(t.Arg) + "." + t.Column.Name
	}
	var names []string
	for _, used := range usedFlags(t) {
		names = append(names, x.nameOf(ras.Cell{Array: used}))
	}
	ras.WalkTerm(t, func(t ras.Term) {
		switch t.(type) {
		case *ras.Var, *ras.Input, ras.Cell, ras.Apply:
			names = append(names, x.nameOf(t))
		case ras.Fold:
			names = append(names, allRows)
		}
	})
	slices.Sort(names)
	return computed + strings.Join(slices.Compact(names), " ") + ")"
}
