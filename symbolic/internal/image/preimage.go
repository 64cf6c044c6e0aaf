package image

import (
	"slices"

	"dabx/internal/ras"
	"dabx/symbolic/internal/cube"
)

// Options says how a preimage treats rows.
type Options struct {
	Bound Bound
	// Clauses keeps what a Forall says of the rows outside the preimage, in the tables
	// that have any number.
	Clauses bool
}

// Preimage calls yield on drafts, each over some rows that start with those of
// c, whose union holds every state from which the step leads into c. A
// transition that leaves c's terms alone is passed over, since it leads into c
// only from c.
//
// Preimage stops when yield returns false, and reports whether it came to the
// end.
func (s *Step) Preimage(logic *cube.Logic, c *cube.Cube, opts Options, yield func(cube.Draft) bool) bool {
	return s.Frames(logic, c.Rows, opts.Bound, func(f *Frame) bool {
		p := pullback{Frame: f}
		before := p.cube(c)
		if before.Is(false) || !p.changed && s.Transition != nil {
			return true
		}
		guard := f.Guard()
		if guard.Is(false) {
			return true
		}
		if opts.Clauses {
			p.others = append(p.others, f.guardOfOthers()...)
		}
		return logic.NewConj().Expand(cube.All(before, guard), func(conj *cube.Conj) bool {
			return yield(cube.Draft{Conj: conj, Rows: slices.Clone(f.Rows), Others: p.others})
		})
	})
}

// pullback works out what must hold before a step for a cube to hold after it.
type pullback struct {
	*Frame
	others  []cube.Universal
	changed bool // the step sets one of the cube's terms
}

func (p *pullback) cube(c *cube.Cube) cube.Formula {
	parts := make([]cube.Formula, len(c.Literals))
	for i := range c.Literals {
		if parts[i] = p.literal(&c.Literals[i]); parts[i].Is(false) {
			return parts[i]
		}
	}
	for _, clause := range c.Clauses {
		for row := len(c.Rows); row < len(p.Rows); row++ {
			if p.Rows[row] == clause.Table {
				parts = append(parts, p.either(p.logic.At(c, clause, row)))
			}
		}
		named := len(p.definitions)
		p.others = append(p.others, cube.Universal{Table: clause.Table, Body: p.either(p.logic.At(c, clause, len(p.Rows)))})
		clear(p.definitions[named:]) // they read a row that the frame does not have
	}
	return cube.All(parts...)
}

func (p *pullback) either(literals []cube.Literal) cube.Formula {
	parts := make([]cube.Formula, len(literals))
	for i := range literals {
		parts[i] = p.literal(&literals[i])
	}
	return cube.Any(parts...)
}

func (p *pullback) literal(lit *cube.Literal) cube.Formula {
	if !p.step.setsAny(lit.Terms) {
		return lit.Formula()
	}
	var operands [][]Case
	lit.Terms(func(t *cube.Term) {
		cases := p.After(t)
		p.changed = p.changed || len(cases) != 1 || !cases[0].value.Is(t)
		operands = append(operands, cases)
	})
	return Combine(operands, lit.With)
}

// guardOfOthers returns what the guard implies of each row outside the frame.
func (f *Frame) guardOfOthers() []cube.Universal {
	var out []cube.Universal
	for i, t := range f.way.universal {
		if f.bound.Of(t) == Unbounded && !slices.Contains(f.way.universal[:i], t) {
			out = append(out, cube.Universal{Table: t, Body: f.ofOther(f.way.guard, t, top)})
		}
	}
	return out
}

// ofOther applies each Forall over t to one row outside the frame. An Exists that
// is under none keeps its meaning, as some frame holds all the witnesses.
func (f *Frame) ofOther(g ras.Formula, t *ras.Table, n nesting) cube.Formula {
	each := func(parts []ras.Formula) []cube.Formula {
		out := make([]cube.Formula, len(parts))
		for i, p := range parts {
			out[i] = f.ofOther(p, t, n)
		}
		return out
	}
	switch g := g.(type) {
	case ras.And:
		return cube.All(each(g)...)
	case ras.Or:
		return cube.Any(each(g)...)
	case ras.Forall:
		if g.Row.Table == t {
			f.scope = append(f.scope, binding{g.Row, len(f.Rows)})
			defer func() { f.scope = f.scope[:len(f.scope)-1] }()
			return f.ofOther(g.Body, t, unserved)
		}
	}
	return f.formula(g, n)
}

// Touches reports whether the step sets a variable or array that c reads.
func (s *Step) Touches(c *cube.Cube) bool { return s.setsAny(c.Terms) }

func (s *Step) setsAny(terms func(visit func(*cube.Term))) bool {
	sets := false
	terms(func(t *cube.Term) {
		t = t.Base()
		sets = sets || t.Var != nil && s.Assigns(t.Var) || t.Array != nil && s.Writes(t.Array)
	})
	return sets
}
