package csv

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"refit/data"
	"refit/internal/budget"
	"refit/internal/large"
)

// blockSize is the size of the pieces that text is held in, so that none is copied as it grows.
const blockSize = 1 << 20

// blocks is text in memory. Only the last block may be short.
type blocks [][]byte

func (b blocks) ReadAt(into []byte, offset int64) (n int, err error) {
	for at := offset; n < len(into); at = offset + int64(n) {
		block, within := int(at/blockSize), int(at%blockSize)
		if block >= len(b) || within >= len(b[block]) {
			return n, io.EOF
		}
		n += copy(into[n:], b[block][within:])
	}
	return n, nil
}

// hold reads a stream into memory.
func hold(r io.Reader) (*io.SectionReader, error) {
	var held blocks
	var size int64
	for {
		block := large.Make[byte](blockSize)
		n, err := fill(r, block)
		held = append(held, block[:n])
		size += int64(n)
		if errors.Is(err, io.EOF) {
			return io.NewSectionReader(held, 0, size), nil
		} else if err != nil {
			return nil, err
		}
	}
}

// fill differs from io.ReadFull in that a stream that ends cannot be taken for one that is cut short.
func fill(r io.Reader, block []byte) (n int, err error) {
	for n < len(block) && err == nil {
		var more int
		more, err = r.Read(block[n:])
		n += more
	}
	return n, err
}

// checkUnpackedSize refuses gzipped text that would not fit, without filling the memory to find out.
// A gzip file does not state its size, so one whose start makes that doubtful is unpacked just to count.
func checkUnpackedSize(file data.File) error {
	const sample, highestRatio = 4 << 20, 1032
	room := min(budget.Free(), data.MaxUnpacked)
	if highestRatio*file.Size() < room {
		return nil
	}
	packed := io.NewSectionReader(file, 0, file.Size())
	stream, err := gzip.NewReader(packed)
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", file.Name, err)
	}
	estimate := func(size int64) int64 {
		used, _ := packed.Seek(0, io.SeekCurrent) // cannot fail
		return int64(float64(size) * float64(file.Size()) / float64(used))
	}
	size, err := io.CopyN(io.Discard, stream, min(sample, room/8))
	for err == nil && estimate(size) > room {
		var more int64
		more, err = io.CopyN(io.Discard, stream, max(blockSize, room-size))
		size += more
		if err == nil && size >= data.MaxUnpacked {
			return tooLong(file)
		}
		refusal := budget.Try(func() { budget.Require(size + blockSize) })
		if shortage, short := errors.AsType[*budget.Shortage](refusal); short {
			return fmt.Errorf("%s (%s) unpacks to about %s, but %s; unpack it first, as plain text is read from the disk",
				file.Name, budget.Size(file.Size()), budget.Size(estimate(size)), shortage.Room())
		}
		room = min(budget.Free(), data.MaxUnpacked)
	}
	return nil
}

func tooLong(file data.File) error {
	return fmt.Errorf("%s unpacks to more than %d GiB; unpack it first", file.Name, data.MaxUnpacked>>30)
}

// lineFeeds turns each carriage return, with any line feed after it, into a line feed.
type lineFeeds struct {
	io.Reader
	afterReturn bool
}

func (l *lineFeeds) Read(into []byte) (int, error) {
	n, err := l.Reader.Read(into)
	kept := into[:0]
	for _, b := range into[:n] {
		if b == '\r' {
			kept = append(kept, '\n')
		} else if b != '\n' || !l.afterReturn {
			kept = append(kept, b)
		}
		l.afterReturn = b == '\r'
	}
	return len(kept), err
}
