// Package stata reads Stata's .dta files, releases 113 to 119 (Stata 8 to 19).
package stata

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"refit/data"
	"refit/data/csv"
	"refit/data/internal/statatype"
	"refit/internal/budget"
	"refit/internal/large"
)

var widths = map[int]int{statatype.StrL: 8, statatype.Double: 8, statatype.Float: 4, statatype.Long: 4, statatype.Int: 2, statatype.Byte: 1}

type variable struct {
	name, format, labelSet, label string
	kind, offset, width           int
}

// A reader walks through a file. After its first error every read gives zeros.
type reader struct {
	file     data.File
	at       int64
	err      error
	order    binary.ByteOrder
	release  int
	encoding encoding.Encoding // the user's, or nil
	recoded  bool              // some text has been read as other than UTF-8

	variables []variable
	rows      int
	rowWidth  int
	dataStart int64
	keySplit  int // the bytes of a longKey's variable, as the rows store it
}

var errShort = errors.New("it ends too soon")

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *reader) skip(n uint64) {
	if n > uint64(r.file.Size()-r.at) {
		r.fail(errShort)
	}
	if r.err == nil {
		r.at += int64(n)
	}
}

// bytes never allocates more than the file has left.
func (r *reader) bytes(n uint64) []byte {
	from := r.at
	if r.skip(n); r.err != nil {
		return make([]byte, min(n, 16))
	}
	raw := large.Make[byte](int(n))
	if _, err := r.file.ReadAt(raw, from); err != nil && n > 0 {
		r.fail(err)
	}
	return raw
}

// unsigned reads an integer of any width in the file's byte order.
func (r *reader) unsigned(raw []byte) (value uint64) {
	for i := range raw {
		if r.order == binary.LittleEndian {
			i = len(raw) - 1 - i
		}
		value = value<<8 | uint64(raw[i])
	}
	return value
}

func (r *reader) number(width int) uint64 { return r.unsigned(r.bytes(uint64(width))) }

func (r *reader) tagged() bool { return r.release >= 117 }

// tag passes over markup, which the early releases do not have.
func (r *reader) tag(markup string) {
	if r.tagged() && string(r.bytes(uint64(len(markup)))) != markup {
		r.fail(fmt.Errorf("%s is not where it should be", markup))
	}
}

func (r *reader) sees(markup string) bool {
	next := make([]byte, len(markup))
	_, _ = r.file.ReadAt(next, r.at) // a short file matches nothing
	return r.err == nil && string(next) == markup
}

// isUnicode reports whether the release defines its text as UTF-8. Stata still copies into
// such a file, unchanged, text that it has read from an older one.
func (r *reader) isUnicode() bool { return r.release >= 118 }

func (r *reader) noteEncoding(log *data.Log) {
	switch {
	case r.encoding == nil && r.recoded:
		log.Note(`the text is not UTF-8, and is read as Windows-1252; set "encoding" if its accents come out wrong`)
	case r.encoding == nil || !r.isUnicode():
	case r.recoded:
		log.Note(`Stata's format {1} is in UTF-8, so "encoding" applies only to the text that is not`, r.release)
	default:
		log.Note(`Stata's format {1} is in UTF-8, so "encoding" is ignored`, r.release)
	}
}

func (r *reader) text(raw []byte) string {
	raw, _, _ = bytes.Cut(raw, []byte{0})
	budget.Claim(len(raw)) // many labels may point at one long text
	if (r.encoding == nil || r.isUnicode()) && utf8.Valid(raw) {
		return string(raw)
	}
	r.recoded = true
	decoder := r.encoding
	if decoder == nil {
		decoder = charmap.Windows1252
	}
	decoded, _ := decoder.NewDecoder().Bytes(raw) // what cannot be decoded becomes U+FFFD
	return string(decoded)
}

// since chooses a size by release: the last whose first release has been reached.
func (r *reader) since(size int, later ...int) int {
	for i := 0; i < len(later) && r.release >= later[i]; i += 2 {
		size = later[i+1]
	}
	return size
}

func (r *reader) nameWidth() int { return r.since(33, 118, 129) }

// each reads one field of every variable.
func (r *reader) each(section string, width int, set func(v *variable, raw []byte)) {
	r.tag("<" + section + ">")
	raw := r.bytes(uint64(width) * uint64(len(r.variables)))
	for j := 0; j < len(r.variables) && r.err == nil; j++ {
		set(&r.variables[j], raw[j*width:(j+1)*width])
	}
	r.tag("</" + section + ">")
}

func (r *reader) damaged() error {
	return fmt.Errorf("%s cannot be read as Stata: %w. It may be damaged or cut short; fetch or save it again", r.file.Name, r.err)
}

func open(file data.File, options data.ReadOptions) (r *reader, err error) {
	r = &reader{file: file, order: binary.LittleEndian}
	if options.Encoding != "" {
		if r.encoding, err = csv.Encoding(options.Encoding); err != nil {
			return nil, err
		}
	}
	var bigEndian bool
	if start := "<stata_dta><header><release>"; r.sees(start) {
		r.skip(uint64(len(start)))
		r.release, _ = strconv.Atoi(string(r.bytes(3))) // zero is no release
		r.tag("</release><byteorder>")
		bigEndian = string(r.bytes(3)) == "MSF"
		r.tag("</byteorder><K>")
	} else {
		start := r.bytes(4)
		if r.release, bigEndian = int(start[0]), start[1] == 1; r.tagged() || start[1] != 1 && start[1] != 2 {
			r.fail(errors.New("it does not start as a Stata file does"))
		}
	}
	if r.err == nil && (r.release < 113 || r.release > 119 || r.release == 116) {
		return nil, fmt.Errorf("%s is in Stata's format %d, and refit reads 113 to 119; in Stata, use saveold with version(14)", file.Name, r.release)
	}
	if bigEndian {
		r.order = binary.BigEndian
	}
	if r.readHeader(); r.err != nil {
		return nil, r.damaged()
	}
	return r, nil
}

func (r *reader) readHeader() {
	count := r.number(r.since(2, 119, 4))
	r.tag("</K><N>")
	rows := r.number(r.since(4, 118, 8))
	if count > uint64(r.file.Size())/64 || rows > data.MaxRows {
		r.fail(errShort)
		return
	}
	r.variables, r.rows = large.Make[variable](int(count)), int(rows)
	if r.tagged() {
		r.tag("</N><label>")
		r.skip(r.number(r.since(1, 118, 2)))
		r.tag("</label><timestamp>")
		r.skip(r.number(1))
		r.tag("</timestamp></header><map>")
		r.skip(14 * 8)
		r.tag("</map>")
	} else {
		r.skip(81 + 18)
	}
	r.each("variable_types", r.since(1, 117, 2), r.setType)
	r.each("varnames", r.nameWidth(), func(v *variable, raw []byte) { v.name = r.text(raw) })
	r.tag("<sortlist>")
	r.skip((count + 1) * uint64(r.since(2, 119, 4)))
	r.tag("</sortlist>")
	r.each("formats", r.since(12, 114, 49, 118, 57), func(v *variable, raw []byte) { v.format = r.text(raw) })
	r.each("value_label_names", r.nameWidth(), func(v *variable, raw []byte) { v.labelSet = r.text(raw) })
	r.each("variable_labels", r.since(81, 118, 321), func(v *variable, raw []byte) { v.label = r.text(raw) })
	r.skipCharacteristics()
	r.tag("<data>")
	r.dataStart = r.at
	r.skip(rows * uint64(r.rowWidth))
	r.tag("</data>")
}

func (r *reader) setType(v *variable, raw []byte) {
	if v.kind = int(r.unsigned(raw)); !r.tagged() && v.kind > 250 {
		v.kind = statatype.Byte - (v.kind - 251)
	}
	if v.width = widths[v.kind]; v.kind >= 1 && v.kind <= statatype.LongestString {
		v.width = v.kind
	} else if v.width == 0 {
		r.fail(fmt.Errorf("a variable has the unknown type %d", v.kind))
	}
	v.offset, r.rowWidth = r.rowWidth, r.rowWidth+v.width
}

func (r *reader) skipCharacteristics() {
	r.tag("<characteristics>")
	for r.tagged() && r.sees("<ch>") {
		r.tag("<ch>")
		r.skip(r.number(4))
		r.tag("</ch>")
	}
	for more := !r.tagged(); more; {
		more = r.number(1) != 0
		r.skip(r.number(4))
	}
	r.tag("</characteristics>")
}

func (r *reader) names(log *data.Log) []string {
	names := make([]string, len(r.variables))
	for j, v := range r.variables {
		names[j] = v.name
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
