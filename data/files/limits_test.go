package files

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/ipc"

	"refit/data"
	"refit/data/internal/arrowconv"
	"refit/internal/testenv"
)

func zeros(rows, width int) *data.Table {
	column, table := data.NewColumn("", data.Number, make([]float64, rows)), data.NewTable(rows)
	for j := range width {
		table = table.With(column.Named("x" + strconv.Itoa(j)))
	}
	return table
}

func arrowStream(t *testing.T, table *data.Table) []byte {
	t.Helper()
	var content bytes.Buffer
	record := arrowconv.Record(table)
	w := ipc.NewWriter(&content, ipc.WithSchema(record.Schema()), ipc.WithLZ4())
	if err := w.Write(record); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

// stataZeros is a file of release 114 whose variables are bytes.
func stataZeros(rows, width int) []byte {
	content := binary.LittleEndian.AppendUint16([]byte{114, 2, 1, 0}, uint16(width))
	content = binary.LittleEndian.AppendUint32(content, uint32(rows))
	content = slices.Concat(content, make([]byte, 81+18), bytes.Repeat([]byte{251}, width))
	for j := range width {
		content = append(content, ("x" + strconv.Itoa(j) + strings.Repeat("\x00", 33))[:33]...)
	}
	return append(content, make([]byte, 2*(width+1)+width*(49+33+81)+5+rows*width)...)
}

func TestEveryFormatIsJudgedAgainstTheMemory(t *testing.T) {
	const rows, width = 1 << 18, 12 // 24 MiB
	table := zeros(rows, width)
	var parquet bytes.Buffer
	if err := Write(&parquet, "t.parquet", table, &data.Log{}); err != nil {
		t.Fatal(err)
	}
	text := strings.Join(table.Names(), ",") + strings.Repeat("\n0"+strings.Repeat(",0", width-1), rows)
	for name, content := range map[string][]byte{
		"t.parquet": parquet.Bytes(), "t.arrows": arrowStream(t, table),
		"t.dta": stataZeros(rows, width), "t.csv": []byte(text),
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), name)
			if err := os.WriteFile(path, content, 0o666); err != nil {
				t.Fatal(err)
			}
			testenv.Memory(t, 16<<20)
			if names, err := Names(path, name, data.ReadOptions{}); err != nil || len(names) != width {
				t.Errorf("its names are %v: %v", names, err)
			}
			want := regexp.MustCompile(`^reading ` + name + ` needs .* MiB.*GOMEMLIMIT.*; name fewer "columns"`)
			if _, err := Read(path, name, data.ReadOptions{}, &data.Log{}); err == nil || !want.MatchString(err.Error()) {
				t.Errorf("got %v", err)
			}
			if name == "t.arrows" { // a batch is unpacked whole
				testenv.Memory(t, 48<<20)
			}
			got, err := Read(path, name, data.ReadOptions{Columns: []string{"x3"}}, &data.Log{})
			if err != nil || got.Rows() != rows {
				t.Errorf("one column: %v", err)
			}
		})
	}
}

func TestArrowMessageThatPromisesMoreThanTheFile(t *testing.T) {
	content := arrowStream(t, zeros(3, 1))
	second := 8 + binary.LittleEndian.Uint32(content[4:])
	binary.LittleEndian.PutUint32(content[second+4:], 1<<31-1)
	_, err := readBytes("t.arrows", content, &data.Log{})
	if err == nil || !strings.Contains(err.Error(), "a message ends too soon") {
		t.Errorf("got %v", err)
	}
}
