package termination

import (
	"fmt"

	"dabx/dab"
)

// A formula is separated when its alternatives share no name of their own, and
// each has two parts that share none either: one over case variables and the
// catalog, the other over at most one repository atom and the catalog. This file
// decides that without listing the alternatives, in time that is the formula's
// size times its depth.

// whyNotSeparated returns "" for a separated formula.
func whyNotSeparated(f dab.Formula) string {
	negated := ""
	literals(f, false, func(l dab.Formula, under bool) {
		if r := stored(l); r != nil && under && negated == "" {
			negated = fmt.Sprintf(`it has %s under "not"`, r.Name)
		}
	})
	switch s := shapeOf(f, false); {
	case negated != "":
		return negated
	case s.atoms > 1:
		return "it has more than one repository atom in an alternative"
	case s.shared != nil:
		return "its alternatives share " + s.shared.Name
	default:
		return link(f)
	}
}

// shape sums up the alternatives of a formula.
type shape struct {
	several bool         // there is more than one
	atoms   int          // the most repository atoms in one
	locals  []*dab.Local // of them all, perhaps repeated
	shared  *dab.Local   // one that occurs in two
}

func shapeOf(f dab.Formula, negated bool) shape {
	var parts []dab.Formula
	conjunction := !negated
	switch f := f.(type) {
	case dab.Not:
		return shapeOf(f.Formula, !negated)
	case dab.Exists:
		return shapeOf(f.Formula, negated)
	case dab.And:
		parts = f
	case dab.Or:
		parts, conjunction = f, negated
	default:
		s := shape{locals: localsOf(f)}
		if stored(f) != nil {
			s.atoms = 1
		}
		return s
	}
	shapes := make([]shape, len(parts))
	for i, part := range parts {
		shapes[i] = shapeOf(part, negated)
	}
	if conjunction {
		return conjoin(shapes)
	}
	return disjoin(shapes)
}

func (s *shape) share(l *dab.Local) {
	if s.shared == nil {
		s.shared = l
	}
}

func conjoin(parts []shape) (s shape) {
	branching := 0
	for _, p := range parts {
		if p.several {
			branching++
		}
	}
	for _, p := range parts {
		s.share(p.shared)
		// A part is repeated for each alternative of the others.
		if len(p.locals) > 0 && (branching > 1 || branching == 1 && !p.several) {
			s.share(p.locals[0])
		}
		s.atoms, s.locals = s.atoms+p.atoms, append(s.locals, p.locals...)
	}
	s.several = branching > 0
	return s
}

func disjoin(parts []shape) (s shape) {
	earlier := map[*dab.Local]bool{}
	for _, p := range parts {
		s.share(p.shared)
		for _, l := range p.locals {
			if earlier[l] {
				s.share(l)
			}
		}
		for _, l := range p.locals {
			earlier[l] = true
		}
		s.several = p.several || len(parts) > 1
		s.atoms, s.locals = max(s.atoms, p.atoms), append(s.locals, p.locals...)
	}
	return s
}

// link describes a chain of literals from a repository atom to a case variable,
// if there is one. Each name must lie in one alternative, and then so does the
// chain.
func link(f dab.Formula) string {
	var atoms []dab.Formula
	mentions := map[*dab.Local][]dab.Formula{}
	literals(f, false, func(l dab.Formula, _ bool) {
		if stored(l) != nil {
			atoms = append(atoms, l)
		}
		for _, local := range localsOf(l) {
			mentions[local] = append(mentions[local], l)
		}
	})
	for _, atom := range atoms {
		for queue := []dab.Formula{atom}; len(queue) > 0; queue = queue[1:] {
			for _, t := range roots(operands(queue[0])) {
				switch t := t.(type) {
				case *dab.Var:
					return fmt.Sprintf("it links the case variable %s to a row of %s", t.Name, stored(atom).Name)
				case *dab.Local:
					queue = append(queue, mentions[t]...)
					delete(mentions, t)
				}
			}
		}
	}
	return ""
}

// literals visits the comparisons, atoms and phases of f, which may be nil.
func literals(f dab.Formula, negated bool, visit func(l dab.Formula, negated bool)) {
	switch f := f.(type) {
	case nil:
	case dab.And:
		for _, part := range f {
			literals(part, negated, visit)
		}
	case dab.Or:
		literals(dab.And(f), negated, visit)
	case dab.Not:
		literals(f.Formula, !negated, visit)
	case dab.Exists:
		literals(f.Formula, negated, visit)
	case dab.Once:
		literals(f.Formula, negated, visit)
	default:
		visit(f, negated)
	}
}

// stored returns the relation of a repository atom, and nil for anything else.
func stored(l dab.Formula) *dab.Relation {
	if atom, ok := l.(dab.Atom); ok && atom.Relation.Key == nil {
		return atom.Relation
	}
	return nil
}

// repositoryRead returns the first repository relation that f mentions, or nil.
func repositoryRead(f dab.Formula) (r *dab.Relation) {
	literals(f, false, func(l dab.Formula, _ bool) {
		if r == nil {
			r = stored(l)
		}
	})
	return r
}

func operands(l dab.Formula) []dab.Term {
	switch l := l.(type) {
	case dab.Compare:
		return []dab.Term{l.Left, l.Right}
	case dab.Atom:
		return l.Args
	default:
		return nil
	}
}

func localsOf(l dab.Formula) (locals []*dab.Local) {
	for _, t := range roots(operands(l)) {
		if local, ok := t.(*dab.Local); ok {
			locals = append(locals, local)
		}
	}
	return locals
}

// roots returns the names and case variables that some terms read.
func roots(terms []dab.Term) (found []dab.Term) {
	dab.Visitor{Term: func(t dab.Term) {
		switch t := t.(type) {
		case *dab.Var, *dab.Local:
			found = append(found, t)
		case dab.VarOf:
			found = append(found, t.Var)
		}
	}}.WalkTerms(terms...)
	return found
}
