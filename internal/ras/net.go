package ras

import (
	"fmt"

	"dabx/dab"
)

// A net is the control flow of a process as places, each of which is marked or
// not, and arcs between them. It is the first stage of the lowering.
type net struct {
	process *dab.Process
	places  []placeInfo
	arcs    []*arc
	size    int // of all arcs

	flow                            []place // by Flow.Index
	active, completed, spent, armed []place // by Node.Index, where they apply
	ready, failed, collided         place   // of the root

	closedBy map[*dab.Node]*dab.Node
	// inside lists the places within a subprocess, at every depth.
	inside map[*dab.Node][]place
}

type place int

type placeInfo struct {
	name  string
	scope *dab.Node // nil for the phases of the root
	kind  placeKind
	// runs is set for the Active phase of a node, without which nothing in it is marked.
	runs *dab.Node
}

type placeKind uint8

const (
	tokenPlace placeKind = iota // holds a token; two can meet here
	phasePlace                  // holds a token; a second one waits
	joinPlace                   // a token place that may be emptied unseen
	flagPlace                   // says that a handler is spent
	ghostPlace                  // the opposite, known only to the analysis
)

// An arc is one way to make a move.
type arc struct {
	move       dab.Move
	take, read []place // must be marked; take is then emptied
	blockers   []blocker
	someOf     []place     // if any are listed, one must be marked
	condition  dab.Formula // nil for none
	clear      []place     // emptied, marked or not
	empties    *dab.Node   // a subprocess whose places are all emptied, or nil
	put        []place
}

// A blocker stops an arc while its place is marked and none of unless is.
type blocker struct {
	place  place
	unless []place
}

func newNet(p *dab.Process) (*net, error) {
	n := &net{process: p, closedBy: map[*dab.Node]*dab.Node{}, inside: map[*dab.Node][]place{}}
	if n.addPlaces(); len(n.places) > maxPlaces {
		return nil, tooMany(p.Root, "positions for a token", len(n.places), maxPlaces)
	}
	for _, node := range p.Nodes {
		if node.Closes != nil {
			n.closedBy[node.Closes] = node
		}
	}
	for _, node := range p.Nodes {
		if len(node.In)+len(node.Out) > maxFlows {
			return nil, tooMany(node, "flows", len(node.In)+len(node.Out), maxFlows)
		}
		if err := n.addArcs(node); err != nil {
			return nil, err
		}
		if n.size > maxSize {
			return nil, tooLarge(node)
		}
	}
	return n, nil
}

func (n *net) addPlaces() {
	p := n.process
	n.flow = make([]place, len(p.Flows))
	for _, byNode := range []*[]place{&n.active, &n.completed, &n.spent, &n.armed} {
		*byNode = make([]place, len(p.Nodes))
	}
	n.ready = n.addPlace(p.Root, "enabled", nil, phasePlace)
	n.failed = n.addPlace(p.Root, "failed", nil, phasePlace)
	n.collided = n.addPlace(p.Root, "collided", nil, phasePlace)
	for _, node := range p.Nodes {
		for i, f := range node.In {
			kind, role := tokenPlace, "enabled"
			if node.Kind == dab.Inclusive && len(node.In) > 1 {
				kind = joinPlace
			}
			if i > 0 {
				role = fmt.Sprint(role, i+1)
			}
			n.flow[f.Index] = n.addPlace(node, role, node.Parent, kind)
		}
		if node.Runs() {
			n.active[node.Index] = n.addPlace(node, "active", node.Parent, tokenPlace)
			n.places[n.active[node.Index]].runs = node
		}
		if node.Fires() || node.Runs() {
			n.completed[node.Index] = n.addPlace(node, "completed", node.Parent, phasePlace)
		}
		if spendable(node) {
			n.spent[node.Index] = n.addPlace(node, "spent", node.Host.Parent, flagPlace)
			n.armed[node.Index] = n.addPlace(node, "armed", node.Host.Parent, ghostPlace)
		}
	}
}

func (n *net) addPlace(node *dab.Node, role string, scope *dab.Node, kind placeKind) place {
	p := place(len(n.places))
	n.places = append(n.places, placeInfo{name: nodeName(node) + "_" + role, scope: scope, kind: kind})
	for s := scope; s != nil; s = s.Parent {
		n.inside[s] = append(n.inside[s], p)
	}
	return p
}

func (n *net) holdsToken(p place) bool { return n.places[p].kind < flagPlace }

func (n *net) flowPlaces(flows []*dab.Flow) []place {
	places := make([]place, len(flows))
	for i, f := range flows {
		places[i] = n.flow[f.Index]
	}
	return places
}

func nodeName(node *dab.Node) string {
	if node.Name != "" {
		return node.Name
	}
	return node.ID
}

// spendable reports whether node is a handler that fires only once in a while.
func spendable(node *dab.Node) bool {
	return node.Host != nil && (node.Host.Triggered || !node.Interrupting)
}

// sources returns the flows from which node takes its token.
func sources(node *dab.Node) []*dab.Flow {
	var flows []*dab.Flow
	for _, f := range node.In {
		if node.Fires() && f.From != nil && f.From.Kind == dab.EventBased {
			flows = append(flows, f.From.In...)
		} else {
			flows = append(flows, f)
		}
	}
	return flows
}
