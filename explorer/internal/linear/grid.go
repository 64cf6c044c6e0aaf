package linear

import "slices"

// Grid is a finite supply of constraints. Since there are only so many systems of
// them over so many unknowns, a search that loosens each state to a grid ends.
type Grid struct {
	// uppers holds the upper bounds in order. The lower ones are their negatives.
	uppers  []int64
	factors []int64
}

// maxGap is the distance between constants up to which a grid has every number
// between them, so that a short count stays exact.
const maxGap = 16

// NewGrid returns the grid that can say of any sum with the given factors whether
// it is below, at or above each constant.
func NewGrid(constants, factors []int64) *Grid {
	marks := []int64{0}
	for _, c := range constants {
		marks = append(marks, c, -c)
	}
	slices.Sort(marks)
	g := &Grid{factors: []int64{0, 1}}
	for i, c := range marks {
		from := c - 1
		if i > 0 && c <= marks[i-1]+maxGap {
			from = marks[i-1] + 1
		}
		for ; from <= c; from++ {
			g.uppers = append(g.uppers, from)
		}
	}
	for _, f := range factors {
		g.factors = append(g.factors, abs(f))
	}
	return g
}

// Has reports whether the grid can say that an unknown is n.
func (g *Grid) Has(n int64) bool { return g.above(n) == n && g.above(-n) == -n }

func (g *Grid) above(n int64) int64 {
	if i, _ := slices.BinarySearch(g.uppers, n); i < len(g.uppers) {
		return g.uppers[i]
	}
	return NoHi
}

func (g *Grid) around(i Interval) Interval { return Interval{-g.above(-i.Lo), g.above(i.Hi)} }

// loosen returns what the grid can say of a system without hidden columns: the
// bounds of each column, its rows, and how each probe compares with its constant.
func (g *Grid) loosen(s system, kept int, probes []row) system {
	loose := system{columns: s.columns}
	for col := range kept {
		alone := make([]int64, s.columns)
		alone[col] = 1
		loose.add(row{alone, g.around(s.reach(alone))})
	}
	lossy := false
	for _, r := range s.rows {
		fits := !slices.ContainsFunc(r.factors, func(f int64) bool { return !slices.Contains(g.factors, abs(f)) })
		if fits {
			loose.add(row{r.factors, g.around(r.Interval)})
		}
		lossy = lossy || !fits || g.around(r.Interval) != r.Interval
	}
	// The order of two columns may have followed from what is lost.
	for i := 0; i < kept && lossy; i++ {
		for j := range i {
			difference := make([]int64, s.columns)
			difference[j], difference[i] = 1, -1
			probes = append(probes, row{factors: difference})
		}
	}
	for _, p := range probes {
		reach, known := s.reach(p.factors), Everything
		if reach.Lo >= p.Lo {
			known.Lo = min(reach.Lo, p.Lo+1)
		}
		if reach.Hi <= p.Hi {
			known.Hi = max(reach.Hi, p.Hi-1)
		}
		loose.add(row{p.factors, known})
	}
	return loose
}
