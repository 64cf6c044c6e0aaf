package statestore

// The visited set on disk. Each spill writes one run: its states in order of
// hash, cut into blocks by ranges of hashes, one Badger key a block. Candidates
// are sorted too, pass a Bloom filter, and are merged against the runs, newest
// first. A merge reads only the blocks in which candidates fall, each once, so a
// narrow layer reads little and a wide one at most every run.

import (
	"bytes"
	"context"
	"encoding/binary"
	"slices"

	"golang.org/x/sync/errgroup"

	"dabx/internal/fault"
)

const (
	runBlockSize    = 32 << 10
	statesPerBucket = 4
)

// run divides the hashes evenly among blocks, and those of a block among
// buckets. A block holds the end offset of each bucket, in four bytes, and then
// for each state two bytes of its hash and its record.
type run struct {
	number, blocks, bucketsPerBlock int
}

func (r run) bucket(hash uint64) int { return scale(hash, r.blocks*r.bucketsPerBlock) }
func (r run) key(block int) key      { return key{uint32(r.number), uint32(block)} }

type runs struct {
	list    []run
	volume  *volume
	filter  bloom
	sorter  sorter
	arena   *arena
	workers int
}

func newRuns(s *Store) (*runs, error) {
	r := &runs{arena: &s.arena, workers: s.opts.Workers, sorter: sorter{hash: s.opts.hash}}
	var err error
	if r.volume, err = s.folder.createIndex(); err != nil {
		return nil, err
	}
	if r.sorter.memory, err = newRegion(int(s.budget().sort)); err != nil {
		return nil, err
	}
	if r.filter.memory, err = newRegion(int(s.budget().filter)); err != nil {
		r.free()
		return nil, err
	}
	r.filter.words = view[uint64](r.filter.memory)
	return r, nil
}

func (r *runs) free() {
	r.sorter.memory.free()
	r.filter.memory.free()
}

// add writes the states of the spans as a new run.
func (r *runs) add(ctx context.Context, spans []span) error {
	count, size := measure(spans)
	if count == 0 {
		return nil
	}
	buckets := 1 + count/statesPerBucket
	blocks := min(buckets, 1+(size+3*count)/runBlockSize)
	w := runWriter{run: run{len(r.list), blocks, buckets / blocks}, volume: r.volume}
	w.block = make([]byte, 4*w.bucketsPerBlock, 2*runBlockSize)
	err := r.sorter.batches(ctx, spans, false, func(batch []entry) error {
		for i, e := range batch {
			if i%largeBatch == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			r.filter.add(e.hash)
			if err := w.advance(w.bucket(e.hash)); err != nil {
				return err
			}
			w.write(e, r.arena)
		}
		return nil
	})
	if err != nil {
		return err
	}
	r.list = append(r.list, w.run)
	if err := w.advance(w.blocks * w.bucketsPerBlock); err != nil {
		return err
	}
	return r.volume.flush()
}

type runWriter struct {
	run
	volume *volume
	block  []byte
	// The bucket being filled, counted within the run and within the block.
	current, local int
}

// advance ends the buckets before the given one, and stores complete blocks.
func (w *runWriter) advance(bucket int) error {
	for ; w.current < bucket; w.current++ {
		binary.LittleEndian.PutUint32(w.block[4*w.local:], uint32(len(w.block)))
		if w.local++; w.local == w.bucketsPerBlock {
			if err := w.volume.put(w.key(w.current/w.bucketsPerBlock), w.block); err != nil {
				return err
			}
			w.block, w.local = w.block[:4*w.bucketsPerBlock], 0
		}
	}
	return nil
}

func (w *runWriter) write(e entry, arena *arena) {
	block := binary.LittleEndian.AppendUint16(w.block, uint16(e.hash))
	if e.word < leastInline {
		w.block = appendRecord(block, arena.state(address(e.word^tag(e.hash))))
		return
	}
	end := len(block)
	block = slices.Grow(block, inlineRoom)
	w.block = block[:end+putInline(block[end:end+inlineRoom], e.word)]
}

// strikeKnown strikes out the states of the spans that are in some run.
func (r *runs) strikeKnown(ctx context.Context, spans []span) error {
	err := r.sorter.batches(ctx, spans, true, func(batch []entry) error {
		suspects := r.filter.keep(batch)
		if len(suspects) <= largeBatch {
			return r.merge(ctx, suspects)
		}
		group, running := errgroup.WithContext(ctx)
		for part := range slices.Chunk(suspects, 1+len(suspects)/r.workers) {
			group.Go(fault.Guard(func() error { return r.merge(running, part) }))
		}
		return group.Wait()
	})
	for i := range spans {
		p, left := &spans[i], 0
		p.each(func([]byte, address) { left++ })
		p.count, p.gaps = left, left < p.count
	}
	return err
}

// merge strikes out those of the sorted suspects that are in some run.
func (r *runs) merge(ctx context.Context, suspects []entry) error {
	for _, run := range slices.Backward(r.list) {
		absent := suspects[:0]
		for rest := suspects; len(rest) > 0; {
			if err := ctx.Err(); err != nil {
				return err
			}
			number := scale(rest[0].hash, run.blocks)
			err := r.volume.view(run.key(number), func(block []byte) {
				for ; len(rest) > 0 && scale(rest[0].hash, run.blocks) == number; rest = rest[1:] {
					bucket := run.bucket(rest[0].hash) - number*run.bucketsPerBlock
					if !r.strikeIfIn(run.contents(block, bucket), rest[0]) {
						absent = append(absent, rest[0])
					}
				}
			})
			if err != nil {
				return err
			}
		}
		suspects = absent
	}
	return nil
}

func (r run) contents(block []byte, bucket int) []byte {
	start := uint32(4 * r.bucketsPerBlock)
	if bucket > 0 {
		start = binary.LittleEndian.Uint32(block[4*bucket-4:])
	}
	return block[start:binary.LittleEndian.Uint32(block[4*bucket:])]
}

func (r *runs) strikeIfIn(bucket []byte, suspect entry) bool {
	for len(bucket) > 0 {
		state, size := readRecord(bucket[2:])
		if binary.LittleEndian.Uint16(bucket) == uint16(suspect.hash) && bytes.Equal(state, r.arena.state(address(suspect.word))) {
			r.arena.from(address(suspect.word))[0] |= struck
			return true
		}
		bucket = bucket[2+size:]
	}
	return false
}

// bloom is a Bloom filter that gives each state four bits of one word. Words are
// in order of hash, so a sorted batch reads it front to back.
type bloom struct {
	words  []uint64
	memory region
}

func bloomBits(hash uint64) uint64 {
	return 1<<(hash&63) | 1<<(hash>>6&63) | 1<<(hash>>12&63) | 1<<(hash>>18&63)
}

func (b *bloom) add(hash uint64) { b.words[scale(hash, len(b.words))] |= bloomBits(hash) }

// keep returns, in place, the entries that may have been added.
func (b *bloom) keep(batch []entry) []entry {
	n := 0
	for _, e := range batch {
		batch[n] = e
		n += 1 - nonzero(bloomBits(e.hash)&^b.words[scale(e.hash, len(b.words))])
	}
	return batch[:n]
}
