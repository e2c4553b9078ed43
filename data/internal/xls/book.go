package xls

import (
	"errors"
	"fmt"
	"slices"

	"refit/data"
	"refit/data/internal/sheet"
	"refit/internal/large"
)

// A book is an open workbook, with what its sheets refer to.
type book struct {
	file    data.File
	version int // of the format: 2 to 5, or 8
	tabs    []sheet.Tab
	streams [][]byte // by tab
	strings []string
	// styles holds each style's format, and formats those that the workbook defines.
	styles          []int
	formats         map[int]sheet.Display
	epoch           sheet.Epoch
	codePage        int
	guessedCodePage bool
	// latest is the sheet that was last scanned.
	latest *grid
}

var errLocked = errors.New("it has a password")

func openBook(file data.File) (*book, error) {
	stream, err := readStream(file)
	if err != nil {
		return nil, err
	}
	b := &book{file: file, formats: map[int]sheet.Display{}, epoch: sheet.Epoch1900}
	var starts []int
	err = walk(stream, func(r *record) error {
		switch {
		case isBeginning(r.kind):
			return b.begin(r, stream)
		case r.kind == filePass:
			return errLocked
		case r.kind == boundSheet && b.streams == nil:
			const worksheet = 0 // and not a chart or a macro
			start, state, kind := r.uint32(), r.uint8(), r.uint8()
			name := b.text(r, r.uint8())
			if kind == worksheet {
				b.tabs = large.Append(b.tabs, sheet.Tab{Name: name, Hidden: state&3 != 0})
				starts = large.Append(starts, int(min(int64(start), int64(len(stream)))))
			}
		default:
			b.define(r)
		}
		return nil
	})
	switch {
	case errors.Is(err, errLocked):
		return nil, locked(file)
	case err != nil:
		return nil, damaged(file, err)
	}
	// Each sheet stops where the next starts, or the same records could be read without end.
	bounds := append(slices.Sorted(slices.Values(starts)), len(stream))
	for _, start := range starts {
		at, _ := slices.BinarySearch(bounds, start)
		b.streams = large.Append(b.streams, stream[start:bounds[at+1]])
	}
	return b, nil
}

// begin reads the first record, which says whether the stream is a workbook or one sheet.
func (b *book) begin(r *record, stream []byte) error {
	const workbook, worksheet, excel97 = 0x05, 0x10, 0x0600
	version, content := r.uint16(), r.uint16()
	switch {
	case r.kind == beginning2:
		b.version = 2
	case r.kind == beginning3:
		b.version = 3
	case r.kind == beginning4:
		b.version = 4
	case version < excel97:
		b.version = 5
	default:
		b.version = 8
	}
	switch content {
	case workbook:
	case worksheet:
		b.tabs, b.streams = []sheet.Tab{{Name: "Sheet1"}}, [][]byte{stream}
	default:
		return fmt.Errorf("it is a chart, a macro or an Excel 4 workbook (type %#x)", content)
	}
	return nil
}

// define takes in a record that holds for all sheets.
func (b *book) define(r *record) {
	switch r.kind {
	case codePage:
		b.codePage = r.uint16()
	case dateMode:
		if r.uint16() != 0 {
			b.epoch = sheet.Epoch1904
		}
	case format2, format4:
		id := len(b.formats) // before Excel 5, formats are known by their order
		if r.kind == format4 && b.version >= 5 {
			id = r.uint16()
		} else if r.kind == format4 {
			r.skip(2)
		}
		length := r.uint8()
		if b.version == 8 {
			length |= r.uint8() << 8
		}
		if id < 1<<16 {
			b.formats[id] = sheet.DisplayOf(b.text(r, length))
		}
	case style3, style4:
		r.skip(1)
		b.styles = large.Append(b.styles, r.uint8())
	case style5:
		r.skip(2)
		b.styles = large.Append(b.styles, r.uint16())
	case sharedTable:
		r.skip(4)
		// Some programs overstate the count. A cell that refers to an absent text is still an error.
		for count := r.uint32(); count > 0 && !r.isSpent(); count-- {
			b.strings = large.Append(b.strings, b.text(r, r.uint16()))
		}
	}
}

// display says what a format shows.
func (b *book) display(format int) sheet.Display {
	if display, defined := b.formats[format]; defined {
		return display
	}
	return sheet.BuiltInDisplay(format)
}

func (b *book) Tabs() []sheet.Tab { return b.tabs }

func (b *book) Finish() error { return nil }
