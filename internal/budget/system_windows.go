package budget

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// memoryStatus is Windows's MEMORYSTATUSEX.
type memoryStatus struct {
	length, load                                      uint32
	totalPhysical, availablePhysical                  uint64
	totalCommit, availableCommit                      uint64
	totalVirtual, availableVirtual, availableExtended uint64
}

// systemLimits is what Windows will still commit, in memory and the page file.
func systemLimits() []limit {
	status := memoryStatus{length: uint32(unsafe.Sizeof(memoryStatus{}))}
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	succeeded, _, _ := query.Call(uintptr(unsafe.Pointer(&status)))
	if succeeded == 0 {
		return nil
	}
	return []limit{{source: "the machine's available memory", bytes: int64(status.availableCommit) + Used()}}
}
