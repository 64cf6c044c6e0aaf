package execution

// This file edits a process graph.

import (
	"fmt"
	"slices"

	"dabx/dab"
)

// helper adds a node that stands for a drawn one, in the same scope.
func (m *model) helper(kind dab.NodeKind, beside *dab.Node) *dab.Node {
	return m.helperIn(beside.Parent, kind, m.drawn(beside))
}

func (m *model) helperIn(scope *dab.Node, kind dab.NodeKind, origin *dab.Node) *dab.Node {
	index := len(m.Process.Nodes)
	n := &dab.Node{Kind: kind, Index: index, ID: fmt.Sprint(origin.ID, "@", index), Label: origin.Title(), Pos: origin.Pos, Parent: scope, Exempt: true}
	m.Process.Nodes, scope.Children, m.origin[n] = append(m.Process.Nodes, n), append(scope.Children, n), origin
	return n
}

// connect adds a flow. It starts a scope or a Catch if from is nil.
func (m *model) connect(from, to *dab.Node) *dab.Flow {
	index := len(m.Process.Flows)
	f := &dab.Flow{Index: index, ID: fmt.Sprint("flow@", index), Pos: to.Pos, From: from, To: to, Implicit: true}
	m.Process.Flows, to.In = append(m.Process.Flows, f), append(to.In, f)
	if from != nil {
		from.Out = append(from.Out, f)
	}
	return f
}

// branch adds a flow out of an exclusive helper, unless it could never be taken.
func (m *model) branch(from, to *dab.Node, when dab.Formula, set ...dab.Assignment) *dab.Flow {
	if isFalse(when) {
		return nil
	}
	f := m.connect(from, to)
	f.Kind, f.Condition, f.Set = dab.Guarded, when, set
	return f
}

// exit returns the node that has the outgoing flows of a drawn one.
func (m *model) exit(n *dab.Node) *dab.Node {
	if last := m.exits[n]; last != nil {
		return last
	}
	return n
}

// takeOver gives a new helper the outgoing flows of n, and returns it with the node that had them.
func (m *model) takeOver(n *dab.Node, kind dab.NodeKind) (last, h *dab.Node) {
	last, h = m.exit(n), m.helper(kind, n)
	h.Out, last.Out, m.exits[n] = last.Out, nil, h
	for _, f := range h.Out {
		f.From = h
	}
	return last, h
}

// stage puts a choice after all that follows n so far. The caller leads its branches to next.
func (m *model) stage(n *dab.Node) (choice, next *dab.Node) {
	last, next := m.takeOver(n, dab.Link)
	if n.Kind == dab.Exclusive {
		next.Kind, next.Ordered = n.Kind, n.Ordered
	}
	choice = m.helper(dab.Exclusive, n)
	m.connect(last, choice)
	return choice, next
}

// then makes assignments after all that follows n so far.
func (m *model) then(n *dab.Node, set ...dab.Assignment) (choice *dab.Node) {
	choice, next := m.stage(n)
	m.branch(choice, next, all(), set...)
	return choice
}

// before gives a new helper the incoming flows of n, and leads it to n.
func (m *model) before(n *dab.Node, kind dab.NodeKind) *dab.Node {
	h := m.helper(kind, n)
	h.In, n.In = n.In, nil
	for _, f := range h.In {
		f.To = h
	}
	m.connect(h, n)
	return h
}

// taken returns a formula that can hold exactly if a token can take a flow.
func (m *model) taken(f *dab.Flow) dab.Formula {
	if to := f.To; len(to.In) > 1 {
		f.To = m.helper(dab.Link, to)
		f.To.In = []*dab.Flow{f}
		to.In = slices.DeleteFunc(to.In, func(in *dab.Flow) bool { return in == f })
		m.connect(f.To, to)
	}
	return enabled(f.To)
}

// stop adds a helper that ends the run, as an incident does.
func (m *model) stop(beside *dab.Node) *dab.Node { return m.helper(dab.Throw, beside) }

func specOf(n *dab.Node) *dab.Spec {
	if n.Spec == nil {
		n.Spec = &dab.Spec{Pos: n.Pos}
	}
	return n.Spec
}

// require makes a task or event wait for a formula.
func require(n *dab.Node, f dab.Formula) {
	spec := specOf(n)
	if spec.Where != nil {
		f = dab.And{spec.Where, f}
	}
	spec.Where = f
}

// An input is one of a node's spec.
type input struct {
	node *dab.Node
	name string
}

// pick gives a task or event an input.
func (m *model) pick(n *dab.Node, name string, t *dab.Type) *dab.Local {
	spec := specOf(n)
	for slices.ContainsFunc(slices.Concat(spec.Inputs, spec.Bound), func(l *dab.Local) bool { return l.Name == name }) {
		name += "_"
	}
	local := &dab.Local{Name: name, Type: t, Pos: n.Pos}
	spec.Inputs, m.picked[input{n, name}] = append(spec.Inputs, local), true
	return local
}

// assign makes a task or event set a variable, whatever it set it to so far.
func assign(n *dab.Node, v *dab.Var, t dab.Term) {
	spec := specOf(n)
	spec.Set = append(slices.DeleteFunc(spec.Set, func(a dab.Assignment) bool { return a.Var == v }), dab.Assignment{Var: v, Term: t})
}

// within reports whether n lies in a subprocess, at any depth.
func within(n, scope *dab.Node) bool {
	for n = n.Parent; n != nil; n = n.Parent {
		if n == scope {
			return true
		}
	}
	return false
}

// watched returns the activity or scope during which a handler waits.
func watched(handler *dab.Node) *dab.Node {
	if handler.Host.Triggered {
		return handler.Host.Parent
	}
	return handler.Host
}

// race returns the event-based gateway before n, if there is one.
func race(n *dab.Node) *dab.Node {
	for _, f := range n.In {
		if f.From != nil && f.From.Kind == dab.EventBased {
			return f.From
		}
	}
	return nil
}

// cyclic reports whether a token can come back to where it was.
func cyclic(p *dab.Process) bool {
	waiting := make([]int, len(p.Nodes))
	var sorted []*dab.Node
	for _, n := range p.Nodes {
		for _, f := range n.In {
			if f.From != nil {
				waiting[n.Index]++
			}
		}
		if n.Host != nil {
			waiting[n.Index]++
		}
		if waiting[n.Index] == 0 {
			sorted = append(sorted, n)
		}
	}
	for i := 0; i < len(sorted); i++ {
		next := slices.Clone(sorted[i].Handlers)
		for _, f := range sorted[i].Out {
			next = append(next, f.To)
		}
		for _, n := range next {
			if waiting[n.Index]--; waiting[n.Index] == 0 {
				sorted = append(sorted, n)
			}
		}
	}
	return len(sorted) < len(p.Nodes)
}

func enabled(n *dab.Node) dab.Formula { return dab.Is{Node: n, Phase: dab.Enabled} }

// running holds while a token is before an activity or in it.
func running(n *dab.Node) dab.Formula { return dab.Or{enabled(n), dab.Is{Node: n, Phase: dab.Active}} }

func equals(t dab.Term, v dab.Value) dab.Formula {
	return dab.Compare{Op: dab.Eq, Left: t, Right: dab.Const{Type: dab.TypeOf(t), Value: v}}
}

func set(v *dab.Var, to dab.Value) dab.Assignment {
	return dab.Assignment{Var: v, Term: dab.Const{Type: v.Type, Value: to}}
}

func isTrue(f dab.Formula) bool {
	parts, ok := f.(dab.And)
	return ok && len(parts) == 0
}

func isFalse(f dab.Formula) bool {
	parts, ok := f.(dab.Or)
	return ok && len(parts) == 0
}

func all(parts ...dab.Formula) dab.Formula { return join[dab.And](parts, isFalse) }

func some(parts ...dab.Formula) dab.Formula { return join[dab.Or](parts, isTrue) }

func join[T interface {
	~[]dab.Formula
	dab.Formula
}](parts []dab.Formula, decides func(dab.Formula) bool) dab.Formula {
	joined := T{}
	for _, f := range parts {
		if inner, same := f.(T); same {
			joined = append(joined, inner...)
		} else if decides(f) {
			return f
		} else {
			joined = append(joined, f)
		}
	}
	if len(joined) == 1 {
		return joined[0]
	}
	return joined
}

func not(f dab.Formula) dab.Formula {
	switch {
	case isTrue(f):
		return some()
	case isFalse(f):
		return all()
	}
	return dab.Not{Formula: f}
}
