package sas

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
)

// A maker writes small data sets, laid out as SAS's own are.
type maker struct {
	word      int
	bigEndian bool
	encoding  byte
	method    string // of compression
	release   string
	columns   []madeColumn
}

type madeColumn struct {
	name, format, label string
	numeric             bool
	width               int
}

type madeEntry struct {
	raw   []byte
	state byte
	to    position // of a row that moved away, from 1
}

type madePage struct {
	kind     int
	entries  []madeEntry
	rows     [][]byte
	marks    []byte // of deleted rows
	unpadded bool
}

const madePageSize = 2048

func (m maker) put(raw []byte, size int, value uint64) {
	whole := binary.LittleEndian.AppendUint64(nil, value)[:size]
	if m.bigEndian {
		slices.Reverse(whole)
	}
	copy(raw, whole)
}

func (m maker) putInts(raw []byte, size int, values ...int) {
	for i, value := range values {
		m.put(raw[i*size:], size, uint64(value))
	}
}

// row takes a float64, its bits or a string for each column.
func (m maker) row(values ...any) (row []byte) {
	for j, c := range m.columns {
		field := bytes.Repeat([]byte(" "), c.width)
		switch value := values[j].(type) {
		case string:
			copy(field, value)
		case float64:
			m.put(field, c.width, math.Float64bits(value)>>(64-8*c.width))
		case uint64:
			m.put(field, c.width, value>>(64-8*c.width))
		}
		row = append(row, field...)
	}
	return row
}

func (m maker) entry(signature uint32, size int) []byte {
	raw := make([]byte, size)
	if signature == rowSizes || signature == columnCount {
		m.put(raw, 4, uint64(signature))
	} else {
		m.put(raw, m.word, uint64(int32(signature)))
		m.putInts(raw[m.word:], 2, size-4-2*m.word)
	}
	return raw
}

// describe returns the entries that describe the columns, and apart from them the block that holds the labels.
func (m maker) describe(rows, deleted int) (entries []madeEntry, labels madeEntry) {
	word, count := m.word, len(m.columns)
	var blocks [2]string
	refer := func(raw []byte, block int, text string) {
		m.putInts(raw, 2, block, 8+len(blocks[block]), len(text))
		blocks[block] += text
	}
	sizes, columns := m.entry(rowSizes, 82*word+152), m.entry(columnCount, 3*word)
	names, types := m.entry(columnNames, 2*word+12+8*count), m.entry(columnTypes, 2*word+12+(word+8)*count)
	refer(sizes[82*word+34:], 0, m.method)
	m.putInts(columns[word:], word, count)
	var styles []madeEntry
	width := 0
	for j, c := range m.columns {
		refer(names[word+8+8*j:], 0, c.name)
		item := types[(j+1)*(word+8):]
		m.putInts(item, word, width)
		m.putInts(item[word:], 4, c.width)
		item[word+6] = 2
		if c.numeric {
			item[word+6] = 1
		}
		width += c.width
		style := m.entry(columnStyle, 3*word+40)
		refer(style[3*word+22:], 0, c.format)
		refer(style[3*word+28:], 1, c.label)
		styles = append(styles, madeEntry{raw: style})
	}
	m.putInts(sizes[5*word:], word, width, rows, deleted)
	text := func(block int) madeEntry {
		raw := m.entry(textBlock, 2*word+12+len(blocks[block]))
		copy(raw[word+8:], blocks[block])
		return madeEntry{raw: raw}
	}
	return append([]madeEntry{{raw: sizes}, {raw: columns}, text(0), {raw: names}, {raw: types}}, styles...), text(1)
}

func (m maker) page(p madePage) []byte {
	const slack = 5
	raw, word := make([]byte, madePageSize), m.word
	m.putInts(raw[3*word:], word, slack)
	m.putInts(raw[4*word:], 2, p.kind, len(p.entries)+len(p.rows), len(p.entries))
	at, end := 4*word+8, madePageSize
	for _, e := range p.entries {
		end -= len(e.raw)
		copy(raw[end:], e.raw)
		m.putInts(raw[at:], word, end, len(e.raw))
		if e.state == movedAway {
			m.putInts(raw[at:], word, e.to.page, e.to.entry)
		}
		raw[at+2*word], raw[at+2*word+1] = e.state, 1
		at += 3 * word
	}
	if !p.unpadded {
		at += at % 8
	}
	at += copy(raw[at:], slices.Concat(p.rows...))
	copy(raw[at+slack:], p.marks)
	return raw
}

func (m maker) file(pages ...madePage) []byte {
	raw := make([]byte, 1024)
	copy(raw, magic)
	sizes := raw[196:]
	if m.word == 8 {
		raw[32], raw[35], sizes = 0x33, 0x33, raw[200:]
	}
	if !m.bigEndian {
		raw[37] = 1
	}
	raw[70] = m.encoding
	m.putInts(sizes, 4, len(raw), madePageSize)
	m.putInts(sizes[8:], m.word, len(pages))
	copy(sizes[16+m.word:], m.release)
	for _, p := range pages {
		raw = append(raw, m.page(p)...)
	}
	return raw
}

// plain is a file of one page.
func (m maker) plain(rows ...[]byte) []byte {
	entries, labels := m.describe(len(rows), 0)
	return m.file(madePage{kind: entriesAndRows, entries: append(entries, labels), rows: rows})
}

// pack compresses a row without shortening it.
func (m maker) pack(row []byte) (out []byte) {
	for chunk := range slices.Chunk(row, 16) {
		if m.method == "SASYZCR2" {
			out = append(out, 0, 0)
		} else {
			out = append(out, 0x80+byte(len(chunk)-1))
		}
		out = append(out, chunk...)
	}
	return out
}
