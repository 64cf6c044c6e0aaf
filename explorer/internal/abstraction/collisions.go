package abstraction

import (
	"slices"

	"dabx/dab"
	"dabx/internal/ras"
)

// UntilCollision returns a view for finding where two tokens meet. The move that makes
// them meet ends the run by taking every token away, and so interferes with every other
// move. In this view it only says that they have met, which adds runs that go on.
func (v *View) UntilCollision() *View {
	until := *v
	until.marks = map[ras.Assign]bool{}
	ras.WalkAtoms(v.sys.Collided, func(c ras.Compare) {
		if x, ok := c.Left.(*ras.Var); ok && c.Op == dab.Eq {
			until.marks[ras.Assign{Var: x, Term: c.Right}] = true
		}
	})
	return &until
}

// assigns returns those of a transition's that count.
func (v *View) assigns(t *ras.Transition) []ras.Assign {
	if i := slices.IndexFunc(t.Assigns, func(a ras.Assign) bool { return a.Var.Control && v.marks[a] }); i >= 0 {
		return t.Assigns[i : i+1]
	}
	return t.Assigns
}
