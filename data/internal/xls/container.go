package xls

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/richardlehane/mscfb"

	"refit/data"
	"refit/internal/large"
)

const containerMagic = "\xd0\xcf\x11\xe0"

// readStream returns a workbook's records, which since Excel 5 lie inside a container.
func readStream(file data.File) ([]byte, error) {
	start := make([]byte, 512)
	n, _ := file.ReadAt(start, 0) // a short file matches less
	start = start[:n]
	switch {
	case bytes.HasPrefix(start, []byte(containerMagic)):
		return unpack(file)
	case n >= 4 && isBeginning(int(le.Uint16(start))) && le.Uint16(start[2:]) <= 20:
		return readAll(file, io.NewSectionReader(file, 0, file.Size()), file.Size())
	}
	return nil, fmt.Errorf("%s is %s, whatever its name says; open it in Excel and save it as .xlsx or CSV", file.Name, disguised(start))
}

// disguised says what a file is that does not start as a workbook does.
func disguised(start []byte) string {
	head := strings.ToLower(strings.ReplaceAll(string(start), "\x00", "")) // it may be UTF-16
	head = strings.TrimLeft(strings.ToValidUTF8(head, ""), "\ufeff\ufffd \t\r\n")
	switch {
	case strings.HasPrefix(head, "<?xml") && !strings.Contains(head, "<html"), strings.HasPrefix(head, "<workbook"):
		return "an XML document and not an Excel workbook"
	case strings.HasPrefix(head, "<"), strings.HasPrefix(head, "mime-version:"):
		return "a web page (HTML) and not an Excel workbook"
	}
	return "not an Excel workbook"
}

// A rationed reader fails once it has given so many bytes.
type rationed struct {
	io.ReaderAt
	left int64
}

func (r *rationed) ReadAt(into []byte, offset int64) (int, error) {
	r.left -= int64(len(into))
	if r.left < 0 {
		return 0, errors.New("too much is read")
	}
	return r.ReaderAt.ReadAt(into, offset)
}

func unpack(file data.File) ([]byte, error) {
	// mscfb's memory can grow with the square of the directory's size, so that is held to some 4,000 entries.
	source := &rationed{ReaderAt: file, left: 512<<10 + min(file.Size()>>13, 256<<10)}
	container, err := mscfb.New(source)
	if err != nil {
		return nil, damaged(file, errors.New("its list of contents is unreadable"))
	}
	source.left = 2 * file.Size()
	// A file for both Excel 97 and Excel 5 has both of the last two.
	for _, name := range []string{"EncryptedPackage", "Workbook", "Book"} {
		at := slices.IndexFunc(container.File, func(f *mscfb.File) bool {
			return len(f.Path) == 0 && strings.EqualFold(f.Name, name)
		})
		switch {
		case at < 0:
		case name == "EncryptedPackage":
			return nil, locked(file)
		default:
			return readAll(file, container.File[at], container.File[at].Size)
		}
	}
	return nil, fmt.Errorf("%s holds no Excel workbook: it is another Office document, or is damaged; save its table as .xlsx or CSV", file.Name)
}

func readAll(file data.File, from io.Reader, size int64) ([]byte, error) {
	if size > file.Size() {
		return nil, damaged(file, fmt.Errorf("it has %d bytes, and should have more than %d", file.Size(), size))
	}
	stream := large.Make[byte](int(size))
	for piece := range slices.Chunk(stream, 32<<10) { // mscfb's time grows with the square of one read's size
		if _, err := io.ReadFull(from, piece); err != nil {
			return nil, damaged(file, errors.New("a part of its content is missing"))
		}
	}
	return stream, nil
}
