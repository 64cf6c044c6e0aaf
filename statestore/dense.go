package statestore

// Short states often fill a good part of a small product: each of their bytes
// takes only a few values. Such states are numbered by their place in that
// product, and take one bit each, with no hashing and few cache misses. A state
// outside the product still goes to the table, and widens it when that grows.

import "sync/atomic"

const (
	// Below this many slots, the table is in a core's cache anyway.
	leastDenseSlots = 1 << 15
	// outside is the share of a byte value that is not in the product.
	outside = 1 << 60
)

// A product holds the inline words whose every byte has one of some values.
type product struct {
	// shares holds, by a byte's position and value, what it adds to a word's number.
	shares [8][256]uint64
	size   uint64
}

// productOf returns the least product that has all states of the spans, or nil
// if there is none within a size.
func productOf(most uint64, lists ...[]span) *product {
	var seen [8][256]bool
	counts, fits := [8]uint64{}, true
	p := &product{}
	note := func(state []byte, _ address) {
		word, ok := inline(state)
		fits = fits && ok
		for i := range seen {
			if b := byte(word >> (8 * i)); !seen[i][b] {
				seen[i][b] = true
				counts[i]++
			}
		}
	}
	for _, spans := range lists {
		for i := range spans {
			spans[i].each(note)
			size := 1.0
			for _, n := range counts {
				size *= float64(n)
			}
			if !fits || size > float64(most) {
				return nil
			}
		}
	}
	p.size = 1
	// A layer tends to be in the order of the first bytes, which the first moves change. With
	// those as the high digits, workers keep to their own cache lines.
	for i := len(seen) - 1; i >= 0; i-- {
		var rank uint64
		for b, occurs := range seen[i] {
			if p.shares[i][b] = outside; occurs {
				p.shares[i][b] = rank * p.size
				rank++
			}
		}
		p.size *= rank
	}
	return p
}

// dense is a set of the words of a product, or with none, always empty.
type dense struct {
	*product
	bits   []atomic.Uint64
	memory region
}

func (d *dense) allocate(p *product) (err error) {
	if d.memory, err = newRegion(8 * int(p.size/64+1)); err == nil {
		d.product, d.bits = p, view[atomic.Uint64](d.memory)
	}
	return err
}

func (d *dense) free() {
	d.memory.free()
	*d = dense{}
}

// insert adds the words of a batch that are in the product, and returns those
// that were absent. It moves the others to the front, and counts them. Like
// table.insert, it only loads in one loop, and sorts out the results in the next.
func (d *dense) insert(batch []entry, scratch []probe) (added []probe, others int) {
	s, bits, size := &d.shares, d.bits, d.size
	for i := range batch {
		w := batch[i].word
		n := s[0][byte(w)] + s[1][byte(w>>8)] + s[2][byte(w>>16)] + s[3][byte(w>>24)] +
			s[4][byte(w>>32)] + s[5][byte(w>>40)] + s[6][byte(w>>48)] + s[7][byte(w>>56)]
		// The bit after the last stands for all words outside, and is never set.
		n = min(n, size)
		batch[i].hash = n<<1 | ^bits[n/64].Load()>>(n%64)&1
	}
	absent := 0
	for _, e := range batch {
		scratch[absent].word, scratch[absent].found = e.word, e.hash>>1
		absent += int(e.hash & 1)
	}
	kept := 0
	for _, c := range scratch[:absent] {
		if c.found == size {
			batch[others].word = c.word
			others++
		} else if word, bit := &bits[c.found/64], uint64(1)<<(c.found%64); word.Load()&bit == 0 && word.Or(bit)&bit == 0 {
			scratch[kept].word = c.word
			kept++
		}
	}
	return scratch[:kept], others
}
