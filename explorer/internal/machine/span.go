package machine

import "math/bits"

// A span is a set of a domain's classes. In most domains it has a bit for each
// class. In a wide one it is a run of classes, first<<wideShift | last+1. Zero
// is empty in both.
type span uint64

const (
	maxNarrow  = 61 // a span and a flag must fit in a literal word
	wideShift  = 30
	maxClasses = 1<<wideShift - 1
)

// run returns the classes from first to last.
func (d *domain) run(first, last int) span {
	switch {
	case first > last:
		return 0
	case d.wide:
		return span(first)<<wideShift | span(last+1)
	default:
		return 1<<(last+1) - 1<<first
	}
}

func (d *domain) only(class int) span { return d.run(class, class) }

// ends returns the first and last class of a span that is not empty.
func (d *domain) ends(s span) (first, last int) {
	if d.wide {
		return int(s >> wideShift), int(s&maxClasses) - 1
	}
	return bits.TrailingZeros64(uint64(s)), bits.Len64(uint64(s)) - 1
}

func (d *domain) has(s span, class int) bool {
	if d.wide {
		first, last := d.ends(s)
		return first <= class && class <= last
	}
	return s>>class&1 != 0
}

func (d *domain) intersect(s, t span) span {
	if !d.wide {
		return s & t
	}
	sFirst, sLast := d.ends(s)
	tFirst, tLast := d.ends(t)
	return d.run(max(sFirst, tFirst), min(sLast, tLast))
}

func (d *domain) size(s span) int {
	if d.wide {
		first, last := d.ends(s)
		return last - first + 1
	}
	return bits.OnesCount64(uint64(s))
}

// nth returns a class of a span, counting from 0.
func (d *domain) nth(s span, n int) int {
	if d.wide {
		return int(s>>wideShift) + n
	}
	for range n {
		s &= s - 1
	}
	return bits.TrailingZeros64(uint64(s))
}
