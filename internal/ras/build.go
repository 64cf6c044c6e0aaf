package ras

import "dabx/dab"

// All returns the conjunction of parts, flattened and with truth values folded.
func All(parts ...Formula) Formula {
	out := And{}
	for _, p := range parts {
		if and, ok := p.(And); ok {
			out = append(out, and...)
			continue
		}
		if IsFalse(p) {
			return p
		}
		out = append(out, p)
	}
	if len(out) == 1 {
		return out[0]
	}
	return out
}

// Any returns the disjunction of parts, flattened and with truth values folded.
func Any(parts ...Formula) Formula {
	out := Or{}
	for _, p := range parts {
		if or, ok := p.(Or); ok {
			out = append(out, or...)
			continue
		}
		if IsTrue(p) {
			return p
		}
		out = append(out, p)
	}
	if len(out) == 1 {
		return out[0]
	}
	return out
}

// Truth returns the formula that always, or never, holds.
func Truth(holds bool) Formula {
	if holds {
		return And{}
	}
	return Or{}
}

// IsTrue reports whether f is the empty And.
func IsTrue(f Formula) bool {
	and, ok := f.(And)
	return ok && len(and) == 0
}

// IsFalse reports whether f is the empty Or.
func IsFalse(f Formula) bool {
	or, ok := f.(Or)
	return ok && len(or) == 0
}

// Conjuncts returns the parts of a conjunction, or f alone.
func Conjuncts(f Formula) []Formula {
	if and, ok := f.(And); ok {
		return and
	}
	return []Formula{f}
}

// Relate returns the comparison of two terms, folded if both are constants and
// with a single constant on the right.
func Relate(op dab.Op, left, right Term) Formula {
	l, leftConst := left.(Const)
	r, rightConst := right.(Const)
	switch {
	case leftConst && rightConst:
		return Truth(op.Holds(l.Value, r.Value))
	case leftConst:
		return Compare{Mirror(op), right, left}
	default:
		return Compare{op, left, right}
	}
}

// Mirror returns the comparison that holds with its sides swapped.
func Mirror(op dab.Op) dab.Op {
	return [...]dab.Op{dab.Eq, dab.Ne, dab.Gt, dab.Ge, dab.Lt, dab.Le}[op]
}

// Is returns the formula that t has the value v.
func Is(t Term, v dab.Value) Formula { return Relate(dab.Eq, t, Const{TypeOf(t), v}) }

// Not returns the negation of f, in negation normal form.
func Not(f Formula) Formula {
	switch f := f.(type) {
	case And:
		return Any(negateEach(f)...)
	case Or:
		return All(negateEach(f)...)
	case Same:
		return Same{f.A, f.B, !f.Not}
	case Exists:
		return Forall{f.Row, Not(f.Body)}
	case Forall:
		return Exists{f.Row, Not(f.Body)}
	default:
		return negateCompare(f.(Compare))
	}
}

func negateEach(parts []Formula) []Formula {
	out := make([]Formula, len(parts))
	for i, p := range parts {
		out[i] = Not(p)
	}
	return out
}

func negateCompare(c Compare) Formula {
	opposite := Compare{[...]dab.Op{dab.Ne, dab.Eq, dab.Ge, dab.Gt, dab.Le, dab.Lt}[c.Op], c.Left, c.Right}
	if c.Op == dab.Eq || c.Op == dab.Ne || TypeOf(c.Left).Total {
		return opposite
	}
	// An order comparison also fails when a side is undefined.
	return Any(opposite, Is(c.Left, dab.Undef), Is(c.Right, dab.Undef))
}

// Walk calls visit on every term of f, outer ones first.
func Walk(f Formula, visit func(Term)) {
	WalkAtoms(f, func(c Compare) {
		walkOperands(c.Left, visit)
		walkOperands(c.Right, visit)
	})
}

// WalkTerm calls visit on t and on every term in it, outer ones first.
func WalkTerm(t Term, visit func(Term)) {
	walkOperands(t, func(t Term) {
		visit(t)
		if ite, ok := t.(Ite); ok {
			Walk(ite.If, visit)
		}
	})
}

// WalkAtoms calls visit on every comparison of f, those in the conditions of
// its terms included.
func WalkAtoms(f Formula, visit func(Compare)) {
	switch f := f.(type) {
	case And:
		for _, p := range f {
			WalkAtoms(p, visit)
		}
	case Or:
		for _, p := range f {
			WalkAtoms(p, visit)
		}
	case Exists:
		WalkAtoms(f.Body, visit)
	case Forall:
		WalkAtoms(f.Body, visit)
	case Compare:
		visit(f)
		WalkConditions(f.Left, visit)
		WalkConditions(f.Right, visit)
	}
}

// WalkConditions calls visit on every comparison in the conditions of t.
func WalkConditions(t Term, visit func(Compare)) {
	walkOperands(t, func(t Term) {
		if ite, ok := t.(Ite); ok {
			WalkAtoms(ite.If, visit)
		}
	})
}

// walkOperands is WalkTerm without the conditions.
func walkOperands(t Term, visit func(Term)) {
	visit(t)
	switch t := t.(type) {
	case Apply:
		walkOperands(t.Arg, visit)
	case Ite:
		walkOperands(t.Then, visit)
		walkOperands(t.Else, visit)
	case Sum:
		for _, a := range t.Addends {
			walkOperands(a.Term, visit)
		}
	}
}
