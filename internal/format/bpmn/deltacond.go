package bpmn

// This file decides which flow each cond of a delta-BPMN file guards.

import (
	"errors"
	"slices"

	"dabx/dab"
	"dabx/internal/format/bpmn/delta"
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
	exits := loopExits(b.graph)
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
			b.readCond(n, conds[0], exits)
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

func (b *builder) readCond(gateway *node, cond *element, exits map[*dab.Flow]bool) {
	text, ok := b.translateCond(gateway.element, cond)
	if !ok || text == "true" {
		for _, f := range gateway.Out {
			b.flows[f.Index].explained = true
		}
		return
	}
	chosen := b.flows[guardedFlow(gateway.Node, exits).Index]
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

// guardedFlow guesses which flow a gateway's cond guards: one that leaves a
// loop, or else one that avoids an end event, or else the first.
func guardedFlow(gateway *dab.Node, exits map[*dab.Flow]bool) *dab.Flow {
	flows := slices.DeleteFunc(slices.Clone(gateway.Out), func(f *dab.Flow) bool { return f.Kind == dab.Default })
	if i := slices.IndexFunc(flows, func(f *dab.Flow) bool { return exits[f] }); i >= 0 {
		return flows[i]
	}
	onward := slices.IndexFunc(flows, func(f *dab.Flow) bool {
		return len(f.To.Out) > 0 || f.To.Kind == dab.Task || f.To.Kind == dab.Subprocess
	})
	return flows[max(onward, 0)]
}
