package explorer

import (
	"dabx/explorer/internal/machine"
	"dabx/explorer/internal/plan"
)

// ladder lists the ways to treat a plan's numbers, cheapest first. The last is
// exact. Each other has every real run and more, so it can prove a goal unreachable,
// and its shortest run is the shortest there is if values can be found for it.
//
// A classic ladder starts with the searches that a store of format 1 can hold.
func ladder(pl *plan.Plan, classic bool) []machine.Numbers {
	switch {
	case classic && machine.Inexact(pl):
		return []machine.Numbers{machine.Exact, machine.Rounded, machine.Constrained}
	case machine.Endless(pl) || machine.Inexact(pl) || !classic && (machine.Wide(pl) || machine.Cyclic(pl)):
		return []machine.Numbers{machine.Rounded, machine.Constrained}
	case !machine.Wide(pl):
		return []machine.Numbers{machine.Exact}
	case machine.Enumerable(pl):
		return []machine.Numbers{machine.Rank, machine.Exact}
	default:
		return []machine.Numbers{machine.Rank, machine.Constrained}
	}
}
