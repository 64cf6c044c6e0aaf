// Dials solves peers/dials.mcmt with a loop written for that one problem, which shows
// how fast a checker could be. Like a checker, it searches breadth first on every core,
// and keeps the states that it has seen in a hash table.
package main

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	dials     = 7
	positions = 10
	tableBits = 24
	// present is set in every state, so that 0 is an empty slot. Each dial has four bits.
	present = 1 << 31
)

var (
	table    = make([]atomic.Uint32, 1<<tableBits)
	breaches atomic.Int64
)

// add reports whether a state is new.
func add(state uint32) bool {
	for i := uint64(state) * 0x9e3779b97f4a7c15 >> (64 - tableBits); ; i = (i + 1) % (1 << tableBits) {
		if table[i].Load() == 0 && table[i].CompareAndSwap(0, state) {
			return true
		}
		if table[i].Load() == state {
			return false
		}
	}
}

func expand(states []uint32) (found []uint32) {
	for _, state := range states {
		sum := uint32(0)
		for shift := 0; shift < 4*dials; shift += 4 {
			position := state >> shift & 15
			if next := state&^(15<<shift) | (position+1)%positions<<shift; add(next) {
				found = append(found, next)
			}
			sum += position
		}
		if sum > dials*(positions-1) {
			breaches.Add(1)
		}
	}
	return found
}

func main() {
	add(present)
	count, workers := 0, runtime.NumCPU()
	for layer := []uint32{present}; len(layer) > 0; {
		count += len(layer)
		found := make([][]uint32, workers)
		var group sync.WaitGroup
		for w := range workers {
			group.Go(func() { found[w] = expand(layer[len(layer)*w/workers : len(layer)*(w+1)/workers]) })
		}
		group.Wait()
		layer = slices.Concat(found...)
	}
	fmt.Printf("states: %d, errors: %d\n", count, breaches.Load())
}
