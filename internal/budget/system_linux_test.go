package budget

import (
	"bytes"
	"runtime"
	"slices"
	"testing"
	"testing/fstest"
)

func system(files map[string]string) fstest.MapFS {
	root := fstest.MapFS{}
	for name, content := range files {
		root[name] = &fstest.MapFile{Data: []byte(content)}
	}
	return root
}

// The formats are those of proc(5) and cgroups(7).
func TestGroupLimits(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  []int64
	}{
		"second version, set above the process's own group": {map[string]string{
			"proc/self/cgroup":                  "0::/job/step\n",
			"proc/self/mountinfo":               "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max":      "2000\n",
		}, []int64{2000}},
		"first version, in a container that sees only its own group": {map[string]string{
			"proc/self/cgroup": "5:cpu:/docker/a\n4:memory:/docker/a\n",
			"proc/self/mountinfo": "33 32 0:30 /docker/a /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n" +
				"36 32 0:33 /docker/a /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n",
		}, []int64{3000}},
		"first version, without a limit": {map[string]string{
			"proc/self/cgroup":                           "4:memory:/\n",
			"proc/self/mountinfo":                        "36 32 0:33 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, nil},
		"no such files": {},
	} {
		var got []int64
		for _, l := range groupLimits(system(c.files)) {
			got = append(got, l.bytes)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestMachineLimit(t *testing.T) {
	got := machineLimit(system(map[string]string{
		"proc/meminfo":     "MemTotal:  9000 kB\nMemAvailable:   4000 kB\nSwapFree:   200 kB\n",
		"proc/self/status": "VmSize:\t 7 kB\nRssAnon:\t   30 kB\n",
	}))
	if len(got) != 1 || got[0].bytes != 4230<<10 {
		t.Errorf("got %+v", got)
	}
}

func TestLargestGapSeesWhatIsFreedInOnePiece(t *testing.T) {
	block := bytes.Repeat([]byte{1}, 192*mib)
	whileHeld := largestGap()
	runtime.KeepAlive(block)
	if freed := largestGap(); freed < 160*mib || freed <= whileHeld {
		t.Errorf("the gap is %s while 192 MiB are held, and %s after", Size(whileHeld), Size(freed))
	}
}
