// Package image states a system's transitions, goals and first states in the
// logic of package cube, and takes preimages.
package image

import (
	"slices"

	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// Step is a transition prepared for preimages. A goal is a step that changes
// nothing, and the start of a run one that sets the first values. Steps are
// immutable.
type Step struct {
	// Transition is nil for a goal and for the start.
	Transition *ras.Transition

	rows    []*ras.Row
	guard   ras.Formula
	assigns map[*ras.Var]ras.Term
	writes  map[*ras.Array]ras.Write
	// witnesses has a table for each Exists that could not become one of rows,
	// and universal has the tables read under a Forall.
	witnesses, universal []*ras.Table
	// after holds what is known of some variables once the step has fired.
	after []known
}

type known struct {
	v      *ras.Var
	values cube.Set
}

// OfTransition returns the step of a transition.
func OfTransition(t *ras.Transition) *Step {
	s := newStep(t.Rows, t.Guard, t.Assigns, t.Writes)
	s.Transition = t
	return s
}

// OfGoal returns the step that can fire exactly in a goal's states.
func OfGoal(g *ras.Goal) *Step { return newStep(g.Rows, g.Formula, nil, nil) }

// OfStart returns a step under which a cube has a satisfiable preimage exactly
// if it holds a first state.
func OfStart(sys *ras.System) *Step {
	var assigns []ras.Assign
	var writes []ras.Write
	guard := []ras.Formula{}
	if sys.Initially != nil {
		guard = append(guard, sys.Initially)
	}
	for _, v := range sys.Vars {
		if v.Init != nil {
			assigns = append(assigns, ras.Assign{Var: v, Term: *v.Init})
			if sys.Initially != nil {
				guard = append(guard, ras.Is(v, v.Init.Value))
			}
		}
	}
	for _, t := range sys.Tables {
		each := &ras.Row{Table: t}
		for _, a := range t.Arrays {
			if a.Init == nil {
				continue
			}
			writes = append(writes, ras.Write{Array: a, Each: each, Term: *a.Init})
			if sys.Initially != nil {
				guard = append(guard, ras.Forall{Row: each, Body: ras.Is(ras.Cell{Array: a, Row: each}, a.Init.Value)})
			}
		}
	}
	return newStep(nil, ras.All(guard...), assigns, writes)
}

func newStep(rows []*ras.Row, guard ras.Formula, assigns []ras.Assign, writes []ras.Write) *Step {
	s := &Step{rows: slices.Clone(rows), assigns: map[*ras.Var]ras.Term{}, writes: map[*ras.Array]ras.Write{}}
	s.guard = s.hoist(guard)
	s.survey(s.guard, false)
	for _, a := range assigns {
		s.assigns[a.Var] = a.Term
		if c, ok := a.Term.(ras.Const); ok {
			s.after = append(s.after, known{a.Var, cube.Only(c.Value)})
		}
	}
	for _, w := range writes {
		s.writes[w.Array] = w
	}
	for _, f := range ras.Conjuncts(s.guard) {
		if k, ok := bounding(f); ok && !s.Assigns(k.v) {
			s.after = append(s.after, k)
		}
	}
	return s
}

// hoist turns each Exists that the guard cannot do without into a row of s.
func (s *Step) hoist(f ras.Formula) ras.Formula {
	switch f := f.(type) {
	case ras.And:
		parts := make([]ras.Formula, len(f))
		for i, p := range f {
			parts[i] = s.hoist(p)
		}
		return ras.All(parts...)
	case ras.Exists:
		if !slices.Contains(s.rows, f.Row) {
			s.rows = append(s.rows, f.Row)
			return s.hoist(f.Body)
		}
	}
	return f
}

func (s *Step) survey(f ras.Formula, underForall bool) {
	switch f := f.(type) {
	case ras.And:
		for _, p := range f {
			s.survey(p, underForall)
		}
	case ras.Or:
		s.survey(ras.And(f), underForall)
	case ras.Forall:
		s.universal = append(s.universal, f.Row.Table)
		s.survey(f.Body, true)
	case ras.Exists:
		if underForall {
			s.universal = append(s.universal, f.Row.Table)
		} else {
			s.witnesses = append(s.witnesses, f.Row.Table)
		}
		s.survey(f.Body, underForall)
	}
}

// bounding recognises the comparison of a variable with a constant.
func bounding(f ras.Formula) (known, bool) {
	c, _ := f.(ras.Compare)
	v, isVar := c.Left.(*ras.Var)
	limit, isConst := c.Right.(ras.Const)
	if !isVar || !isConst {
		return known{}, false
	}
	return known{v, cube.Values(v.Type).Where(c.Op, limit.Value)}, true
}

// Assigns reports whether the step sets a variable.
func (s *Step) Assigns(v *ras.Var) bool { return s.assigns[v] != nil }

// Writes reports whether the step sets any cell of an array.
func (s *Step) Writes(a *ras.Array) bool { return s.writes[a].Term != nil }

// Universal reports whether the guard says something of all rows.
func (s *Step) Universal() bool { return len(s.universal) > 0 }

// MayLeadTo is a quick test that fails for most steps that cannot end in c.
func (s *Step) MayLeadTo(logic *cube.Logic, c *cube.Conj) bool {
	for _, k := range s.after {
		if !c.Values(logic.Var(k.v)).Meets(k.values) {
			return false
		}
	}
	return true
}
