// Package spss reads SPSS system files: .sav, plain or compressed, and .zsav.
//
// It follows the format's public description. The one Go library found, hektorinho/gospss, has no release
// that a module can require, and so was not used.
package spss

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"refit/data"
	"refit/data/internal/labelled"
	"refit/internal/budget"
	"refit/internal/large"
)

// slotSize is the bytes of a slot. A case is a row of slots: one for a number, and as many as it fills for a string.
const slotSize = 8

// A variable's texts are in the file's encoding, which is declared only after them.
type variable struct {
	shortName, name, label string
	width                  int // 0 for a number
	slot                   int
	format                 byte
	missing                []string // a slot each
	missingRange           bool     // the first two of missing are a range's ends
	valueLabels            [][]valueLabel
	labelsText             bool
}

type valueLabel struct {
	value float64
	label string
}

// A reader walks through a file. After its first error every read gives zeros.
type reader struct {
	file  data.File
	in    *bufio.Reader
	at    int64
	err   error
	order binary.ByteOrder

	compression, weightSlot int
	cases                   int64 // negative if the file does not say
	bias, systemMissing     float64
	variables               []*variable
	slots                   []*variable // nil where a string goes on
	extensions              map[int]string
	decoder                 *labelled.Decoder
}

var errShort = errors.New("it ends too soon")

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *reader) damaged() error {
	return fmt.Errorf("%s cannot be read as SPSS: %w. It may be damaged or cut short; fetch or save it again", r.file.Name, r.err)
}

// bytes never allocates more than the file has left.
func (r *reader) bytes(n int64) []byte {
	if n < 0 || n > r.file.Size()-r.at {
		r.fail(fmt.Errorf("%w, in the record at byte %d", errShort, r.at))
	}
	if r.err != nil {
		return make([]byte, slotSize)
	}
	raw := large.Make[byte](int(n))
	if _, err := io.ReadFull(r.in, raw); err != nil {
		r.fail(err)
	}
	r.at += n
	return raw
}

func (r *reader) integer() int { return int(int32(r.order.Uint32(r.bytes(4)))) }

func (r *reader) float(slot []byte) float64 { return math.Float64frombits(r.order.Uint64(slot)) }

// padded reads text, and the padding that brings it and the bytes before it to a multiple of unit.
func (r *reader) padded(length, before, unit int) string {
	budget.Claim(64 + max(0, min(length, 1<<16)))
	raw := r.bytes(int64(length))
	r.bytes(int64((unit - (before+length)%unit) % unit))
	return string(raw)
}

func trim(raw string) string { return strings.TrimRight(raw, " \x00") }

func (r *reader) text(raw string) string { return r.decoder.Text(trim(raw)) }

// open reads all that comes before the cases.
func open(file data.File, options data.ReadOptions) (_ *reader, err error) {
	r := &reader{
		file: file, in: bufio.NewReaderSize(io.NewSectionReader(file, 0, file.Size()), 1<<16),
		order: binary.LittleEndian, systemMissing: -math.MaxFloat64, extensions: map[int]string{},
	}
	switch start, _ := r.in.Peek(20); { // a short file matches nothing
	case strings.Contains(string(start), "ENCRYPTED"):
		return nil, fmt.Errorf("%s is encrypted; in SPSS, save it without a password", file.Name)
	case !strings.HasPrefix(string(start), "$FL2") && !strings.HasPrefix(string(start), "$FL3"):
		return nil, fmt.Errorf("%s does not start as an SPSS data file does; in SPSS, save it as .sav", file.Name)
	}
	r.readHeader()
	r.readRecords()
	r.checkSlots()
	r.applyExtensions()
	if r.err != nil {
		return nil, r.damaged()
	}
	r.decoder, err = labelled.NewDecoder(r.declaredEncoding(), options.Encoding)
	return r, err
}

func (r *reader) readHeader() {
	r.bytes(4 + 60) // the signature and the program's name
	if layout := r.bytes(4); layout[0] == 0 {
		r.order = binary.BigEndian
	}
	r.integer() // the slots in a case, which some programs get wrong
	r.compression = r.integer()
	r.weightSlot = r.integer() - 1
	r.cases = int64(r.integer())
	r.bias = r.float(r.bytes(slotSize))
	r.bytes(9 + 8 + 64 + 3) // the date, the time and the file's label
	if r.compression < plain || r.compression > zlibBlocks {
		r.fail(fmt.Errorf("it has the unknown compression %d", r.compression))
	}
}

func (r *reader) readRecords() {
	const variableRecord, labelsRecord, documentRecord, extensionRecord, lastRecord = 2, 3, 6, 7, 999
	for r.err == nil {
		switch kind := r.integer(); kind {
		case variableRecord:
			r.readVariable()
		case labelsRecord:
			r.readValueLabels()
		case documentRecord:
			r.bytes(80 * int64(r.integer()))
		case extensionRecord:
			subtype, size, count := r.integer(), r.integer(), r.integer()
			r.keepExtension(subtype, r.bytes(int64(size)*int64(count)))
		case lastRecord:
			r.integer()
			return
		default:
			r.fail(fmt.Errorf("the record at byte %d has the unknown type %d", r.at-4, kind))
		}
	}
}

func (r *reader) readVariable() {
	const continuation = -1
	budget.Claim(256)
	v := &variable{width: r.integer(), slot: len(r.slots)}
	hasLabel, missing := r.integer() != 0, r.integer()
	v.format = byte(r.integer() >> 16)
	r.integer() // the format for writing
	v.shortName = trim(string(r.bytes(8)))
	v.name = v.shortName
	if hasLabel {
		v.label = r.padded(r.integer(), 0, 4)
	}
	if v.width < continuation || v.width > segmentWidth || missing < -3 || missing == -1 || missing > 3 {
		r.fail(fmt.Errorf("variable %d is malformed", len(r.variables)+1))
		return
	}
	v.missingRange = missing < 0
	for range max(missing, -missing) {
		v.missing = append(v.missing, string(r.bytes(slotSize)))
	}
	if v.width == continuation {
		r.slots = large.Append(r.slots, nil)
		return
	}
	r.slots = large.Append(r.slots, v)
	r.variables = large.Append(r.variables, v)
}

// checkSlots makes sure that each variable has the slots that its width calls for.
func (r *reader) checkSlots() {
	next := 0
	for j, v := range r.variables {
		if v.slot != next {
			r.fail(fmt.Errorf("variable %d is out of place", j+1))
		}
		next += max(1, (v.width+slotSize-1)/slotSize)
	}
	if next == 0 || next != len(r.slots) {
		r.fail(errors.New("its list of variables is incomplete"))
	}
}

// readValueLabels reads a set of labels, and the record after it that says whose they are.
func (r *reader) readValueLabels() {
	const ownersRecord = 4
	var labels []valueLabel
	for left := r.integer(); left > 0 && r.err == nil; left-- {
		value := r.float(r.bytes(slotSize))
		labels = large.Append(labels, valueLabel{value, r.padded(int(r.bytes(1)[0]), 1, slotSize)})
	}
	if r.integer() != ownersRecord {
		r.fail(fmt.Errorf("the value labels before byte %d belong to no variable", r.at))
	}
	for left := r.integer(); left > 0 && r.err == nil; left-- {
		slot := r.integer() - 1
		if slot < 0 || slot >= len(r.slots) || r.slots[slot] == nil {
			r.fail(fmt.Errorf("the value labels before byte %d belong to an unknown variable", r.at))
			return
		}
		v := r.slots[slot]
		v.valueLabels = large.Append(v.valueLabels, labels)
		v.labelsText = v.width > 0 && len(labels) > 0
	}
}

func (r *reader) names(log *data.Log) []string {
	names := make([]string, len(r.variables))
	for j, v := range r.variables {
		names[j] = r.text(v.name)
	}
	return data.TidyNames(names, log)
}

// Names returns the file's variable names.
func Names(file data.File, options data.ReadOptions) (_ []string, err error) {
	defer budget.Catch(&err)
	r, err := open(file, options)
	if err != nil {
		return nil, err
	}
	return r.names(&data.Log{}), nil
}
