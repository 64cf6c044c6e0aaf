package linear

import (
	"math"
	"slices"
)

// Region is a set of values of some unknowns, in a form that can be negated.
type Region struct {
	plain []Constraint
	// The last term of a stride is an unknown of its own.
	strides []Constraint
}

// Shadow returns the values of the kept unknowns for which constraints, which have
// a solution, have one. It reports false if no Region says just that.
func (s *Solver) Shadow(cs []Constraint, kept []Kept) (Region, bool) {
	projected, ok := s.Project(cs, Projection{Kept: kept})
	own := func(t Term) bool { return !slices.Contains(kept, Kept{Unknown: t.Unknown}) }
	var r Region
	for _, c := range projected {
		c.Terms = slices.Clone(c.Terms)
		switch i := slices.IndexFunc(c.Terms, own); {
		case i < 0:
			r.plain = append(r.plain, c)
		case i == len(c.Terms)-1 && c.Lo == c.Hi:
			r.strides = append(r.strides, c)
		default:
			ok = false
		}
	}
	return r, ok
}

// Outside looks for solutions of cs, which has some, in none of the regions. With
// Yes it returns further constraints that describe some of them.
func (s *Solver) Outside(cs []Constraint, regions []Region) ([]Constraint, Answer) {
	all, answer := s.outside(cs, regions, new(int))
	if answer != Yes {
		return nil, answer
	}
	return all[len(cs):], Yes
}

func (s *Solver) outside(cs []Constraint, regions []Region, splits *int) ([]Constraint, Answer) {
	if len(regions) == 0 {
		return cs, Yes
	}
	if *splits++; *splits > 10*maxSplits {
		return nil, Undecided
	}
	// Each piece is inside the region's first constraints, and outside the next.
	var pieces [][]Constraint
	inside, r := slices.Clip(cs), regions[0]
	for i, c := range slices.Concat(r.plain, r.strides) {
		others := []Interval{{NoLo, c.Lo - 1}, {c.Hi + 1, NoHi}}
		switch {
		case i >= len(r.plain):
			c.Terms = slices.Clone(c.Terms)
			last := &c.Terms[len(c.Terms)-1]
			last.Unknown, others = math.MinInt32+len(inside), []Interval{{c.Lo + 1, c.Lo + abs(last.Factor) - 1}}
		case c.Lo == NoLo:
			others = others[1:]
		case c.Hi == NoHi:
			others = others[:1]
		}
		for _, other := range others {
			pieces = append(pieces, append(inside, Constraint{c.Terms, other}))
		}
		inside = slices.Clip(append(inside, c))
		if answer := s.Solvable(inside); answer == No {
			return s.outside(cs, regions[1:], splits)
		} else if answer == Undecided {
			return nil, Undecided
		}
	}
	result := No
	for _, piece := range pieces {
		answer := s.Solvable(piece)
		if answer == Yes {
			if piece, answer = s.outside(piece, regions[1:], splits); answer == Yes {
				return piece, Yes
			}
		}
		result = max(result, answer)
	}
	return nil, result
}
