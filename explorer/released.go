package explorer

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// firstLanguage reports whether the searches need nothing that the first release lacked.
// Without the abstraction they are then the same as in that release, so that its stores resume.
func (e *exploration) firstLanguage() bool {
	if e.sys.Model == nil {
		return true
	}
	// Only a flow of an executed diagram sets a variable.
	computes := slices.ContainsFunc(e.sys.Model.Process.Flows, func(f *dab.Flow) bool { return f.Set != nil })
	notice := func(t ras.Term) {
		switch t.(type) {
		case ras.Sum, ras.Fold:
			computes = true
		}
	}
	mixes := func(c ras.Compare) {
		t := ras.TypeOf(c.Left)
		_, literal := c.Right.(ras.Const)
		computes = computes || t != ras.TypeOf(c.Right) || !literal && t.Kind == dab.Integer && c.Op != dab.Eq && c.Op != dab.Ne
	}
	for _, t := range e.sys.Transitions {
		ras.Walk(t.Guard, notice)
		ras.WalkAtoms(t.Guard, mixes)
		for _, a := range t.Assigns {
			ras.WalkTerm(a.Term, notice)
		}
		for _, w := range t.Writes {
			ras.WalkTerm(w.Term, notice)
			ras.WalkConditions(w.Term, mixes)
		}
	}
	for _, g := range e.Goals {
		ras.Walk(g.Formula, notice)
		ras.WalkAtoms(g.Formula, mixes)
	}
	return !computes && e.sys.Cases == nil && len(e.plainGoals()) == len(e.Goals) && len(e.sys.Overflows) == 0
}
