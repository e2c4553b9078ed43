package store

import (
	"os"
	"syscall"
)

func changeTime(info os.FileInfo) (changed int64, device, inode uint64) {
	stat := info.Sys().(*syscall.Stat_t)
	return stat.Ctim.Nano(), uint64(stat.Dev), stat.Ino //nolint:unconvert // Dev's type depends on the processor
}
