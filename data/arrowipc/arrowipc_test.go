package arrowipc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"refit/data"
)

func asFile(content []byte) data.File {
	return data.File{SectionReader: io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), Name: "t"}
}

func fixture(t testing.TB, name string) []byte {
	t.Helper()
	content, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func show(t *testing.T, content []byte) (cells, warnings string) {
	t.Helper()
	var log data.Log
	table, err := Read(asFile(content), data.ReadOptions{}, &log)
	if err != nil {
		t.Fatal(err)
	}
	names, err := Names(asFile(content), data.ReadOptions{})
	if err != nil || !slices.Equal(names, table.Names()) {
		t.Errorf("the names are %v (%v), and those read %v", names, err, table.Names())
	}
	var columns []string
	for _, column := range table.Columns() {
		values := make([]string, table.Rows())
		for i := range values {
			values[i] = column.Format(i)
		}
		columns = append(columns, fmt.Sprintf("%s:%s=%s", column.Name, column.Kind, strings.Join(values, "|")))
	}
	return strings.Join(columns, " "), fmt.Sprint(log.Warnings)
}

// Expected values: the table in testdata/make.cjs.
func TestNewTypes(t *testing.T) {
	const want = "d32:number=123.45|-2.5| d64:number=12345678901.2345|-0.0001| id:text=123456789012345678|7| " +
		"coded:number=-2.5|-2.5|123.45 nothing:number=|| record:unsupported=|| " +
		"view:text=short|more than twelve bytes| half:number=6e-08|-0.000061|"
	for _, name := range []string{"new_types.arrow", "new_types.arrows"} {
		if got, warnings := show(t, fixture(t, name)); got != want || warnings != "[]" {
			t.Errorf("%s has %s, with the warnings %s", name, got, warnings)
		}
	}
}

// stream writes the same rows twice, and says where each of the two batches ends.
func stream(t *testing.T, metadata map[string]string, column arrow.Array) (content []byte, ends []int) {
	t.Helper()
	schema := arrow.NewSchema([]arrow.Field{{Name: "x", Type: column.DataType()}}, new(arrow.MetadataFrom(metadata)))
	var out bytes.Buffer
	writer := ipc.NewWriter(&out, ipc.WithSchema(schema))
	for range 2 {
		if err := writer.Write(array.NewRecord(schema, []arrow.Array{column}, int64(column.Len()))); err != nil {
			t.Fatal(err)
		}
		ends = append(ends, out.Len())
	}
	if err := writer.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), ends
}

func fixed(kind arrow.DataType, length int, raw []byte) arrow.Array {
	return array.MakeFromData(array.NewData(kind, length, []*memory.Buffer{nil, memory.NewBufferBytes(raw)}, nil, 0, 0))
}

func longs(kind arrow.DataType, values ...int64) arrow.Array {
	return fixed(kind, len(values), arrow.Int64Traits.CastToBytes(values))
}

func TestCutStreams(t *testing.T) {
	content, ends := stream(t, nil, longs(arrow.PrimitiveTypes.Int64, 1, 2))
	schemaEnd := 8 + int(binary.LittleEndian.Uint32(content[4:]))
	between := []int{schemaEnd, ends[0], ends[1]}
	for size := range content {
		var log data.Log
		table, err := Read(asFile(content[:size]), data.ReadOptions{}, &log)
		batches := slices.Index(between, size)
		switch {
		case batches < 0 && err == nil:
			t.Errorf("cut to %d bytes, inside a message, it gives %d rows", size, table.Rows())
		case batches < 0:
		case err != nil || table.Rows() != 2*batches || !strings.Contains(fmt.Sprint(log.Warnings), "may be cut short"):
			t.Errorf("cut after %d batches, it gives the error %v and the warnings %v", batches, err, log.Warnings)
		}
	}
	if _, warnings := show(t, slices.Concat(content, content)); !strings.Contains(warnings, "several Arrow streams") {
		t.Errorf("two streams give the warnings %s", warnings)
	}
}

func TestInfiniteMomentsAreMissing(t *testing.T) {
	days := arrow.Int32Traits.CastToBytes([]int32{0, math.MaxInt32, -math.MaxInt32})
	for _, column := range []arrow.Array{
		fixed(arrow.FixedWidthTypes.Date32, 3, days),
		longs(arrow.FixedWidthTypes.Date64, 0, math.MaxInt64, -math.MaxInt64),
		longs(arrow.FixedWidthTypes.Timestamp_us, 0, math.MaxInt64, math.MinInt64),
	} {
		content, _ := stream(t, nil, column)
		got, warnings := show(t, content)
		const warning = "4 cells like infinity (first: t row 2)"
		if strings.Count(got, "|||1970-01-01") != 1 || !strings.Contains(warnings, warning) {
			t.Errorf("%s gives %s, with the warnings %s", column.DataType(), got, warnings)
		}
	}
}

func TestNamedIndexIsAColumn(t *testing.T) {
	const index = `{"index_columns": [{"kind": "range", "name": "year", "start": 2000, "stop": %d, "step": 1}]}`
	for stop, want := range map[int]string{2002: "x:number=5|5 year:number=2000|2001", 2009: "x:number=5|5"} {
		metadata := map[string]string{"pandas": fmt.Sprintf(index, stop)}
		content, _ := stream(t, metadata, longs(arrow.PrimitiveTypes.Int64, 5))
		if got, _ := show(t, content); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// Polars writes integers of 128 bits, which Arrow's own programs do not.
func TestLongIntegers(t *testing.T) {
	content, _ := stream(t, nil, longs(arrow.PrimitiveTypes.Int64, -2, -1, 0, 1))
	schema := maskSchema(asFile(content), true).schema
	fields := schema.field(schema.field(schema.follow(0), 2), schemaFields)
	content[8+schema.slot(schema.field(schema.follow(fields+4), fieldType), integerBits)] = 128
	// Four values of 64 bits become two: the batch and its column each state their length.
	four, two := binary.LittleEndian.AppendUint64(nil, 4), binary.LittleEndian.AppendUint64(nil, 2)
	batches := content[8+len(schema.raw):]
	copy(batches, bytes.ReplaceAll(batches, four, two))
	if got, _ := show(t, content); got != "x:text=-2|18446744073709551616|-2|18446744073709551616" {
		t.Errorf("got %s", got)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(fixture(f, "new_types.arrow"))
	f.Add(fixture(f, "new_types.arrows"))
	f.Fuzz(func(t *testing.T, content []byte) {
		table, err := Read(asFile(content), data.ReadOptions{}, &data.Log{})
		if err != nil {
			return
		}
		for _, column := range table.Columns() {
			if column.Len() != table.Rows() {
				t.Fatalf("column %s has %d of %d rows", column.Name, column.Len(), table.Rows())
			}
		}
	})
}
