package statestore

import (
	"context"
	"math/bits"
)

// sorter hands out the states of some spans in order of hash, in batches that
// fit its buffer. Each batch is a range of hashes and costs one pass over the
// spans.
type sorter struct {
	hash   hasher
	memory region
}

// batches calls use with sorted entries. Their words are the table's, or with
// addresses set, the addresses of the records.
func (s *sorter) batches(ctx context.Context, spans []span, addresses bool, use func([]entry) error) error {
	buffer := view[entry](s.memory)
	count, _ := measure(spans)
	passes := 1 + count*21/20/len(buffer)
	for pass := range passes {
		batch := buffer[:0]
		for i := range spans {
			if err := ctx.Err(); err != nil {
				return err
			}
			spans[i].each(func(state []byte, at address) {
				e := s.hash.entry(state, at)
				if addresses {
					e.word = uint64(at)
				}
				// Appending first avoids a branch that cannot be predicted.
				batch = append(batch, e)
				batch = batch[:len(batch)-nonzero(uint64(scale(e.hash, passes)-pass))]
			})
		}
		sortEntries(batch)
		if err := use(batch); err != nil {
			return err
		}
	}
	return nil
}

// measure returns the number of states in spans that are in memory, and about
// their size.
func measure(spans []span) (count, size int) {
	for i := range spans {
		count += spans[i].count
		size += len(spans[i].records)
	}
	return count, size
}

// sortEntries is an in-place radix sort by hash.
func sortEntries(entries []entry) {
	const digitBits, few = 8, 16
	if len(entries) <= few {
		for i, e := range entries {
			for ; i > 0 && entries[i-1].hash > e.hash; i-- {
				entries[i] = entries[i-1]
			}
			entries[i] = e
		}
		return
	}
	least, greatest := entries[0].hash, entries[0].hash
	for _, e := range entries {
		least, greatest = min(least, e.hash), max(greatest, e.hash)
	}
	if least == greatest {
		return
	}
	width := min(digitBits, bits.Len(uint(len(entries))))
	shift := max(0, bits.Len64(greatest-least)-width) & 63
	digit := func(e entry) uint8 { return uint8((e.hash - least) >> shift) }

	var next, end [1 << digitBits]int
	for _, e := range entries {
		end[digit(e)]++
	}
	digits := 1 << width
	for d := 1; d < digits; d++ {
		next[d] = end[d-1]
		end[d] += next[d]
	}
	// Each swap puts one entry in its place. Sweeping, rather than following
	// cycles, keeps the swaps independent, so that their cache misses overlap.
	for unplaced := true; unplaced; {
		unplaced = false
		for d := range digits {
			for i := next[d]; i < end[d]; i++ {
				to := &next[digit(entries[i])]
				entries[i], entries[*to] = entries[*to], entries[i]
				*to++
			}
			unplaced = unplaced || next[d] < end[d]
		}
	}
	start := 0
	for _, stop := range end[:digits] {
		if stop-start > 1 {
			sortEntries(entries[start:stop])
		}
		start = stop
	}
}
