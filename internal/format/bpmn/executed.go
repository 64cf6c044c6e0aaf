package bpmn

// This file gives what engines read in a file beyond its graph. Package execution
// says what that means.

import (
	"cmp"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/format/diagram"
	"dabx/internal/format/expression"
	"dabx/internal/source"
)

// Executable is a process with what an engine reads in it. Its model is the drawn
// one, in which a flow that has one of Conditions is still Free.
type Executable struct {
	Process
	// Elements is by Node.Index. Conditions holds those that are not DAB text.
	Elements   []Element
	Conditions map[*dab.Flow]*expression.Expr
	// Sketch marks a pool that is not executable, beside one that is.
	Sketch bool

	builder *builder
}

// Raising says when an activity may raise an error that the file does not show.
type Raising uint8

// The ways of raising.
const (
	Never      Raising = iota
	LastResort         // for a handler that nothing else is meant to reach
	Unseen             // for any handler
)

// Element is what an engine reads in an activity, event or gateway.
type Element struct {
	// Code says that it runs code, or takes data in, and so may change any variable.
	// Listens says the same of listeners on it, or on the flows into it.
	Code, Listens bool
	Raises        Raising
	// Writes lists those that the file shows, in their order. Mapped says that
	// there are no others, and Locals names what a subprocess has for itself.
	Writes []Assignment
	Mapped bool
	Locals []string

	// Call marks a call activity, and Callee is the id of its process, if that is fixed.
	Call     bool
	Callee   string
	Decision *Decision

	// Signal is the name of the one that an event Throws, or else catches.
	Signal string
	Throws bool
	// Condition is that of a conditional event.
	Condition *expression.Expr
	// Handles is the error or escalation of a handler.
	Handles *Fault
	// Cancels marks a throw that is no error, but cancels a transaction, and Shielded
	// one in an event subprocess that has a boundary event.
	Cancels, Shielded bool
	// Several says that an event has several triggers, any of which fires it.
	Several bool
	// Name suits a step that stands for the element, if it takes none itself.
	Name string
}

// Fault is an error or an escalation. To a handler, no Code means any.
type Fault struct {
	Code       string
	Escalation bool
	// declared tells apart the handlers of errors that have no code.
	declared *element
}

// Message is a message flow.
type Message struct {
	ID, Label string
	Pos       dab.Pos
	From, To  End
}

// End is the node with an Index in the process with an index, or has Process -1 outside them all.
type End struct{ Process, Node int }

// Executed returns the processes of a file, and its message flows. It returns none
// if a diagnostic is an error.
func (f *File) Executed() ([]*Executable, []Message, source.Diagnostics) {
	d := f.open(true)
	var processes []*Executable
	ends := map[*element]End{}
	for i, b := range d.builders() {
		processes = append(processes, b.executable())
		for _, n := range b.nodes {
			if n.Fires() {
				ends[n.element] = End{i, n.Index}
			}
		}
	}
	if processes == nil {
		return nil, nil, d.diagnostics()
	}
	var messages []Message
	for _, e := range f.messages {
		end := func(attribute string) End {
			subject := f.byID.find(e.attr(attribute))
			at, known := ends[subject]
			if !known {
				if at.Process = -1; subject != nil && isFlowNode(subject) {
					d.note(looseMessage, e)
				}
			}
			return at
		}
		messages = append(messages, Message{e.attr("id"), e.label(), e.pos, end("sourceRef"), end("targetRef")})
	}
	return processes, messages, d.diagnostics()
}

// Rebuild returns a process of Executed anew, for a caller that changes its model.
func (f *File) Rebuild(process int) *Executable {
	return build(f.open(true), f.processes[process]).executable()
}

// Draw returns the file's own layout of some unchanged processes together, or nil if it has none.
func (f *File) Draw(processes []*Executable) *diagram.Diagram {
	builders := make([]*builder, len(processes))
	for i, p := range processes {
		builders[i] = p.builder
	}
	return draw(f.open(true).planes(), builders...)
}

// Exported reports whether dabx wrote the file.
func (f *File) Exported() bool { return f.root.attr("exporter") == exporter }

// Outline is what a project needs to know of a process before it is read.
type Outline struct {
	ID      string
	Callees []string
}

// Outlines has one for each process of Executed.
func (f *File) Outlines() []Outline {
	outlines := make([]Outline, len(f.processes))
	for i, p := range f.processes {
		outlines[i].ID = p.attr("id")
		for e := range p.descendants {
			if callee := f.callee(e); callee != "" {
				outlines[i].Callees = append(outlines[i].Callees, callee)
			}
		}
	}
	return outlines
}

func (f *File) callee(e *element) string {
	if !e.is("callActivity") {
		return ""
	}
	ref := e.attr("calledElement")
	for _, called := range e.extensions("calledElement") {
		ref = called.attr("processId")
	}
	if ref = fixed(ref); f.byID[ref] == nil {
		ref = ref[strings.IndexAny(ref, ":#")+1:]
	}
	return ref
}

// fixed returns the string that an attribute gives, and "" if that is computed.
func fixed(attribute string) string {
	if e := value(attribute); e.Op == expression.Literal {
		return e.Value.Text
	}
	return ""
}

// value reads text that is FEEL after "=", has JUEL in it, or is meant as it stands.
func value(text string) *expression.Expr {
	if feel, marked := strings.CutPrefix(strings.TrimSpace(text), "="); marked {
		return expression.Parse(feel, expression.FEEL)
	}
	return expression.Template(text)
}

// Catcher returns the handler that a fault of an activity reaches, or nil.
func (p *Executable) Catcher(activity *dab.Node, f Fault) *dab.Node {
	return p.builder.catcher(activity, signal{escalation: f.Escalation, code: f.Code, declared: f.declared})
}

func (b *builder) executable() *Executable {
	p := &Executable{Process: Process{Model: b.model, Assumes: b.assumptions()}, Conditions: map[*dab.Flow]*expression.Expr{}, builder: b}
	runs := func(process *element) bool { return b.pools[process] != nil && process.flag("isExecutable", false) }
	p.Sketch = b.pool != nil && !runs(b.process.element) && slices.ContainsFunc(b.processes, runs)
	shielded := map[*dab.Node]bool{}
	for _, n := range b.nodes {
		if n.idle {
			shielded[b.find(n.element.attr("attachedToRef")).Node] = true
		}
	}
	for _, n := range b.nodes {
		shielded[n.Node] = shielded[n.Node] || shielded[n.Parent]
		p.Elements = append(p.Elements, b.describe(n))
		p.Elements[n.Index].Shielded = shielded[n.Node]
	}
	for _, f := range b.flows {
		if f.foreign != nil {
			p.Conditions[f.Flow] = f.foreign
		}
		if listens(f.element) {
			p.Elements[f.To.Index].Listens = true
		}
	}
	return p
}

func listens(e *element) bool {
	return e.extensions("executionListener") != nil || e.extensions("executionListeners", "executionListener") != nil
}

func (b *builder) describe(n *node) Element {
	e := n.element
	x := Element{Name: cmp.Or(n.Name, squeeze(n.Label), n.ID), Listens: listens(e)}
	switch {
	case n.Kind == dab.Task:
		x.Code, x.Raises = true, Unseen
		if e.name == "task" || b.hasSpec(n) {
			x.Raises = LastResort
		}
		x.Call, x.Callee, x.Decision = e.name == "callActivity", b.callee(e), decisionOf(e)
	case isEvent(e):
		b.describeEvent(n, &x)
	}
	b.readWrites(n, &x)
	return x
}

func (b *builder) describeEvent(n *node, x *Element) {
	e := n.element
	x.Throws, x.Several = e.name == "endEvent" || e.name == "intermediateThrowEvent", len(n.triggers) > 1
	x.Code = !x.Throws && (n.Kind == dab.Event || n.Kind == dab.Catch)
	if t := n.trigger("message"); t != nil && x.Throws {
		implemented := cmp.Or(t.vendor("class"), t.vendor("expression"), t.vendor("delegateExpression"), t.vendor("type"))
		if implemented != "" || e.extensions("taskDefinition") != nil {
			x.Code, x.Raises = true, Unseen
		}
	}
	if t := n.trigger("signal"); t != nil && n.Kind == dab.Event {
		x.Signal = t.attr("signalRef")
		if declared := b.byID.find(x.Signal); declared != nil {
			x.Signal = cmp.Or(declared.attr("name"), declared.attr("id"))
		}
	}
	if t := n.trigger("conditional"); t != nil && n.Kind == dab.Event && !x.Several && !x.Throws {
		x.Condition = b.condition(t.child("condition"))
	}
	x.Cancels = n.Kind == dab.Throw && n.trigger("error") == nil && n.trigger("cancel") != nil
	if n.Kind == dab.Throw && !n.Escalation && value(n.Code).Op != expression.Literal {
		x.Raises = Unseen // its code is computed, and so may be any
	}
	if t := cmp.Or(n.trigger("error"), n.trigger("escalation")); t != nil && n.Host != nil {
		s := b.signalOf(t)
		x.Handles = &Fault{s.code, s.escalation, s.declared}
	}
}
