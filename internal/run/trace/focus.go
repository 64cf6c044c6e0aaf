package trace

import (
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
)

// focus collects the nodes whose silent moves can bring some aim nearer, by
// walking back from it to the tokens: a stubborn set. Every other silent move
// can wait, so concurrent branches are not tried in all their orders. Where
// several things must all happen, it follows only the first.
type focus struct {
	*interp.Machine
	state  *interp.State
	movers []mover
	// alone says that the later cases can wait.
	alone          bool
	acted, entered map[*dab.Node]bool
}

// mover is a node in one case.
type mover struct {
	who  int
	node *dab.Node
}

// aim tells a focus what is wanted of the case in its view.
type aim func(*focus)

func movers(m *interp.Machine, s *interp.State, want aim) (all []mover) {
	for c := range s.Cases {
		f := &focus{Machine: m, state: s.As(c), acted: map[*dab.Node]bool{}, entered: map[*dab.Node]bool{}}
		want(f)
		if all = append(all, f.movers...); f.alone {
			break
		}
	}
	return all
}

func (f *focus) everything() {
	for _, n := range f.Model.Process.Nodes {
		f.add(n)
	}
}

func (f *focus) add(n *dab.Node) { f.movers = append(f.movers, mover{f.state.Number, n}) }

func silent(move dab.Move) bool { return !move.Step() }

// act wants the next silent move of a node.
func (f *focus) act(n *dab.Node) {
	if f.acted[n] {
		return
	}
	f.acted[n] = true
	if n.Kind == dab.Subprocess && f.state.Active(n) {
		f.drain(n)
	}
	empty := slices.IndexFunc(n.In, func(in *dab.Flow) bool { return !f.state.Marked(in) })
	switch {
	case slices.ContainsFunc(f.Moves(f.state, n), silent):
		f.add(n)
		f.makeWay(n)
	case n.Fires(), f.state.Active(n):
	case n.Kind == dab.Subprocess:
		f.enter(n)
	case n.Kind == dab.Parallel && empty >= 0:
		f.supply(n.In[empty])
	case n.Kind == dab.Inclusive && f.state.Holds(n):
		if awaited := f.Awaited(f.state, n); awaited != nil {
			f.dislodge(awaited)
		}
	default:
		f.supply(n.In...)
	}
}

// makeWay wants the tokens moved on that a node's own would meet.
func (f *focus) makeWay(n *dab.Node) {
	for _, out := range n.Out {
		if f.state.Marked(out) {
			f.act(out.To)
		}
	}
}

// supply wants a further token on any of some flows.
func (f *focus) supply(flows ...*dab.Flow) {
	for _, flow := range flows {
		switch {
		case flow.From != nil:
			f.act(flow.From)
		case flow.To.Kind == dab.Catch:
			f.raise(flow.To)
		default:
			f.enter(flow.To.Parent)
		}
	}
}

// enter wants a subprocess started, or started again.
func (f *focus) enter(n *dab.Node) {
	if f.entered[n] {
		return
	}
	f.entered[n] = true
	switch {
	case n.Parent == nil && f.state.Active(n):
	case n.Parent == nil, f.state.Completed(n), slices.ContainsFunc(n.In, f.state.Marked):
		f.act(n)
	case n.Triggered:
		f.raise(n.Handlers...)
	default:
		f.supply(n.In...)
	}
}

// drain wants an active subprocess completed.
func (f *focus) drain(scope *dab.Node) {
	if i := slices.IndexFunc(scope.Children, f.state.Holds); i >= 0 {
		f.dislodge(scope.Children[i])
	}
	for _, n := range scope.Children {
		if n.Kind == dab.Terminate {
			f.act(n)
		} else if n.Triggered {
			f.raise(n.Handlers...)
		}
	}
}

// dislodge wants the token gone that is at a node.
func (f *focus) dislodge(n *dab.Node) {
	f.act(n)
	f.raise(n.Handlers...)
}

// raise wants any of some handlers to catch something.
func (f *focus) raise(handlers ...*dab.Node) {
	if len(handlers) > 0 {
		f.actAll(func(n *dab.Node) bool { return slices.Contains(handlers, n.Catcher) })
	}
}

func (f *focus) actAll(chosen func(*dab.Node) bool) {
	for _, n := range f.Model.Process.Nodes {
		if chosen(n) {
			f.act(n)
		}
	}
}

// enable wants a task, event or subprocess enabled.
func (f *focus) enable(n *dab.Node) {
	switch {
	case f.state.Completed(n):
		f.act(n)
	case n.Host == nil:
		f.supply(interp.Sources(n)...)
	case n.Host.Triggered:
		f.enter(n.Host.Parent)
	case n.Host.Kind == dab.Subprocess:
		f.enter(n.Host)
	case !n.Host.Runs():
		f.supply(interp.Sources(n.Host)...)
	}
}

// flip wants the truth of "is" to change.
func (f *focus) flip(is dab.Is) {
	n := is.Node
	switch {
	case is.Phase == dab.Idle || f.Is(f.state, n, is.Phase):
		f.disturb(n)
	case is.Phase == dab.Enabled:
		f.enable(n)
	case is.Phase == dab.Failed:
		f.actAll(cancels)
	case n.Kind != dab.Subprocess:
	case is.Phase == dab.Active:
		f.enter(n)
	default:
		f.act(n)
	}
}

// disturb wants a node in any other phase than its present one.
func (f *focus) disturb(n *dab.Node) {
	f.act(n)
	f.enable(n)
	for _, in := range interp.Sources(n) {
		f.act(in.To)
	}
	if n.Host != nil {
		f.disturb(n.Host)
		f.act(n.Host.Parent)
	}
	f.actAll(cancels)
}

func cancels(n *dab.Node) bool { return n.Kind == dab.Terminate || n.Kind == dab.Throw }
