package witness

import (
	"slices"

	"dabx/dab"
)

type operator uint8

const (
	equal operator = iota
	unequal
	less
	atMost
	and
	or
)

// A formula is a ground formula in negation normal form. Equal formulas are one
// object. One with the operator or is a clause.
type formula struct {
	atomKey
	id       int32
	parts    []*formula
	negation *formula // once it has been asked for

	// These flags are undone on backtracking. The terms of an active formula are
	// in the store, and a settled clause needs no more attention.
	active, asserted, settled bool
	// failedAt is the step at which all alternatives of a clause last failed.
	failedAt int
}

type atomKey struct {
	op   operator
	a, b *term
}

func (p *pool) truth(holds bool) *formula {
	if holds {
		return p.yes
	}
	return p.no
}

// compare returns the formula that a and b are related as op.Holds says.
func (p *pool) compare(op dab.Op, a, b *term) *formula {
	if a.kind == constant && b.kind == constant {
		return p.truth(op.Holds(a.value, b.value))
	}
	switch op {
	case dab.Eq, dab.Ne:
		return p.equality(op == dab.Eq, a, b)
	case dab.Lt:
		return p.order(less, a, b)
	case dab.Le:
		return p.order(atMost, a, b)
	case dab.Gt:
		return p.order(less, b, a)
	default:
		return p.order(atMost, b, a)
	}
}

func (p *pool) equality(positive bool, a, b *term) *formula {
	if a.id > b.id {
		a, b = b, a
	}
	switch {
	case a == b:
		return p.truth(positive)
	case a == a.sort.undef && b.total: // undef is the first term of its sort
		return p.truth(!positive)
	case positive:
		return p.atom(equal, a, b)
	default:
		return p.atom(unequal, a, b)
	}
}

func (p *pool) order(op operator, a, b *term) *formula {
	switch {
	case a == a.sort.undef || b == b.sort.undef || a == b && op == less:
		return p.no
	case a == b:
		return p.equality(false, a, a.sort.undef)
	default:
		return p.atom(op, a, b)
	}
}

func (p *pool) atom(op operator, a, b *term) *formula {
	key := atomKey{op, a, b}
	f := p.atoms[key]
	if f == nil {
		f = &formula{atomKey: key, id: p.newID()}
		p.atoms[key] = f
		if a.kind != constant && b.kind != constant {
			a.sort.mix(b)
			a.sort.ordered = a.sort.ordered || op >= less
		}
	}
	return f
}

// join returns the conjunction or disjunction of parts, flattened and folded.
func (p *pool) join(op operator, parts ...*formula) *formula {
	decisive := p.truth(op == or)
	var flat []*formula
	for _, part := range parts {
		switch {
		case part == decisive:
			return decisive
		case part.op == op:
			flat = append(flat, part.parts...)
		default:
			flat = append(flat, part)
		}
	}
	switch flat = slices.Compact(flat); len(flat) {
	case 0:
		return decisive.negation
	case 1:
		return flat[0]
	default:
		return p.junction(op, flat)
	}
}

func (p *pool) junction(op operator, parts []*formula) *formula {
	key := append(make([]byte, 0, 64), byte(op))
	for _, part := range parts {
		key = appendID(key, part.id)
	}
	f := p.junctions[string(key)]
	if f == nil {
		f = &formula{atomKey: atomKey{op: op}, id: p.newID(), parts: parts}
		p.junctions[string(key)] = f
	}
	return f
}

// either returns a clause that is always true, and makes the search decide f.
// It tries f false first.
func (p *pool) either(f *formula) *formula { return p.junction(or, []*formula{p.not(f), f}) }

func (p *pool) not(f *formula) *formula {
	if f.negation == nil {
		f.negation = p.negate(f)
	}
	return f.negation
}

func (p *pool) negate(f *formula) *formula {
	switch f.op {
	case equal, unequal:
		return p.equality(f.op == unequal, f.a, f.b)
	case less, atMost:
		// An order also fails when a side is undefined.
		opposite := less
		if f.op == less {
			opposite = atMost
		}
		return p.join(or, p.order(opposite, f.b, f.a),
			p.equality(true, f.a, f.a.sort.undef), p.equality(true, f.b, f.b.sort.undef))
	}
	parts := make([]*formula, len(f.parts))
	for i, part := range f.parts {
		parts[i] = p.not(part)
	}
	if f.op == and {
		return p.join(or, parts...)
	}
	return p.join(and, parts...)
}

// definition returns the clause that gives a choice its value.
func (p *pool) definition(t *term) *formula {
	return p.join(or,
		p.join(and, p.not(t.condition), p.equality(true, t, t.otherwise)),
		p.join(and, t.condition, p.equality(true, t, t.then)))
}
