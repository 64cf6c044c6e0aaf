package invariant

import "dabx/internal/ras"

// Cone is the part of a system that can influence some goals.
type Cone struct {
	// Transitions holds, in their order, those that set a part of the cone.
	Transitions []*ras.Transition

	vars   map[*ras.Var]bool
	arrays map[*ras.Array]bool
}

// NewCone returns the cone of influence of some goals.
func NewCone(sys *ras.System, goals []*ras.Goal) *Cone {
	type setter struct {
		transition *ras.Transition
		value      ras.Term
	}
	ofVar, ofArray := map[*ras.Var][]setter{}, map[*ras.Array][]setter{}
	for _, t := range sys.Transitions {
		for _, a := range t.Assigns {
			ofVar[a.Var] = append(ofVar[a.Var], setter{t, a.Term})
		}
		for _, w := range t.Writes {
			ofArray[w.Array] = append(ofArray[w.Array], setter{t, w.Term})
		}
	}
	c := &Cone{vars: map[*ras.Var]bool{}, arrays: map[*ras.Array]bool{}}
	var pending []setter
	read := func(t ras.Term) {
		if v, ok := t.(*ras.Var); ok && !c.vars[v] {
			c.vars[v], pending = true, append(pending, ofVar[v]...)
		}
		if cell, ok := t.(ras.Cell); ok && !c.arrays[cell.Array] {
			c.arrays[cell.Array], pending = true, append(pending, ofArray[cell.Array]...)
		}
	}
	for _, g := range goals {
		ras.Walk(g.Formula, read)
	}
	inside := map[*ras.Transition]bool{}
	for ; len(pending) > 0; pending = pending[1:] {
		s := pending[0]
		ras.WalkTerm(s.value, read)
		if !inside[s.transition] {
			inside[s.transition] = true
			ras.Walk(s.transition.Guard, read)
		}
	}
	for _, t := range sys.Transitions {
		if inside[t] {
			c.Transitions = append(c.Transitions, t)
		}
	}
	return c
}
