package csv

// Most cells are a plain number that ends at a delimiter or a line break. A run of them is read without a scanner,
// as far as the record's end or the first cell that needs one.

// runMarks holds the characters that a run looks for.
type runMarks struct{ delimiter, decimal byte }

// readRun stores the cells from text[at:] on in a row of the windows, and says whether the last has ended the record.
func readRun(text []byte, at int, windows []window, row int, marks *runMarks) (end, cells int, isLast bool) {
	end, cells, isLast = vectorRun(text, at, windows, row, marks)
	if isLast {
		return end, cells, true
	}
	end, more, isLast := plainRun(text, end, windows[cells:], row, marks)
	return end, cells + more, isLast
}

func plainRun(text []byte, at int, windows []window, row int, marks *runMarks) (end, cells int, isLast bool) {
	for ; cells < len(windows) && windows[cells].floats != nil && !isLast; cells++ {
		x, end, evidence := scanNumber(text, at, marks.decimal)
		if end == at || end+1 >= len(text) {
			break
		}
		if text[end] == '\r' && text[end+1] == '\n' {
			end++
		}
		if text[end] != '\n' && text[end] != marks.delimiter {
			break
		}
		windows[cells].floats[row] = x
		windows[cells].evidence |= evidence
		at, isLast = end+1, text[end] == '\n'
	}
	return at, cells, isLast
}
