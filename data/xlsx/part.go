package xlsx

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"refit/data"
	"refit/internal/budget"
)

// Limits that keep a small file from costing minutes or gigabytes. Tests lower those that are variables.
const (
	maxRatio   = 200   // of unpacked to packed size
	maxColumns = 16384 // as in Excel
	maxDepth   = 100
)

var (
	anyRatioBelow uint64 = 256 << 20
	maxStructure  uint64 = 64 << 20 // for a part that is neither a sheet nor the shared strings
	maxToken             = 16 << 20 // Excel allows a cell 32,767 characters
	// A sheet may have so many empty cells, and a hundred more for each that is filled.
	maxEmptyCells = 1 << 24
)

// An excess is a workbook's passing a limit, which is no sign of damage.
type excess string

func (e excess) Error() string { return string(e) }

// checkSizes refuses an archive by the sizes that it states, which the zip reader holds it to.
func checkSizes(file data.File, parts []*zip.File) error {
	var total uint64
	for _, part := range parts {
		size := part.UncompressedSize64
		if size > anyRatioBelow && size/maxRatio > part.CompressedSize64 {
			return inflated(file.Name+" has a part, "+part.Name+", that", part.CompressedSize64, size)
		}
		total += min(size, data.MaxUnpacked+1)
	}
	switch {
	case total > data.MaxUnpacked:
		return fmt.Errorf("%s unpacks to more than %d GiB; save it as CSV", file.Name, data.MaxUnpacked>>30)
	case total > 2*anyRatioBelow && total/maxRatio > uint64(file.Size()):
		return inflated(file.Name, uint64(file.Size()), total)
	}
	return nil
}

func inflated(what string, packed, unpacked uint64) error {
	return fmt.Errorf("%s unpacks from %s to %s, more than %d times its size; delete any empty rows and columns in Excel, or save it as CSV",
		what, budget.Size(int64(packed)), budget.Size(int64(min(unpacked, 1<<62))), maxRatio)
}

// A partReader decodes a part's XML, and accounts for the memory that this takes.
type partReader struct {
	*xml.Decoder
	content io.ReadCloser
	text    io.Reader // the content as UTF-8
	// buffer is where the decoder takes its bytes from, one at a time.
	buffer  *bufio.Reader
	name    string
	depth   int // of the open elements
	pending int // bytes read since the last whole token
}

func (b *book) openPart(name string) (*partReader, error) {
	content, err := b.open(name)
	if err != nil {
		return nil, err
	}
	p := &partReader{content: content, text: asUTF8(content), name: name}
	p.buffer = bufio.NewReaderSize(p, 8<<10)
	p.Decoder = xml.NewDecoder(p.buffer)
	p.CharsetReader = func(charset string, text io.Reader) (io.Reader, error) {
		if !strings.HasPrefix(strings.ToLower(charset), "utf-16") {
			return nil, errors.New("a workbook may use only UTF-8 and UTF-16")
		}
		return text, nil
	}
	return p, nil
}

// asUTF8 converts XML that starts as UTF-16 does, with or without a byte order mark.
func asUTF8(content io.Reader) io.Reader {
	buffer := bufio.NewReader(content)
	start, _ := buffer.Peek(2) // the zip reader gives the same error at the next read
	switch string(start) {
	case "\xff\xfe", "<\x00":
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(buffer)
	case "\xfe\xff", "\x00<":
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(buffer)
	}
	return buffer
}

func (p *partReader) Close() error { return p.content.Close() }

func (p *partReader) Read(into []byte) (int, error) {
	if p.pending > maxToken+len(into) {
		return 0, excess(fmt.Sprintf("its part %s has a tag or a text of more than %s", p.name, budget.Size(int64(maxToken))))
	}
	n, err := p.text.Read(into)
	p.pending += n
	budget.Claim(16 * n) // decoded XML is many times its text
	return n, err
}

// Token is xml.Decoder's RawToken, so that a Decoder built on the part bounds its tokens too.
func (p *partReader) Token() (xml.Token, error) {
	p.pending = 0
	token, err := p.RawToken()
	switch token.(type) {
	case xml.StartElement:
		p.depth++
	case xml.EndElement:
		p.depth--
	}
	if p.depth > maxDepth {
		return nil, fmt.Errorf("its part %s is nested more than %d levels deep", p.name, maxDepth)
	}
	return token, err
}
