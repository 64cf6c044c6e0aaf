package cube

import (
	"math"
	"math/bits"

	"dabx/dab"
)

// The ends of the integers. An interval that reaches one is unbounded there.
const (
	MinusInfinity dab.Value = math.MinInt64 + 1
	Infinity      dab.Value = math.MaxInt64
)

const (
	lastSmall = 62
	undefBit  = 1 << 63
)

// Interval is the values from Lo to Hi.
type Interval struct{ Lo, Hi dab.Value }

// Set is an immutable set of values. Nearly all sets fit one machine word.
type Set struct {
	small uint64     // the values 0 to lastSmall, and Undef
	wide  []Interval // all others: sorted, and no two touch
}

// Only returns the set of v alone, which may be Undef.
func Only(v dab.Value) Set {
	if v == dab.Undef {
		return Set{small: undefBit}
	}
	return Between(v, v)
}

// Between returns the defined values from lo to hi.
func Between(lo, hi dab.Value) Set {
	var s Set
	if lo > hi {
		return s
	}
	if lo < 0 {
		s.wide = append(s.wide, Interval{lo, min(hi, -1)})
	}
	if from, to := max(lo, 0), min(hi, lastSmall); from <= to {
		s.small = (1<<(to-from+1) - 1) << from
	}
	if hi > lastSmall {
		s.wide = append(s.wide, Interval{max(lo, lastSmall+1), hi})
	}
	return s
}

// Values returns all the values of a type. For an Opaque or Key type, the one
// value Unnamed stands for the infinitely many that have no name.
func Values(t *dab.Type) Set {
	var s Set
	if lo, hi, finite := t.Bounds(); finite {
		s = Between(lo, hi)
	} else if t.Kind == dab.Integer {
		s = Between(MinusInfinity, Infinity)
	} else {
		s = Between(0, dab.Value(len(t.Names)))
	}
	if !t.Total {
		s.small |= undefBit
	}
	return s
}

// Unnamed reports whether v, in a Set, stands for all the values of t that have
// no name.
func Unnamed(t *dab.Type, v dab.Value) bool {
	return (t.Kind == dab.Opaque || t.Kind == dab.Key) && v == dab.Value(len(t.Names))
}

// Empty reports whether s has no value.
func (s Set) Empty() bool { return s.small == 0 && len(s.wide) == 0 }

// HasUndef reports whether Undef is in s.
func (s Set) HasUndef() bool { return s.small&undefBit != 0 }

// Defined returns s without Undef.
func (s Set) Defined() Set { return Set{s.small &^ undefBit, s.wide} }

// Where returns the x in s for which op.Holds(x, v).
func (s Set) Where(op dab.Op, v dab.Value) Set {
	switch {
	case op == dab.Eq:
		return s.Intersect(Only(v))
	case op == dab.Ne:
		return s.Minus(Only(v))
	case v == dab.Undef:
		return Set{}
	case op == dab.Lt:
		return s.Intersect(Between(MinusInfinity, v-1))
	case op == dab.Le:
		return s.Intersect(Between(MinusInfinity, v))
	case op == dab.Gt:
		return s.Intersect(Between(v+1, Infinity))
	default:
		return s.Intersect(Between(v, Infinity))
	}
}

// Has reports whether v is in s.
func (s Set) Has(v dab.Value) bool {
	if v == dab.Undef {
		return s.HasUndef()
	}
	if 0 <= v && v <= lastSmall {
		return s.small>>v&1 != 0
	}
	for _, in := range s.wide {
		if in.Lo <= v && v <= in.Hi {
			return true
		}
	}
	return false
}

// single returns the value of a set that has exactly one.
func (s Set) single() (dab.Value, bool) {
	switch {
	case len(s.wide) > 0:
		return s.wide[0].Lo, s.small == 0 && len(s.wide) == 1 && s.wide[0].Lo == s.wide[0].Hi
	case s.small == undefBit:
		return dab.Undef, true
	default:
		return dab.Value(bits.TrailingZeros64(s.small)), bits.OnesCount64(s.small) == 1
	}
}

// exceeds reports whether s has more than n values.
func (s Set) exceeds(n int) bool {
	size := uint64(bits.OnesCount64(s.small))
	for _, in := range s.wide {
		size += min(uint64(in.Hi-in.Lo), uint64(n)) + 1
	}
	return size > uint64(n)
}

// SubsetOf reports whether every value of s is in t.
func (s Set) SubsetOf(t Set) bool {
	if s.small&^t.small != 0 {
		return false
	}
	rest := t.wide
	for _, in := range s.wide {
		for len(rest) > 0 && rest[0].Hi < in.Hi {
			rest = rest[1:]
		}
		if len(rest) == 0 || rest[0].Lo > in.Lo {
			return false
		}
	}
	return true
}

// Equal reports whether s and t have the same values.
func (s Set) Equal(t Set) bool { return s.SubsetOf(t) && t.SubsetOf(s) }

// Meets reports whether s and t share a value.
func (s Set) Meets(t Set) bool {
	if s.small&t.small != 0 {
		return true
	}
	for a, b := s.wide, t.wide; len(a) > 0 && len(b) > 0; {
		switch {
		case a[0].Hi < b[0].Lo:
			a = a[1:]
		case b[0].Hi < a[0].Lo:
			b = b[1:]
		default:
			return true
		}
	}
	return false
}

// Intersect returns the values in both s and t.
func (s Set) Intersect(t Set) Set {
	out := Set{small: s.small & t.small}
	for a, b := s.wide, t.wide; len(a) > 0 && len(b) > 0; {
		if lo, hi := max(a[0].Lo, b[0].Lo), min(a[0].Hi, b[0].Hi); lo <= hi {
			out.wide = append(out.wide, Interval{lo, hi})
		}
		if a[0].Hi < b[0].Hi {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return out
}

// Union returns the values in s or t.
func (s Set) Union(t Set) Set {
	out := Set{small: s.small | t.small}
	for a, b := s.wide, t.wide; len(a) > 0 || len(b) > 0; a = a[1:] {
		if len(a) == 0 || len(b) > 0 && b[0].Lo < a[0].Lo {
			a, b = b, a
		}
		out.wide = extend(out.wide, a[0])
	}
	return out
}

// Minus returns the values in s and not in t.
func (s Set) Minus(t Set) Set {
	out := Set{small: s.small &^ t.small}
	for _, in := range s.wide {
		remains := true
		for _, cut := range t.wide {
			if cut.Hi < in.Lo || cut.Lo > in.Hi {
				continue
			}
			if cut.Lo > in.Lo {
				out.wide = append(out.wide, Interval{in.Lo, cut.Lo - 1})
			}
			if remains = cut.Hi < in.Hi; !remains {
				break
			}
			in.Lo = cut.Hi + 1
		}
		if remains {
			out.wide = append(out.wide, in)
		}
	}
	return out
}

// Intervals returns the defined values of s as maximal intervals, in order.
func (s Set) Intervals() []Interval {
	var out []Interval
	wide := s.wide
	for ; len(wide) > 0 && wide[0].Lo < 0; wide = wide[1:] {
		out = append(out, wide[0])
	}
	for rest := s.small &^ undefBit; rest != 0; {
		lo := bits.TrailingZeros64(rest)
		end := lo + bits.TrailingZeros64(^(rest >> lo))
		out = extend(out, Interval{dab.Value(lo), dab.Value(end - 1)})
		rest &^= 1<<end - 1
	}
	for _, in := range wide {
		out = extend(out, in)
	}
	return out
}

// hull returns the least and greatest defined value of a set that has one.
func (s Set) hull() Interval {
	h := Interval{Infinity, MinusInfinity}
	if small := s.small &^ undefBit; small != 0 {
		h = Interval{dab.Value(bits.TrailingZeros64(small)), dab.Value(bits.Len64(small) - 1)}
	}
	if n := len(s.wide); n > 0 {
		h = Interval{min(h.Lo, s.wide[0].Lo), max(h.Hi, s.wide[n-1].Hi)}
	}
	return h
}

// singletons takes a small set apart.
func (s Set) singletons() []Set {
	var out []Set
	if s.HasUndef() {
		out = append(out, Only(dab.Undef))
	}
	for _, in := range s.Intervals() {
		for v := in.Lo; v <= in.Hi; v++ {
			out = append(out, Only(v))
		}
	}
	return out
}

// extend appends an interval that starts no earlier than the last one.
func extend(list []Interval, in Interval) []Interval {
	if n := len(list); n > 0 && in.Lo-1 <= list[n-1].Hi {
		list[n-1].Hi = max(list[n-1].Hi, in.Hi)
		return list
	}
	return append(list, in)
}
