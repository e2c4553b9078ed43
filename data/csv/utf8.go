package csv

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"refit/data"
	"refit/data/internal/codepage"
	"refit/internal/text"
)

// A textCheck gathers what a file's pieces show of its encoding.
type textCheck struct {
	tally     codepage.Tally
	sawUTF8   bool
	strayLine int    // of the first byte that is not UTF-8
	sample    []byte // text from that line on
}

// add takes in whole lines, the first of which has the given number.
func (t *textCheck) add(piece []byte, line int) {
	if t.sawUTF8 && t.strayLine == 0 && utf8.Valid(piece) {
		return
	}
	first := t.tally.Add(piece)
	if first < 0 {
		t.sawUTF8 = t.tally.Characters() > 1000 // enough to spare counting more
		return
	}
	if t.strayLine == 0 {
		t.strayLine = line + bytes.Count(piece[:first], []byte("\n"))
	}
	from := bytes.LastIndexByte(piece[:first], '\n') + 1
	if len(t.sample) < sampleSize {
		t.sample = append(t.sample, piece[from:min(len(piece), first+sampleSize)]...)
	}
}

// settleEncoding decides how cells are decoded, once the whole file is checked.
func (r *reader) settleEncoding(check textCheck) error {
	if check.strayLine == 0 {
		return nil
	}
	verdict := codepage.Guess(check.sample)
	switch {
	case check.tally.IsMostlyUTF8(), verdict.Page == codepage.Western && check.tally.IsPartlyUTF8():
		r.log.Warn("{1} is not UTF-8, though the file seems to be; {2} stray {2|byte is|bytes are} read as Windows-1252, so check the text from there on",
			text.Place(fmt.Sprintf("%s line %d", r.name, check.strayLine)), check.tally.Strays())
	case r.content.settled:
		return fmt.Errorf(`%s line %d is not UTF-8, though the file is said to be; correct the line, or set "encoding" (%s, for example)`,
			r.name, check.strayLine, verdict.Page.Name)
	default:
		r.content.page = verdict.Page
		announce(verdict, r.log)
	}
	r.content.hasStrays = true
	return nil
}

// guessForeign returns the code page of a file that starts in neither UTF-8 nor Windows-1252, or else nil.
// Such a file is converted before it is cut into fields, since half of a character can look like a delimiter.
func guessForeign(start []byte, log *data.Log) *codepage.Page {
	var tally codepage.Tally
	if end := bytes.LastIndexAny(start, "\r\n"); len(start) == sampleSize && end > 0 {
		start = start[:end]
	}
	if tally.Add(start) < 0 || tally.IsMostlyUTF8() || bytes.IndexByte(start, 0) >= 0 {
		return nil
	}
	verdict := codepage.Guess(start)
	if verdict.Page == codepage.Western {
		return nil
	}
	announce(verdict, log)
	return verdict.Page
}

func announce(verdict codepage.Verdict, log *data.Log) {
	switch {
	case verdict.Rival != nil:
		log.Warn(`the text is not UTF-8, and is read as {1}, but it may be {2}; check its words, and set "encoding"`,
			verdict.Page.Name, verdict.Rival.Name)
	case verdict.Poor:
		log.Warn(`the text is not UTF-8, and is read as {1}, which fits it poorly; check its words, and set "encoding"`,
			verdict.Page.Name)
	case verdict.Page == codepage.Western:
		log.Note(`the text is not UTF-8, and is read as Windows-1252; set "encoding" if its accents come out wrong`)
	default:
		log.Note(`the text is not UTF-8, and is read as {1}; set "encoding" if its words come out wrong`, verdict.Page.Name)
	}
}

func (c content) decode(cell []byte) string {
	if c.page == nil || codepage.SkipASCII(cell) == len(cell) {
		return codepage.Mend(cell)
	}
	return c.page.Decode(cell)
}

// recode is decode for a cell that is already a string.
func (c content) recode(cell string) string {
	if !c.hasStrays {
		return cell
	}
	return c.decode([]byte(cell))
}
