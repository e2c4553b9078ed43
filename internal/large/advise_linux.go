package large

import (
	"syscall"
	"unsafe"
)

// Go starts a large allocation on a page, as madvise requires.
func adviseHugePages[T any](values []T) {
	_ = syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), int(unsafe.Sizeof(values[0]))*len(values)), syscall.MADV_HUGEPAGE) // only advice
}
