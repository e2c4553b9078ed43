package rdata

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"refit/data"
	"refit/internal/budget"
	"refit/internal/large"
)

const bufferSize = 1 << 16

// missingInteger is NA among integers and truth values.
const missingInteger = math.MinInt32

var (
	errShort   = errors.New("it ends too soon")
	errTooLong = errors.New("it unpacks to too much")
)

// A stream gives a file's integers, doubles and strings. After its first error every read gives zeros.
type stream struct {
	file    data.File
	plain   *io.SectionReader // nil if the file is compressed
	in      *bufio.Reader
	order   binary.ByteOrder // nil if the numbers are written as text
	err     error
	scratch []byte
}

func newStream(file data.File) *stream {
	whole := io.NewSectionReader(file, 0, file.Size())
	s := &stream{file: file, in: bufio.NewReaderSize(whole, bufferSize)}
	var unpacked io.Reader
	var err error
	switch start, _ := s.in.Peek(64); { // a short file matches less
	case bytes.HasPrefix(start, []byte("\x1f\x8b")):
		unpacked, err = gzip.NewReader(s.in)
	case bytes.HasPrefix(start, []byte("BZh")):
		unpacked = bzip2.NewReader(s.in)
	case bytes.HasPrefix(start, []byte("\xfd7zXZ\x00")):
		if !hasXZEnd(file) {
			s.fail(errShort)
		}
		budget.Require(xzWindow(start))
		unpacked, err = xz.NewReader(s.in)
	case bytes.HasPrefix(start, []byte("\x28\xb5\x2f\xfd")):
		// A lone decoder starts no goroutine, and so needs no closing.
		unpacked, err = zstd.NewReader(s.in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(1<<27))
	default:
		s.plain = whole
		return s
	}
	s.fail(err)
	s.in = bufio.NewReaderSize(&unpacker{from: unpacked}, bufferSize)
	return s
}

// An unpacker bounds what a file expands to. It repeats its first error, such as a wrong checksum,
// which the buffer above it would otherwise lose by reading again.
type unpacker struct {
	from io.Reader
	size int64
	err  error
}

func (u *unpacker) Read(into []byte) (n int, _ error) {
	if u.err == nil {
		n, u.err = u.from.Read(into)
		u.size += int64(n)
	}
	if u.size > data.MaxUnpacked {
		u.err = errTooLong
	}
	return n, u.err
}

// hasXZEnd looks for the mark that ends an xz file, whose absence the library does not always report.
func hasXZEnd(file data.File) bool {
	end := make([]byte, min(1024, file.Size()))
	n, _ := file.ReadAt(end, file.Size()-int64(len(end))) // a failure matches nothing
	return bytes.HasSuffix(bytes.TrimRight(end[:n], "\x00"), []byte("YZ"))
}

// xzWindow is the memory that the first block of an xz file asks for, in the byte after its filter's mark.
func xzWindow(start []byte) int64 {
	const streamHeader, largest = 12, 40
	_, after, _ := bytes.Cut(start[min(streamHeader, len(start)):], []byte{0x21, 1})
	if len(after) == 0 || after[0] > largest {
		return 0
	}
	return int64(2+after[0]%2) << (after[0]/2 + 11)
}

func (s *stream) fail(err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errShort
	}
	if s.err == nil {
		s.err = err
	}
}

func (s *stream) damaged() error {
	if errors.Is(s.err, errTooLong) {
		return fmt.Errorf("%s unpacks to more than %d GiB; in R, save it with compress = FALSE", s.file.Name, data.MaxUnpacked>>30)
	}
	return fmt.Errorf("%s cannot be read as R data: %w. It may be damaged or cut short; fetch or save it again", s.file.Name, s.err)
}

// verify reads on to the checksum of a compressed file.
func (s *stream) verify() {
	if s.plain != nil || s.err != nil {
		return
	}
	_, err := s.in.Discard(math.MaxInt)
	if !errors.Is(err, io.EOF) {
		s.fail(err)
	}
}

// take gives the next n bytes, at most bufferSize, which last until the next read. After an error it gives none.
func (s *stream) take(n int) []byte {
	if s.err != nil {
		return nil
	}
	raw, err := s.in.Peek(n)
	if err != nil {
		s.fail(err)
		return nil
	}
	_, _ = s.in.Discard(n) // they are in the buffer
	return raw
}

// skip passes over n values of a size, without reading them if it can.
func (s *stream) skip(n, size int) {
	if s.order == nil {
		for range n * max(1, size/8) {
			if s.word() == "" {
				return
			}
		}
		return
	}
	left := n * size
	if beyond := int64(left - s.in.Buffered()); s.plain != nil && beyond > 0 && s.err == nil {
		at, _ := s.plain.Seek(beyond, io.SeekCurrent) // forward, so it cannot fail
		if at > s.plain.Size() {
			s.fail(errShort)
		}
		s.in.Reset(s.plain)
	} else if s.err == nil {
		_, err := s.in.Discard(left)
		s.fail(err)
	}
}

// word reads a line of a file saved as text. It is empty only after an error.
func (s *stream) word() string {
	for s.err == nil {
		line, err := s.in.ReadSlice('\n')
		s.fail(err)
		if line = bytes.TrimSpace(line); len(line) > 0 && err == nil {
			return string(line)
		}
	}
	return ""
}

func (s *stream) integer() int {
	if s.order != nil {
		if raw := s.take(4); raw != nil {
			return int(int32(s.order.Uint32(raw)))
		}
		return 0
	}
	word := s.word()
	if word == "NA" {
		return missingInteger
	}
	value, err := strconv.ParseInt(word, 10, 32)
	if err != nil {
		s.fail(fmt.Errorf("%.20q is where a whole number should be", word))
		return 0
	}
	return int(value)
}

// length reads a vector's length, which takes two more integers if it is long.
func (s *stream) length() int {
	const long, longest = -1, 1 << 52
	n := s.integer()
	if n == long {
		high, low := s.integer(), s.integer()
		n = high<<32 | int(uint32(low))
	}
	if n < 0 || n > longest {
		s.fail(errors.New("a vector has an impossible length"))
		return 0
	}
	return n
}

// credible is as much of a vector's length as is worth making room for before its values are seen.
func (s *stream) credible(n int) int {
	const valuesPerPackedByte = 16
	if s.plain != nil {
		return min(n, int(s.file.Size()/4))
	}
	return min(n, int(s.file.Size())*valuesPerPackedByte)
}

// numbers reads integers, of size 4, or doubles. It keeps a double's bits, which may be those of an integer64.
func (s *stream) numbers(n, size int) []float64 {
	values := large.Make[float64](s.credible(n))[:0]
	for len(values) < n && s.err == nil {
		if s.order == nil {
			values = large.Append(values, s.writtenNumber())
			continue
		}
		raw := s.take(min((n-len(values))*size, bufferSize))
		values = large.Grow(values, len(raw)/size)
		for ; len(raw) > 0; raw = raw[size:] {
			if size == 8 {
				values = append(values, math.Float64frombits(s.order.Uint64(raw)))
			} else if x := int32(s.order.Uint32(raw)); x != missingInteger {
				values = append(values, float64(x))
			} else {
				values = append(values, math.NaN())
			}
		}
	}
	return values
}

func (s *stream) writtenNumber() float64 {
	word := s.word()
	if word == "NA" {
		return math.NaN()
	}
	x, err := strconv.ParseFloat(word, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		s.fail(fmt.Errorf("%.20q is where a number should be", word))
	}
	return x
}

// characters reads a string of n bytes, which last until the next read.
func (s *stream) characters(n int) []byte {
	if n < 0 {
		s.fail(errors.New("a string has an impossible length"))
		return nil
	}
	if s.order != nil && n <= bufferSize {
		return s.take(n)
	}
	s.scratch = s.scratch[:0]
	for len(s.scratch) < n && s.err == nil {
		if s.order == nil {
			s.scratch = large.Append(s.scratch, s.writtenCharacter())
			continue
		}
		raw := s.take(min(n-len(s.scratch), bufferSize))
		s.scratch = append(large.Grow(s.scratch, len(raw)), raw...)
	}
	return s.scratch
}

// writtenCharacter reads a byte of a string that is escaped as in C.
func (s *stream) writtenCharacter() byte {
	first := s.take(1)
	if first == nil {
		return 0
	} else if first[0] != '\\' {
		return first[0]
	}
	escape := string(s.take(1))
	if escape == "?" || escape == "'" {
		return escape[0]
	} else if escape >= "0" && escape <= "7" {
		escape += string(s.take(2))
	}
	char, _, _, err := strconv.UnquoteChar(`\`+escape, '"')
	s.fail(err)
	return byte(char)
}
