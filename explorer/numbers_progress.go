package explorer

import (
	"slices"

	"dabx/explorer/internal/machine"
)

// Rounding makes a loop of a count toward a limit, which a player seems unable to
// leave. But a counter can advance only so often.

// A progressGame is a graph whose edges have trends.
type progressGame struct {
	// options holds the successors of each choice in a state, and trends those of its edges.
	options func(state int32) [][]int32
	trends  map[[2]int32]machine.Trend
	// measures holds those that some edge advances.
	measures uint64
}

// note records a move. Of several between two states, the opponent picks.
func (g *progressGame) note(from, to int32, t machine.Trend) {
	if old, known := g.trends[[2]int32{from, to}]; known {
		t = machine.Trend{Advances: old.Advances & t.Advances, Spoils: old.Spoils | t.Spoils}
	}
	g.trends[[2]int32{from, to}], g.measures = t, g.measures|t.Advances
}

// lost returns those of the given states that are lost even so. From the others, the
// player can force the play out of the given ones, or else advance one measure again
// and again without spoiling it.
func (g *progressGame) lost(states []int32) []int32 {
	for left := g.measures; left != 0 && len(states) > 0; {
		won := g.advancing(states, left&-left)
		if left &= left - 1; len(won) > 0 {
			states, left = slices.DeleteFunc(states, func(n int32) bool { return won[n] }), g.measures
		}
	}
	return states
}

// advancing returns the largest set of states from which the player can force a way
// out, or an advance into the set.
func (g *progressGame) advancing(states []int32, measure uint64) map[int32]bool {
	open := map[int32]bool{}
	for _, n := range states {
		open[n] = true
	}
	for hoped := open; ; {
		shown := map[int32]bool{}
		works := func(from int32) bool {
			return slices.ContainsFunc(g.options(from), func(successors []int32) bool {
				return !slices.ContainsFunc(successors, func(to int32) bool {
					t := g.trends[[2]int32{from, to}]
					return open[to] && (t.Spoils&measure != 0 || !shown[to] && (t.Advances&measure == 0 || !hoped[to]))
				})
			})
		}
		for grown := true; grown; {
			grown = false
			for _, n := range slices.Backward(states) {
				if hoped[n] && !shown[n] && works(n) {
					shown[n], grown = true, true
				}
			}
		}
		if len(shown) == len(hoped) {
			return shown
		}
		hoped = shown
	}
}
