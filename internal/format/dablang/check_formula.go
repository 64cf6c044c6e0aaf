package dablang

import (
	"slices"

	"dabx/dab"
)

// condition checks a formula that binds no name.
func (c *Checker) condition(e expr) dab.Formula {
	s := c.newScope()
	s.inCondition = true
	return s.formula(e, false)
}

func (s *scope) formula(e expr, negated bool) dab.Formula {
	switch e := e.(type) {
	case andExpr:
		return dab.And(s.formulas(e, negated))
	case orExpr:
		return dab.Or(s.formulas(e, negated))
	case notExpr:
		return dab.Not{Formula: s.formula(e.inner, true)}
	case truthExpr:
		return truth(bool(e))
	case compareExpr:
		return s.compare(e)
	case atomExpr:
		return s.atom(e, negated)
	default:
		return s.is(e.(isExpr))
	}
}

func (s *scope) formulas(parts []expr, negated bool) []dab.Formula {
	out := make([]dab.Formula, len(parts))
	for i, e := range parts {
		out[i] = s.formula(e, negated)
	}
	return out
}

func truth(holds bool) dab.Formula {
	if holds {
		return dab.And{}
	}
	return dab.Or{}
}

func (s *scope) compare(e compareExpr) dab.Formula {
	if e.left.untyped() && e.right.untyped() {
		return s.compareLiterals(e)
	}
	// The side that has a type of its own goes first.
	first, second := e.left, e.right
	if first.untyped() {
		first, second = second, first
	}
	a := s.typedTerm(first)
	var b dab.Term
	switch t := dab.TypeOf(a); {
	case t == nil:
		s.stray([]termText{second})
		return dab.Or{}
	case !orders(e.op):
		b = s.termOf(second, t, FormatTerm(a))
	case !t.Numeric():
		s.errorf(e.pos, "the values of %s have no order", t.Name).hint("compare them with = or !=")
		return dab.Or{}
	case second.is("undef"):
		return dab.Or{}
	case second.kind == intToken:
		b = dab.Const{Type: t, Value: second.value}
	default:
		if b = s.termOf(second, t, FormatTerm(a)); t.Kind == dab.Integer && dab.TypeOf(b) == t {
			s.errorf(e.pos, "an Int can be ordered only against an integer literal").
				hint("give both sides one range type, as in: type Amount = 0..1000")
		}
	}
	if e.left.untyped() {
		a, b = b, a
	}
	return dab.Compare{Op: e.op, Left: a, Right: b}
}

func orders(op dab.Op) bool { return op != dab.Eq && op != dab.Ne }

// compareLiterals decides a comparison that has no type, and no need of one.
func (s *scope) compareLiterals(e compareExpr) dab.Formula {
	l, r := e.left, e.right
	switch {
	case orders(e.op) && (l.kind == stringToken || r.kind == stringToken):
		s.errorf(e.pos, "strings have no order").hint("compare them with = or !=")
	case l.is("undef") || r.is("undef"):
		return truth(!orders(e.op) && (l.kind == r.kind) == (e.op == dab.Eq))
	case l.kind != r.kind:
		s.errorf(e.pos, "%s cannot be compared with %s", l.token, r.token)
	case l.kind == intToken:
		return truth(e.op.Holds(l.value, r.value))
	default:
		return truth((l.text == r.text) == (e.op == dab.Eq))
	}
	return dab.Or{}
}

func (s *scope) atom(e atomExpr, negated bool) dab.Formula {
	r := s.relationNamed(e.relation)
	if r == nil || !s.fits(r, len(e.args), e.relation.pos) {
		s.stray(e.args)
		return dab.Or{}
	}
	switch keyless := r.Key != nil && e.args[0].is("_"); {
	case r.Key == nil && s.inUpdate:
		s.errorf(e.relation.pos, "the condition of an update cannot read the repository relation %s", r.Name)
	case keyless && negated:
		s.errorf(e.args[0].pos, `a catalog atom under "not" needs a key other than "_"`)
	case keyless && s.inCondition:
		s.errorf(e.args[0].pos, `a catalog atom in a condition needs a key other than "_"`)
	}
	atom := dab.Atom{Relation: r, Args: make([]dab.Term, len(e.args)), Pos: e.relation.pos}
	for i, arg := range e.args {
		if !arg.is("_") {
			atom.Args[i] = s.cell(arg, r.Columns[i])
		}
	}
	return atom
}

func (s *scope) is(e isExpr) dab.Formula {
	if s.resolve == nil {
		s.errorf(e.node.pos, `"is" can be used only in a property`).hint("record what has happened in a case variable")
		return dab.Or{}
	}
	node, err := s.resolve(e.node.text)
	switch {
	case err != nil:
		s.errorf(e.node.pos, "%v", err)
	case node == nil:
		s.unknown("task, event or subprocess", e.node).suggest(e.node.text, slices.Values(s.nodeNames))
	}
	return dab.Is{Node: node, Phase: e.phase}
}
