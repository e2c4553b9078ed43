//go:build !amd64 || purego

package csv

// Without vector instructions, plainRun does all the work.
func vectorRun(_ []byte, at int, _ []window, _ int, _ *runMarks) (end, cells int, isLast bool) {
	return at, 0, false
}

const hasVectors = false
