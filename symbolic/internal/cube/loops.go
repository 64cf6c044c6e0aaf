package cube

// A loop that counts has a preimage for each round, so its cubes are generalized: along
// the way in which their numbers drift, or to an equation that every round keeps.

import (
	"iter"
	"slices"

	"dabx/dab"
)

// maxExtrapolated limits the cubes that the rounds of a loop take.
const maxExtrapolated = 32

// Extrapolate returns what c becomes if its numbers go on changing as they did since
// an earlier cube, any number of times. It is nil unless the two differ in their
// numbers and nothing else.
func (l *Logic) Extrapolate(c, earlier *Cube) []*Cube {
	if len(c.Literals) != len(earlier.Literals) || len(c.Clauses) != len(earlier.Clauses) || !slices.Equal(c.Rows, earlier.Rows) {
		return nil
	}
	rounds := l.Spare(0)
	var fixed, moving []Literal
	for i := range c.Literals {
		lit := &c.Literals[i]
		if slices.ContainsFunc(earlier.Literals, lit.same) {
			fixed = append(fixed, *lit)
			continue
		}
		before := len(moving)
		for k := 0; k < len(earlier.Literals) && len(moving) == before; k++ {
			moving = append(moving, lit.drift(&earlier.Literals[k], rounds)...)
		}
		if len(moving) == before {
			return nil
		}
	}
	if len(moving) == 0 {
		return nil
	}
	d := Draft{Conj: l.NewConj(append(fixed, moving...)...), Rows: c.Rows}
	d.Restrict(rounds, Between(0, Infinity))
	for _, k := range c.Clauses {
		d.Others = append(d.Others, Universal{k.Table, either(k.Literals)})
	}
	return d.upTo(maxExtrapolated, func(*Term) bool { return true })
}

// drift states the literal after some rounds, in each of which its numbers change as
// they did since earlier. It returns nothing if that is no literal of the same shape.
func (lit *Literal) drift(earlier *Literal, rounds *Term) []Literal {
	moved := func(kind Kind, now, then Sum) Literal {
		return arithmetic(kind, now.plus(now.Constant-then.Constant, termSum(rounds)), 0)
	}
	switch {
	case lit.Kind != earlier.Kind:
	case lit.Kind == AtMost || lit.Kind == Zero:
		if parallel(lit.Sum, earlier.Sum) > 0 {
			return []Literal{moved(lit.Kind, *lit.Sum, *earlier.Sum)}
		}
	case lit.Kind == In && lit.A == earlier.A && lit.A.Type.Numeric() && lit.Set.interval() && earlier.Set.interval():
		out := []Literal{{Kind: In, A: lit.A, Set: lit.A.Values.Defined()}}
		now, then := bounds(lit.A, lit.Set.hull()), bounds(lit.A, earlier.Set.hull())
		for _, a := range now {
			for _, b := range then {
				if parallel(a.Sum, b.Sum) > 0 && abs(a.Sum.Constant) <= dab.MaxInteger && abs(b.Sum.Constant) <= dab.MaxInteger {
					out = append(out, moved(AtMost, *a.Sum, *b.Sum))
				}
			}
		}
		return out
	}
	return nil
}

// interval reports whether s is one interval, without Undef.
func (s Set) interval() bool { return !s.HasUndef() && len(s.Intervals()) == 1 }

// Resembles reports whether c says no more than another cube does, if one disregards the
// numbers in both, and which rows they speak of.
func (c *Cube) Resembles(other *Cube) bool {
	return len(c.Clauses) <= len(other.Clauses) && !slices.ContainsFunc(c.Literals, func(lit Literal) bool {
		return !slices.ContainsFunc(other.Literals, lit.resembles)
	})
}

func (lit *Literal) resembles(other Literal) bool {
	var a, b []*Term
	lit.Terms(func(t *Term) { a = append(a, t) })
	other.Terms(func(t *Term) { b = append(b, t) })
	return lit.Kind == other.Kind && slices.EqualFunc(a, b, (*Term).resembles) &&
		(lit.Kind != In || lit.A.Type.Numeric() || other.Set.Meets(lit.Set))
}

func (t *Term) resembles(u *Term) bool {
	return t.Var == u.Var && t.Array == u.Array && t.Column == u.Column && (t.Arg == nil || t.Arg.resembles(u.Arg))
}

// Inequations returns, for each linear equation in a basis of those that some points
// satisfy, the literal that it fails. A point has a defined value for each of the terms.
func Inequations(terms []*Term, points iter.Seq[[]dab.Value]) []Literal {
	basis, first := []Sum{}, true
	for point := range points {
		if first {
			for i, t := range terms {
				basis = append(basis, termSum(t).shift(-int64(point[i])))
			}
			first = false
		}
		if basis = through(basis, terms, point); len(basis) == 0 {
			break
		}
	}
	var out []Literal
	for _, sum := range basis {
		if lit := arithmetic(NonZero, sum, 0); lit.Kind < always {
			out = append(out, lit)
		}
	}
	return out
}

// through returns a basis of those combinations of some sums that are zero at a point too.
func through(basis []Sum, terms []*Term, point []dab.Value) []Sum {
	var pivot Sum
	var pivotValue int64
	out := basis[:0]
	for _, sum := range basis {
		value, exact := sum.Constant, true
		for _, a := range sum.Addends {
			if exact {
				value, exact = multiplyAdd(value, a.Factor, int64(point[slices.Index(terms, a.Term)]))
			}
		}
		switch {
		case !exact:
		case value == 0:
			out = append(out, sum)
		case pivotValue == 0:
			pivot, pivotValue = sum, value
		default:
			if sum = sum.times(pivotValue).plus(-value, pivot); !sum.overflow {
				out = append(out, sum.over(gcd(sum.content(), sum.Constant)))
			}
		}
	}
	return out
}

// Implies reports whether a literal holds wherever c does.
func (c *Conj) Implies(lit *Literal) bool {
	d := c.denying([]Literal{*lit})
	return d == nil || !d.Satisfiable()
}
