package blob

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"unsafe"

	"refit/internal/large"
)

// JoinTexts writes their number, and then each with its length before it.
func JoinTexts(texts []string) []byte {
	size := binary.MaxVarintLen64
	for _, text := range texts {
		size += len(text) + (bits.Len(uint(len(text))|1)+6)/7
	}
	out := binary.AppendUvarint(large.Make[byte](size)[:0], uint64(len(texts)))
	for _, text := range texts {
		out = append(binary.AppendUvarint(out, uint64(len(text))), text...)
	}
	return out
}

var errTexts = errors.New("the stored text of a column is malformed")

// SplitTexts is the reverse. It may reuse room, and the texts are parts of joined, which must never change.
func SplitTexts(room []string, joined []byte) ([]string, error) {
	count, at := binary.Uvarint(joined)
	if at <= 0 || count > uint64(len(joined)) {
		return nil, errTexts
	}
	texts := large.Grow(room[:0], int(count))
	for range count {
		length, size := binary.Uvarint(joined[at:])
		if at += size; size <= 0 || length > uint64(len(joined)-at) {
			return nil, errTexts
		}
		texts = append(texts, unsafe.String(unsafe.SliceData(joined[at:]), length))
		at += int(length)
	}
	return texts, nil
}
