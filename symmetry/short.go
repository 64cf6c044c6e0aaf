package symmetry

import "math/bits"

// Short is a tuple of up to seven small words in one integer. Below a leading byte
// of 1 it has a byte for each word, from the first down to the last: a literal less
// than ShortVertex, or ShortVertex plus a vertex.
type Short uint64

// ShortVertex is the byte of vertex 0 in a Short.
const ShortVertex = 0x80

const vertexMarks = ShortVertex * 0x0101010101010101

// A pattern is a Short with every vertex made 0, and what Add works out for it.
type pattern struct {
	short Short
	shape uint64
	// Each vertex has a place, as a shift, and a share in its degree.
	arity  int
	shifts [8]uint8
	shares [8]uint64
}

const patternBits = 6

// LabelShort returns the labels that Reset, Add for each tuple, and Labels would. It
// is several times as fast where the same literals recur.
func (l *Labeller) LabelShort(vertices int, tuples []Short) []int32 {
	if l.Reset(vertices); l.patterns == nil {
		l.patterns = new([1 << patternBits]pattern)
	}
	if room := 8 * len(tuples); cap(l.ends) < room || cap(l.tuples) < len(tuples) {
		l.ends, l.tuples = make([]int32, 0, 2*room), make([]tuple, 0, 2*len(tuples))
	}
	ends, all, degree := l.ends[:cap(l.ends)], l.tuples[:len(tuples)], l.degree
	n, end := 0, 0
	for _, s := range tuples {
		marks := s & vertexMarks
		if marks == 0 {
			continue
		}
		blank := s &^ (marks - marks>>7)
		p := &l.patterns[blank*0x9e3779b97f4a7c15>>(64-patternBits)]
		if p.short != blank {
			p.set(blank)
		}
		t := &all[n]
		t.shape, t.end, t.endsLimit = p.shape, int32(end), int32(end+p.arity)
		n++
		v := s >> (p.shifts[0] & 63) % ShortVertex
		degree[v] += p.shares[0]
		ends[end] = int32(v)
		for i := 1; i < p.arity; i++ {
			v := s >> (p.shifts[i&7] & 63) % ShortVertex
			degree[v] += p.shares[i&7]
			ends[end+i] = int32(v)
		}
		end += p.arity
	}
	l.ends, l.tuples, l.shorts = ends[:end], all[:n], tuples
	labels := l.Labels()
	l.shorts = nil
	return labels
}

// first returns the shift of a tuple's first word.
func (s Short) first() int { return (bits.Len64(uint64(s))-1)&^7 - 8 }

func (s Short) word(shift int) Word {
	b := Word(byte(s >> shift))
	return b%ShortVertex | b/ShortVertex<<63
}

func (p *pattern) set(blank Short) {
	*p = pattern{short: blank, shape: uint64(blank.first()/8 + 1)}
	for shift := blank.first(); shift >= 0; shift -= 8 {
		w := blank.word(shift)
		if p.shape = mix(p.shape + uint64(w)); w == vertexBit {
			p.shifts[p.arity] = uint8(shift)
			p.arity++
		}
	}
	share := p.shape
	for i := range p.arity {
		share = mix(share)
		p.shares[i] = share
	}
}

// spellShorts gives the tuples of LabelShort their words, which only ties need.
func (l *Labeller) spellShorts() {
	words, n := l.words[:0], 0
	for _, s := range l.shorts {
		if s&vertexMarks == 0 {
			continue
		}
		l.tuples[n].word = int32(len(words))
		for shift := s.first(); shift >= 0; shift -= 8 {
			words = append(words, s.word(shift))
		}
		l.tuples[n].wordsLimit = int32(len(words))
		n++
	}
	l.words, l.shorts = words, nil
}
