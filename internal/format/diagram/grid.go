package diagram

// The grid decides the order of things in one scope, before any has a size.
// A vertex's column is the length of the longest path to it, once the arcs that
// close loops are set aside. Rows come from a depth-first walk that lays each
// path in one row, below all that is already in its columns. So the branches of
// a block lie one below the other, and its join is back in the row of its split.
// Each arc gets a stretch of one row to itself, its track, and reaches that
// straight from the top or bottom of a shape where it can, and otherwise through
// the gap between two columns, in which there are no shapes.
//
// The cost is the total length of the arcs, in cells.

import (
	"cmp"
	"slices"

	"dabx/dab"
)

// A cell is a place in the grid. Odd columns are the gaps between the others.
type cell struct{ column, row int }

// A vertex is a node together with its boundary events.
type vertex struct {
	cell
	*block
	in, out []*arc
	placed  bool
	// reach is the last column that it leads to, and more if it leads to an end.
	reach int
	// stems holds the upright lines at its top and bottom, by side.
	stems [3]stem
}

// A stem is an upright line that arcs in one direction share.
type stem struct {
	way    direction
	length int // in rows
}

// An arc is a flow between vertices.
type arc struct {
	flow     *dab.Flow
	from, to *vertex
	back     bool // closes a loop
	routed   bool
	track    int // a row
	// exit and entry are the sides at which it meets its vertices.
	exit, entry side
}

type side uint8

const (
	flank side = iota // the right for an exit, the left for an entry
	top
	bottom
)

type direction uint8

const (
	unused direction = iota
	leaving
	entering
)

func (a *arc) fromBoundary() bool { return a.flow.From != a.from.shape.Node }

type grid struct {
	vertices []*vertex
	arcs     []*arc
	holds    map[cell]*vertex
	tracks   map[cell]bool
	stems    map[cell]bool
	// depth is the first row of each column that has nothing in or below it.
	depth map[int]int
}

func arrange(vertices []*vertex, arcs []*arc) *grid {
	g := &grid{vertices, arcs, map[cell]*vertex{}, map[cell]bool{}, map[cell]bool{}, map[int]int{}}
	roots := assignColumns(vertices)
	for _, v := range vertices {
		v.orderBoundary()
	}
	for _, v := range roots {
		if !v.placed {
			g.layPath(nil, v)
		}
	}
	for _, v := range vertices {
		if !v.placed {
			g.layPath(nil, v)
		}
	}
	for _, a := range arcs {
		if !a.routed {
			g.route(a)
		}
	}
	return g
}

// assignColumns marks the back arcs, sets column and reach, and returns the
// vertices from which all others can be reached.
func assignColumns(vertices []*vertex) (roots []*vertex) {
	var finished []*vertex
	seen, open := map[*vertex]bool{}, map[*vertex]bool{}
	var visit func(v *vertex)
	visit = func(v *vertex) {
		seen[v], open[v] = true, true
		for _, a := range v.out {
			a.back = open[a.to]
			if !seen[a.to] {
				visit(a.to)
			}
		}
		open[v] = false
		finished = append(finished, v)
	}
	for _, sourcesOnly := range []bool{true, false} {
		for _, v := range vertices {
			if !seen[v] && (len(v.in) == 0 || !sourcesOnly) {
				roots = append(roots, v)
				visit(v)
			}
		}
	}
	for _, v := range slices.Backward(finished) {
		for _, a := range v.out {
			if !a.back {
				a.to.column = max(a.to.column, v.column+2)
			}
		}
	}
	for _, v := range finished {
		v.reach = v.column
		if v.shape.Node.Kind == dab.End {
			v.reach += 2 * len(vertices)
		}
		for _, a := range v.out {
			if !a.back {
				v.reach = max(v.reach, a.to.reach)
			}
		}
	}
	return roots
}

// orderBoundary sets the boundary events in place. Those that lead furthest come
// first, so that the way back from a retry crosses none of their lines.
func (v *vertex) orderBoundary() {
	reach := map[*dab.Node]int{}
	for _, a := range v.out {
		if !a.back {
			reach[a.flow.From] = max(reach[a.flow.From], a.to.reach)
		}
	}
	slices.SortStableFunc(v.events, func(a, b *Shape) int { return cmp.Compare(reach[b.Node], reach[a.Node]) })
	v.attach()
	place := map[*dab.Node]int{}
	for i, event := range v.events {
		place[event.Node] = i + 1
	}
	slices.SortStableFunc(v.out, func(a, b *arc) int { return cmp.Compare(place[a.flow.From], place[b.flow.From]) })
}

// onward returns the arc that should go straight on from v: the one that leads
// furthest, and of those the first that does not just skip a branch.
func (v *vertex) onward() *arc {
	var best *arc
	for _, a := range v.out {
		switch {
		case a.back || a.fromBoundary():
		case best == nil, best.to.placed && !a.to.placed:
			best = a
		case a.to.placed:
		case a.to.reach > best.to.reach, a.to.reach == best.to.reach && a.to.column < best.to.column:
			best = a
		}
	}
	return best
}

// layPath puts first and the vertices that follow it in one row, and then all
// that branches off them, from the right, so that inner blocks come first.
func (g *grid) layPath(entry *arc, first *vertex) {
	path, links := []*vertex{first}, []*arc{}
	left, right := first.column, first.column
	if entry != nil {
		links, left = append(links, entry), entry.from.column
	}
	for a := first.onward(); a != nil; a = a.to.onward() {
		links, right = append(links, a), a.to.column
		if a.to.placed {
			break
		}
		path = append(path, a.to)
	}
	row := g.below(left, right)
	for _, v := range path {
		v.row, v.placed = row, true
		g.holds[v.cell] = v
		g.depth[v.column] = row + 1
	}
	for _, a := range links {
		g.lay(a, row)
	}
	for _, v := range slices.Backward(path) {
		g.layBranches(v)
	}
}

func (g *grid) layBranches(v *vertex) {
	for _, a := range v.out {
		switch {
		case a.routed, a.back && !a.fromBoundary():
		case a.to.placed, a.back:
			g.route(a)
		default:
			g.layPath(a, a.to)
		}
	}
	// All of a loop is in place by now, so the way back can go around it.
	for _, a := range v.in {
		if a.back && !a.routed && a.from.placed {
			g.route(a)
		}
	}
}

// below returns the first row that is under everything in some columns.
func (g *grid) below(left, right int) int {
	row := 0
	for column := left; column <= right; column++ {
		row = max(row, g.depth[column])
	}
	return row
}

// span returns the columns that an arc's track may touch.
func (a *arc) span() (left, right int) {
	if a.back {
		return a.to.column - 1, a.from.column + 1
	}
	return a.from.column, a.to.column
}

// route finds a track for an arc that is part of no path.
func (g *grid) route(a *arc) {
	from, to := a.from.row, a.to.row
	switch {
	case a.fromBoundary():
		if !a.back && to > from && g.free(a, to) {
			g.lay(a, to)
			return
		}
	case !a.back:
		// Trying the rows just below keeps a chain of shortcuts from going down
		// like stairs.
		lower := max(from, to)
		for _, row := range []int{from, to, lower + 1, lower + 2, lower + 3} {
			if g.free(a, row) {
				g.lay(a, row)
				return
			}
		}
	case from == 0 && to == 0: // there is room above the first row
		for row := -1; ; row-- {
			if g.free(a, row) {
				g.lay(a, row)
				return
			}
		}
	}
	g.lay(a, g.below(a.span()))
}

func (g *grid) free(a *arc, row int) bool {
	left, right := a.span()
	for column := left; column <= right; column++ {
		at := cell{column, row}
		if v := g.holds[at]; v != a.from && v != a.to && (v != nil || g.tracks[at]) {
			return false
		}
	}
	return true
}

// lay reserves a track for an arc and chooses how it gets there and back.
func (g *grid) lay(a *arc, row int) {
	a.routed, a.track = true, row
	left, right := a.span()
	for column := left; column <= right; column++ {
		g.tracks[cell{column, row}] = true
		g.depth[column] = max(g.depth[column], row+1)
	}
	if a.fromBoundary() {
		// Whatever was placed since its host lies further right, so the way
		// down is clear.
		a.exit = bottom
		g.extend(a.from, &a.from.stems[bottom], 1, row-a.from.row)
	} else {
		a.exit = g.port(a.from, row, leaving)
	}
	a.entry = g.port(a.to, row, entering)
}

// port reserves an upright line from a vertex to a row, if there is room for
// one, and returns the side to use.
func (g *grid) port(v *vertex, row int, way direction) side {
	port, step := bottom, 1
	if row < v.row {
		port, step = top, -1
	}
	s := &v.stems[port]
	if !v.placed || row == v.row || !v.open(port) || s.way != unused && s.way != way {
		return flank
	}
	if !g.extend(v, s, step, (row-v.row)*step) {
		return flank
	}
	s.way = way
	return port
}

// extend lengthens a stem as far as it can, and reports whether that is enough.
func (g *grid) extend(v *vertex, s *stem, step, length int) bool {
	for ; s.length < length; s.length++ {
		at := cell{v.column, v.row + (s.length+1)*step}
		if g.holds[at] != nil || g.stems[at] {
			return false
		}
		g.stems[at] = true
	}
	return true
}
