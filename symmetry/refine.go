package symmetry

// Colour refinement: tied vertices are told apart by the colours in the tuples
// around them, until that separates no more. A round costs one pass over the
// tuples, and there are at most as many rounds as vertices.

import (
	"math/bits"
	"slices"
)

// hashMask keeps the bits by which cells are split. Tests narrow it, to show
// that collisions do no harm.
var hashMask = uint64(0xffffffff) << 32

func mix(x uint64) uint64 {
	hi, lo := bits.Mul64(x^0xa0761d6478bd642f, 0x9e3779b97f4a7c15)
	return hi ^ lo
}

// spread adds a tuple's hash to the sums of its vertices, in another form for
// each place.
func spread(sum []uint64, ends []int32, hash uint64) {
	for _, v := range ends {
		hash = mix(hash)
		sum[v] += hash
	}
}

// refine returns what is left of p when no cell splits any more.
func (l *Labeller) refine(p problem) problem {
	for split := true; split && len(p.vertices) > 0; {
		l.hashNeighbours(p, l.colour)
		p.vertices, split = l.splitCells(p.vertices)
	}
	return p
}

// hashNeighbours sets l.sum, for each vertex of p, to a hash of its tuples with
// every vertex replaced by its tone.
func (l *Labeller) hashNeighbours(p problem, tone []uint64) {
	for _, v := range p.vertices {
		l.sum[v] = 0
	}
	for _, i := range p.tuples {
		l.hashTuples(l.tuples[i:i+1], tone)
	}
}

func (l *Labeller) hashTuples(tuples []tuple, tone []uint64) {
	sum, all := l.sum[:len(tone)], l.ends
	for i := range tuples {
		t := &tuples[i]
		from := all[t.end]
		hash := mix(t.shape + tone[from])
		// Tuples of one vertex or two are common enough to unroll.
		switch t.endsLimit - t.end {
		case 1:
			sum[from] += mix(hash)
		case 2:
			to := all[t.end+1]
			hash = mix(hash + tone[to])
			sum[from] += hash
			sum[to] += mix(hash)
		default:
			ends := all[t.end:t.endsLimit]
			for _, v := range ends[1:] {
				hash = mix(hash + tone[v])
			}
			spread(sum, ends, hash)
		}
	}
}

// rankAtOnce makes the first round's sums. If they tell a few vertices all apart, as
// they mostly do, it ranks them into l.labels and reports true.
func (l *Labeller) rankAtOnce() bool {
	n := len(l.degree)
	sum, labels, mask := l.sum[:n], l.labels[:n], hashMask
	clear(sum)
	if l.hashTuples(l.tuples, l.degree); n > fewVertices {
		return false
	}
	// Tied vertices share a rank, so some other is missing.
	var ranks uint64
	for v, own := range sum {
		own &= mask
		var rank uint64
		for _, other := range sum {
			_, less := bits.Sub64(other, own, 0)
			rank += less
		}
		labels[v] = int32(rank)
		ranks |= 1 << (rank & 63)
	}
	return ranks == 1<<n-1
}

const fewVertices = 16

// splitCells splits each cell by l.sum. It returns the vertices that are still
// tied, in place, and whether any cell split.
func (l *Labeller) splitCells(vertices []int32) (tied []int32, split bool) {
	colour, kept := l.colour, 0
	for rest := vertices; len(rest) > 0; {
		size := l.cellSize(rest)
		base, keys := colour[rest[0]], l.sortBySum(rest[:size])
		rest = rest[size:]
		split = split || (keys[0]^keys[size-1])>>32 != 0

		// The loop is written so that it compiles without branches on hashes.
		start, previous := 0, ^keys[0]
		for i, key := range keys {
			next := ^key
			if i+1 < len(keys) {
				next = keys[i+1]
			}
			before, after := (key^previous)>>32, (key^next)>>32
			if before != 0 {
				start = i
			}
			v := int32(key)
			colour[v], vertices[kept], previous = base+uint64(start), v, key
			kept += count(before*after == 0)
		}
	}
	return vertices[:kept], split
}

// cellSize counts the leading vertices of one colour.
func (l *Labeller) cellSize(vertices []int32) int {
	n, c := 1, l.colour[vertices[0]]
	for n < len(vertices) && l.colour[vertices[n]] == c {
		n++
	}
	return n
}

// sortBySum returns, in order, a key for each vertex of a cell: its hash above
// its number.
func (l *Labeller) sortBySum(cell []int32) []uint64 {
	keys := l.keys[:len(cell)]
	for i, v := range cell {
		keys[i] = l.sum[v]&hashMask | uint64(v)
	}
	if len(keys) > fewVertices {
		slices.Sort(keys)
		return keys
	}
	// Hashes defeat branch prediction, so insertion never stops early.
	for i, key := range keys {
		for j, other := range keys[:i] {
			keys[j], key = min(key, other), max(key, other)
		}
		keys[i] = key
	}
	return keys
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
