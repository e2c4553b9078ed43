package budget

import "golang.org/x/sys/unix"

// systemLimits is the machine's memory alone, since macOS does not hold Go's heap to ulimit.
func systemLimits() []limit {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return nil
	}
	return []limit{{source: "the machine's memory", bytes: int64(bytes)}}
}
