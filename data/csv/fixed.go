package csv

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"refit/data"
	"refit/data/internal/cells"
)

// sniffFixed lays out fixed-width text.
func sniffFixed(s scanner, c content, name string, options data.ReadOptions, log *data.Log) (*dialect, error) {
	s.syntax = syntax{delimiter: oneColumn, noQuotes: true, positions: options.Positions}
	longest := 0
	for line := range bytes.Lines(s.text[min(s.at, len(s.text)):]) {
		longest = max(longest, utf8.RuneCount(bytes.TrimRight(line, "\r\n")))
	}
	if len(options.Positions) == 0 {
		return nil, fmt.Errorf(`%s: "positions" lists no column; write it as in {year: 1-4, sex: 9}`, name)
	}
	if longest == 0 {
		return nil, fmt.Errorf(`%s has no line of data; check the file, and "skip" if it is set`, name)
	}
	for _, p := range options.Positions {
		if p.First < 1 || p.Last < p.First {
			return nil, fmt.Errorf("%s: %d-%d is no position for %q; count the characters from 1", name, p.First, p.Last, p.Name)
		}
		if p.First > longest && int64(len(s.text)) == c.Size() {
			return nil, fmt.Errorf(`%s has no line longer than %d characters, but %q starts at %d; check "positions"`, name, longest, p.Name, p.First)
		}
		if p.First > longest {
			log.Warn(`"{1}" starts at character {2}, beyond the end of the first lines; check "positions"`, p.Name, p.First)
		}
		options.Names = append(options.Names, p.Name)
	}
	t, err := sampleRecords(s, c, name, options)
	if err != nil {
		return nil, err
	}
	options.HeaderRows = new(0)
	return t.settle(options, log)
}

// fixedField returns the next of the positions in the current line.
func (s *scanner) fixedField() (cell []byte, last bool) {
	if s.column == 0 {
		s.scratch, _, _ = bytes.Cut(s.text[s.at:], []byte("\n"))
		s.wide = utf8.RuneCount(s.scratch) < len(s.scratch) && utf8.Valid(s.scratch)
	}
	line, p := s.scratch, s.positions[s.column]
	from, to := min(p.First-1, len(line)), min(p.Last, len(line))
	if s.wide {
		from = afterCharacters(line, p.First-1)
		to = from + afterCharacters(line[from:], p.Last-p.First+1)
	}
	s.column++
	if last = s.column == len(s.positions); last {
		s.column = 0
		s.at += len(line) + 1
		s.line++
	}
	return bytes.Trim(line[from:to], " \t\r\x1a"), last
}

func afterCharacters(text []byte, count int) (offset int) {
	for ; count > 0 && offset < len(text); count-- {
		_, size := utf8.DecodeRune(text[offset:])
		offset += size
	}
	return offset
}

// unpad drops the zeros that fill a number out to its field's width.
func unpad(cell []byte) []byte {
	digits, negative := bytes.CutPrefix(cell, []byte("-"))
	for len(digits) > 1 && digits[0] == '0' && digits[1]-'0' <= 9 {
		digits = digits[1:]
	}
	if negative {
		return append([]byte("-"), digits...)
	}
	return digits
}

// unpadNumbers unpads a column's distinct cells if they are mostly numbers, and none is too long for one.
func unpadNumbers(texts []string) {
	unpadded, balance := slices.Clone(texts), 0
	for i, cell := range texts {
		switch short := string(unpad([]byte(cell))); {
		case cells.IsMissingNumber([]byte(cell)):
		case !cells.IsNumber(short):
			balance--
		case len(short) > 15 && len(bytes.Trim([]byte(short), "0123456789")) == 0:
			return
		default:
			unpadded[i] = short
			balance++
		}
	}
	if balance >= 0 {
		copy(texts, unpadded)
	}
}

// checkLastRecord refuses fixed-width text that breaks off in its last line, where a number would lose its last digits.
func (r *reader) checkLastRecord() error {
	if r.positions == nil || len(r.chunks) == 0 {
		return nil
	}
	c := r.chunks[len(r.chunks)-1]
	end := c.offset + int64(c.size)
	tail := make([]byte, min(end-int64(r.body), sampleSize))
	if _, err := r.content.ReadAt(tail, end-int64(len(tail))); err != nil {
		return fmt.Errorf("cannot read %s: %w", r.name, err)
	}
	lines := bytes.Split(tail, []byte("\n"))
	length := func(line []byte) int { return utf8.RuneCount(bytes.TrimRight(line, "\r\x1a")) }
	last := length(lines[len(lines)-1])
	if last == 0 || len(lines) < 3 {
		return nil
	}
	others := lines[1 : len(lines)-1]
	usual := length(others[0])
	isCut := func(p data.Position) bool { return last < min(p.Last, usual) }
	isUneven := slices.ContainsFunc(others, func(line []byte) bool { return length(line) != usual })
	if isUneven || !slices.ContainsFunc(r.positions, isCut) {
		return nil
	}
	return fmt.Errorf("%s line %d has %d characters and no line end, where the others have %d; the file may be cut short, so fetch it again, or end that line",
		r.name, c.line+c.room-1, last, usual)
}
