// Package dta writes Stata files of release 118, or 119 where there are too many columns for it.
//
// No Go library was found that writes them, so this follows Stata's description of the format.
// The files carry no time stamp, so a table always gives the same bytes.
package dta

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"

	"refit/data"
	"refit/data/internal/arrowconv"
	"refit/data/internal/statatype"
	"refit/internal/budget"
	"refit/internal/large"
)

const (
	mostVariables118 = 32767
	mostVariables    = 120_000 // in Stata/MP

	// The bytes of a variable's texts, each with a zero at its end.
	nameWidth   = 129
	formatWidth = 57
	labelWidth  = 321
)

var order = binary.LittleEndian

// A release has the sizes in which 118 and 119 differ.
type release struct {
	number     int
	countWidth int // the bytes of a number of variables
	keyShift   int // the bits of a long string's key that go to its variable
}

var (
	release118 = release{number: 118, countWidth: 2, keyShift: 16}
	release119 = release{number: 119, countWidth: 4, keyShift: 24}
)

// A dataset is a table as Stata is to hold it.
type dataset struct {
	release
	rows      int
	variables []variable
}

// Write writes a table. It warns of each name, label or text that it must change, and refuses to change a number.
func Write(w io.Writer, table *data.Table, log *data.Log) error {
	d := dataset{release: release118, rows: table.Rows()}
	if count := len(table.Columns()); count > mostVariables {
		return fmt.Errorf("the table has %d columns, and Stata holds %d; select fewer, or save it as Parquet",
			count, mostVariables)
	} else if count > mostVariables118 {
		d.release = release119
	}
	names := allowedNames(table.Names(), log)
	for j, column := range arrowconv.Storable(table).Columns() {
		v, err := d.store(table, column, log)
		if err != nil {
			return err
		}
		v.name = names[j]
		v.label = variableLabel(column, v.name, log)
		v.valueLabels = valueLabels(column, log)
		d.variables = append(d.variables, v)
	}
	return d.write(w)
}

// A section is what lies between a tag and its closing one.
type section struct {
	tag   string
	size  int64
	write func(out *bufio.Writer)
}

func (s section) sizeWithTags() int64 { return s.size + int64(len("<></>")+2*len(s.tag)) }

// put leaves any error for Flush to report.
func put(out *bufio.Writer, raw []byte) { _, _ = out.Write(raw) }

func literal(tag string, content []byte) section {
	return section{tag, int64(len(content)), func(out *bufio.Writer) { put(out, content) }}
}

func (d *dataset) write(w io.Writer) error {
	const end = "</stata_dta>"
	header := d.header()
	sections := []section{
		literal("map", make([]byte, 14*8)), // filled in below
		d.each("variable_types", 2, func(v *variable) string { return string(order.AppendUint16(nil, v.kind)) }),
		d.each("varnames", nameWidth, func(v *variable) string { return v.name }),
		literal("sortlist", make([]byte, (len(d.variables)+1)*d.countWidth)),
		d.each("formats", formatWidth, func(v *variable) string { return v.format }),
		d.each("value_label_names", nameWidth, (*variable).labelSet),
		d.each("variable_labels", labelWidth, func(v *variable) string { return v.label }),
		literal("characteristics", nil),
		d.observations(),
		d.longStrings(),
		literal("value_labels", d.labelTables()),
	}
	offsets, at := order.AppendUint64(nil, 0), int64(len(header))
	for _, s := range sections {
		offsets = order.AppendUint64(offsets, uint64(at))
		at += s.sizeWithTags()
	}
	offsets = order.AppendUint64(offsets, uint64(at))
	sections[0] = literal("map", order.AppendUint64(offsets, uint64(at)+uint64(len(end))))

	budget.Require(at) // a saved file is held in memory, and padded text can make it far larger than its table
	out := bufio.NewWriter(w)
	put(out, header)
	for _, s := range sections {
		put(out, []byte("<"+s.tag+">"))
		s.write(out)
		put(out, []byte("</"+s.tag+">"))
	}
	put(out, []byte(end))
	return out.Flush()
}

func (d *dataset) header() []byte {
	count := order.AppendUint32(nil, uint32(len(d.variables)))[:d.countWidth]
	return fmt.Appendf(nil, "<stata_dta><header><release>%d</release><byteorder>LSF</byteorder><K>%s</K><N>%s</N>"+
		"<label>\x00\x00</label><timestamp>\x00</timestamp></header>",
		d.number, count, order.AppendUint64(nil, uint64(d.rows)))
}

// each is a section with one field of every variable, padded with zeros.
func (d *dataset) each(tag string, width int, field func(*variable) string) section {
	content := large.Make[byte](width * len(d.variables))
	for j := range d.variables {
		copy(content[j*width:(j+1)*width], field(&d.variables[j]))
	}
	return literal(tag, content)
}

func (d *dataset) observations() section {
	width := 0
	for _, v := range d.variables {
		width += v.width()
	}
	return section{"data", int64(d.rows) * int64(width), func(out *bufio.Writer) {
		line := make([]byte, 0, width)
		for row := range d.rows {
			line = line[:0]
			for j := range d.variables {
				line = d.appendCell(line, j, row)
			}
			put(out, line)
		}
	}}
}

func (d *dataset) appendCell(line []byte, j, row int) []byte {
	v := &d.variables[j]
	switch {
	case v.kind > statatype.StrL:
		return appendNumber(line, v.kind, v.number(row))
	case v.codes[row] < 0:
		return append(line, make([]byte, v.width())...)
	case v.kind == statatype.StrL:
		// The key is the variable and observation, counted from 1, at which the text first occurs.
		return order.AppendUint64(line, uint64(j+1)|uint64(v.firstRows[v.codes[row]]+1)<<d.keyShift)
	}
	text := v.levels[v.codes[row]]
	return append(append(line, text...), make([]byte, v.width()-len(text))...)
}

// longStringOverhead is what a long string takes beside its text: "GSO", its key, type and length, and a zero.
const longStringOverhead = 3 + 4 + 8 + 1 + 4 + 1

// longStrings holds each text of the strL variables once, in the order in which the rows first show them.
func (d *dataset) longStrings() section {
	const textType = 130
	var long []int
	var size int64
	for j, v := range d.variables {
		if v.kind == statatype.StrL {
			long = append(long, j)
			size += longStringsSize(v.levels)
		}
	}
	return section{"strls", size, func(out *bufio.Writer) {
		for row := range d.rows {
			for _, j := range long {
				v := &d.variables[j]
				code := v.codes[row]
				if code < 0 || int(v.firstRows[code]) != row {
					continue
				}
				head := order.AppendUint32([]byte("GSO"), uint32(j+1))
				head = append(order.AppendUint64(head, uint64(row+1)), textType)
				put(out, order.AppendUint32(head, uint32(len(v.levels[code])+1)))
				put(out, []byte(v.levels[code]+"\x00"))
			}
		}
	}}
}

// labelTables gives each labelled variable a table: the number of labels, the text's length, the offsets,
// the values and the text.
func (d *dataset) labelTables() (tables []byte) {
	const padding = 3
	for _, v := range d.variables {
		if len(v.valueLabels) == 0 {
			continue
		}
		var offsets, values, words []byte
		for _, labelled := range v.valueLabels {
			offsets = order.AppendUint32(offsets, uint32(len(words)))
			values = order.AppendUint32(values, uint32(int32(labelled.Value)))
			words = append(append(words, labelled.Label...), 0)
		}
		name := make([]byte, nameWidth+padding)
		copy(name, v.labelSet())
		table := order.AppendUint32(nil, uint32(len(v.valueLabels)))
		table = order.AppendUint32(table, uint32(len(words)))
		table = append(append(append(table, offsets...), values...), words...)
		tables = fmt.Appendf(tables, "<lbl>%s%s%s</lbl>", order.AppendUint32(nil, uint32(len(table))), name, table)
	}
	return tables
}
