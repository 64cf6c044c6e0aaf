package trace

import (
	"iter"
	"slices"

	"dabx/dab"
	"dabx/internal/run/interp"
	"dabx/internal/run/valuesearch"
)

// The soundness findings that a run can end in.
const (
	deadlock    = "deadlock"
	livelock    = "livelock"
	doubleToken = "double-token"
	outOfRange  = "out-of-range"
)

// sideGuesses is the budget for looking into the future of a livelock, or into a
// failure.
const sideGuesses = 40_000

// ending is what must hold after the last step, and what a search found there.
type ending struct {
	// name is that of property, or of a soundness finding, or empty for nothing.
	name     string
	property *dab.Property
	// remembers says that the property speaks of the past.
	remembers bool
	hint      []valuesearch.Fixed // the trace's witness
	// further plays the case on, over a catalog that may gain rows.
	further *valuesearch.Game

	// point has the cases in view that the property speaks of.
	point   valuesearch.Point
	witness valuesearch.Solution
	future  valuesearch.Future
	// refused is the step that would overflow a range, with the values of witness.
	refused  dab.Move
	overflow *interp.Overflow
}

// is reports whether e is a certain soundness finding.
func (e *ending) is(finding string) bool { return e.property == nil && e.name == finding }

func (e *ending) stuck() bool { return e.is(deadlock) || e.is(livelock) }

// locals returns the names to which the witness gives values.
func (e *ending) locals() []*dab.Local {
	switch {
	case e.property != nil:
		return e.property.Locals
	case e.is(outOfRange) && e.refused.Kind == dab.Fire:
		return interp.Locals(e.refused.Node.Spec)
	default:
		return nil
	}
}

// end makes the silent moves after the last step.
func (s *search) end(p valuesearch.Point) bool {
	for i, want := range s.aims(p.Cells) {
		if s.drift(len(s.steps)+i, p, want, s.ends) {
			return true
		}
		if s.strategy == thorough {
			break
		}
	}
	return false
}

// aims returns what to move toward. Any one of them may bring the ending about.
func (s *search) aims(cells valuesearch.Cells) []aim {
	var aims []aim
	switch e := s.ending; {
	case e.property != nil && e.property.Response == nil:
		return []aim{func(f *focus) { s.satisfy(f, s.recall(valuesearch.Point{State: f.state, Cells: cells})) }}
	case e.is(outOfRange):
		for _, n := range s.game.Model.Process.Nodes {
			if n.Spec != nil {
				aims = append(aims, func(f *focus) { f.enable(n) })
			}
		}
		return aims
	case !e.is(doubleToken):
		return []aim{func(f *focus) { s.comeToRest(f, valuesearch.Point{State: f.state, Cells: cells}) }}
	}
	for _, flow := range s.game.Model.Process.Flows {
		aims = append(aims, func(f *focus) { f.supply(flow) })
	}
	for _, n := range s.game.Model.Process.Nodes {
		aims = append(aims, func(f *focus) { f.enter(n) })
	}
	return aims
}

// satisfy aims at the first false part of the property, or else at all of it.
func (s *search) satisfy(f *focus, p valuesearch.Point) {
	property := s.ending.property
	wanted := property.Formula
	if parts := falseParts(s.game, p, property); len(parts) > 0 {
		wanted = parts[0]
	}
	for _, is := range phaseTests(wanted) {
		f.flip(is)
	}
}

// falseParts returns the conjuncts of a property that cannot hold even alone.
// Those that no silent move can change come first.
func falseParts(game *valuesearch.Game, p valuesearch.Point, property *dab.Property) []dab.Formula {
	var data, control []dab.Formula
	for _, part := range conjuncts(property.Formula) {
		if inSomeView(game, p, property, part) {
			continue
		}
		if len(phaseTests(part)) == 0 {
			data = append(data, part)
		} else {
			control = append(control, part)
		}
	}
	return append(data, control...)
}

func inSomeView(game *valuesearch.Game, p valuesearch.Point, property *dab.Property, part dab.Formula) bool {
	for view := range game.Views(p, property) {
		if solvable(game, view, part, property.Locals, nil) {
			return true
		}
	}
	return false
}

func phaseTests(f dab.Formula) []dab.Is {
	var tests []dab.Is
	dab.Visitor{Formula: func(part dab.Formula) {
		if is, ok := part.(dab.Is); ok {
			tests = append(tests, is)
		}
	}}.Walk(f)
	return tests
}

func conjuncts(f dab.Formula) []dab.Formula {
	and, isAnd := f.(dab.And)
	if !isAnd && f != nil {
		return []dab.Formula{f}
	}
	var parts []dab.Formula
	for _, part := range and {
		parts = append(parts, conjuncts(part)...)
	}
	return parts
}

// comeToRest aims at making every silent move. Their order matters only for
// those that cancel something, which come last.
func (s *search) comeToRest(f *focus, p valuesearch.Point) {
	for _, n := range s.game.Model.Process.Nodes {
		if !cancels(n) && s.movesSilently(p, n) {
			f.add(n)
			f.alone = true
			f.makeWay(n)
			return
		}
	}
	f.actAll(cancels)
}

func (s *search) movesSilently(p valuesearch.Point, n *dab.Node) bool {
	return slices.ContainsFunc(s.game.Moves(p.State, n), func(move dab.Move) bool {
		if move.Step() {
			return false
		}
		for range s.game.Outcomes(p, move) {
			return true
		}
		return false
	})
}

// ends reports whether the ending holds at a point.
func (s *search) ends(p valuesearch.Point) bool {
	e := s.ending
	e.point = p
	switch {
	case e.name == "":
		return true
	case e.property != nil:
		return p.Met == nil && s.reaches(s.recall(p))
	case e.name == doubleToken:
		return p.Met != nil
	case e.name == outOfRange:
		return s.overflows(p)
	case p.Met != nil || s.game.Finished(p.State):
		return false
	case e.name == deadlock && s.surelyMoves(p):
		s.note(len(s.steps), 1+len(s.path), p)
		return false
	}
	for e.point.Cells = range s.game.Settle(p) {
		if s.trapped(e.point) {
			return true
		}
	}
	return false
}

// surelyMoves is a quick test that a move is possible whatever the open cells
// hold, which saves trying all their values.
func (s *search) surelyMoves(p valuesearch.Point) bool {
	for o := range s.game.Successors(p) {
		return len(o.Cells) == len(p.Cells)
	}
	return false
}

func (s *search) reaches(p valuesearch.Point) bool {
	e := s.ending
	if e.property.Response != nil && !s.game.Finished(p.State) {
		s.note(len(s.steps), 1, p)
		return false
	}
	for fixed := range withAndWithout(e.hint) {
		for view := range s.game.Views(p, e.property) {
			if witness, cells, holds := s.game.Reach(view, e.property, fixed); holds {
				e.witness, e.point = witness, valuesearch.Point{State: view.State, Cells: cells}
				return true
			}
		}
	}
	merit := 2
	if e.property.Response == nil {
		merit = 1 + len(conjuncts(e.property.Formula)) - len(falseParts(s.game, p, e.property))
	}
	s.note(len(s.steps), merit, p)
	return false
}

// withAndWithout yields a hint, if there is one, and then nil.
func withAndWithout(hint []valuesearch.Fixed) iter.Seq[[]valuesearch.Fixed] {
	return func(yield func([]valuesearch.Fixed) bool) {
		if len(hint) == 0 || yield(hint) {
			yield(nil)
		}
	}
}

// overflows reports whether some step would store a number outside its range.
func (s *search) overflows(p valuesearch.Point) bool {
	e := s.ending
	for fixed := range withAndWithout(e.hint) {
		for move := range s.game.AllMoves(p.State) {
			if !move.Step() || move.Node.Spec == nil {
				continue
			}
			for o := range s.game.Try(p, move, fixed) {
				if o.Overflow != nil {
					e.refused, e.witness, e.point.Cells = move, o.Solution, o.Cells
					return true
				}
			}
		}
	}
	return false
}

// trapped reports whether a settled point is a deadlock or livelock, whichever
// is wanted. It gives the benefit of the doubt when the future is too large.
func (s *search) trapped(p valuesearch.Point) bool {
	e := s.ending
	allowed := sideGuesses
	if e.name == deadlock {
		allowed += s.game.Budget.Left
	}
	e.further.Budget.Left = allowed
	var trapped bool
	if e.name == deadlock {
		doubts := e.further.Doubts
		trapped = !e.further.CanMove(p)
		e.future = valuesearch.Future{Exhaustive: !e.further.Budget.Spent() && e.further.Doubts == doubts}
	} else {
		e.future = e.further.Explore(p, s.bound)
		trapped = e.future.Escape == valuesearch.NoEscape
	}
	if !trapped {
		s.game.Budget.Left -= allowed - e.further.Budget.Left
		s.note(len(s.steps), 1+len(s.path), p)
	}
	return trapped
}
