package valuesearch

import (
	"cmp"
	"maps"
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
)

// Open is a catalog cell that has not been chosen.
const Open = dab.Undef + 1

// Cells holds the values chosen for open cells and for the cells of gained
// rows. It is kept in order, and never changed in place.
type Cells []cell

type cell struct {
	column     *dab.Column
	key, value dab.Value
}

func compareCells(a, b cell) int {
	return cmp.Or(
		cmp.Compare(a.key, b.key),
		cmp.Compare(a.column.Index, b.column.Index),
		cmp.Compare(a.column.Relation.Name, b.column.Relation.Name),
	)
}

// AppendKey appends bytes that identify the cells.
func (cs Cells) AppendKey(key []byte) []byte {
	for _, c := range cs {
		key = interp.AppendValues(key, []dab.Value{c.key, dab.Value(c.column.Index), c.value})
		key = append(append(key, c.column.Relation.Name...), 0)
	}
	return key
}

// Cell reads a catalog column, never the key, as dab.Catalog.Cell does. It
// chooses the cell if that is open.
func (g *Guess) Cell(c *dab.Column, key dab.Value) dab.Value { return g.cell(c, key, nil) }

// peek returns a cell that is known or chosen, or else Open and its place in Cells.
func (g *Guess) peek(c *dab.Column, key dab.Value) (dab.Value, int) {
	if v := g.space.known(c, key); v != Open {
		return v, 0
	}
	i, found := slices.BinarySearchFunc(g.Cells, cell{column: c, key: key}, compareCells)
	if found {
		return g.Cells[i].value, i
	}
	return Open, i
}

func (g *Guess) cell(c *dab.Column, key dab.Value, critical func() []dab.Value) dab.Value {
	v, i := g.peek(c, key)
	if v != Open {
		return v
	}
	g.note(c.Relation.Key, key)
	if v = g.value(c.Type, c.Optional, critical); v == dab.Undef && !c.Optional {
		v = 0 // a foreign key needs a row, even in a relation that has none
	}
	g.Cells = slices.Insert(slices.Clip(g.Cells), i, cell{c, key, v})
	return v
}

func (sp *Space) known(c *dab.Column, key dab.Value) dab.Value {
	rows := sp.Catalog.Rows[c.Relation]
	switch {
	case key == dab.Undef && c.Type.Total:
		if v, ok := sp.Catalog.AtUndef[c]; ok {
			return v
		}
		return Open
	case key == dab.Undef:
		return dab.Undef
	case int(key) < len(rows):
		return rows[key][c.Index]
	default:
		return Open
	}
}

// Key is a row of a catalog relation.
type Key struct {
	Relation *dab.Relation
	Value    dab.Value
}

// OpenRow returns a row of which only the key is known.
func OpenRow(r *dab.Relation, key int) dab.Row {
	row := slices.Repeat(dab.Row{Open}, len(r.Columns))
	row[0] = dab.Value(key)
	return row
}

// Complete returns a catalog with the chosen cells and the given rows, in which
// nothing is open. What nothing has read gets an arbitrary value.
func (sp *Space) Complete(relations []*dab.Relation, cells Cells, keys []Key) *dab.Catalog {
	out := &dab.Catalog{Rows: map[*dab.Relation][]dab.Row{}, AtUndef: map[*dab.Column]dab.Value{}}
	maps.Copy(out.AtUndef, sp.Catalog.AtUndef)
	for r, rows := range sp.Catalog.Rows {
		for _, row := range rows {
			out.Rows[r] = append(out.Rows[r], slices.Clone(row))
		}
	}
	gain := func(t *dab.Type, key dab.Value) {
		for r := t.Relation; r != nil && dab.Value(len(out.Rows[r])) <= key; {
			out.Rows[r] = append(out.Rows[r], OpenRow(r, len(out.Rows[r])))
		}
	}
	for _, k := range keys {
		gain(k.Relation.Key, k.Value)
	}
	for _, c := range cells {
		gain(c.column.Type, c.value)
		gain(c.column.Relation.Key, c.key)
		if c.key == dab.Undef {
			out.AtUndef[c.column] = c.value
		} else {
			out.Rows[c.column.Relation][c.key][c.column.Index] = c.value
		}
	}
	// Filling a foreign key may add a row to a relation that was already passed.
	for again := true; again; {
		again = false
		for _, r := range relations {
			for _, row := range out.Rows[r] {
				for i := slices.Index(row, Open); i >= 0; i = slices.Index(row, Open) {
					row[i], again = arbitrary(r.Columns[i]), true
					gain(r.Columns[i].Type, row[i])
				}
			}
		}
	}
	return out
}

func arbitrary(c *dab.Column) dab.Value {
	if c.Optional {
		return dab.Undef
	}
	lo, _, _ := c.Type.Bounds()
	return lo
}
