package ras

import (
	"math/big"
	"slices"

	"dabx/dab"
)

// Add returns a Sum of type t, or a Const if all its addends are. It takes in the
// constants and sums among them, as far as the result stays within dab.MaxInteger.
func Add(t *dab.Type, constant int64, addends ...Addend) Term {
	sum := Sum{Type: t, Constant: constant}
	for _, a := range addends {
		inner, nested := a.Term.(Sum)
		if c, ok := a.Term.(Const); ok && c.Value == dab.Undef {
			return Const{t, dab.Undef}
		} else if ok {
			inner, nested = Sum{Constant: int64(c.Value)}, true
		}
		if !nested || !sum.absorb(a.Factor, inner) {
			sum.Addends = append(sum.Addends, a)
		}
	}
	if len(sum.Addends) == 0 {
		return Const{t, dab.Value(sum.Constant)}
	}
	return sum
}

// absorb adds a multiple of another sum, unless a number would grow too large.
func (s *Sum) absorb(factor int64, other Sum) bool {
	fits := true
	scaled := func(n, plus int64) int64 {
		exact := multiplyAdd(factor, big.NewInt(n), big.NewInt(plus))
		fits = fits && exact.CmpAbs(big.NewInt(dab.MaxInteger)) <= 0
		return exact.Int64()
	}
	constant := scaled(other.Constant, s.Constant)
	addends := mapped(other.Addends, func(a Addend) Addend { return Addend{scaled(a.Factor, 0), a.Term} })
	if fits {
		s.Constant, s.Addends = constant, append(s.Addends, addends...)
	}
	return fits
}

// multiplyAdd returns factor*n + plus. Nil stands for an infinite number.
func multiplyAdd(factor int64, n, plus *big.Int) *big.Int {
	switch {
	case factor == 0:
		return plus
	case n == nil || plus == nil:
		return nil
	}
	product := new(big.Int).Mul(big.NewInt(factor), n)
	return product.Add(product, plus)
}

// span returns bounds on a defined number, and nil for one that it lacks.
func span(t Term) (lo, hi *big.Int) {
	switch t := t.(type) {
	case Const:
		return big.NewInt(int64(t.Value)), big.NewInt(int64(t.Value))
	case Sum:
		lo, hi = big.NewInt(t.Constant), big.NewInt(t.Constant)
		for _, a := range t.Addends {
			least, most := span(a.Term)
			if a.Factor < 0 {
				least, most = most, least
			}
			lo, hi = multiplyAdd(a.Factor, least, lo), multiplyAdd(a.Factor, most, hi)
		}
		return lo, hi
	case Fold:
		each := t.Term
		if ite, ok := each.(Ite); ok {
			each = ite.Then // the other rows add 0
		}
		least, most := span(each)
		if least != nil && least.Sign() >= 0 {
			lo = new(big.Int)
		}
		if most != nil && most.Sign() <= 0 {
			hi = new(big.Int)
		}
		return lo, hi
	}
	if least, most, finite := TypeOf(t).Bounds(); finite {
		return big.NewInt(int64(least)), big.NewInt(int64(most))
	}
	return nil, nil
}

func (c Const) fits() bool {
	return c.Type.Kind != dab.Range || c.Value == dab.Undef || c.Type.Min <= c.Value && c.Value <= c.Type.Max
}

// store returns t as it is stored in a place of some type, and the formula that it
// does not fit there. A number of another type is stored as a Sum.
func (l *lowering) store(t Term, place *dab.Type) (stored Term, outside Formula) {
	if TypeOf(t) == place || !place.Numeric() {
		return t, Truth(false)
	}
	if c, ok := t.(Const); ok && (Const{place, c.Value}).fits() {
		return Const{place, c.Value}, Truth(false)
	}
	if _, isSum := t.(Sum); isSum {
		stored = t
	} else {
		stored = Sum{Type: l.integer(), Addends: []Addend{{1, t}}}
	}
	if place.Kind != dab.Range {
		return stored, Truth(false)
	}
	var sides []Formula
	lo, hi := span(t)
	if lo == nil || lo.Cmp(big.NewInt(int64(place.Min))) < 0 {
		sides = append(sides, compare(dab.Lt, t, Const{place, place.Min}))
	}
	if hi == nil || hi.Cmp(big.NewInt(int64(place.Max))) > 0 {
		sides = append(sides, compare(dab.Gt, t, Const{place, place.Max}))
	}
	return stored, Any(sides...)
}

// integer returns the system's type of all integers.
func (l *lowering) integer() *dab.Type {
	if i := slices.IndexFunc(l.sys.Types, func(t *dab.Type) bool { return t.Kind == dab.Integer && !t.Total }); i >= 0 {
		return l.sys.Types[i]
	}
	t := &dab.Type{Name: "Int", Kind: dab.Integer}
	l.sys.Types = append(l.sys.Types, t)
	return t
}

// storesNumbers reports whether a model stores a computed number, or one of
// another type than its place.
func storesNumbers(m *dab.Model) bool {
	found := false
	check := func(t dab.Term, place *dab.Type) {
		switch t.(type) {
		case dab.Sum, dab.Aggregate:
			found = true
		default:
			found = found || place.Numeric() && dab.TypeOf(t) != place
		}
	}
	checkRow := func(r *dab.Relation, row []dab.Term) {
		for i, t := range row {
			check(t, r.Columns[i].Type)
		}
	}
	for _, node := range withSpecs(m) {
		for _, a := range node.Spec.Set {
			check(a.Term, a.Var.Type)
		}
		for _, c := range node.Spec.Changes() {
			switch c := c.(type) {
			case dab.Insert:
				checkRow(c.Relation, c.Row)
			case dab.Update:
				for _, rewrite := range c.Cases {
					checkRow(c.Relation, rewrite.To)
				}
			}
		}
	}
	return found
}
