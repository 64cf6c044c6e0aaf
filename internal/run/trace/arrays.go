package trace

import (
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/run/valuesearch"
)

// This file holds the traces of MCMT files, which have arrays and no process.

// arrayTrace writes a run that ends in a goal, which may be nil.
func (s *scribe) arrayTrace(sys *ras.System, goal *ras.Goal, run *ras.Run) *Trace {
	t := &Trace{Bound: new(run.Bound)}
	for _, v := range sys.Vars {
		if v.Init == nil {
			t.Start.Vars = append(t.Start.Vars, s.field(v.Name, v.Type, run.Start.Vars[v.Index]))
		}
	}
	for _, table := range sys.Tables {
		if open := s.openCells(table, run.Start); len(open.Rows) > 0 {
			t.Start.Tables = append(t.Start.Tables, open)
		}
	}
	for _, f := range run.Firings {
		step := Step{Name: f.Transition.Name, Rows: rowFields(f.Transition.Rows, f.Rows)}
		for i, in := range f.Transition.Inputs {
			step.Inputs = append(step.Inputs, s.counted(in.Name, in.Type, f.Inputs[i]))
		}
		t.Steps = append(t.Steps, step)
	}
	if goal != nil {
		t.Property, t.WitnessRows = goal.Name, rowFields(goal.Rows, run.Witness.Rows)
		for i, v := range run.Witness.Inputs {
			t.Witness = append(t.Witness, s.field(goal.Inputs[i].Name, goal.Inputs[i].Type, v))
		}
	}
	for _, c := range totalColumns(s.relations) {
		if v, ok := s.catalog.AtUndef[c]; ok {
			t.AtUndef = append(t.AtUndef, s.field(c.Name, c.Type, v))
		}
	}
	t.Catalog = s.tables()
	return t
}

// openCells writes the first values that a table leaves open.
func (s *scribe) openCells(table *ras.Table, start ras.State) Table {
	open := Table{Name: table.Name}
	for _, row := range start.Tables[table.Index] {
		var fs Fields
		for _, a := range table.Arrays {
			if a.Init == nil {
				fs = append(fs, s.field(a.Name, a.Type, row[a.Index]))
			}
		}
		if fs != nil {
			open.Rows = append(open.Rows, fs)
		}
	}
	return open
}

func rowFields(rows []*ras.Row, indexes []int) Fields {
	var fs Fields
	for i, index := range indexes {
		fs = append(fs, Field{rows[i].Name, Integer(int64(index + 1))})
	}
	return fs
}

// unstated marks a row that a trace leaves open. Such a value is valuesearch.Open.
const unstated = -1

// readBinding reads what a trace gives for the inputs and rows of a transition
// or goal.
func (w *world) readBinding(inputs []*ras.Input, rows []*ras.Row, values, indexes Fields, bound int) (ras.Binding, error) {
	b := openBinding(inputs, rows)
	for _, f := range values {
		in, err := lookUp(inputs, func(in *ras.Input) string { return in.Name }, f.Name, "it has no input")
		if err != nil {
			return b, err
		}
		if b.Inputs[slices.Index(inputs, in)], err = w.input(f, in.Type, in.Optional); err != nil {
			return b, err
		}
	}
	for _, f := range indexes {
		row, err := lookUp(rows, func(r *ras.Row) string { return r.Name }, f.Name, "it has no index variable")
		if err != nil {
			return b, err
		}
		if f.Value.kind != numberKind || f.Value.number < 1 || f.Value.number > int64(bound) {
			return b, fmt.Errorf("the index %s is %s, and must be a number from 1 to the bound, %d", f.Name, f.Value.json(), bound)
		}
		b.Rows[slices.Index(rows, row)] = int(f.Value.number) - 1
	}
	return b, nil
}

func openBinding(inputs []*ras.Input, rows []*ras.Row) ras.Binding {
	return ras.Binding{Inputs: slices.Repeat([]dab.Value{valuesearch.Open}, len(inputs)), Rows: slices.Repeat([]int{unstated}, len(rows))}
}

// readStart returns the first state, with valuesearch.Open where neither the system
// nor the trace gives a value.
func (w *world) readStart(sys *ras.System, start Data, bound int) (ras.State, error) {
	first := func(init *ras.Const) dab.Value {
		if init == nil {
			return valuesearch.Open
		}
		return init.Value
	}
	var s ras.State
	for _, v := range sys.Vars {
		s.Vars = append(s.Vars, first(v.Init))
	}
	for _, table := range sys.Tables {
		rows := make([]dab.Row, bound)
		for i := range rows {
			for _, a := range table.Arrays {
				rows[i] = append(rows[i], first(a.Init))
			}
		}
		s.Tables = append(s.Tables, rows)
	}
	for _, f := range start.Vars {
		v, err := lookUp(sys.Vars, func(v *ras.Var) string { return v.Name }, f.Name, "there is no variable")
		if err == nil {
			err = w.readFirst(&s.Vars[v.Index], v.Type, f)
		}
		if err != nil {
			return s, err
		}
	}
	for _, given := range start.Tables {
		if err := w.readFirstRows(sys, s, given); err != nil {
			return s, err
		}
	}
	return s, nil
}

func arrayName(a *ras.Array) string { return a.Name }

func (w *world) readFirstRows(sys *ras.System, s ras.State, given Table) error {
	table, err := lookUp(sys.Tables, func(t *ras.Table) string { return t.Name }, given.Name, "there is no table")
	if err != nil {
		return err
	}
	rows := s.Tables[table.Index]
	if len(given.Rows) > len(rows) {
		return fmt.Errorf("%s has %d rows, and the bound is %d", table.Name, len(given.Rows), len(rows))
	}
	for i, row := range given.Rows {
		for _, f := range row {
			a, err := lookUp(table.Arrays, arrayName, f.Name, "there is no array")
			if err == nil {
				err = w.readFirst(&rows[i][a.Index], a.Type, f)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *world) readFirst(place *dab.Value, t *dab.Type, f Field) error {
	v, err := w.input(f, t, true)
	if err == nil && *place != valuesearch.Open && *place != v {
		return fmt.Errorf("%s starts as %s, not as %s", f.Name, w.show(t, *place), f.Value)
	}
	*place = v
	return err
}

// arrayStory tells a run, given its first state and the one after each step.
func (s *scribe) arrayStory(sys *ras.System, t *Trace, states []ras.State) *Story {
	story := s.story(t)
	var vars heading
	for _, v := range sys.Vars {
		vars.add(v.Name, v.Type)
	}
	tables := make([]heading, len(sys.Tables))
	for i, table := range sys.Tables {
		tables[i].name = table.Name
		for _, a := range table.Arrays {
			tables[i].add(a.Name, a.Type)
		}
	}
	scene := func(before, after ras.State) (scene Scene) {
		scene.Vars = s.variables(vars, before.Vars, after.Vars)
		for i, h := range tables {
			scene.Repository = append(scene.Repository, s.relation(h, before.Tables[i], after.Tables[i], false))
		}
		return scene
	}
	story.Start = scene(states[0], states[0])
	for i := range t.Steps {
		story.addStep(scene(states[i], states[i+1]), rowsInUse(states[0], states[i+1]))
	}
	story.End = scene(states[len(t.Steps)], states[len(t.Steps)])
	story.LeastBound = *t.Bound
	return story
}

// rowsInUse counts the rows of a state that differ from their first values.
func rowsInUse(first, state ras.State) int {
	count := 0
	for i, rows := range state.Tables {
		for j, row := range rows {
			if !slices.Equal(row, first.Tables[i][j]) {
				count++
			}
		}
	}
	return count
}
