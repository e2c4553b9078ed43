package sas

import (
	"errors"
	"fmt"
)

// The bits of a page's kind. One with neither of the first two has only entries.
const (
	rowsOnly       = 0x0100
	entriesAndRows = 0x0200
	amendments     = 0x0400 // descriptions that were added after the rows
	hasDeleted     = 0x0080
	bookkeeping    = 0x8000 // an index of a compressed file's pages
)

// A page holds entries, each a part of the description or a row of a compressed file, or plain rows, or both.
type page struct {
	*header
	raw           []byte
	number        int // from 0
	kind          int
	entries, rows int
}

// The bits of an entry's state.
const (
	unused = 1 // deleted or left over; with moved, a pointer to where the row went
	moved  = 2
	packed = 4

	movedAway = unused | moved
)

// An entry is what SAS's users call a subheader.
type entry struct {
	offset, length int // for a row that moved away, its page and its entry there, from 1
	state          byte
	mayBeRow       bool
}

func (p *page) load(number int) error {
	if number == p.number {
		return nil
	}
	p.number = number
	if _, err := p.file.ReadAt(p.raw, p.firstPage+int64(number)*int64(p.pageSize)); err != nil {
		return err
	}
	counts := p.raw[4*p.word:]
	p.kind, p.entries, p.rows = p.short(counts), 0, 0
	switch {
	case p.kind&bookkeeping != 0:
	case p.kind&rowsOnly != 0:
		p.rows = p.short(counts[2:])
	case p.kind&entriesAndRows != 0:
		p.entries = p.short(counts[4:])
		p.rows = p.short(counts[2:]) - p.entries
	default:
		p.entries = p.short(counts[4:])
	}
	if p.rows < 0 || p.entryAt(p.entries) > p.pageSize {
		return errors.New("it lists more than it can hold")
	}
	return nil
}

// place adds the page to an error.
func (p *page) place(err error) error { return fmt.Errorf("on page %d, %w", p.number+1, err) }

// entryAt is where the page lists an entry.
func (p *page) entryAt(i int) int { return 4*p.word + 8 + i*3*p.word }

func (p *page) entry(i int) entry {
	raw := p.raw[p.entryAt(i):]
	return entry{p.count(raw), p.count(raw[p.word:]), raw[2*p.word], raw[2*p.word+1] != 0}
}

func (p *page) content(e entry) ([]byte, error) {
	if e.offset < p.entryAt(p.entries) || e.length > p.pageSize-e.offset {
		return nil, errors.New("an entry lies outside the page")
	}
	return p.raw[e.offset:][:e.length], nil
}

// slack is the free bytes between the rows and the marks of those that were deleted.
func (p *page) slack() int { return p.count(p.raw[3*p.word:]) }
