package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// headroom is how much garbage may pile up at least. Most runs keep a few megabytes and
// make hundreds of small searches, and by default spend a third of their time collecting.
// More than this costs more in first writes to fresh pages than it saves.
const headroom = 12 << 20

// paceCollector gives a small heap that headroom, and a large one the usual. It looks
// again after each collection. GOGC overrides it.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const leastLive, usualPercent = 4 << 20, 100
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(max(usualPercent, int(usualPercent*headroom/max(leastLive, live[0].Value.Uint64()))))
	runtime.AddCleanup(new([32]byte), func(struct{}) { paceCollector() }, struct{}{})
}
