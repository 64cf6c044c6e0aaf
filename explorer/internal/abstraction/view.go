// Package abstraction hides the parts of a system that a proof does not need.
//
// A hidden test, which is a comparison in a guard, is taken to be true. Guards are in
// negation normal form, so that only adds runs. A hidden variable gives any value each
// time it is read. Columns and relations are hidden until a test needs them. A spurious
// run says what to bring back (refine.go).
//
// The package also says when a move can surely be made (surely.go), which turns a
// deadlock into a goal (stuck.go) and a way out of a loop into a game (choices.go).
package abstraction

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"dabx/dab"
	"dabx/internal/ras"
)

// A View is a system with some of its tests hidden. Nothing changes it.
type View struct {
	*index
	// kept holds tests of two sides. One against a constant is kept with its side,
	// since it costs nothing more and can only prune.
	kept   map[test]bool
	sides  map[side]bool
	places map[place]bool
	// everyRow has each table whole that is there at all.
	everyRow bool
	// marks holds the assignments that stand for all of their transition's.
	marks map[ras.Assign]bool
}

// Control returns the view that sees only where the tokens are.
func Control(sys *ras.System) *View {
	return &View{newIndex(sys), map[test]bool{}, map[side]bool{}, map[place]bool{}, sys.Model == nil, nil}
}

// Seeing returns the view that also has the tests of some formulas.
func (v *View) Seeing(formulas ...ras.Formula) *View {
	return v.with(slices.DeleteFunc(v.hidden(formulas), func(t test) bool { return strings.HasPrefix(string(t.left), allRows) }))
}

func (v *View) with(tests []test) *View {
	wider := &View{v.index, maps.Clone(v.kept), maps.Clone(v.sides), maps.Clone(v.places), v.everyRow, v.marks}
	for _, t := range tests {
		wider.keep(t)
		for _, p := range slices.Concat(v.reads[t.left], v.reads[t.right]) {
			wider.see(p)
		}
	}
	return wider
}

// keep adds a test and its arrays. Its variables stay as they are, apart from those that
// name a case, which symmetry must know.
func (v *View) keep(t test) {
	if t.right != constant {
		v.kept[t] = true
	}
	for _, s := range []side{t.left, t.right} {
		v.sides[s] = true
		for _, p := range v.reads[s] {
			if p.variable == nil || v.sys.Cases != nil && p.variable.Type == v.sys.Cases.Type {
				v.see(p)
			}
		}
	}
}

// see adds a place, and the tests that the search will then make in any case.
func (v *View) see(p place) {
	if !v.places[p] {
		v.places[p] = true
		for _, t := range v.needs[p] {
			v.keep(t)
		}
	}
}

// sees reports whether the view has a test, and all that it reads but for some variables.
func (v *View) sees(t test, but map[place]bool) bool {
	unseen := func(p place) bool { return !v.places[p] && !but[p] }
	return (t.left == constant || t.right == constant && v.sides[t.left] || v.kept[t]) &&
		!slices.ContainsFunc(v.reads[t.left], unseen) && !slices.ContainsFunc(v.reads[t.right], unseen)
}

// hidden returns the tests of some formulas that the view lacks, each once.
func (v *View) hidden(formulas []ras.Formula) []test {
	var tests []test
	seen := map[test]bool{}
	note := func(t test) {
		if !v.sees(t, nil) && !seen[t] {
			seen[t], tests = true, append(tests, t)
		}
	}
	for _, f := range formulas {
		mapAtoms(f, func(c ras.Compare) ras.Formula {
			t := v.testOf(c)
			note(t)
			for _, p := range slices.Concat(v.reads[t.left], v.reads[t.right]) {
				if p.array != nil && !v.everyRow {
					note(v.rowsOf(p.array.Table))
				}
			}
			return c
		})
	}
	return tests
}

// Hides reports whether f has a test that the view lacks.
func (v *View) Hides(f ras.Formula) bool { return len(v.hidden([]ras.Formula{f})) > 0 }

// Whole reports whether the view has every test of the system's transitions.
func (v *View) Whole() bool {
	return !slices.ContainsFunc(v.sys.Transitions, func(t *ras.Transition) bool { return v.Hides(t.Guard) })
}

// Weaken returns a formula that f implies, and that has no hidden test.
func (v *View) Weaken(f ras.Formula) ras.Formula { return v.dropRows(v.weakenTests(f, nil), nil) }

func (v *View) weakenTests(f ras.Formula, arbitrary map[place]bool) ras.Formula {
	return mapAtoms(f, func(c ras.Compare) ras.Formula {
		if v.sees(v.testOf(c), arbitrary) {
			return c
		}
		return ras.Truth(true)
	})
}

// mapAtoms rebuilds f with something else for each comparison outside its terms.
func mapAtoms(f ras.Formula, atom func(ras.Compare) ras.Formula) ras.Formula {
	if c, ok := f.(ras.Compare); ok {
		return atom(c)
	}
	return ras.MapParts(f, func(part ras.Formula) ras.Formula { return mapAtoms(part, atom) })
}

// Transition returns what the view sees of t. Its Index stays, and it has a further
// input for each hidden variable that its effects read.
func (v *View) Transition(t *ras.Transition) *ras.Transition {
	seen := *t
	seen.Inputs, seen.Rows, seen.Assigns, seen.Writes = slices.Clip(t.Inputs), slices.Clone(t.Rows), nil, nil
	seen.Rows = slices.DeleteFunc(seen.Rows, func(r *ras.Row) bool { return !v.has(r.Table) })
	arbitrary, inputs := map[place]bool{}, map[*ras.Var]*ras.Input{}
	free := ras.Rewriter{Term: func(term ras.Term) ras.Term {
		x, ok := term.(*ras.Var)
		if !ok || v.knows(x) {
			return term
		}
		if inputs[x] == nil {
			inputs[x] = &ras.Input{Name: x.Name, Type: x.Type, Optional: !x.Type.Total}
			arbitrary[v.placeOf(x)], seen.Inputs = true, append(seen.Inputs, inputs[x])
		}
		return inputs[x]
	}}
	for _, a := range v.assigns(t) {
		if v.knows(a.Var) {
			seen.Assigns = append(seen.Assigns, ras.Assign{Var: a.Var, Term: free.RewriteTerm(a.Term)})
		}
	}
	for _, w := range t.Writes {
		if v.places[place{array: w.Array}] {
			seen.Writes = append(seen.Writes, ras.Write{Array: w.Array, Each: w.Each, Term: free.RewriteTerm(w.Term)})
		}
	}
	if seen.Guard = v.dropRows(v.weakenTests(t.Guard, arbitrary), nil); len(arbitrary) > 0 {
		seen.Guard = free.Rewrite(seen.Guard)
	}
	v.scatter(&seen)
	return &seen
}

func (v *View) knows(x *ras.Var) bool { return x.Control || v.places[v.placeOf(x)] }

// Needs returns formulas whose tests make a view see all of t.
func Needs(t *ras.Transition) []ras.Formula {
	formulas := []ras.Formula{t.Guard}
	visit := func(term ras.Term) {
		if x, ok := term.(*ras.Var); ok {
			formulas = append(formulas, ras.Is(x, dab.Undef))
		}
	}
	for _, a := range t.Assigns {
		ras.WalkTerm(a.Term, visit)
	}
	for _, w := range t.Writes {
		ras.WalkTerm(w.Term, visit)
	}
	return formulas
}

// System returns what the view sees of the system. It has every run of the
// original, by the transitions of the same Index.
func (v *View) System() *ras.System {
	sys := *v.sys
	sys.Transitions = make([]*ras.Transition, len(v.sys.Transitions))
	for i, t := range v.sys.Transitions {
		sys.Transitions[i] = v.Transition(t)
	}
	if sys.Initially != nil {
		sys.Initially = v.Weaken(sys.Initially)
	}
	// A limit that the view does not enforce stops no step in it. Only a formula
	// about all rows can say that a table is full.
	sys.Refusals, sys.Overflows = nil, nil
	for _, g := range v.sys.Refusals {
		if v.counts(g.Formula) {
			sys.Refusals = append(sys.Refusals, v.limit(g))
		}
	}
	for _, g := range v.sys.Overflows {
		if v.testsNumbers(g.Formula) {
			sys.Overflows = append(sys.Overflows, v.limit(g))
		}
	}
	return &sys
}

// limit is Goal for one that is watched during the search for another, and so has no
// say in which rows are followed.
func (v *View) limit(g *ras.Goal) *ras.Goal {
	seen := v.Goal(g)
	seen.Formula = v.dropRows(seen.Formula, nil)
	return seen
}

// counts reports whether f is about all rows of a table that the view has whole.
func (v *View) counts(f ras.Formula) bool {
	all, found := f.(ras.Forall)
	found = found && v.hasAll(all.Row.Table)
	ras.MapParts(f, func(part ras.Formula) ras.Formula {
		found = found || v.counts(part)
		return part
	})
	return found
}

// testsNumbers reports whether f compares a number that the view can tell about.
func (v *View) testsNumbers(f ras.Formula) bool {
	tests := false
	ras.WalkAtoms(f, func(c ras.Compare) { tests = tests || ras.TypeOf(c.Left).Numeric() && v.sides[v.sideOf(c.Left)] })
	return tests
}

// String names the view, the same in every run.
func (v *View) String() string {
	var names []string
	for t := range v.kept {
		names = append(names, fmt.Sprint(t.left, "~", t.right))
	}
	for p := range v.places {
		if p.variable != nil {
			names = append(names, p.variable.Name)
		} else if p.array != nil {
			names = append(names, p.array.Name+"[]")
		}
	}
	for s := range v.sides {
		names = append(names, string(s))
	}
	slices.Sort(names)
	names = slices.Compact(names)
	return fmt.Sprint(names, v.everyRow)
}
