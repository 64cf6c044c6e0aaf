package trace

import (
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
)

// tell plays the run that a search found with nothing but the plain interpreter
// and a complete catalog, and makes its story.
func (r *replayer) tell(found *search) (*Story, error) {
	e := found.ending
	catalog := r.complete(r.game.Space, e.point.Cells, r.keysOf(found))
	states, err := r.confirm(found, catalog)
	if err != nil {
		return nil, &StepError{Reason: err.Error()}
	}

	rows := 0
	for i, o := range found.path {
		if o.Move.Step() {
			rows += len(slices.Concat(states[i+1].Repository...))
		}
	}
	if rows > maxStoryRows {
		return nil, errTooManyRows
	}

	scribe := newScribe(r.names, r.relations, catalog)
	t := scribe.modelTrace(r.game.Model, found.path)
	t.Property, t.Bound = e.name, r.trace.Bound
	if e.property != nil {
		t.Witness = scribe.solved(e.property.Locals, e.witness)
	}
	story := scribe.story(t)
	r.addScenes(story, found.path, states)
	if e.property == nil && e.name != "" {
		story.Reasons = r.reasons(e)
		story.Partial = e.name != doubleToken && !e.future.Exhaustive
	}
	return story, nil
}

// story finishes a trace with its catalog, and returns all of its story that
// does not depend on the states.
func (s *scribe) story(t *Trace) *Story {
	t.Catalog = s.tables()
	return &Story{
		Trace:   t,
		Catalog: slices.DeleteFunc(slices.Clone(t.Catalog), func(table Table) bool { return len(table.Rows) == 0 }),
		Witness: t.Witness,
		Size:    Size{Steps: len(t.Steps), CatalogRows: len(s.rows), Values: len(s.values)},
	}
}

// keysOf returns the catalog rows that a run refers to.
func (r *replayer) keysOf(found *search) []valuesearch.Key {
	var keys []valuesearch.Key
	add := func(locals []*dab.Local, s valuesearch.Solution) {
		keys = append(keys, s.Rows...)
		for i, v := range s.Values {
			if t := locals[i].Type; t.Kind == dab.Key {
				keys = append(keys, valuesearch.Key{Relation: t.Relation, Value: v})
			}
		}
	}
	for _, o := range found.path {
		add(interp.Locals(o.Move.Node.Spec), o.Solution)
	}
	if p := found.ending.property; p != nil {
		add(p.Locals, found.ending.witness)
	}
	return keys
}

// confirm returns the first state of a run and the one after each move.
func (r *replayer) confirm(found *search, catalog *dab.Catalog) ([]*interp.State, error) {
	m := r.game.Machine
	state := m.Start()
	states := []*interp.State{state}
	for _, o := range found.path {
		next, ok := m.Play(state, o.Move, interp.Given{Catalog: catalog, Locals: interp.Locals(o.Move.Node.Spec), Values: o.Values})
		if !ok || m.Overfull(next, r.bound) != nil {
			return nil, errUnconfirmed
		}
		state, states = next, append(states, next)
	}
	e := found.ending
	if p := e.property; p != nil && !m.Holds(state, p.Formula, interp.Given{Catalog: catalog, Locals: p.Locals, Values: e.witness.Values}) {
		return nil, errUnconfirmed
	}
	return states, nil
}

func (r *replayer) addScenes(story *Story, path []valuesearch.Outcome, states []*interp.State) {
	shown := states[0]
	story.Start = r.scene(shown, shown)
	var passed []*dab.Flow
	for i, o := range path {
		passed = append(passed, o.Move.Out...)
		if !o.Move.Step() {
			continue
		}
		step, scene := story.Trace.Steps[len(story.Steps)], r.scene(shown, states[i+1])
		scene.Name, scene.Node, scene.Half, scene.Inputs = step.Name, o.Move.Node, step.Half, step.Inputs
		scene.Passed = append(passed, raceFlow(o.Move)...)
		story.Steps, shown, passed = append(story.Steps, scene), states[i+1], nil

		total := 0
		for _, rows := range shown.Repository {
			total += len(rows)
			story.LeastBound = max(story.LeastBound, len(rows))
		}
		story.Size.RepositoryRows = max(story.Size.RepositoryRows, total)
	}
	story.End = r.scene(shown, states[len(states)-1])
	story.End.Passed = passed
}

// raceFlow returns the flow from an event-based gateway that a step has won. No
// token rests on it, but a diagram shows one passing.
func raceFlow(move dab.Move) []*dab.Flow {
	return slices.DeleteFunc(slices.Clone(move.Node.In), func(f *dab.Flow) bool {
		return move.In == nil || f.From != move.In.To || f.From.Kind != dab.EventBased
	})
}

func (r *replayer) scene(before, state *interp.State) Scene {
	model := r.game.Model
	var scene Scene
	for i, v := range model.Vars {
		scene.Vars = append(scene.Vars, Variable{Field: Field{v.Name, r.show(v.Type, state.Vars[i])}, Changed: state.Vars[i] != before.Vars[i]})
	}
	for i, relation := range model.Repository {
		var types []*dab.Type
		for _, c := range relation.Columns {
			types = append(types, c.Type)
		}
		shown := r.compareRows(types, before.Repository[i], state.Repository[i])
		shown.Name, shown.Columns = relation.Name, each(relation.Columns, columnName)
		scene.Repository = append(scene.Repository, shown)
	}
	for _, f := range model.Process.Flows {
		if state.Marked(f) {
			scene.Marked = append(scene.Marked, f)
		}
	}
	for _, n := range model.Process.Nodes {
		scene.Phases = append(scene.Phases, r.game.Phase(state, n))
	}
	return scene
}

// compareRows shows rows, and how they differ from those before. Rows keep their
// order, so as many rows as before were rewritten in place.
func (n *names) compareRows(types []*dab.Type, before, after []dab.Row) Relation {
	show := func(row dab.Row) Row {
		shown := Row{Cells: make([]Value, len(row)), Changed: make([]bool, len(row))}
		for i, v := range row {
			shown.Cells[i] = n.show(types[i], v)
		}
		return shown
	}
	var r Relation
	gone := slices.Clone(before)
	for i, row := range after {
		shown := show(row)
		if len(before) == len(after) {
			gone = nil
			for j, v := range row {
				shown.Changed[j] = v != before[i][j]
			}
		} else if at := slices.IndexFunc(gone, func(old dab.Row) bool { return slices.Equal(old, row) }); at >= 0 {
			gone[at] = gone[0]
			gone = gone[1:]
		} else {
			shown.Added = true
		}
		r.Rows = append(r.Rows, shown)
	}
	for _, row := range gone {
		r.Removed = append(r.Removed, show(row))
	}
	return r
}
