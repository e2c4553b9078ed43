package sheet

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"refit/data"
	"refit/data/internal/layout"
)

// A location is where a sheet's table is, as its first rows show.
type location struct {
	book Book
	tab  int
	area area
	head *layout.Head
	// namesRow and bodyRow are the first row of names, and the first that may hold data.
	namesRow, bodyRow int
	sampledWhole      bool
}

func (l *location) name() string { return l.book.Tabs()[l.tab].Name }

// An area is a rectangle of cells, with rows counted from 1 and columns from 0.
type area struct{ top, bottom, left, right int }

func parseArea(written string) (a area, ok bool) {
	from, to, _ := strings.Cut(strings.ReplaceAll(written, " ", ""), ":")
	left, top, errFrom := excelize.CellNameToCoordinates(from)
	right, bottom, errTo := excelize.CellNameToCoordinates(to)
	a = area{top: top, bottom: bottom, left: left - 1, right: right - 1}
	return a, errFrom == nil && errTo == nil && top <= bottom && left <= right
}

func (a area) meets(b area) bool {
	return a.top <= b.bottom && b.top <= a.bottom && a.left <= b.right && b.left <= a.right
}

// within returns those of a row's cells that lie in the area's columns, counted from its left.
func (a area) within(row []Cell, buffer []Cell) []Cell {
	buffer = buffer[:0]
	for _, c := range row {
		if c.Column >= a.left && c.Column <= a.right {
			c.Column -= a.left
			buffer = append(buffer, c)
		}
	}
	return buffer
}

func textsOf(row []Cell) (texts []string) {
	for _, c := range row {
		texts = append(texts, make([]string, max(0, c.Column+1-len(texts)))...)
		texts[c.Column] = c.String()
	}
	return texts
}

func locate(file data.File, book Book, options data.ReadOptions, log *data.Log) (*location, error) {
	err := layout.Check(options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	l := &location{book: book, area: area{top: 1, bottom: math.MaxInt, right: math.MaxInt}}
	if options.Skip != nil {
		l.area.top += min(*options.Skip, data.MaxRows-1)
	}
	if options.Range != "" {
		var ok bool
		if l.area, ok = parseArea(options.Range); !ok {
			return nil, fmt.Errorf(`%s: %q is no range; give the top left cell and the bottom right one, as in B5:F40, and any sheet under "sheet"`,
				file.Name, options.Range)
		}
	}
	if l.tab, err = choose(file, book, options.Sheet, log); err != nil {
		return nil, err
	}
	sample, err := l.sample(options)
	if err != nil {
		return nil, err
	}
	sample.Place = func(row int) string { return fmt.Sprintf("%s row %d", file.Name, row) }
	at := layout.Start(sample.Rows, options)
	if at < 0 && options.Range != "" {
		return nil, fmt.Errorf(`sheet %q of %s has no cells in %s; check "sheet" and "range"`, l.name(), file.Name, options.Range)
	} else if at < 0 {
		return nil, fmt.Errorf(`sheet %q of %s has no row of column names; check "sheet" and "skip"`, l.name(), file.Name)
	}
	if l.head, err = layout.Find(sample, at, options, log); err != nil {
		return nil, err
	}
	l.namesRow, l.bodyRow = sample.Lines[l.head.Top], sample.Lines[l.head.Body]
	return l, nil
}

// sample gathers the area's first rows. A long run of empty ones is shortened, though not below what a key may count.
func (l *location) sample(options data.ReadOptions) (layout.Sample, error) {
	sample := layout.Sample{Ragged: true}
	longestGap := 1 + layout.SkipAfter(options)
	if options.HeaderRows != nil {
		longestGap += *options.HeaderRows
	}
	next := l.area.top
	l.sampledWhole = true
	_, err := l.book.Scan(l.tab, func(row int, found []Cell) bool {
		texts := textsOf(l.area.within(found, nil))
		if row < next || row > l.area.bottom || len(texts) == 0 {
			return row < l.area.bottom
		}
		for empty := next; empty < min(row, next+max(longestGap, 10)); empty++ {
			sample.Rows, sample.Lines = append(sample.Rows, nil), append(sample.Lines, empty)
		}
		if options.Range != "" { // every column of a range can be given a name
			texts = slices.Concat(texts, make([]string, l.area.right-l.area.left+1-len(texts)))
		}
		sample.Rows, sample.Lines = append(sample.Rows, texts), append(sample.Lines, row)
		next = row + 1
		l.sampledWhole = len(sample.Rows) < layout.SampleRows(options)
		return l.sampledWhole
	})
	sample.Lines = append(sample.Lines, next)
	return sample, err
}
