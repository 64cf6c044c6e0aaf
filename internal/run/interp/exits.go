package interp

import (
	"iter"
	"slices"

	"dabx/dab"
)

// Exits describes the sets of flows that a move may choose as its Out: each of
// OneOf, and each non-empty set made of Must and any of Free.
type Exits struct {
	OneOf      [][]*dab.Flow
	Must, Free []*dab.Flow
}

// Exits returns the choices that the data leave a move. It waits while there
// is none.
func (m *Machine) Exits(s *State, move dab.Move, env Env) Exits {
	s, n := s.As(move.Case), move.Node
	switch {
	case move.Kind == dab.Enter && len(n.Starts) > 0:
		return Exits{OneOf: n.Starts}
	case move.Kind != dab.Leave && move.Kind != dab.Route, len(n.Out) == 0, !s.passesOn(n):
		return Exits{OneOf: [][]*dab.Flow{nil}}
	case n.Kind == dab.EventBased:
		var e Exits
		for _, f := range n.Out {
			if !f.To.Fires() {
				e.OneOf = append(e.OneOf, []*dab.Flow{f})
			}
		}
		return e
	}

	var e Exits
	var defaults []*dab.Flow
	for _, f := range n.Out {
		switch {
		case f.Kind == dab.Default:
			defaults = append(defaults, f)
		case f.Kind == dab.Free:
			e.Free = append(e.Free, f)
		case f.Kind == dab.Always || m.Holds(s, f.Condition, env):
			e.Must = append(e.Must, f)
		}
		if n.Ordered && f.Kind == dab.Guarded && slices.Contains(e.Must, f) {
			break
		}
	}
	if len(e.Must) == 0 && len(defaults) > 0 {
		e.OneOf = [][]*dab.Flow{defaults}
	}
	if n.Kind == dab.Exclusive {
		for _, f := range slices.Concat(e.Must, e.Free) {
			e.OneOf = append(e.OneOf, []*dab.Flow{f})
		}
		e.Must, e.Free = nil, nil
	}
	return e
}

// passesOn reports whether a node's token goes on along its flows.
func (s *State) passesOn(n *dab.Node) bool {
	switch n.Kind {
	case dab.End, dab.Terminate:
		return false
	case dab.Throw:
		interrupts := n.Catcher != nil && n.Catcher.Interrupting && s.armed(n.Catcher)
		return n.Escalation && !interrupts
	default:
		return true
	}
}

// All yields every choice. There are exponentially many in the Free flows.
func (e Exits) All() iter.Seq[[]*dab.Flow] {
	return func(yield func([]*dab.Flow) bool) {
		for _, out := range e.OneOf {
			if !yield(out) {
				return
			}
		}
		subsets(e.Must, e.Free, yield)
	}
}

func subsets(taken, rest []*dab.Flow, yield func([]*dab.Flow) bool) bool {
	if len(rest) == 0 {
		return len(taken) == 0 || yield(taken)
	}
	return subsets(taken, rest[1:], yield) && subsets(append(slices.Clip(taken), rest[0]), rest[1:], yield)
}

// Allows reports whether out is one of the choices.
func (e Exits) Allows(out []*dab.Flow) bool {
	for _, one := range e.OneOf {
		if within(one, out) && within(out, one) {
			return true
		}
	}
	return len(out) > 0 && within(e.Must, out) && within(out, slices.Concat(e.Must, e.Free))
}

func within(part, whole []*dab.Flow) bool {
	return !slices.ContainsFunc(part, func(f *dab.Flow) bool { return !slices.Contains(whole, f) })
}
