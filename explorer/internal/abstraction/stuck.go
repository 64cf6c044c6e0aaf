package abstraction

import (
	"fmt"
	"reflect"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/verdict"
)

// A move is one of the token game, with the transitions that carry it out. They share
// their inputs, so a step that is lowered twice counts as two moves.
type move struct {
	*dab.Move
	transitions []*ras.Transition
	// token is what it asks of the control variables, and wanted what it asks of the
	// data, short of the repository bound and the ranges.
	token, wanted ras.Formula
}

func movesOf(sys *ras.System) []*move {
	var moves []*move
	known := map[string]*move{}
	for _, t := range sys.Transitions {
		if t.Move == nil {
			continue // it merges equal rows, which only the bound can notice
		}
		wanted := dataPart(t.Guard)
		for _, row := range t.Rows {
			wanted = ras.Some(row, wanted)
		}
		if t.Wanted != nil {
			wanted = dataPart(t.Wanted)
		}
		tokens := slices.DeleteFunc(slices.Clone(ras.Conjuncts(t.Guard)), readsData)
		key := fmt.Sprintf("%p %d %d %p %v %v", t.Move.Node, t.Move.Kind, t.Move.Case, t.Move.In, t.Move.Out, t.Inputs)
		m := known[key]
		if m == nil {
			m = &move{t.Move, nil, ras.Truth(false), ras.Truth(false)}
			known[key], moves = m, append(moves, m)
		}
		m.transitions = append(m.transitions, t)
		m.token, m.wanted = either(m.token, ras.All(tokens...)), either(m.wanted, wanted)
	}
	return moves
}

func either(a, b ras.Formula) ras.Formula {
	if identical(a, b) {
		return a
	}
	return ras.Any(a, b)
}

func identical(a, b ras.Formula) bool { return reflect.DeepEqual(a, b) }

func readsData(f ras.Formula) bool {
	switch f := f.(type) {
	case ras.And:
		return slices.ContainsFunc(f, readsData)
	case ras.Or:
		return slices.ContainsFunc(f, readsData)
	case ras.Compare:
		v, ok := f.Left.(*ras.Var)
		return !ok || !v.Control
	default:
		return true
	}
}

// dataPart leaves out the conjuncts about tokens alone.
func dataPart(f ras.Formula) ras.Formula {
	return ras.All(slices.DeleteFunc(slices.Clone(ras.Conjuncts(f)), func(f ras.Formula) bool { return !readsData(f) })...)
}

// goesOn reports whether the move passes a token on from a node that does so by some
// flow however its conditions fall.
func (m *move) goesOn() bool {
	return (m.Kind == dab.Leave || m.Kind == dab.Route) && m.Node.When == nil &&
		slices.ContainsFunc(m.Node.Out, func(f *dab.Flow) bool { return f.Kind != dab.Guarded })
}

// Stuck returns sets of goals that together hold in every deadlock: one for each node
// at which data can keep a token waiting, and one for deadlocks of the tokens alone.
// They may hold in other states too. The catalog, unless nil, gains no rows.
func Stuck(sys *ras.System, catalog *dab.Catalog) [][]*ras.Goal {
	unfinished := ras.All(ras.Not(sys.Finished), ras.Not(sys.Collided))
	if sys.Started != nil {
		unfinished = ras.All(unfinished, sys.Started)
	}
	blocked, absent := []ras.Formula{unfinished}, []ras.Formula{unfinished}
	var nodes []*dab.Node
	waiting := map[*dab.Node][]ras.Formula{}
	for _, m := range movesOf(sys) {
		sure := ras.Truth(true)
		if !m.goesOn() {
			sure = surely(m.wanted, catalog)
		}
		blocked, absent = append(blocked, ras.Not(ras.All(m.token, sure))), append(absent, ras.Not(m.token))
		if ras.IsTrue(sure) || slices.ContainsFunc(waiting[m.Node], func(f ras.Formula) bool { return identical(f, m.token) }) {
			continue
		}
		if waiting[m.Node] == nil {
			nodes = append(nodes, m.Node)
		}
		waiting[m.Node] = append(waiting[m.Node], m.token)
	}
	goal := func(node string, parts ...ras.Formula) *ras.Goal {
		return &ras.Goal{Name: verdict.Deadlock + " " + node, Never: true, Formula: ras.All(parts...)}
	}
	sets := [][]*ras.Goal{{goal("", absent...)}}
	for _, n := range nodes {
		var goals []*ras.Goal
		for _, token := range waiting[n] {
			goals = append(goals, goal(n.ID, token, ras.All(blocked...)))
		}
		sets = append(sets, goals)
	}
	return sets
}
