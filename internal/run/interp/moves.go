package interp

import (
	"iter"
	"slices"

	"dabx/dab"
)

// Moves returns the moves of a node that the tokens of the case in view allow, without
// their Out. The data may still refuse one: see Exits and Apply.
func (m *Machine) Moves(s *State, n *dab.Node) []dab.Move {
	switch {
	case s.Opening && n == m.Model.Initially:
		return []dab.Move{{Kind: dab.Fire, Node: n}}
	case s.Opening, n == m.Model.Initially, s.Met != nil, !m.Holds(s, n.When, nil):
		return nil
	default:
		return m.tokenMoves(s, n)
	}
}

// AllMoves yields the Moves of every node in every case.
func (m *Machine) AllMoves(s *State) iter.Seq[dab.Move] {
	return func(yield func(dab.Move) bool) {
		if s.Opening {
			yield(m.Moves(s, m.Model.Initially)[0])
			return
		}
		for i := range s.Cases {
			view := s.As(i)
			for _, n := range m.Model.Process.Nodes {
				for _, move := range m.Moves(view, n) {
					if !yield(move) {
						return
					}
				}
			}
		}
	}
}

func (m *Machine) tokenMoves(s *State, n *dab.Node) []dab.Move {
	var moves []dab.Move
	add := func(kind dab.MoveKind, in *dab.Flow) {
		moves = append(moves, dab.Move{Kind: kind, Node: n, In: in, Case: s.Number})
	}
	addForEachToken := func(kind dab.MoveKind, before *dab.Node) {
		for _, f := range Sources(before) {
			if s.Marked(f) {
				add(kind, f)
			}
		}
	}
	switch {
	case m.ended(s.Case):
	case s.Completed(n):
		add(dab.Leave, nil)
	case s.nodes[n.Index].phase == dab.Enabled:
		add(dab.Enter, nil)
	case n.Kind == dab.Subprocess:
		if s.Active(n) && !slices.ContainsFunc(n.Children, s.Holds) {
			add(dab.Complete, nil)
		}
		addForEachToken(dab.Enter, n)
	case n.Nonatomic:
		if s.Active(n) {
			add(dab.Finish, nil)
		}
		addForEachToken(dab.Begin, n)
	case n.Fires() && n.Host == nil:
		addForEachToken(dab.Fire, n)
	case n.Fires():
		switch {
		case !s.armed(n):
		case n.Interrupting && !n.Host.Runs():
			addForEachToken(dab.Fire, n.Host)
		default:
			add(dab.Fire, nil)
		}
	case n.Kind == dab.Parallel:
		if len(n.In) > 0 && !slices.ContainsFunc(n.In, func(f *dab.Flow) bool { return !s.Marked(f) }) {
			add(dab.Route, nil)
		}
	case n.Kind == dab.Inclusive:
		if s.Holds(n) && m.Awaited(s, n) == nil {
			add(dab.Route, nil)
		}
	default:
		addForEachToken(dab.Route, n)
	}
	return moves
}

// Sources returns the flows from which a node takes its token. Behind an
// event-based gateway, a task or event takes it from before the gateway.
func Sources(n *dab.Node) []*dab.Flow {
	races := func(f *dab.Flow) bool { return f.From != nil && f.From.Kind == dab.EventBased }
	if !n.Fires() || !slices.ContainsFunc(n.In, races) {
		return n.In
	}
	var sources []*dab.Flow
	for _, f := range n.In {
		if races(f) {
			sources = append(sources, f.From.In...)
		} else {
			sources = append(sources, f)
		}
	}
	return sources
}

// armed reports whether a handler can fire or catch.
func (s *State) armed(h *dab.Node) bool {
	switch {
	case s.nodes[h.Index].spent:
		return false
	case h.Host.Triggered:
		interrupted := func(start *dab.Node) bool { return start.Interrupting && s.nodes[start.Index].spent }
		return s.Active(h.Host.Parent) && !slices.ContainsFunc(starts(h.Host.Parent), interrupted)
	case h.Host.Runs():
		return s.Active(h.Host)
	default:
		return slices.ContainsFunc(Sources(h.Host), s.Marked)
	}
}

// starts returns the start events of the event subprocesses of a scope.
func starts(scope *dab.Node) []*dab.Node {
	var found []*dab.Node
	for _, child := range scope.Children {
		if child.Triggered {
			found = append(found, child.Handlers...)
		}
	}
	return found
}

// Awaited returns a node with a token for which an inclusive gateway waits, or
// nil if there is none.
func (m *Machine) Awaited(s *State, join *dab.Node) *dab.Node {
	if join.Closes != nil {
		if i := slices.IndexFunc(m.regions[join], s.Holds); i >= 0 {
			return m.regions[join][i]
		}
		return nil
	}
	toEmpty := leadingTo(join, func(f *dab.Flow) bool { return !s.Marked(f) })
	toMarked := leadingTo(join, s.Marked)
	awaited := func(from []*dab.Flow) bool {
		return slices.ContainsFunc(from, toEmpty) && !slices.ContainsFunc(from, toMarked)
	}
	for _, n := range join.Parent.Children {
		if n == join {
			continue
		}
		if s.Completed(n) && awaited(n.Out) {
			return n
		}
		if (s.Active(n) || slices.ContainsFunc(n.In, s.Marked)) && awaited(waysOut(n)) {
			return n
		}
	}
	return nil
}

// waysOut returns the flows out of a node and out of its boundary events.
func waysOut(n *dab.Node) []*dab.Flow {
	ways := slices.Clone(n.Out)
	for _, h := range n.Handlers {
		ways = append(ways, h.Out...)
	}
	return ways
}

// leadingTo returns a test for the flows from which a path leads to a chosen
// incoming flow of a join, without passing through the join.
func leadingTo(join *dab.Node, chosen func(*dab.Flow) bool) func(*dab.Flow) bool {
	leads := map[*dab.Flow]bool{}
	var visit func(f *dab.Flow)
	visit = func(f *dab.Flow) {
		if leads[f] {
			return
		}
		leads[f] = true
		from := f.From
		if from != nil && from.Host != nil && !from.Host.Triggered {
			from = from.Host
		}
		if from != nil && from != join {
			for _, in := range from.In {
				visit(in)
			}
		}
	}
	for _, f := range join.In {
		if chosen(f) {
			visit(f)
		}
	}
	return func(f *dab.Flow) bool { return leads[f] }
}
