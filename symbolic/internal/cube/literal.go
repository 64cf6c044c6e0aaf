package cube

import "dabx/dab"

// Kind says what a Literal states.
type Kind uint8

// The kinds of literal that a cube holds. Those from AtMost on are arithmetic,
// and also state that their terms are defined.
const (
	In      Kind = iota // A is in Set
	Equal               // A = B
	Differ              // A != B
	AtMost              // Sum <= 0
	Zero                // Sum = 0
	NonZero             // Sum != 0
	Divides             // Sum is a multiple of Modulus

	// What an arithmetic literal may simplify to.
	always
	never
	lost // a number overflowed, so nothing is known
)

// Literal is an atomic constraint.
type Literal struct {
	Kind    Kind
	A, B    *Term
	Set     Set
	Sum     *Sum
	Modulus int64
}

func (k Kind) arithmetic() bool { return AtMost <= k && k <= Divides }

func decided(holds bool) Literal {
	if holds {
		return Literal{Kind: always}
	}
	return Literal{Kind: never}
}

func pair(kind Kind, a, b *Term) Literal {
	if b.before(a) {
		a, b = b, a
	}
	return Literal{Kind: kind, A: a, B: b}
}

// Terms calls visit on each term that the literal relates.
func (lit *Literal) Terms(visit func(*Term)) {
	if lit.A != nil {
		visit(lit.A)
	}
	if lit.B != nil {
		visit(lit.B)
	}
	if lit.Sum != nil {
		for _, a := range lit.Sum.Addends {
			visit(a.Term)
		}
	}
}

// Holds reports whether the literal holds of some values, in the order in which Terms
// visits its terms. A sum may overflow.
func (lit *Literal) Holds(values []dab.Value) bool {
	switch lit.Kind {
	case In:
		if t := lit.A.Type; t.Kind == dab.Opaque || t.Kind == dab.Key {
			return lit.Set.Has(min(values[0], dab.Value(len(t.Names))))
		}
		return lit.Set.Has(values[0])
	case Equal, Differ:
		return (values[0] == values[1]) == (lit.Kind == Equal)
	}
	total := lit.Sum.Constant
	for i, a := range lit.Sum.Addends {
		if values[i] == dab.Undef {
			return false
		}
		total += a.Factor * int64(values[i])
	}
	switch lit.Kind {
	case AtMost:
		return total <= 0
	case Divides:
		return total%lit.Modulus == 0
	default:
		return (total == 0) == (lit.Kind == Zero)
	}
}

func (lit *Literal) same(other Literal) bool {
	if lit.Kind != other.Kind || !lit.Kind.arithmetic() {
		return lit.Kind == other.Kind && lit.A == other.A && lit.B == other.B && lit.Set.Equal(other.Set)
	}
	return parallel(lit.Sum, other.Sum) > 0 && lit.Sum.Constant == other.Sum.Constant && lit.Modulus == other.Modulus
}

// LastRow returns the highest row that the literal reads, or NoRow.
func (lit *Literal) LastRow() int {
	last := NoRow
	lit.Terms(func(t *Term) { last = max(last, t.Row) })
	return last
}

// negation returns the opposite literal, if one literal can state it.
func (lit *Literal) negation() (Literal, bool) {
	switch lit.Kind {
	case In:
		return Literal{Kind: In, A: lit.A, Set: lit.A.Values.Minus(lit.Set)}, true
	case Equal:
		return pair(Differ, lit.A, lit.B), true
	case Differ:
		return pair(Equal, lit.A, lit.B), true
	case AtMost:
		return arithmetic(AtMost, Sum{Constant: 1}.plus(-1, *lit.Sum), 0), true
	case Zero:
		return Literal{Kind: NonZero, Sum: lit.Sum}, true
	case NonZero:
		return Literal{Kind: Zero, Sum: lit.Sum}, true
	default:
		return Literal{}, false
	}
}

// rename returns the literal over other terms.
func (lit *Literal) rename(to func(*Term) *Term) Literal {
	switch lit.Kind {
	case In:
		return Literal{Kind: In, A: to(lit.A), Set: lit.Set}
	case Equal, Differ:
		return pair(lit.Kind, to(lit.A), to(lit.B))
	default:
		return lit.substitute(func(t *Term) (*Term, int64) { return to(t), 0 })
	}
}

// substitute returns an arithmetic literal with each term replaced by another or,
// where that is nil, by a number.
func (lit *Literal) substitute(by func(*Term) (*Term, int64)) Literal {
	sum, changed := *lit.Sum, false
	for _, a := range lit.Sum.Addends {
		t, number := by(a.Term)
		if t == a.Term {
			continue
		}
		replacement := Sum{Constant: number}
		if t != nil {
			replacement = termSum(t)
		}
		sum, changed = sum.plus(-a.Factor, termSum(a.Term)).plus(a.Factor, replacement), true
	}
	if !changed {
		return *lit
	}
	return arithmetic(lit.Kind, sum, lit.Modulus)
}

// arithmetic returns a literal in normal form: its factors are coprime, its
// sign is fixed, and it is of a simpler kind if it can be. It takes the terms
// to be defined.
func arithmetic(kind Kind, sum Sum, modulus int64) Literal {
	if sum.overflow {
		return Literal{Kind: lost}
	}
	if kind == Divides {
		return divisibility(sum, modulus)
	}
	if len(sum.Addends) == 0 {
		return decided(kind == AtMost && sum.Constant <= 0 || kind != AtMost && (sum.Constant == 0) == (kind == Zero))
	}
	divisor := sum.content()
	if kind != AtMost {
		if sum.Constant%divisor != 0 {
			return decided(kind == NonZero)
		}
		if sum.Addends[0].Factor < 0 {
			divisor = -divisor
		}
	}
	sum = sum.over(divisor)
	first := sum.Addends[0]
	if len(sum.Addends) == 1 {
		return Literal{Kind: In, A: first.Term, Set: solutions(kind, first.Factor, sum.Constant)}
	}
	second := sum.Addends[1]
	if kind != AtMost && len(sum.Addends) == 2 && sum.Constant == 0 &&
		first.Factor == -second.Factor && first.Term.Type == second.Term.Type {
		if kind == Zero {
			return pair(Equal, first.Term, second.Term)
		}
		return pair(Differ, first.Term, second.Term)
	}
	return Literal{Kind: kind, Sum: &sum}
}

// solutions returns the x for which sign*x + constant is as kind says.
func solutions(kind Kind, sign, constant int64) Set {
	root := dab.Value(-sign * constant)
	switch {
	case kind == Zero:
		return Only(root)
	case kind == NonZero:
		return Between(MinusInfinity, Infinity).Minus(Only(root))
	case sign > 0:
		return Between(MinusInfinity, root)
	default:
		return Between(root, Infinity)
	}
}

func divisibility(sum Sum, modulus int64) Literal {
	reduced := Sum{Constant: residue(sum.Constant, modulus)}
	for _, a := range sum.Addends {
		if factor := residue(a.Factor, modulus); factor != 0 {
			reduced.Addends = append(reduced.Addends, Addend{factor, a.Term})
		}
	}
	divisor := gcd(reduced.content(), modulus)
	if possible := reduced.Constant%divisor == 0; !possible || divisor == modulus {
		return decided(possible)
	}
	reduced = reduced.over(divisor)
	return Literal{Kind: Divides, Sum: &reduced, Modulus: modulus / divisor}
}
