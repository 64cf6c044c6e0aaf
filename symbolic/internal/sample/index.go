package sample

import (
	"iter"
	"slices"

	"dabx/dab"
	"dabx/internal/bitset"
	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// maxPlacements limits the rows tried for one cube, as the injections are factorially
// many.
const maxPlacements = 1 << 10

// Index finds the states of a sample that lie in a cube. It keeps the set of states in
// which each literal holds, so that a query is a few intersections.
type Index struct {
	*Sample
	logic    *cube.Logic
	columns  map[*cube.Term][]dab.Value
	literals map[string]*extension
	having   map[tableRow]*extension
	key      []byte
}

type tableRow struct{ table, row int }

// An extension holds the states that have some property, among the first so many.
type extension struct {
	states bitset.Set
	judged int
	any    bool
}

// NewIndex returns an index for the cubes of a Logic.
func NewIndex(s *Sample, logic *cube.Logic) *Index {
	return &Index{
		Sample: s, logic: logic,
		columns: map[*cube.Term][]dab.Value{}, literals: map[string]*extension{}, having: map[tableRow]*extension{},
	}
}

// Misses reports whether it is sure that c holds no state of the sample.
func (x *Index) Misses(c *cube.Cube) bool {
	return x.match(c, func(bitset.Set) bool { return false })
}

// Nearest returns the state in c whose run has the fewest steps, or nil if it finds none.
func (x *Index) Nearest(c *cube.Cube) *State {
	var best *State
	x.match(c, func(states bitset.Set) bool {
		for i := range states.All() {
			if best == nil || x.states[i].steps < best.steps {
				best = x.states[i]
			}
		}
		return true
	})
	return best
}

// Points yields the values that some variables have in the states of c where all are
// defined. It reuses the slice.
func (x *Index) Points(c *cube.Cube, vars []*cube.Term) iter.Seq[[]dab.Value] {
	return func(yield func([]dab.Value) bool) {
		point := make([]dab.Value, len(vars))
		x.match(c, func(states bitset.Set) bool {
			for i := range states.All() {
				for k, t := range vars {
					point[k] = x.states[i].vars[t.Var.Index]
				}
				if !slices.Contains(point, dab.Undef) && !yield(point) {
					return false
				}
			}
			return true
		})
	}
}

// match calls yield on the states of c for each placement of its rows that has any,
// until that returns false. It reports whether it came to the end.
func (x *Index) match(c *cube.Cube, yield func(bitset.Set) bool) bool {
	placed, tries := make([]int, len(c.Rows)+1), 0
	var from func(row int, literals []cube.Literal, states bitset.Set) bool
	from = func(row int, literals []cube.Literal, states bitset.Set) bool {
		for ; len(literals) > 0 && literals[0].LastRow() < row; literals = literals[1:] {
			if states.Intersect(x.where(&literals[0], placed)); !states.Meets(states) {
				return true
			}
		}
		if row == len(c.Rows) {
			x.meetClauses(c, placed, states)
			return !states.Meets(states) || yield(states)
		}
		for at := 0; x.with(c.Rows[row], at).any; at++ {
			if taken(c.Rows[:row], placed, c.Rows[row], at) {
				continue
			}
			rest := states.Clone()
			rest.Intersect(x.with(c.Rows[row], at).states)
			placed[row] = at
			if tries++; tries > maxPlacements || !x.logic.Spend(1+len(c.Clauses)) || !from(row+1, literals, rest) {
				return false
			}
		}
		return true
	}
	return from(0, c.Literals, x.with(nil, 0).states.Clone())
}

func taken(rows []*ras.Table, placed []int, t *ras.Table, at int) bool {
	for r, table := range rows {
		if table == t && placed[r] == at {
			return true
		}
	}
	return false
}

func (x *Index) meetClauses(c *cube.Cube, placed []int, states bitset.Set) {
	for _, k := range c.Clauses {
		for at := 0; x.with(k.Table, at).any; at++ {
			if taken(c.Rows, placed, k.Table, at) {
				continue
			}
			placed[len(c.Rows)] = at
			failing := x.with(k.Table, at).states.Clone()
			for i := range k.Literals {
				failing.Subtract(x.where(&k.Literals[i], placed))
			}
			states.Subtract(failing)
		}
	}
}

// extend judges the states that are new to e.
func (x *Index) extend(e *extension, holds func(state int) bool) {
	e.states = append(e.states, make(bitset.Set, (len(x.states)+63)/64-len(e.states))...)
	for ; e.judged < len(x.states); e.judged++ {
		if holds(e.judged) {
			e.states.Add(e.judged)
			e.any = true
		}
	}
}

// with returns the states in which a table has a row. For nil it returns all.
func (x *Index) with(t *ras.Table, row int) *extension {
	key := tableRow{-1, row}
	if t != nil {
		key.table = t.Index
	}
	e := x.having[key]
	if e == nil {
		e = &extension{}
		x.having[key] = e
	}
	x.extend(e, func(i int) bool { return t == nil || row < len(x.states[i].tables[t.Index]) })
	return e
}

// where returns the states in which a literal holds with its rows placed.
func (x *Index) where(unplaced *cube.Literal, placed []int) bitset.Set {
	lit := x.logic.Placed(unplaced, placed)
	x.key = lit.AppendKey(x.key[:0])
	e := x.literals[string(x.key)]
	if e == nil {
		e = &extension{}
		x.literals[string(x.key)] = e
	}
	if e.judged < len(x.states) {
		var columns [][]dab.Value
		lit.Terms(func(t *cube.Term) { columns = append(columns, x.column(t)) })
		operands := make([]dab.Value, len(columns))
		x.extend(e, func(i int) bool {
			for k, column := range columns {
				operands[k] = column[i]
			}
			return lit.Holds(operands)
		})
	}
	return e.states
}

// column returns the value of a term in each state.
func (x *Index) column(t *cube.Term) []dab.Value {
	column := x.columns[t]
	var keys []dab.Value
	if t.Arg != nil {
		keys = x.column(t.Arg)
	}
	column = slices.Grow(column, len(x.states)-len(column))
	for i := len(column); i < len(x.states); i++ {
		v := dab.Undef
		switch s := x.states[i]; {
		case t.Var != nil:
			v = s.vars[t.Var.Index]
		case t.Arg != nil:
			v = s.world.catalog.Cell(t.Column, keys[i])
		case t.Array == nil:
			v, _ = t.Constant()
		case t.Row < len(s.tables[t.Array.Table.Index]):
			v = s.tables[t.Array.Table.Index][t.Row][t.Array.Index]
		}
		column = append(column, v)
	}
	x.columns[t] = column
	return column
}
