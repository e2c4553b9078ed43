package xlsx

import (
	"archive/zip"
	"bytes"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"refit/data"
	"refit/internal/testenv"
)

// workbookOf makes a workbook from the XML of its rows, shared strings and styles.
func workbookOf(t *testing.T, rows, shared, styles string) data.File {
	t.Helper()
	return zipped(t, map[string]string{
		"_rels/.rels": `<r><Relationship Type="officeDocument" Target="book.xml"/></r>`,
		"book.xml":    `<b><sheets><sheet name="S" id="1"/></sheets></b>`,
		"_rels/book.xml.rels": `<r><Relationship Id="1" Type="worksheet" Target="sheet.xml"/>` +
			`<Relationship Type="sharedStrings" Target="shared.xml"/><Relationship Type="styles" Target="styles.xml"/></r>`,
		"sheet.xml":  "<sheetData>" + rows + "</sheetData>",
		"shared.xml": "<sst>" + shared + "</sst>",
		"styles.xml": "<cellXfs>" + styles + "</cellXfs>",
	})
}

func zipped(t *testing.T, parts map[string]string) data.File {
	t.Helper()
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, xml := range parts {
		part, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(part, xml)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	whole := io.NewSectionReader(bytes.NewReader(content.Bytes()), 0, int64(content.Len()))
	return data.File{SectionReader: whole, Name: "d"}
}

func sharedRow(number string) string { return `<row><c t="s"><v>` + number + `</v></c></row>` }

func wantRefusal(t *testing.T, file data.File, pattern string) {
	t.Helper()
	_, err := Read(file, data.ReadOptions{}, &data.Log{})
	if err == nil || !regexp.MustCompile(pattern).MatchString(err.Error()) {
		t.Errorf("got %v, want %s", err, pattern)
	}
}

func lower[T any](t *testing.T, limit *T, to T) {
	t.Helper()
	earlier := *limit
	*limit = to
	t.Cleanup(func() { *limit = earlier })
}

func TestSharedStringsOfEverySpelling(t *testing.T) {
	spellings := `<si><t>name</t></si><si><t>a é</t></si><si/><si><t xml:space="preserve">b c</t></si>` + "\n" +
		`<si><t>c &amp; d</t></si><si><r><t>d</t></r><r><t>e</t></r><rPh><t>no</t></rPh></si><si><t>e_x0041_</t></si>` +
		`<si><t/></si><si><t>f😀</t></si>`
	var rows string
	for _, number := range strings.Fields("0 1 3 4 5 6 8 2699") {
		rows += sharedRow(number)
	}
	table, err := Read(workbookOf(t, rows, strings.Repeat(spellings, 300), ""), data.ReadOptions{}, &data.Log{})
	if err != nil {
		t.Fatal(err)
	}
	column, want := table.Columns()[0], []string{"a é", "b c", "c & d", "de", "eA", "f😀"}
	if !slices.Equal(column.Levels(), want) || !slices.Equal(column.Codes(), []int32{0, 1, 2, 3, 4, 5, 5}) {
		t.Errorf("got %q and %v", column.Levels(), column.Codes())
	}
}

func TestSharedStringsCostOnlyAsFarAsTheyAreUsed(t *testing.T) {
	shared := "<si><t>name</t></si>" + strings.Repeat("<si/>", 2_000_000)
	first := workbookOf(t, sharedRow("0")+sharedRow("0"), shared, "")
	last := workbookOf(t, sharedRow("0")+sharedRow("2000000"), shared, "")
	testenv.Memory(t, 16<<20)
	if table, err := Read(first, data.ReadOptions{}, &data.Log{}); err != nil || table.Rows() != 1 {
		t.Errorf("got %v", err)
	}
	wantRefusal(t, last, `^needs .* memory`)
}

func TestFewCellsOverAVastTable(t *testing.T) {
	header := "<row>" + strings.Repeat(`<c t="str"><v>x</v></c>`, 4096) + "</row>"
	file := workbookOf(t, header+strings.Repeat("<row><c><v>1</v></c></row>", 16384), "", "")
	testenv.Memory(t, 64<<20)
	wantRefusal(t, file, `^needs at least 512 MiB more, but`)
	table, err := Read(file, data.ReadOptions{Columns: []string{"x", "x_4096"}}, &data.Log{})
	if err != nil || table.Rows() != 16384 || table.Columns()[0].Missing(16383) || !table.Columns()[1].IsEmpty() {
		t.Errorf("two of its columns: %v", err)
	}
}

func TestSwollenParts(t *testing.T) {
	lower(t, &anyRatioBelow, 1<<20)
	lower(t, &maxStructure, 64<<10)
	lower(t, &maxToken, 32<<10)
	lower(t, &maxEmptyCells, 1000)
	long, emptyRow := strings.Repeat("x", 100<<10), "<row>"+strings.Repeat("<c/>", 100)+"</row>"
	for pattern, file := range map[string]data.File{
		"sheet.xml, that unpacks from .* to 4.0 MiB": workbookOf(t, strings.Repeat("<c/>", 1<<20), "", ""),
		"1001 cells so far are empty":                workbookOf(t, strings.Repeat(emptyRow, 20), "", ""),
		"styles.xml unpacks to 98 KiB":               workbookOf(t, "", "", strings.Repeat("<xf/>", 20_000)),
		"styles.xml is nested":                       workbookOf(t, "", "", strings.Repeat("<a>", 200)),
		"row 1: a cell holds more than 32 KiB":       workbookOf(t, sharedRow("0"), "<si><t>"+long+"</t></si>", ""),
		"sheet.xml has a tag or a text of more":      workbookOf(t, "<!--"+long+"-->", "", ""),
		"a cell holds more than 32 KiB":              workbookOf(t, "<row><c>"+strings.Repeat("<t>xxxx</t>", 9000), "", ""),
		"a row has more than 16384 cells":            workbookOf(t, "<row>"+strings.Repeat("<c><v>1</v></c>", 16385), "", ""),
	} {
		wantRefusal(t, file, pattern)
	}
}
