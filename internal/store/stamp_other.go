//go:build !linux && !darwin

package store

import "os"

// changeTime knows no time stamp that can be trusted here, so files are hashed on every run.
func changeTime(os.FileInfo) (changed int64, device, inode uint64) { return 0, 0, 0 }
