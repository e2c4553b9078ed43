package csv

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"refit/data"
	"refit/data/internal/codepage"
)

const sampleSize = 256 << 10

// A content is a file's text in an encoding that agrees with ASCII.
type content struct {
	*io.SectionReader
	// settled says that the text is known to be UTF-8.
	settled bool
	// hasStrays says that some bytes are not UTF-8.
	hasStrays bool
	// page is the code page that cells are decoded from, if it is not UTF-8.
	page *codepage.Page
}

func head(r *io.SectionReader, size int) []byte {
	start := make([]byte, min(int64(size), r.Size()))
	n, _ := r.ReadAt(start, 0) // a failure shows when the whole file is read
	return start[:n]
}

// open undoes compression, wide encodings and old Mac line ends. Plain files
// are read in place; limit bounds what is unpacked otherwise.
func open(file data.File, options data.ReadOptions, limit int64, log *data.Log) (content, error) {
	c := content{SectionReader: file.SectionReader}
	convert := func(r io.Reader) error {
		held, err := hold(io.LimitReader(r, limit), options.Shelf)
		if err != nil {
			return fmt.Errorf("%s is damaged or cut short (%w); fetch or save it again", file.Name, err)
		}
		if held.Size() >= data.MaxUnpacked {
			return tooLong(file)
		}
		c.SectionReader = held
		return nil
	}
	whole := func() io.Reader { return io.NewSectionReader(c, 0, c.Size()) }
	if bytes.HasPrefix(head(c.SectionReader, 2), []byte{0x1f, 0x8b}) {
		unpacked, err := gzip.NewReader(whole())
		if err != nil {
			return c, fmt.Errorf("%s is not a whole gzip file (%w); fetch or save it again", file.Name, err)
		}
		if limit == data.MaxUnpacked && options.Shelf == nil {
			if err := checkUnpackedSize(file); err != nil {
				return c, err
			}
		}
		if err := convert(unpacked); err != nil {
			return c, err
		}
	}
	decoder, err := chooseEncoding(head(c.SectionReader, sampleSize), options.Encoding, log)
	if err != nil {
		return c, err
	}
	if c.settled = decoder != nil; c.settled && decoder != unicode.UTF8 {
		if err := convert(decoder.NewDecoder().Reader(whole())); err != nil {
			return c, err
		}
	}
	start := head(c.SectionReader, sampleSize)
	if bytes.IndexByte(start, 0) >= 0 {
		return c, fmt.Errorf("%s is not a text file; save it as CSV, Excel (.xlsx), Stata, Parquet or Arrow", file.Name)
	}
	if returns := bytes.Count(start, []byte("\r")); returns > 2*bytes.Count(start, []byte("\n")) {
		if err := convert(&lineFeeds{Reader: whole()}); err != nil {
			return c, err
		}
	}
	for mark := []byte("\uFEFF"); bytes.Equal(head(c.SectionReader, 3), mark); {
		c.SectionReader = io.NewSectionReader(c.SectionReader, 3, c.Size()-3)
	}
	return c, nil
}

// chooseEncoding returns nil if the text may be either UTF-8 or Windows-1252.
func chooseEncoding(sample []byte, declared string, log *data.Log) (encoding.Encoding, error) {
	start := sample[:min(len(sample), 4096)]
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }; {
	case has("\xef\xbb\xbf"):
		return unicode.UTF8, nil
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case has("\xff\xfe"), has("\xfe\xff"), 4*zeros[1] > len(start) && 10*zeros[0] < zeros[1]:
		log.Note("the text is read as {1}", "UTF-16")
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), nil
	case 4*zeros[0] > len(start) && 10*zeros[1] < zeros[0]:
		log.Note("the text is read as {1}", "UTF-16")
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), nil
	case declared != "":
		return Encoding(declared)
	}
	if page := guessForeign(sample, log); page != nil {
		return page.Encoding, nil
	}
	return nil, nil
}

// Encoding finds a text encoding by its usual name.
func Encoding(name string) (encoding.Encoding, error) {
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", ""), strings.TrimSuffix(strings.ToLower(name), "-sig")} {
		if found, err := htmlindex.Get(spelling); err == nil {
			return found, nil
		}
	}
	if found, _ := ianaindex.IANA.Encoding(name); found != nil { // the DOS pages, which the web has no use for
		return found, nil
	}
	return nil, fmt.Errorf("unknown encoding %q; common ones are utf-8, utf-16, windows-1252, iso-8859-15, macintosh and shift_jis", name)
}
