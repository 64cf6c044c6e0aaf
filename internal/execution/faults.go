package execution

// This file has the errors and escalations that come from unseen code and from calls.

import (
	"slices"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/verdict"
)

// An escape is a fault that no handler of its process catches.
type escape struct {
	bpmn.Fault
	throw *dab.Node
	// from is the end event or the call activity.
	from *dab.Node
	x    *bpmn.Element
}

// addFaults says when each handler can fire, and how each call can end.
func (p *pool) addFaults() {
	for n, x := range p.each {
		if n.Kind == dab.Throw && n.Catcher == nil {
			p.escapes = append(p.escapes, escape{bpmn.Fault{Code: n.Code, Escalation: n.Escalation}, n, n, x})
		}
	}
	interrupted := map[*dab.Node]bool{}
	for h, x := range p.each {
		if x.Handles != nil && !x.Several {
			raisers := p.raisers(h, x)
			p.addHandler(h, x, raisers)
			for _, a := range raisers {
				interrupted[a] = interrupted[a] || h.Interrupting
			}
		}
	}
	for n, x := range p.each {
		if s := p.calls[n]; s != nil {
			p.addEndings(n, x, s, interrupted[n])
		}
	}
}

// raisers returns the activities from which a fault that the file does not show reaches a handler.
func (p *pool) raisers(h *dab.Node, handler *bpmn.Element) []*dab.Node {
	least := bpmn.Unseen
	if h.Kind == dab.Event {
		least = bpmn.LastResort
	}
	var found []*dab.Node
	for a, x := range p.each {
		if a != watched(h) && !within(a, watched(h)) || x.Raises == bpmn.Never {
			continue
		}
		raises := x.Raises >= least
		if handler.Handles.Escalation {
			raises = x.Call || least == bpmn.LastResort
		}
		if s := p.calls[a]; s != nil {
			raises = s.raises(*handler.Handles, least)
			if slices.ContainsFunc(s.faults, func(f bpmn.Fault) bool { return p.source.Catcher(a, f) == h }) {
				found = append(found, a)
				continue
			}
		}
		if raises && p.source.Catcher(a, *handler.Handles) == h {
			found = append(found, a)
		}
	}
	return found
}

// addHandler lets a handler fire while one of its raisers runs. One that a throw
// reaches takes no step, so it gets a twin that does.
func (p *pool) addHandler(h *dab.Node, x *bpmn.Element, raisers []*dab.Node) {
	calls := slices.ContainsFunc(p.nodes, func(a *dab.Node) bool { return p.calls[a] != nil && (a == watched(h) || within(a, watched(h))) })
	switch {
	case h.Kind == dab.Event && (slices.Contains(raisers, h.Host) || x.Handles.Escalation && !calls):
		return
	case h.Kind == dab.Catch && raisers == nil:
		return
	case h.Kind == dab.Catch:
		last, next := p.takeOver(h, dab.Merge)
		if len(next.Out) != 1 || next.Out[0].Kind != dab.Always {
			next.Kind = dab.Link
		}
		twin := p.helper(dab.Event, h)
		twin.Name, twin.Trigger, twin.Host, twin.Interrupting = p.unique(x.Name), dab.OtherTrigger, h.Host, h.Interrupting
		h.Host.Handlers = append(h.Host.Handlers, twin)
		p.connect(last, next)
		p.connect(twin, next)
		h = twin
	}
	var parts []dab.Formula
	for _, a := range raisers {
		parts = append(parts, running(a))
	}
	require(h, some(parts...))
	p.waits[h] = ""
}

// addEndings lets a call end only as its process can. Its handlers see to the faults that they catch.
func (p *pool) addEndings(n *dab.Node, x *bpmn.Element, s *summary, interrupted bool) {
	returns := s.returns && !slices.ContainsFunc(s.always, func(f bpmn.Fault) bool {
		h := p.source.Catcher(n, f)
		return h != nil && h.Interrupting
	})
	var uncaught []bpmn.Fault
	for _, f := range s.faults {
		if p.source.Catcher(n, f) == nil {
			uncaught = append(uncaught, f)
		}
	}
	fails := slices.ContainsFunc(uncaught, func(f bpmn.Fault) bool { return !f.Escalation })
	if !returns && !fails && interrupted {
		require(n, some())
		n.Nonatomic, n.Exempt = false, true
		p.waits[n] = "the process that it calls, which never ends normally"
		return
	}
	if returns && uncaught == nil {
		return
	}
	choice, next := p.stage(n)
	onward := next
	if !returns {
		onward = p.stop(n) // what becomes of the call is for its own process's checks to say
	}
	if returns || !fails {
		p.connect(choice, onward)
	}
	for _, f := range uncaught {
		throw := p.helper(dab.Throw, n)
		throw.Code, throw.Escalation = f.Code, f.Escalation
		if p.connect(choice, throw); f.Escalation {
			p.connect(throw, onward)
		}
		p.escapes = append(p.escapes, escape{f, throw, n, x})
	}
}

// probeErrors looks for the errors that leave a process that nobody calls.
func (p *pool) probeErrors(called func() bool) {
	for _, n := range p.nodes {
		if n.Kind == dab.Throw && !n.Escalation || p.calls[n] != nil {
			p.applies(UncaughtError)
		}
	}
	for _, e := range p.escapes {
		if e.Escalation || e.x.Cancels || e.x.Shielded || e.from == e.throw && e.x.Raises != bpmn.Never || called() {
			continue
		}
		text := "the error " + e.Code
		if e.Code == "" {
			text = "an error without a code"
		}
		probe := &probe{check: UncaughtError, formula: enabled(e.throw), ceiling: verdict.Warning, code: e.Code}
		if e.from == e.throw {
			text += " of " + title(e.from)
		} else {
			text, probe.call = text+" of the process that "+title(e.from)+" calls", e.from
		}
		probe.finding = findingAt(e.from, text+" is not caught, and leaves "+title(p.scope))
		p.probe(probe)
	}
}
