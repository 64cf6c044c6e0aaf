// Package statestore holds the visited set and the layers of a breadth-first
// search. It knows bytes only. States are found by xxhash and compared whole,
// so a collision never loses one.
//
// The layers are a log of states in order of discovery, and the visited set is
// a hash table over that log. When the two outgrow the memory budget, the log
// moves to Badger and the table's states become a run there, sorted by hash.
// From then on, what the table takes for new is checked against the runs in
// bulk. A checkpoint needs only the log, from which a resume rebuilds the rest.
package statestore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
)

// Errors to test for with errors.Is.
var (
	ErrLimit    = errors.New("the state limit was reached")
	ErrMismatch = errors.New("the store belongs to another search")
	ErrFormat   = errors.New("the store has a newer format than this version of dabx reads")
	ErrInUse    = errors.New("the store is in use by another search")
	ErrDamaged  = errors.New("the store is damaged")
	ErrForeign  = errors.New("the folder holds files that are not part of a store")
	ErrExists   = errors.New("the folder already holds a store")
	ErrNoStore  = errors.New("there is no store to resume")
	ErrDiskFull = errors.New("the disk is full")

	errClosed = errors.New("the store is closed")
)

// Setting is something that shapes a search, such as its model or its bound.
type Setting struct{ Name, Value string }

// Options configures a Store.
type Options struct {
	// Workers is the most goroutines that visit states at once. 0 means one for
	// each core.
	Workers int
	// Memory is the budget in bytes. 0 means DefaultMemory.
	Memory int64
	// Dir is the folder for checkpoints and spilled states. With "" there are no
	// checkpoints, and spilling makes a temporary folder that Close removes.
	Dir string
	// Resume goes on from the last checkpoint in Dir, whose Identity must match.
	Resume   bool
	Identity []Setting
	// MaxStates limits Len. 0 means no limit.
	MaxStates int64

	// Tests make hashes collide, and lower the least budget after a spill.
	hash  hasher
	floor int64
}

// Store is a sequence of disjoint sets of states, its layers. Len and Spilled
// may be called at any time, and the other methods by one goroutine at a time.
type Store struct {
	opts    Options
	layers  []layer
	total   atomic.Int64 // states in whole layers
	spilled atomic.Bool
	workers []*Worker
	cursor  cursor
	meta    []byte

	// Workers hold world for reading while they touch what follows. Growing and
	// spilling hold it for writing.
	world sync.RWMutex
	table table
	arena arena
	// log holds the whole layers and then the confirmed part of the open one.
	// The spans before saved are on disk, and those from resident on in memory.
	log             []span
	saved, resident int
	logged          int64 // states in log
	// pending holds states that are new to the table, but may be in a run.
	pending      []span
	pendingMu    sync.Mutex
	pendingCount atomic.Int64 // kept only under a state limit
	folder       *folder      // nil until there is one
	runs         *runs        // nil until the first spill
	failure      error        // once set, no layer can be added
}

// layer marks where a layer ends.
type layer struct {
	spans  int   // in Store.log
	states int64 // in this layer and all before
}

// Open returns an empty store, or with Options.Resume one as it was at its last
// checkpoint.
func Open(opts Options) (*Store, error) { return OpenContext(context.Background(), opts) }

// OpenContext is Open, but gives up with the error of ctx if that ends during a
// resume, which reads every state.
func OpenContext(ctx context.Context, opts Options) (*Store, error) {
	if opts.Workers <= 0 {
		opts.Workers = runtime.GOMAXPROCS(0)
	}
	if opts.Memory <= 0 {
		opts.Memory = DefaultMemory()
	}
	s := &Store{opts: opts}
	switch {
	case opts.Dir != "":
		if err := s.openFolder(ctx); err != nil {
			return nil, errors.Join(s.explain(err), s.Close())
		}
	case opts.Resume:
		return nil, fmt.Errorf("%w: no folder was given", ErrNoStore)
	}
	return s, nil
}

// Close frees the store's memory and temporary files. It takes no checkpoint.
func (s *Store) Close() error {
	s.failure = errClosed
	s.table.free()
	s.arena.free()
	s.layers, s.log, s.workers = nil, nil, nil
	if s.runs != nil {
		s.runs.free()
		s.runs = nil
	}
	if f := s.folder; f != nil {
		s.folder = nil
		return f.close()
	}
	return nil
}

// explain adds the folder's name to an error from the disk.
func (s *Store) explain(err error) error {
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return fmt.Errorf("%s: %w", cmp.Or(s.opts.Dir, os.TempDir()), diagnose(err))
}

// Len returns the number of states in all layers.
func (s *Store) Len() int64 { return s.total.Load() }

// Layers returns the number of layers.
func (s *Store) Layers() int { return len(s.layers) }

// LayerLen returns the number of states in layer i.
func (s *Store) LayerLen(i int) int64 { return s.layers[i].states - s.before(i).states }

// Spilled reports whether the search has outgrown its memory budget.
func (s *Store) Spilled() bool { return s.spilled.Load() }

// Meta returns what the checkpoint that was resumed from was given, or nil.
func (s *Store) Meta() []byte { return s.meta }

// before returns the end of the layers that precede layer i.
func (s *Store) before(i int) layer {
	if i == 0 {
		return layer{}
	}
	return s.layers[i-1]
}

func (s *Store) checkRange(from, to int) error {
	if from < 0 || to < from || to > len(s.layers) {
		return fmt.Errorf("a store of %d layers has no layers %d to %d", len(s.layers), from, to-1)
	}
	return nil
}
