package mcmt

import (
	"math/big"

	"dabx/dab"
	"dabx/internal/ras"
)

// linear is a sum of integer terms with exact rational factors, plus a constant.
// Its numbers are shared, and so are never changed in place.
type linear struct {
	terms    []ras.Term
	factors  []*big.Rat
	constant *big.Rat
}

var (
	zero, one, minusOne = big.NewRat(0, 1), big.NewRat(1, 1), big.NewRat(-1, 1)
	largest             = big.NewInt(dab.MaxInteger)
)

func linearOf(t ras.Term) linear {
	if c, ok := t.(ras.Const); ok {
		return linear{constant: big.NewRat(int64(c.Value), 1)}
	}
	return linear{[]ras.Term{t}, []*big.Rat{one}, zero}
}

func bounded(n *big.Rat, pos dab.Pos) *big.Rat {
	if n.Num().CmpAbs(largest) > 0 || n.Denom().Cmp(largest) > 0 {
		failf(pos, "a number here is beyond the limit of ±%d", largest)
	}
	return n
}

func (l linear) times(k *big.Rat, pos dab.Pos) linear {
	out := linear{constant: bounded(new(big.Rat).Mul(l.constant, k), pos)}
	if k.Sign() != 0 {
		out.terms = l.terms
		for _, f := range l.factors {
			out.factors = append(out.factors, bounded(new(big.Rat).Mul(f, k), pos))
		}
	}
	return out
}

// sum adds up its parts, with like terms merged.
func sum(pos dab.Pos, parts ...linear) linear {
	all := linear{constant: zero}
	place := map[ras.Term]int{}
	for _, part := range parts {
		all.constant = bounded(new(big.Rat).Add(all.constant, part.constant), pos)
		for i, t := range part.terms {
			if plain(t) {
				if at, seen := place[t]; seen {
					all.factors[at] = bounded(new(big.Rat).Add(all.factors[at], part.factors[i]), pos)
					continue
				}
				place[t] = len(all.terms)
			}
			all.terms, all.factors = append(all.terms, t), append(all.factors, part.factors[i])
		}
	}
	return all.keep(func(sign int) bool { return sign != 0 }, all.constant)
}

// keep returns the terms whose factors have a wanted sign, plus a constant.
func (l linear) keep(wanted func(sign int) bool, constant *big.Rat) linear {
	out := linear{constant: constant}
	for i, f := range l.factors {
		if wanted(f.Sign()) {
			out.terms, out.factors = append(out.terms, l.terms[i]), append(out.factors, f)
		}
	}
	return out
}

// term returns l as a term of the integer type t.
func (l linear) term(t *dab.Type, pos dab.Pos) ras.Term {
	whole := func(n *big.Rat) int64 {
		if !n.IsInt() {
			failf(pos, "this value need not be an integer; a division that leaves a fraction is supported only in a comparison")
		}
		return n.Num().Int64()
	}
	s := ras.Sum{Type: t, Constant: whole(l.constant)}
	for i, f := range l.factors {
		s.Addends = append(s.Addends, ras.Addend{Factor: whole(f), Term: l.terms[i]})
	}
	switch {
	case len(s.Addends) == 0:
		return ras.Const{Type: t, Value: dab.Value(s.Constant)}
	case len(s.Addends) == 1 && s.Addends[0].Factor == 1 && s.Constant == 0:
		return s.Addends[0].Term
	default:
		return s
	}
}

// compareLinear relates two sums. It scales them to the least whole factors, so
// that a comparison without arithmetic comes out without a Sum.
func compareLinear(op dab.Op, left, right linear, t *dab.Type, pos dab.Pos) ras.Formula {
	d := sum(pos, left, right.times(minusOne, pos))
	if len(d.terms) == 0 {
		return ras.Truth(op.Holds(dab.Value(d.constant.Sign()), 0))
	}
	if d.factors[0].Sign() < 0 {
		d, op = d.times(minusOne, pos), ras.Mirror(op)
	}
	d = d.times(new(big.Rat).Inv(commonMeasure(d.factors, pos)), pos)

	// The terms now add up to an integer, so a fraction on the other side rounds.
	limit := new(big.Rat).Neg(d.constant)
	if !limit.IsInt() {
		limit.SetInt(new(big.Int).Div(limit.Num(), limit.Denom()))
		switch op {
		case dab.Eq, dab.Ne:
			return ras.Truth(op == dab.Ne)
		case dab.Lt, dab.Le:
			op = dab.Le
		default:
			op = dab.Gt
		}
	}
	positive := func(sign int) bool { return sign > 0 }
	return ras.Relate(op, d.keep(positive, zero).term(t, pos), d.times(minusOne, pos).keep(positive, limit).term(t, pos))
}

// commonMeasure returns the greatest number of which each factor is a whole
// multiple.
func commonMeasure(factors []*big.Rat, pos dab.Pos) *big.Rat {
	measure := zero
	for _, f := range factors {
		a, b := new(big.Int).Mul(measure.Num(), f.Denom()), new(big.Int).Mul(f.Num(), measure.Denom())
		measure = bounded(new(big.Rat).SetFrac(a.GCD(nil, nil, a, b), new(big.Int).Mul(measure.Denom(), f.Denom())), pos)
	}
	return measure
}
