package execution

// This file retells a run of any variant in the drawn elements of the main model,
// with each value shown from the step that gave it, and not from where it was read.

import (
	"cmp"
	"slices"

	"dabx/dab"
	"dabx/internal/format/expression"
	"dabx/internal/run/trace"
)

// A tale is a story that has been retold.
type tale struct {
	*Unit
	*trace.Story
	model *model
	// last holds the values that variables have at the end, of those that have been read.
	last map[*variable]value
	// beyond lists what the run takes that the plain reading lacks, and null says that a null is among that.
	beyond []string
	null   bool
}

func (t *tale) needs() string {
	if t.beyond == nil {
		return ""
	}
	return "if " + list(t.beyond, "and")
}

// node returns the drawn node of the main model for a node of any.
func (u *Unit) node(m *model, n *dab.Node) *dab.Node {
	if n == nil || n == m.Initially {
		return n
	}
	return u.main.Process.Nodes[m.drawn(n).Index]
}

func (u *Unit) flows(m *model, flows []*dab.Flow) []*dab.Flow {
	var drawn []*dab.Flow
	for _, f := range flows {
		if f != nil && f.Index < m.drawnFlows {
			drawn = append(drawn, u.main.Process.Flows[f.Index])
		}
	}
	return drawn
}

func (u *Unit) nodes(m *model, nodes []*dab.Node) []*dab.Node {
	var drawn []*dab.Node
	for _, n := range nodes {
		if n = u.node(m, n); !slices.Contains(drawn, n) {
			drawn = append(drawn, n)
		}
	}
	return drawn
}

func (u *Unit) tell(m *model, told *trace.Story) *tale {
	story, stored := *told, *told.Trace
	story.Trace, story.Steps = &stored, slices.Clone(told.Steps)
	if len(m.Process.Nodes) > m.drawnNodes || len(m.hidden) > 0 {
		stored.Reading = m.String()
	}
	t := &tale{Unit: u, Story: &story, model: m, last: map[*variable]value{}}
	scenes := []*trace.Scene{&story.Start}
	for i := range story.Steps {
		scenes = append(scenes, &story.Steps[i])
	}
	scenes = append(scenes, &story.End)
	histories := make([]*history, max(1, len(story.Start.Cases)))
	for i := range histories {
		histories[i] = &history{tale: t, held: map[*variable]*holding{}, scenes: len(scenes)}
	}
	t.follow(told, histories)
	for i, s := range scenes {
		s.Node, s.Inputs = u.node(m, s.Node), t.inputs(s)
		s.CaseScene = histories[max(0, s.Case-1)].show(i, s.CaseScene)
		s.Cases = slices.Clone(s.Cases)
		for k := range s.Cases {
			s.Cases[k] = histories[k].show(i, s.Cases[k])
		}
	}
	if story.Reasons = t.reasons(); story.Reasons != nil {
		story.Reasons = append(story.Reasons, histories[0].premises()...)
	}
	return t
}

// inputs leaves out those that are no more than the model's way to say something.
func (t *tale) inputs(s *trace.Scene) trace.Fields {
	return slices.DeleteFunc(slices.Clone(s.Inputs), func(f trace.Field) bool { return t.model.picked[input{s.Node, f.Name}] })
}

// follow plays the moves of a run that touch inferred variables.
func (t *tale) follow(told *trace.Story, histories []*history) {
	m := t.model
	if len(m.variables) == 0 {
		return
	}
	nodes := map[string]*dab.Node{}
	for _, n := range m.Process.Nodes {
		nodes[n.ID] = n
	}
	silent := func(scene, mover int, hints []trace.Hint) {
		for _, hint := range hints {
			n := nodes[hint.Node]
			for _, f := range n.Out {
				if len(n.Out) == 1 || slices.Contains(hint.Out, f.ID) {
					histories[max(0, cmp.Or(hint.Case, mover)-1)].apply(scene, n, f.Set, m.reads[f], nil)
				}
			}
		}
	}
	mover := 0
	for i, step := range told.Trace.Steps {
		mover = step.Case
		silent(i, mover, step.Silent)
		if n := told.Steps[i].Node; n.Spec != nil && step.Half != trace.Begin {
			histories[max(0, step.Case-1)].apply(i+1, n, n.Spec.Set, false, step.Inputs)
		}
	}
	silent(len(told.Steps), mover, told.Trace.Silent)
}

// A history follows the inferred variables of one case.
type history struct {
	*tale
	scenes int
	held   map[*variable]*holding
}

type holding struct {
	// value is what the plain reading would hold, and changedBy the unseen code that has run since.
	value     dab.Value
	changedBy *dab.Node
	// since is the scene from which it has had its value, and shown has that of each scene.
	since int
	shown []*value
}

func (h *history) apply(scene int, n *dab.Node, sets []dab.Assignment, read bool, inputs trace.Fields) {
	for _, a := range sets {
		v := h.model.variables[a.Var]
		if v == nil {
			continue
		}
		if h.held[v] == nil {
			h.held[v] = &holding{value: dab.Undef, shown: make([]*value, h.scenes)}
		}
		held, to, chosen := h.held[v], dab.Undef, read
		switch term := a.Term.(type) {
		case dab.Const:
			to = term.Value
		case *dab.Local:
			given, _ := inputs.Get(term.Name)
			to, chosen = dab.Value(slices.IndexFunc(v.enum.Names, func(name string) bool { return trace.Text(name) == given })), true
			if held.changedBy = n.Host; !v.written || n.Host == nil {
				held.value = dab.Undef // it has changed from outside
			}
		}
		if chosen {
			h.judge(v, held, to)
		}
		if !read {
			held.since = scene
		}
		delete(h.last, v)
		if to == dab.Undef && h.model.changes(n, v) {
			held.changedBy = n
			continue
		}
		if held.value, held.changedBy = to, nil; to >= 0 && int(to) < len(v.samples) {
			h.last[v] = v.samples[to].value
			for i := held.since; i < h.scenes; i++ {
				held.shown[i] = &v.samples[to].value
			}
		}
	}
}

// changes reports whether it is only by unseen code that a node makes a variable unread.
func (m *model) changes(n *dab.Node, v *variable) bool {
	if v.unknown != nil {
		return m.splits[n]
	}
	return m.unseen[n] && !slices.ContainsFunc(m.pools, func(p *pool) bool { return p.outside[m.drawn(n)][v] })
}

// judge notes what it takes for a variable to be read as a sample.
func (h *history) judge(v *variable, held *holding, read dab.Value) {
	s := v.samples[read]
	var write *effect
	if listed := int(held.value) - len(v.samples); held.value != dab.Undef && listed >= 0 {
		write = v.listed[listed]
	}
	known := held.value != dab.Undef && write == nil
	if known && read == held.value || !known && v.offers(write, s, plain) {
		h.null = h.null || s.Kind == expression.Null && h.model.reading != plain
		return
	}
	var needs []string
	switch by := held.changedBy; {
	case by == nil || !known && v.offers(write, s, open):
	case v.unknown != nil:
		needs = append(needs, "`"+v.name+"` changes")
	default:
		needs = append(needs, title(by)+" changes `"+v.name+"`")
	}
	if !v.admits(s, plain) {
		needs = append(needs, v.unusual(s.value))
	}
	h.null = h.null || s.Kind == expression.Null
	for _, need := range needs {
		if !slices.Contains(h.beyond, need) {
			h.beyond = append(h.beyond, need)
		}
	}
}

// premises gives the values that the run has from its start, which no step shows.
func (h *history) premises() []trace.Reason {
	var values []string
	for _, state := range h.model.Vars {
		v := h.model.variables[state]
		if held := h.held[v]; held != nil && held.shown[0] != nil && !slices.ContainsFunc(h.model.pools, func(p *pool) bool { return slices.Contains(p.watching, v) }) {
			values = append(values, "`"+v.name+"` = "+held.shown[0].String())
		}
	}
	if values == nil {
		return nil
	}
	return []trace.Reason{{Text: "the case starts with " + list(values, "and")}}
}

// show rewrites what a case has in a scene.
func (h *history) show(scene int, s trace.CaseScene) trace.CaseScene {
	m := h.model
	shown := trace.CaseScene{Marked: h.flows(m, s.Marked), Passed: h.flows(m, s.Passed), DecisiveNodes: h.nodes(m, s.DecisiveNodes)}
	if s.Phases != nil {
		shown.Phases = make([]dab.Phase, len(h.main.Process.Nodes))
		copy(shown.Phases, s.Phases[:m.drawnNodes])
	}
	// A token among a node's helpers is shown as before the node, or in it.
	for _, f := range s.Marked {
		if n := h.node(m, f.To); f.Index >= m.drawnFlows && shown.Phases[n.Index] == dab.Idle && n.Parent != nil {
			if shown.Phases[n.Index] = dab.Enabled; f.To.Index >= m.drawnNodes && (n.Fires() || n.Runs()) {
				shown.Phases[n.Index] = dab.Completed
			}
		}
	}
	for i, variable := range s.Vars {
		state := m.Vars[i]
		if !m.hidden[state] {
			shown.Vars = append(shown.Vars, variable)
		} else if held := h.held[m.variables[state]]; held != nil && held.shown[h.scenes-1] != nil {
			now := stored(held.shown[scene])
			changed := scene > 0 && held.shown[scene] != nil && (held.shown[scene-1] == nil || *held.shown[scene] != *held.shown[scene-1])
			shown.Vars = append(shown.Vars, trace.Variable{Field: trace.Field{Name: state.Name, Value: now}, Changed: changed})
		}
	}
	return shown
}

func stored(x *value) trace.Value {
	switch {
	case x == nil || x.Kind == expression.Null:
		return trace.Value{}
	case x.Kind == expression.Boolean:
		return trace.Boolean(x.Number != 0)
	case x.Kind == expression.Number && x.Whole():
		return trace.Integer(int64(x.Number))
	case x.Kind == expression.String:
		return trace.Text(x.Text)
	}
	return trace.Text(x.String())
}
