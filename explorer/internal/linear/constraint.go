// Package linear solves and projects conjunctions of linear constraints over the
// integers, at a cost that does not depend on the size of their constants.
//
// The method is Fourier-Motzkin elimination with the Omega test's tightening,
// treatment of equalities and dark shadow (Pugh, 1991). A search meets the same
// few systems again and again, so a Solver splits each into its connected
// components and remembers its answer for each.
package linear

import (
	"math"
	"math/bits"
)

// The bounds of a side that is left open.
const (
	NoLo = -math.MaxInt64
	NoHi = math.MaxInt64
)

// Term is a multiple of an unknown. A negative Unknown is hidden: it stands for
// some integer, and nothing outside the constraints refers to it.
type Term struct {
	Unknown int
	Factor  int64
}

// Constraint says that the sum of Terms, which name different unknowns, lies in
// an interval.
type Constraint struct {
	Terms []Term
	Interval
}

// Answer says whether constraints have a solution.
type Answer uint8

// The answers. Undecided comes of numbers or systems that grow too large.
const (
	No Answer = iota
	Undecided
	Yes
)

// AddProduct returns total + factor*x, and whether that lies strictly between
// NoLo and NoHi.
func AddProduct(total, factor, x int64) (int64, bool) {
	if hi, lo := bits.Mul64(uint64(abs(factor)), uint64(abs(x))); hi != 0 || lo >= NoHi {
		return 0, false
	}
	product := factor * x
	if product > 0 && total >= NoHi-product || product < 0 && total <= NoLo-product {
		return 0, false
	}
	return total + product, true
}

// Interval is the integers from Lo to Hi.
type Interval struct{ Lo, Hi int64 }

// Meet returns the integers that are in both intervals.
func (i Interval) Meet(j Interval) Interval { return Interval{max(i.Lo, j.Lo), min(i.Hi, j.Hi)} }

// Empty reports whether the interval has no member.
func (i Interval) Empty() bool { return i.Lo > i.Hi }

// Plus returns the bounds of x + factor*y, for x in i and y in j. It leaves open a
// side that overflows, and reports whether none did.
func (i Interval) Plus(factor int64, j Interval) (Interval, bool) {
	if factor == 0 {
		return i, true
	}
	if factor < 0 {
		factor, j = -factor, Interval{-j.Hi, -j.Lo}
	}
	fits := true
	side := func(x, y, open int64) int64 {
		if x == open || y == open {
			return open
		}
		sum, ok := AddProduct(x, factor, y)
		if !ok {
			fits = false
			return open
		}
		return sum
	}
	sum := Interval{side(i.Lo, j.Lo, NoLo), side(i.Hi, j.Hi, NoHi)}
	return sum, fits
}

// Over returns the integers whose multiples by factor are in the interval.
func (i Interval) Over(factor int64) Interval {
	if factor < 0 {
		factor, i = -factor, Interval{-i.Hi, -i.Lo}
	}
	if i.Lo != NoLo {
		i.Lo = -floorDiv(-i.Lo, factor)
	}
	if i.Hi != NoHi {
		i.Hi = floorDiv(i.Hi, factor)
	}
	return i
}

// Width returns Hi - Lo, or the largest number if a side is open.
func (i Interval) Width() uint64 {
	if i.Lo == NoLo || i.Hi == NoHi {
		return math.MaxUint64
	}
	return uint64(i.Hi) - uint64(i.Lo)
}

// Everything is the interval of all integers.
var Everything = Interval{NoLo, NoHi}

func floorDiv(a, b int64) int64 {
	q := a / b
	if a%b != 0 && (a < 0) != (b < 0) {
		q--
	}
	return q
}

func abs(x int64) int64 { return max(x, -x) }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
