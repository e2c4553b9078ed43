// Package sas reads SAS data sets (.sas7bdat): 32 or 64 bits, in either byte order, compressed or not.
//
// SAS does not publish the format; this follows the layout that users of open readers have worked out.
// The Go library github.com/kshedden/datareader is not used: it has no notion of deleted rows, panics on
// some errors, and goes on with a line on stderr when a row unpacks to the wrong length.
package sas

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"refit/data"
	"refit/internal/large"
)

const (
	magic = "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xc2\xea\x81\x60" +
		"\xb3\x14\x11\xcf\xbd\x92\x08\x00\x09\xc7\x31\x8c\x18\x1f\x10\x11"
	catalogMagic = "\xc2\xea\x81\x63"

	smallestPage = 512
	largestPage  = 1 << 28
)

var errShort = errors.New("it ends too soon")

// A header is how a file is laid out: pages of one size, after a first block.
type header struct {
	file     data.File
	floats   ieee
	order    binary.ByteOrder
	word     int // the bytes in a count or an offset: 4 or 8
	encoding byte
	release  string

	firstPage       int64
	pageSize, pages int
}

func readHeader(file data.File) (*header, error) {
	const wide = 0x33
	raw := make([]byte, 256)
	n, _ := file.ReadAt(raw, 0) // a short file fails below
	switch {
	case bytes.HasPrefix(raw[12:], []byte(catalogMagic)):
		return nil, fmt.Errorf("%s is a SAS catalog of formats, and holds no data; load the .sas7bdat file that came with it", file.Name)
	case !bytes.HasPrefix(raw, []byte(magic)) || raw[37] > 1:
		return nil, damaged(file, errors.New("it does not start as a SAS data set does"))
	case n < len(raw):
		return nil, damaged(file, errShort)
	}
	h := &header{file: file, order: binary.LittleEndian, word: 4, encoding: raw[70]}
	if raw[32] == wide {
		h.word = 8
	}
	if raw[37] == 0 {
		h.order, h.floats.bigEndian = binary.BigEndian, true
	}
	sizes := raw[196:]
	if raw[35] == wide {
		sizes = raw[200:]
	}
	h.firstPage, h.pageSize, h.pages = int64(h.long(sizes)), h.long(sizes[4:]), h.count(sizes[8:])
	h.release = string(sizes[16+h.word:][:8])
	if h.firstPage < smallestPage || h.pageSize < smallestPage || h.pageSize > largestPage {
		return nil, damaged(file, errors.New("its pages have an impossible size"))
	}
	if whole := max(0, file.Size()-h.firstPage) / int64(h.pageSize); whole < int64(h.pages) {
		return nil, damaged(file, fmt.Errorf("it ends after %d of its %d pages", whole, h.pages))
	}
	return h, nil
}

func damaged(file data.File, cause error) error {
	return fmt.Errorf("%s cannot be read as SAS: %w. It may be damaged, cut short or encrypted; fetch or save it again", file.Name, cause)
}

// tooMany stands for any count that no table could have. Products of two counts do not overflow.
const tooMany = math.MaxInt32

func (h *header) short(raw []byte) int { return int(h.order.Uint16(raw)) }

func (h *header) long(raw []byte) int { return int(min(h.order.Uint32(raw), tooMany)) }

// count reads one word.
func (h *header) count(raw []byte) int {
	if h.word == 4 {
		return h.long(raw)
	}
	return int(min(h.order.Uint64(raw), tooMany))
}

func (h *header) newPage() *page {
	return &page{header: h, raw: large.Make[byte](h.pageSize), number: -1}
}

// ieee reads doubles that may lack their last digits.
type ieee struct{ bigEndian bool }

func (f ieee) Value(field []byte) float64 {
	var whole [8]byte
	var bits uint64
	if f.bigEndian {
		copy(whole[:], field)
		bits = binary.BigEndian.Uint64(whole[:])
	} else {
		copy(whole[8-len(field):], field)
		bits = binary.LittleEndian.Uint64(whole[:])
	}
	if x := math.Float64frombits(bits); !math.IsNaN(x) {
		return x
	}
	return math.NaN() // the same bits for every missing code
}

func (ieee) Gap(x float64, width int) float64 {
	const signAndExponent = 12
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent-1-(8*width-signAndExponent))
}
