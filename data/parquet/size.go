package parquet

import (
	"encoding/binary"
	"errors"
	"sync"

	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/schema"
	"github.com/klauspost/compress/zstd"

	"refit/data"
	"refit/internal/budget"
)

// Arrow's decoders allocate by sizes that a page states. What is here checks those first.

var errPageSize = errors.New("a page unpacks to the wrong size")

// place decides which of the wanted fields go on the shelf, and how many may be read at once.
func place(root *schema.GroupNode, names []string, wanted []int32, rows int, shelf *data.Shelf) (isShelved []bool, atOnce int) {
	const rowsAtOnce = 32 << 20
	sizes := make([]int64, len(wanted))
	for i, j := range wanted {
		sizes[i] = 8 * int64(rows)
		if leaf, isLeaf := root.Field(int(j)).(*schema.PrimitiveNode); isLeaf && isBytes(leaf.PhysicalType()) {
			sizes[i] /= 2
		}
	}
	isShelved, atOnce = shelf.Takes(data.Gather(names, wanted, ""), sizes), len(wanted)
	var held int64
	for i, size := range sizes {
		if isShelved[i] {
			atOnce = max(1, rowsAtOnce/max(1, rows))
		} else {
			held += size
		}
	}
	budget.Require(held)
	return isShelved, min(atOnce, budget.AtOnce(len(wanted), 24*int64(rows))) // packed, unpacked and converted
}

func isBytes(kind pq.Type) bool {
	return kind == pq.Types.ByteArray || kind == pq.Types.FixedLenByteArray
}

// zstdDecoder, unlike Arrow's, stops when the room that it is given is full.
var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true))
})

// decodeBounded unpacks a page into the room that its header asks for, and never into more.
func decodeBounded(kind compress.Compression, codec compress.Codec, into, from []byte) ([]byte, error) {
	switch kind {
	case compress.Codecs.Zstd:
		decoder, err := zstdDecoder()
		if err != nil {
			return nil, err
		}
		return decoder.DecodeAll(from, into[:0:len(into)])
	case compress.Codecs.Snappy:
		if size, _ := binary.Uvarint(from); size != uint64(len(into)) {
			return nil, errPageSize
		}
	}
	return codec.Decode(into, from), nil
}

// checkDeltas checks the counts at the head of a page's values, if they are stored as differences.
func (p *pages) checkDeltas(h pageHeader, content []byte) error {
	switch h.encoding {
	case pq.Encodings.DeltaBinaryPacked, pq.Encodings.DeltaLengthByteArray, pq.Encodings.DeltaByteArray:
	default:
		return nil
	}
	if h.kind == dataPage && h.definition == pq.Encodings.BitPacked && p.column.MaxDefinitionLevel() > 0 {
		content = content[(int(h.values)+7)/8:]
	} else {
		content = content[p.levelBytes(h, content):]
	}
	if len(content) == 0 {
		return nil // every value is missing
	}
	const largestBlock = 1 << 24
	head := thriftWalker{raw: content}
	block, miniblocks, count := head.unsigned(), head.unsigned(), head.unsigned()
	if head.err != nil || block > largestBlock || miniblocks > block || count > uint64(h.values) {
		return errors.New("a page holds more values than its header says")
	}
	if isBytes(p.column.PhysicalType()) {
		budget.Require(8 * int64(h.values)) // the lengths of prefixes and suffixes
	}
	return nil
}
