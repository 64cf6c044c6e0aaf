package witness

import (
	"iter"
	"slices"

	"dabx/dab"
)

// A givenCatalog finds the rows of the user's catalog that may fit a class.
type givenCatalog struct {
	*dab.Catalog
	candidates map[*dab.Relation][]dab.Value
	// indexes lists the keys worth trying by their value in a column. An index is
	// built when a class first has a constant there.
	indexes map[*dab.Column]map[dab.Value][]dab.Value
}

func newGivenCatalog(lim Limits) *givenCatalog {
	if lim.Catalog == nil {
		return nil
	}
	return &givenCatalog{lim.Catalog, lim.Candidates, map[*dab.Column]map[dab.Value][]dab.Value{}}
}

// keys yields the keys of a relation that are worth trying.
func (c *givenCatalog) keys(r *dab.Relation) iter.Seq[dab.Value] {
	if keys, listed := c.candidates[r]; listed {
		return slices.Values(keys)
	}
	return func(yield func(dab.Value) bool) {
		for key := range c.Rows[r] {
			if !yield(dab.Value(key)) {
				return
			}
		}
	}
}

// keysFor yields the keys worth trying for a root, by its most telling cell.
func (c *givenCatalog) keysFor(key *term) iter.Seq[dab.Value] {
	var shortest []dab.Value
	indexed := false
	for _, cell := range key.cells {
		if value := cell.root(); value.kind == constant {
			if keys := c.index(cell.column)[value.value]; !indexed || len(keys) < len(shortest) {
				shortest, indexed = keys, true
			}
		}
	}
	if !indexed {
		return c.keys(key.sort.Relation)
	}
	return slices.Values(shortest)
}

func (c *givenCatalog) index(column *dab.Column) map[dab.Value][]dab.Value {
	if c.indexes[column] == nil {
		index := map[dab.Value][]dab.Value{}
		for key := range c.keys(column.Relation) {
			value := c.Cell(column, key)
			index[value] = append(index[value], key)
		}
		c.indexes[column] = index
	}
	return c.indexes[column]
}

// firstUnused returns the least value of an Opaque type past all that the model
// or the catalog c, which may be nil, has.
func firstUnused(t *dab.Type, relations []*dab.Relation, c *dab.Catalog) dab.Value {
	first := dab.Value(len(t.Names))
	if c == nil {
		return first
	}
	first = max(first, dab.Value(len(c.Labels[t])))
	for _, r := range relations {
		for _, column := range r.Columns {
			if column.Type != t {
				continue
			}
			for _, row := range c.Rows[r] {
				first = max(first, row[column.Index]+1)
			}
		}
	}
	return first
}
