// Package spill turns a file's rows into columns by way of the disk, for those that are not to be held in memory.
//
// A reader adds each column's pieces as it meets them, and then reads the columns back one at a time.
// A failure of the disk is raised for blob.Catch.
package spill

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"

	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/large"
)

// A Column is a scratch file of pieces. It is open only while it is written, since a file may have thousands of columns.
type Column struct {
	path    string
	most    int // bytes that may wait
	lock    sync.Mutex
	waiting []byte
	size    int64
}

// New makes columns in an empty folder of their own.
func New(folder string, count int) []*Column {
	const least, most = 4 << 10, 1 << 20
	inAll := int(min(16<<20, budget.Free()/4))
	columns := make([]*Column, count)
	for j := range columns {
		columns[j] = &Column{path: filepath.Join(folder, strconv.Itoa(j)), most: min(max(inAll/count, least), most)}
	}
	return columns
}

// A Piece is where some rows lie in a Column.
type Piece struct {
	at   int64
	size int32
}

// AddNumbers adds a piece of numbers. It may be called from several goroutines, as may AddText.
func (c *Column) AddNumbers(values []float64) Piece { return c.add(blob.Narrow(values)) }

// AddText adds a piece of codes, with the levels that they stand for.
func (c *Column) AddText(codes []int32, levels []string) Piece {
	return c.add(slices.Concat(blob.Bytes(codes), blob.JoinTexts(levels)))
}

func (c *Column) add(encoded []byte) Piece {
	c.lock.Lock()
	defer c.lock.Unlock()
	if len(c.waiting)+len(encoded) > c.most {
		c.flush()
	}
	if c.waiting == nil {
		c.waiting = large.Make[byte](c.most)[:0]
	}
	piece := Piece{c.size, int32(len(encoded))}
	c.waiting, c.size = append(c.waiting, encoded...), c.size+int64(len(encoded))
	return piece
}

func (c *Column) flush() {
	Append(c.path, c.waiting)
	c.waiting = c.waiting[:0]
}

// Append adds to a scratch file.
func Append(path string, more []byte) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	blob.Must(blob.Unwritable(err))
	_, err = file.Write(more)
	blob.Must(blob.Unwritable(cmp.Or(err, file.Close())))
}

// A Reader reads a Column's pieces back.
type Reader struct{ file *os.File }

// Read lends a Reader. No piece may be added meanwhile.
func (c *Column) Read(use func(Reader)) {
	c.flush()
	c.waiting = nil
	file, err := os.Open(c.path)
	blob.Must(err)
	defer file.Close()
	use(Reader{file})
}

// Remove frees the column's room on the disk.
func (c *Column) Remove() { _ = os.Remove(c.path) } // the folder goes in the end

func (r Reader) section(piece Piece) io.Reader {
	return io.NewSectionReader(r.file, piece.at, int64(piece.size))
}

// Numbers fills values, which are as many as the piece has.
func (r Reader) Numbers(piece Piece, values []float64) {
	blob.Must(blob.Widen(values, r.section(piece), int(piece.size)))
}

// Text fills codes, which are as many as the piece has, and returns their levels.
func (r Reader) Text(piece Piece, codes []int32) (levels []string) {
	encoded := large.Make[byte](int(piece.size))
	_, err := io.ReadFull(r.section(piece), encoded)
	blob.Must(err)
	levels, err = blob.SplitTexts(nil, encoded[copy(blob.Bytes(codes), encoded):])
	blob.Must(err)
	return levels
}
