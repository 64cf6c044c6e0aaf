// Dials solves peers/dials.mcmt with a loop written for that one problem, which shows
// how fast a checker could be. Like a checker, it searches breadth first on every core.
// Unlike one, it knows that a state is a number of seven digits, and so a bit of a set.
package main

import (
	"fmt"
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"
)

const (
	dials     = 7
	positions = 10
	words     = 10_000_000 / 64
)

// expand adds to next the successors of the states in some words of a layer, the first of
// which has the given index. It returns how many of those states break the property.
func expand(layer []uint64, first int, next []uint64) (breaches int64) {
	for i, word := range layer {
		for ; word != 0; word &= word - 1 {
			state := uint32((first+i)*64 + bits.TrailingZeros64(word))
			rest, weight, sum := state, uint32(1), uint32(0)
			for range dials {
				position, turned := rest%positions, state+weight
				if position == positions-1 {
					turned -= positions * weight
				}
				next[turned/64] |= 1 << (turned % 64)
				rest, weight, sum = rest/positions, weight*positions, sum+position
			}
			if sum > dials*(positions-1) {
				breaches++
			}
		}
	}
	return breaches
}

func main() {
	seen, layer, found := make([]uint64, words), make([]uint64, words), make([][]uint64, runtime.NumCPU())
	for w := range found {
		found[w] = make([]uint64, words)
	}
	seen[0], layer[0] = 1, 1
	var breaches atomic.Int64
	count := 0
	for added := 1; added > 0; {
		var group sync.WaitGroup
		for w, next := range found {
			from, to := words*w/len(found), words*(w+1)/len(found)
			group.Go(func() { breaches.Add(expand(layer[from:to], from, next)) })
		}
		group.Wait()
		count, added = count+added, 0
		for i := range layer {
			var word uint64
			for _, next := range found {
				word |= next[i]
			}
			layer[i], seen[i] = word&^seen[i], seen[i]|word
			added += bits.OnesCount64(layer[i])
		}
	}
	fmt.Printf("states: %d, errors: %d\n", count, breaches.Load())
}
