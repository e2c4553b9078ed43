//go:build !purego

package csv

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

// The bytes that the assembly reads before a cell's end and after its start.
const readBefore, readAfter = 33, 64

// vectorRun is plainRun for as long as the cells are of the commonest forms and far from the text's ends.
func vectorRun(text []byte, at int, windows []window, row int, marks *runMarks) (end, cells int, isLast bool) {
	if !hasVectors || at < readBefore {
		return at, 0, false
	}
	return runAVX2(text, at, windows, row, marks)
}

//go:noescape
func runAVX2(text []byte, at int, windows []window, row int, marks *runMarks) (end, cells int, isLast bool)
