package csv

import (
	"bytes"
	"errors"

	"refit/data"
	"refit/internal/large"
)

var errOpenQuote = errors.New("a quote opens here and never closes; close it, double a quote that is part of the text, or set quote: none")

// maxFields is far more columns than any real table has.
const maxFields = 1_000_000

var errTooWide = errors.New("has more than 1,000,000 fields; its line ends may be lost, or its rows and columns swapped")

// A scanner cuts text into fields. A quote matters only at the start of a
// field, so 5" is plain text.
type scanner struct {
	syntax
	text    []byte
	at      int
	line    int
	scratch []byte
	column  int  // the next of the positions
	wide    bool // some characters of the fixed-width line take several bytes
}

// A syntax is how a file marks off its fields.
type syntax struct {
	delimiter byte // a space stands for any run of spaces
	noQuotes  bool
	positions []data.Position // of fixed-width fields
}

func (s *scanner) done() bool { return s.at >= len(s.text) }

func (s *scanner) skipSpaces() {
	for s.at < len(s.text) && s.text[s.at] == ' ' {
		s.at++
	}
}

// field returns the next field, valid until the following call, and whether it ends its record.
func (s *scanner) field() (cell []byte, last bool, err error) {
	if s.positions != nil {
		cell, last = s.fixedField()
		return cell, last, nil
	}
	s.skipSpaces()
	quoted := !s.done() && s.text[s.at] == '"' && !s.noQuotes
	if quoted {
		if cell, err = s.quoted(); err != nil {
			return nil, true, err
		}
	}
	rest := s.toDelimiter()
	if quoted {
		cell = append(cell, rest...)
	} else {
		cell = rest
		for len(cell) > 0 && cell[0] == '\t' {
			cell = cell[1:]
		}
	}
	if s.delimiter == ' ' {
		for s.at < len(s.text) && (s.text[s.at] == ' ' || s.text[s.at] == '\r') {
			s.at++
		}
		if !s.done() && s.text[s.at] != '\n' {
			return cell, false, nil
		}
	}
	last = s.done() || s.text[s.at] == '\n'
	if s.at++; last {
		s.line++
	}
	return cell, last, nil
}

// toDelimiter moves to the end of the field, and returns what it passed, less any blanks at the end.
func (s *scanner) toDelimiter() []byte {
	rest, delimiter := s.text[s.at:], s.delimiter
	for i, b := range rest {
		if b == delimiter || b == '\n' {
			rest = rest[:i]
			break
		}
	}
	s.at += len(rest)
	if len(rest) > 0 && rest[len(rest)-1] > ' ' { // as most fields end, and trimming is slow
		return rest
	}
	return bytes.TrimRight(rest, " \t\r\x1a")
}

func (s *scanner) quoted() ([]byte, error) {
	s.scratch = s.scratch[:0]
	lines := 0
	for s.at++; ; s.at++ {
		end := bytes.IndexByte(s.text[s.at:], '"')
		if end < 0 {
			return nil, errOpenQuote
		}
		piece := s.text[s.at : s.at+end]
		if breaks := bytes.Count(piece, []byte("\n")); breaks > 0 {
			lines, piece = lines+breaks, bytes.ReplaceAll(piece, []byte("\r\n"), []byte("\n"))
		}
		s.scratch = append(large.Grow(s.scratch, len(piece)+1), piece...)
		if s.at += end + 1; s.done() || s.text[s.at] != '"' {
			break
		}
		s.scratch = append(s.scratch, '"')
	}
	// A quote that ends in mid-field on a later line was never meant to open one.
	if after := bytes.TrimLeft(s.text[s.at:], " \r"); lines > 0 && len(after) > 0 && after[0] != s.delimiter && after[0] != '\n' && s.delimiter != ' ' {
		return nil, errOpenQuote
	}
	s.line += lines
	return s.scratch, nil
}

// record returns the next record's fields.
func (s *scanner) record(decode func([]byte) string) ([]string, error) {
	var fields []string
	for {
		cell, last, err := s.field()
		if fields = large.Append(fields, decode(cell)); last {
			return fields, err
		}
		if len(fields) == maxFields {
			return nil, errTooWide
		}
	}
}

// lastBoundary returns the length of the whole records that text starts with.
func (s syntax) lastBoundary(text []byte) int {
	if s.noQuotes {
		return bytes.LastIndexByte(text, '\n') + 1
	}
	boundary, delimiter := 0, s.delimiter
	for at := 0; ; {
		quote := bytes.IndexByte(text[at:], '"')
		if quote < 0 {
			quote = len(text) - at
		}
		if end := bytes.LastIndexByte(text[at:at+quote], '\n'); end >= 0 {
			boundary = at + end + 1
		}
		if at += quote; at == len(text) {
			return boundary
		}
		before := bytes.TrimRight(text[:at], " ")
		opens := len(before) == 0 || before[len(before)-1] == delimiter || before[len(before)-1] == '\n' || delimiter == ' ' && len(before) < at
		for at++; opens; {
			end := bytes.IndexByte(text[at:], '"')
			if end < 0 {
				return boundary
			}
			at += end + 1
			if opens = at < len(text) && text[at] == '"'; opens {
				at++
			}
		}
	}
}
