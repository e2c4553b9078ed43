package budget

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// pace sets, after each collection, how far the heap may grow before the next, unless GOGC says.
//
// Go would let it double, as suits a heap of pointers that is slow to scan. Columns have none: they are collected
// for next to nothing, while each fresh page is dear. So the heap grows by what must be scanned, or by a fifth.
func pace() {
	const leastGrowth, leastHeap = 24 << 20, 4 << 20
	if os.Getenv("GOGC") != "" {
		return
	}
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(samples)
	live, scanned := max(leastHeap, samples[0].Value.Uint64()), samples[1].Value.Uint64()
	debug.SetGCPercent(int(100 * max(leastGrowth, scanned, live/5) / live))
	runtime.AddCleanup(new([32]byte), func(struct{}) { pace() }, struct{}{})
}
