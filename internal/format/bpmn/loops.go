package bpmn

// Loops are found as in Tarjan's test for reducibility. A node heads one if a
// node below it in a depth-first walk leads back to it. Going from the last head
// to the first, each loop is gathered backward from those nodes and merged into
// its head, so inner loops come first and the cost is nearly linear.

import (
	"slices"

	"dabx/dab"
)

type loopFinder struct {
	order []*dab.Node
	// By Node.Index: a node's place in order, counted from 1, that of the last
	// node below it, and the head into which it was merged.
	first, last []int
	head        []*dab.Node
}

// loopExits returns the flows that leave the innermost loop around their source.
func loopExits(p *dab.Process) map[*dab.Flow]bool {
	count := len(p.Nodes)
	l := &loopFinder{first: make([]int, count), last: make([]int, count), head: make([]*dab.Node, count)}
	for _, f := range p.Flows {
		if f.From == nil && f.To.Host == nil {
			l.visit(f.To)
		}
	}
	for _, n := range p.Nodes {
		l.visit(n)
	}
	exits, inLoop := map[*dab.Flow]bool{}, make([]bool, count)
	for _, head := range slices.Backward(l.order) {
		for _, n := range l.gather(head) {
			if !inLoop[n.Index] {
				inLoop[n.Index] = true
				for _, f := range n.Out {
					exits[f] = l.find(f.To) != head
				}
			}
		}
	}
	return exits
}

func (l *loopFinder) visit(n *dab.Node) {
	if l.first[n.Index] > 0 {
		return
	}
	l.order = append(l.order, n)
	l.first[n.Index], l.head[n.Index] = len(l.order), n
	for _, f := range n.Out {
		l.visit(f.To)
	}
	for _, h := range n.Handlers {
		l.visit(h)
	}
	l.last[n.Index] = len(l.order)
}

func (l *loopFinder) find(n *dab.Node) *dab.Node {
	if l.head[n.Index] != n {
		l.head[n.Index] = l.find(l.head[n.Index])
	}
	return l.head[n.Index]
}

// gather merges a loop into its head. It returns the head, the heads of the
// loops directly inside and the other members, or nil if there is no such loop.
func (l *loopFinder) gather(head *dab.Node) []*dab.Node {
	members, closed := []*dab.Node{head}, false
	add := func(n *dab.Node) {
		if n == nil || l.first[n.Index] < l.first[head.Index] || l.first[n.Index] > l.last[head.Index] {
			return
		}
		if n, closed = l.find(n), true; n != head {
			l.head[n.Index], members = head, append(members, n)
		}
	}
	for i := 0; i < len(members); i++ {
		add(members[i].Host)
		for _, f := range members[i].In {
			add(f.From)
		}
	}
	if !closed {
		return nil
	}
	return members
}
