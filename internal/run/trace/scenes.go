package trace

import (
	"slices"

	"dabx/dab"
)

// This file shows data, for models and MCMT files alike.

// heading names some places and their types: the variables, or the columns of a table.
type heading struct {
	name   string
	places []string
	types  []*dab.Type
}

func (h *heading) add(place string, t *dab.Type) {
	h.places, h.types = append(h.places, place), append(h.types, t)
}

// variables shows the variables, and how they differ from those before.
func (n *names) variables(h heading, before, after []dab.Value) (shown []Variable) {
	for i, v := range after {
		shown = append(shown, Variable{Field: Field{h.places[i], n.show(h.types[i], v)}, Changed: v != before[i]})
	}
	return shown
}

func (n *names) cells(h heading, row dab.Row) []Value {
	shown := make([]Value, len(row))
	for i, v := range row {
		shown[i] = n.show(h.types[i], v)
	}
	return shown
}

// relation shows rows, and how they differ from those before. Rows keep their order,
// so as many rows as before were rewritten in place, unless the step deletes some.
func (n *names) relation(h heading, before, after []dab.Row, deletes bool) Relation {
	show := func(row dab.Row) Row { return Row{Cells: n.cells(h, row), Changed: make([]bool, len(row))} }
	r := Relation{Name: h.name, Columns: h.places}
	if len(before) == len(after) && !deletes {
		for i, row := range after {
			shown := show(row)
			for j, v := range row {
				shown.Changed[j] = v != before[i][j]
			}
			r.Rows = append(r.Rows, shown)
		}
		return r
	}
	origins, gone := match(before, after)
	for i, row := range after {
		shown := show(row)
		shown.Added = origins[i] < 0
		r.Rows = append(r.Rows, shown)
	}
	for _, i := range gone {
		r.Removed = append(r.Removed, show(before[i]))
	}
	return r
}

// match pairs equal rows. It returns the index before of each row after, or -1 for a
// new one, and the indexes of the rows that are gone.
func match(before, after []dab.Row) (origins, gone []int) {
	for i := range before {
		gone = append(gone, i)
	}
	for _, row := range after {
		at := slices.IndexFunc(gone, func(i int) bool { return slices.Equal(before[i], row) })
		if at < 0 {
			origins = append(origins, -1)
			continue
		}
		origins = append(origins, gone[at])
		copy(gone[1:], gone[:at])
		gone = gone[1:]
	}
	return origins, gone
}

// addStep adds the scene after the next step of the trace, with so many rows in use.
func (s *Story) addStep(scene Scene, rows int) {
	step := s.Trace.Steps[len(s.Steps)]
	scene.Name, scene.Half, scene.Case, scene.Inputs, scene.Rows = step.Name, step.Half, step.Case, step.Inputs, step.Rows
	s.Steps, s.Size.RepositoryRows = append(s.Steps, scene), max(s.Size.RepositoryRows, rows)
}
