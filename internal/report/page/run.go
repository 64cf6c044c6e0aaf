package page

import (
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/trace"
)

// run is a Story as the script shows it: a frame for the start, one for each
// step and one for the end.
type run struct {
	Vars    []string `json:"vars"`
	Catalog []table  `json:"catalog"`
	Frames  []frame  `json:"frames"`
}

type frame struct {
	Title string `json:"title"`
	// Values tells the inputs of a step, or at the end the property's bound names.
	Values string `json:"values,omitempty"`
	// Node is the task or event that fired.
	Node *int `json:"node,omitempty"`
	// Marked and Passed list flows, as in trace.Scene. Phases leaves out idle nodes.
	Marked []int          `json:"marked"`
	Passed []int          `json:"passed"`
	Phases map[int]string `json:"phases"`

	Vars       []cell  `json:"vars"`
	Repository []table `json:"repository"`
	// Picked lists the catalog rows that the step's inputs name.
	Picked []catalogRow `json:"picked,omitempty"`
}

type table struct {
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	Rows    []row    `json:"rows"`
}

type row struct {
	Cells  []cell    `json:"cells"`
	Change rowChange `json:"change,omitempty"`
}

type rowChange string

const (
	added   rowChange = "added"
	removed rowChange = "removed"
)

type cell struct {
	Text  string `json:"text"`
	Undef bool   `json:"undef,omitempty"`
	// Was is the cell before the step, if the step changed it.
	Was *cell `json:"was,omitempty"`
}

type catalogRow struct {
	Table int `json:"table"`
	Row   int `json:"row"`
}

func runOf(story *trace.Story) *run {
	if story == nil {
		return nil
	}
	r := &run{
		Vars:    each(story.Start.Vars, func(v trace.Variable) string { return v.Name }),
		Catalog: each(story.Catalog, catalogTable),
	}
	before := story.Start
	add := func(title, values string, scene trace.Scene) {
		f := frameOf(before, scene)
		f.Title, f.Values, f.Picked = title, values, picked(story.Catalog, scene)
		r.Frames, before = append(r.Frames, f), scene
	}
	add("First state", "", story.Start)
	for _, step := range story.Steps {
		add(stepTitle(step), stepValues(step), step)
	}
	add("Last state", assignments(story.Witness), story.End)
	return r
}

func stepTitle(step trace.Scene) string {
	title := step.Name
	if step.Node != nil {
		title = step.Node.Title()
	}
	if step.Half != trace.Whole {
		title += fmt.Sprintf(" (%s)", step.Half)
	}
	return title
}

func stepValues(step trace.Scene) string {
	return assignments(slices.Concat(step.Rows, step.Inputs))
}

func assignments(fields trace.Fields) string {
	return strings.Join(each(fields, func(f trace.Field) string { return f.Name + " = " + f.Value.String() }), ", ")
}

func frameOf(before, scene trace.Scene) frame {
	f := frame{
		Marked: each(scene.Marked, flowIndex), Passed: each(scene.Passed, flowIndex), Phases: map[int]string{},
		Vars: make([]cell, len(scene.Vars)), Repository: make([]table, len(scene.Repository)),
	}
	if scene.Node != nil {
		f.Node = &scene.Node.Index
	}
	for i, phase := range scene.Phases {
		if phase != dab.Idle {
			f.Phases[i] = phase.String()
		}
	}
	for i, v := range scene.Vars {
		if f.Vars[i] = cellOf(v.Value); v.Changed {
			f.Vars[i].Was = new(cellOf(before.Vars[i].Value))
		}
	}
	for i, relation := range scene.Repository {
		f.Repository[i] = repositoryTable(before.Repository[i], relation)
	}
	return f
}

func cellOf(v trace.Value) cell { return cell{Text: v.String(), Undef: v == trace.Value{}} }

func repositoryTable(before, now trace.Relation) table {
	t := table{Name: now.Name, Columns: now.Columns, Rows: []row{}}
	for i, r := range now.Rows {
		shown := row{Cells: each(r.Cells, cellOf)}
		if r.Added {
			shown.Change = added
		}
		for j, changed := range r.Changed {
			if changed {
				shown.Cells[j].Was = new(cellOf(before.Rows[i].Cells[j]))
			}
		}
		t.Rows = append(t.Rows, shown)
	}
	for _, r := range now.Removed {
		t.Rows = append(t.Rows, row{each(r.Cells, cellOf), removed})
	}
	return t
}

func catalogTable(t trace.Table) table {
	return table{
		Name:    t.Name,
		Columns: each(t.Rows[0], func(f trace.Field) string { return f.Name }),
		Rows: each(t.Rows, func(fields trace.Fields) row {
			return row{Cells: each(fields, func(f trace.Field) cell { return cellOf(f.Value) })}
		}),
	}
}

// picked goes by the types of a step's inputs, since the keys of a user's own
// catalog may look alike in two relations. An MCMT file's step has no spec to
// give the types, but its keys are made from the names of their sorts.
func picked(catalog []trace.Table, step trace.Scene) []catalogRow {
	var rows []catalogRow
	for _, input := range step.Inputs {
		for i, t := range catalog {
			if step.Node != nil && !isKeyOf(t.Name, step.Node.Spec, input.Name) {
				continue
			}
			if at := slices.IndexFunc(t.Rows, func(r trace.Fields) bool { return r[0].Value == input.Value }); at >= 0 {
				rows = append(rows, catalogRow{i, at})
			}
		}
	}
	return rows
}

func isKeyOf(relation string, spec *dab.Spec, input string) bool {
	return slices.ContainsFunc(interp.Locals(spec), func(l *dab.Local) bool {
		return l.Name == input && l.Type.Kind == dab.Key && l.Type.Relation.Name == relation
	})
}
