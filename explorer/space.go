package explorer

import (
	"slices"

	"dabx/dab"
	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
	"dabx/internal/catalog"
)

// space returns the catalogs that the searches can tell apart.
func (e *exploration) space() catalog.Space {
	var groups []*plan.Group
	if len(e.plainGoals()) > 0 {
		groups = e.goalPlan().Groups
	}
	if e.Soundness {
		groups = slices.Concat(groups, e.soundnessPlan().Groups)
	}
	return catalog.Space{
		Relations: e.sys.Catalog,
		Bound:     *e.CatalogBound,
		Read: func(col *dab.Column) bool {
			return slices.ContainsFunc(groups, func(g *plan.Group) bool { return g.Link(col) >= 0 })
		},
		Interchangeable: func(t *dab.Type) []catalog.Interval { return intervals(t, groups) },
	}
}

// intervals divides a numeric type into runs of values that no group treats
// differently, or returns nil if there are none.
func intervals(t *dab.Type, groups []*plan.Group) []catalog.Interval {
	lo, hi, finite := t.Bounds()
	if !finite {
		lo, hi = -dab.MaxInteger-maxCatalogValues, dab.MaxInteger+maxCatalogValues
	}
	starts := []dab.Value{lo, hi + 1}
	for _, g := range groups {
		if !slices.Contains(g.Types, t) {
			continue
		}
		if g.Ordered || g.Computed || len(g.Types) > 1 {
			return nil
		}
		starts = append(starts, machine.Cuts(g.Tests)...)
		for _, v := range g.Stored {
			starts = append(starts, v, v+1)
		}
	}
	starts = slices.DeleteFunc(starts, func(v dab.Value) bool { return v < lo || v > hi+1 })
	slices.Sort(starts)
	starts = slices.Compact(starts)
	var runs []catalog.Interval
	for i, next := range starts[1:] {
		runs = append(runs, catalog.Interval{Lo: starts[i], Hi: next - 1})
	}
	return runs
}

// maxCatalogValues is more integers than any enumerated catalog has cells.
const maxCatalogValues = 1 << 20
