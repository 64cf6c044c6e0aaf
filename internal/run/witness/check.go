package witness

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/rasinterp"
)

// check evaluates a run plainly, so that a fault of the search is an error and
// never a wrong run. It takes the user's own catalog as sound.
func check(sys *ras.System, lim Limits, run *ras.Run, goal *ras.Goal) error {
	if lim.Catalog == nil {
		if err := checkCatalog(sys, run.Catalog, lim.CatalogBound); err != nil {
			return err
		}
	}
	if err := checkStart(sys, run); err != nil {
		return err
	}
	state := run.Start
	for i, f := range run.Firings {
		t := f.Transition
		e := env{run.Catalog, t.Inputs, t.Rows, f.Binding}
		if !e.wellTyped() {
			return fmt.Errorf("an input of firing %d, of %s, is outside its type", i+1, t.Name)
		}
		next, ok, err := rasinterp.Fire(state, t, e)
		if !ok {
			return fmt.Errorf("firing %d, of %s: %w", i+1, t.Name, cmp.Or(err, errors.New("the guard is false")))
		}
		state = next
	}
	e := env{run.Catalog, goal.Inputs, goal.Rows, run.Witness}
	if !e.wellTyped() {
		return fmt.Errorf("an input of %s is outside its type", goal.Name)
	}
	if ok, err := rasinterp.Holds(state, goal.Formula, e); !ok {
		return cmp.Or(err, fmt.Errorf("%s does not hold at the end", goal.Name))
	}
	return nil
}

func checkCatalog(sys *ras.System, c *dab.Catalog, bound int) error {
	for _, r := range sys.Catalog {
		if n := len(c.Rows[r]); n < len(r.Key.Names) || bound >= 0 && n > bound {
			return fmt.Errorf("%s cannot have %d rows", r.Name, n)
		}
		for _, row := range c.Rows[r] {
			for _, column := range r.Columns {
				if !belongs(c, column.Type, row[column.Index], column.Optional) {
					return fmt.Errorf("a cell of %s.%s is outside its type", r.Name, column.Name)
				}
			}
		}
	}
	return nil
}

func checkStart(sys *ras.System, run *ras.Run) error {
	allowed := func(t *dab.Type, init *ras.Const, v dab.Value) bool {
		return belongs(run.Catalog, t, v, true) && (init == nil || init.Value == v)
	}
	for _, v := range sys.Vars {
		if !allowed(v.Type, v.Init, run.Start.Vars[v.Index]) {
			return fmt.Errorf("%s has a wrong first value", v.Name)
		}
	}
	for _, table := range sys.Tables {
		for _, row := range run.Start.Tables[table.Index] {
			for _, a := range table.Arrays {
				if !allowed(a.Type, a.Init, row[a.Index]) {
					return fmt.Errorf("%s has a wrong first value", a.Name)
				}
			}
		}
	}
	if ok, err := rasinterp.Holds(run.Start, sys.Initially, env{Catalog: run.Catalog}); !ok {
		return cmp.Or(err, errors.New("the first state is not an initial one"))
	}
	return nil
}

// belongs reports whether v is a value of t under a catalog.
func belongs(c *dab.Catalog, t *dab.Type, v dab.Value, optional bool) bool {
	lo, hi, finite := t.Bounds()
	switch {
	case v == dab.Undef:
		return optional && !t.Total
	case finite:
		return lo <= v && v <= hi
	case t.Kind == dab.Key:
		return 0 <= v && int(v) < len(c.Rows[t.Relation])
	default:
		return v >= 0 || t.Kind == dab.Integer
	}
}

// An env gives the evaluator a catalog and a binding of some inputs and rows.
type env struct {
	*dab.Catalog
	inputs  []*ras.Input
	rows    []*ras.Row
	binding ras.Binding
}

func (e env) Input(i *ras.Input) dab.Value { return e.binding.Inputs[slices.Index(e.inputs, i)] }

func (e env) Row(r *ras.Row) int { return e.binding.Rows[slices.Index(e.rows, r)] }

func (e env) wellTyped() bool {
	for i, input := range e.inputs {
		if !belongs(e.Catalog, input.Type, e.binding.Inputs[i], input.Optional) {
			return false
		}
	}
	return true
}
