package execution

// This file makes one process of several pools.

import (
	"cmp"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
)

// merge makes the pools subprocesses of a new root, unless there is only one.
func (m *model) merge() {
	if m.Model = m.pools[0].source.Model; len(m.pools) > 1 {
		root := &dab.Node{Kind: dab.Subprocess, Pos: m.Process.Root.Pos}
		m.Model = &dab.Model{Process: &dab.Process{Root: root, Nodes: []*dab.Node{root}}}
		var names, titles []string
		for _, p := range m.pools {
			m.adopt(p)
			names, titles = append(names, p.scope.Name), append(titles, p.scope.Title())
		}
		root.Name, root.Label = m.unique(strings.Join(names, "+")), list(titles, "and")
		root.ID = root.Name
	}
	for _, n := range m.Process.Nodes {
		m.names[n.Name] = true
	}
	for _, v := range m.Vars {
		m.names[v.Name] = true
	}
	for _, t := range m.Types {
		m.names[t.Name] = true
	}
	for _, r := range slices.Concat(m.Catalog, m.Repository) {
		m.names[r.Name] = true
	}
	m.declares = len(m.Vars)+len(m.Catalog)+len(m.Repository) > 0
	m.drawnNodes, m.drawnFlows, m.cyclic = len(m.Process.Nodes), len(m.Process.Flows), cyclic(m.Process)
}

// adopt moves a pool into the model. A name that another pool has gets this one's before it.
func (m *model) adopt(p *pool) {
	own, root := p.source.Model, m.Process.Root
	rename := func(kind string, name *string) {
		if m.names[kind+*name] {
			*name = p.scope.Name + "." + *name
		}
		*name = strings.TrimPrefix(m.unique(kind+*name), kind)
	}
	p.scope.Parent, root.Children = root, append(root.Children, p.scope)
	for _, n := range own.Process.Nodes {
		if rename("id ", &n.ID); n.Name != "" {
			rename("", &n.Name)
		}
		n.Index, m.Process.Nodes = len(m.Process.Nodes), append(m.Process.Nodes, n)
	}
	for _, f := range own.Process.Flows {
		rename("flow ", &f.ID)
		f.Index, m.Process.Flows = len(m.Process.Flows), append(m.Process.Flows, f)
	}
	for _, t := range own.Types {
		rename("type ", &t.Name)
	}
	for _, r := range slices.Concat(own.Catalog, own.Repository) {
		rename("relation ", &r.Name)
	}
	for _, v := range own.Vars {
		rename("variable ", &v.Name)
		v.Index, m.Vars = len(m.Vars), append(m.Vars, v)
	}
	for _, property := range own.Properties {
		rename("property ", &property.Name)
	}
	m.Types, m.Catalog, m.Repository = append(m.Types, own.Types...), append(m.Catalog, own.Catalog...), append(m.Repository, own.Repository...)
	m.Properties, m.Cases = append(m.Properties, own.Properties...), max(m.Cases, own.Cases)
	if own.Initially != nil && m.Initially != nil || own.Case != nil && m.Case != nil {
		m.refusal = &ras.LimitError{Pos: p.scope.Pos, Reason: "of the pools that message flows link, only one can have \"initially\", and only one can use the type Case"}
	}
	m.Initially, m.Case = cmp.Or(m.Initially, own.Initially), cmp.Or(m.Case, own.Case)
}

// addPools starts the pools together. Each stays as it has ended until a helper ends
// the root, which it does when all the others wait to be started, and nothing will.
func (m *model) addPools(p *post, signals []*broadcast) {
	root := m.Process.Root
	judge, end := m.helperIn(root, dab.Exclusive, root), m.helperIn(root, dab.Terminate, root)
	starts, over := []*dab.Flow{m.connect(nil, judge)}, all()
	m.waits[judge] = ""
	for _, pool := range m.pools {
		if pool.idle {
			continue
		}
		starts = append(starts, m.connect(nil, pool.scope))
		failed := pool.addFailure()
		stay := m.connect(pool.scope, m.helper(dab.End, pool.scope))
		stay.Kind, stay.Condition, m.waits[pool.scope], m.blocking[pool.scope] = dab.Guarded, some(), "", true
		over = all(over, some(dab.Is{Node: pool.scope, Phase: dab.Completed}, failed, pool.addStarts(p, signals)))
	}
	root.Starts = [][]*dab.Flow{starts}
	m.branch(judge, end, over)
	m.blocking[judge] = true
}

// addFailure keeps an uncaught error to its pool, and returns the formula that it has failed.
func (p *pool) addFailure() dab.Formula {
	catch, failed := p.helper(dab.Catch, p.scope), p.helper(dab.Exclusive, p.scope)
	catch.Host, catch.Interrupting, p.scope.Handlers = p.scope, true, []*dab.Node{catch}
	p.connect(nil, catch)
	p.connect(catch, failed)
	never := p.connect(failed, p.helper(dab.End, p.scope))
	never.Kind, never.Condition, p.waits[failed] = dab.Guarded, some(), ""
	for _, e := range p.escapes {
		if !e.Escalation {
			e.throw.Catcher = catch
		}
	}
	var rewrite func(f dab.Formula) dab.Formula
	each := func(parts []dab.Formula) []dab.Formula {
		for i, f := range parts {
			parts[i] = rewrite(f)
		}
		return parts
	}
	rewrite = func(f dab.Formula) dab.Formula {
		switch f := f.(type) {
		case dab.And:
			return dab.And(each(f))
		case dab.Or:
			return dab.Or(each(f))
		case dab.Not:
			return dab.Not{Formula: rewrite(f.Formula)}
		case dab.Once:
			return dab.Once{Formula: rewrite(f.Formula)}
		case dab.Exists:
			return dab.Exists{Locals: f.Locals, Formula: rewrite(f.Formula)}
		case dab.Is:
			hasFailed := dab.Is{Node: failed, Phase: dab.Enabled, Case: f.Case}
			if f.Node == p.scope && f.Phase == dab.Failed {
				return hasFailed
			} else if f.Node == p.scope && f.Phase == dab.Idle {
				return all(f, not(hasFailed))
			}
		}
		return f
	}
	for _, property := range p.source.Model.Properties {
		property.Formula, property.Response = rewrite(property.Formula), rewrite(property.Response)
	}
	return enabled(failed)
}

// addStarts lets the start events of a pool race, if one waits for another pool. It
// returns the formula that the pool has not started, and has no message to start by.
func (p *pool) addStarts(mail *post, signals []*broadcast) dab.Formula {
	waits := func(n *dab.Node) bool {
		return mail.waits(n) || slices.ContainsFunc(signals, func(b *broadcast) bool { return slices.Contains(b.catches, n) })
	}
	if !slices.ContainsFunc(p.firsts, waits) || slices.ContainsFunc(p.scope.Starts, func(flows []*dab.Flow) bool { return len(flows) > 1 }) {
		return some()
	}
	gateway := p.helperIn(p.scope, dab.EventBased, p.scope)
	unstarted := enabled(gateway)
	for _, flows := range p.scope.Starts {
		f := flows[0]
		f.From, gateway.Out = gateway, append(gateway.Out, f)
		if !waits(f.To) {
			unstarted = some()
		}
		for _, c := range mail.in[f.To] {
			unstarted = all(unstarted, not(c.pending()))
		}
		if f.To.Kind == dab.Event {
			p.waits[f.To] = ""
		}
	}
	p.scope.Starts = [][]*dab.Flow{{p.connect(nil, gateway)}}
	return unstarted
}
