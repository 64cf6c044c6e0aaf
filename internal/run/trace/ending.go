package trace

import (
	"slices"

	"dabx/dab"
	"dabx/internal/run/valuesearch"
)

// The soundness findings that a run can end in.
const (
	deadlock    = "deadlock"
	livelock    = "livelock"
	doubleToken = "double-token"
)

// sideGuesses is the budget for looking into the future of a livelock, or into a
// failure.
const sideGuesses = 40_000

// ending is what must hold after the last step, and what a search found there.
type ending struct {
	// name is that of property, or of a soundness finding, or empty for nothing.
	name     string
	property *dab.Property
	hint     []valuesearch.Fixed // the trace's witness
	// further plays the case on, over a catalog that may gain rows.
	further *valuesearch.Game

	point   valuesearch.Point
	witness valuesearch.Solution
	future  valuesearch.Future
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
	switch e := s.ending; {
	case e.property != nil:
		return []aim{func(f *focus) { s.satisfy(f, valuesearch.Point{State: f.state, Cells: cells}) }}
	case e.name != doubleToken:
		return []aim{func(f *focus) { s.comeToRest(f, valuesearch.Point{State: f.state, Cells: cells}) }}
	}
	var aims []aim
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
		if _, _, holds := game.Solve(p, part, property.Locals, nil); holds {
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

func phaseTests(f dab.Formula) []dab.Is {
	var tests []dab.Is
	valuesearch.Walk(f, func(part dab.Formula, _ bool) {
		if is, ok := part.(dab.Is); ok {
			tests = append(tests, is)
		}
	})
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
			f.movers = append(f.movers, n)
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
		return p.Met == nil && s.reaches(p)
	case e.name == doubleToken:
		return p.Met != nil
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

func (s *search) reaches(p valuesearch.Point) (holds bool) {
	e := s.ending
	for _, fixed := range [][]valuesearch.Fixed{e.hint, nil} {
		if e.witness, e.point.Cells, holds = s.game.Solve(p, e.property.Formula, e.property.Locals, fixed); holds || fixed == nil {
			break
		}
	}
	if !holds {
		s.note(len(s.steps), 1+len(conjuncts(e.property.Formula))-len(falseParts(s.game, p, e.property)), p)
	}
	return holds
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
		trapped = !e.further.CanMove(p)
		e.future = valuesearch.Future{Exhaustive: !e.further.Budget.Spent()}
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
