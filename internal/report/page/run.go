package page

import (
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/run/interp"
	"dabx/internal/run/trace"
)

// run is a Story as the script shows it: a frame for the start, one for each
// step and one for the end.
type run struct {
	// Title names the process, and the call that starts it if there is one.
	Title   string   `json:"title"`
	Process *int     `json:"process,omitempty"`
	Vars    []string `json:"vars"`
	Catalog []table  `json:"catalog"`
	Frames  []frame  `json:"frames"`
	// Obligation is the frame in which that of a broken "always" arose.
	Obligation *int `json:"obligation,omitempty"`
	// Faulty lists the nodes that the Reasons name.
	Faulty []int `json:"faulty"`
}

type frame struct {
	Title string `json:"title"`
	// Values tells the inputs of a step, or what holds at the end.
	Values string `json:"values,omitempty"`
	Spec   string `json:"spec,omitempty"`
	// Node is the task or event that fired, and Case whose it is, if there are several.
	Node  *int      `json:"node,omitempty"`
	Case  int       `json:"case,omitempty"`
	Reads []reading `json:"reads,omitempty"`

	Cases      []caseFrame `json:"cases"`
	Repository []table     `json:"repository"`
	// Picked lists the catalog rows that the step's inputs name.
	Picked []catalogRow `json:"picked,omitempty"`
}

// caseFrame is a trace.CaseScene. Phases leaves out idle nodes.
type caseFrame struct {
	Marked   []int          `json:"marked"`
	Passed   []int          `json:"passed"`
	Phases   map[int]string `json:"phases"`
	Vars     []cell         `json:"vars"`
	Decisive []int          `json:"decisive,omitempty"`
}

// reading tells of another case's write in an earlier frame.
type reading struct {
	Text  string `json:"text"`
	Frame int    `json:"frame"`
	Case  int    `json:"case"`
}

type table struct {
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	Rows    []row    `json:"rows"`
}

type row struct {
	Cells  []cell    `json:"cells"`
	Change rowChange `json:"change,omitempty"`
	// Decisive is as for a cell.
	Decisive bool `json:"decisive,omitempty"`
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
	// Decisive says that in the last frame it helps to make the property's formula hold.
	Decisive bool `json:"decisive,omitempty"`
}

type catalogRow struct {
	Table int `json:"table"`
	Row   int `json:"row"`
}

// runs returns a run and then, depth first, those that it calls.
func (at places) runs(r *Run) []*run {
	if r == nil {
		return []*run{}
	}
	all := []*run{at.run(r)}
	for _, call := range r.Calls {
		all = append(all, at.runs(call)...)
	}
	return all
}

func (at places) run(told *Run) *run {
	story := told.Story
	r := &run{
		Process: at[told.Process], Obligation: story.Obligation, Faulty: []int{},
		Vars:    each(story.Start.Vars, func(v trace.Variable) string { return v.Name }),
		Catalog: each(story.Catalog, catalogTable),
	}
	if told.Process != nil {
		r.Title = told.Process.Root.Title()
	}
	if told.Caller != nil {
		r.Title += ", called by " + told.Caller.Title()
	}
	for _, c := range story.DecisiveCells {
		row := &r.Catalog[c.Table].Rows[c.Row]
		row.Decisive, row.Cells[c.Column].Decisive = true, true
	}
	for _, reason := range story.Reasons {
		r.Faulty = append(r.Faulty, indexes(told.Process, reason.Nodes...)...)
	}
	before := story.Start
	add := func(title, values string, scene trace.Scene) {
		f := frameOf(told.Process, before, scene)
		f.Title, f.Values, f.Picked = title, values, picked(story.Catalog, scene)
		if step := len(r.Frames) - 1; step >= 0 && step < len(told.Reads) {
			for i, text := range told.Reads[step] {
				f.Reads = append(f.Reads, reading{text, scene.Reads[i].Step, scene.Reads[i].Case})
			}
		}
		r.Frames, before = append(r.Frames, f), scene
	}
	add("First state", "", story.Start)
	for _, step := range story.Steps {
		add(stepTitle(step), stepValues(step), step)
	}
	add("Last state", told.Ending, story.End)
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

func frameOf(p *dab.Process, before, scene trace.Scene) frame {
	f := frame{Repository: make([]table, len(scene.Repository))}
	if scene.Node != nil {
		f.Spec, f.Case = dablang.FormatSpec(scene.Node.Spec), scene.Case
	}
	if own := indexes(p, scene.Node); len(own) > 0 {
		f.Node = &own[0]
	}
	for i, now := range casesOf(scene) {
		f.Cases = append(f.Cases, caseFrameOf(p, casesOf(before)[i], now))
	}
	for i, relation := range scene.Repository {
		f.Repository[i] = repositoryTable(before.Repository[i], relation)
	}
	return f
}

func casesOf(scene trace.Scene) []trace.CaseScene {
	if scene.Cases == nil {
		return []trace.CaseScene{scene.CaseScene}
	}
	return scene.Cases
}

func caseFrameOf(p *dab.Process, before, now trace.CaseScene) caseFrame {
	index := func(f *dab.Flow) int { return f.Index }
	f := caseFrame{each(now.Marked, index), each(now.Passed, index), map[int]string{}, make([]cell, len(now.Vars)), indexes(p, now.DecisiveNodes...)}
	for i, phase := range now.Phases {
		if phase != dab.Idle {
			f.Phases[i] = phase.String()
		}
	}
	for i, v := range now.Vars {
		if f.Vars[i] = cellOf(v.Value); v.Changed {
			f.Vars[i].Was = new(cellOf(before.Vars[i].Value))
		}
		f.Vars[i].Decisive = v.Decisive
	}
	return f
}

func cellOf(v trace.Value) cell { return cell{Text: v.String(), Undef: v == trace.Value{}} }

func repositoryTable(before, now trace.Relation) table {
	t := table{Name: now.Name, Columns: now.Columns, Rows: []row{}}
	for i, r := range now.Rows {
		shown := row{Cells: each(r.Cells, cellOf), Decisive: r.Decisive != nil}
		if r.Added {
			shown.Change = added
		}
		for j, changed := range r.Changed {
			if changed && i < len(before.Rows) {
				shown.Cells[j].Was = new(cellOf(before.Rows[i].Cells[j]))
			}
		}
		for j, decisive := range r.Decisive {
			shown.Cells[j].Decisive = decisive
		}
		t.Rows = append(t.Rows, shown)
	}
	for _, r := range now.Removed {
		t.Rows = append(t.Rows, row{Cells: each(r.Cells, cellOf), Change: removed})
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
