package symmetry

// Individualization: in a connected problem that refinement cannot split, each
// vertex of one cell is put first in turn, and the least certificate wins. Two
// equal certificates reveal an automorphism, and one vertex of an orbit is
// enough. Each vertex after the first is probed along a single branch before it
// is searched in full, which keeps highly symmetric inputs polynomial. The worst
// case is exponential, as for every method of this kind.

import "slices"

type searchState struct {
	depth int // of nested calls of individualize
	// While probing, only the first vertex of a cell is tried, and guessed
	// records that there was such a choice.
	probing, guessed bool
	// moves pairs vertices with their images under the automorphisms found. An
	// automorphism of a subproblem is one of every enclosing problem too.
	moves  [][2]int32
	leaves []leaf
}

// leaf is a complete labelling of a problem.
type leaf struct {
	vertices    []int32 // in order of colour
	certificate []Word
}

// node is one call of individualize.
type node struct {
	problem
	cells      []int32 // the colours on entry
	start, end int     // the target cell, in vertices
	orbits     forest  // over the target cell
	// The node owns searchState.leaves from firstLeaf on.
	firstLeaf int
}

func (l *Labeller) individualize(p problem) {
	s := &l.search
	n := node{problem: p, cells: l.ints.push(len(p.vertices)), firstLeaf: len(s.leaves)}
	for i, v := range p.vertices {
		n.cells[i] = int32(l.colour[v])
	}
	n.start, n.end = l.smallestCell(p.vertices)
	if s.probing {
		s.guessed = true
		l.descend(&n, 0)
		return
	}

	mark := len(l.certificates)
	n.orbits = l.singletons(n.end - n.start)
	s.depth++
	for i := range int32(len(n.orbits)) {
		if n.orbits.least(i) == i {
			known := len(s.moves)
			l.try(&n, int(i))
			l.mergeOrbits(&n, s.moves[known:])
		}
	}
	if s.depth--; s.depth == 0 {
		s.moves = s.moves[:0]
	}

	best := slices.MinFunc(s.leaves[n.firstLeaf:], func(a, b leaf) int { return slices.Compare(a.certificate, b.certificate) })
	first := 0
	for i, v := range best.vertices {
		if n.cells[i] != n.cells[first] {
			first = i
		}
		l.colour[v] = uint64(int(n.cells[i]) + i - first)
	}
	s.leaves, l.certificates = s.leaves[:n.firstLeaf], l.certificates[:mark]
}

// smallestCell picks the target. A small cell is often the hubs that hold
// independent parts together.
func (l *Labeller) smallestCell(vertices []int32) (start, end int) {
	for i := 0; i < len(vertices); {
		size := l.cellSize(vertices[i:])
		if i == 0 || size < end-start {
			start, end = i, i+size
		}
		i += size
	}
	return start, end
}

// try finds the leaf for the i-th vertex of the target cell, and keeps it
// unless an earlier leaf is its image.
func (l *Labeller) try(n *node, i int) {
	s := &l.search
	s.probing, s.guessed = i > 0, false
	l.descend(n, i)
	partial := s.probing && s.guessed
	s.probing = false
	found, isNew := l.newLeaf(n)
	if isNew && partial {
		l.descend(n, i)
		found, isNew = l.newLeaf(n)
	}
	if isNew {
		s.leaves = append(s.leaves, found)
	}
}

// descend labels n with the i-th vertex of the target cell first in it.
func (l *Labeller) descend(n *node, i int) {
	mark := l.ints.top
	p := l.clone(n.problem)
	for j, v := range p.vertices {
		l.colour[v] = uint64(n.cells[j])
	}
	cell := p.vertices[n.start:n.end]
	cell[0], cell[i] = cell[i], cell[0]
	for _, v := range cell[1:] {
		l.colour[v]++
	}
	l.solve(p)
	l.ints.top = mark
}

// newLeaf reads off the current labelling. If it matches one of n's leaves, it
// records the automorphism and returns false.
func (l *Labeller) newLeaf(n *node) (leaf, bool) {
	found := leaf{l.ints.push(len(n.vertices)), l.certify(n.tuples)}
	copy(found.vertices, n.vertices)
	l.sortByColour(found.vertices)
	for _, old := range l.search.leaves[n.firstLeaf:] {
		if slices.Equal(old.certificate, found.certificate) {
			l.recordAutomorphism(old.vertices, found.vertices)
			return leaf{}, false
		}
	}
	return found, true
}

func (l *Labeller) recordAutomorphism(from, to []int32) {
	for i, v := range from {
		if v != to[i] {
			l.search.moves = append(l.search.moves, [2]int32{v, to[i]})
		}
	}
}

// mergeOrbits unites the members of the target cell that the moves exchange.
func (l *Labeller) mergeOrbits(n *node, moves [][2]int32) {
	place := l.group
	for _, v := range n.vertices {
		place[v] = -1
	}
	for i, v := range n.vertices[n.start:n.end] {
		place[v] = int32(i)
	}
	for _, m := range moves {
		if place[m[0]] >= 0 {
			n.orbits.unite(place[m[0]], place[m[1]])
		}
	}
}
