// Package tally keeps a system's sums over rows in variables, so that a search that sees
// only a few rows of a table can still follow them.
//
// A sum that reads something beside its own row, such as the item whose lines it adds
// up, is kept for one value of that, which is chosen at the start. It may be any, so the
// goal may take it for its own. For other values, and after a step that changes many
// rows, the sum stays a Fold. So the new system has the same runs as the old one.
package tally

import (
	"fmt"
	"reflect"
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/symbolic/internal/image"
)

// Kept is a system with its sums in variables, and one goal.
type Kept struct {
	System *ras.System
	Goal   *ras.Goal

	original map[*ras.Transition]*ras.Transition
	sums     []*sum
	rows     map[*ras.Table]*ras.Row // the row of every sum over a table
	chosen   map[parameter]*ras.Var
	// prophecy says which values were chosen at the start, in terms of the goal.
	prophecy map[*ras.Var]ras.Term
}

// A sum is a Fold that reads only its row and chosen values, and the variable that has it.
type sum struct {
	ras.Fold
	total *ras.Var
}

var integers = &dab.Type{Name: "Int", Kind: dab.Integer, Total: true}

// A parameter is the so-manyth term that a Fold reads beside its row.
type parameter struct {
	place int
	typ   *dab.Type
}

// Keep returns a system that is like sys, whose tables start empty, as far as one of its
// goals can tell.
func Keep(sys *ras.System, goal *ras.Goal) *Kept {
	k := &Kept{
		System: new(*sys), Goal: new(*goal), original: map[*ras.Transition]*ras.Transition{},
		rows: map[*ras.Table]*ras.Row{}, chosen: map[parameter]*ras.Var{}, prophecy: map[*ras.Var]ras.Term{},
	}
	k.System.Vars, k.System.Transitions, k.System.Goals = slices.Clone(sys.Vars), nil, []*ras.Goal{k.Goal}
	k.Goal.Monitored, k.Goal.Pinned = nil, nil
	parts := []ras.Formula{k.reader(true).Rewrite(goal.Formula)}
	for _, v := range k.System.Vars {
		if value := k.prophecy[v]; value != nil {
			parts = append(parts, ras.Relate(dab.Eq, v, value))
		}
	}
	read := make([]*ras.Transition, len(sys.Transitions))
	for i, t := range sys.Transitions {
		read[i] = k.read(t)
	}
	k.Goal.Formula = k.withFacts(&ras.Transition{Guard: ras.All(parts...)})
	for i, t := range read {
		t.Guard = k.withFacts(t)
		for _, way := range k.update(t) {
			way.Index, k.original[way] = len(k.System.Transitions), sys.Transitions[i]
			k.System.Transitions = append(k.System.Transitions, way)
		}
	}
	return k
}

// Original returns the transition that one of the new system stands for.
func (k *Kept) Original(t *ras.Transition) *ras.Transition { return k.original[t] }

func (k *Kept) addVar(name string, t *dab.Type, init *ras.Const) *ras.Var {
	v := &ras.Var{Name: fmt.Sprint(name, "_", len(k.System.Vars)), Type: t, Index: len(k.System.Vars), Init: init}
	k.System.Vars = append(k.System.Vars, v)
	return v
}

// read returns a transition that reads the variables in place of the sums.
func (k *Kept) read(t *ras.Transition) *ras.Transition {
	r := k.reader(false)
	out := &ras.Transition{Name: t.Name, Silent: t.Silent, Move: t.Move, Inputs: t.Inputs, Rows: t.Rows, Guard: r.Rewrite(t.Guard)}
	for _, a := range t.Assigns {
		out.Assigns = append(out.Assigns, ras.Assign{Var: a.Var, Term: r.RewriteTerm(a.Term)})
	}
	for _, w := range t.Writes {
		out.Writes = append(out.Writes, ras.Write{Array: w.Array, Each: w.Each, Term: r.RewriteTerm(w.Term)})
	}
	return out
}

func (k *Kept) reader(inGoal bool) ras.Rewriter {
	return ras.Rewriter{Term: func(t ras.Term) ras.Term {
		fold, ok := t.(ras.Fold)
		if !ok || tellsRowsApart(fold) {
			return t
		}
		s, arguments := k.sumOf(fold)
		var same []ras.Formula
		for place, argument := range arguments {
			chosen := k.chosenFor(place, argument)
			if inGoal && k.prophecy[chosen] == nil && !k.readsBoundRow(argument) {
				k.prophecy[chosen] = argument
			}
			same = append(same, ras.Relate(dab.Eq, chosen, argument))
		}
		if len(same) == 0 {
			return s.total
		}
		return ras.Ite{If: ras.All(same...), Then: s.total, Else: fold}
	}}
}

// tellsRowsApart reports whether a row's share depends on more than its cells, as in a sum
// over the state after a step.
func tellsRowsApart(fold ras.Fold) bool {
	rows, cells := 0, 0
	ras.Rewriter{
		Row: func(r *ras.Row) *ras.Row { rows++; return r },
		Term: func(t ras.Term) ras.Term {
			if _, ok := t.(ras.Cell); ok {
				cells++
			}
			return t
		},
	}.RewriteTerm(fold.Term)
	return rows > cells
}

func (k *Kept) readsBoundRow(t ras.Term) bool {
	bound := false
	ras.WalkTerm(t, func(t ras.Term) {
		cell, ok := t.(ras.Cell)
		bound = bound || ok && !slices.Contains(k.Goal.Rows, cell.Row)
	})
	return bound
}

func (k *Kept) chosenFor(place int, argument ras.Term) *ras.Var {
	p := parameter{place, ras.TypeOf(argument)}
	if k.chosen[p] == nil {
		k.chosen[p] = k.addVar("chosen", p.typ, nil)
	}
	return k.chosen[p]
}

// sumOf returns the sum that a Fold is when the chosen values are its arguments.
func (k *Kept) sumOf(fold ras.Fold) (s *sum, arguments []ras.Term) {
	table := fold.Row.Table
	if k.rows[table] == nil {
		k.rows[table] = &ras.Row{Name: "summed", Table: table}
	}
	row := k.rows[table]
	share := ras.Rewriter{Term: func(t ras.Term) ras.Term {
		switch t := t.(type) {
		case ras.Cell:
			if t.Row == fold.Row {
				return ras.Cell{Array: t.Array, Row: row}
			}
		case *ras.Var, *ras.Input:
		default:
			return t
		}
		arguments = append(arguments, t)
		return k.chosenFor(len(arguments)-1, t)
	}}.RewriteTerm(fold.Term)
	i := slices.IndexFunc(k.sums, func(s *sum) bool { return s.Row == row && reflect.DeepEqual(s.Term, share) })
	if i < 0 {
		i = len(k.sums)
		total := k.addVar("sum_over_"+table.Name, integers, &ras.Const{Type: integers})
		k.sums = append(k.sums, &sum{ras.Fold{Type: integers, Row: row, Term: share}, total})
	}
	return k.sums[i], arguments
}

// withFacts returns a guard with what is true of each sum that it may bear on: one that is
// not zero has a row that adds to it, and one without negative shares is at least each.
func (k *Kept) withFacts(t *ras.Transition) ras.Formula {
	parts, step := []ras.Formula{t.Guard}, image.OfGoal(&ras.Goal{Formula: t.Guard})
	for _, s := range k.sums {
		reads := false
		image.Walk(t, func(t ras.Term) { reads = reads || t == ras.Term(s.total) })
		row, zero := &ras.Row{Name: "summed", Table: s.Row.Table}, *s.total.Init
		if step.UniversalOver(row.Table) {
			parts = append(parts, ras.Any(ras.Is(s.total, 0), ras.Exists{Row: row, Body: ras.Relate(dab.Ne, s.shareAt(row, nil), zero)}))
		}
		if reads && image.NeverNegative(s.Term) {
			parts = append(parts, ras.Relate(dab.Ge, s.total, zero))
			if step.NeedsRowOf(row.Table) {
				parts = append(parts, ras.Forall{Row: row, Body: ras.Relate(dab.Le, s.shareAt(row, nil), s.total)})
			}
		}
	}
	return ras.All(parts...)
}
