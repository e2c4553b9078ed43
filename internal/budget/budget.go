// Package budget knows how much memory the process may use, and refuses work that would pass it.
//
// Go cannot recover from running out of memory, so code whose needs follow from its input asks here first.
// A refusal is a panic with a *Shortage, as bytes.Buffer's is: no caller on the way can then mistake it for
// an ordinary failure and carry on. Catch turns it into an error where a file, a spec or a stage is entered.
package budget

import (
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"

	"refit/internal/parallel"
)

// step is how much may be claimed between two looks at the heap.
const step = 4 << 20

var (
	paceOnce  sync.Once
	unchecked atomic.Int64 // claimed since the last look

	// These count the shortages so far, for a Floor: all of them, and those met while a loop ran on several cores.
	refusals, refusalsInLoops atomic.Int64

	lock      sync.Mutex // held from a look until the allocation that it allows
	limits    []limit    // nil until they are first needed
	steeredAt int64      // the collector's limit, if Steer set it
)

// Require refuses at once work that is known to need so many more bytes. It sets nothing aside.
func Require(bytes int64) {
	if bytes >= step {
		Allocate(bytes, 0, func() {})
	}
}

// Claim announces memory that is taken little by little. It is cheap, and the size may be rough:
// it decides when the heap is next looked at.
func Claim(bytes int) {
	if unchecked.Add(int64(bytes)) >= step {
		unchecked.Store(0)
		Allocate(max(step, int64(bytes)), 0, func() {})
	}
}

// Allocate calls take if there is room for so many bytes, of which block are in one piece.
// Two goroutines are never promised the same room.
func Allocate(bytes, block int64, take func()) {
	if bytes < step {
		Claim(int(bytes))
		take()
		return
	}
	lock.Lock()
	defer lock.Unlock()
	if tightest(block, 0).Free < bytes {
		runtime.GC()
		limits = nil // other programs may have let memory go too
		shortage := tightest(block, 0)
		if shortage.Free < bytes && tightest(0, 0).Free >= bytes { // there is room, but perhaps not in one piece
			shortage = tightest(block, largestGap())
		}
		if shortage.Free < bytes {
			shortage.Need = bytes
			refusals.Add(1)
			if parallel.IsBusy() {
				refusalsInLoops.Add(1)
			}
			panic(&shortage)
		}
	}
	take()
}

// Free is how many more bytes may be used, without counting on garbage being collected.
func Free() int64 {
	lock.Lock()
	defer lock.Unlock()
	return tightest(0, 0).Free
}

// AtOnce says how many of n tasks may go on together if each takes so many bytes, so that the
// number of cores does not decide what can run. They get a quarter of what is free.
func AtOnce(n int, bytes int64) int {
	if int64(n-1)*bytes < step {
		return n
	}
	return int(min(max(1, Free()/4/bytes), int64(n)))
}

// Steer paces the collector, and makes it work harder as the heap nears the limit, unless GOMEMLIMIT already does.
// That affects the whole process, so it is for a program to call, and not a library.
func Steer() {
	paceOnce.Do(pace)
	lock.Lock()
	defer lock.Unlock()
	if debug.SetMemoryLimit(-1) == math.MaxInt64 {
		steeredAt = tightest(0, 0).Usable
		debug.SetMemoryLimit(steeredAt)
	}
}

// tightest describes the limit that leaves the least room.
func tightest(block, gap int64) Shortage {
	if limits == nil {
		limits = append([]limit{}, systemLimits()...)
	}
	heap := readHeap()
	heap.gap = gap
	least := Shortage{Free: math.MaxInt64, Usable: math.MaxInt64}
	if soft := debug.SetMemoryLimit(-1); soft != math.MaxInt64 && soft != steeredAt {
		least = Shortage{Free: max(0, soft-heap.used), Usable: soft, Limit: soft, Source: "GOMEMLIMIT"}
	}
	for _, l := range limits {
		if room := l.room(heap, block); room.Free < least.Free {
			least = room
		}
	}
	return least
}

// A heap is what Go has taken from the system: in use, or idle and ready to be used again.
type heap struct {
	used, idle int64
	gap        int64 // the longest idle run, if it was measured
}

func readHeap() heap {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	idle := int64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
	return heap{used: int64(samples[0].Value.Uint64()) - idle, idle: idle}
}

// Used is how many bytes the process is using, garbage included.
func Used() int64 { return readHeap().used }
