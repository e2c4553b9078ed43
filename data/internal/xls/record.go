package xls

import (
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf16"

	"refit/internal/large"
)

var le = binary.LittleEndian

// The kinds of record. A final digit is the version of the format that first had that form.
const (
	integer2    = 0x0002
	number2     = 0x0003
	label2      = 0x0004
	boolError2  = 0x0005
	formula     = 0x0006
	result2     = 0x0007
	beginning2  = 0x0009
	ending      = 0x000a
	format2     = 0x001e
	dateMode    = 0x0022
	filePass    = 0x002f
	continued   = 0x003c
	codePage    = 0x0042
	boundSheet  = 0x0085
	manyRK      = 0x00bd
	richLabel   = 0x00d6
	style5      = 0x00e0
	mergedCells = 0x00e5
	sharedTable = 0x00fc
	sharedLabel = 0x00fd
	number3     = 0x0203
	label3      = 0x0204
	boolError3  = 0x0205
	formula3    = 0x0206
	result3     = 0x0207
	beginning3  = 0x0209
	style3      = 0x0243
	oneRK       = 0x027e
	formula4    = 0x0406
	beginning4  = 0x0409
	format4     = 0x041e
	style4      = 0x0443
	beginning5  = 0x0809
)

func isBeginning(kind int) bool {
	return kind == beginning2 || kind == beginning3 || kind == beginning4 || kind == beginning5
}

// A record is read from its start, on through the records that continue it.
// Reading past the end gives zeros and sets short, so that one check serves for all of its fields.
type record struct {
	kind  int
	piece []byte // what is left of the present piece
	more  []byte // the continuations, with their headers
	short bool
}

// walk visits the records of the part that a stream starts with, leaving out any chart inside it.
func walk(stream []byte, visit func(*record) error) error {
	var r record
	for depth := 0; ; {
		end := pieceEnd(stream, 0)
		if end < 0 {
			return errors.New("its records stop before their end mark")
		}
		r = record{kind: int(le.Uint16(stream)), piece: stream[4:end]}
		whole := end
		for pieceEnd(stream, whole) >= 0 && le.Uint16(stream[whole:]) == continued {
			whole = pieceEnd(stream, whole)
		}
		r.more, stream = stream[end:whole], stream[whole:]
		if isBeginning(r.kind) {
			depth++
		}
		switch {
		case depth == 0:
			return errors.New("its records do not start where they should")
		case r.kind == ending && depth == 1:
			return nil
		case r.kind == ending:
			depth--
		case depth == 1:
			err := visit(&r)
			if r.short {
				return fmt.Errorf("a record of type %#x is too short", r.kind)
			} else if err != nil {
				return err
			}
		}
	}
}

// pieceEnd returns where the piece of a record that starts at an offset ends, or -1 if it is not all there.
func pieceEnd(stream []byte, start int) int {
	if start+4 > len(stream) {
		return -1
	}
	end := start + 4 + int(le.Uint16(stream[start+2:]))
	if end > len(stream) {
		return -1
	}
	return end
}

func (r *record) isSpent() bool { return len(r.piece)+len(r.more) == 0 }

func (r *record) nextPiece() {
	if len(r.more) == 0 {
		r.short = true
		return
	}
	end := pieceEnd(r.more, 0)
	r.piece, r.more = r.more[4:end], r.more[end:]
}

func (r *record) uint8() int {
	for len(r.piece) == 0 {
		r.nextPiece()
		if r.short {
			return 0
		}
	}
	value := r.piece[0]
	r.piece = r.piece[1:]
	return int(value)
}

func (r *record) uint16() int    { return r.uint8() | r.uint8()<<8 }
func (r *record) uint32() uint32 { return uint32(r.uint16()) | uint32(r.uint16())<<16 }
func (r *record) uint64() uint64 { return uint64(r.uint32()) | uint64(r.uint32())<<32 }

func (r *record) skip(bytes int64) {
	for ; bytes > 0 && !r.short; bytes-- {
		r.uint8()
	}
}

// unicode reads a text of Excel 97, from its flags on. Each piece says anew whether a character has one byte or two.
func (r *record) unicode(length int) string {
	const wide, phonetic, rich = 1, 4, 8
	if length == 0 && r.isSpent() { // some programs leave out an empty text's flags
		return ""
	}
	flags := r.uint8()
	var trailing int64
	if flags&rich != 0 {
		trailing += 4 * int64(r.uint16())
	}
	if flags&phonetic != 0 {
		trailing += int64(r.uint32())
	}
	units := large.Make[uint16](length)[:0]
	for len(units) < length && !r.short {
		switch {
		case len(r.piece) == 0:
			flags = r.uint8()
		case flags&wide != 0:
			units = append(units, uint16(r.uint16()))
		default:
			units = append(units, uint16(r.uint8()))
		}
	}
	r.skip(trailing)
	return string(utf16.Decode(units))
}
