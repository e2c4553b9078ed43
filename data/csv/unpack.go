package csv

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"

	"refit/data"
	"refit/data/internal/held"
	"refit/internal/budget"
)

// hold reads a whole stream.
func hold(r io.Reader, shelf *data.Shelf) (*io.SectionReader, error) {
	stream := held.New(r, shelf)
	stream.Reach(math.MaxInt64)
	return io.NewSectionReader(stream, 0, stream.Size()), stream.Err()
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
		more, err = io.CopyN(io.Discard, stream, max(held.BlockSize, room-size))
		size += more
		if err == nil && size >= data.MaxUnpacked {
			return tooLong(file)
		}
		refusal := budget.Try(func() { budget.Require(size + held.BlockSize) })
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
