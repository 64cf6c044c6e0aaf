package execution

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/diagram"
	"dabx/internal/format/dmn"
	"dabx/internal/ras"
	"dabx/internal/source"
)

// defaultBound is the repository bound under which a called process is summarized.
const defaultBound = 3

// Unit is what is searched as one: a process, some linked pools, or a decision table.
type Unit struct {
	project   *Project
	refs      []ref
	decision  *dmn.Decision
	summaryOf func(ref) *summary
	// main is the model of the open reading, to which all results refer.
	main   *model
	system *ras.System

	building sync.Mutex
	models   map[variant]*model
}

// Open returns the units of a BPMN or DMN file, and none if a diagnostic is an error.
// It says whether the file is a model at all.
func (p *Project) Open(name string, data []byte) (units []*Unit, notes source.Diagnostics, isModel bool) {
	f := p.load(name, data)
	text := &source.File{Name: name}
	switch notes = f.notes; {
	case f.diagram != nil:
		notes, isModel = f.read().notes, !f.diagram.Empty()
		for _, refs := range f.linked() {
			units = append(units, &Unit{refs: refs})
		}
	case notes.Err() != nil:
		isModel = !IsForeign(data)
	default:
		for _, d := range f.decisions {
			if d.Table != nil {
				units = append(units, &Unit{refs: []ref{{file: f}}, decision: d})
			}
		}
		if isModel = units != nil; !isModel {
			notes = append(slices.Clip(notes), text.At(source.Error, dab.Pos{}, "the file has no decision table"))
		}
	}
	notes = slices.Clone(notes)
	for i := range notes {
		notes[i].File = name
	}
	for _, u := range units {
		u.project, u.summaryOf, u.models = p, p.summarize, map[variant]*model{}
		main, err := u.model(variant{})
		if err != nil {
			pos := dab.Pos{}
			if limit, ok := errors.AsType[*ras.LimitError](err); ok {
				pos = limit.Pos
			}
			return nil, append(notes, text.At(source.Error, pos, "%v", err)), true
		}
		u.main, u.system = main, main.with(main.own)
		for _, g := range main.gaps {
			notes = append(notes, text.At(source.Note, dab.Pos{Line: g.pos.Line}, "%s", g.text))
		}
	}
	return units, notes, isModel
}

// linked groups the processes of a file by its message flows.
func (f *file) linked() [][]ref {
	r := f.read()
	leader := make([]int, len(r.processes))
	for i := range leader {
		leader[i] = i
	}
	for _, m := range r.messages {
		if m.From.Process >= 0 && m.To.Process >= 0 {
			a, b := leader[m.From.Process], leader[m.To.Process]
			for i := range leader {
				if leader[i] == max(a, b) {
					leader[i] = min(a, b)
				}
			}
		}
	}
	groups := make([][]ref, len(leader))
	for i, first := range leader {
		groups[first] = append(groups[first], ref{f, i})
	}
	return slices.DeleteFunc(groups, func(refs []ref) bool { return refs == nil })
}

// System returns the open reading, with the properties of the file.
func (u *Unit) System() *ras.System { return u.system }

// Checks lists the checks that apply to the unit, beyond those of every process.
func (u *Unit) Checks() []string { return u.main.checks }

// Table returns the decision that the unit is, or nil.
func (u *Unit) Table() *dmn.Decision { return u.decision }

// Pools returns the node of each process in the unit.
func (u *Unit) Pools() []*dab.Node {
	var scopes []*dab.Node
	for _, p := range u.main.pools {
		scopes = append(scopes, p.scope)
	}
	return scopes
}

// Assumes words the approximations by which the model may lack runs.
func (u *Unit) Assumes() []string { return u.main.assumes }

// Rests says what the model has taken from other files.
func (u *Unit) Rests() string { return strings.Join(u.main.rests, "; ") }

// Picture draws the unit without its helpers.
func (u *Unit) Picture() *diagram.Diagram {
	m := u.drawnModel(variant{})
	var picture *diagram.Diagram
	if u.decision == nil {
		var processes []*bpmn.Executable
		for _, p := range m.pools {
			processes = append(processes, p.source)
		}
		picture = u.refs[0].file.diagram.Draw(processes)
	}
	if m.merge(); picture == nil {
		picture = diagram.Compact(m.Process)
		u.drawMessages(picture.Planes[0])
	}
	for _, plane := range picture.Planes {
		for _, s := range plane.Shapes {
			if s.Node != nil {
				s.Node = u.main.Process.Nodes[s.Node.Index]
			}
		}
		for _, e := range plane.Edges {
			if e.Flow != nil {
				e.Flow = u.main.Process.Flows[e.Flow.Index]
			}
		}
	}
	return picture
}

// drawMessages adds a straight line for each message flow to a plane that was laid out.
func (u *Unit) drawMessages(plane *diagram.Plane) {
	boxes := map[int]diagram.Rect{}
	for _, s := range plane.Shapes {
		if s.Node != nil {
			boxes[s.Node.Index] = s.Bounds
		}
	}
	for _, c := range u.main.channels {
		if from, to := boxes[c.from.Index], boxes[c.to.Index]; !from.Empty() && !to.Empty() {
			points := []diagram.Point{from.Toward(to.Center()), to.Toward(from.Center())}
			plane.Edges = append(plane.Edges, &diagram.Edge{Line: diagram.MessageFlow, Points: points})
		}
	}
}

func (u *Unit) model(v variant) (*model, error) {
	u.building.Lock()
	defer u.building.Unlock()
	if u.models[v] == nil {
		m := u.build(v)
		m.Cases = cmp.Or(u.project.cases, m.Cases)
		if err := m.lower(); err != nil {
			return nil, err
		}
		u.models[v] = m
	}
	return u.models[v], nil
}

// drawnModel returns the pools as they are drawn, not yet merged.
func (u *Unit) drawnModel(v variant) *model {
	m := newModel(v)
	for _, r := range u.refs {
		p := &pool{model: m, ref: r, effects: map[*dab.Node][]effect{}, calls: map[*dab.Node]*summary{}, data: data{byName: map[string]*variable{}}}
		if u.decision != nil {
			p.source = decisionProcess(u.decision)
		} else {
			p.source = r.file.diagram.Rebuild(r.index)
		}
		graph := p.source.Model.Process
		p.scope, p.nodes, p.schema, p.idle = graph.Root, slices.Clone(graph.Nodes), p.source.Model.Schema, v.alone && p.source.Sketch
		p.targets, p.outside = map[*dab.Flow]*dab.Node{}, map[*dab.Node]map[*variable]bool{}
		for _, f := range graph.Flows {
			if p.targets[f] = f.To; f.From == nil && f.To.Parent == p.scope && f.To.Host == nil {
				p.firsts = append(p.firsts, f.To)
			}
		}
		m.pools = append(m.pools, p)
	}
	return m
}

func (u *Unit) build(v variant) *model {
	m := u.drawnModel(v)
	if m.merge(); u.decision != nil {
		m.pools[0].checkDecision(u.decision)
		return m
	}
	f := u.refs[0].file
	mail, signals := m.findChannels(f.read().messages), m.findSignals()
	first := mail.sendersFirst(m.Process.Root, m.Process.Nodes)
	busy := slices.DeleteFunc(slices.Clone(m.pools), func(p *pool) bool { return p.idle })
	for _, p := range busy {
		m.assumes = append(m.assumes, p.source.Assumes...)
		u.resolve(p)
		p.infer()
		for n, x := range p.each {
			if x.Condition != nil {
				p.addConditional(n, x.Condition)
			}
		}
		p.addFaults()
		for n, x := range p.each {
			p.addEffects(n, x)
		}
	}
	m.addMessages(mail, first)
	// An export gets no checks that its model lacks.
	probed := !f.diagram.Exported()
	for _, p := range busy {
		for _, n := range p.nodes {
			p.addSplit(n, probed)
		}
		if probed {
			p.probeErrors(sync.OnceValue(func() bool { return u.project.called(p.ref) }))
		}
	}
	if len(m.pools) > 1 {
		m.addPools(mail, signals)
	}
	m.addSignals(signals)
	return m
}

// resolve follows the calls and the decisions of a pool.
func (u *Unit) resolve(p *pool) {
	unread := func(n *dab.Node, format string, args ...any) {
		p.gaps = append(p.gaps, gap{n.Pos, title(n) + " may do anything, as " + fmt.Sprintf(format, args...)})
	}
	for n, x := range p.each {
		switch callees := u.project.candidates(p.ref.file, x.Callee); len(callees) {
		case 0:
		case 1:
			s := u.summaryOf(callees[0])
			if s == nil {
				unread(n, "the process %s in %s cannot be read", x.Callee, callees[0].file.name)
				break
			}
			p.calls[n], p.rests = s, append(p.rests, s.String())
			for _, text := range s.assumes {
				p.assume(text)
			}
		default:
			unread(n, "both %s and %s have a process %s", callees[0].file.name, callees[1].file.name, x.Callee)
		}
		if x.Decision == nil {
			continue
		}
		found := u.project.decision(p.ref.file, x.Decision.ID)
		if len(found) > 1 {
			unread(n, "both %s and %s have a decision %s", found[0].file.name, found[1].file.name, x.Decision.ID)
		}
		if len(found) != 1 || found[0].Table == nil && found[0].Literal == nil {
			p.effects[n] = []effect{{Assignment: bpmn.Assignment{Target: x.Decision.Result}}}
			continue
		}
		d := found[0].Decision
		p.addDecision(n, d, x.Decision.Result, x.Decision.Shape, map[*dmn.Decision]bool{})
		p.rests = append(p.rests, fmt.Sprintf("%s %x", d.ID, found[0].file.sum[:12]))
		if d.Table == nil || d.Table.Policy.Single() || d.Table.Aggregation != "" {
			x.Code, x.Raises = false, bpmn.Never
		}
	}
}
