// Package symmetry numbers the vertices of a multiset of tuples canonically:
// two multisets become equal under their labels exactly when some renaming of
// vertices turns one into the other.
//
// Colour refinement tells most vertices apart. Those it leaves tied fall into
// components, which are labelled one at a time and then sorted, so twins and
// repeated parts need no search. Only within one component are vertices
// individualized in turn, with automorphisms pruning the choices.
//
// Hashes steer refinement, where a collision merely leaves a tie. Ties are
// settled by comparing whole tuples.
package symmetry

import "slices"

// Word is one place of a tuple: a vertex, which may be renamed, or a literal. A
// literal is its own value, and vertex i is 1<<63 plus i.
type Word uint64

const vertexBit Word = 1 << 63

// Vertex returns the word for vertex i.
func Vertex(i int) Word { return vertexBit | Word(i) }

// Literal returns the word for x, which must be less than 1<<63.
func Literal(x uint64) Word { return Word(x) }

// Labeller labels one multiset at a time, and allocates nothing once its
// buffers have grown. The zero value is ready. Each goroutine needs its own.
type Labeller struct {
	tuples []tuple
	words  []Word
	ends   []int32  // the vertices of each tuple, without its literals
	degree []uint64 // by vertex, a hash of the places where it occurs

	// colour is the ordered partition. The k tied vertices of a cell share a
	// colour c, and will end up with the labels c to c+k-1.
	colour []uint64
	labels []int32

	// Scratch by vertex or colour, never live across a recursive call.
	sum, keys []uint64
	group     []int32

	ints         stack[int32]
	parts        stack[component]
	certificates []Word
	search       searchState
}

// tuple locates a tuple in Labeller.words and Labeller.ends.
type tuple struct {
	shape            uint64 // a hash of all but the identity of its vertices
	word, wordsLimit int32
	end, endsLimit   int32
}

// Reset starts an empty multiset over the given number of vertices.
func (l *Labeller) Reset(vertices int) {
	l.tuples, l.words, l.ends = l.tuples[:0], l.words[:0], l.ends[:0]
	if vertices > cap(l.degree) {
		room := 2 * vertices
		l.degree, l.colour = make([]uint64, room), make([]uint64, room)
		l.sum, l.keys = make([]uint64, room), make([]uint64, room)
		l.labels, l.group = make([]int32, room), make([]int32, room)
	}
	l.degree = l.degree[:vertices]
	clear(l.degree)
}

// Add puts a copy of a tuple into the multiset.
func (l *Labeller) Add(words ...Word) {
	from, first := len(l.words), len(l.ends)
	if cap(l.words)-from < len(words) || cap(l.ends)-first < len(words) {
		l.words, l.ends = slices.Grow(l.words, len(words)), slices.Grow(l.ends, len(words))
	}
	all, ends := l.words[from:][:len(words)], l.ends[first:][:len(words)]
	shape, n := uint64(len(words)), 0
	for i, w := range words {
		all[i], ends[n] = w, int32(w)
		n += int(w >> 63)
		shape = mix(shape + uint64(min(w, vertexBit)))
	}
	if n == 0 {
		return // No renaming changes it.
	}
	spread(l.degree, ends[:n], shape)
	l.tuples = append(l.tuples, tuple{shape, int32(from), int32(from + len(words)), int32(first), int32(first + n)})
	l.words, l.ends = l.words[:from+len(words)], l.ends[:first+n]
}

// Labels returns each vertex's canonical number, a permutation that is the same
// in every process. It is valid until the next call of Reset or Labels.
func (l *Labeller) Labels() []int32 {
	n := len(l.degree)
	if l.rankAtOnce() {
		return l.labels[:n]
	}
	l.ints.top = 0
	whole := problem{l.ints.push(n), l.ints.push(len(l.tuples))}
	for v := range whole.vertices {
		whole.vertices[v] = int32(v)
	}
	for t := range whole.tuples {
		whole.tuples[t] = int32(t)
	}
	clear(l.colour[:n])
	whole.vertices, _ = l.splitCells(whole.vertices)
	l.solve(whole)

	labels := l.labels[:n]
	for v := range labels {
		labels[v] = int32(l.colour[v])
	}
	return labels
}

// problem is a set of vertices, in order of colour, with every tuple in which
// they occur. The other vertices of those tuples have their final colours.
type problem struct{ vertices, tuples []int32 }

// solve gives the vertices of p distinct colours. It overwrites p's lists.
func (l *Labeller) solve(p problem) {
	if p = l.refine(p); len(p.vertices) == 0 {
		return
	}
	ints, parts := l.ints.top, l.parts.top
	if components := l.components(p); len(components) > 1 {
		l.solveComponents(components)
	} else {
		l.individualize(components[0].problem)
	}
	l.ints.top, l.parts.top = ints, parts
}

// clone copies p's lists to the stack, for solve to overwrite.
func (l *Labeller) clone(p problem) problem {
	q := problem{l.ints.push(len(p.vertices)), l.ints.push(len(p.tuples))}
	copy(q.vertices, p.vertices)
	copy(q.tuples, p.tuples)
	return q
}

// certify spells out the tuples under the current colours, in sorted order, at
// the end of l.certificates.
func (l *Labeller) certify(tuples []int32) []Word {
	if len(tuples) > 1 {
		slices.SortFunc(tuples, l.compareTuples)
	}
	out := l.certificates
	start := len(out)
	for _, t := range tuples {
		words := l.wordsOf(t)
		out = append(out, Word(len(words)))
		for _, w := range words {
			out = append(out, l.coloured(w))
		}
	}
	l.certificates = out
	return out[start:]
}

func (l *Labeller) compareTuples(s, t int32) int {
	a, b := l.wordsOf(s), l.wordsOf(t)
	if len(a) != len(b) {
		return len(a) - len(b)
	}
	for i := range a {
		if x, y := l.coloured(a[i]), l.coloured(b[i]); x < y {
			return -1
		} else if x > y {
			return 1
		}
	}
	return 0
}

func (l *Labeller) coloured(w Word) Word {
	if w < vertexBit {
		return w
	}
	return vertexBit | Word(l.colour[int32(w)])
}

func (l *Labeller) wordsOf(t int32) []Word { return l.words[l.tuples[t].word:l.tuples[t].wordsLimit] }
func (l *Labeller) endsOf(t int32) []int32 { return l.ends[l.tuples[t].end:l.tuples[t].endsLimit] }

// stack hands out scratch slices, which are taken back by restoring top.
type stack[T any] struct {
	items []T
	top   int
}

// push returns n items with arbitrary contents. Slices handed out before the
// stack grew stay valid in the old array.
func (s *stack[T]) push(n int) []T {
	s.top += n
	if s.top > len(s.items) {
		s.items = make([]T, 2*s.top)
	}
	return s.items[s.top-n : s.top : s.top]
}
