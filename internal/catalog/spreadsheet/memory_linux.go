package spreadsheet

import (
	"fmt"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// addressSpace returns how many bytes the limits of the process let its heap grow.
func addressSpace() int64 {
	// The heap grows by 64 MiB at a time, and has mostly not used up its first piece.
	const piece, least = 64 << 20, 16 << 20
	var size, data, other int64
	statm, _ := os.ReadFile("/proc/self/statm") // Without it, nothing counts as used.
	_, _ = fmt.Sscan(string(statm), &size, &other, &other, &other, &other, &data)
	room := int64(math.MaxInt64)
	for resource, pages := range map[int]int64{unix.RLIMIT_AS: size, unix.RLIMIT_DATA: data} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			room = min(room, max(least, int64(limit.Cur)-pages*int64(os.Getpagesize())-piece))
		}
	}
	return room
}
