package files

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"refit/data"
	"refit/data/internal/held"
	"refit/internal/budget"
	"refit/internal/text"
)

// A container is a zip, or a gzipped file of a format other than text, opened at the file inside it.
type container struct {
	data.File
	// member is that file's name in a zip.
	member string
	// others names the files beside it.
	others  []string
	content *held.Stream
}

// documents are the endings of files that may come with a table, and yield to it.
var documents = []string{
	".txt", ".pdf", ".md", ".doc", ".docx", ".rtf", ".htm", ".html", ".xml", ".json", ".yaml", ".yml", ".png", ".jpg",
	".do", ".dct", ".sps", ".sas", ".r", ".py", ".log", ".cbk", ".sas7bcat", ".crc", "",
}

// Tables leaves out of some files' names the codebooks, scripts and the like, unless nothing else is there.
func Tables(names []string) []string {
	extension := func(name string) string { return strings.ToLower(path.Ext(name)) }
	for _, leftOut := range [][]string{documents, documents[1:]} { // a .txt may be the table itself
		kept := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(leftOut, extension(name)) })
		if len(kept) > 0 {
			return kept
		}
	}
	return names
}

// openContainer gives nil for a file that is no container.
func openContainer(file data.File, options data.ReadOptions) (*container, error) {
	start := make([]byte, 4)
	_, _ = file.ReadAt(start, 0) // a short file matches nothing
	extension := strings.ToLower(path.Ext(file.Name))
	inner := byExtension(strings.TrimSuffix(strings.ToLower(file.Name), ".gz"))
	switch {
	case bytes.HasPrefix(start, []byte{0x1f, 0x8b}) && extension == ".gz" && inner != nil && inner.name != "text":
		return openGzip(file, options.Shelf)
	case !bytes.Equal(start, []byte("PK\x03\x04")) && !bytes.Equal(start, []byte("PK\x05\x06")) || unreadable[extension] != "":
		return nil, nil
	}
	archive, err := zip.NewReader(file, file.Size())
	if err != nil && extension == ".zip" {
		return nil, damagedArchive(file.Name, err)
	}
	if archive != nil && extension != ".xlsx" && !slices.ContainsFunc(archive.File, isOfWorkbook) {
		return openMember(file, archive, options)
	}
	return nil, nil // a workbook's reader will say what it is
}

func isOfWorkbook(f *zip.File) bool { return strings.EqualFold(f.Name, "[Content_Types].xml") }

func damagedArchive(name string, cause error) error {
	return fmt.Errorf("%s is damaged or cut short (%w); fetch it again", name, cause)
}

func openGzip(file data.File, shelf *data.Shelf) (*container, error) {
	stream, err := gzip.NewReader(io.NewSectionReader(file, 0, file.Size()))
	if err != nil {
		return nil, damagedArchive(file.Name, err)
	}
	c := &container{File: data.File{Name: file.Name}, content: held.New(stream, shelf)}
	if err := c.finish(); err != nil { // only then is its size known
		return nil, err
	}
	c.SectionReader = io.NewSectionReader(c.content, 0, c.content.Size())
	return c, nil
}

func openMember(file data.File, archive *zip.Reader, options data.ReadOptions) (*container, error) {
	byName := map[string]*zip.File{}
	var names []string
	for _, f := range archive.File {
		name := memberName(f)
		if !strings.HasSuffix(name, "/") && !strings.HasPrefix(name, "__MACOSX/") && !strings.HasPrefix(path.Base(name), ".") {
			byName[name], names = f, append(names, name)
		}
	}
	name, err := chooseMember(file.Name, names, options.Member)
	if err != nil {
		return nil, err
	}
	member, shown := byName[name], file.Name+"/"+name
	const encrypted = 1
	if member.Flags&encrypted != 0 {
		return nil, fmt.Errorf("%s has a password; unzip it first", shown)
	}
	if member.UncompressedSize64 >= data.MaxUnpacked {
		return nil, fmt.Errorf("%s unpacks to more than %d GiB; unzip it first", shown, data.MaxUnpacked>>30)
	}
	stream, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fmt.Errorf("%s is compressed by a method that refit does not read, such as Deflate64; unzip it first", shown)
	} else if err != nil {
		return nil, damagedArchive(file.Name, err)
	}
	content := held.New(stream, options.Shelf)
	inner := data.File{SectionReader: io.NewSectionReader(content, 0, int64(member.UncompressedSize64)), Name: shown}
	others := slices.DeleteFunc(names, func(other string) bool { return other == name })
	return &container{File: inner, member: name, others: others, content: content}, nil
}

func memberName(f *zip.File) string {
	name := f.Name
	if strings.ToValidUTF8(name, "") != name {
		name, _ = charmap.CodePage437.NewDecoder().String(name) // every byte is a character there
	}
	return norm.NFC.String(strings.ReplaceAll(name, `\`, "/"))
}

// chooseMember takes a name with or without its folders.
func chooseMember(archive string, names []string, wanted string) (string, error) {
	fits := Tables(names)
	if wanted != "" {
		wanted = norm.NFC.String(strings.ReplaceAll(wanted, `\`, "/"))
		if spelled, found := text.Respell(wanted, names); found {
			return spelled, nil
		}
		fits = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.EqualFold(path.Base(name), wanted) })
	}
	switch {
	case len(names) == 0:
		return "", fmt.Errorf("%s holds no file; fetch it again", archive)
	case len(fits) == 0:
		return "", fmt.Errorf("%s holds no file %q; %s", archive, wanted, text.Suggest(wanted, "files", names))
	case len(fits) > 1:
		return "", fmt.Errorf(`%s holds %s; choose one, as in member: %q`, archive, text.List(text.Abridge(fits, 20), "and"), fits[0])
	}
	return fits[0], nil
}

// finish unpacks the rest, and so checks the checksum.
func (c *container) finish() error {
	var ended bool
	refusal := budget.Try(func() { ended = c.content.Reach(data.MaxUnpacked) })
	switch {
	case refusal != nil:
		return fmt.Errorf("%s does not fit in the memory once unpacked; unpack it first, as a plain file is read from the disk", c.Name)
	case !ended:
		return fmt.Errorf("%s unpacks to more than %d GiB; unpack it first", c.Name, data.MaxUnpacked>>30)
	}
	return c.damage()
}

// damage is whatever has gone wrong with the stream so far.
func (c *container) damage() error {
	if err := c.content.Err(); err != nil {
		return damagedArchive(c.Name, err)
	}
	return nil
}

// unpack takes in the whole file, and refuses at once one that is known not to fit.
func (c *container) unpack(shelf *data.Shelf) error {
	if shelf != nil {
		return c.finish()
	}
	refusal := budget.Try(func() { budget.Require(c.Size() - c.content.Size()) })
	if shortage, short := errors.AsType[*budget.Shortage](refusal); short {
		return fmt.Errorf("%s unpacks to %s, but %s; unzip it first, as a plain file is read from the disk",
			c.Name, budget.Size(c.Size()), shortage.Room())
	}
	return c.finish()
}
