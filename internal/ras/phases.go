package ras

import (
	"slices"

	"dabx/dab"
)

// A phaseReader states a node's phase as a formula over the control variables.
type phaseReader struct {
	*control
	open  map[*dab.Node]bool // being looked through; a cycle brings no token
	flows int
}

func (r *phaseReader) is(node *dab.Node, phase dab.Phase) Formula {
	n := r.net
	switch {
	case phase == dab.Idle:
		return Not(Any(r.is(node, dab.Enabled), r.is(node, dab.Active), r.is(node, dab.Completed), r.is(node, dab.Failed)))
	case phase == dab.Enabled:
		return r.enabled(node)
	case phase == dab.Active && node.Runs():
		return r.marked(n.active[node.Index])
	case phase == dab.Completed && (node.Fires() || node.Runs()):
		return r.marked(n.completed[node.Index])
	case phase == dab.Failed && node.Parent == nil:
		return r.marked(n.failed)
	default:
		return Truth(false)
	}
}

func (r *phaseReader) enabled(node *dab.Node) Formula {
	host := node.Host
	switch {
	case node.Parent == nil:
		return r.marked(r.net.ready)
	case host == nil:
		return Any(r.arrivals(sources(node))...)
	}
	unspent := Not(r.anyMarked(r.net.disablers(node)))
	switch {
	case host.Triggered:
		return All(r.is(host.Parent, dab.Active), unspent)
	case host.Runs():
		return All(r.is(host, dab.Active), unspent)
	default:
		return All(r.enabled(host), unspent)
	}
}

// arrivals returns, for each flow, the formula that it has a token or gets one
// from instant nodes alone.
func (r *phaseReader) arrivals(flows []*dab.Flow) []Formula {
	parts := make([]Formula, len(flows))
	for i, f := range flows {
		r.flows++
		parts[i] = Any(r.marked(r.net.flow[f.Index]), r.passes(f.From))
	}
	return parts
}

func (r *phaseReader) passes(node *dab.Node) Formula {
	if node == nil || !node.Instant() || len(node.In) == 0 || r.open[node] || r.flows > maxLookThrough {
		return Truth(false)
	}
	r.open[node] = true
	defer delete(r.open, node)
	arrivals := r.arrivals(node.In)
	switch node.Kind {
	case dab.Parallel:
		return All(arrivals...)
	case dab.Inclusive:
		return All(Any(arrivals...), Not(r.lingers(node.Region())))
	default:
		return Any(arrivals...)
	}
}

// lingers holds when a token stays among nodes after the instant ones have acted.
func (r *phaseReader) lingers(nodes []*dab.Node) Formula {
	var parts []Formula
	for _, node := range nodes {
		if !node.Instant() || spins(node) {
			parts = append(parts, r.arrivals(node.In)...)
			parts = append(parts, r.anyMarked(r.net.phases(node)))
		}
	}
	return Any(parts...)
}

// spins reports whether node lies on a cycle of instant nodes.
func spins(node *dab.Node) bool {
	found := []*dab.Node{node}
	for i := 0; i < len(found); i++ {
		for _, f := range found[i].Out {
			if f.To == node {
				return true
			}
			if f.To.Instant() && f.To.Closes == nil && !slices.Contains(found, f.To) {
				found = append(found, f.To)
			}
		}
	}
	return false
}
