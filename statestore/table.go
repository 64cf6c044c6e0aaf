package statestore

// The table: linear probing over single words, claimed by compare-and-swap. A
// lookup costs one cache miss, and a second for a state that is not inline.
// States are inserted in batches, so that the misses overlap. The table is
// never copied: it is freed and built again from the log, so growing does not
// raise the peak.

import (
	"context"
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
	dense  dense
	_      [64]byte // used changes all the time
	// used counts the states in slots, and those that workers are about to add.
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
	t.dense.free()
	t.slots, t.room = nil, 0
}

// size is in bytes.
func (t *table) size() int64 { return 8 * int64(len(t.slots)+len(t.dense.bits)) }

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

// probe is a word on its way to a slot.
type probe struct {
	slot        int
	word, found uint64
}

// insert adds a batch of words, and returns those that were absent. It needs
// scratch of twice the batch's length.
//
// Whether a slot is empty, equal or taken cannot be predicted. So all probes
// advance together, a slot each round. One loop only loads, which lets the cache
// misses overlap, and the next sorts out the results by arithmetic.
func (t *table) insert(batch []entry, scratch []probe) []probe {
	slots := t.slots
	active, claims := scratch[:len(batch)], scratch[len(batch):]
	for i, e := range batch {
		active[i] = probe{slot: scale(e.hash, len(slots)), word: e.word}
	}
	absent := 0
	for len(active) > 0 {
		for i := range active {
			active[i].found = slots[active[i].slot].Load()
		}
		kept := 0
		for _, p := range active {
			claims[absent].slot, claims[absent].word = p.slot, p.word
			active[kept].slot, active[kept].word = t.next(p.slot), p.word
			absent += 1 - nonzero(p.found)
			kept += nonzero(p.found) & nonzero(p.found^p.word)
		}
		active = active[:kept]
	}
	added := claims[:0]
	for _, p := range claims[:absent] {
		if t.claim(p) {
			added = append(added, p)
		}
	}
	return added
}

// claim takes the first empty slot from p's on, unless the word gets there first.
func (t *table) claim(p probe) bool {
	for i := p.slot; !t.slots[i].CompareAndSwap(0, p.word); i = t.next(i) {
		if t.slots[i].Load() == p.word {
			return false
		}
	}
	return true
}

// nonzero is 1 or 0, computed without a branch.
func nonzero(x uint64) int { return int((x | -x) >> 63) }

// rebuild replaces the table by one of the given size that holds the states in
// memory, by bits if a product of them all is given. The world must be stopped,
// and the workers' spans cut.
func (s *Store) rebuild(ctx context.Context, slots int, all *product) error {
	if err := s.table.allocate(slots); err != nil {
		return err
	}
	if all != nil {
		if err := s.table.dense.allocate(all); err != nil {
			return err
		}
	}
	s.table.used.Store(0)
	var taken atomic.Int64
	fill := func() error {
		resident, size := s.log[s.resident:], min(slots/8, largeBatch)
		batch, scratch := make([]entry, size), make([]probe, 2*size)
		for ctx.Err() == nil {
			switch i := int(taken.Add(1)) - 1; {
			case i < len(resident):
				s.index(&resident[i], batch, scratch)
			case i < len(resident)+len(s.pending):
				s.index(&s.pending[i-len(resident)], batch, scratch)
			default:
				return nil
			}
		}
		return ctx.Err()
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

func (s *Store) index(p *span, batch []entry, scratch []probe) {
	t, n := &s.table, 0
	flush := func() {
		if t.dense.product != nil {
			t.dense.insert(batch[:n], scratch)
		} else {
			t.insert(batch[:n], scratch)
			t.used.Add(int64(n))
		}
		n = 0
	}
	p.each(func(state []byte, at address) {
		batch[n] = s.opts.hash.entry(state, at)
		if n++; n == len(batch) {
			flush()
		}
	})
	flush()
}
