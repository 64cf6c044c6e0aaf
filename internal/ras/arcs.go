package ras

import (
	"slices"

	"dabx/dab"
)

// This file states the token game of dab.Move as arcs.

func (n *net) addArcs(node *dab.Node) error {
	exits, err := exitsOf(node)
	if err != nil {
		return err
	}
	switch {
	case node.Kind == dab.Subprocess:
		n.addSubprocess(node)
	case node.Fires():
		n.addFirings(node)
	default:
		n.addRoutes(node, exits)
		return nil
	}
	if node.Parent != nil {
		n.addExits(arc{move: dab.Move{Kind: dab.Leave, Node: node}, take: []place{n.completed[node.Index]}}, exits)
	}
	return nil
}

// add stores a copy of a, so that one arc can be the pattern of several.
func (n *net) add(a arc) *arc {
	if n.size += 1 + len(a.take) + len(a.clear) + len(a.blockers); n.size > maxSize {
		return &arc{} // newNet gives up after this node
	}
	a.take, a.read = slices.Clone(a.take), slices.Clone(a.read)
	a.put, a.clear = slices.Clone(a.put), slices.Clone(a.clear)
	a.blockers = slices.Clone(a.blockers)
	n.arcs = append(n.arcs, &a)
	return &a
}

func (n *net) addExits(pattern arc, exits []exit) {
	for i := 0; i < len(exits) && n.size <= maxSize; i++ {
		a, e := n.add(pattern), exits[i]
		a.move.Out, a.condition = e.flows, e.condition
		a.put = append(a.put, n.flowPlaces(e.flows)...)
	}
}

// taking returns an arc that moves the token of one flow.
func (n *net) taking(kind dab.MoveKind, node *dab.Node, in *dab.Flow) arc {
	return arc{move: dab.Move{Kind: kind, Node: node, In: in}, take: []place{n.flow[in.Index]}}
}

func (n *net) addSubprocess(node *dab.Node) {
	var entries []arc
	if node.Parent == nil {
		entries = append(entries, arc{move: dab.Move{Kind: dab.Enter, Node: node}, take: []place{n.ready}})
	}
	for _, in := range node.In {
		entries = append(entries, n.taking(dab.Enter, node, in))
	}
	starts := node.Starts
	if len(starts) == 0 {
		starts = [][]*dab.Flow{nil}
	}
	for _, entry := range entries {
		for _, flows := range starts {
			a := n.add(entry)
			a.move.Out, a.put = flows, n.flowPlaces(flows)
			n.start(a, node)
		}
	}

	a := n.add(arc{move: dab.Move{Kind: dab.Complete, Node: node}, put: []place{n.completed[node.Index]}})
	for _, p := range n.inside[node] {
		if n.holdsToken(p) {
			a.blockers = append(a.blockers, blocker{place: p})
		}
	}
	n.stop(a, node)
}

func (n *net) addFirings(node *dab.Node) {
	completed := n.completed[node.Index]
	fire := arc{move: dab.Move{Kind: dab.Fire, Node: node}, blockers: []blocker{{place: completed}}, put: []place{completed}}
	switch {
	case node.Host != nil && (node.Host.Runs() || node.Host.Triggered):
		n.trigger(n.add(fire), node, nil)
	case node.Host != nil:
		for _, in := range sources(node.Host) {
			n.trigger(n.add(fire), node, in)
		}
	case node.Nonatomic:
		for _, in := range sources(node) {
			n.start(n.add(n.taking(dab.Begin, node, in)), node)
		}
		n.stop(n.add(arc{move: dab.Move{Kind: dab.Finish, Node: node}, put: []place{completed}}), node)
	default:
		for _, in := range sources(node) {
			a := n.add(fire)
			a.move.In, a.take = in, []place{n.flow[in.Index]}
			n.rearm(a, node)
		}
	}
}

// start makes a activate node.
func (n *net) start(a *arc, node *dab.Node) {
	a.blockers = append(a.blockers, blocker{place: n.completed[node.Index]})
	a.put = append(a.put, n.active[node.Index])
	if n.closedBy[node] == nil && !node.Triggered {
		n.rearm(a, node)
	}
	for _, child := range node.Children {
		if child.Triggered || !child.Runs() || n.closedBy[child] != nil {
			n.rearm(a, child)
		}
	}
}

// stop makes a end the Active phase of node, with all that is in it.
func (n *net) stop(a *arc, node *dab.Node) {
	a.take = append(a.take, n.active[node.Index])
	a.empties = node
	if n.closedBy[node] != nil || node.Triggered {
		return
	}
	for _, h := range node.Handlers {
		if spendable(h) {
			a.clear = append(a.clear, n.spent[h.Index], n.armed[h.Index])
		}
	}
}

// rearm makes a let the handlers of host fire again.
func (n *net) rearm(a *arc, host *dab.Node) {
	for _, h := range host.Handlers {
		if spendable(h) {
			a.clear = append(a.clear, n.spent[h.Index], n.armed[h.Index])
			a.put = append(a.put, n.armed[h.Index])
		}
	}
}

// trigger gives a the conditions and effects of setting off a handler. A host
// that does not run has its token on the flow before.
func (n *net) trigger(a *arc, handler *dab.Node, before *dab.Flow) {
	host := handler.Host
	for _, p := range n.disablers(handler) {
		a.blockers = append(a.blockers, blocker{place: p})
	}
	if spendable(handler) {
		a.take = append(a.take, n.armed[handler.Index])
		a.put = append(a.put, n.spent[handler.Index])
	}
	switch {
	case host.Triggered:
		a.read = append(a.read, n.active[host.Parent.Index])
		n.start(a, host)
		if handler.Interrupting {
			// What the scope held can no longer be in the way.
			a.blockers = slices.DeleteFunc(a.blockers, func(b blocker) bool { return n.holdsToken(b.place) })
			a.empties = host.Parent
		}
	case before != nil && handler.Interrupting:
		a.move.In, a.take = before, append(a.take, n.flow[before.Index])
		n.rearm(a, host)
	case before != nil:
		a.read = append(a.read, n.flow[before.Index])
	case handler.Interrupting:
		n.stop(a, host)
	default:
		a.read = append(a.read, n.active[host.Index])
	}
}

// disablers returns the places any of which keeps a handler from firing.
func (n *net) disablers(handler *dab.Node) []place {
	if !spendable(handler) {
		return nil
	}
	places := []place{n.spent[handler.Index]}
	if !handler.Host.Triggered {
		return places
	}
	for _, sibling := range handler.Host.Parent.Children {
		for _, h := range sibling.Handlers {
			if sibling.Triggered && h.Interrupting && h != handler {
				places = append(places, n.spent[h.Index])
			}
		}
	}
	return places
}

func (n *net) addRoutes(node *dab.Node, exits []exit) {
	switch node.Kind {
	case dab.Parallel:
		if len(node.In) > 0 {
			n.addExits(arc{move: dab.Move{Kind: dab.Route, Node: node}, take: n.flowPlaces(node.In)}, exits)
		}
		return
	case dab.Inclusive:
		n.addInclusive(node, exits)
		return
	}
	for _, in := range node.In {
		route := n.taking(dab.Route, node, in)
		switch node.Kind {
		case dab.Terminate:
			route.put = []place{n.completed[node.Parent.Index]}
			n.stop(n.add(route), node.Parent)
		case dab.Throw:
			n.addThrow(route, exits)
		default:
			n.addExits(route, exits)
		}
	}
}

// addInclusive has one arc for each incoming flow that can be the first marked.
func (n *net) addInclusive(node *dab.Node, exits []exit) {
	route := arc{move: dab.Move{Kind: dab.Route, Node: node}, blockers: n.awaited(node)}
	if node.Closes != nil {
		n.rearm(&route, node.Closes)
	}
	in := n.flowPlaces(node.In)
	for i := range in {
		first := route
		first.take, first.clear = in[i:i+1], slices.Concat(route.clear, in[i+1:])
		n.addExits(first, exits)
		route.blockers = append(route.blockers, blocker{place: in[i]})
	}
}

func (n *net) addThrow(route arc, exits []exit) {
	throw := route.move.Node
	uncaught := route
	if catcher := throw.Catcher; catcher != nil {
		caught := route
		caught.put = n.flowPlaces(catcher.In)
		n.trigger(&caught, catcher, nil)
		if throw.Escalation && !catcher.Interrupting {
			n.addExits(caught, exits)
		} else {
			n.add(caught)
		}
		if uncaught.someOf = n.disablers(catcher); uncaught.someOf == nil {
			return
		}
	}
	if throw.Escalation {
		n.addExits(uncaught, exits)
		return
	}
	uncaught.put = []place{n.failed}
	n.stop(n.add(uncaught), n.process.Root)
}
