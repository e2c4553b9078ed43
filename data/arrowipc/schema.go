package arrowipc

import (
	"encoding/binary"
	"io"
	"math/big"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"refit/data"
	"refit/internal/budget"
	"refit/internal/large"
)

// The numbers of fields and types in Arrow's Schema.fbs.
const (
	schemaEndianness, schemaFields, schemaMetadata       = 0, 1, 2
	fieldTypeID, fieldType, fieldChildren, fieldMetadata = 2, 3, 5, 6
	integerBits, integerSigned                           = 0, 1
	decimalScale, decimalBits                            = 1, 2
	typeInteger, typeDecimal, typeFixedBytes             = 2, 7, 15
)

// A newNumber is a type for which Arrow v15 would refuse the whole file: a decimal of 32 or 64 bits,
// or one of Polars' integers of 128. Arrow is told that its values are so many bytes, which are laid out alike.
type newNumber struct {
	*arrow.FixedSizeBinaryType
	scale               int
	unsigned, bigEndian bool
}

func (n newNumber) unscaled(raw []byte) *big.Int {
	if !n.bigEndian {
		raw = slices.Clone(raw)
		slices.Reverse(raw)
	}
	x := new(big.Int).SetBytes(raw)
	if !n.unsigned && raw[0] >= 0x80 {
		x.Sub(x, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	return x
}

// A maskedFile reads as its file does, but for the new types in its schema.
type maskedFile struct {
	file   io.ReaderAt
	schema flatBuffer
	from   int64  // where the schema is in the file
	masked []byte // what is read in its place
	// numbers holds the true type of each column that is masked.
	numbers   map[int]newNumber
	bigEndian bool
}

// maskSchema checks and masks the schema in a file's footer, or in a stream's first message.
func maskSchema(file data.File, isStream bool) *maskedFile {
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
	m := &maskedFile{file: file, from: sizeAt - size, numbers: map[int]newNumber{}}
	if isStream {
		m.from = sizeAt + 4
	}
	m.schema = flatBuffer{large.Make[byte](int(size)), int(size)}
	if _, err := file.ReadAt(m.schema.raw, m.from); err != nil {
		panic("its metadata is missing")
	}
	m.masked = large.Clone(m.schema.raw)
	root := m.schema.field(m.schema.follow(0), schemaField)
	m.bigEndian = m.schema.small(root, schemaEndianness) != 0
	m.walk(root, schemaFields, schemaMetadata, 0)
	return m
}

// walk visits the fields and metadata of a schema, or the children and metadata of a field.
func (m *maskedFile) walk(table, fields, metadata, depth int) {
	b := &m.schema
	for _, number := range []int{fields, metadata} {
		list := b.field(table, number)
		if list == 0 {
			continue
		}
		length := int(binary.LittleEndian.Uint32(b.raw[list:]))
		b.budget -= length
		if b.budget < 0 || depth > 64 {
			panic("its schema is malformed")
		}
		budget.Require(256 * int64(length))
		for i := 0; number == fields && i < length; i++ {
			field := b.follow(list + 4 + 4*i)
			trueType, isNew := m.mask(field)
			if isNew && depth == 0 {
				m.numbers[i] = trueType
			}
			m.walk(field, fieldChildren, fieldMetadata, depth+1)
		}
	}
}

// mask relabels a field as bytes if its type is a new one.
func (m *maskedFile) mask(field int) (trueType newNumber, isNew bool) {
	b := &m.schema
	details, bits := b.field(field, fieldType), 0
	switch b.small(field, fieldTypeID) {
	case typeDecimal:
		bits = b.integer(details, decimalBits)
		trueType.scale = b.integer(details, decimalScale)
		isNew = bits == 32 || bits == 64
	case typeInteger:
		bits = b.integer(details, integerBits)
		trueType.unsigned = b.small(details, integerSigned) == 0
		isNew = bits == 128
	}
	// The width of bytes is the first of their details, where a decimal has its digits and an integer its bits.
	if !isNew || b.slot(details, 0) == 0 {
		return trueType, false
	}
	m.masked[b.slot(field, fieldTypeID)] = typeFixedBytes
	binary.LittleEndian.PutUint32(m.masked[b.slot(details, 0):], uint32(bits/8))
	trueType.FixedSizeBinaryType = &arrow.FixedSizeBinaryType{ByteWidth: bits / 8}
	trueType.bigEndian = m.bigEndian
	return trueType, true
}

func (m *maskedFile) ReadAt(into []byte, at int64) (int, error) {
	n, err := m.file.ReadAt(into, at)
	from, to := max(at, m.from), min(at+int64(n), m.from+int64(len(m.masked)))
	if from < to {
		copy(into[from-at:to-at], m.masked[from-m.from:])
	}
	return n, err
}

// unmask gives the true type of a column that Arrow has read as the given one.
func (m *maskedFile) unmask(column int, read arrow.DataType) arrow.DataType {
	trueType, masked := m.numbers[column]
	if !masked {
		return read
	}
	if encoded, isEncoded := read.(*arrow.DictionaryType); isEncoded {
		return &arrow.DictionaryType{IndexType: encoded.IndexType, ValueType: trueType}
	}
	return trueType
}
