package explorer

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"dabx/internal/bitset"
)

// A checker looks for a search's targets in one layer.
type checker struct {
	*search
	found []atomic.Bool // by target
	// goals holds those of the targets that are only goals, and owners the target of each.
	goals  bitset.Set
	owners []int
	others []int
}

// check looks for the targets in a layer.
func (s *search) check(ctx context.Context, layer int) error {
	depth := s.depth()
	sought := slices.DeleteFunc(s.open(depth), func(i int) bool { return s.Found[i] != notFound || s.targets[i].holds == nil })
	if len(sought) == 0 {
		return nil
	}
	c := checker{search: s, found: make([]atomic.Bool, len(s.targets)), goals: bitset.New(len(s.plan.Goals)), owners: make([]int, len(s.plan.Goals))}
	for _, i := range sought {
		// No move has led to the first layer.
		if !s.targets[i].ofGoals || layer == s.Depths[0] {
			c.others = append(c.others, i)
			continue
		}
		for _, goal := range s.targets[i].focus.Goals {
			c.goals.Add(goal)
			c.owners[goal] = i
		}
	}
	for _, w := range s.workers {
		if w != nil {
			w.goals = nil
		}
	}
	err := s.store.Scan(ctx, layer, layer+1, func(id int, state []byte) error { return c.visit(ctx, s.glance(ctx, id, state)) })
	for _, i := range sought {
		if c.found[i].Load() {
			s.Found[i] = depth
		}
	}
	if err == nil {
		s.collect(0)
	}
	return err
}

func (c *checker) visit(ctx context.Context, w *worker) error {
	if w.goals == nil {
		w.goals = c.goals.Clone()
	}
	for goal := w.Entered(w.goals); goal >= 0 && !w.halted; goal = w.Entered(w.goals) {
		c.found[c.owners[goal]].Store(true)
		for _, goal := range c.targets[c.owners[goal]].focus.Goals {
			w.goals.Remove(goal)
		}
	}
	for _, i := range c.others {
		if c.found[i].Load() {
			continue
		}
		w.Unpack()
		holds, err := c.targets[i].holds(ctx, w.Machine)
		if err = cmp.Or(err, w.err(ctx)); err != nil {
			return err
		}
		if holds {
			c.found[i].Store(true)
		}
	}
	return w.err(ctx)
}
