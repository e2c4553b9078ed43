package spss

import (
	"bufio"
	"compress/zlib"
	"errors"
	"fmt"
	"io"
	"math"

	"refit/data"
)

// The ways in which cases are stored.
const (
	plain      = 0
	bytecode   = 1
	zlibBlocks = 2 // bytecode, compressed again
)

// The bytecodes that are not a small number plus the file's bias.
const (
	codePadding = 0
	codeEnd     = 252
	codeLiteral = 253
	codeSpaces  = 254
	codeMissing = 255
)

// A caseReader unpacks one case after another.
type caseReader struct {
	*reader
	source  *bufio.Reader
	group   [slotSize]byte
	pending []byte              // the group's codes that are not yet used
	meaning [256][slotSize]byte // the slot that each code stands for
}

func (r *reader) caseReader() *caseReader {
	c := &caseReader{reader: r, source: r.in}
	for code := range c.meaning {
		r.order.PutUint64(c.meaning[code][:], math.Float64bits(float64(code)-r.bias))
	}
	r.order.PutUint64(c.meaning[codeMissing][:], math.Float64bits(r.systemMissing))
	copy(c.meaning[codeSpaces][:], "        ")
	if r.compression == zlibBlocks {
		r.bytes(8) // where this header is
		trailer, length := int64(r.order.Uint64(r.bytes(8))), int64(r.order.Uint64(r.bytes(8)))
		if trailer < r.at || length < 0 || length > r.file.Size()-trailer {
			r.fail(errShort)
		}
		c.source = bufio.NewReaderSize(&blocks{packed: bufio.NewReader(io.LimitReader(r.in, trailer-r.at))}, 1<<16)
	}
	return c
}

// next fills a case's slots. It gives io.EOF only if the data ends before the case begins.
func (c *caseReader) next(slots []byte) error {
	if c.compression == plain {
		_, err := io.ReadFull(c.source, slots)
		return err
	}
	for at := 0; at < len(slots); at += slotSize {
		code, err := c.nextCode()
		if errors.Is(err, io.EOF) && at == 0 {
			return io.EOF
		}
		if err == nil && code == codeLiteral {
			_, err = io.ReadFull(c.source, slots[at:at+slotSize])
		} else {
			copy(slots[at:], c.meaning[code][:])
		}
		if errors.Is(err, io.EOF) {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (c *caseReader) nextCode() (byte, error) {
	for {
		if len(c.pending) == 0 {
			if _, err := io.ReadFull(c.source, c.group[:]); err != nil {
				return 0, err
			}
			c.pending = c.group[:]
		}
		code := c.pending[0]
		c.pending = c.pending[1:]
		if code == codeEnd {
			return 0, io.EOF
		} else if code != codePadding {
			return code, nil
		}
	}
}

// verify reads on to the last block's checksum.
func (c *caseReader) verify() {
	if c.compression != zlibBlocks || c.err != nil {
		return
	}
	_, err := c.source.Discard(math.MaxInt)
	if !errors.Is(err, io.EOF) {
		c.fail(err)
	}
}

// blocks joins zlib streams that lie end to end.
type blocks struct {
	packed   *bufio.Reader // a ByteReader, so that zlib takes nothing past its stream's end
	block    io.Reader
	unpacked int64
}

func (b *blocks) Read(into []byte) (n int, err error) {
	for n == 0 && err == nil {
		if b.block == nil {
			if _, err := b.packed.Peek(1); err != nil {
				return 0, err
			}
			if b.block, err = zlib.NewReader(b.packed); err != nil {
				return 0, err
			}
		}
		n, err = b.block.Read(into)
		if errors.Is(err, io.EOF) {
			b.block, err = nil, nil
		}
	}
	b.unpacked += int64(n)
	if b.unpacked > data.MaxUnpacked {
		return 0, fmt.Errorf("it unpacks to more than %d GiB", data.MaxUnpacked>>30)
	}
	return n, err
}
