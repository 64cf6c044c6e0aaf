package ras

import (
	"slices"

	"dabx/dab"
)

// addArc adds the transitions of an arc: one for each way to change the
// repository, and one more of each kind if tokens can meet.
func (l *lowering) addArc(a *arc) {
	name := nodeName(a.move.Node) + [...]string{"", "_begin", "_finish", "_enter", "_complete", "_leave", "_route"}[a.move.Kind]
	ways := l.move(&a.move, name, l.control.guard(a), a.condition)
	if len(ways) == 0 {
		return
	}
	tokens, empty := l.control.effect(a)
	l.addWays(ways, name, empty, tokens)
	if places := l.control.collisions(a); len(places) > 0 {
		first := len(l.sys.Transitions)
		l.addWays(ways, name+"_collide", l.control.anyMarked(places), l.control.collide())
		for _, t := range l.sys.Transitions[first:] {
			l.collides[t] = true
		}
	}
}

// A way is a transition without the moves of its tokens. The guard has two parts,
// between which go the tests of the places that it marks.
type way struct {
	Transition
	changes Formula
}

func (l *lowering) addWays(ways []way, name string, marking Formula, tokens []Assign) {
	for _, w := range ways {
		t := w.Transition
		t.Name, t.Guard, t.Assigns = name, All(t.Guard, marking, w.changes), slices.Concat(tokens, t.Assigns)
		if t.Wanted != nil {
			t.Wanted = All(t.Wanted, marking)
		}
		l.addTransition(&t)
	}
}

// move returns the ways to make a move, and records where the bound or a range
// refuses it.
func (l *lowering) move(move *dab.Move, name string, marking Formula, condition dab.Formula) []way {
	spec := &dab.Spec{}
	if move.Step() && move.Node.Spec != nil {
		spec = move.Node.Spec
	}
	for _, f := range move.Out {
		if move.Node.Kind == dab.Exclusive {
			spec.Set = append(spec.Set, f.Set...)
		}
	}
	l.at = move.Node.Pos
	s, where, assigns, outside := l.spec(spec, move.Kind)
	guard := All(marking, s.formula(move.Node.When), s.formula(condition), where)
	if IsFalse(guard) {
		return nil
	}
	s.empty = move.Node == l.sys.Model.Initially
	outcomes := s.changes(spec.Changes())
	guard = All(guard, s.merged())
	var wanted Formula
	if !IsFalse(outside) || slices.ContainsFunc(outcomes, func(o outcome) bool { return !IsFalse(Any(o.outside, o.refused)) }) {
		wanted = All(guard, Any(mapped(outcomes, func(o outcome) Formula { return someRows(o.rows, o.finds) })...))
	}
	var ways []way
	for _, o := range outcomes {
		record := func(goals *[]*Goal, f Formula) {
			if f = All(guard, o.finds, f); !IsFalse(f) {
				*goals = append(*goals, &Goal{Name: name, Inputs: s.inputs, Rows: o.rows, Formula: f})
			}
		}
		overflow := Any(outside, o.outside)
		record(&l.sys.Overflows, overflow)
		record(&l.sys.Refusals, All(Not(overflow), o.refused))
		for _, c := range o.ways {
			if changes := All(o.finds, Not(overflow), c.guard); !IsFalse(changes) {
				ways = append(ways, way{Transition{
					Silent: !move.Step(), Move: move, Inputs: s.inputs, Rows: slices.Concat(o.rows, c.rows),
					Guard: guard, Wanted: wanted, Assigns: assigns, Writes: c.writes,
				}, changes})
			}
		}
	}
	return ways
}

// spec translates the guard and the assignments of one step of a spec. Outside
// holds when one of those is out of range.
func (l *lowering) spec(spec *dab.Spec, kind dab.MoveKind) (s *scope, where Formula, assigns []Assign, outside Formula) {
	locals := slices.Concat(spec.Inputs, spec.Bound)
	if kind == dab.Finish {
		s, where = l.newScope(), Truth(true)
	} else {
		s = l.newScope(locals...)
		where = s.guard(spec)
	}
	for _, local := range locals {
		switch v := l.saved[local]; {
		case v == nil:
		case kind == dab.Begin:
			assigns = append(assigns, Assign{v, s.locals[local]})
		default:
			s.locals[local] = v
			assigns = append(assigns, Assign{v, *v.Init})
		}
	}
	var misfits []Formula
	if kind != dab.Begin {
		for _, a := range spec.Set {
			v := l.sys.Vars[a.Var.Index]
			term, misfit := l.store(s.term(a.Term), v.Type)
			assigns, misfits = append(assigns, Assign{v, term}), append(misfits, misfit)
		}
	}
	return s, where, assigns, Any(misfits...)
}

// guard translates the guard of a spec, without an atom that its delete repeats.
func (s *scope) guard(spec *dab.Spec) Formula {
	deletion, deletes := spec.Change.(dab.Delete)
	parts, isAnd := spec.Where.(dab.And)
	if !isAnd {
		parts = dab.And{spec.Where}
	}
	return s.formula(slices.DeleteFunc(slices.Clone(parts), func(f dab.Formula) bool {
		atom, ok := f.(dab.Atom)
		return ok && deletes && atom.Relation == deletion.Relation && slices.EqualFunc(atom.Args, deletion.Row, samePlainTerm)
	}))
}

func samePlainTerm(a, b dab.Term) bool {
	switch a.(type) {
	case dab.Sum, dab.Aggregate:
		return false
	default:
		return a == b
	}
}
