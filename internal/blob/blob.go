// Package blob names and shortens the bytes of columns, for the cache and for scratch files.
package blob

import (
	"encoding/hex"
	"unsafe"

	"github.com/zeebo/xxh3"
)

// ID names a column's bytes by their 128-bit XXH3 hash. It tells damage and change as surely
// as SHA-256 would, and ten times as fast; it is no defence against a forger, who can write to the cache anyway.
func ID(content []byte) string { return spell(xxh3.Hash128(content)) }

func spell(hash xxh3.Uint128) string {
	sum := hash.Bytes()
	return hex.EncodeToString(sum[:])
}

// A Hasher finds the ID of bytes that come in pieces.
type Hasher struct{ state *xxh3.Hasher }

// NewHasher has no bytes yet.
func NewHasher() Hasher { return Hasher{xxh3.New()} }

// Add takes in the next piece.
func (h Hasher) Add(piece []byte) { _, _ = h.state.Write(piece) } // a hash cannot fail

// ID is that of all the pieces, end to end.
func (h Hasher) ID() string { return spell(h.state.Sum128()) }

// A Word is a value that columns are made of.
type Word interface {
	int8 | int16 | int32 | float64
}

// Bytes gives the memory of some values, in the processor's byte order.
func Bytes[T Word](values []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(one)))
}

// Values is the reverse of Bytes.
func Values[T Word](content []byte) []T {
	var one T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(content))), len(content)/int(unsafe.Sizeof(one)))
}
