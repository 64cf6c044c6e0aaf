package symmetry

// Component recursion: tied vertices that no chain of tuples links cannot
// affect each other's order. Each component is labelled alone, and they take
// their cells' labels in the order of their certificates. Twins and copies of a
// part therefore cost one sort.

import "slices"

// component is a connected problem.
type component struct {
	problem
	vertexCount, tupleCount int32
	cells                   []int32 // the colour that each vertex came with
	certificate             []Word
}

// components splits p, and drops the tuples that have no tied vertex.
func (l *Labeller) components(p problem) []component {
	const settled = -1
	group := l.group
	for _, t := range p.tuples {
		for _, v := range l.endsOf(t) {
			group[v] = settled
		}
	}
	// Vertices are united by their places in p.
	sets := l.singletons(len(p.vertices))
	for i, v := range p.vertices {
		group[v] = int32(i)
	}
	anchors, live := l.ints.push(len(p.tuples)), 0
	for _, t := range p.tuples {
		anchor := int32(settled)
		for _, v := range l.endsOf(t) {
			if anchor != settled && group[v] != settled {
				sets.unite(anchor, group[v])
			}
			anchor = max(anchor, group[v])
		}
		p.tuples[live], anchors[live] = t, anchor
		live += count(anchor != settled)
	}

	owner, n := sets.number()
	parts := l.parts.push(n)
	for i := range parts {
		parts[i].vertexCount, parts[i].tupleCount = 0, 0
	}
	for _, i := range owner {
		parts[i].vertexCount++
	}
	for _, anchor := range anchors[:live] {
		parts[owner[anchor]].tupleCount++
	}
	for i := range parts {
		c := &parts[i]
		c.vertices, c.tuples = l.ints.push(int(c.vertexCount))[:0], l.ints.push(int(c.tupleCount))[:0]
	}
	for i, v := range p.vertices {
		c := &parts[owner[i]]
		c.vertices = append(c.vertices, v)
	}
	for i, anchor := range anchors[:live] {
		c := &parts[owner[anchor]]
		c.tuples = append(c.tuples, p.tuples[i])
	}
	return parts
}

func (l *Labeller) solveComponents(parts []component) {
	mark := len(l.certificates)
	order := l.ints.push(len(parts))
	for i := range parts {
		order[i] = int32(i)
		l.solveAlone(&parts[i])
	}
	slices.SortFunc(order, func(a, b int32) int { return slices.Compare(parts[a].certificate, parts[b].certificate) })

	next := l.group // by cell, the first label not yet given
	for i := range parts {
		for _, cell := range parts[i].cells {
			next[cell] = cell
		}
	}
	for rank, i := range order {
		c := &parts[i]
		for j, v := range c.vertices {
			l.colour[v] = uint64(next[c.cells[j]])
			next[c.cells[j]]++
		}
		if l.search.depth > 0 && rank > 0 {
			// Only the cells tell apart vertices that are in no tuple.
			if twin := &parts[order[rank-1]]; twin.cells[0] == c.cells[0] && slices.Equal(twin.certificate, c.certificate) {
				l.recordAutomorphism(twin.vertices, c.vertices)
			}
		}
	}
	l.certificates = l.certificates[:mark]
}

// solveAlone labels c as if its cells had no other members, and leaves its
// vertices in order of colour.
func (l *Labeller) solveAlone(c *component) {
	c.cells = l.ints.push(len(c.vertices))
	tied := false
	for i, v := range c.vertices {
		c.cells[i] = int32(l.colour[v])
		tied = tied || i > 0 && c.cells[i] == c.cells[i-1]
	}
	if tied {
		l.solve(l.clone(c.problem))
		l.sortByColour(c.vertices)
	}
	c.certificate = l.certify(c.tuples)
}

func (l *Labeller) sortByColour(vertices []int32) {
	slices.SortFunc(vertices, func(a, b int32) int { return int(l.colour[a]) - int(l.colour[b]) })
}

// forest is a union-find structure in which a parent precedes its children.
type forest []int32

func (l *Labeller) singletons(n int) forest {
	f := l.ints.push(n)
	for i := range f {
		f[i] = int32(i)
	}
	return f
}

// least returns the least member of i's set.
func (f forest) least(i int32) int32 {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

func (f forest) unite(i, j int32) {
	i, j = f.least(i), f.least(j)
	f[max(i, j)] = min(i, j)
}

// number consumes f, and returns the number of each member's set.
func (f forest) number() (set []int32, sets int) {
	for i, parent := range f {
		if parent == int32(i) {
			f[i] = int32(sets)
			sets++
		} else {
			f[i] = f[parent]
		}
	}
	return f, sets
}
