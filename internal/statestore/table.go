package statestore

// The table: linear probing over single words, claimed by compare-and-swap. A
// lookup costs one cache miss, and a second for a state that is not inline.
// Batches touch their slots first, so that the misses overlap. The table is
// never copied: it is freed and built again from the log, so growing does not
// raise the peak.

import (
	"math/bits"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"dabx/internal/fault"
)

const (
	leastSlots = 64
	// The table grows before it is more than this full.
	maxLoad = 0.7
)

type table struct {
	slots  []atomic.Uint64
	room   int64 // for states
	memory region
	// used counts the states, and those that workers are about to add.
	used atomic.Int64
}

func (t *table) allocate(slots int) (err error) {
	t.free()
	if t.memory, err = newRegion(8 * slots); err == nil {
		t.slots, t.room = view[atomic.Uint64](t.memory), int64(maxLoad*float64(slots))
	}
	return err
}

func (t *table) free() {
	t.memory.free()
	t.slots, t.room = nil, 0
}

// scale maps a hash to a number below n, and keeps the order of hashes.
func scale(hash uint64, n int) int {
	hi, _ := bits.Mul64(hash, uint64(n))
	return int(hi)
}

func (t *table) next(i int) int {
	if i+1 == len(t.slots) {
		return 0
	}
	return i + 1
}

// prefetch loads the first slot of each entry.
func (t *table) prefetch(batch []entry) {
	slots := t.slots
	for _, e := range batch {
		slots[scale(e.hash, len(slots))].Load()
	}
}

// insert adds a word, and reports whether it was absent.
func (t *table) insert(e entry) bool {
	for i := scale(e.hash, len(t.slots)); ; i = t.next(i) {
		slot := &t.slots[i]
		word := slot.Load()
		if word == 0 {
			if slot.CompareAndSwap(0, e.word) {
				return true
			}
			word = slot.Load()
		}
		if word == e.word {
			return false
		}
	}
}

// rebuild replaces the table by one of the given size that holds the states in
// memory. The world must be stopped, and the workers' spans cut.
func (s *Store) rebuild(slots int) error {
	if err := s.table.allocate(slots); err != nil {
		return err
	}
	s.table.used.Store(0)
	var taken atomic.Int64
	fill := func() error {
		resident := s.log[s.resident:]
		for {
			switch i := int(taken.Add(1)) - 1; {
			case i < len(resident):
				s.index(&resident[i])
			case i < len(resident)+len(s.pending):
				s.index(&s.pending[i-len(resident)])
			default:
				return nil
			}
		}
	}
	if slots < chunkSize {
		return fill()
	}
	var group errgroup.Group
	for range s.opts.Workers {
		group.Go(fault.Guard(fill))
	}
	return group.Wait()
}

func (s *Store) index(p *span) {
	var buffer [64]entry
	batch := buffer[:0]
	flush := func() {
		s.table.prefetch(batch)
		for _, e := range batch {
			s.table.insert(e)
		}
		batch = batch[:0]
	}
	p.each(func(state []byte, at address) {
		batch = batch[:len(batch)+1]
		batch[len(batch)-1] = s.opts.hash.entry(state, at)
		if len(batch) == cap(batch) {
			flush()
		}
	})
	flush()
	s.table.used.Add(int64(p.count))
}
