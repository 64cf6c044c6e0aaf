package trace

import (
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
)

// narrator goes through a confirmed run of a model, and adds its scenes to a story.
type narrator struct {
	*interp.Machine
	*scribe
	story  *Story
	vars   heading
	tables []heading
	// state is the present one, and shown that of the last scene.
	state, shown *interp.State
	// passed holds, by case, the flows taken since the last scene, and reads what it
	// has read since its own last step.
	passed [][]*dab.Flow
	reads  [][]Reading
	writes *ledger
	// steps holds the number of steps up to each state so far.
	steps []int
}

func newNarrator(r *replayer, s *scribe, story *Story, start *interp.State) *narrator {
	n := &narrator{
		Machine: r.game.Machine, scribe: s, story: story, state: start, shown: start, steps: []int{0},
		passed: make([][]*dab.Flow, len(start.Cases)), reads: make([][]Reading, len(start.Cases)),
	}
	for _, v := range n.Model.Vars {
		n.vars.add(v.Name, v.Type)
	}
	for _, relation := range n.Model.Repository {
		h := heading{name: relation.Name}
		for _, c := range relation.Columns {
			h.add(c.Name, c.Type)
		}
		n.tables = append(n.tables, h)
	}
	n.writes = newLedger(s.names, n.tables)
	story.Start = n.scene(slices.Index(n.numbers, 1), nil)
	return n
}

// move takes the next move, which leads to a state.
func (n *narrator) move(o valuesearch.Outcome, next *interp.State) {
	move, before := o.Move, n.state.As(o.Move.Case)
	n.state, n.passed[move.Case] = next, append(n.passed[move.Case], move.Out...)
	if len(before.Cases) > 1 {
		n.reads[move.Case] = merge(n.reads[move.Case], n.readings(before, o))
	}
	if move.Step() {
		n.passed[move.Case] = append(n.passed[move.Case], raceFlow(move)...)
		scene, total := n.scene(move.Case, move.Node.Spec), 0
		scene.Node = move.Node
		for _, rows := range next.Repository {
			total += len(rows)
			n.story.LeastBound = max(n.story.LeastBound, len(rows))
		}
		if len(before.Cases) > 1 {
			overwritten := n.writes.record(before, next, len(n.story.Steps)+1)
			scene.Reads, n.reads[move.Case] = merge(n.reads[move.Case], overwritten), nil
		}
		n.story.addStep(scene, total)
	}
	n.steps = append(n.steps, len(n.story.Steps))
}

// readings returns what a move from a state reads of other cases' writes.
func (n *narrator) readings(s *interp.State, o valuesearch.Outcome) []Reading {
	var g interp.Grounds
	move, env := o.Move, given(n.catalog, o)
	switch spec := move.Node.Spec; {
	case !move.Step():
		for _, f := range move.Node.Out {
			if f.Kind == dab.Guarded && move.Kind != dab.Enter && move.Kind != dab.Complete {
				n.Explain(&g, s, f.Condition, env)
			}
		}
	case spec == nil:
	case move.Kind == dab.Begin:
		n.Explain(&g, s, spec.Where, env)
	case move.Kind == dab.Finish:
		n.ExplainEffects(&g, s, spec, interp.Bind(env, interp.Locals(spec), s.Held(move.Node)))
	default:
		n.Explain(&g, s, spec.Where, env)
		n.ExplainEffects(&g, s, spec, env)
	}
	return merge(n.writes.of(n.Model, s.Number, g.Rows), n.writes.decisive(s, func(other *interp.State) bool {
		_, ok := n.Play(other, move, env)
		return !ok
	}))
}

// end adds the last scene. The last of the states is as confirm returns it.
func (n *narrator) end(e *ending, states []*interp.State) {
	n.state = states[len(states)-1]
	lead := slices.Index(n.numbers, 1)
	if e.property != nil {
		lead = n.state.Number
	}
	n.story.End = n.scene(lead, nil)
	end := &n.story.End
	for _, reads := range n.reads {
		end.Reads = merge(end.Reads, reads)
	}
	if e.property == nil {
		return
	}
	env := interp.Given{Catalog: n.catalog, Locals: e.locals(), Values: e.witness.Values}
	if len(n.state.Cases) > 1 {
		for _, c := range n.state.Subjects() {
			n.story.Subjects = append(n.story.Subjects, n.number(c))
		}
	}
	if e.property.Always {
		n.story.Obligation = &n.steps[len(n.steps)-1-max(0, n.Owed(n.state, e.property, env))]
	}
	var g interp.Grounds
	// Of a "leads to", that is the answer which has not come, and what is left of the request.
	n.Explain(&g, n.state, e.property.Response, env)
	for _, part := range conjuncts(e.property.Formula) {
		if n.Holds(n.state, part, env) {
			n.Explain(&g, n.state, part, env)
		}
	}
	end.Reads = merge(end.Reads, n.writes.of(n.Model, lead, g.Rows))
	n.mark(end, lead, g)
}

// mark marks some grounds in a scene, and in the catalog.
func (n *narrator) mark(scene *Scene, lead int, g interp.Grounds) {
	of := func(c int) *CaseScene {
		if scene.Cases == nil {
			return &scene.CaseScene
		}
		return &scene.Cases[n.number(c)-1]
	}
	for _, v := range g.Vars {
		of(v.Case).Vars[v.Var.Index].Decisive = true
	}
	for _, is := range g.Phases {
		of(is.Case).DecisiveNodes = include(of(is.Case).DecisiveNodes, is.Node)
	}
	scene.CaseScene = *of(lead)
	for _, p := range g.Rows {
		row := &scene.Repository[slices.Index(n.Model.Repository, p.Relation)].Rows[p.Row]
		if row.Decisive == nil {
			row.Decisive = make([]bool, len(row.Cells))
		}
		if p.Column >= 0 {
			row.Decisive[p.Column] = true
		}
	}
	for _, p := range g.Cells {
		table := slices.IndexFunc(n.story.Catalog, func(t Table) bool { return t.Name == p.Relation.Name })
		if table < 0 || p.Column < 0 {
			continue
		}
		key := n.show(p.Relation.Key, dab.Value(p.Row))
		if row := slices.IndexFunc(n.story.Catalog[table].Rows, func(row Fields) bool { return row[0].Value == key }); row >= 0 {
			n.story.DecisiveCells = include(n.story.DecisiveCells, Cell{table, row, p.Column})
		}
	}
}

func include[T comparable](set []T, item T) []T {
	if slices.Contains(set, item) {
		return set
	}
	return append(set, item)
}

// raceFlow returns the flow from an event-based gateway that a step has won. No
// token rests on it, but a diagram shows one passing.
func raceFlow(move dab.Move) []*dab.Flow {
	return slices.DeleteFunc(slices.Clone(move.Node.In), func(f *dab.Flow) bool {
		return move.In == nil || f.From != move.In.To || f.From.Kind != dab.EventBased
	})
}

// scene shows the present state, to which a spec, which may be nil, has led.
func (n *narrator) scene(lead int, spec *dab.Spec) Scene {
	var scene Scene
	cases := make([]CaseScene, len(n.state.Cases))
	for c := range cases {
		cases[n.numbers[c]-1], n.passed[c] = n.caseScene(c), nil
	}
	if scene.CaseScene = cases[n.numbers[lead]-1]; len(cases) > 1 {
		scene.Cases = cases
	}
	for i, h := range n.tables {
		deletes := spec != nil && slices.ContainsFunc(spec.Changes(), func(c dab.Change) bool {
			_, one := c.(dab.Delete)
			_, all := c.(dab.DeleteAll)
			return (one || all) && interp.Changed(c) == n.Model.Repository[i]
		})
		scene.Repository = append(scene.Repository, n.relation(h, n.shown.Repository[i], n.state.Repository[i], deletes))
	}
	n.shown = n.state
	return scene
}

func (n *narrator) caseScene(c int) CaseScene {
	s := n.state.As(c)
	scene := CaseScene{Vars: n.variables(n.vars, n.shown.Cases[c].Vars, s.Vars), Passed: n.passed[c]}
	for _, f := range n.Model.Process.Flows {
		if s.Marked(f) {
			scene.Marked = append(scene.Marked, f)
		}
	}
	for _, node := range n.Model.Process.Nodes {
		scene.Phases = append(scene.Phases, n.Phase(s, node))
	}
	return scene
}
