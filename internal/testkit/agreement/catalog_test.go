package agreement

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"dabx/dab"
)

// ownCatalog makes up a user's catalog. It has few values, so that some of its
// rows are twins, and the same seed gives the same one.
func ownCatalog(model *dab.Model, seed uint64) *dab.Catalog {
	rng := rand.New(rand.NewPCG(seed, 0xca7))
	c := &dab.Catalog{Rows: map[*dab.Relation][]dab.Row{}, Labels: map[*dab.Type][]string{}}
	for _, t := range model.Types {
		if t.Kind == dab.Key || t.Kind == dab.Opaque && t != model.Case {
			c.Labels[t] = slices.Clone(t.Names)
			for i := range 1 + rng.IntN(4) {
				c.Labels[t] = append(c.Labels[t], fmt.Sprint("own", i))
			}
		}
	}
	value := func(t *dab.Type) dab.Value {
		lo, hi, finite := t.Bounds()
		switch {
		case t.Kind == dab.Integer:
			lo, hi = -1, 4
		case !finite:
			hi = dab.Value(len(c.Labels[t]) - 1)
		}
		return hi - dab.Value(rng.IntN(int(min(hi-lo, 5))+1))
	}
	for _, r := range model.Catalog {
		for key := range c.Labels[r.Key] {
			row := dab.Row{dab.Value(key)}
			for _, column := range r.Columns[1:] {
				if row = append(row, value(column.Type)); column.Optional && rng.IntN(3) == 0 {
					row[column.Index] = dab.Undef
				}
			}
			c.Rows[r] = append(c.Rows[r], row)
		}
	}
	return c
}
