package csv

import (
	"bytes"
	"fmt"

	"refit/data/internal/cells"
)

// checkQuotes looks at a record of several lines. If each would be a row but for the quotes, they are likely
// stray, as an inch mark is, and have swallowed the rows between them.
func (r *reader) checkQuotes(c *chunk, record []byte, line int) error {
	if r.needed < 2 {
		return nil
	}
	// Counting delimiters clears most true multi-line text cheaply.
	for text := range bytes.Lines(record) {
		if bytes.Count(text, []byte{r.delimiter}) < r.needed-1 && len(bytes.TrimSpace(text)) > 0 {
			return nil
		}
	}
	s := scanner{syntax: syntax{delimiter: r.delimiter, noQuotes: true}, text: record}
	sure := true
	for !s.done() {
		row, err := s.record(func(cell []byte) string { return r.content.decode(bytes.Trim(cell, `"`)) })
		if err != nil {
			return fmt.Errorf("%s line %d %w", r.name, line, err)
		}
		if cells.IsBlank(row) {
			continue
		}
		fits, hasValues := r.head.Fits(row)
		if !fits {
			return nil
		}
		sure = sure && hasValues && cells.IsBlank(row[min(len(row), len(r.columns)):])
	}
	if sure {
		return fmt.Errorf("%s line %d: a quote opens here and closes on line %d, which makes one row of what look like several; set quote: none if quotes are ordinary characters, or correct the file",
			r.name, line, line+s.line-1)
	}
	if c.joined == 0 {
		c.joined = line
	}
	return nil
}

func (r *reader) warnOfQuotes() {
	for _, c := range r.chunks {
		if c.joined > 0 {
			r.log.Warn("a quote on line {1} makes one row of several lines that look like rows; set quote: none if quotes are ordinary characters", c.joined)
			return
		}
	}
}
