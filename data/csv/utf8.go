package csv

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

// A textCheck gathers what a file's pieces show of its encoding.
type textCheck struct {
	invalidLine int
	multibyte   bool
}

// add takes in whole lines, the first of which has the given number.
func (t *textCheck) add(piece []byte, line int) {
	if utf8.Valid(piece) {
		t.multibyte = t.multibyte || (t.invalidLine > 0 || line <= 2) && utf8.RuneCount(piece) < len(piece)
		return
	}
	first, mixed := findInvalid(piece)
	t.multibyte = t.multibyte || mixed
	if t.invalidLine == 0 {
		t.invalidLine = line + first
	}
}

// findInvalid returns the first line that is not UTF-8, from 0, and whether
// other lines are UTF-8 beyond ASCII.
func findInvalid(piece []byte) (first int, mixed bool) {
	first, valid, invalid := -1, 0, 0
	number := 0
	for line := range bytes.Lines(piece) {
		if !utf8.Valid(line) {
			if invalid++; first < 0 {
				first = number
			}
		} else if utf8.RuneCount(line) < len(line) {
			valid++
		}
		number++
	}
	return first, 20*valid >= invalid // Windows-1252 is valid UTF-8 now and then by chance
}

// settleEncoding decides how cells are decoded, once the whole file is checked.
func (r *reader) settleEncoding(check textCheck) error {
	switch {
	case check.invalidLine == 0:
	case r.content.settled || check.multibyte:
		return fmt.Errorf(`%s line %d is not UTF-8, though the file seems to be; correct the line, or set "encoding" (windows-1252, for example)`, r.name, check.invalidLine)
	default:
		r.content.legacy = true
		r.log.Note(`the text is not UTF-8, and is read as Windows-1252; set "encoding" if its accents come out wrong`)
	}
	return nil
}

// recode is decode for a cell that is already a string.
func (c content) recode(cell string) string {
	if !c.legacy {
		return cell
	}
	return c.decode([]byte(cell))
}
