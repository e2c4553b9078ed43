package data

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"refit/internal/large"
	"refit/internal/parallel"
)

// mostSources bounds the sources that copying makes. Past it, copies are numbered afresh and lose their places.
const mostSources = 10_000

// Copies makes new rows, without columns, that have the places of the given ones. Row i is copy number copies[i],
// from 0, of row rows[i]. It is the same row as that copy of that row in any table made with the same how.
func (t *Table) Copies(how string, rows, copies []int32) *Table {
	count := 1
	if len(copies) > 0 {
		count += int(slices.Max(copies))
	}
	if count > 1 && count*len(t.sources) > mostSources {
		return t.WithColumns(nil).Take(rows).renumbered(how, len(rows))
	}
	names := make([]string, count)
	for k := range names {
		names[k] = how + " " + strconv.Itoa(k)
	}
	origins, step := large.Make[float64](len(rows)), int64(len(t.sources))*sourceSpan
	for i, row := range rows {
		origins[i] = float64(t.origin(int(row)) + int64(copies[i])*step)
	}
	return (&Table{rows: len(rows), sources: t.sourcesOfCopies(names)}).withOrigins(origins)
}

// CopiesOfEach repeats each row, with its values, once for each of the names. As in Copies, these are new rows,
// each known by its original and its name.
func (t *Table) CopiesOfEach(names []string) *Table {
	count := len(names)
	out := &Table{rows: t.rows * count, first: t.first}
	if count*len(t.sources) > mostSources {
		out = t.renumbered(strings.Join(names, "\x00"), out.rows)
	} else {
		out.sources = t.sourcesOfCopies(names)
		if t.origins != nil || len(t.sources) > 1 {
			out = out.withOrigins(t.originsOfCopies(count))
		}
	}
	for _, column := range t.columns {
		out.columns = append(out.columns, column.eachRepeated(count))
	}
	return out
}

func (t *Table) originsOfCopies(count int) []float64 {
	origins, step := large.Make[float64](t.rows*count), int64(len(t.sources))*sourceSpan
	parallel.Rows(t.rows, func(from, to int) {
		for row := from; row < to; row++ {
			origin := t.origin(row)
			for k := range count {
				origins[row*count+k] = float64(origin + int64(k)*step)
			}
		}
	})
	return origins
}

func (t *Table) sourcesOfCopies(names []string) (sources []Source) {
	for _, name := range names {
		for _, source := range t.sources {
			sources = append(sources, Source{ID: source.ID + "\x00" + name, Place: source.Place})
		}
	}
	return sources
}

// renumbered makes rows that are the same only as those made in the same way from the same rows in the same order.
func (t *Table) renumbered(how string, rows int) *Table {
	order := Where(t.rows, func(int) bool { return true })
	return NewTable(rows).From(Source{ID: fmt.Sprint(how, "\x00", t.Fingerprint(order)), Place: "row %d"})
}

// Fingerprint hashes which rows the table holds, and a number that marks each unless marks is nil, whatever their order.
func (t *Table) Fingerprint(marks []int32) uint64 {
	offsets := t.sourceOffsets()
	var total atomic.Uint64
	parallel.Rows(t.rows, func(from, to int) {
		var sum uint64
		for row := from; row < to; row++ {
			hash := scramble(identityOf(t.origin(row), offsets))
			if marks != nil {
				hash = scramble(hash + uint64(marks[row]))
			}
			sum += hash
		}
		total.Add(sum)
	})
	return total.Load()
}

// scramble spreads a number's bits, since many sets of numbers have the same plain sum.
func scramble(x uint64) uint64 {
	x = (x ^ x>>31) * 0x9e3779b97f4a7c15
	return x ^ x>>29
}

func (c Column) eachRepeated(count int) Column {
	if !c.IsInMemory() {
		return later(c.Meta, count*c.Len(), func() Column { return c.Borrowed().eachRepeated(count) })
	}
	var repeated Column
	if c.Kind == Text {
		codes, levels := c.Unsorted()
		repeated.values = holding(ofText(interleave(Repeat(codes, count)), levels))
	} else {
		repeated = NewColumn("", c.Kind, interleave(Repeat(c.Floats(), count)))
	}
	repeated.Meta = c.Meta
	return repeated
}
