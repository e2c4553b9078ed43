// Package arrowipc reads and writes Arrow IPC files, also known as Feather version 2.
package arrowipc

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"refit/data"
	"refit/data/internal/arrowconv"
	"refit/internal/budget"
)

const format = "Arrow"

// boundedMemory refuses the absurd sizes that a damaged file asks for, which
// would otherwise end the process.
type boundedMemory struct {
	memory.Allocator
	most int64
	// short is where a refusal is kept, since Arrow would hand it on as mere text.
	short *error
}

func (b boundedMemory) Allocate(size int) []byte {
	if int64(size) > b.most {
		panic(fmt.Sprintf("a buffer claims %d bytes", size))
	}
	var buffer []byte
	take := func() { buffer = b.Allocator.Allocate(size) }
	if err := budget.Try(func() { budget.Allocate(int64(size), int64(size), take) }); err != nil {
		*b.short = err
		panic(err)
	}
	return buffer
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

// open sets short, now or as batches are read, if memory is refused.
func open(file data.File, short *error) (batches, error) {
	bounded := ipc.WithAllocator(boundedMemory{memory.NewGoAllocator(), 1<<24 + 20_000*file.Size(), short})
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
		checkMessages(file)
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
	var short error
	reader, err := open(file, &short)
	if err != nil {
		return nil, cmp.Or(short, arrowconv.Damaged(file, format, err))
	}
	return names(reader.Schema(), &data.Log{}), nil
}

// Read reads the whole file.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer arrowconv.Guard(file, format, &err)
	var short error
	reader, err := open(file, &short)
	if err != nil {
		return nil, cmp.Or(short, arrowconv.Damaged(file, format, err))
	}
	all := names(reader.Schema(), log)
	wanted := data.Where(len(all), func(j int) bool { return options.Wants(all[j]) })
	chunks, rows := make([][]arrow.Array, reader.Schema().NumFields()), 0
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			break
		} else if err != nil {
			return nil, cmp.Or(short, arrowconv.Damaged(file, format, err))
		}
		if rows += int(record.NumRows()); record.NumRows() < 0 || int64(rows) > min(data.MaxRows, 1<<20+20_000*file.Size()) {
			return nil, arrowconv.Damaged(file, format, errors.New("it claims too many rows"))
		}
		budget.Claim(256 * len(chunks)) // even an empty array takes as much
		for _, j := range wanted {
			record.Column(int(j)).Retain()
			chunks[j] = append(chunks[j], record.Column(int(j)))
		}
	}
	budget.Require(4 * int64(rows) * int64(len(wanted)))
	var columns []data.Column
	for j, name := range all {
		if !options.Wants(name) {
			continue
		}
		field := reader.Schema().Field(j)
		column, ok := convert(field.Type, chunks[j])
		chunks[j] = nil // so that the file and the table are not both held whole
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
