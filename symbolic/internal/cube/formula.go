package cube

import "dabx/dab"

// Formula is a literal, a conjunction or a disjunction. The zero Formula is
// true.
type Formula struct {
	literal *Literal
	or      bool
	parts   []Formula
}

// Truth returns the formula that always, or never, holds.
func Truth(holds bool) Formula { return Formula{or: !holds} }

// Is reports whether f is Truth(holds).
func (f Formula) Is(holds bool) bool { return f.literal == nil && len(f.parts) == 0 && f.or != holds }

// All returns the conjunction of parts.
func All(parts ...Formula) Formula { return connect(false, parts) }

// Any returns the disjunction of parts.
func Any(parts ...Formula) Formula { return connect(true, parts) }

func connect(or bool, parts []Formula) Formula {
	var last Formula
	count := 0
	for _, p := range parts {
		if p.Is(or) {
			return p
		}
		if !p.Is(!or) {
			last = p
			count++
		}
	}
	if count == 1 {
		return last
	}
	out := Formula{or: or, parts: make([]Formula, 0, count)}
	for _, p := range parts {
		if p.literal == nil && p.or == or {
			out.parts = append(out.parts, p.parts...)
		} else {
			out.parts = append(out.parts, p)
		}
	}
	return out
}

// Certain returns the literals of f that stand under no disjunction.
func (f Formula) Certain() Formula {
	switch {
	case f.literal != nil || len(f.parts) == 0:
		return f
	case f.or:
		return Truth(true)
	}
	parts := make([]Formula, len(f.parts))
	for i, p := range f.parts {
		parts[i] = p.Certain()
	}
	return All(parts...)
}

func (f Formula) terms(visit func(*Term)) {
	if f.literal != nil {
		f.literal.Terms(visit)
	}
	for _, p := range f.parts {
		p.terms(visit)
	}
}

// Formula returns the formula that states the literal.
func (lit *Literal) Formula() Formula {
	if lit.Kind >= always {
		return Truth(lit.Kind != never)
	}
	return Formula{literal: lit}
}

func atom(lit Literal) Formula { return lit.Formula() }

// Operand is what a formula compares: a term, a constant or a sum.
type Operand struct {
	term *Term
	sum  Sum // if term is nil; its Constant may be Undef if it has no addends
}

// Operand returns t as an operand.
func (t *Term) Operand() Operand { return Operand{term: t} }

// Constant returns v as an operand.
func Constant(v dab.Value) Operand { return Operand{sum: Sum{Constant: int64(v)}} }

// Is reports whether x is just the term t.
func (x Operand) Is(t *Term) bool { return x.term == t }

// Plus returns x + k*y, for defined integers.
func (x Operand) Plus(k int64, y Operand) Operand {
	return Operand{sum: x.linear().plus(k, y.linear())}
}

func (x Operand) linear() Sum {
	if x.term != nil {
		return termSum(x.term)
	}
	return x.sum
}

func (x Operand) constant() (dab.Value, bool) {
	return dab.Value(x.sum.Constant), x.term == nil && len(x.sum.Addends) == 0 && !x.sum.overflow
}

// Undefined returns the formula that x is Undef.
func (x Operand) Undefined() Formula { return Member(x, Only(dab.Undef)) }

// Defined returns the formula that x is not Undef. A sum is taken to be defined.
func (x Operand) Defined() Formula {
	if x.term != nil {
		return Member(x, x.term.Values.Defined())
	}
	v, ok := x.constant()
	return Truth(!ok || v != dab.Undef)
}

// Apply returns the column col of the catalog row with the given key.
func (l *Logic) Apply(col *dab.Column, key Operand) Operand {
	v, ok := key.constant()
	switch {
	case !ok:
		return l.apply(col, key.term).Operand()
	case v == dab.Undef && !col.Type.Total:
		return key
	default:
		return l.apply(col, l.constant(col.Relation.Key, v)).Operand()
	}
}

// Member returns the formula that x is in s.
func Member(x Operand, s Set) Formula {
	if v, ok := x.constant(); ok {
		return Truth(s.Has(v))
	}
	if t := x.term; t != nil {
		if all := t.Values.SubsetOf(s); all || !t.Values.Meets(s) {
			return Truth(all)
		}
		return atom(Literal{Kind: In, A: t, Set: s})
	}
	if s.Defined().Empty() {
		return Truth(false)
	}
	var parts []Formula
	for _, gap := range Between(MinusInfinity, Infinity).Minus(s).Intervals() {
		parts = append(parts, outside(x.sum, gap))
	}
	return All(parts...)
}

func outside(sum Sum, gap Interval) Formula {
	if gap.Lo == gap.Hi {
		return atom(arithmetic(NonZero, sum.shift(-int64(gap.Lo)), 0))
	}
	var sides []Formula
	if gap.Lo != MinusInfinity {
		sides = append(sides, atom(arithmetic(AtMost, sum.shift(1-int64(gap.Lo)), 0)))
	}
	if gap.Hi != Infinity {
		sides = append(sides, atom(arithmetic(AtMost, sum.times(-1).shift(int64(gap.Hi)+1), 0)))
	}
	return Any(sides...)
}

// Relate returns the comparison of two operands, as dab.Op.Holds defines it.
func Relate(op dab.Op, x, y Operand) Formula {
	u, xConstant := x.constant()
	v, yConstant := y.constant()
	switch {
	case xConstant && yConstant:
		return Truth(op.Holds(u, v))
	case yConstant && x.term != nil:
		return Member(x, x.term.Values.Where(op, v))
	case op >= dab.Lt && (xConstant && u == dab.Undef || yConstant && v == dab.Undef):
		return Truth(false)
	case op == dab.Gt:
		return Relate(dab.Lt, y, x)
	case op == dab.Ge:
		return Relate(dab.Le, y, x)
	case op == dab.Lt || op == dab.Le:
		difference := x.Plus(-1, y).sum
		if op == dab.Lt {
			difference = difference.shift(1)
		}
		return All(x.Defined(), y.Defined(), atom(arithmetic(AtMost, difference, 0)))
	case xConstant:
		return Relate(op, y, x)
	default:
		return equation(op == dab.Eq, x, y)
	}
}

// equation returns x = y or its negation, where x is no constant.
func equation(equal bool, x, y Operand) Formula {
	v, yConstant := y.constant()
	switch {
	case yConstant && v == dab.Undef:
		return Truth(!equal)
	case (x.term == nil || y.term == nil) && equal:
		return All(x.Defined(), y.Defined(), atom(arithmetic(Zero, x.Plus(-1, y).sum, 0)))
	case x.term == nil || y.term == nil:
		return Any(x.Undefined(), y.Undefined(), atom(arithmetic(NonZero, x.Plus(-1, y).sum, 0)))
	case x.term == y.term:
		return Truth(equal)
	case equal:
		return atom(pair(Equal, x.term, y.term))
	default:
		return atom(pair(Differ, x.term, y.term))
	}
}

// With returns the literal with operands in place of its terms, in the order in
// which Terms visits them.
func (lit *Literal) With(operands []Operand) Formula {
	if lit.Kind == In {
		return Member(operands[0], lit.Set)
	}
	if !lit.Kind.arithmetic() {
		if lit.Kind == Equal {
			return Relate(dab.Eq, operands[0], operands[1])
		}
		return Relate(dab.Ne, operands[0], operands[1])
	}
	sum := Sum{Constant: lit.Sum.Constant}
	var parts []Formula
	for i, a := range lit.Sum.Addends {
		if parts = append(parts, operands[i].Defined()); parts[i].Is(false) {
			return parts[i]
		}
		sum = sum.plus(a.Factor, operands[i].linear())
	}
	return All(append(parts, atom(arithmetic(lit.Kind, sum, lit.Modulus)))...)
}

// Expand calls yield on closed conjunctions whose union is c and f, until yield
// returns false, and reports whether it came to the end. It uses c up.
func (c *Conj) Expand(f Formula, yield func(*Conj) bool) bool {
	return c.expand([]Formula{f}, yield)
}

func (c *Conj) expand(pending []Formula, yield func(*Conj) bool) bool {
	if c.logic.stopped() {
		return false
	}
	choices, consistent := c.settle(pending)
	if !consistent {
		return true
	}
	if len(choices) == 0 {
		return yield(c)
	}
	narrowest := 0
	for i, f := range choices {
		if len(f.parts) < len(choices[narrowest].parts) {
			narrowest = i
		}
	}
	for _, part := range choices[narrowest].parts {
		choices[narrowest] = part
		if !c.Clone().expand(choices, yield) {
			return false
		}
	}
	return true
}

// settle asserts all that the formulas force, and returns the disjunctions that
// stay open.
func (c *Conj) settle(pending []Formula) (choices []Formula, consistent bool) {
	for forced := true; forced; pending = choices {
		choices, forced = nil, false
		for _, f := range pending {
			choices = c.absorb(f, choices)
		}
		if !c.Close() {
			return nil, false
		}
		for i, f := range choices {
			if choices[i] = c.simplify(f); choices[i].Is(false) {
				return nil, false
			}
			forced = forced || !choices[i].or
		}
	}
	return choices, true
}

// absorb asserts the literals of f and appends its disjunctions to choices.
func (c *Conj) absorb(f Formula, choices []Formula) []Formula {
	switch {
	case f.literal != nil:
		c.Assert(f.literal)
	case f.or:
		choices = append(choices, f)
	default:
		for _, p := range f.parts {
			choices = c.absorb(p, choices)
		}
	}
	return choices
}

func (c *Conj) simplify(f Formula) Formula {
	if f.literal != nil {
		if s := c.status(f.literal); s != open {
			return Truth(s == entailed)
		}
		return f
	}
	parts := make([]Formula, len(f.parts))
	for i, p := range f.parts {
		parts[i] = c.simplify(p)
	}
	return connect(f.or, parts)
}
