package statestore

// Keeping within the limits: when the table is full it grows, and when there is
// no memory for that the states spill to disk. Both stop the world.

import (
	"cmp"
	"context"

	"dabx/internal/fault"
)

// A table of fewer bytes than this grows fourfold, which saves rebuilding it and
// cannot waste much.
const smallTable = 64 << 20

// budget divides Options.Memory, in bytes. The rest is left to the program.
type budget struct {
	states int64 // the table and the arena
	recent int64 // the workers' filters of recent states
	filter int64 // the Bloom filter over the runs
	sort   int64 // the batch being sorted
	mapped int64 // the resident pages of Badger's files
}

func (s *Store) budget() budget {
	// Runs from less memory than this would be too many to merge against.
	floor := cmp.Or(s.opts.floor, max(16<<20, int64(s.opts.Workers)*8*chunkSize))
	memory := max(s.opts.Memory, floor)
	b := budget{states: memory / 2, recent: memory / 32, filter: memory / 6, sort: memory / 10, mapped: max(memory/16, 4*hugePage)}
	if s.runs == nil {
		b.states = s.opts.Memory / 3 * 2
	}
	return b
}

// overBudget reports whether the states in memory, with a table of the given
// number of bytes, take too much.
func (s *Store) overBudget(table int64) bool {
	records := s.arena.size.Load()
	return records > 0 && records+table > s.budget().states
}

// affordableSlots returns the size of a table that fills up just as the budget
// does, if states take the given number of bytes each.
func (s *Store) affordableSlots(recordSize float64) int {
	return int(float64(s.budget().states) / (8 + maxLoad*recordSize))
}

// reserve makes room for n more states. Unless it fails, it leaves s.world
// locked for reading.
func (s *Store) reserve(n int64) error {
	for {
		s.world.RLock()
		if s.table.used.Add(n) <= s.table.room && s.failure == nil && !s.overBudget(s.table.size()) {
			return nil
		}
		s.table.used.Add(-n)
		s.world.RUnlock()
		if err := s.stopAndMakeRoom(n); err != nil {
			return err
		}
	}
}

func (s *Store) stopAndMakeRoom(n int64) error {
	s.world.Lock()
	defer s.world.Unlock()
	if s.failure == nil {
		s.failure = s.makeRoom(n)
	}
	return s.failure
}

func (s *Store) makeRoom(n int64) (err error) {
	defer fault.Catch(&err) // No worker may go on with a half-built table.
	over, ctx := s.overBudget(s.table.size()), s.cursor.ctx
	if s.table.used.Load()+n <= s.table.room && !over {
		return nil // Another worker saw to it.
	}
	s.cutAll()
	slots, resident := len(s.table.slots), s.log[s.resident:]
	wanted := 2 * slots
	if 8*slots < smallTable {
		wanted *= 2
	}
	// A table that is within reach of the limit on states goes there at once, and no further.
	if enough := 1.1 * float64(s.opts.MaxStates) / maxLoad; enough > float64(slots) && enough < float64(2*wanted) {
		wanted = int(enough)
	}
	if bytes := 8 * int64(wanted); wanted >= leastDenseSlots && s.runs == nil && !s.overBudget(bytes+bytes) {
		if all := productOf(8*uint64(bytes), resident, s.pending); all != nil {
			return s.rebuild(ctx, 2*slots, all)
		}
	}
	confirmed, _ := measure(resident)
	pending, _ := measure(s.pending)
	used := max(s.table.used.Load(), int64(confirmed+pending)) // with those struck out, or those in bits
	least := max(leastSlots, int(1.15*float64(used+n)/maxLoad))
	recordSize := float64(s.arena.size.Load()) / float64(max(used, 1))
	if over || used > 0 && s.affordableSlots(recordSize) < least {
		if err := s.spill(ctx); err != nil {
			return err
		}
		least = max(leastSlots, 2*int(n))
	}
	return s.rebuild(ctx, max(least, min(wanted, s.affordableSlots(recordSize))), nil)
}

// spill moves all states from memory to disk, and frees the table.
func (s *Store) spill(ctx context.Context) error {
	s.table.free()
	if err := s.confirm(ctx); err != nil {
		return err
	}
	return s.explain(s.evict(ctx))
}

// evict moves the log from memory to disk.
func (s *Store) evict(ctx context.Context) error {
	if err := s.writeOut(ctx); err != nil {
		return err
	}
	for i := range s.log[s.resident:] {
		s.log[s.resident+i].records = nil
	}
	for _, w := range s.workers {
		w.chunk, w.start = nil, 0
	}
	s.resident = len(s.log)
	s.arena.free()
	s.spilled.Store(true)
	return nil
}

func (s *Store) writeOut(ctx context.Context) (err error) {
	if s.folder == nil {
		if s.folder, err = temporaryFolder(s.budget().mapped); err != nil {
			return err
		}
	}
	if s.runs == nil {
		if s.runs, err = newRuns(s); err != nil {
			return err
		}
	}
	if err := s.saveLog(ctx, len(s.log)); err != nil {
		return err
	}
	return s.runs.add(ctx, s.log[s.resident:])
}

func (s *Store) cutAll() {
	for _, w := range s.workers {
		w.cut()
	}
}

// checkLimit counts states that were new to the table. After a spill they may
// yet be duplicates, and the check waits for confirm.
func (s *Store) checkLimit(added int64) error {
	if s.opts.MaxStates > 0 && s.runs == nil && s.logged+s.pendingCount.Add(added) > s.opts.MaxStates {
		return ErrLimit
	}
	return nil
}

// confirm moves the pending states to the log, except those that a run has.
func (s *Store) confirm(ctx context.Context) error {
	s.cutAll()
	if s.runs != nil {
		if err := s.runs.strikeKnown(ctx, s.pending); err != nil {
			return s.explain(err)
		}
	}
	for _, p := range s.pending {
		if p.count > 0 {
			s.log = append(s.log, p)
			s.logged += int64(p.count)
		}
	}
	s.pending = s.pending[:0]
	s.pendingCount.Store(0)
	if s.opts.MaxStates > 0 && s.logged > s.opts.MaxStates {
		return ErrLimit
	}
	return nil
}
