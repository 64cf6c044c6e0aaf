package oracle

import (
	"context"
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/trace"
	"dabx/internal/run/valuesearch"
)

// Smallest returns, for each property that a run of at most maxSteps reaches, the
// least size of such a run. Complete says that no catalog or run was passed over
// for lack of guesses.
func Smallest(ctx context.Context, model *dab.Model, lim Limits, maxSteps int) (sizes map[string]trace.Size, complete bool) {
	o := newOracle(ctx, model, lim)
	sizes = map[string]trace.Size{}
	for catalog := range o.catalogs(true) {
		m := &meter{maxSteps: maxSteps, cases: model.Case, numbers: map[typedValue]int{}}
		rows := 0
		for _, r := range model.Catalog {
			for _, row := range catalog.Rows[r] {
				rows++
				for i, v := range row {
					m.number(r.Columns[i].Type, v)
				}
			}
		}
		m.inCatalog = len(m.numbers)
		game := valuesearch.NewGame(o.Machine, catalog, o.budget)
		g := o.explore(game, m, nil)
		size := func(v *vertex) trace.Size {
			return trace.Size{Steps: v.steps, RepositoryRows: v.cost.peak, CatalogRows: rows, Values: m.inCatalog + len(v.cost.values)}
		}
		for _, p := range model.Properties {
			smaller := func(v *vertex) bool {
				best, found := sizes[p.Name]
				return !found || size(v).Less(best)
			}
			o.judge(game, g, m, p, smaller, func(v *vertex) { sizes[p.Name] = size(v) })
		}
		o.skipped = o.skipped || game.Skipped > 0
	}
	return sizes, o.complete()
}

// cost is what a run has used so far.
type cost struct {
	peak int
	// values holds, in order, the meter's numbers of those outside the catalog.
	values []dab.Value
}

func (c cost) appendKey(key []byte) []byte {
	return interp.AppendValues(interp.AppendValues(key, c.values), []dab.Value{dab.Value(c.peak)})
}

// meter measures the runs over one catalog.
type meter struct {
	maxSteps int
	cases    *dab.Type
	// numbers numbers the values that count. The catalog's come first.
	numbers   map[typedValue]int
	inCatalog int
}

type typedValue struct {
	typ   *dab.Type
	value dab.Value
}

// number returns the number of a value, or -1 if it does not count.
func (m *meter) number(t *dab.Type, v dab.Value) int {
	if v == dab.Undef || t.Kind == dab.Boolean || t.Kind == dab.Enum || t == m.cases {
		return -1
	}
	if _, known := m.numbers[typedValue{t, v}]; !known {
		m.numbers[typedValue{t, v}] = len(m.numbers)
	}
	return m.numbers[typedValue{t, v}]
}

// charge returns the cost after a step. A nil meter charges nothing.
func (m *meter) charge(c cost, step valuesearch.Outcome) cost {
	if m == nil {
		return c
	}
	c.peak = max(c.peak, len(slices.Concat(step.Repository...)))
	for i, v := range step.Values {
		n := m.number(interp.Locals(step.Move.Node.Spec)[i].Type, v)
		if at, used := slices.BinarySearch(c.values, dab.Value(n)); n >= m.inCatalog && !used {
			c.values = slices.Insert(slices.Clip(c.values), at, dab.Value(n))
		}
	}
	return c
}
