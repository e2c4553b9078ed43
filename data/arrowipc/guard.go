package arrowipc

import (
	"encoding/binary"

	"refit/data"
	"refit/internal/large"
)

// A flatBuffer is Arrow's metadata. Arrow allocates by the list lengths in a
// schema before it checks them, and running out of memory cannot be recovered
// from; so they are checked here first. Damage panics, as it does in Arrow itself.
type flatBuffer struct {
	raw []byte
	// budget bounds the items visited, since damaged offsets can loop.
	budget int
}

func (b *flatBuffer) follow(at int) int { return at + int(binary.LittleEndian.Uint32(b.raw[at:])) }

// field returns where a table's field points, or 0 if it is absent.
func (b *flatBuffer) field(table, number int) int {
	if at := b.slot(table, number); at != 0 {
		return b.follow(at)
	}
	return 0
}

// slot returns where a table's field is, or 0 if it is absent.
func (b *flatBuffer) slot(table, number int) int {
	slots := table - int(int32(binary.LittleEndian.Uint32(b.raw[table:])))
	if slot := 4 + 2*number; slot < int(binary.LittleEndian.Uint16(b.raw[slots:])) {
		if offset := int(binary.LittleEndian.Uint16(b.raw[slots+slot:])); offset != 0 {
			return table + offset
		}
	}
	return 0
}

// small returns a field below 256, or 0 if it is absent.
func (b *flatBuffer) small(table, number int) byte {
	if at := b.slot(table, number); at != 0 {
		return b.raw[at]
	}
	return 0
}

// integer returns a field of 32 bits, or 0 if it is absent.
func (b *flatBuffer) integer(table, number int) int {
	if at := b.slot(table, number); at != 0 {
		return int(int32(binary.LittleEndian.Uint32(b.raw[at:])))
	}
	return 0
}

// A stream's messages each start with the continuation, and then their size. A size of zero ends the stream.
const (
	continuation = "\xff\xff\xff\xff"
	endMark      = continuation + "\x00\x00\x00\x00"
)

// checkMessages checks that each message of a stream is whole. Arrow allocates for a message's
// metadata unasked, and takes some cuts for the stream's end.
func checkMessages(file data.File, log *data.Log) {
	const bodyLength, cut = 3, "a message ends too soon"
	at := int64(0)
	next := func(size int64) []byte {
		if size > file.Size()-at {
			panic(cut)
		}
		raw := large.Make[byte](int(size))
		if _, err := file.ReadAt(raw, at); err != nil {
			panic(err)
		}
		at += size
		return raw
	}
	for at < file.Size() {
		word := next(4)
		if string(word) == continuation {
			word = next(4)
		}
		size := int64(binary.LittleEndian.Uint32(word))
		if size == 0 {
			if file.Size()-at > int64(len(endMark)) && string(next(4)) == continuation {
				log.Warn("{1} holds several Arrow streams, and only the first is read; write them as one", file.Name)
			}
			return
		}
		b := &flatBuffer{raw: next(size)}
		if slot := b.slot(b.follow(0), bodyLength); slot != 0 {
			body := binary.LittleEndian.Uint64(b.raw[slot:])
			if body > uint64(file.Size()-at) {
				panic(cut)
			}
			at += int64(body)
		}
	}
	log.Warn("{1} lacks the mark that ends an Arrow stream, and may be cut short; check its number of rows", file.Name)
}
