package parquet

import (
	"errors"
	"io"
	"math"

	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"refit/data"
	"refit/data/internal/arrowconv"
	"refit/internal/large"
)

const rowGroupSize = 1 << 20

// Write writes a table as Snappy-compressed Parquet.
func Write(w io.Writer, table *data.Table) error {
	fields := make(schema.FieldList, len(table.Columns()))
	table = arrowconv.Storable(table)
	for j, column := range table.Columns() {
		logical, physical := storedType(column)
		length := -1
		if column.Precision == data.Half {
			length = 2
		}
		fields[j] = schema.MustPrimitive(
			schema.NewPrimitiveNodeLogical(column.Name, pq.Repetitions.Optional, logical, physical, length, -1))
	}
	root, err := schema.NewGroupNode("schema", pq.Repetitions.Required, fields, -1)
	if err != nil {
		return err
	}
	options := []pq.WriterProperty{pq.WithCompression(compress.Codecs.Snappy), pq.WithDictionaryDefault(false)}
	for _, column := range table.Columns() {
		options = append(options, pq.WithDictionaryFor(column.Name, column.Kind == data.Text))
	}
	writer := file.NewParquetWriter(struct{ io.Writer }{w}, root, file.WithWriterProps(pq.NewWriterProperties(options...)))
	for from := 0; from < table.Rows(); from += rowGroupSize {
		group := writer.AppendRowGroup()
		for _, column := range table.Columns() {
			chunk, err := group.NextColumn()
			if err == nil {
				err = writeChunk(chunk, column, from, min(table.Rows(), from+rowGroupSize))
			}
			if err != nil {
				return err
			}
		}
		if err := group.Close(); err != nil {
			return err
		}
	}
	return writer.Close()
}

func storedType(column data.Column) (schema.LogicalType, pq.Type) {
	switch column.Kind {
	case data.Text:
		return schema.StringLogicalType{}, pq.Types.ByteArray
	case data.Bool:
		return schema.NoLogicalType{}, pq.Types.Boolean
	case data.Date:
		return schema.DateLogicalType{}, pq.Types.Int32
	case data.Time:
		const adjustedToUTC = true
		return schema.NewTimestampLogicalType(adjustedToUTC, schema.TimeUnitMicros), pq.Types.Int64
	}
	switch column.Precision {
	case data.Single:
		return schema.NoLogicalType{}, pq.Types.Float
	case data.Half:
		return schema.Float16LogicalType{}, pq.Types.FixedLenByteArray
	}
	return schema.NoLogicalType{}, pq.Types.Double
}

func writeChunk(chunk file.ColumnChunkWriter, column data.Column, from, to int) error {
	switch column.Kind {
	case data.Text:
		return encode(chunk, column, from, to, func(i int) pq.ByteArray { return pq.ByteArray(column.Format(i)) })
	case data.Bool:
		return encode(chunk, column, from, to, func(i int) bool { return column.Floats()[i] != 0 })
	case data.Date:
		return encode(chunk, column, from, to, func(i int) int32 { return int32(math.Floor(column.Floats()[i])) })
	case data.Time:
		return encode(chunk, column, from, to, func(i int) int64 { return data.Time.ToTime(column.Floats()[i]).UnixMicro() })
	}
	switch column.Precision {
	case data.Single:
		return encode(chunk, column, from, to, func(i int) float32 { return float32(column.Floats()[i]) })
	case data.Half:
		return encode(chunk, column, from, to, func(i int) pq.FixedLenByteArray {
			return arrowconv.HalfBytes(column.Floats()[i])
		})
	}
	return encode(chunk, column, from, to, func(i int) float64 { return column.Floats()[i] })
}

func encode[T any](chunk file.ColumnChunkWriter, column data.Column, from, to int, value func(row int) T) error {
	values, levels := large.Make[T](to - from)[:0], large.Make[int16](to-from)
	for row := from; row < to; row++ {
		if !column.Missing(row) {
			values, levels[row-from] = append(values, value(row)), 1
		}
	}
	_, err := chunk.(interface {
		WriteBatch([]T, []int16, []int16) (int64, error)
	}).WriteBatch(values, levels, nil)
	return errors.Join(err, chunk.Close())
}
