package trace

import (
	"errors"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/valuesearch"
)

// world is a trace's catalog and values, as checked against a schema.
type world struct {
	*names
	relations []*dab.Relation
	// catalog may have open cells. It is the user's own if fixed is set.
	catalog *dab.Catalog
	fixed   bool
	// listed holds the keys of each relation that the trace lists.
	listed map[*dab.Type][]dab.Value
	// implied says that the trace has no catalog, so that its steps bring the rows.
	implied bool
	// mentioned holds the values in the steps.
	mentioned []typedValue
}

func newWorld(sys *ras.System, t *Trace, own *dab.Catalog) (*world, error) {
	w := &world{relations: sys.Catalog, catalog: own, fixed: own != nil, listed: map[*dab.Type][]dab.Value{}}
	if own == nil {
		w.catalog = &dab.Catalog{Rows: map[*dab.Relation][]dab.Row{}, AtUndef: map[*dab.Column]dab.Value{}}
		w.implied = t.Catalog == nil
	}
	w.names = newNames(sys.Types, w.catalog.Labels)
	// Keys come first, since a foreign key may refer to a later row.
	for _, read := range []func(*dab.Relation, []Fields) error{w.readKeys, w.readCells} {
		for _, table := range t.Catalog {
			r, err := lookUp(w.relations, func(r *dab.Relation) string { return r.Name }, table.Name, "the catalog has no relation")
			if err == nil {
				err = read(r, table.Rows)
			}
			if err != nil {
				return nil, &StepError{Reason: err.Error()}
			}
		}
	}
	if err := w.readAtUndef(t.AtUndef); err != nil {
		return nil, &StepError{Reason: err.Error()}
	}
	return w, nil
}

func (w *world) readKeys(r *dab.Relation, rows []Fields) error {
	keys, seen := []dab.Value{}, map[dab.Value]bool{}
	for i, row := range rows {
		spelt, _ := row.Get(r.Columns[0].Name)
		key, err := w.read(r.Key, spelt, !w.fixed)
		switch {
		case err != nil:
			return fmt.Errorf("row %d of catalog %s: %w", i+1, r.Name, err)
		case key == dab.Undef:
			return fmt.Errorf("row %d of catalog %s lacks its key, %s", i+1, r.Name, quote(r.Columns[0].Name))
		case seen[key]:
			return fmt.Errorf("row %d of catalog %s repeats the key %s", i+1, r.Name, spelt.json())
		}
		keys, seen[key] = append(keys, key), true
	}
	for key, name := range r.Key.Names {
		if !w.fixed && !seen[dab.Value(key)] {
			return fmt.Errorf("catalog %s lacks the row %s, which the model names", r.Name, quote(name))
		}
	}
	w.listed[r.Key] = keys
	w.addRows(r)
	return nil
}

// addRows gives each key that has been met a row of open cells.
func (w *world) addRows(r *dab.Relation) {
	for !w.fixed && len(w.catalog.Rows[r]) < len(r.Key.Names)+w.brought[r.Key] {
		w.catalog.Rows[r] = append(w.catalog.Rows[r], valuesearch.OpenRow(r, len(w.catalog.Rows[r])))
	}
}

func (w *world) readCells(r *dab.Relation, rows []Fields) error {
	for i, row := range rows {
		for _, f := range row {
			if err := w.readCell(r, w.catalog.Rows[r][w.listed[r.Key][i]], f); err != nil {
				return fmt.Errorf("row %d of catalog %s, column %s: %w", i+1, r.Name, f.Name, err)
			}
		}
	}
	return nil
}

func columnName(c *dab.Column) string { return c.Name }

func (w *world) readCell(r *dab.Relation, row dab.Row, f Field) error {
	c, err := lookUp(r.Columns, columnName, f.Name, "there is no column")
	if err != nil {
		return err
	}
	v, err := w.read(c.Type, f.Value, false)
	switch {
	case err != nil:
		return err
	case v == dab.Undef && !c.Optional:
		return errors.New("a catalog cell cannot be null")
	case !w.fixed:
		row[c.Index] = v
	case row[c.Index] != v:
		return fmt.Errorf("it is %s in the trace, but %s in the given catalog", f.Value.json(), w.show(c.Type, row[c.Index]).json())
	}
	return nil
}

func (w *world) readAtUndef(fields Fields) error {
	for _, f := range fields {
		c, err := lookUp(totalColumns(w.relations), columnName, f.Name, "at_undef: there is no int or bool function")
		if err != nil {
			return err
		}
		v, err := w.read(c.Type, f.Value, false)
		if err != nil {
			return fmt.Errorf("at_undef: %s: %w", f.Name, err)
		}
		if !w.fixed {
			w.catalog.AtUndef[c] = v
		}
	}
	return nil
}

// totalColumns returns the columns that have a value at the undefined key.
func totalColumns(relations []*dab.Relation) []*dab.Column {
	var columns []*dab.Column
	for _, r := range relations {
		columns = append(columns, r.Columns[1:]...)
	}
	return slices.DeleteFunc(columns, func(c *dab.Column) bool { return !c.Type.Total })
}

// input reads the value that a step gives to a name.
func (w *world) input(f Field, t *dab.Type, optional bool) (dab.Value, error) {
	v, err := w.read(t, f.Value, w.implied)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%s: %w", f.Name, err)
	case v == dab.Undef && !optional:
		return 0, fmt.Errorf("%s cannot be null, since it is not optional", f.Name)
	}
	w.mentioned = append(w.mentioned, typedValue{t, v})
	return v, nil
}

// furnish prepares a space for guessing what the trace leaves open, once all
// of it has been read. A relation that the trace does not list may gain rows.
func (w *world) furnish(sp *valuesearch.Space) {
	for _, r := range w.relations {
		w.addRows(r)
		sp.Grows[r] = !w.fixed && w.listed[r.Key] == nil
	}
	if w.fixed {
		sp.Preferred = w.listed
	}
	for _, m := range w.mentioned {
		sp.Landmark(m.typ, m.value)
	}
}

// complete returns the catalog of a run that a search has found.
func (w *world) complete(sp *valuesearch.Space, cells valuesearch.Cells, keys []valuesearch.Key) *dab.Catalog {
	if w.fixed {
		return w.catalog
	}
	return sp.Complete(w.relations, cells, keys)
}

// guesses returns the budget of a search. It leaves room for going once through
// a long trace or a large catalog.
func (w *world) guesses(t *Trace) int {
	size := len(t.Silent)
	for _, s := range t.Steps {
		size += 1 + len(s.Silent)
	}
	for _, rows := range w.catalog.Rows {
		size += len(rows)
	}
	return 400_000 + 20*size
}
