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
// with a single constant on the right, in the type of the left.
func Relate(op dab.Op, left, right Term) Formula {
	l, leftConst := left.(Const)
	r, rightConst := right.(Const)
	switch {
	case leftConst && rightConst:
		return Truth(op.Holds(l.Value, r.Value))
	case leftConst:
		return Relate(Mirror(op), right, left)
	case rightConst && r.Type != TypeOf(left) && r.Type.Numeric():
		r.Type = TypeOf(left)
		if !orders(op) && !r.fits() {
			return Truth(op == dab.Ne)
		}
		return Compare{op, left, r}
	default:
		return Compare{op, left, right}
	}
}

func orders(op dab.Op) bool { return op != dab.Eq && op != dab.Ne }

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
	if !orders(c.Op) || TypeOf(c.Left).Total && TypeOf(c.Right).Total {
		return opposite
	}
	// An order comparison also fails when a side is undefined.
	return Any(opposite, Undefined(c.Left), Undefined(c.Right))
}

// Undefined returns the formula that t is dab.Undef, without arithmetic in it.
func Undefined(t Term) Formula {
	switch t := t.(type) {
	case Fold:
		return Truth(false)
	case Sum:
		var parts []Formula
		for _, a := range t.Addends {
			if input, ok := a.Term.(*Input); !TypeOf(a.Term).Total && (!ok || input.Optional) {
				parts = append(parts, Undefined(a.Term))
			}
		}
		return Any(parts...)
	default:
		return Is(t, dab.Undef)
	}
}

// Choose returns an Ite, unless that would be needless.
func Choose(condition Formula, then, otherwise Term) Term {
	switch {
	case IsTrue(condition):
		return then
	case IsFalse(condition) || Identical(then, otherwise):
		return otherwise
	default:
		return Ite{condition, then, otherwise}
	}
}

// Identical reports whether two terms are the same, and have no Ite, Sum or Fold.
// Those may hold slices, on which == panics.
func Identical(a, b Term) bool {
	switch a := a.(type) {
	case Ite, Sum, Fold:
		return false
	case Apply:
		b, ok := b.(Apply)
		return ok && a.Column == b.Column && Identical(a.Arg, b.Arg)
	default:
		return a == b
	}
}
