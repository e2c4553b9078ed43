// Package xpt reads SAS transport files (.xpt) of versions 5, 8 and 9, from SAS's published record layouts.
//
// No library is used: the layout is small, and the work lies in telling rows from padding and from damage.
package xpt

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"refit/data"
	"refit/data/internal/sasvar"
	"refit/internal/large"
)

// A file is a series of records of one size. Some are headers, which name what follows.
const (
	recordSize  = 80
	headerStart = "HEADER RECORD*******"
	headerEnd   = "HEADER RECORD!!!!!!!"
	blockSize   = 1 << 14 * recordSize
)

var errShort = errors.New("it ends too soon")

// A member is one data set of the file.
type member struct {
	name       string
	variables  []sasvar.Variable
	rowWidth   int
	start, end int64 // of the rows and their padding
	statedRows int   // zero where the file does not say
}

// A scanner walks through a file's records. After its first error every read gives zeros.
type scanner struct {
	file  data.File
	at    int64
	err   error
	block []byte
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// bytes is for lengths of at most 16 bits.
func (s *scanner) bytes(n int) []byte {
	if int64(n) > s.file.Size()-s.at {
		s.fail(errShort)
	}
	raw := large.Make[byte](n)
	if s.err == nil && n > 0 {
		_, err := s.file.ReadAt(raw, s.at)
		s.fail(err)
		s.at += int64(n)
	}
	return raw
}

func nextRecord(at int64) int64 { return (at + recordSize - 1) / recordSize * recordSize }

// headerName returns what a record announces, or "" if it is no header.
func headerName(record []byte) string {
	if !bytes.HasPrefix(record, []byte(headerStart)) || !bytes.HasPrefix(record[28:], []byte(headerEnd)) {
		return ""
	}
	return strings.TrimSpace(string(record[20:28]))
}

// sees reports whether the next record to start is one of these headers.
func (s *scanner) sees(names ...string) bool {
	record := make([]byte, recordSize)
	_, _ = s.file.ReadAt(record, nextRecord(s.at)) // a short file matches nothing
	return s.err == nil && slices.Contains(names, headerName(record))
}

// header reads one of these headers, and returns the digits that end it.
func (s *scanner) header(names ...string) string {
	s.at = nextRecord(s.at)
	record := s.bytes(recordSize)
	if !slices.Contains(names, headerName(record)) {
		s.fail(fmt.Errorf("record %d should be the header %s", s.at/recordSize, strings.Join(names, " or ")))
	}
	return string(record[48:])
}

func damaged(file data.File, cause error) error {
	return fmt.Errorf("%s cannot be read as SAS transport: %w. It may be damaged or cut short; fetch or save it again", file.Name, cause)
}

// listMembers passes over the whole file, since nothing says where a member's rows end.
func listMembers(file data.File) ([]*member, error) {
	start := make([]byte, 2*recordSize)
	_, _ = file.ReadAt(start, 0) // a short file fails below
	s := &scanner{file: file}
	switch {
	case bytes.HasPrefix(start, []byte("**COMPRESSED**")), bytes.Contains(start, []byte("LIB CONTROL")):
		return nil, fmt.Errorf("%s was made by PROC CPORT, in a format that only SAS reads; in SAS, open it with PROC CIMPORT and save it as .sas7bdat, or with the XPORT engine", file.Name)
	case !s.sees("LIBRARY", "LIBV8"):
		return nil, damaged(file, errors.New("it does not start as a transport file does"))
	case file.Size()%recordSize != 0:
		return nil, damaged(file, errors.New("it ends inside one of its 80-byte records"))
	}
	var members []*member
	for s.err == nil && s.at < file.Size() {
		if s.sees("LIBRARY", "LIBV8") { // also where files were joined end to end
			s.bytes(3 * recordSize)
		}
		members = large.Append(members, s.member())
	}
	if s.err != nil {
		return nil, damaged(file, s.err)
	}
	return members, nil
}

func (s *scanner) member() *member {
	long := s.sees("MEMBV8")
	entrySize := s.number(s.header("MEMBER", "MEMBV8")[26:30])
	s.header("DSCRPTR", "DSCPTV8")
	name := s.bytes(2 * recordSize)[8:40]
	if !long {
		name = name[:8]
	}
	m := &member{name: strings.ToValidUTF8(strings.Trim(string(name), " \x00"), "\uFFFD")}
	count := s.number(s.header("NAMESTR", "NAMSTV8")[:10])
	if entrySize != 140 && entrySize != 136 {
		s.fail(errors.New("its variables' descriptions have an unknown size"))
	}
	for j := 0; j < count && s.err == nil; j++ {
		v := s.variable(s.bytes(entrySize), long)
		v.Offset = m.rowWidth // the stated one can be that in the original data set
		m.rowWidth += v.Width
		m.variables = large.Append(m.variables, v)
	}
	if s.sees("LABELV8", "LABELV9") {
		s.longLabels(m.variables)
	}
	// SAS states the rows of a long file. Other writers leave zeros, as in a short one.
	if digits := s.header("OBS", "OBSV8"); long {
		m.statedRows, _ = strconv.Atoi(strings.TrimSpace(digits))
	}
	m.start = s.at
	s.skipRows()
	m.end = s.at
	return m
}

func (s *scanner) number(digits string) int {
	n, err := strconv.Atoi(strings.TrimSpace(digits))
	if err != nil || n < 0 {
		s.fail(fmt.Errorf("record %d lacks a count", s.at/recordSize))
	}
	return n
}

func short(raw []byte) int { return int(binary.BigEndian.Uint16(raw)) }

func (s *scanner) variable(raw []byte, long bool) sasvar.Variable {
	const numeric, character = 1, 2
	kind := short(raw)
	if kind != numeric && kind != character {
		s.fail(fmt.Errorf("a variable has the unknown type %d", kind))
	}
	v := sasvar.Variable{
		Numeric: kind == numeric, Width: short(raw[4:]),
		Name: raw[8:16], Label: raw[16:56], Format: raw[56:64],
	}
	if name := raw[88:120]; long && !isBlank(name) {
		v.Name = name
	}
	return v
}

func isBlank(raw []byte) bool { return len(bytes.Trim(raw, " \x00")) == 0 }

// longLabels reads the texts that did not fit in the variables' descriptions.
// Each entry is a variable's number, the lengths of its texts, and the texts.
func (s *scanner) longLabels(variables []sasvar.Variable) {
	const name, label, format = 0, 1, 2
	texts := make([][]byte, 2)
	if s.sees("LABELV9") {
		texts = make([][]byte, 4) // with a format and an informat
	}
	count := s.number(s.header("LABELV8", "LABELV9"))
	for range count {
		head := s.bytes(2 + 2*len(texts))
		if j := short(head); j < 1 || j > len(variables) {
			s.fail(errors.New("a long label belongs to no variable"))
			return
		}
		for i := range texts {
			texts[i] = s.bytes(short(head[2+2*i:]))
		}
		v := &variables[short(head)-1]
		replace(&v.Name, texts[name])
		replace(&v.Label, texts[label])
		if len(texts) > format {
			replace(&v.Format, texts[format])
		}
	}
}

func replace(short *[]byte, long []byte) {
	if !isBlank(long) {
		*short = long
	}
}

// skipRows moves to the next member, or to the end of the file.
func (s *scanner) skipRows() {
	if s.block == nil {
		s.block = large.Make[byte](int(min(blockSize, s.file.Size())))
	}
	// The reads start small, for a file of many small members.
	for size := recordSize; s.err == nil && s.at < s.file.Size(); size = min(2*size, blockSize) {
		block := s.block[:min(int64(size), s.file.Size()-s.at)]
		_, err := s.file.ReadAt(block, s.at)
		s.fail(err)
		for record := range slices.Chunk(block, recordSize) {
			switch headerName(record) {
			case "":
				s.at += recordSize
			case "MEMBER", "MEMBV8", "LIBRARY", "LIBV8":
				return
			default:
				s.fail(fmt.Errorf("record %d is a header, where rows should be", s.at/recordSize+1))
				return
			}
		}
	}
}
