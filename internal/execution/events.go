package execution

// This file has the events that wait for a condition or a signal.

import (
	"slices"

	"dabx/dab"
	"dabx/internal/format/bpmn"
)

// starts reports whether a node is among the first of its process.
func (p *pool) starts(n *dab.Node) bool { return slices.Contains(p.firsts, n) }

// addConditional makes an event wait for its condition. What may change from outside
// is an input of the event, and is unread again after all that runs while it waits.
func (p *pool) addConditional(n *dab.Node, e *expr) {
	e = p.tame(e, n)
	inputs := view{}
	// Unseen code may change a variable before it ends, which its own boundary events see.
	host := slices.Index(p.nodes, n.Host)
	early := p.reading.changes() && host >= 0 && p.source.Elements[host].Code && !p.source.Elements[host].Mapped
	for _, v := range p.used(e) {
		inside := v.written && !p.starts(n)
		if inside && !v.declared && !early && !slices.Contains(p.watching, v) {
			p.watching = append(p.watching, v)
		}
		if v.declared || inside && !early {
			continue
		}
		inputs[v] = p.pick(n, v.name, v.enum)
		admitted := make([]bool, len(v.samples))
		for i, s := range v.samples {
			admitted[i] = v.admits(s, p.reading)
		}
		require(n, inputs.among(v, admitted))
		if assign(n, v.state(), inputs[v]); inside {
			continue
		}
		for _, other := range p.nodes {
			during := n.Host != nil && (other == watched(n) || within(other, watched(n)) || other.Host != nil && watched(other) == watched(n))
			if other != n && (other.Fires() || other.Runs()) && (during || race(n) != nil && race(other) == race(n)) {
				if p.outside[other] == nil {
					p.outside[other] = map[*variable]bool{}
				}
				p.outside[other][v] = true
			}
		}
	}
	require(n, p.sure(inputs, e, true, true))
	p.waits[n] = "its condition, which does not hold"
}

// settle reads the variables of conditional events at once, since an event that
// chose them itself could never be stuck.
func (p *pool) settle(n *dab.Node) {
	if len(p.watching) == 0 || n.Parent == nil || n == p.scope || n.Triggered || n.Kind == dab.EventBased || n.Kind == dab.Terminate {
		return
	}
	at, next := p.stage(n)
	var d demand
	d.ask(all(), p.watching...)
	known := all()
	for _, v := range p.watching {
		known = all(known, not(view{}.unread(v)))
	}
	p.branch(at, next, known)
	p.read(at, &d)
}

// A broadcast is a signal that the model throws.
type broadcast struct{ throws, catches []*dab.Node }

// findSignals returns the signals that are both thrown and caught. A start event
// waits only for another pool, as its own has yet to start.
func (m *model) findSignals() []*broadcast {
	var found []*broadcast
	byName := map[string]*broadcast{}
	signals := func(throws bool, visit func(*pool, *dab.Node, *bpmn.Element)) {
		for _, p := range m.pools {
			for n, x := range p.each {
				if x.Signal != "" && x.Throws == throws && !p.idle {
					visit(p, n, x)
				}
			}
		}
	}
	signals(true, func(_ *pool, n *dab.Node, x *bpmn.Element) {
		if byName[x.Signal] == nil {
			byName[x.Signal] = &broadcast{}
			found = append(found, byName[x.Signal])
		}
		byName[x.Signal].throws = append(byName[x.Signal].throws, n)
	})
	signals(false, func(p *pool, n *dab.Node, x *bpmn.Element) {
		b := byName[x.Signal]
		if b == nil || x.Several || p.starts(n) && !slices.ContainsFunc(b.throws, func(t *dab.Node) bool { return !within(t, p.scope) }) {
			return
		}
		b.catches, m.waits[n] = append(b.catches, n), "the signal "+x.Signal+", which is not stored"
		if n.Host != nil && n.Host.Kind == dab.Task && n.Host.Spec == nil {
			n.Host.Nonatomic = false // so that it waits as soon as the token has come
		}
	})
	return slices.DeleteFunc(found, func(b *broadcast) bool { return b.catches == nil })
}

// addSignals has a throw mark the events that wait, and nothing else move until they
// have fired. It comes last, as it speaks of all the other helpers.
func (m *model) addSignals(signals []*broadcast) {
	due := map[*dab.Node]*dab.Var{}
	var catches []*dab.Node
	calm := all()
	for _, b := range signals {
		for _, c := range b.catches {
			due[c], catches = m.addFlag("signal for "+c.Name), append(catches, c)
			calm = all(calm, equals(due[c], dab.False))
			require(c, equals(due[c], dab.True))
			waiting := all(enabled(c), not(dab.Is{Node: c, Phase: dab.Completed}))
			for _, t := range b.throws {
				reaches := m.pick(t, "reaches "+c.Name, m.boolean)
				require(t, some(all(equals(reaches, dab.True), waiting), all(equals(reaches, dab.False), not(waiting))))
				require(t, not(m.arriving(c)))
				assign(t, due[c], reaches)
			}
		}
	}
	for _, c := range catches {
		for _, other := range catches {
			cancelled := c.Interrupting && (within(other, watched(c)) || other.Host == c.Host)
			if other == c || cancelled || race(c) != nil && race(other) == race(c) {
				assign(c, due[other], m.truth(false))
			}
		}
	}
	for _, n := range m.Process.Nodes {
		if due[n] != nil {
			n.When = some(calm, equals(due[n], dab.True))
		} else if catches != nil && !n.Instant() {
			n.When = calm
		}
	}
}

// arriving holds while silent moves that never wait may still bring a token to an
// event. An engine makes those before it delivers a signal.
func (m *model) arriving(event *dab.Node) dab.Formula {
	var parts []dab.Formula
	seen := map[*dab.Node]bool{}
	var from, into func(n *dab.Node)
	into = func(n *dab.Node) {
		for _, f := range n.In {
			if f.From != nil {
				from(f.From)
			} else if n.Kind != dab.Catch {
				parts = append(parts, enabled(n.Parent))
				into(n.Parent)
			}
		}
	}
	from = func(n *dab.Node) {
		if seen[n] || m.blocking[n] {
			return
		}
		switch seen[n] = true; {
		case n.Fires() || n.Runs():
			parts = append(parts, dab.Is{Node: n, Phase: dab.Completed})
			return
		case !n.Instant() && n.Kind != dab.EventBased && (n.Kind != dab.Inclusive || len(n.In) == 1):
			parts = append(parts, enabled(n))
		}
		into(n)
	}
	if event.Host == nil {
		into(event)
	} else if host := watched(event); host.Triggered || host.Nonatomic {
		into(host)
	} else if into(host); host.Runs() {
		parts = append(parts, enabled(host))
	}
	return some(parts...)
}
