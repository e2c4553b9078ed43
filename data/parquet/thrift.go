package parquet

import (
	"encoding/binary"
	"errors"
)

// Type codes of Thrift's compact protocol.
const (
	thriftTrue = 1 + iota
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	_ // a map
	thriftStruct
)

var errThrift = errors.New("its metadata is malformed")

// A thriftWalker steps through a struct in Thrift's compact protocol. It never
// allocates by a length that it reads, so damage cannot exhaust memory.
type thriftWalker struct {
	raw []byte
	at  int
	// visit sees each field with the ids that lead to it. Integers and truth
	// values come with their value; header is where the field starts in raw.
	visit func(path []int, value int64, header int)
	path  []int
	err   error
}

func (w *thriftWalker) skip(n uint64) {
	if n > uint64(len(w.raw)-w.at) {
		w.err = errThrift
		return
	}
	w.at += int(n)
}

func (w *thriftWalker) byte() byte {
	if w.skip(1); w.err != nil {
		return 0
	}
	return w.raw[w.at-1]
}

func (w *thriftWalker) unsigned() uint64 {
	value, n := binary.Uvarint(w.raw[w.at:])
	if n <= 0 {
		w.err = errThrift
		return 0
	}
	w.at += n
	return value
}

func (w *thriftWalker) signed() int64 {
	value := w.unsigned()
	return int64(value>>1) ^ -int64(value&1)
}

func (w *thriftWalker) structure(depth int) {
	for id := 0; w.err == nil; {
		header := w.at
		tag := w.byte()
		if tag == 0 {
			return
		}
		if id += int(tag >> 4); tag>>4 == 0 {
			id = int(w.signed())
		}
		w.path = append(w.path, id)
		var value int64
		if kind := tag & 15; kind == thriftTrue {
			value = 1
		} else if kind != thriftFalse {
			value = w.value(kind, depth+1)
		}
		w.visit(w.path, value, header)
		w.path = w.path[:len(w.path)-1]
	}
}

func (w *thriftWalker) value(kind byte, depth int) int64 {
	if depth > 32 {
		w.err = errThrift
		return 0
	}
	switch kind {
	case thriftTrue, thriftFalse, thriftByte:
		w.skip(1)
	case thriftInt16, thriftInt32, thriftInt64:
		return w.signed()
	case thriftDouble:
		w.skip(8)
	case thriftBinary:
		w.skip(w.unsigned())
	case thriftList, thriftSet:
		tag := w.byte()
		size := uint64(tag >> 4)
		if size == 15 {
			size = w.unsigned()
		}
		for ; size > 0 && w.err == nil; size-- {
			w.value(tag&15, depth+1)
		}
	case thriftStruct:
		w.structure(depth)
	default: // Parquet has no maps
		w.err = errThrift
	}
	return 0
}
