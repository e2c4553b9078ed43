package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"refit/data"
)

func writeValues[T any](t *testing.T, group file.SerialRowGroupWriter, values ...T) {
	t.Helper()
	chunk, err := group.NextColumn()
	if err != nil {
		t.Fatal(err)
	}
	_, err = chunk.(interface {
		WriteBatch([]T, []int16, []int16) (int64, error)
	}).WriteBatch(values, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
}

// indexedSpells has DuckDB's infinities, and a pandas index.
func indexedSpells(t *testing.T) data.File {
	t.Helper()
	leaf := func(name string, logical schema.LogicalType, physical pq.Type) schema.Node {
		return schema.MustPrimitive(
			schema.NewPrimitiveNodeLogical(name, pq.Repetitions.Required, logical, physical, -1, -1))
	}
	root := schema.MustGroup(schema.NewGroupNode("schema", pq.Repetitions.Required, schema.FieldList{
		leaf("day", schema.DateLogicalType{}, pq.Types.Int32),
		leaf("time", schema.NewTimestampLogicalType(true, schema.TimeUnitNanos), pq.Types.Int64),
	}, -1))
	pandas := metadata.NewKeyValueMetadata()
	err := pandas.Append("pandas",
		`{"index_columns": [{"kind": "range", "name": "year", "start": 2000, "stop": 2003, "step": 1}]}`)
	var content bytes.Buffer
	writer := file.NewParquetWriter(&content, root, file.WithWriteMetadata(pandas))
	group := writer.AppendRowGroup()
	writeValues[int32](t, group, 1, math.MaxInt32, -math.MaxInt32)
	writeValues[int64](t, group, -math.MaxInt64, 1e9, math.MaxInt64)
	if err := errors.Join(err, group.Close(), writer.Close()); err != nil {
		t.Fatal(err)
	}
	whole := io.NewSectionReader(bytes.NewReader(content.Bytes()), 0, int64(content.Len()))
	return data.File{SectionReader: whole, Name: "t"}
}

func TestInfiniteMomentsAreMissing(t *testing.T) {
	var log data.Log
	table, err := Read(indexedSpells(t), data.ReadOptions{}, &log)
	if err != nil {
		t.Fatal(err)
	}
	const want = `[1 NaN NaN] [NaN 1 NaN] ["day" has 2 cells like infinity (first: t row 2), read as missing ` +
		`"time" has 2 cells like infinity (first: t row 1), read as missing]`
	if got := fmt.Sprint(table.Columns()[0].Floats(), table.Columns()[1].Floats(), log.Warnings); got != want {
		t.Errorf("got %s", got)
	}
}

func TestNamedIndexIsAColumn(t *testing.T) {
	names, err := Names(indexedSpells(t), data.ReadOptions{})
	if err != nil || !slices.Equal(names, []string{"day", "time", "year"}) {
		t.Errorf("the names are %v (%v)", names, err)
	}
	for name, want := range map[string]string{"year": "[year] 2002", "day": "[day] "} {
		table, err := Read(indexedSpells(t), data.ReadOptions{Columns: []string{name}}, &data.Log{})
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(table.Names(), " ", table.Columns()[0].Format(2)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
