package statestore

import (
	"cmp"
	"fmt"
	"sync"
	"unsafe"
)

const hugePage = 2 << 20

// DefaultMemory returns the budget of a store that is given none: half of what
// the machine, the container or the limit on address space has to spare.
func DefaultMemory() int64 { return defaultMemory() }

var defaultMemory = sync.OnceValue(func() int64 {
	spare := cmp.Or(machineMemory(), 2<<30)
	if left, limited := addressSpace(); limited {
		spare = min(spare, max(left-addressMargin, hugePage))
	}
	return spare / 2
})

// region is zeroed memory without pointers. A large one lies outside the Go
// heap, where it is returned at once when freed, and does not raise the garbage
// collector's target.
type region struct {
	bytes   []byte
	mapping []byte // nil on the heap
}

func newRegion(size int) (region, error) {
	if size < hugePage/2 {
		return region{bytes: make([]byte, size)}, nil
	}
	mapping, err := mapMemory(size + hugePage)
	if err != nil {
		return region{}, fmt.Errorf("cannot get %d MiB of memory; lower the memory budget: %w", size>>20, err)
	}
	start := int(-uintptr(unsafe.Pointer(&mapping[0])) % hugePage)
	r := region{mapping[start : start+size : start+size], mapping}
	adviseHugePages(r.bytes)
	return r, nil
}

func (r *region) free() {
	if r.mapping != nil {
		unmapMemory(r.mapping)
	}
	*r = region{}
}

// view returns a region as a slice of T, which must hold no pointers.
func view[T any](r region) []T {
	var item T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(r.bytes))), uintptr(len(r.bytes))/unsafe.Sizeof(item))
}
