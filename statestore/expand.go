package statestore

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"dabx/internal/fault"
)

// The caller visits states alone until there is work that pays for goroutines:
// many states, or a few that turn out to be slow.
const (
	manyStates = 1024
	firstShare = 8 // states between looks at the clock
	longVisit  = 100 * time.Microsecond
)

// Seed makes a new layer, even an empty one, of the states not seen before.
func (s *Store) Seed(states [][]byte) error {
	if s.failure != nil {
		return s.failure
	}
	s.cursor.ctx = context.Background()
	w := s.worker(0)
	for _, state := range states {
		w.Add(state)
	}
	w.flush()
	if err := s.settle(context.Background(), w.err); err != nil {
		return err
	}
	s.endLayer()
	return nil
}

// Expand visits each state of the layers from to to-1 once, on parallel
// goroutines. The states that the visits add, and that were not seen before,
// become one new layer, or none if there are none. A state is valid only during
// its visit.
//
// If Len would exceed Options.MaxStates, Expand stops early with ErrLimit. After
// any error the unfinished layer does not count, and no layer can be added.
func (s *Store) Expand(ctx context.Context, from, to int, visit func(w *Worker, state []byte) error) (added int64, err error) {
	if s.failure != nil {
		return 0, s.failure
	}
	if err := s.settle(ctx, s.visitLayers(ctx, from, to, visit)); err != nil {
		return 0, err
	}
	if added = s.logged - s.Len(); added > 0 {
		s.endLayer()
	}
	return added, nil
}

// Scan visits states as Expand does, and adds none.
func (s *Store) Scan(ctx context.Context, from, to int, visit func(worker int, state []byte) error) error {
	for _, w := range s.workers { // A failed Expand may have left a batch behind.
		w.waiting, w.long, w.longRecords, w.err = 0, w.long[:0], w.longRecords[:0], nil
	}
	return s.visitLayers(ctx, from, to, func(w *Worker, state []byte) error { return visit(w.ID, state) })
}

// settle confirms what the workers added, unless they failed.
func (s *Store) settle(ctx context.Context, failure error) error {
	if failure == nil {
		failure = s.confirm(ctx)
	}
	s.failure = failure
	return failure
}

func (s *Store) endLayer() {
	s.layers = append(s.layers, layer{len(s.log), s.logged})
	s.total.Store(s.logged)
}

func (s *Store) visitLayers(ctx context.Context, from, to int, visit func(*Worker, []byte) error) error {
	if err := s.checkRange(from, to); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	c := &s.cursor
	c.ctx, c.next, c.held = ctx, s.before(from).spans, 0
	c.left = s.before(to).states - s.before(from).states
	c.workers = int(max(1, min(int64(s.opts.Workers), c.left)))
	c.failure.Store(nil)
	if c.workers > 1 {
		c.began = time.Now()
	}
	c.alone = c.workers > 1
	s.worker(0).work(visit)
	c.helpers.Wait()
	if failure := c.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// hire starts the other workers, if it is time to.
func (s *Store) hire(visit func(*Worker, []byte) error) {
	c := &s.cursor
	if c.left < manyStates && (c.left < 2 || time.Since(c.began) < longVisit) {
		return
	}
	c.alone = false
	s.worker(c.workers - 1)
	for _, w := range s.workers[1:c.workers] {
		c.helpers.Go(func() { w.work(visit) })
	}
}

func (w *Worker) work(visit func(*Worker, []byte) error) {
	if err := fault.Guard(func() error { return w.run(visit) })(); err != nil {
		w.store.cursor.failure.CompareAndSwap(nil, new(err))
	}
}

// errStopped ends a worker after another has failed.
var errStopped = errors.New("another worker failed")

func (w *Worker) run(visit func(*Worker, []byte) error) error {
	c := &w.store.cursor
	ctx := c.ctx
	for {
		if w.ID == 0 && c.alone {
			w.store.hire(visit)
		}
		if more, err := w.store.take(w); err != nil {
			return err
		} else if !more {
			w.flush()
			return w.err
		}
		for records := w.input; len(records) > 0; {
			state, size := readRecord(records)
			records = records[size:]
			if err := visit(w, state); err != nil {
				return err
			}
			if w.err != nil {
				return w.err
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			if c.failure.Load() != nil {
				return errStopped
			}
		}
	}
}

// cursor deals out the states being visited. Workers get copies, so that a
// spill can free the originals at any moment.
type cursor struct {
	ctx     context.Context // of the visit, for a spill within Add
	workers int
	failure atomic.Pointer[error] // the first
	// alone says that the first worker has yet to start the helpers.
	alone   bool
	began   time.Time
	helpers sync.WaitGroup

	_    [64]byte // what follows changes, and the workers keep reading failure
	mu   sync.Mutex
	next int   // the first span not yet loaded
	left int64 // states not yet dealt
	// rest is the part of buffer not yet dealt, and has held records.
	buffer, rest []byte
	held         int
}

// take fills w.input. Shares shrink toward the end, so that workers finish
// together.
func (s *Store) take(w *Worker) (more bool, err error) {
	c := &s.cursor
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.left == 0 {
		return false, nil
	}
	if c.held == 0 {
		if c.buffer, c.held, err = s.load(c.next, c.buffer[:0]); err != nil {
			return false, err
		}
		c.rest = c.buffer
		c.next++
	}
	n, size := c.held, len(c.rest)
	share := 1 + c.left/int64(4*c.workers)
	if c.alone {
		share = min(share, firstShare)
	}
	if c.workers > 1 && share < int64(n) {
		n, size = int(share), skipRecords(c.rest, int(share))
	}
	w.input = append(w.input[:0], c.rest[:size]...)
	c.rest, c.held, c.left = c.rest[size:], c.held-n, c.left-int64(n)
	return true, nil
}

// load appends the records of a span of the log to dst, and counts them.
func (s *Store) load(i int, dst []byte) (records []byte, count int, err error) {
	s.world.RLock()
	defer s.world.RUnlock()
	p := &s.log[i]
	if i >= s.resident {
		return p.appendTo(dst), p.count, nil
	}
	records, err = s.folder.readSpan(p.place, dst)
	return records, p.count, s.explain(err)
}
