package statestore_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"dabx/statestore"
)

// A breadth-first search of the orders of eight pancakes, where a step turns over
// the top of the stack. The budget is too small for them, so the search spills to a
// temporary folder.
func Example() {
	store, err := statestore.Open(statestore.Options{Memory: 256 << 10})
	if err != nil {
		log.Fatal(err)
	}
	flip := func(w *statestore.Worker, stack []byte) error {
		for n := 2; n <= len(stack); n++ {
			next := slices.Clone(stack)
			slices.Reverse(next[:n])
			w.Add(next)
		}
		return nil
	}
	err = store.Seed([][]byte{[]byte("12345678")})
	for added := int64(1); added > 0 && err == nil; {
		added, err = store.Expand(context.Background(), store.Layers()-1, store.Layers(), flip)
	}
	if err != nil {
		log.Print(err)
	}
	fmt.Println(store.Len(), "orders, each sorted by at most", store.Layers()-1, "flips; spilled:", store.Spilled())
	if err := store.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: 40320 orders, each sorted by at most 9 flips; spilled: true
}
