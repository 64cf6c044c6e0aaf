package bpmn

import (
	"cmp"
	"slices"

	"dabx/dab"
)

// attachHandlers gives boundary events and the starts of event subprocesses
// their hosts. Only then is every node's scope known.
func (b *builder) attachHandlers() {
	for _, n := range b.nodes[1:] {
		switch e := n.element; {
		case e.name == "boundaryEvent":
			b.attachBoundary(n)
		case e.name == "startEvent" && n.Parent.Triggered:
			b.attach(n, n.Parent, e.flag("isInterrupting", true))
		}
		n.Parent.Children = append(n.Parent.Children, n.Node)
	}
	closed := b.closeBlocks()
	for _, n := range b.nodes {
		if n.Host != nil && !n.Interrupting && !closed[n.Host] {
			b.note(nonInterrupting, n.element)
		}
	}
}

func (b *builder) attachBoundary(n *node) {
	ref := n.element.attr("attachedToRef")
	host := b.find(ref)
	if host != nil && host.Triggered && b.executed {
		n.Parent, n.idle = host.Parent, true
		b.note(idleBoundary, n.element)
		return
	}
	if host == nil || !isActivity(host.element) || host.Triggered {
		b.refuse(n.element, "is attached to %q, which is no task or embedded subprocess of this process", ref)
		return
	}
	n.Parent = host.Parent
	host.Nonatomic = host.Kind == dab.Task
	b.attach(n, host.Node, n.element.flag("cancelActivity", true))
}

func (b *builder) attach(n *node, host *dab.Node, interrupting bool) {
	if n.compensates() {
		return // without a host, it is never enabled
	}
	n.Host, n.Interrupting = host, interrupting || b.failure(n) != nil
	host.Handlers = append(host.Handlers, n.Node)
}

// compensates reports whether n is an event that waits for compensation alone.
func (n *node) compensates() bool {
	waits := n.element.name == "boundaryEvent" || n.element.name == "startEvent" && n.Parent.Triggered
	return waits && len(n.triggers) == 1 && n.trigger("compensate") != nil
}

// startsByCompensation finds the handlers that a tool has not marked as event subprocesses.
func (b *builder) startsByCompensation(n *node) bool {
	starts := slices.DeleteFunc(slices.Clone(n.Children), func(child *dab.Node) bool { return b.nodes[child.Index].element.name != "startEvent" })
	return n != b.process && !n.Triggered && len(n.In) == 0 && len(starts) == 1 && b.nodes[starts[0].Index].trigger("compensate") != nil &&
		// Where it would start its scope, the drawn reading has it run.
		(b.executed || b.nodes[n.Parent.Index].element.child("startEvent") != nil)
}

// failure returns the definition of an event's error, or of the cancellation of a
// transaction, which travels like one.
func (b *builder) failure(n *node) *element {
	if b.executed {
		return cmp.Or(n.trigger("error"), n.trigger("cancel"))
	}
	return n.trigger("error")
}

// closeBlocks follows the "closes" directives, and returns what they name.
func (b *builder) closeBlocks() map[*dab.Node]bool {
	opening := []dab.NodeKind{dab.Inclusive, dab.Parallel, dab.Subprocess}
	closed := map[*dab.Node]bool{}
	for _, n := range b.nodes {
		ref, closes := n.directives[closesDirective]
		if !closes {
			continue
		}
		switch split := b.find(ref); {
		case split == nil || split == n || split.Parent != n.Parent || !slices.Contains(opening, split.Kind):
			b.refuse(n.element, "closes %q, which is no other inclusive or parallel gateway or subprocess of its scope", ref)
		case closed[split.Node]:
			b.refuse(n.element, "closes %s, which another gateway closes too", split.element)
		default:
			n.Closes, closed[split.Node] = split.Node, true
		}
	}
	return closed
}

// exemptCompensation finds what only compensation would run.
func (b *builder) exemptCompensation() {
	var handlers []*dab.Node
	for _, n := range b.nodes {
		switch {
		case n.compensates() && n.element.name == "startEvent" && len(n.Parent.Handlers) == 0:
			handlers = append(handlers, n.Parent)
		case n.compensates(), n.idle, b.startsByCompensation(n):
			handlers = append(handlers, n.Node)
		case n.element.flag("isForCompensation", false):
			handlers = append(handlers, n.Node)
			b.note(compensation, n.element)
		}
	}
	for e := range b.process.element.descendants {
		if !e.is("association") {
			continue
		}
		from, to := b.find(e.attr("sourceRef")), b.find(e.attr("targetRef"))
		if to != nil && to.compensates() {
			from, to = to, from
		}
		if from != nil && to != nil && from.compensates() && isActivity(to.element) {
			handlers = append(handlers, to.Node)
		}
	}
	for _, n := range handlers {
		b.nodes[n.Index].dormant = true
	}
	live := reachable([]*dab.Node{b.graph.Root}, func(child *dab.Node) bool {
		return len(child.In) == 0 && child.Host == nil && !b.nodes[child.Index].dormant
	})
	for n := range reachable(handlers, func(*dab.Node) bool { return true }) {
		n.Exempt = n.Exempt || !live[n] && named(n)
	}
}

// reachable returns the nodes to which flows and handlers lead from some, and
// which they lead to from the children that enter admits.
func reachable(from []*dab.Node, enter func(child *dab.Node) bool) map[*dab.Node]bool {
	seen := map[*dab.Node]bool{}
	for todo := slices.Clone(from); len(todo) > 0; {
		n := todo[len(todo)-1]
		if todo = todo[:len(todo)-1]; seen[n] {
			continue
		}
		seen[n] = true
		todo = append(todo, n.Handlers...)
		for _, f := range n.Out {
			todo = append(todo, f.To)
		}
		for _, child := range n.Children {
			if enter(child) {
				todo = append(todo, child)
			}
		}
	}
	return seen
}

// A signal is an error or escalation as an event definition gives it.
type signal struct {
	escalation, cancel bool
	code               string
	// declared is the <error> or <escalation> that the definition refers to.
	declared *element
}

func (b *builder) signalOf(definition *element) signal {
	if definition.name == "cancelEventDefinition" {
		return signal{cancel: true}
	}
	if definition.name == "errorEventDefinition" {
		ref := definition.attr("errorRef")
		if declared := b.byID.find(ref); declared != nil {
			return signal{code: declared.attr("errorCode"), declared: declared}
		}
		return signal{code: ref} // as Activiti reads it
	}
	s := signal{escalation: true, declared: b.byID.find(definition.attr("escalationRef"))}
	if s.declared != nil {
		s.code = s.declared.attr("escalationCode")
	}
	return s
}

// A catchTable holds the first handler of a scope or boundary for each signal.
// It has one entry for a code, and one for a declaration.
type catchTable map[signal]*dab.Node

func (t catchTable) add(s signal, handler *dab.Node) {
	for _, key := range []signal{{s.escalation, s.cancel, s.code, nil}, s} {
		if t[key] == nil {
			t[key] = handler
		}
	}
}

func (t catchTable) find(s signal) *dab.Node {
	return cmp.Or(t[s], t[signal{s.escalation, s.cancel, s.code, nil}], t[signal{escalation: s.escalation, cancel: s.cancel}])
}

// resolveThrows finds the handler of each throw. A handler that is thrown to
// becomes a Catch; the others stay events that may fire at any time.
func (b *builder) resolveThrows() {
	b.inside, b.boundary = map[*dab.Node]catchTable{}, map[*dab.Node]catchTable{}
	for _, n := range b.nodes {
		for _, t := range n.triggers {
			if n.Host == nil || t.name != "errorEventDefinition" && t.name != "escalationEventDefinition" && t != b.failure(n) {
				continue
			}
			tables, scope := b.boundary, n.Host
			if n.Host.Triggered {
				tables, scope = b.inside, n.Host.Parent
			}
			if tables[scope] == nil {
				tables[scope] = catchTable{}
			}
			tables[scope].add(b.signalOf(t), n.Node)
		}
	}
	for _, n := range b.nodes {
		if n.Kind == dab.Throw {
			s := b.signalOf(cmp.Or(b.failure(n), n.trigger("escalation")))
			n.Code, n.Catcher = s.code, b.catcher(n.Node, s)
			if n.Catcher != nil {
				b.makeCatch(b.nodes[n.Catcher.Index])
			}
		}
		if n.has(catchDirective) {
			b.makeCatch(n)
		}
	}
}

// catcher looks at the boundary of what throws, and in each scope around it, first
// at its event subprocesses and then at its boundary.
// An event subprocess does not catch its own throws,
// and one that has interrupted its scope leaves none of the others listening.
func (b *builder) catcher(throw *dab.Node, s signal) *dab.Node {
	if h := b.boundary[throw].find(s); h != nil {
		return h
	}
	for from := throw; from.Parent != nil; from = from.Parent {
		interrupted := from.Triggered && slices.ContainsFunc(from.Handlers, func(h *dab.Node) bool { return h.Interrupting })
		if h := b.inside[from.Parent].find(s); h != nil && h.Host != from && !interrupted {
			return h
		}
		if h := b.boundary[from.Parent].find(s); h != nil {
			return h
		}
	}
	return nil
}

func (b *builder) makeCatch(n *node) {
	definition := cmp.Or(b.failure(n), n.trigger("escalation"))
	switch {
	case n.Kind == dab.Catch:
	case n.Host == nil || definition == nil:
		b.refuse(n.element, "is marked %q, but handles no error or escalation", catchDirective)
	default:
		s := b.signalOf(definition)
		n.Kind, n.Trigger, n.Code, n.Escalation = dab.Catch, dab.NoTrigger, s.code, s.escalation
		b.implicitFlow(nil, n.Node)
		if len(n.triggers) > 1 {
			b.note(severalTriggers, n.element)
		}
	}
}
