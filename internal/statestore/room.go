package statestore

import "context"

// budget divides Options.Memory, in bytes.
type budget struct {
	states  int64 // the table and the arena
	filters int64 // the workers' filters of recent states
}

func (s *Store) budget() budget {
	return budget{states: s.opts.Memory, filters: s.opts.Memory / 32}
}

// reserve makes room for n more states. Unless it fails, it leaves s.world
// locked for reading.
func (s *Store) reserve(n int64) error {
	for {
		s.world.RLock()
		if s.table.used.Add(n) <= s.table.room && s.failure == nil {
			return nil
		}
		s.table.used.Add(-n)
		s.world.RUnlock()
		if err := s.makeRoom(n); err != nil {
			return err
		}
	}
}

func (s *Store) makeRoom(n int64) error {
	s.world.Lock()
	defer s.world.Unlock()
	if need := s.table.used.Load() + n; s.failure == nil && need > s.table.room {
		s.cutAll()
		s.failure = s.rebuild(max(leastSlots, 2*len(s.table.slots), int(2*need)))
	}
	return s.failure
}

func (s *Store) cutAll() {
	for _, w := range s.workers {
		w.cut()
	}
}

func (s *Store) checkLimit(int64) error {
	if s.opts.MaxStates > 0 && s.table.used.Load()-int64(s.opts.Workers*2*largeBatch) > s.opts.MaxStates {
		return ErrLimit
	}
	return nil
}

// confirm moves the pending states to the log.
func (s *Store) confirm(context.Context) error {
	s.cutAll()
	for _, p := range s.pending {
		s.log = append(s.log, p)
		s.logged += int64(p.count)
	}
	s.pending = s.pending[:0]
	if s.opts.MaxStates > 0 && s.logged > s.opts.MaxStates {
		return ErrLimit
	}
	return nil
}
