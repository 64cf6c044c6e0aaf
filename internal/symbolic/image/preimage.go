package image

import (
	"slices"

	"dabx/internal/dab/ras"
	"dabx/internal/symbolic/cube"
)

// Preimage calls yield on conjunctions, each over some rows that start with
// those of c, whose union holds every state from which the step leads into c.
// They still mention the step's inputs. A transition that leaves c's terms alone
// is passed over, since it leads into c only from c.
//
// Preimage stops when yield returns false, and reports whether it came to the
// end.
func (s *Step) Preimage(logic *cube.Logic, c *cube.Cube, bound int, yield func(*cube.Conj, []*ras.Table) bool) bool {
	return s.Frames(logic, c.Rows, bound, func(f *Frame) bool {
		before, changed := f.before(c)
		if before.Is(false) || !changed && s.Transition != nil {
			return true
		}
		return logic.NewConj().Expand(cube.All(before, f.Guard()), func(conj *cube.Conj) bool {
			return yield(conj, slices.Clone(f.Rows))
		})
	})
}

// before returns what must hold for the literals of c to hold after the step.
func (f *Frame) before(c *cube.Cube) (condition cube.Formula, changed bool) {
	parts := make([]cube.Formula, len(c.Literals))
	var operands [][]Case
	for i := range c.Literals {
		lit := &c.Literals[i]
		parts[i] = lit.Formula()
		if !f.step.touches(lit) {
			continue
		}
		operands = operands[:0]
		lit.Terms(func(t *cube.Term) {
			cases := f.After(t)
			changed = changed || len(cases) != 1 || !cases[0].value.Is(t)
			operands = append(operands, cases)
		})
		if parts[i] = Combine(operands, lit.With); parts[i].Is(false) {
			return parts[i], true
		}
	}
	return cube.All(parts...), changed
}

func (s *Step) touches(lit *cube.Literal) bool {
	touched := false
	lit.Terms(func(t *cube.Term) {
		t = t.Base()
		touched = touched || t.Var != nil && s.Assigns(t.Var) || t.Array != nil && s.Writes(t.Array)
	})
	return touched
}

// Touches reports whether the step sets a variable or array that c reads.
func (s *Step) Touches(c *cube.Cube) bool {
	for i := range c.Literals {
		if s.touches(&c.Literals[i]) {
			return true
		}
	}
	return false
}
