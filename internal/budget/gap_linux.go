package budget

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"syscall"
	"unsafe"
)

// largestGap measures the longest run of idle addresses in the heap, which Go does not report.
// Once Go has given its idle pages back, they are those that the system does not hold in memory.
func largestGap() int64 {
	debug.FreeOSMemory()
	maps := read(os.DirFS("/"), "proc/self/maps")
	from, to := writableAround(maps, uintptr(unsafe.Pointer(unsafe.StringData(maps))))
	page := os.Getpagesize()
	resident := make([]byte, int(to-from)/page+1)
	_, _, failure := syscall.Syscall(syscall.SYS_MINCORE, from, to-from, uintptr(unsafe.Pointer(&resident[0])))
	if failure != 0 {
		return 0
	}
	var run, longest, absent int64
	for _, flags := range resident[:len(resident)-1] {
		if flags&1 == 1 {
			run = 0
			continue
		}
		run += int64(page)
		absent += int64(page)
		longest = max(longest, run)
	}
	// Pages that are in use but were never written are absent too, and may be part of that run.
	unwritten := max(0, absent-readHeap().idle)
	return max(0, longest-unwritten)
}

// writableAround finds the unbroken range of writable mappings that holds an address.
func writableAround(maps string, address uintptr) (from, to uintptr) {
	for line := range strings.Lines(maps) {
		var start, end uintptr
		var access string
		_, err := fmt.Sscanf(line, "%x-%x %s", &start, &end, &access)
		switch {
		case err != nil || access != "rw-p":
		case start == to:
			to = end
		case start > address:
			return from, to
		default:
			from, to = start, end
		}
	}
	return from, to
}
