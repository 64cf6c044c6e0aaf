package ras

import (
	"slices"

	"dabx/dab"
)

// An exit is one set of flows by which a token can go on from a node.
type exit struct {
	flows     []*dab.Flow
	condition dab.Formula
}

func exitsOf(node *dab.Node) ([]exit, error) {
	switch {
	case len(node.Out) == 0:
		return []exit{{}}, nil
	case node.Ordered && len(flowsOfKind(node, dab.Guarded)) > maxOrderedFlows:
		return nil, tooMany(node, "conditions in a row", len(flowsOfKind(node, dab.Guarded)), maxOrderedFlows)
	case node.Kind == dab.Exclusive || node.Kind == dab.Merge:
		return exclusiveExits(node), nil
	case node.Kind == dab.EventBased:
		var exits []exit
		for _, f := range node.Out {
			if !f.To.Fires() {
				exits = append(exits, exit{flows: []*dab.Flow{f}})
			}
		}
		return exits, nil
	default:
		return inclusiveExits(node)
	}
}

func exclusiveExits(node *dab.Node) []exit {
	var exits []exit
	var noneHolds dab.And
	for _, f := range node.Out {
		var condition dab.And
		if node.Ordered {
			condition = slices.Clone(noneHolds)
		}
		if f.Kind == dab.Guarded {
			condition = append(condition, f.Condition)
			noneHolds = append(noneHolds, dab.Not{Formula: f.Condition})
		}
		if f.Kind != dab.Default {
			exits = append(exits, exit{[]*dab.Flow{f}, condition})
		}
	}
	if len(flowsOfKind(node, dab.Always)) == 0 {
		for _, f := range flowsOfKind(node, dab.Default) {
			exits = append(exits, exit{[]*dab.Flow{f}, noneHolds})
		}
	}
	return exits
}

func inclusiveExits(node *dab.Node) ([]exit, error) {
	conditional := slices.Concat(flowsOfKind(node, dab.Guarded), flowsOfKind(node, dab.Free))
	if len(conditional) > maxConditionalFlows {
		return nil, tooMany(node, "conditional branches that can run together", len(conditional), maxConditionalFlows)
	}
	var exits []exit
	for subset := range 1 << len(conditional) {
		flows := flowsOfKind(node, dab.Always)
		var condition dab.And
		for i, f := range conditional {
			taken := subset&(1<<i) != 0
			if taken {
				flows = append(flows, f)
			}
			if f.Kind == dab.Guarded && taken {
				condition = append(condition, f.Condition)
			} else if f.Kind == dab.Guarded {
				condition = append(condition, dab.Not{Formula: f.Condition})
			}
		}
		if len(flows) == 0 {
			flows = flowsOfKind(node, dab.Default)
		}
		if len(flows) > 0 {
			exits = append(exits, exit{flows, condition})
		}
	}
	return exits, nil
}

func flowsOfKind(node *dab.Node, kind dab.FlowKind) []*dab.Flow {
	return slices.DeleteFunc(slices.Clone(node.Out), func(f *dab.Flow) bool { return f.Kind != kind })
}

// awaited returns the tokens for which an inclusive gateway waits.
func (n *net) awaited(join *dab.Node) []blocker {
	var blockers []blocker
	if join.Closes != nil {
		for _, node := range join.Region() {
			for _, p := range append(n.flowPlaces(node.In), n.phases(node)...) {
				blockers = append(blockers, blocker{place: p})
			}
		}
		return blockers
	}
	if len(join.In) < 2 {
		return nil
	}
	// A token is awaited while all the incoming flows that it can reach are empty.
	index := map[place]int{}
	for _, in := range join.In {
		for _, p := range n.upstream(in) {
			if _, known := index[p]; !known {
				index[p] = len(blockers)
				blockers = append(blockers, blocker{place: p})
			}
			b := &blockers[index[p]]
			b.unless = append(b.unless, n.flow[in.Index])
		}
	}
	return blockers
}

// phases returns the places where a token can be in node.
func (n *net) phases(node *dab.Node) []place {
	switch {
	case node.Runs():
		return []place{n.active[node.Index], n.completed[node.Index]}
	case node.Fires():
		return []place{n.completed[node.Index]}
	default:
		return nil
	}
}

// upstream returns the places from which a token can reach a flow without
// passing the node that it leads to.
func (n *net) upstream(target *dab.Flow) []place {
	var places []place
	seen := map[place]bool{}
	add := func(p place) bool {
		if seen[p] {
			return false
		}
		seen[p] = true
		places = append(places, p)
		return true
	}
	var through, into func(node *dab.Node)
	into = func(node *dab.Node) {
		if node.Runs() {
			add(n.active[node.Index])
		}
		for _, f := range node.In {
			if add(n.flow[f.Index]) {
				through(f.From)
			}
		}
	}
	through = func(node *dab.Node) {
		if node == nil || node == target.To {
			return
		}
		for _, p := range n.phases(node) {
			add(p)
		}
		into(node)
		if node.Host != nil && !node.Host.Triggered {
			into(node.Host)
		}
	}
	through(target.From)
	return places
}
