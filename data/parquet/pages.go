package parquet

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/apache/arrow/go/v15/arrow/memory"
	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"
	"github.com/pierrec/lz4/v4"

	"refit/internal/budget"
	"refit/internal/large"
)

// Values of the format's enumerations that Arrow v15 has no names for.
const (
	dataPage       = 0
	dictionaryPage = 2
	dataPageV2     = 3

	byteStreamSplit pq.Encoding          = 9
	lz4Raw          compress.Compression = 7
)

// pages feeds Arrow's column readers. It stands in for Arrow's own page
// reader to add the LZ4_RAW codec, the BYTE_STREAM_SPLIT encoding and checksums.
type pages struct {
	rest   []byte
	codec  compress.Compression
	column *schema.Column
	values int64 // still to come

	unpacked []byte
	page     file.Page
	err      error
}

type pageHeader struct {
	kind, unpacked, packed           int
	checksum                         *uint32
	values, nulls, rows              int32
	encoding, definition, repetition pq.Encoding
	definitionBytes, repetitionBytes int32
	raw                              bool
}

func (p *pages) Page() file.Page          { return p.page }
func (p *pages) Err() error               { return p.err }
func (p *pages) SetMaxPageHeaderSize(int) {}
func (p *pages) Reset(pq.BufferedReader, int64, compress.Compression, *file.CryptoContext) {
}

func (p *pages) Next() bool {
	for p.page = nil; p.page == nil && p.err == nil && p.values > 0; {
		p.page, p.err = p.next()
	}
	return p.page != nil
}

func (p *pages) header() (h pageHeader, err error) {
	walker := thriftWalker{raw: p.rest, visit: func(path []int, value int64, _ int) {
		field := [2]int{path[0]}
		if len(path) > 2 {
			return
		} else if len(path) == 2 {
			field[1] = path[1]
		}
		switch field {
		case [2]int{1}:
			h.kind = int(value)
		case [2]int{2}:
			h.unpacked = int(int32(value))
		case [2]int{3}:
			h.packed = int(int32(value))
		case [2]int{4}:
			h.checksum = new(uint32(value))
		case [2]int{5, 1}, [2]int{7, 1}, [2]int{8, 1}:
			h.values = int32(value)
		case [2]int{5, 2}, [2]int{7, 2}, [2]int{8, 4}:
			h.encoding = pq.Encoding(value)
		case [2]int{5, 3}:
			h.definition = pq.Encoding(value)
		case [2]int{5, 4}:
			h.repetition = pq.Encoding(value)
		case [2]int{8, 2}:
			h.nulls = int32(value)
		case [2]int{8, 3}:
			h.rows = int32(value)
		case [2]int{8, 5}:
			h.definitionBytes = int32(value)
		case [2]int{8, 6}:
			h.repetitionBytes = int32(value)
		case [2]int{8, 7}:
			h.raw = value == 0
		}
	}}
	walker.structure(0)
	p.rest = p.rest[walker.at:]
	levels := int(h.definitionBytes) + int(h.repetitionBytes)
	if walker.err != nil || h.packed > len(p.rest) || min(h.values, h.definitionBytes, h.repetitionBytes) < 0 || levels > min(h.packed, h.unpacked) || h.unpacked > 1<<26+40_000*h.packed {
		return h, errors.New("a page's header is malformed")
	}
	return h, nil
}

// next returns nil for a page that holds no values.
func (p *pages) next() (file.Page, error) {
	h, err := p.header()
	if err != nil {
		return nil, err
	}
	packed := p.rest[:h.packed]
	p.rest = p.rest[h.packed:]
	if h.checksum != nil && crc32.ChecksumIEEE(packed) != *h.checksum {
		return nil, errors.New("a page fails its checksum")
	}
	if h.kind != dictionaryPage && (h.values == 0 || h.kind != dataPage && h.kind != dataPageV2) {
		return nil, nil
	}
	content, err := p.unpack(h, packed)
	if err != nil {
		return nil, err
	}
	if h.kind == dictionaryPage {
		if int(h.values) > 8*len(content) {
			return nil, errors.New("a dictionary is shorter than it claims")
		}
		budget.Require(int64(h.values) * int64(p.column.PhysicalType().ByteSize()))
		p.unpacked = nil // the dictionary goes on using it
		return file.NewDictionaryPage(memory.NewBufferBytes(content), h.values, h.encoding), nil
	}
	p.values -= int64(h.values)
	if p.column.MaxDefinitionLevel() > 0 && !hasAllLevels(h, content) {
		return nil, errors.New("a page does not say which of its values are missing")
	}
	if err := p.checkDeltas(h, content); err != nil {
		return nil, err
	}
	if h.encoding == byteStreamSplit {
		h.encoding = pq.Encodings.Plain
		p.interleave(h, content)
	}
	buffer := memory.NewBufferBytes(content)
	if h.kind == dataPage {
		return file.NewDataPageV1(buffer, h.values, h.encoding, h.definition, h.repetition, int32(h.unpacked)), nil
	}
	return file.NewDataPageV2(buffer, h.values, h.nulls, h.rows, h.encoding, h.definitionBytes, h.repetitionBytes, int32(h.unpacked), false), nil
}

func (p *pages) unpack(h pageHeader, packed []byte) ([]byte, error) {
	levels := int(h.definitionBytes + h.repetitionBytes) // never compressed
	if h.raw || p.codec == compress.Codecs.Uncompressed || h.unpacked == levels {
		return packed, nil
	}
	// Text points into its page until the batch is done, so only numbers may share a buffer.
	if isBytes(p.column.PhysicalType()) {
		p.unpacked = nil
	}
	p.unpacked = large.Grow(p.unpacked[:0], h.unpacked)[:h.unpacked]
	copy(p.unpacked, packed[:levels])
	from, into := packed[levels:], p.unpacked[levels:]
	var size int
	var err error
	switch p.codec {
	case lz4Raw:
		size, err = lz4.UncompressBlock(from, into)
	case compress.Codecs.Gzip:
		var stream *gzip.Reader
		if stream, err = gzip.NewReader(bytes.NewReader(from)); err == nil {
			size, err = io.ReadFull(stream, into)
		}
	default:
		codec, unknown := compress.GetCodec(p.codec)
		if unknown != nil {
			return nil, fmt.Errorf("its codec, %s, is not supported; write it with snappy or zstd", p.codec)
		}
		var decoded []byte
		decoded, err = decodeBounded(p.codec, codec, into, from)
		if size = len(decoded); size > 0 && &decoded[0] != &into[0] {
			copy(into, decoded)
		}
	}
	if err == nil && size != len(into) {
		err = errPageSize
	}
	return p.unpacked, err
}

// hasAllLevels checks that the runs of definition levels cover a page. Arrow's reader loops for ever if they do not.
func hasAllLevels(h pageHeader, content []byte) bool {
	runs := content[h.repetitionBytes : h.repetitionBytes+h.definitionBytes]
	if h.kind == dataPage {
		if h.definition != pq.Encodings.RLE {
			return h.definition == pq.Encodings.BitPacked && 8*len(content) >= int(h.values)
		}
		runs = content[4 : 4+binary.LittleEndian.Uint32(content)]
	}
	for left := int64(h.values); left > 0; {
		header, size := binary.Uvarint(runs)
		count, bytes := int64(header>>1), 1
		if header&1 == 1 { // groups of eight, a bit each
			count, bytes = 8*count, int(count)
		}
		if size <= 0 || count == 0 || header > 1<<31 || size+bytes > len(runs) {
			return false
		}
		left, runs = left-count, runs[size+bytes:]
	}
	return true
}

// levelBytes is how much of a page comes before its values.
func (p *pages) levelBytes(h pageHeader, content []byte) int {
	if h.kind == dataPage && p.column.MaxDefinitionLevel() > 0 {
		return 4 + int(binary.LittleEndian.Uint32(content))
	}
	return int(h.definitionBytes + h.repetitionBytes)
}

// interleave turns BYTE_STREAM_SPLIT values, stored as all first bytes, then
// all second bytes and so on, into plain ones.
func (p *pages) interleave(h pageHeader, content []byte) {
	width := p.column.PhysicalType().ByteSize()
	if p.column.PhysicalType() == pq.Types.FixedLenByteArray {
		width = p.column.TypeLength()
	}
	values := content[p.levelBytes(h, content):]
	streams, count := large.Clone(values), len(values)/width
	for b := range width {
		for i, part := range streams[b*count : (b+1)*count] {
			values[i*width+b] = part
		}
	}
}
