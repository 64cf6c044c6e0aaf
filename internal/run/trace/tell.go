package trace

import (
	"errors"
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
	t.Property, t.Bound, t.Reading = e.name, r.trace.Bound, r.trace.Reading
	t.Witness = scribe.solved(e.locals(), e.witness)
	story := scribe.story(t)
	n := newNarrator(r, scribe, story, states[0])
	for i, o := range found.path {
		if err := r.game.Budget.Err(); err != nil {
			return nil, err
		}
		n.move(o, states[i+1])
	}
	n.end(e, states)
	if e.property == nil && e.name != "" {
		story.Reasons = r.reasons(e, n.writes)
		story.Partial = e.stuck() && !e.future.Exhaustive
	}
	return story, nil
}

// story finishes a trace with its catalog, and returns all of its story that
// does not depend on the states.
func (s *scribe) story(t *Trace) *Story {
	tables := s.tables()
	t.Catalog = s.withoutBlanks(tables)
	return &Story{
		Trace:   t,
		Catalog: slices.DeleteFunc(tables, func(table Table) bool { return len(table.Rows) == 0 }),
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
	add(found.ending.locals(), found.ending.witness)
	return keys
}

// confirm returns the first state of a run and the one after each move. The last has
// its past, and the cases in view that the property speaks of.
func (r *replayer) confirm(found *search, catalog *dab.Catalog) ([]*interp.State, error) {
	m := interp.New(r.game.Model)
	state := m.Start()
	states := []*interp.State{state}
	for _, o := range found.path {
		next, ok := m.Play(state, o.Move, given(catalog, o))
		if !ok || next.Overflow != nil || m.Overfull(next, r.bound) != nil {
			return nil, errUnconfirmed
		}
		state, states = next, append(states, next)
	}
	e, last, confirmed := found.ending, len(states)-1, true
	env := interp.Given{Catalog: catalog, Locals: e.locals(), Values: e.witness.Values}
	if e.property != nil {
		states[last] = state.After(states[:last]).As(e.point.Subjects()...)
		confirmed = m.Reaches(states[last], e.property, env)
	} else if e.is(outOfRange) {
		next, ok := m.Play(state, e.refused, env)
		if confirmed = ok && next.Overflow != nil; confirmed {
			e.overflow = next.Overflow
		}
	}
	switch {
	case m.TooLarge:
		return nil, errors.New("a sum does not fit in 64 bits")
	case !confirmed:
		return nil, errUnconfirmed
	}
	return states, nil
}

func given(catalog *dab.Catalog, o valuesearch.Outcome) interp.Env {
	return interp.Given{Catalog: catalog, Locals: interp.Locals(o.Move.Node.Spec), Values: o.Values}
}
