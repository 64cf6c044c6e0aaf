// Package bitset holds sets of small integers for static analyses.
package bitset

import (
	"iter"
	"math/bits"
	"slices"
)

// Set holds integers below a size that is fixed by New. Sets that meet in one
// operation have the same size.
type Set []uint64

// New returns an empty set for the integers below n.
func New(n int) Set { return make(Set, (n+63)/64) }

// Has reports whether i is in s.
func (s Set) Has(i int) bool { return s[i>>6]&(1<<(i&63)) != 0 }

// Add puts i in s, and reports whether it was missing.
func (s Set) Add(i int) bool {
	missing := !s.Has(i)
	s[i>>6] |= 1 << (i & 63)
	return missing
}

// Remove takes i out of s.
func (s Set) Remove(i int) { s[i>>6] &^= 1 << (i & 63) }

// Clone returns a copy of s.
func (s Set) Clone() Set { return slices.Clone(s) }

// Union adds the members of t, and reports whether any was missing.
func (s Set) Union(t Set) bool {
	var added uint64
	for i, w := range t {
		added |= w &^ s[i]
		s[i] |= w
	}
	return added != 0
}

// Intersect keeps only the members of t.
func (s Set) Intersect(t Set) {
	for i, w := range t {
		s[i] &= w
	}
}

// Subtract removes the members of t.
func (s Set) Subtract(t Set) {
	for i, w := range t {
		s[i] &^= w
	}
}

// Meets reports whether s and t share a member.
func (s Set) Meets(t Set) bool {
	for i, w := range t {
		if s[i]&w != 0 {
			return true
		}
	}
	return false
}

// All yields the members in ascending order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, w := range s {
			for ; w != 0; w &= w - 1 {
				if !yield(i<<6 + bits.TrailingZeros64(w)) {
					return
				}
			}
		}
	}
}
