package arrowipc

import (
	"encoding/binary"

	"refit/data"
	"refit/internal/budget"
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

// checkLists walks the fields and metadata of a schema, or the children and metadata of a field.
func (b *flatBuffer) checkLists(table, fields, metadata, depth int) {
	const fieldChildren, fieldMetadata = 5, 6
	for _, number := range []int{fields, metadata} {
		list := b.field(table, number)
		if list == 0 {
			continue
		}
		length := int(binary.LittleEndian.Uint32(b.raw[list:]))
		if b.budget -= length; b.budget < 0 || depth > 64 {
			panic("its schema is malformed")
		}
		budget.Require(256 * int64(length))
		for i := 0; number == fields && i < length; i++ {
			b.checkLists(b.follow(list+4+4*i), fieldChildren, fieldMetadata, depth+1)
		}
	}
}

// checkSchema checks the schema in a file's footer, or in a stream's first message.
func checkSchema(file data.File, isStream bool) {
	const schemaFields, schemaMetadata = 1, 2
	sizeAt, schemaField := file.Size()-10, 1
	if isStream {
		sizeAt, schemaField = 4, 2
	}
	word := make([]byte, 4)
	_, err := file.ReadAt(word, sizeAt)
	size := int64(binary.LittleEndian.Uint32(word))
	if err != nil || size > file.Size() {
		panic("its metadata is missing")
	}
	b, from := &flatBuffer{large.Make[byte](int(size)), int(size)}, sizeAt-size
	if isStream {
		from = sizeAt + 4
	}
	if _, err := file.ReadAt(b.raw, from); err != nil {
		panic("its metadata is missing")
	}
	b.checkLists(b.field(b.follow(0), schemaField), schemaFields, schemaMetadata, 0)
}

// checkMessages checks that each message of a stream has no more metadata than the file has
// left, since Arrow allocates for it unasked. Arrow itself reports any other damage.
func checkMessages(file data.File) {
	const bodyLength, continuation = 3, 0xffffffff
	word := make([]byte, 4)
	for at := int64(0); ; {
		if _, err := file.ReadAt(word, at); err != nil {
			return
		}
		at += 4
		size := int64(binary.LittleEndian.Uint32(word))
		switch {
		case size == continuation:
			continue
		case size == 0:
			return
		case size > file.Size()-at:
			panic("a message ends too soon")
		}
		b := &flatBuffer{raw: large.Make[byte](int(size))}
		if _, err := file.ReadAt(b.raw, at); err != nil {
			return
		}
		at += size
		if slot := b.slot(b.follow(0), bodyLength); slot != 0 {
			at += int64(min(binary.LittleEndian.Uint64(b.raw[slot:]), uint64(file.Size())))
		}
	}
}
