package bpmn

import (
	"cmp"
	"fmt"
	"strings"

	"dabx/dab"
	"dabx/internal/format/expression"
)

// A flow is a dab.Flow with the sequence flow that it comes from.
type flow struct {
	*dab.Flow
	element *element
	// conditions holds its DAB text.
	conditions []passage
	// explained flows are Free by the file's wish, or under a note of their own.
	explained bool
	// foreign is its condition in an engine's language, if that is read.
	foreign *expression.Expr
}

func (b *builder) connect(f *dab.Flow) *dab.Flow {
	f.Index = len(b.graph.Flows)
	b.graph.Flows, f.To.In = append(b.graph.Flows, f), append(f.To.In, f)
	if f.From != nil {
		f.From.Out = append(f.From.Out, f)
	}
	return f
}

func (b *builder) implicitFlow(from, to *dab.Node) *dab.Flow {
	return b.connect(&dab.Flow{ID: fmt.Sprintf("flow@%d", len(b.graph.Flows)), Pos: to.Pos, From: from, To: to, Implicit: true})
}

// readFlows reads the sequence flows at every depth, since a flow belongs to the
// scope of its ends wherever it is written. b.flows is then by Flow.Index.
func (b *builder) readFlows() {
	for e := range b.process.element.descendants {
		if !e.is("sequenceFlow") {
			continue
		}
		from, to := b.end(e, "sourceRef", "source"), b.end(e, "targetRef", "target")
		switch {
		case from == nil || to == nil:
		case to.element.name == "boundaryEvent":
			b.refuse(e, "leads into %s", to.element)
		case to.Host != nil:
			b.refuse(e, "leads into %s, which starts an event subprocess", to.element)
		case from.element.name == "endEvent":
			b.note(pastTheEnd, e)
		case from.Triggered || to.Triggered:
			b.refuse(e, "leads into or out of an event subprocess")
		case from.Parent != to.Parent:
			b.refuse(e, "crosses the border of a subprocess, from %s to %s", from.element, to.element)
		default:
			id := cmp.Or(e.attr("id"), fmt.Sprintf("flow@%d", len(b.flows)))
			f := b.connect(&dab.Flow{ID: id, Label: e.label(), Pos: e.pos, From: from.Node, To: to.Node})
			b.flows = append(b.flows, &flow{Flow: f, element: e, conditions: b.annotation(e).passages})
		}
	}
}

func (b *builder) end(flow *element, attribute, role string) *node {
	ref := flow.attr(attribute)
	n := b.find(ref)
	switch {
	case ref == "":
		b.refuse(flow, "lacks its %s", role)
	case n == nil:
		b.refuse(flow, "lacks its %s: %q is no task, event or gateway of this process", role, ref)
	}
	return n
}

// pairLinks joins each link that throws to the one of its name in its scope.
func (b *builder) pairLinks() {
	type key struct {
		scope *dab.Node
		name  string
	}
	keyOf := func(n *node) key { return key{n.Parent, cmp.Or(n.trigger("link").label(), n.Label)} }
	targets, pointed := map[key][]*node{}, b.linkReferences()
	for _, n := range b.nodes {
		if n.Kind == dab.Link && n.element.name == "intermediateCatchEvent" {
			targets[keyOf(n)] = append(targets[keyOf(n)], n)
		}
	}
	for _, n := range b.nodes {
		if n.Kind != dab.Link || n.element.name != "intermediateThrowEvent" {
			continue
		}
		found := targets[keyOf(n)]
		if target := pointed[n.trigger("link")]; target != nil && target.Parent == n.Parent {
			found = []*node{target}
		}
		switch len(found) {
		case 0:
			b.note(looseLink, n.element)
		case 1:
			b.implicitFlow(n.Node, found[0].Node)
		default:
			b.refuse(n.element, "needs one catching link named %q in its scope, and there are %d", keyOf(n).name, len(found))
		}
	}
}

// linkReferences returns the catching link of each definition whose "target" names
// it, or that it names as a "source".
func (b *builder) linkReferences() map[*element]*node {
	pointed := map[*element]*node{}
	if !b.executed {
		return nil
	}
	definition := func(ref *element) *element {
		e := b.byID.find(ref.text())
		if n := b.of[e]; n != nil { // some tools name the event
			return n.trigger("link")
		}
		return e
	}
	catching := map[*element]*node{}
	for _, n := range b.nodes {
		if n.Kind == dab.Link && n.element.name == "intermediateCatchEvent" {
			catching[n.trigger("link")] = n
			for _, ref := range n.trigger("link").all("source") {
				pointed[definition(ref)] = n
			}
		}
	}
	for _, n := range b.nodes {
		for _, ref := range n.trigger("link").all("target") {
			pointed[n.trigger("link")] = cmp.Or(catching[definition(ref)], pointed[n.trigger("link")])
		}
	}
	return pointed
}

// classifyFlows says when each flow is taken, and so what each gateway is.
func (b *builder) classifyFlows() {
	for _, n := range b.nodes {
		n.Ordered = n.Kind == dab.Exclusive && !n.has(chooseDirective)
	}
	for _, f := range b.flows {
		b.classify(f)
	}
	if b.delta != nil {
		b.readConds()
	}
	for _, n := range b.nodes {
		if n.Kind == dab.Exclusive && len(n.In) > 1 && len(n.Out) == 1 && n.Out[0].Kind == dab.Always {
			n.Kind, n.Ordered = dab.Merge, false
		}
	}
	for _, f := range b.flows {
		if f.Kind == dab.Free && !f.explained && f.foreign == nil {
			b.noteFree(f)
		}
	}
}

func (f *flow) expression() string {
	return strings.TrimSpace(f.element.child("conditionExpression").text())
}

func (b *builder) classify(f *flow) {
	from := b.nodes[f.From.Index]
	self := index{f.ID: f.element}
	isDefault := self.find(from.element.attr("default")) != nil
	unconditional := from.Kind == dab.Parallel || from.Kind == dab.EventBased
	splits := from.Kind == dab.Inclusive || from.Ordered
	switch {
	case unconditional && len(f.conditions) > 0:
		b.refuse(f.element, "has a condition, but comes from %s, which reads none", from.element)
	case unconditional || isDefault:
		if len(f.conditions) > 0 || f.expression() != "" {
			b.note(idleCondition, f.element)
		}
		if !unconditional && len(from.Out) > 1 {
			f.Kind = dab.Default
		}
	case len(f.conditions) > 0:
		f.Kind = dab.Guarded
	case b.readForeign(f):
		f.Kind = dab.Free
	case len(from.Out) > 1 && (splits || f.expression() != ""):
		f.Kind = dab.Free
	case f.expression() != "":
		// The only flow must be taken, so it is as good as unconditional.
		b.note(b.unread(), f.element)
	}
}

func (b *builder) readForeign(f *flow) bool {
	if b.executed && b.delta == nil {
		f.foreign = b.condition(f.element.child("conditionExpression"))
	}
	return f.foreign != nil
}

// condition returns nil for prose, and for no condition at all.
func (b *builder) condition(e *element) *expression.Expr {
	if e == nil {
		return nil
	}
	c := expression.Condition(e.text(), cmp.Or(e.attr("language"), b.root.attr("expressionLanguage")))
	if c != nil && !c.Understood() {
		b.note(partlyRead, e.parent)
	}
	return c
}

func (b *builder) unread() approximation {
	if b.executed {
		return proseCondition
	}
	return foreignCondition
}

func (b *builder) noteFree(f *flow) {
	if f.expression() == "" {
		b.note(missingCondition, b.nodes[f.From.Index].element)
	} else {
		b.note(b.unread(), f.element)
	}
}
