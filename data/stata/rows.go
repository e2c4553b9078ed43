package stata

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"refit/data"
	"refit/data/internal/spill"
	"refit/data/internal/statatype"
	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/large"
)

// A column is a variable's values as they are read: into memory, into a scratch file, or only into a hash.
type column struct {
	variable
	numbers    []float64
	codes      []int32
	dictionary data.Dictionary

	spilled *spill.Column
	pieces  []spill.Piece
	skipped *blob.Hasher
}

func (c *column) isNumeric() bool { return c.kind > statatype.StrL }

// batchRows is how many rows are read at a time: few enough for the processor's cache, if they can be.
func (r *reader) batchRows() int { return max(1, (1<<20)/r.rowWidth) }

// place decides where each column goes.
func (r *reader) place(columns []*column, shelf *data.Shelf) {
	names, sizes := make([]string, len(columns)), make([]int64, len(columns))
	for j, c := range columns {
		if names[j], sizes[j] = c.name, 4*int64(r.rows); c.isNumeric() {
			sizes[j] *= 2
		}
	}
	isShelved := shelf.Takes(names, sizes)
	var scratch []*spill.Column
	var held int64
	for j, c := range columns {
		switch {
		case !isShelved[j]:
			held += sizes[j]
		case c.isNumeric() && !calendarFormat.MatchString(c.format) && shelf.MaySkip(j, c.name):
			c.skipped = new(blob.NewHasher())
		default:
			if scratch == nil {
				scratch = spill.New(shelf.Scratch(), len(columns))
			}
			c.spilled = scratch[j]
		}
	}
	budget.Require(held)
	for j, c := range columns {
		if !isShelved[j] {
			c.makeRoom(r.rows)
		}
	}
}

func (c *column) makeRoom(rows int) {
	c.spilled, c.skipped = nil, nil
	if c.isNumeric() {
		c.numbers = large.Make[float64](rows)
	} else {
		c.codes = large.Make[int32](rows)
	}
}

// readRows reads the file once, or twice if a column that was to be skipped has an infinity to warn of.
func (r *reader) readRows(columns []*column) {
	batch := min(r.batchRows(), r.rows)
	buffer, numbers, codes := large.Make[byte](batch*r.rowWidth), large.Make[float64](batch), large.Make[int32](batch)
	var again []*column
	for from := 0; from < r.rows && len(columns) > 0; from += batch {
		rows := min(batch, r.rows-from)
		raw := buffer[:rows*r.rowWidth]
		if _, err := r.file.ReadAt(raw, r.dataStart+int64(from)*int64(r.rowWidth)); err != nil {
			r.fail(err)
			return
		}
		for _, c := range columns {
			switch {
			case c.skipped != nil:
				if isFinite := r.decodeNumbers(c, raw, numbers[:rows]); !isFinite && !slices.Contains(again, c) {
					again = append(again, c)
				}
				c.skipped.Add(blob.Bytes(numbers[:rows]))
			case c.spilled == nil && c.isNumeric():
				r.decodeNumbers(c, raw, c.numbers[from:][:rows])
			case c.spilled == nil:
				r.decodeTexts(c, raw, c.codes[from:][:rows], &c.dictionary)
			case c.isNumeric():
				r.decodeNumbers(c, raw, numbers[:rows])
				c.pieces = large.Append(c.pieces, c.spilled.AddNumbers(numbers[:rows]))
			default:
				var own data.Dictionary
				r.decodeTexts(c, raw, codes[:rows], &own)
				c.pieces = large.Append(c.pieces, c.spilled.AddText(codes[:rows], own.Levels))
			}
		}
	}
	for _, c := range again {
		c.makeRoom(r.rows)
	}
	if again != nil {
		r.readRows(again)
	}
}

// gather brings a spilled column into memory.
func (r *reader) gather(c *column) {
	spilled := c.spilled
	c.makeRoom(r.rows)
	spilled.Read(func(pieces spill.Reader) {
		for i, piece := range c.pieces {
			from, to := i*r.batchRows(), min(r.rows, (i+1)*r.batchRows())
			if c.isNumeric() {
				pieces.Numbers(piece, c.numbers[from:to])
				continue
			}
			codes := c.codes[from:to]
			levels := pieces.Text(piece, codes)
			c.dictionary.Merge(codes, levels, true)
		}
	})
	spilled.Remove()
}

func (r *reader) decodeTexts(c *column, raw []byte, codes []int32, dictionary *data.Dictionary) {
	for i := range codes {
		field := raw[c.offset+i*r.rowWidth:][:c.width]
		if c.kind != statatype.StrL {
			field, _, _ = bytes.Cut(field, []byte{0}) // what follows is arbitrary
		}
		codes[i] = dictionary.CodeBytes(field)
	}
}

const largestLong = 2147483620

// decodeNumbers gives NaN for the 27 missing codes, which lie above each type's largest number.
func (r *reader) decodeNumbers(c *column, raw []byte, numbers []float64) (isFinite bool) {
	raw, step, order := raw[c.offset:], r.rowWidth, binary.LittleEndian
	if r.order != binary.ByteOrder(order) {
		for i := range numbers {
			slices.Reverse(raw[i*step:][:c.width])
		}
	}
	var largest float64
	switch c.kind {
	case statatype.Byte:
		largest = 100
		for i := range numbers {
			numbers[i] = float64(int8(raw[i*step]))
		}
	case statatype.Int:
		largest = 32740
		for i := range numbers {
			numbers[i] = float64(int16(order.Uint16(raw[i*step:])))
		}
	case statatype.Long:
		largest = largestLong
		for i := range numbers {
			numbers[i] = float64(int32(order.Uint32(raw[i*step:])))
		}
	case statatype.Float:
		largest = 0x1.fffffep126
		for i := range numbers {
			numbers[i] = float64(math.Float32frombits(order.Uint32(raw[i*step:])))
		}
	default:
		largest = 0x1.fffffffffffffp1022
		for i := range numbers {
			numbers[i] = math.Float64frombits(order.Uint64(raw[i*step:]))
		}
	}
	isFinite = true
	for i, x := range numbers {
		if x > largest {
			numbers[i] = math.NaN()
		} else if x < -math.MaxFloat64 {
			isFinite = false
		}
	}
	return isFinite
}
