package arrowconv

import (
	"math"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/float16"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"refit/data"
	"refit/internal/budget"
	"refit/internal/large"
)

// LabelKey is the field metadata that holds a column's label.
const LabelKey = "label"

// Storable gives each column one precision. Values of several become the doubles that they stand for.
func Storable(table *data.Table) *data.Table {
	for _, column := range table.Columns() {
		if column.FitsPrecision() {
			continue
		}
		meant := large.Make[float64](column.Len())
		for i, x := range column.Floats() {
			meant[i] = column.Precision.Meant(x)
		}
		doubles := data.NewColumn(column.Name, data.Number, meant)
		doubles.Label, doubles.ValueLabels = column.Label, column.ValueLabels
		table = table.With(doubles)
	}
	return table
}

// Record converts a table to Arrow's own types, with nulls for missing values.
func Record(table *data.Table) arrow.Record {
	fields, arrays := make([]arrow.Field, len(table.Columns())), make([]arrow.Array, len(table.Columns()))
	for j, column := range Storable(table).Columns() {
		arrays[j] = export(column)
		fields[j] = arrow.Field{Name: column.Name, Type: arrays[j].DataType(), Nullable: true}
		if column.Label != "" {
			fields[j].Metadata = arrow.NewMetadata([]string{LabelKey}, []string{column.Label})
		}
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), arrays, int64(table.Rows()))
}

func export(column data.Column) arrow.Array {
	pool := budgeted{}
	switch column.Kind {
	case data.Text:
		return build(column, array.NewStringBuilder(pool), column.Format)
	case data.Bool:
		return build(column, array.NewBooleanBuilder(pool), func(i int) bool { return column.Floats()[i] != 0 })
	case data.Date:
		return build(column, array.NewDate32Builder(pool), func(i int) arrow.Date32 { return arrow.Date32(math.Floor(column.Floats()[i])) })
	case data.Time:
		return build(column, array.NewTimestampBuilder(pool, &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "UTC"}),
			func(i int) arrow.Timestamp { return arrow.Timestamp(data.Time.ToTime(column.Floats()[i]).UnixMicro()) })
	}
	switch column.Precision {
	case data.Single:
		return build(column, array.NewFloat32Builder(pool), func(i int) float32 { return float32(column.Floats()[i]) })
	case data.Half:
		return build(column, array.NewFloat16Builder(pool), func(i int) float16.Num {
			return float16.FromLEBytes(HalfBytes(column.Floats()[i]))
		})
	}
	return build(column, array.NewFloat64Builder(pool), func(i int) float64 { return column.Floats()[i] })
}

func build[T any](column data.Column, builder interface {
	array.Builder
	Append(T)
}, value func(row int) T,
) arrow.Array {
	builder.Reserve(column.Len())
	for row := range column.Len() {
		if column.Missing(row) {
			builder.AppendNull()
		} else {
			builder.Append(value(row))
		}
	}
	return builder.NewArray()
}

// budgeted gives Arrow's builders their buffers within the memory that the process may use.
type budgeted struct{}

func (budgeted) Allocate(size int) (buffer []byte) {
	budget.Allocate(int64(size), int64(size), func() { buffer = memory.DefaultAllocator.Allocate(size) })
	return buffer
}

func (b budgeted) Reallocate(size int, old []byte) []byte {
	if size <= cap(old) {
		return old[:size]
	}
	grown := b.Allocate(size)
	copy(grown, old)
	return grown
}

func (budgeted) Free([]byte) {}
