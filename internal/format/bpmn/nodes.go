package bpmn

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dabx/dab"
)

// A node is a dab.Node with the element that it comes from.
type node struct {
	*dab.Node
	annotation
	element *element
	// triggers lists an event's definitions.
	triggers []*element
	// dormant nodes do not start their scope, even without an incoming flow.
	dormant bool
	// idle marks a boundary event of an event subprocess, which never fires.
	idle bool
}

var gatewayKinds = map[string]dab.NodeKind{
	"exclusiveGateway":  dab.Exclusive,
	"parallelGateway":   dab.Parallel,
	"inclusiveGateway":  dab.Inclusive,
	"eventBasedGateway": dab.EventBased,
	"complexGateway":    dab.Inclusive,
}

var (
	isTask = oneOf("task", "userTask", "serviceTask", "sendTask", "receiveTask", "scriptTask", "manualTask",
		"businessRuleTask", "callActivity")
	isSubprocess = oneOf("subProcess", "adHocSubProcess", "transaction")
	// needsEngine holds of what only the executed reading opens.
	needsEngine = oneOf("adHocSubProcess", "transaction", "complexGateway")
	isEvent     = oneOf("startEvent", "endEvent", "intermediateCatchEvent", "intermediateThrowEvent", "boundaryEvent")
)

func isActivity(e *element) bool { return isTask(e) || isSubprocess(e) }

// isFlowNode also holds of the flow nodes that are refused, known or not.
func isFlowNode(e *element) bool {
	name := strings.ToLower(e.name)
	suffixes := []string{"task", "event", "gateway", "activity", "subprocess", "choreography", "transaction"}
	return e.standard && slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
}

func (b *builder) readNodes(process *element) {
	b.process = b.addNode(process)
	b.process.Kind, b.graph.Root = dab.Subprocess, b.process.Node
	if b.pool != nil {
		b.process.Label = cmp.Or(b.process.Label, b.pool.label())
		// Modelling tools show a pool's documentation in place of its process's.
		b.process.passages = append(b.process.passages, b.annotation(b.pool).passages...)
	}
	b.readScope(b.process)
}

func (b *builder) addNode(e *element) *node {
	n := &node{element: e, annotation: b.annotation(e)}
	id := cmp.Or(e.attr("id"), fmt.Sprintf("%s@%d:%d", e.name, e.pos.Line, e.pos.Column))
	n.Node = &dab.Node{Index: len(b.nodes), ID: id, Label: e.label(), Pos: e.pos}
	n.Exempt, n.dormant = n.has(exemptDirective), n.has(exemptDirective)
	if other := b.local[id]; other != nil {
		b.refuse(e, "has the same id as the %s on line %d", other.name, other.pos.Line)
	}
	b.local[id], b.of[e] = e, n
	b.nodes, b.graph.Nodes = append(b.nodes, n), append(b.graph.Nodes, n.Node)
	return n
}

// find returns the node that a reference names, or nil.
func (b *builder) find(ref string) *node {
	if n := b.of[b.local.find(ref)]; n != b.process {
		return n
	}
	return nil
}

func (b *builder) readScope(scope *node) {
	for _, e := range scope.element.children {
		if !isFlowNode(e) {
			continue
		}
		if b.document.nodes++; b.document.nodes > maxNodes {
			if b.document.nodes == maxNodes+1 {
				b.errorAt(e.pos, "the file has more than the limit of %d tasks, events and gateways", maxNodes)
			}
			return
		}
		n := b.addNode(e)
		n.Parent = scope.Node
		kind, isGateway := gatewayKinds[e.name]
		switch {
		case needsEngine(e) && !b.executed:
			b.refuse(e, "is not supported")
		case isGateway:
			if n.Kind = kind; e.name == "complexGateway" {
				b.note(complexGateway, e)
			}
			if strings.EqualFold(e.attr("eventGatewayType"), "parallel") {
				b.note(parallelRace, e)
			}
		case isActivity(e):
			b.readActivity(n)
		case isEvent(e):
			b.readEvent(n)
		default:
			b.refuse(e, "is not supported")
		}
	}
}

func (b *builder) readActivity(n *node) {
	e := n.element
	n.Kind = dab.Task
	if e.child("standardLoopCharacteristics") != nil || e.child("multiInstanceLoopCharacteristics") != nil {
		b.note(repeated, e)
	}
	if cmp.Or(e.attr("startQuantity"), "1") != "1" || cmp.Or(e.attr("completionQuantity"), "1") != "1" {
		b.note(quantities, e)
	}
	if !isSubprocess(e) {
		return
	}
	if e.name == "adHocSubProcess" {
		b.note(adHoc, e)
	}
	n.Triggered = e.flag("triggeredByEvent", false)
	if n.Triggered || slices.ContainsFunc(e.children, isContent(e)) {
		n.Kind = dab.Subprocess
	}
	b.readScope(n)
}

// isContent tells the flow nodes of a subprocess from boundary events of its
// own that a tool has written inside it.
func isContent(subprocess *element) func(*element) bool {
	self := index{}
	self.add(subprocess)
	return func(e *element) bool { return isFlowNode(e) && self.find(e.attr("attachedToRef")) == nil }
}

// triggersOf returns the definitions of an event. One that a reference fails
// to find stands as the reference itself.
func (d *document) triggersOf(event *element) []*element {
	var triggers []*element
	for _, e := range event.children {
		switch {
		case e.is("eventDefinitionRef"):
			triggers = append(triggers, cmp.Or(d.byID.find(e.text()), e))
		case e.standard && strings.HasSuffix(e.name, "EventDefinition"):
			triggers = append(triggers, e)
		}
	}
	return triggers
}

// trigger returns the first definition of a kind, such as "error", or nil.
func (n *node) trigger(kind string) *element {
	for _, t := range n.triggers {
		if t.name == kind+"EventDefinition" {
			return t
		}
	}
	return nil
}

func (b *builder) readEvent(n *node) {
	e := n.element
	n.Kind, n.triggers = dab.Event, b.triggersOf(e)
	throws := e.name == "endEvent" || e.name == "intermediateThrowEvent"
	plain := len(n.triggers) == 0 && !b.hasSpec(n)
	switch {
	case plain && b.executed && b.talks[e]:
		n.Exempt = n.Exempt || e.name == "startEvent"
	case throws && b.failure(n) != nil:
		n.Kind = dab.Throw
	case e.name == "endEvent" && n.trigger("terminate") != nil:
		n.Kind = dab.Terminate
	case throws && n.trigger("escalation") != nil:
		n.Kind, n.Escalation = dab.Throw, true
	case strings.HasPrefix(e.name, "intermediate") && n.trigger("link") != nil:
		n.Kind, n.dormant = dab.Link, !throws
	case plain && e.name == "startEvent" && n.Parent.Triggered:
		n.Exempt = true
	case plain && e.name == "startEvent":
		n.Kind = dab.Start
	case plain && e.name == "endEvent":
		n.Kind = dab.End
	case n.trigger("message") != nil:
		n.Trigger = dab.Message
	case n.trigger("timer") != nil:
		n.Trigger = dab.Timer
	case len(n.triggers) > 0:
		n.Trigger = dab.OtherTrigger
	}
	// Without a spec, an end event only says how a path ends.
	n.Exempt = n.Exempt || n.Kind == dab.Event && e.name == "endEvent" && !b.hasSpec(n)
	if n.Kind != dab.Event && len(n.triggers) > 1 {
		b.note(severalTriggers, e)
	}
	if n.trigger("compensate") != nil {
		b.note(compensation, e)
	}
}

func (b *builder) hasSpec(n *node) bool {
	return len(n.passages) > 0 || b.delta != nil && len(specProperties(n.element)) > 0
}

// addStarts says how each scope starts: at any one start event, or else at all
// the nodes without an incoming flow.
func (b *builder) addStarts() {
	for _, scope := range b.nodes {
		if scope.Triggered {
			continue
		}
		var sources []*dab.Node
		for _, child := range scope.Children {
			switch n := b.nodes[child.Index]; {
			case n.element.name == "startEvent":
				scope.Starts = append(scope.Starts, []*dab.Flow{b.implicitFlow(nil, child)})
			case len(n.In) == 0 && n.Host == nil && !n.Triggered && !n.dormant:
				sources = append(sources, child)
			}
		}
		if len(scope.Starts) == 0 && len(sources) > 0 {
			flows := make([]*dab.Flow, len(sources))
			for i, n := range sources {
				flows[i] = b.implicitFlow(nil, n)
			}
			scope.Starts = [][]*dab.Flow{flows}
		}
	}
}
