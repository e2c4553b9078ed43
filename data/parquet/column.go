package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow/memory"
	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"refit/data"
	"refit/data/internal/arrowconv"
	"refit/internal/budget"
	"refit/internal/large"
)

// A leafReader reads one flat column through all the row groups.
type leafReader struct {
	file data.File
	meta *metadata.FileMetaData
	leaf int
	name string
}

const batchSize = 8192

var (
	levelBuffers = sync.Pool{New: func() any { return memory.NewResizableBuffer(memory.DefaultAllocator) }}
	chunkBuffers = sync.Pool{New: func() any { return new([]byte) }}
)

// decode converts each stored value of type T, and gives absent for nulls.
func decode[T, U any](r leafReader, absent U, convert func(T) U) ([]U, error) {
	out := large.Make[U](int(r.meta.NumRows))[:0]
	values, levels := make([]T, batchSize), make([]int16, batchSize)
	buffer := chunkBuffers.Get().(*[]byte)
	defer chunkBuffers.Put(buffer)
	for group := range r.meta.RowGroups {
		left := r.meta.RowGroup(group).NumRows()
		if left == 0 {
			continue
		}
		source, err := r.pages(group, buffer)
		if err != nil {
			return nil, err
		}
		chunk := file.NewColumnReader(source.column, source, memory.DefaultAllocator, &levelBuffers)
		batches := chunk.(interface {
			ReadBatch(int64, []T, []int16, []int16) (int64, int, error)
		})
		for left > 0 {
			rows, present, err := batches.ReadBatch(min(left, batchSize), values, levels, nil)
			if err = errors.Join(err, chunk.Err()); err != nil {
				return nil, err
			}
			next := 0
			for _, level := range levels[:rows] {
				if level < source.column.MaxDefinitionLevel() {
					out = append(out, absent)
				} else {
					out = append(out, convert(values[next]))
					next++
				}
			}
			if rows == 0 || next != present {
				return nil, errors.New("some values are missing")
			}
			left -= rows
			budget.Claim(arrowconv.DecimalSize * int(rows)) // the most that convert takes unasked
		}
	}
	return out, nil
}

func (r leafReader) pages(group int, buffer *[]byte) (*pages, error) {
	chunk, err := r.meta.RowGroup(group).ColumnChunk(r.leaf)
	if err != nil {
		return nil, err
	}
	start, size := chunk.DataPageOffset(), chunk.TotalCompressedSize()
	if offset := chunk.DictionaryPageOffset(); chunk.HasDictionaryPage() && offset > 0 && offset < start {
		start = offset
	}
	if start < 0 || size < 0 || size > r.file.Size()-start {
		return nil, errors.New("the values lie outside the file")
	}
	*buffer = large.Grow((*buffer)[:0], int(size))[:size]
	_, err = r.file.ReadAt(*buffer, start)
	return &pages{rest: *buffer, codec: chunk.Compression(), column: r.meta.Schema.Column(r.leaf), values: chunk.NumValues()}, err
}

func floats[T any](r leafReader, kind data.Kind, convert func(T) float64) (data.Column, error) {
	values, err := decode(r, math.NaN(), convert)
	return data.NewColumn("", kind, values), err
}

func (r leafReader) unsupported(what any) (data.Column, error) {
	return data.NewUnsupported(r.name, int(r.meta.NumRows), fmt.Sprintf("values of the type %v", what)), nil
}

func (r leafReader) read() (data.Column, error) {
	column := r.meta.Schema.Column(r.leaf)
	switch logical := column.LogicalType().(type) {
	case *schema.DecimalLogicalType:
		return r.decimals(column.PhysicalType(), int(logical.Scale()))
	case schema.DateLogicalType:
		return floats(r, data.Date, arrowconv.Days[int32])
	case *schema.TimestampLogicalType:
		perSecond := map[schema.TimeUnitType]int64{schema.TimeUnitMillis: 1e3, schema.TimeUnitMicros: 1e6, schema.TimeUnitNanos: 1e9}[logical.TimeUnit()]
		return floats(r, data.Time, func(ticks int64) float64 { return arrowconv.Seconds(ticks, perSecond) })
	case *schema.IntLogicalType:
		if logical.IsSigned() {
			break
		}
		if column.PhysicalType() == pq.Types.Int64 {
			return integers[uint64](r)
		}
		return floats(r, data.Number, func(x int32) float64 { return float64(uint32(x)) })
	case schema.Float16LogicalType:
		halves, err := floats(r, data.Number, func(x pq.FixedLenByteArray) float64 {
			return arrowconv.FromHalf(binary.LittleEndian.Uint16(x))
		})
		return halves.WithPrecision(data.Half), err
	case schema.UUIDLogicalType:
		return texts(r, func(x pq.FixedLenByteArray) []byte {
			return fmt.Appendf(nil, "%x-%x-%x-%x-%x", []byte(x[:4]), []byte(x[4:6]), []byte(x[6:8]), []byte(x[8:10]), []byte(x[10:]))
		})
	case schema.NullLogicalType:
		return data.NewColumn("", data.Number, data.Repeat(math.NaN(), int(r.meta.NumRows))), nil
	case schema.BSONLogicalType:
		return r.unsupported("BSON, or of a newer one")
	case *schema.TimeLogicalType:
		return r.unsupported("time of day")
	case schema.IntervalLogicalType:
		return r.unsupported("interval")
	}
	return r.plain(column.PhysicalType())
}

func (r leafReader) plain(physical pq.Type) (data.Column, error) {
	switch physical {
	case pq.Types.Double:
		return floats(r, data.Number, func(x float64) float64 { return x })
	case pq.Types.Float:
		singles, err := floats(r, data.Number, func(x float32) float64 { return float64(x) })
		return singles.WithPrecision(data.Single), err
	case pq.Types.Int32:
		return floats(r, data.Number, func(x int32) float64 { return float64(x) })
	case pq.Types.Int64:
		return integers[int64](r)
	case pq.Types.Boolean:
		return floats(r, data.Bool, func(x bool) float64 {
			if x {
				return 1
			}
			return 0
		})
	case pq.Types.Int96: // nanoseconds in the day, then the Julian day
		const unixEpoch = 2440588
		return floats(r, data.Time, func(x pq.Int96) float64 {
			day := int64(int32(binary.LittleEndian.Uint32(x[8:]))) - unixEpoch
			return float64(day*data.SecondsPerDay) + arrowconv.Seconds(int64(binary.LittleEndian.Uint64(x[:8])), 1e9)
		})
	case pq.Types.ByteArray:
		return texts(r, func(x pq.ByteArray) []byte { return x })
	}
	return texts(r, func(x pq.FixedLenByteArray) []byte { return x })
}

func integers[T int64 | uint64](r leafReader) (data.Column, error) {
	long := false
	column, err := floats(r, data.Number, func(x int64) float64 {
		value := float64(T(x))
		long = long || math.Abs(value) >= 1<<53
		return value
	})
	if err != nil || !long {
		return column, err
	}
	digits, err := decode(r, "", func(x int64) string { return fmt.Sprint(T(x)) })
	return data.NewStrings("", digits), err
}

func texts[T any](r leafReader, bytes func(T) []byte) (data.Column, error) {
	var dictionary data.Dictionary
	codes, err := decode(r, -1, func(x T) int32 { return dictionary.CodeBytes(bytes(x)) })
	if slices.ContainsFunc(dictionary.Levels, func(level string) bool { return !utf8.ValidString(level) }) {
		return r.unsupported("binary")
	}
	return data.NewText("", codes, dictionary.Levels), err
}

func (r leafReader) decimals(physical pq.Type, scale int) (data.Column, error) {
	var unscaled []*big.Int
	var err error
	switch physical {
	case pq.Types.Int32:
		unscaled, err = decode(r, nil, func(x int32) *big.Int { return big.NewInt(int64(x)) })
	case pq.Types.Int64:
		unscaled, err = decode(r, nil, big.NewInt)
	case pq.Types.ByteArray:
		unscaled, err = decode(r, nil, twosComplement[pq.ByteArray])
	default:
		unscaled, err = decode(r, nil, twosComplement[pq.FixedLenByteArray])
	}
	return arrowconv.Decimals(unscaled, scale), err
}

func twosComplement[T ~[]byte](bigEndian T) *big.Int {
	x := new(big.Int).SetBytes(bigEndian)
	if len(bigEndian) > 0 && bigEndian[0] >= 0x80 {
		x.Sub(x, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bigEndian))))
	}
	return x
}
