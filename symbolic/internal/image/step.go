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

	ways    []*way
	assigns map[*ras.Var]ras.Term
	writes  map[*ras.Array]ras.Write
	// folded has the table of each Fold.
	folded []*ras.Table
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
	s := &Step{ways: waysOf(rows, guard), assigns: map[*ras.Var]ras.Term{}, writes: map[*ras.Array]ras.Write{}}
	Walk(&ras.Transition{Guard: guard, Assigns: assigns, Writes: writes}, func(t ras.Term) {
		if fold, ok := t.(ras.Fold); ok {
			s.folded = append(s.folded, fold.Row.Table)
		}
	})
	for _, a := range assigns {
		s.assigns[a.Var] = a.Term
		if c, ok := a.Term.(ras.Const); ok {
			s.after = append(s.after, known{a.Var, cube.Only(c.Value)})
		}
	}
	for _, w := range writes {
		s.writes[w.Array] = w
	}
	for _, f := range ras.Conjuncts(guard) {
		if k, ok := bounding(f); ok && !s.Assigns(k.v) {
			s.after = append(s.after, k)
		}
	}
	return s
}

// Walk calls visit on every term of a transition.
func Walk(t *ras.Transition, visit func(ras.Term)) {
	ras.Walk(t.Guard, visit)
	for _, a := range t.Assigns {
		ras.WalkTerm(a.Term, visit)
	}
	for _, w := range t.Writes {
		ras.WalkTerm(w.Term, visit)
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
func (s *Step) Universal() bool {
	return slices.ContainsFunc(s.ways, func(w *way) bool { return len(w.universal) > 0 })
}

// UniversalOver reports whether the guard says something of all the rows of a table.
func (s *Step) UniversalOver(t *ras.Table) bool {
	return slices.ContainsFunc(s.ways, func(w *way) bool { return slices.Contains(w.universal, t) })
}

// NeedsRowOf reports whether the guard may ask for a row of a table.
func (s *Step) NeedsRowOf(t *ras.Table) bool {
	return slices.ContainsFunc(s.ways, func(w *way) bool {
		return slices.Contains(w.witnesses, t) || slices.ContainsFunc(w.rows, func(r *ras.Row) bool { return r.Table == t })
	})
}

// Folds reports whether the step reads a Fold.
func (s *Step) Folds() bool { return len(s.folded) > 0 }

// MayLeadTo is a quick test that fails for most steps that cannot end in c.
func (s *Step) MayLeadTo(logic *cube.Logic, c *cube.Conj) bool {
	for _, k := range s.after {
		if !c.Values(logic.Var(k.v)).Meets(k.values) {
			return false
		}
	}
	return true
}
