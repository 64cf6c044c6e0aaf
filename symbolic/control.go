package symbolic

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// A position is a constant value of a variable, or of an array at some row.
type position struct {
	v     *ras.Var
	array *ras.Array
	value dab.Value
}

// control holds, for each position, the values from which one transition leads to it.
type control map[position][]dab.Value

func newControl(transitions []*ras.Transition) control {
	c := control{}
	for _, t := range transitions {
		for _, f := range ras.Conjuncts(t.Guard) {
			test, _ := f.(ras.Compare)
			from, isConst := test.Right.(ras.Const)
			if to, ok := destination(t, test.Left); ok && isConst && test.Op == dab.Eq && !slices.Contains(c[to], from.Value) {
				c[to] = append(c[to], from.Value)
			}
		}
	}
	return c
}

// destination returns the constant that a transition puts in a variable or cell, if any.
func destination(t *ras.Transition, place ras.Term) (position, bool) {
	switch place := place.(type) {
	case *ras.Var:
		for _, a := range t.Assigns {
			if to, ok := a.Term.(ras.Const); ok && a.Var == place {
				return position{v: place, value: to.Value}, true
			}
		}
	case ras.Cell:
		for _, w := range t.Writes {
			choice, _ := w.Term.(ras.Ite)
			if to, ok := choice.Then.(ras.Const); ok && w.Array == place.Array && w.Array != w.Array.Table.Used {
				return position{array: w.Array, value: to.Value}, true
			}
		}
	}
	return position{}, false
}

// stretch lets each token of a cube be at earlier positions too, as far back as that is
// acceptable. Otherwise concurrent tokens would take a cube for each combination.
func (c control) stretch(logic *cube.Logic, of *cube.Cube, acceptable func(*cube.Cube) bool) *cube.Cube {
	for i, lit := range of.Literals {
		if lit.Kind != cube.In || lit.A.Type.Numeric() {
			continue
		}
		with := func(values cube.Set) *cube.Cube {
			literals := slices.Clone(of.Literals)
			literals[i].Set = values
			return logic.NewCube(of.Rows, literals, of.Clauses...)
		}
		var pending []dab.Value
		for _, in := range lit.Set.Intervals() {
			for v := in.Lo; v <= in.Hi; v++ {
				pending = append(pending, v)
			}
		}
		values, tried := lit.Set, lit.Set
		for ; len(pending) > 0; pending = pending[1:] {
			for _, from := range c[position{lit.A.Var, lit.A.Array, pending[0]}] {
				if tried.Has(from) {
					continue
				}
				if tried = tried.Union(cube.Only(from)); acceptable(with(cube.Only(from))) {
					values, pending = values.Union(cube.Only(from)), append(pending, from)
				}
			}
		}
		if !values.SubsetOf(lit.Set) {
			if wider := with(values); acceptable(wider) {
				of = wider
			}
		}
	}
	return of
}
