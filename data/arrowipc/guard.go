package arrowipc

import (
	"encoding/binary"

	"refit/data"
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
	slots := table - int(int32(binary.LittleEndian.Uint32(b.raw[table:])))
	if slot := 4 + 2*number; slot < int(binary.LittleEndian.Uint16(b.raw[slots:])) {
		if offset := int(binary.LittleEndian.Uint16(b.raw[slots+slot:])); offset != 0 {
			return b.follow(table + offset)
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
	b, from := &flatBuffer{make([]byte, size), int(size)}, sizeAt-size
	if isStream {
		from = sizeAt + 4
	}
	if _, err := file.ReadAt(b.raw, from); err != nil {
		panic("its metadata is missing")
	}
	b.checkLists(b.field(b.follow(0), schemaField), schemaFields, schemaMetadata, 0)
}
