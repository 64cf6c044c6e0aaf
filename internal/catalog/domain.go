package catalog

import (
	"math"

	"dabx/dab"
)

// domain is what a cell of one type can hold, as numbered options: first each
// value that stands for itself, then each pool.
type domain struct {
	first    dab.Value
	literals int64
	pools    []*pool
}

// pool is a set of values that are alike. They come into use in a fixed order.
type pool struct {
	Interval
	// vertices holds the vertex of each member in use.
	vertices []int32
}

func (s Space) newDomain(t *dab.Type) *domain {
	if intervals := s.intervals(t); len(intervals) > 0 {
		d := new(domain)
		for _, in := range intervals {
			d.pools = append(d.pools, &pool{Interval: in})
		}
		return d
	}
	if lo, hi, finite := t.Bounds(); finite {
		return &domain{first: lo, literals: int64(hi-lo) + 1}
	}
	// The pool of a Key type is cut to its relation's size later.
	named := dab.Value(len(t.Names))
	return &domain{literals: int64(named), pools: []*pool{{Interval: Interval{named, math.MaxInt64}}}}
}

func (d *domain) options() int64 { return d.literals + int64(len(d.pools)) }

// choices returns how many members are worth trying: those in use, and one more
// if there is one.
func (p *pool) choices() int {
	used := len(p.vertices)
	if p.Lo <= p.Hi && uint64(p.Hi-p.Lo) >= uint64(used) {
		return used + 1
	}
	return used
}

// member returns the i-th value of an interval. Those near 0 come first, since
// they read best.
func (in Interval) member(i int) dab.Value {
	start := min(max(0, in.Lo), in.Hi)
	if dab.Value(i) <= in.Hi-start {
		return start + dab.Value(i)
	}
	return in.Hi - dab.Value(i)
}

// anyValue returns a valid value for a cell that nothing reads.
func anyValue(c *dab.Column) dab.Value {
	switch t := c.Type; {
	case c.Optional:
		return dab.Undef
	case t.Kind == dab.Opaque:
		return dab.Value(len(t.Names))
	case t.Kind == dab.Range:
		return Interval{t.Min, t.Max}.member(0)
	default:
		return 0
	}
}
