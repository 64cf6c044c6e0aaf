package dab

// Row holds one value for each column of a relation.
type Row []Value

// Catalog is the content of a read-only database.
type Catalog struct {
	// Rows holds each relation's rows. The row with key k is at index k, so the
	// rows that the model names come first. Only an Optional column has Undef.
	Rows map[*Relation][]Row
	// Labels holds the user's own spelling of the values of Opaque and Key
	// types, indexed by value. It starts with Type.Names, and is empty for a
	// catalog that dabx made up.
	Labels map[*Type][]string
	// AtUndef holds what a column of a Total type gives for the undefined key.
	// Only MCMT files have such columns.
	AtUndef map[*Column]Value
}

// Cell reads a column of the row with the given key.
func (c *Catalog) Cell(col *Column, key Value) Value {
	switch {
	case key != Undef:
		return c.Rows[col.Relation][key][col.Index]
	case col.Type.Total:
		return c.AtUndef[col]
	default:
		return Undef
	}
}

// CatalogCycle returns a foreign key that lies on a cycle of foreign keys, or
// nil if there is none.
func (s *Schema) CatalogCycle() *Column {
	open, done := map[*Relation]bool{}, map[*Relation]bool{}
	var visit func(r *Relation) *Column
	visit = func(r *Relation) *Column {
		if done[r] {
			return nil
		}
		open[r] = true
		for _, c := range r.Columns[1:] {
			if c.Type.Kind != Key {
				continue
			}
			if open[c.Type.Relation] {
				return c
			}
			if found := visit(c.Type.Relation); found != nil {
				return found
			}
		}
		open[r], done[r] = false, true
		return nil
	}
	for _, r := range s.Catalog {
		if c := visit(r); c != nil {
			return c
		}
	}
	return nil
}
