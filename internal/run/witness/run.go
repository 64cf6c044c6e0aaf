package witness

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// concrete returns the value of an active term once all is labelled.
func (t *term) concrete() dab.Value {
	if t = t.root(); t.kind == constant {
		return t.value
	}
	return t.label
}

func concrete(terms []*term) []dab.Value {
	values := make([]dab.Value, len(terms))
	for i, t := range terms {
		values[i] = t.concrete()
	}
	return values
}

// run reads the labelled store as a run. The last firing is that of the goal.
func (s *search) run(stocks survey) *ras.Run {
	s.steps += len(s.firings) + len(s.first)
	run := &ras.Run{Bound: s.bound, Catalog: s.given}
	if s.given == nil {
		run.Catalog = s.newCatalog(stocks)
	}
	run.Start.Vars = concrete(s.first[:len(s.sys.Vars)])
	for _, table := range s.sys.Tables {
		rows := make([]dab.Row, s.rowsOf(table))
		for i := range rows {
			rows[i] = concrete(s.cells(s.first, table, i))
		}
		run.Start.Tables = append(run.Start.Tables, rows)
	}
	for _, f := range s.firings {
		binding := ras.Binding{Inputs: concrete(f.values), Rows: slices.Clone(f.chosen)}
		if f.transition == nil {
			run.Witness = binding
		} else {
			run.Firings = append(run.Firings, ras.Firing{Transition: f.transition, Binding: binding})
		}
	}
	return run
}

func (s *search) newCatalog(stocks survey) *dab.Catalog {
	c := &dab.Catalog{Rows: map[*dab.Relation][]dab.Row{}, AtUndef: map[*dab.Column]dab.Value{}}
	for _, r := range s.sys.Catalog {
		keys := s.sortOf(r.Key)
		cell := func(key dab.Value, column *dab.Column) dab.Value {
			if read := s.constant(keys, key).cell(column); read != nil {
				return read.concrete()
			}
			if column.Optional {
				return dab.Undef
			}
			return s.filler(&stocks[s.sortOf(column.Type).index])
		}
		c.Rows[r] = make([]dab.Row, stocks[keys.index].least)
		for key := range c.Rows[r] {
			row := dab.Row{dab.Value(key)}
			for _, column := range r.Columns[1:] {
				row = append(row, cell(row[0], column))
			}
			c.Rows[r][key] = row
		}
		for _, column := range r.Columns[1:] {
			if column.Type.Total {
				c.AtUndef[column] = cell(dab.Undef, column)
			}
		}
	}
	return c
}

// filler returns the value for the cells that nothing reads: one that the run
// has anyway, if there is one.
func (s *search) filler(st *stock) dab.Value {
	if st.Kind == dab.Key {
		return 0
	}
	for _, t := range slices.Concat(st.counted, st.fixed) {
		if value := t.concrete(); value != dab.Undef {
			return value
		}
	}
	if st.Kind == dab.Opaque {
		return s.fresh(st.sort)
	}
	least, _, _ := st.Bounds()
	return least
}
