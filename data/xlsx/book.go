// Package xlsx reads and writes tables as Excel workbooks.
//
// Reading streams the sheet's XML, since excelize's row reader does not say
// which cells are text, numbers or dates, and its other readers hold the whole sheet as objects.
package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"refit/data"
	"refit/data/internal/sheet"
	"refit/internal/budget"
)

// A book is an open workbook, with what its sheets refer to.
type book struct {
	file    data.File
	parts   map[string]*zip.File
	sheets  []worksheet
	strings sharedStrings
	// displays says, by style, how a number is shown.
	displays []sheet.Display
	epoch    sheet.Epoch
	// recalculates says that the workbook asks for its formulas to be calculated when it is opened.
	recalculates bool
	// uncalculated is the answer of neverCalculated, once the formulas are surveyed.
	surveyed, uncalculated bool
	// remarks is about the tab that was last scanned.
	remarks    *sheet.Remarks
	remarksTab int
}

type worksheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

func damaged(file data.File, cause error) error {
	if _, passed := errors.AsType[excess](cause); passed {
		return fmt.Errorf("%s is too large to read: %w; delete in Excel what the table does not need, or save it as CSV", file.Name, cause)
	}
	return fmt.Errorf("%s cannot be read as an Excel workbook: %w. It may be damaged or cut short; open it in Excel and save it again as .xlsx", file.Name, cause)
}

func (b *book) open(part string) (io.ReadCloser, error) {
	if found := b.parts[strings.ToLower(part)]; found != nil {
		return found.Open()
	}
	return nil, fmt.Errorf("it has no part %s", part)
}

func (b *book) decode(part string, into any) error {
	content, err := b.openPart(part)
	if err != nil {
		return err
	}
	defer content.Close()
	if size := b.parts[strings.ToLower(part)].UncompressedSize64; size > maxStructure {
		return excess(fmt.Sprintf("its part %s unpacks to %s, and the limit is %s",
			part, budget.Size(int64(size)), budget.Size(int64(maxStructure))))
	}
	if err := xml.NewTokenDecoder(content).Decode(into); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, content.content) // the checksum is at the end
	return err
}

type relationship struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// related lists the parts that a part refers to, with their full names.
func (b *book) related(part string) ([]relationship, error) {
	var list struct {
		All []relationship `xml:"Relationship"`
	}
	folder, name := path.Split(part)
	err := b.decode(folder+"_rels/"+name+".rels", &list)
	for i, r := range list.All {
		if list.All[i].Type = path.Base(r.Type); !strings.HasPrefix(r.Target, "/") {
			r.Target = path.Join(folder, r.Target)
		}
		list.All[i].Target = strings.TrimPrefix(r.Target, "/")
	}
	return list.All, err
}

func openBook(file data.File) (*book, error) {
	start := make([]byte, 4)
	if _, err := file.ReadAt(start, 0); err == nil && bytes.Equal(start, []byte{0xd0, 0xcf, 0x11, 0xe0}) {
		return nil, fmt.Errorf("%s is an old Excel workbook, or has a password; open it in Excel and save it as .xlsx without one", file.Name)
	}
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, damaged(file, err)
	}
	if err := checkSizes(file, archive.File); err != nil {
		return nil, err
	}
	b := &book{file: file, parts: map[string]*zip.File{}, epoch: sheet.Epoch1900}
	for _, part := range archive.File {
		b.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	if err := b.readStructure(); err != nil {
		return nil, damaged(file, err)
	}
	return b, nil
}

func (b *book) readStructure() error {
	top, err := b.related("")
	at := slices.IndexFunc(top, func(r relationship) bool { return r.Type == "officeDocument" })
	if err != nil || at < 0 {
		return cmp.Or(err, errors.New("it holds no document"))
	}
	var workbook struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []worksheet `xml:"sheets>sheet"`
	}
	parts, err := b.related(top[at].Target)
	if err = cmp.Or(err, b.decode(top[at].Target, &workbook)); err != nil {
		return err
	}
	if workbook.Properties.Date1904 {
		b.epoch = sheet.Epoch1904
	}
	b.recalculates = workbook.Calculation.OnLoad
	worksheets, others := map[string]string{}, map[string]string{} // the first with each id, and of each type
	for _, part := range slices.Backward(parts) {
		if part.Type == "worksheet" {
			worksheets[part.ID] = part.Target
		} else {
			others[part.Type] = part.Target
		}
	}
	named := map[string]bool{}
	for _, s := range workbook.Sheets {
		s.Name, s.part = unescape(s.Name), worksheets[s.ID]
		if s.part != "" && !named[strings.ToLower(s.part)] { // or one part could be read without end
			named[strings.ToLower(s.part)] = true
			b.sheets = append(b.sheets, s)
		}
	}
	// A workbook without shared strings may still list the part. A cell that needs one is then an error.
	if part := others["sharedStrings"]; part != "" && b.parts[strings.ToLower(part)] != nil {
		if b.strings.part, err = b.openPart(part); err != nil {
			return err
		}
	}
	if part, present := others["styles"]; present {
		return b.readStyles(part)
	}
	return nil
}

// An escape is a unit of UTF-16, so one character may take two in a row.
var escapePattern = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escapePattern.ReplaceAllStringFunc(s, func(escapes string) string {
		var units []uint16
		for escape := range slices.Chunk([]byte(escapes), len("_x0000_")) {
			unit, _ := strconv.ParseUint(string(escape[2:6]), 16, 16) // the pattern has checked it
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}

func (b *book) readStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	err := b.decode(part, &styles)
	custom := map[int]sheet.Display{}
	for _, f := range slices.Backward(styles.Custom) {
		custom[f.ID] = sheet.DisplayOf(f.Code)
	}
	for _, cell := range styles.Cells {
		display, defined := custom[cell.ID]
		if !defined {
			display = sheet.BuiltInDisplay(cell.ID)
		}
		b.displays = append(b.displays, display)
	}
	return err
}
