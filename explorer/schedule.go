package explorer

import (
	"context"
	"errors"
)

// A schedule gives lines their turns.
type schedule struct {
	*world
	// halt is why no search can go on, and fault an error of one.
	halt, fault error
}

// stepCost is what it takes to prepare a search and judge its runs, in states.
const stepCost = 100

func (s *schedule) going(ctx context.Context) bool {
	if s.halt == nil {
		s.halt = ctx.Err()
	}
	return s.halt == nil && s.fault == nil
}

// round lets each line step until it has used a budget, or with 0, to its end. It
// returns what they used. After a halt, a stored search may still have something to tell.
func (s *schedule) round(ctx context.Context, budget int64, lines ...line) (total int64) {
	for _, l := range lines {
		if !s.going(ctx) && s.journal == nil {
			break
		}
		s.budget, s.stop = budget, nil
		used := int64(0)
		for l.open() && s.stop == nil && s.fault == nil && (budget == 0 || used < budget) {
			before := s.meter.total.States
			s.fault = l.step(ctx, s.world)
			used += s.meter.total.States - before + stepCost
			s.announce()
		}
		if s.halt == nil && !errors.Is(s.stop, errTurn) && !errors.Is(s.stop, errFutureTooLarge) {
			s.halt = s.stop
		}
		total += used
	}
	return total
}
