package explorer

import (
	"context"

	"dabx/explorer/internal/machine"
	"dabx/internal/bitset"
	"dabx/statestore"
)

// A worker is one goroutine's share of a search.
type worker struct {
	*machine.Machine
	out  *statestore.Worker
	sink machine.Sink
	// halted says that the machine gave up within a state.
	halted      bool
	fired       bitset.Set
	goals       bitset.Set // those that it still looks for in a layer
	transitions int64
	visits      uint
	tagged      bool
	words       []uint64
	hops        []hop // scratch space for tracing

	_ [64]byte // keeps workers off each other's cache lines
}

// worker returns a worker, which is made on its own goroutine when first needed.
func (s *search) worker(ctx context.Context, id int) *worker {
	if s.workers[id] != nil {
		return s.workers[id]
	}
	w := &worker{Machine: s.program.NewMachine(), fired: bitset.New(len(s.plan.Rules)), tagged: len(s.tag) > 0, words: make([]uint64, 0, 64)}
	w.Halted = func() bool {
		w.halted = ctx.Err() != nil
		return w.halted
	}
	tagged := s.tag[:len(s.tag):len(s.tag)]
	w.sink = func(rule int, state []byte) {
		w.transitions++
		if !w.fired.Has(rule) {
			w.fired.Add(rule)
		}
		if len(tagged) > 0 {
			tagged = append(tagged[:len(s.tag)], state...)
			state = tagged
		}
		w.out.Add(state)
	}
	s.workers[id] = w
	return w
}

// load gives a stored state to a worker.
func (s *search) load(ctx context.Context, id int, state []byte) *worker {
	w := s.worker(ctx, id)
	w.Load(state[len(s.tag):])
	return w
}

// glance is load for a worker that will only expand the state.
func (s *search) glance(ctx context.Context, id int, state []byte) *worker {
	w := s.worker(ctx, id)
	w.Glance(state[len(s.tag):])
	return w
}

// expand offers the store the successors of the worker's state.
func (w *worker) expand(moves machine.Moves, focus *machine.Focus) {
	if moves&machine.Steps != 0 && !w.tagged {
		var ok bool
		if w.words, ok = w.StepWords(w.words[:0], w.fired); ok {
			w.transitions += int64(len(w.words))
			w.out.AddWords(w.words, len(w.State()))
			return
		}
	}
	w.Expand(moves, focus, w.sink)
}

func (w *worker) err(ctx context.Context) error {
	if w.halted {
		return ctx.Err()
	}
	return nil
}
