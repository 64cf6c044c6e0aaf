package statestore

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

const (
	smallBatch = 8
	largeBatch = 1024
	// A table of this many slots is worth large batches and a filter.
	largeTable = 1 << 12
	// maxRecent keeps a worker's filter within a core's own cache.
	maxRecent = 1 << 16
)

// Worker collects the successors that one goroutine finds.
type Worker struct {
	// ID is below Options.Workers, and no two running workers share it.
	ID int

	// short[:waiting] are the inline candidates of the current batch. recent
	// remembers such words, because most duplicates come close together. Inline
	// words are whole states, so it is exact.
	short   []entry
	waiting int
	word    [8]byte // for AddWords
	scratch []probe
	recent  []uint64
	shift   uint // from a hash to an index of recent
	// long are the other candidates. Their words are offsets into longRecords.
	long        []entry
	longRecords []byte

	// New states go to the end of chunk. The last count of them, from start on,
	// are in no span yet.
	chunk   []byte
	address address
	start   int
	count   int

	store *Store
	input []byte // the records being visited
	err   error
	_     [64]byte // keeps workers out of each other's cache lines
}

func (s *Store) worker(id int) *Worker {
	for len(s.workers) <= id {
		w := &Worker{ID: len(s.workers), store: s}
		w.resizeBatch(smallBatch)
		w.resizeRecent(1)
		s.workers = append(s.workers, w)
	}
	return s.workers[id]
}

// Add offers a state for the new layer. It copies the state.
func (w *Worker) Add(state []byte) {
	word, ok := inline(state)
	if !ok {
		w.addLong(state)
		return
	}
	w.short[w.waiting].word = word
	if w.waiting++; w.waiting == len(w.short) {
		w.flush()
	}
}

// AddWords is Add for several states of one size, of at most eight bytes. Each is
// given as a little-endian integer, whose other bytes are zero.
func (w *Worker) AddWords(states []uint64, size int) {
	if size == 8 || len(states) >= len(w.short)-w.waiting {
		for _, word := range states {
			binary.LittleEndian.PutUint64(w.word[:], word)
			w.Add(w.word[:size])
		}
		return
	}
	top, batch := uint64(size+1)<<topShift, w.short[w.waiting:][:len(states)]
	for i, word := range states {
		batch[i].word = word | top
	}
	w.waiting += len(states)
}

// dropRecent removes the inline candidates that w has just seen. Like
// table.insert, it loads first and does not branch on what it finds.
func (w *Worker) dropRecent() {
	batch, recent, shift := w.short[:w.waiting], w.recent, w.shift&63
	for i := range batch {
		e := &batch[i]
		seen := &recent[e.word*0x9e3779b97f4a7c15>>shift]
		e.hash, *seen = *seen^e.word, e.word
	}
	kept := 0
	for _, e := range batch {
		batch[kept].word = e.word
		kept += nonzero(e.hash)
	}
	w.waiting = kept
}

func (w *Worker) addLong(state []byte) {
	w.long = append(w.long, entry{w.store.opts.hash.bytes(state), uint64(len(w.longRecords))})
	w.longRecords = appendRecord(w.longRecords, state)
	if len(w.long) >= len(w.short) || len(w.longRecords) >= chunkSize {
		w.flush()
	}
}

// flush moves the batch into the table. It leaves any error in w.err.
func (w *Worker) flush() {
	if n := int64(w.waiting + len(w.long)); n > 0 && w.err == nil {
		w.err = w.insertBatch(n)
	}
	w.waiting, w.long, w.longRecords = 0, w.long[:0], w.longRecords[:0]
}

func (w *Worker) insertBatch(n int64) error {
	s := w.store
	if err := s.reserve(n); err != nil {
		return err
	}
	defer s.world.RUnlock()
	var bits []probe
	if d := &s.table.dense; d.product != nil {
		bits, w.waiting = d.insert(w.short[:w.waiting], w.scratch)
		if err := w.record(bits); err != nil {
			return err
		}
	}
	short := w.insertShort()
	if err := w.record(short); err != nil {
		return err
	}
	long, err := w.insertLong()
	if err != nil {
		return err
	}
	hashed := int64(len(short)) + long
	s.table.used.Add(hashed - n)
	w.adapt()
	return s.checkLimit(hashed + int64(len(bits)))
}

func (w *Worker) insertShort() (added []probe) {
	w.dropRecent()
	batch, hash := w.short[:w.waiting], w.store.opts.hash
	for i := range batch {
		batch[i].hash = hash.word(batch[i].word)
	}
	return w.store.table.insert(batch, w.scratch)
}

// record appends new inline words to the log.
func (w *Worker) record(added []probe) error {
	for _, e := range added {
		end := len(w.chunk)
		if cap(w.chunk)-end < inlineRoom {
			if err := w.nextChunk(inlineRoom); err != nil {
				return err
			}
			end = 0
		}
		w.chunk = w.chunk[:end+putInline(w.chunk[end:end+inlineRoom], e.word)]
		w.count++
	}
	return nil
}

func (w *Worker) insertLong() (added int64, err error) {
	w.store.table.prefetch(w.long)
	w.prefetchRecords()
	for _, e := range w.long {
		isNew, err := w.insertRecord(e.hash, w.longRecords[e.word:])
		if err != nil {
			return 0, err
		}
		if isNew {
			added++
		}
	}
	return added, nil
}

// prefetchRecords loads the record that each long candidate probably repeats.
// Its result only keeps the loads from being optimized away.
//
//go:noinline
func (w *Worker) prefetchRecords() (sum byte) {
	table, arena := &w.store.table, &w.store.arena
	likely := w.scratch[:0]
	for _, e := range w.long {
		for i := scale(e.hash, len(table.slots)); ; i = table.next(i) {
			word := table.slots[i].Load()
			if word == 0 {
				break
			}
			if at := word ^ tag(e.hash); at>>addressBits == 0 {
				likely = append(likely, probe{word: at})
				break
			}
		}
	}
	for _, p := range likely {
		sum += arena.from(address(p.word))[0]
	}
	return sum
}

// insertRecord adds the first of the records, and reports whether it was absent.
func (w *Worker) insertRecord(hash uint64, records []byte) (bool, error) {
	table, arena := &w.store.table, &w.store.arena
	state, size := readRecord(records)
	for i := scale(hash, len(table.slots)); ; i = table.next(i) {
		slot := &table.slots[i]
		word := slot.Load()
		if word == 0 {
			if cap(w.chunk)-len(w.chunk) < size {
				if err := w.nextChunk(size); err != nil {
					return false, err
				}
			}
			// The record must be there before others can see its address.
			longer := append(w.chunk, records[:size]...)
			if slot.CompareAndSwap(0, tag(hash)|uint64(w.address)|uint64(len(w.chunk))) {
				w.chunk = longer
				w.count++
				return true, nil
			}
			word = slot.Load()
		}
		if at := word ^ tag(hash); at>>addressBits == 0 && bytes.Equal(arena.state(address(at)), state) {
			return false, nil
		}
	}
}

func (w *Worker) nextChunk(need int) (err error) {
	w.cut()
	w.start = 0
	w.chunk, w.address, err = w.store.arena.newChunk(need)
	return err
}

// cut makes a pending span of the states that w has added since the last cut.
func (w *Worker) cut() {
	if w.count == 0 {
		return
	}
	s := w.store
	s.pendingMu.Lock()
	s.pending = append(s.pending, span{records: w.chunk[w.start:], address: w.address + address(w.start), count: w.count})
	s.pendingMu.Unlock()
	w.start, w.count = len(w.chunk), 0
}

// adapt lets w's buffers grow with the table.
func (w *Worker) adapt() {
	s := w.store
	if len(s.table.slots) < largeTable {
		return
	}
	if len(w.short) < largeBatch {
		w.resizeBatch(largeBatch)
	}
	size := min(len(s.table.slots)/4, maxRecent, int(s.budget().recent/8)/s.opts.Workers)
	if w.waiting > 0 && size >= 2*len(w.recent) {
		w.resizeRecent(bits.Len(uint(size)) - 1)
	}
}

func (w *Worker) resizeBatch(size int) {
	w.short, w.scratch = make([]entry, size), make([]probe, 2*size)
}

func (w *Worker) resizeRecent(log2 int) {
	w.recent, w.shift = make([]uint64, 1<<log2), uint(64-log2)
}
