package cube

import "math/bits"

// maxMagnitude bounds every number in a Sum, so that two can be added.
const maxMagnitude = 1<<62 - 1

// Sum is an immutable linear expression.
type Sum struct {
	Addends  []Addend // in the order of their terms' creation; no factor is 0
	Constant int64
	overflow bool
}

// Addend is a multiple of a term.
type Addend struct {
	Factor int64
	Term   *Term
}

func termSum(t *Term) Sum { return Sum{Addends: []Addend{{1, t}}} }

// plus returns s + k*t.
func (s Sum) plus(k int64, t Sum) Sum {
	out := Sum{overflow: s.overflow || t.overflow, Addends: make([]Addend, 0, len(s.Addends)+len(t.Addends))}
	add := func(x, y int64) int64 {
		z, ok := multiplyAdd(x, k, y)
		out.overflow = out.overflow || !ok
		return z
	}
	out.Constant = add(s.Constant, t.Constant)
	for a, b := s.Addends, t.Addends; len(a) > 0 || len(b) > 0; {
		var next Addend
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Term.id < b[0].Term.id:
			next, a = a[0], a[1:]
		case len(a) == 0 || b[0].Term.id < a[0].Term.id:
			next, b = Addend{add(0, b[0].Factor), b[0].Term}, b[1:]
		default:
			next, a, b = Addend{add(a[0].Factor, b[0].Factor), a[0].Term}, a[1:], b[1:]
		}
		if next.Factor != 0 {
			out.Addends = append(out.Addends, next)
		}
	}
	return out
}

func (s Sum) times(k int64) Sum { return Sum{}.plus(k, s) }

func (s Sum) shift(by int64) Sum { return s.plus(1, Sum{Constant: by}) }

// over divides by a divisor of all the factors. The constant is rounded up,
// which keeps the integer solutions of s <= 0.
func (s Sum) over(divisor int64) Sum {
	if divisor == 1 {
		return s
	}
	out := Sum{Constant: s.Constant / divisor}
	if s.Constant%divisor > 0 {
		out.Constant++
	}
	for _, a := range s.Addends {
		out.Addends = append(out.Addends, Addend{a.Factor / divisor, a.Term})
	}
	return out
}

// content returns the greatest common divisor of the factors.
func (s Sum) content() int64 {
	var g int64
	for _, a := range s.Addends {
		g = gcd(g, a.Factor)
	}
	return g
}

func (s Sum) factor(t *Term) int64 {
	for _, a := range s.Addends {
		if a.Term == t {
			return a.Factor
		}
	}
	return 0
}

// parallel returns 1 if two sums differ only in their constants, -1 if that is
// so after negating one, and otherwise 0.
func parallel(s, t *Sum) int64 {
	if len(s.Addends) != len(t.Addends) {
		return 0
	}
	sign := int64(1)
	if s.Addends[0].Factor != t.Addends[0].Factor {
		sign = -1
	}
	for i, a := range s.Addends {
		if b := t.Addends[i]; a.Term != b.Term || a.Factor != sign*b.Factor {
			return 0
		}
	}
	return sign
}

// multiplyAdd returns x + k*y, unless a number exceeds maxMagnitude.
func multiplyAdd(x, k, y int64) (int64, bool) {
	high, low := bits.Mul64(uint64(abs(k)), uint64(abs(y)))
	if high != 0 || low > maxMagnitude || uint64(abs(x)) > maxMagnitude {
		return 0, false
	}
	z := x + k*y
	return z, abs(z) <= maxMagnitude
}

func abs(x int64) int64 { return max(x, -x) }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return abs(a)
}

// residue returns x modulo a positive m, from 0 to m-1.
func residue(x, m int64) int64 { return (x%m + m) % m }
