package parquet

import (
	"encoding/binary"
	"testing"

	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

func TestPagesUnpackToNoMoreThanTheirHeadersSay(t *testing.T) {
	for _, kind := range []compress.Compression{compress.Codecs.Snappy, compress.Codecs.Zstd} {
		codec, err := compress.GetCodec(kind)
		if err != nil {
			t.Fatal(err)
		}
		packed := codec.Encode(nil, make([]byte, 1<<20))
		if got, err := decodeBounded(kind, codec, make([]byte, 1<<20), packed); err != nil || len(got) != 1<<20 {
			t.Errorf("%s, with room: %d bytes, %v", kind, len(got), err)
		}
		if got, err := decodeBounded(kind, codec, make([]byte, 100), packed); err == nil || len(got) > 1<<18 {
			t.Errorf("%s, without: %d bytes, %v", kind, len(got), err)
		}
	}
}

func TestDeltasPromiseNoMoreThanTheirPage(t *testing.T) {
	p := pages{column: schema.NewColumn(schema.NewByteArrayNode("x", pq.Repetitions.Required, -1), 0, 0)}
	header := pageHeader{encoding: pq.Encodings.DeltaLengthByteArray, values: 10}
	for counts, sound := range map[[3]uint64]bool{
		{128, 4, 10}: true, {128, 4, 1 << 40}: false, {1 << 31, 1, 10}: false, {128, 1 << 40, 10}: false,
	} {
		var content []byte
		for _, count := range counts {
			content = binary.AppendUvarint(content, count)
		}
		if err := p.checkDeltas(header, content); (err == nil) != sound {
			t.Errorf("%v: %v", counts, err)
		}
	}
}
