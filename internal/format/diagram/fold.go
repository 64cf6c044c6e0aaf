package diagram

// A wide scope is cut between columns into lines, as a paragraph is. An arc that
// crosses a cut goes round the right end of its line, back below it, and into the next
// from the left. The cuts are those that cost least in height and in such arcs.

import (
	"math"
	"slices"
)

const (
	// foldWidth is the distance between arcs that go round a fold.
	foldWidth = 8.0
	// The costs, as heights, of the square of the arcs at a fold, and of each unit by
	// which a line is too wide.
	crossingCost = 20.0
	overflowCost = 1.0
	// maxLine bounds the columns of a line, which keeps folding linear.
	maxLine = 200
)

// A line is a stretch of columns. It has only the rows that they use.
type line struct {
	rows   map[int]strip
	corner Point // at the bottom right
}

// take makes room for a column, and returns how much height and how many rows that adds.
func (l *line) take(c *column) (height float64, rows int) {
	for i, need := range c.rows {
		old, known := l.rows[i]
		row := old.holding(need.before, need.after)
		if l.rows[i], height = row, height+row.before+row.after-old.before-old.after; !known {
			rows++
		}
	}
	return height, rows
}

// folds returns the first column of each line.
func (r *ruler) folds() (starts []int) {
	count := len(r.columns)
	if math.IsInf(r.width, 1) {
		return []int{0}
	}
	// cost[i] is the least for the columns before i, whose last line starts at from[i].
	cost, from := slices.Repeat([]float64{math.Inf(1)}, count+1), make([]int, count+1)
	cost[0] = 0
	for first := range count {
		arcs := float64(len(r.columns[first].crossing))
		l, width, total := line{rows: map[int]strip{}}, foldWidth*arcs, cost[first]+crossingCost*arcs*arcs
		for i := first; i < min(count, first+maxLine); i++ {
			c := &r.columns[i]
			height, rows := l.take(c)
			width, total = width+r.gapWidth(&r.gaps[i], len(r.gaps[i].exits))+c.before+c.after, total+height+r.rowGap*float64(rows)
			if all := total + overflowCost*max(0, width-r.width); all <= cost[i+1] {
				cost[i+1], from[i+1] = all, first
			}
		}
	}
	for end := count; end > 0; end = from[end] {
		starts = append(starts, from[end])
	}
	slices.Reverse(starts)
	return starts
}

// turns returns the corners of an arc at the folds that it crosses. The upper arcs of a
// fold take the outer way round, and then the inner one, so that none cross.
func (r *ruler) turns(a *arc) (points []Point) {
	for i := min(a.from.column, a.to.column)/2 + 1; i <= max(a.from.column, a.to.column)/2; i++ {
		before, c := r.columns[i-1].line, &r.columns[i]
		if before == c.line {
			continue
		}
		place := slices.Index(c.crossing, a)
		outward := foldWidth * float64(len(c.crossing)-place+1)
		right, below, left := before.corner.X+outward, before.corner.Y+outward-foldWidth/2, -foldWidth*float64(place)
		points = append(points, Point{right, r.height(i-1, a.track)}, Point{right, below}, Point{left, below}, Point{left, r.height(i, a.track)})
	}
	if a.back {
		slices.Reverse(points)
	}
	return points
}
