package statestore

import (
	"sync"
	"sync/atomic"
)

// address locates a record in the arena: a chunk's number, counted from 1,
// above an offset.
type address uint64

const (
	offsetBits = 16
	chunkSize  = 1 << offsetBits
	firstChunk = 256
)

// arena holds the records that are in memory. Each worker fills a chunk of its
// own, and records never move.
type arena struct {
	mu      sync.Mutex
	chunks  atomic.Pointer[[][]byte]
	size    atomic.Int64
	regions []region
	spare   []byte // the rest of the last region
}

// newChunk returns an empty chunk with room for at least need bytes. Chunks
// start small and on the heap, so that a small search stays cheap. A record
// longer than chunkSize fills a chunk alone.
func (a *arena) newChunk(need int) ([]byte, address, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	total := a.size.Load()
	size := max(need, firstChunk, int(min(total, chunkSize)))
	var chunk []byte
	if total < hugePage/2 {
		chunk = make([]byte, size)
	} else {
		if len(a.spare) < size {
			r, err := newRegion(max(size, hugePage))
			if err != nil {
				return nil, 0, err
			}
			a.regions, a.spare = append(a.regions, r), r.bytes
		}
		chunk, a.spare = a.spare[:size:size], a.spare[size:]
	}
	var chunks [][]byte
	if old := a.chunks.Load(); old != nil {
		chunks = *old
	}
	chunks = append(chunks, chunk)
	a.chunks.Store(&chunks)
	a.size.Add(int64(size))
	return chunk[:0], address(len(chunks)) << offsetBits, nil
}

// from returns the rest of a chunk, from an address on.
func (a *arena) from(at address) []byte {
	return (*a.chunks.Load())[at>>offsetBits-1][uint16(at):]
}

func (a *arena) state(at address) []byte {
	state, _ := readRecord(a.from(at))
	return state
}

func (a *arena) free() {
	for i := range a.regions {
		a.regions[i].free()
	}
	a.regions, a.spare = nil, nil
	a.chunks.Store(nil)
	a.size.Store(0)
}
