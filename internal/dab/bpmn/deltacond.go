package bpmn

// This file decides which flow each cond of a delta-BPMN file guards.

import (
	"errors"
	"slices"

	"dabx/internal/dab"
	"dabx/internal/dab/bpmn/delta"
)

// readConds turns the cond properties of gateways and flows into conditions.
func (b *builder) readConds() {
	for _, f := range b.flows {
		for _, p := range properties(f.element, "cond") {
			if f.Kind == dab.Default || f.From.Kind == dab.Parallel || f.From.Kind == dab.EventBased {
				b.note(strayCond, f.element)
			} else if text, ok := b.translateCond(f.element, p); ok {
				f.guard(text, p)
			}
		}
	}
	for _, n := range b.nodes {
		conds := properties(n.element, "cond")
		decided := slices.ContainsFunc(n.Out, func(f *dab.Flow) bool { return f.Kind == dab.Guarded })
		switch {
		case len(conds) == 0:
		case len(conds) > 1:
			b.refuse(n.element, "has two conds")
		case n.Kind != dab.Exclusive && n.Kind != dab.Inclusive, len(n.Out) < 2, decided:
			b.note(strayCond, n.element)
		default:
			b.readCond(n, conds[0])
		}
	}
}

func (f *flow) guard(condition string, origin *element) {
	f.Kind, f.conditions = dab.Guarded, append(f.conditions, translation(condition, origin))
}

func (b *builder) translateCond(owner, cond *element) (text string, ok bool) {
	text, err := b.delta.Formula(cond.attr("value"))
	if err != nil && errors.Is(err.Cause, delta.ErrOrder) {
		b.note(orderedNumbers, owner)
	} else if err != nil {
		b.refuseProperty(owner, cond, err)
	}
	return text, err == nil
}

func (b *builder) readCond(gateway *node, cond *element) {
	text, ok := b.translateCond(gateway.element, cond)
	if !ok || text == "true" {
		for _, f := range gateway.Out {
			b.flows[f.Index].explained = true
		}
		return
	}
	chosen := b.flows[guardedFlow(gateway.Node).Index]
	chosen.guard(text, cond)
	b.noteAs(assumedBranch, gateway.element, gateway.element.title()+" to "+b.nodes[chosen.To.Index].element.title())
	for _, f := range gateway.Out {
		switch {
		case f == chosen.Flow:
		case len(gateway.Out) == 2:
			f.Kind = dab.Default
		default:
			gateway.Ordered = false
			b.flows[f.Index].guard("not ("+text+")", cond)
		}
	}
}

// guardedFlow guesses which flow a gateway's cond guards: the one that leaves a
// loop, or else one that avoids an end event, or else the first.
func guardedFlow(gateway *dab.Node) *dab.Flow {
	flows := slices.DeleteFunc(slices.Clone(gateway.Out), func(f *dab.Flow) bool { return f.Kind == dab.Default })
	if exit := loopExit(gateway, flows); exit != nil {
		return exit
	}
	onward := slices.IndexFunc(flows, func(f *dab.Flow) bool {
		return len(f.To.Out) > 0 || f.To.Kind == dab.Task || f.To.Kind == dab.Subprocess
	})
	return flows[max(onward, 0)]
}

// loopExit returns the first flow that does not lead back to the head of the
// innermost loop around a gateway, provided that another does.
func loopExit(gateway *dab.Node, flows []*dab.Flow) *dab.Flow {
	var starts []*dab.Node
	for _, group := range gateway.Parent.Starts {
		for _, f := range group {
			starts = append(starts, f.To)
		}
	}
	before := search(starts, successors, func(n *dab.Node) bool { return n == gateway })
	returning := search([]*dab.Node{gateway}, predecessors, func(*dab.Node) bool { return false })
	// A flow rejoins the way to the gateway at the head of a loop. The later
	// that is, the further in the loop lies.
	heads := make([]int, len(flows))
	for i, f := range flows {
		for n := range search([]*dab.Node{f.To}, successors, func(n *dab.Node) bool { return before[n] > 0 }) {
			if returning[n] > 0 {
				heads[i] = max(heads[i], before[n])
			}
		}
	}
	innermost := slices.Max(heads)
	if i := slices.IndexFunc(heads, func(head int) bool { return head < innermost }); i >= 0 {
		return flows[i]
	}
	return nil
}

// search numbers nodes breadth-first from 1, and goes no further from those at
// which it should stop.
func search(from []*dab.Node, next func(*dab.Node) []*dab.Node, stop func(*dab.Node) bool) map[*dab.Node]int {
	order := map[*dab.Node]int{}
	for queue := slices.Clone(from); len(queue) > 0; queue = queue[1:] {
		if n := queue[0]; order[n] == 0 {
			order[n] = len(order) + 1
			if !stop(n) {
				queue = append(queue, next(n)...)
			}
		}
	}
	return order
}

func successors(n *dab.Node) []*dab.Node {
	next := slices.Clone(n.Handlers)
	for _, f := range n.Out {
		next = append(next, f.To)
	}
	return next
}

func predecessors(n *dab.Node) []*dab.Node {
	var previous []*dab.Node
	if n.Host != nil {
		previous = append(previous, n.Host)
	}
	for _, f := range n.In {
		if f.From != nil {
			previous = append(previous, f.From)
		}
	}
	return previous
}
