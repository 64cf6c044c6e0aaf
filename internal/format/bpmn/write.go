package bpmn

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/dablang"
	"dabx/internal/format/diagram"
)

const (
	modelNamespace = "http://www.omg.org/spec/BPMN/20100524/MODEL"
	exporter       = "dabx"
)

// Write writes a model as a laid-out diagram, with its data as documentation.
// Read gives the same graph back.
func Write(out io.Writer, m *dab.Model) error {
	if m.Cases == dab.AnyCases {
		return errors.New("a BPMN file holds a number of cases, and cannot say that there are any number")
	}
	w := &writer{model: m, shapes: map[*dab.Node]*diagram.Shape{}, edges: map[*dab.Flow]*diagram.Edge{}}
	plane := diagram.Layout(m.Process).Planes[0]
	for _, s := range plane.Shapes {
		w.shapes[s.Node] = s
	}
	for _, e := range plane.Edges {
		w.edges[e.Flow] = e
	}
	w.assignIDs()
	root := newTag("bpmn:definitions",
		"xmlns:bpmn", modelNamespace,
		"xmlns:bpmndi", "http://www.omg.org/spec/BPMN/20100524/DI",
		"xmlns:dc", "http://www.omg.org/spec/DD/20100524/DC",
		"xmlns:di", "http://www.omg.org/spec/DD/20100524/DI",
		"xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance",
		"id", w.freshID("Definitions"), "targetNamespace", "urn:dabx", "exporter", exporter)
	root.add(w.declareSignals()...).add(w.process(), w.drawing(plane))
	var text strings.Builder
	text.WriteString(`<?xml version="1.0" encoding="UTF-8"?>` + "\n")
	root.write(&text, 0)
	_, err := io.WriteString(out, text.String())
	return err
}

type writer struct {
	model  *dab.Model
	shapes map[*dab.Node]*diagram.Shape
	edges  map[*dab.Flow]*diagram.Edge
	// nodeID and flowID are by Index. taken counts how often each id was wanted.
	nodeID, flowID []string
	taken          map[string]int
	// signalID names the error or escalation of each Throw and Catch.
	signalID map[*dab.Node]string
	thrownTo map[*dab.Node]bool
}

// portableID matches the ids that every tool takes, which are fewer than XML's.
var portableID = regexp.MustCompile(`^[A-Za-z_][\w.-]*$`)

func (w *writer) freshID(wanted string) string {
	if !portableID.MatchString(wanted) {
		wanted = "Element"
	}
	id := wanted
	for w.taken[id] > 0 {
		w.taken[wanted]++
		id = fmt.Sprintf("%s_%d", wanted, w.taken[wanted])
	}
	w.taken[id]++
	return id
}

// assignIDs makes a node's name its id where it can.
func (w *writer) assignIDs() {
	p := w.model.Process
	w.taken = map[string]int{}
	for _, n := range p.Nodes {
		w.taken[n.Name] = 1
	}
	for _, n := range p.Nodes {
		id := n.Name
		if !portableID.MatchString(id) {
			id = w.freshID(n.ID)
		}
		w.nodeID = append(w.nodeID, id)
	}
	for _, f := range p.Flows {
		w.flowID = append(w.flowID, w.freshID(f.ID))
	}
}

// declareSignals returns the errors and escalations, with codes by which each
// throw finds its catcher and no other.
func (w *writer) declareSignals() []*tag {
	nodes := w.model.Process.Nodes
	w.signalID, w.thrownTo = map[*dab.Node]string{}, map[*dab.Node]bool{}
	inexact := map[*dab.Node]bool{}
	for _, n := range nodes {
		w.taken[n.Code] = max(w.taken[n.Code], 1)
		if c := n.Catcher; c != nil {
			w.thrownTo[c], inexact[c] = true, inexact[c] || n.Code != c.Code
		}
	}
	var declarations []*tag
	codes, declared := map[*dab.Node]string{}, map[signal]string{}
	for _, n := range nodes {
		if n.Kind != dab.Throw && n.Kind != dab.Catch {
			continue
		}
		owner := cmp.Or(n.Catcher, n)
		if codes[owner] == "" {
			if codes[owner] = owner.Code; owner.Code == "" || inexact[owner] {
				codes[owner] = w.freshID("Code")
			}
		}
		s, kind := signal{escalation: n.Escalation, code: codes[owner]}, signalKind(n)
		if declared[s] == "" {
			declared[s] = w.freshID(kind)
			declarations = append(declarations, newTag("bpmn:"+kind, "id", declared[s], "name", s.code, kind+"Code", s.code))
		}
		w.signalID[n] = declared[s]
	}
	return declarations
}

func signalKind(n *dab.Node) string {
	if n.Escalation {
		return "escalation"
	}
	return "error"
}

func (w *writer) process() *tag {
	m, root := w.model, w.model.Process.Root
	lines := append(w.nameLine(root, root.Title()), dablang.FormatDeclarations(m))
	for _, p := range m.Properties {
		lines = append(lines, dablang.FormatProperty(p))
	}
	t := newTag("bpmn:process", "id", w.nodeID[root.Index], "name", root.Title(), "isExecutable", "false")
	return t.add(documentation(lines...)).add(w.scope(root)...)
}

// nameLine returns the directive that a node needs to keep its name, if any.
func (w *writer) nameLine(n *dab.Node, label string) []string {
	squeezed := squeeze(label)
	if n.Name == "" || n.Name == w.nodeID[n.Index] && (squeezed == n.Name || !dablang.IsName(squeezed)) {
		return nil
	}
	return []string{string(nameDirective) + " " + n.Name}
}

// documentation returns DAB text as an element, or nil if there is none.
func documentation(lines ...string) *tag {
	if lines = slices.DeleteFunc(lines, func(line string) bool { return line == "" }); len(lines) == 0 {
		return nil
	}
	return &tag{name: "bpmn:documentation", text: marker + "\n" + strings.Join(lines, "\n")}
}

// scope lists each node's flows in their order, which is that of their
// conditions.
func (w *writer) scope(scope *dab.Node) []*tag {
	var nodes, flows []*tag
	for _, n := range scope.Children {
		nodes = append(nodes, w.node(n))
		for _, f := range n.Out {
			if !f.Implicit {
				flows = append(flows, w.flow(f))
			}
		}
	}
	return append(nodes, flows...)
}

func (w *writer) node(n *dab.Node) *tag {
	s := w.shapes[n]
	t := newTag("bpmn:"+elementName(s), "id", w.nodeID[n.Index], "name", s.Label)
	switch {
	case n.Triggered:
		t.set("triggeredByEvent", "true")
	case s.Figure == diagram.BoundaryEvent:
		t.set("attachedToRef", w.nodeID[n.Host.Index], "cancelActivity", fmt.Sprint(n.Interrupting))
	case n.Host != nil:
		t.set("isInterrupting", fmt.Sprint(n.Interrupting))
	}
	t.add(documentation(w.lines(n)...))
	for _, f := range n.In {
		if !f.Implicit {
			t.add(&tag{name: "bpmn:incoming", text: w.flowID[f.Index]})
		}
	}
	for _, f := range n.Out {
		if !f.Implicit {
			t.add(&tag{name: "bpmn:outgoing", text: w.flowID[f.Index]})
		}
		if f.Kind == dab.Default {
			t.set("default", w.flowID[f.Index])
		}
	}
	if s.Figure.Event() && s.Symbol != diagram.NoSymbol {
		t.add(w.definition(s))
	}
	return t.add(w.scope(n)...)
}

// lines returns the DAB text of a node.
func (w *writer) lines(n *dab.Node) []string {
	lines := w.nameLine(n, w.shapes[n].Label)
	switch {
	case n.Kind == dab.Exclusive && !n.Ordered && len(n.Out) > 1:
		lines = append(lines, string(chooseDirective))
	case n.Closes != nil:
		lines = append(lines, string(closesDirective)+" "+w.nodeID[n.Closes.Index])
	case n.Kind == dab.Catch && !w.thrownTo[n]:
		lines = append(lines, string(catchDirective))
	}
	if n.Exempt && w.shapes[n].Figure != diagram.EndEvent {
		lines = append(lines, string(exemptDirective))
	}
	if task := awaitedTask(n); task != nil {
		return append(lines, string(duringDirective)+" "+w.nodeID[task.Index])
	}
	if n.Nonatomic {
		lines = append(lines, "nonatomic")
	}
	return append(lines, dablang.FormatSpec(n.Spec))
}

// awaitedTask returns the task whose phase is the whole spec of a handler on it, or nil.
func awaitedTask(n *dab.Node) *dab.Node {
	if n.Host == nil || n.Spec == nil {
		return nil
	}
	where := n.Spec.Where
	if either, ok := where.(dab.Or); ok && len(either) > 0 {
		where = either[0]
	}
	phase, _ := where.(dab.Is)
	return phase.Node
}

// elementName returns the element that is drawn as a shape.
func elementName(s *diagram.Shape) string {
	switch {
	case s.Figure == diagram.Task:
		return "task"
	case s.Figure == diagram.Subprocess:
		return "subProcess"
	case s.Figure == diagram.Gateway:
		return keyOf(symbols, s.Symbol, "Gateway")
	case s.Figure != diagram.IntermediateEvent:
		return keyOf(figures, s.Figure, "")
	case s.Throwing || s.Symbol == diagram.NoSymbol:
		return "intermediateThrowEvent"
	default:
		return "intermediateCatchEvent"
	}
}

// keyOf returns the one key with a suffix that has a value in a table.
func keyOf[V comparable](table map[string]V, value V, suffix string) string {
	for key, v := range table {
		if v == value && strings.HasSuffix(key, suffix) {
			return key
		}
	}
	return ""
}

func (w *writer) definition(s *diagram.Shape) *tag {
	n := s.Node
	t := newTag("bpmn:"+keyOf(symbols, s.Symbol, "EventDefinition"), "id", w.freshID(w.nodeID[n.Index]+"_trigger"))
	switch {
	case n.Kind == dab.Throw || n.Kind == dab.Catch:
		t.set(signalKind(n)+"Ref", w.signalID[n])
	case n.Kind == dab.Link && s.Throwing:
		jump := slices.IndexFunc(n.Out, func(f *dab.Flow) bool { return f.Implicit })
		t.set("name", w.nodeID[n.Out[jump].To.Index])
	case n.Kind == dab.Link:
		t.set("name", w.nodeID[n.Index])
	}
	return t
}

func (w *writer) flow(f *dab.Flow) *tag {
	edge := w.edges[f]
	t := newTag("bpmn:sequenceFlow", "id", w.flowID[f.Index], "name", edge.Label,
		"sourceRef", w.nodeID[f.From.Index], "targetRef", w.nodeID[f.To.Index])
	if f.Kind == dab.Guarded {
		t.add(documentation(dablang.FormatFormula(f.Condition)))
	}
	if f.Kind == dab.Free || edge.Line == diagram.ConditionalFlow {
		expression := newTag("bpmn:conditionExpression", "xsi:type", "bpmn:tFormalExpression")
		expression.text = cmp.Or(edge.Label, "any")
		t.add(expression)
	}
	return t
}

func (w *writer) drawing(p *diagram.Plane) *tag {
	plane := newTag("bpmndi:BPMNPlane", "id", w.freshID("Plane"), "bpmnElement", w.nodeID[w.model.Process.Root.Index])
	part := func(name, id string) *tag { return newTag(name, "id", w.freshID(id+"_di"), "bpmnElement", id) }
	for _, s := range p.Shapes {
		t := part("bpmndi:BPMNShape", w.nodeID[s.Node.Index])
		if s.Expanded {
			t.set("isExpanded", "true")
		} else if s.Symbol == diagram.Exclusive {
			t.set("isMarkerVisible", "true")
		}
		plane.add(t.add(boundsTag(s.Bounds), labelTag(s.LabelBounds)))
	}
	for _, e := range p.Edges {
		t := part("bpmndi:BPMNEdge", w.flowID[e.Flow.Index])
		for _, point := range e.Points {
			t.add(newTag("di:waypoint", "x", coordinate(point.X), "y", coordinate(point.Y)))
		}
		plane.add(t.add(labelTag(e.LabelBounds)))
	}
	return newTag("bpmndi:BPMNDiagram", "id", w.freshID("Diagram")).add(plane)
}

func coordinate(x float64) string { return fmt.Sprintf("%.0f", x) }

func boundsTag(r diagram.Rect) *tag {
	return newTag("dc:Bounds", "x", coordinate(r.X), "y", coordinate(r.Y), "width", coordinate(r.Width), "height", coordinate(r.Height))
}

func labelTag(r diagram.Rect) *tag {
	if r.Empty() {
		return nil
	}
	return newTag("bpmndi:BPMNLabel").add(boundsTag(r))
}
