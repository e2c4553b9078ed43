// Package arrowipc reads and writes Arrow IPC files, also known as Feather version 2.
package arrowipc

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"refit/data"
	"refit/data/internal/arrowconv"
)

const format = "Arrow"

// boundedMemory refuses the absurd sizes that a damaged file asks for, which
// would otherwise end the process.
type boundedMemory struct {
	memory.Allocator
	most int64
}

func (b boundedMemory) Allocate(size int) []byte {
	if int64(size) > b.most {
		panic(fmt.Sprintf("a buffer claims %d bytes", size))
	}
	return b.Allocator.Allocate(size)
}

func (b boundedMemory) Reallocate(size int, old []byte) []byte {
	grown := b.Allocate(size)
	copy(grown, old)
	return grown
}

type batches interface {
	Schema() *arrow.Schema
	Read() (arrow.Record, error)
}

func open(file data.File) (batches, error) {
	bounded := ipc.WithAllocator(boundedMemory{memory.NewGoAllocator(), min(data.MaxUnpacked, 1<<24+20_000*file.Size())})
	magic := make([]byte, 6)
	_, _ = file.ReadAt(magic, 0) // a short file matches nothing
	whole := io.NewSectionReader(file, 0, file.Size())
	switch {
	case bytes.HasPrefix(magic, []byte("FEA1")):
		return nil, errors.New("it is in Feather's first version; write it with version 2, or as Parquet")
	case string(magic) == "ARROW1":
		checkSchema(file, false)
		return ipc.NewFileReader(whole, bounded)
	case bytes.HasPrefix(magic, []byte{0xff, 0xff, 0xff, 0xff}):
		checkSchema(file, true)
		return ipc.NewReader(whole, bounded)
	}
	return nil, errors.New("it does not start as an Arrow file does")
}

func names(schema *arrow.Schema, log *data.Log) []string {
	raw := make([]string, schema.NumFields())
	for j, field := range schema.Fields() {
		raw[j] = field.Name
	}
	return data.TidyNames(raw, log)
}

// Names returns the file's column names.
func Names(file data.File, _ data.ReadOptions) (_ []string, err error) {
	defer arrowconv.Guard(file, format, &err)
	reader, err := open(file)
	if err != nil {
		return nil, arrowconv.Damaged(file, format, err)
	}
	return names(reader.Schema(), &data.Log{}), nil
}

// Read reads the whole file.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer arrowconv.Guard(file, format, &err)
	reader, err := open(file)
	if err != nil {
		return nil, arrowconv.Damaged(file, format, err)
	}
	chunks, rows := make([][]arrow.Array, reader.Schema().NumFields()), 0
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			break
		} else if err != nil {
			return nil, arrowconv.Damaged(file, format, err)
		}
		record.Retain()
		if rows += int(record.NumRows()); record.NumRows() < 0 || int64(rows) > min(data.MaxRows, 1<<20+20_000*file.Size()) {
			return nil, arrowconv.Damaged(file, format, errors.New("it claims too many rows"))
		}
		for j, values := range record.Columns() {
			chunks[j] = append(chunks[j], values)
		}
	}
	var columns []data.Column
	for j, name := range names(reader.Schema(), log) {
		if !options.Wants(name) {
			continue
		}
		field := reader.Schema().Field(j)
		column, ok := convert(field.Type, chunks[j])
		if !ok {
			column = data.NewUnsupported(name, rows, "values of the type "+field.Type.String())
		}
		if column.Len() != rows {
			return nil, arrowconv.Damaged(file, format, fmt.Errorf("column %q has %d of %d rows", name, column.Len(), rows))
		}
		column.Label, _ = field.Metadata.GetValue(arrowconv.LabelKey)
		columns = append(columns, column.Named(name))
	}
	return data.NewTable(rows, columns...).From(file.Source("row")), nil
}

// Write writes a table as an Arrow IPC file.
func Write(w io.Writer, table *data.Table) error {
	record := arrowconv.Record(table)
	writer, err := ipc.NewFileWriter(&positioned{Writer: w}, ipc.WithSchema(record.Schema()))
	if err != nil {
		return err
	}
	return errors.Join(writer.Write(record), writer.Close())
}

// WriteStream writes a table as an Arrow IPC stream, which has no index at its end.
func WriteStream(w io.Writer, table *data.Table) error {
	record := arrowconv.Record(table)
	writer := ipc.NewWriter(w, ipc.WithSchema(record.Schema()))
	return errors.Join(writer.Write(record), writer.Close())
}

// positioned answers the only seek that Arrow's writer makes: asking where it is.
type positioned struct {
	io.Writer
	written int64
}

func (p *positioned) Write(b []byte) (int, error) {
	n, err := p.Writer.Write(b)
	p.written += int64(n)
	return n, err
}

func (p *positioned) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return p.written, nil
}
