package budget

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

func systemLimits() []limit {
	root := os.DirFS("/")
	limits := slices.Concat(machineLimit(root), groupLimits(root))
	for _, resource := range []struct {
		id            int
		source, taken string
	}{
		{syscall.RLIMIT_AS, "ulimit -v", "VmSize"},
		{syscall.RLIMIT_DATA, "ulimit -d", "VmData"},
	} {
		var set syscall.Rlimit
		err := syscall.Getrlimit(resource.id, &set)
		if err != nil || set.Cur >= math.MaxInt64 {
			continue
		}
		mapped := func() int64 { return kilobytes(read(root, "proc/self/status"), resource.taken) }
		limits = append(limits, limit{source: resource.source, bytes: int64(set.Cur), mapped: mapped})
	}
	return limits
}

// read returns "" for a file that this system does not have.
func read(root fs.FS, name string) string {
	content, _ := fs.ReadFile(root, strings.TrimPrefix(name, "/"))
	return string(content)
}

// kilobytes finds a line such as "VmSize:  1879224 kB", and returns its bytes, or 0.
func kilobytes(listing, name string) int64 {
	for line := range strings.Lines(listing) {
		if value, found := strings.CutPrefix(line, name+":"); found {
			count, _ := strconv.ParseInt(strings.Trim(value, " \t\nkB"), 10, 64)
			return count << 10
		}
	}
	return 0
}

// machineLimit is what other programs leave of the memory and the swap.
func machineLimit(root fs.FS) []limit {
	machine := read(root, "proc/meminfo")
	available := kilobytes(machine, "MemAvailable")
	if available == 0 {
		return nil
	}
	own := kilobytes(read(root, "proc/self/status"), "RssAnon")
	return []limit{{source: "the machine's available memory", bytes: available + kilobytes(machine, "SwapFree") + own}}
}

// groupLimits lists the limits of the process's control groups, of either version, and of those above them.
func groupLimits(root fs.FS) (limits []limit) {
	mounts := read(root, "proc/self/mountinfo")
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3) // number, controllers, group
		var system, file string
		switch {
		case len(fields) < 3:
			continue
		case fields[1] == "":
			system, file = "cgroup2", "memory.max"
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			system, file = "cgroup", "memory.limit_in_bytes"
		default:
			continue
		}
		for _, folder := range groupFolders(mounts, system, fields[2]) {
			// No limit is "max" in the second version, and a number near 2⁶³ in the first.
			bytes, err := strconv.ParseInt(strings.TrimSpace(read(root, path.Join(folder, file))), 10, 64)
			if err == nil && bytes < 1<<62 {
				limits = append(limits, limit{source: "the container's or job's limit", bytes: bytes})
			}
		}
	}
	return limits
}

// groupFolders lists the folders of a group and its ancestors. A container may see only a part of the tree.
func groupFolders(mounts, system, group string) (folders []string) {
	for line := range strings.Lines(mounts) {
		before, after, _ := strings.Cut(line, " - ")
		mount, kind := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(kind) < 3 || kind[0] != system {
			continue
		}
		if system == "cgroup" && !slices.Contains(strings.Split(kind[2], ","), "memory") {
			continue
		}
		top, point := mount[3], mount[4]
		for below := path.Join("/", strings.TrimPrefix(group, top)); below != "/"; below = path.Dir(below) {
			folders = append(folders, path.Join(point, below))
		}
		folders = append(folders, point)
	}
	return folders
}
