package interp

import (
	"slices"

	"dabx/dab"
)

// Play is Apply for a move from anywhere: it first checks that the tokens and
// the conditions allow it.
func (m *Machine) Play(s *State, move dab.Move, env Env) (next *State, ok bool) {
	same := func(o dab.Move) bool { return o.Kind == move.Kind && o.In == move.In }
	if !slices.ContainsFunc(m.Moves(s.As(move.Case), move.Node), same) || !m.Exits(s, move, env).Allows(move.Out) {
		return nil, false
	}
	return m.Apply(s, move, env)
}

// Apply makes one of the Moves with one of its Exits, unless the node's spec
// refuses the values of env. It knows no repository bound: see Overfull. Nor
// does it refuse a number that is out of range: see State.Overflow.
func (m *Machine) Apply(s *State, move dab.Move, env Env) (next *State, ok bool) {
	s, n := s.As(move.Case), move.Node
	var values []dab.Value
	if move.Kind == dab.Fire || move.Kind == dab.Begin {
		if values, ok = m.admits(s, n.Spec, env); !ok {
			return nil, false
		}
	}
	next = s.clone()
	next.take(move)
	switch move.Kind {
	case dab.Fire:
		if ok = m.perform(s, next, n.Spec, env); !ok || s.Opening {
			return next, ok
		}
		m.rearm(next, n)
		if n.Host != nil {
			m.trigger(next, n)
		}
		next.setPhase(n, dab.Completed)
	case dab.Begin:
		m.activate(next, n)
		if next.held == nil {
			next.held = make([][]dab.Value, len(next.nodes))
		}
		next.held[n.Index] = values
	case dab.Finish:
		if !m.perform(s, next, n.Spec, scope{env, Locals(n.Spec), s.Held(n)}) {
			return nil, false
		}
		next.setPhase(n, dab.Completed)
	case dab.Enter:
		m.activate(next, n)
	case dab.Complete:
		next.unspend(starts(n))
		next.setPhase(n, dab.Completed)
	case dab.Leave:
		next.setPhase(n, dab.Idle)
	case dab.Route:
		m.route(next, n)
	}
	for _, f := range move.Out {
		next.mark(f)
		m.assign(s, next, f.Set, env)
	}
	return next, true
}

// take removes the tokens that a move takes from flows.
func (s *State) take(move dab.Move) {
	if move.In != nil {
		s.marked[move.In.Index] = false
	} else if move.Kind == dab.Route {
		s.unmark(move.Node.In)
	}
}

func (m *Machine) route(s *State, n *dab.Node) {
	switch {
	case n.Closes != nil:
		s.unspend(n.Closes.Handlers)
	case n.Kind == dab.Terminate:
		s.empty(n.Parent)
		s.setPhase(n.Parent, dab.Completed)
	case n.Kind != dab.Throw:
	case n.Catcher != nil && s.armed(n.Catcher):
		m.trigger(s, n.Catcher)
		s.mark(n.Catcher.In[0])
	case !n.Escalation && (n.Catcher == nil || n.Catcher.Host.Triggered):
		s.empty(m.Model.Process.Root)
		s.setPhase(m.Model.Process.Root, dab.Failed)
	}
}

// trigger does what a handler does to its host when it fires or catches.
func (m *Machine) trigger(s *State, h *dab.Node) {
	host := h.Host
	switch {
	case host.Triggered:
		if h.Interrupting {
			s.empty(host.Parent)
		}
		s.nodes[h.Index].spent = true
		m.activate(s, host)
	case h.Interrupting:
		if host.Runs() {
			s.empty(host)
			s.setPhase(host, dab.Idle)
		}
		m.rearm(s, host)
	default:
		s.nodes[h.Index].spent = true
	}
}

// activate starts a subprocess or nonatomic task.
func (m *Machine) activate(s *State, n *dab.Node) {
	if s.Active(n) {
		s.Met = &Meeting{Node: n}
	}
	s.setPhase(n, dab.Active)
	m.rearm(s, n)
}

// rearm lets an activity's boundary events fire again, unless that is left to
// the gateway that closes it.
func (m *Machine) rearm(s *State, host *dab.Node) {
	if !m.closed[host] && !host.Triggered {
		s.unspend(host.Handlers)
	}
}

// empty makes all in a scope idle, at every depth. The start of an event
// subprocess stays spent until the scope around that is emptied.
func (s *State) empty(scope *dab.Node) {
	for _, n := range scope.Children {
		s.unmark(n.In)
		s.setPhase(n, dab.Idle)
		s.unspend(n.Handlers)
		s.empty(n)
	}
}

func (s *State) setPhase(n *dab.Node, phase dab.Phase) {
	s.nodes[n.Index].phase = phase
	if s.held != nil {
		s.held[n.Index] = nil
	}
}

func (s *State) mark(f *dab.Flow) {
	if s.Marked(f) && s.Met == nil {
		s.Met = &Meeting{Flow: f}
	}
	s.marked[f.Index] = true
}

func (s *State) unmark(flows []*dab.Flow) {
	for _, f := range flows {
		s.marked[f.Index] = false
	}
}

func (s *State) unspend(handlers []*dab.Node) {
	for _, h := range handlers {
		s.nodes[h.Index].spent = false
	}
}
