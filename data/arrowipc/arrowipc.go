// Package arrowipc reads and writes Arrow IPC files, also known as Feather version 2.
package arrowipc

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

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

// A reader gives a file's batches of rows. Damage may make it panic.
type reader struct {
	batches
	file   data.File
	masked *maskedFile
	names  []string
	index  *arrowconv.RangeIndex
	short  error // set if memory is refused
}

func (r *reader) failure(cause error) error {
	return cmp.Or(r.short, arrowconv.Damaged(r.file, format, cause))
}

func open(file data.File, log *data.Log) (r *reader, err error) {
	r = &reader{file: file}
	bounded := ipc.WithAllocator(boundedMemory{memory.NewGoAllocator(), 1<<24 + 20_000*file.Size(), &r.short})
	magic := make([]byte, 6)
	_, _ = file.ReadAt(magic, 0) // a short file matches nothing
	switch {
	case bytes.HasPrefix(magic, []byte("FEA1")):
		err = errors.New("it is in Feather's first version; write it with version 2, or as Parquet")
	case string(magic) == "ARROW1":
		r.masked = maskSchema(file, false)
		r.batches, err = ipc.NewFileReader(io.NewSectionReader(r.masked, 0, file.Size()), bounded)
	case bytes.HasPrefix(magic, []byte(continuation)):
		r.masked = maskSchema(file, true)
		checkMessages(file, log)
		ended := io.MultiReader(io.NewSectionReader(r.masked, 0, file.Size()), strings.NewReader(endMark))
		r.batches, err = ipc.NewReader(ended, bounded)
	default:
		err = errors.New("it does not start as an Arrow file does")
	}
	if err != nil {
		return nil, r.failure(err)
	}
	for _, field := range r.Schema().Fields() {
		r.names = append(r.names, field.Name)
	}
	r.names = data.TidyNames(r.names, log)
	pandas, _ := r.Schema().Metadata().GetValue(arrowconv.PandasKey)
	r.index = arrowconv.NamedIndex(pandas, r.names)
	return r, nil
}

// gather reads every batch, and keeps the arrays of the wanted columns.
func (r *reader) gather(wanted []int32) (chunks [][]arrow.Array, rows int, err error) {
	chunks = make([][]arrow.Array, len(r.names))
	for {
		record, err := r.Read()
		if err == io.EOF { //nolint:errorlint // a wrapped one is a batch that lies beyond the file's end
			return chunks, rows, nil
		} else if err != nil {
			return nil, 0, r.failure(err)
		}
		rows += int(record.NumRows())
		if record.NumRows() < 0 || int64(rows) > min(data.MaxRows, 1<<20+20_000*r.file.Size()) {
			return nil, 0, r.failure(errors.New("it claims too many rows"))
		}
		budget.Claim(256 * len(chunks)) // even an empty array takes as much
		for _, j := range wanted {
			record.Column(int(j)).Retain()
			chunks[j] = append(chunks[j], record.Column(int(j)))
		}
	}
}

// Names returns the file's column names.
func Names(file data.File, _ data.ReadOptions) (_ []string, err error) {
	defer arrowconv.Guard(file, format, &err)
	r, err := open(file, &data.Log{})
	if err != nil {
		return nil, err
	}
	if r.index == nil {
		return r.names, nil
	}
	_, rows, err := r.gather(nil)
	if err != nil {
		return nil, err
	}
	if r.index.Fits(rows) {
		return append(r.names, r.index.Name), nil
	}
	return r.names, nil
}

// Read reads the whole file.
func Read(file data.File, options data.ReadOptions, log *data.Log) (_ *data.Table, err error) {
	defer arrowconv.Guard(file, format, &err)
	r, err := open(file, log)
	if err != nil {
		return nil, err
	}
	wanted := data.Where(len(r.names), func(j int) bool { return options.Wants(r.names[j]) })
	chunks, rows, err := r.gather(wanted)
	if err != nil {
		return nil, err
	}
	budget.Require(4 * int64(rows) * int64(len(wanted)))
	var columns []data.Column
	for _, j := range wanted {
		name, field := r.names[j], r.Schema().Field(int(j))
		if found := length(chunks[j]); found != rows {
			return nil, r.failure(fmt.Errorf("column %q has %d of %d rows", name, found, rows))
		}
		column, ok := convert(r.masked.unmask(int(j), field.Type), chunks[j])
		chunks[j] = nil // so that the file and the table are not both held whole
		if !ok {
			column = data.NewUnsupported(name, rows, "values of the type "+field.Type.String())
		}
		column.Label, _ = field.Metadata.GetValue(arrowconv.LabelKey)
		columns = append(columns, column.Named(name))
	}
	table := data.NewTable(rows, columns...).From(file.Source("row"))
	arrowconv.BlankInfiniteMoments(table, log)
	return r.index.Restore(table, options, log), nil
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
