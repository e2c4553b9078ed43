package xlsx

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"refit/data"
	"refit/data/internal/sheet"
)

// strictBook makes a workbook in the strict namespaces, from its settings, its rows and any other parts.
// It lists shared strings, but has none. Style 1 is a date, and 2 a time of day.
func strictBook(t *testing.T, settings, rows string, others map[string]string) data.File {
	t.Helper()
	const kinds = "http://purl.oclc.org/ooxml/officeDocument/relationships"
	const spaces = ` xmlns="http://purl.oclc.org/ooxml/spreadsheetml/main" xmlns:r="` + kinds + `"`
	relation := func(kind, name string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%[1]s.xml"/>`, name, kinds, kind)
	}
	parts := map[string]string{
		"_rels/.rels": "<Relationships>" + relation("officeDocument", "book") + "</Relationships>",
		"_rels/book.xml.rels": "<Relationships>" + relation("worksheet", "one") + relation("worksheet", "two") +
			relation("sharedStrings", "shared") + relation("styles", "styles") + "</Relationships>",
		"book.xml": "<workbook" + spaces + `><sheets><sheet name="One" r:id="one"/>` +
			`<sheet name="Two" r:id="two" state="hidden"/></sheets>` + settings + "</workbook>",
		"one.xml":    "<worksheet" + spaces + "><sheetData>" + rows + "</sheetData></worksheet>",
		"two.xml":    "<worksheet/>",
		"styles.xml": `<styleSheet><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="20"/></cellXfs></styleSheet>`,
	}
	maps.Copy(parts, others)
	return zipped(t, parts)
}

// wantCells compares the first sheet's cells, joined by bars.
func wantCells(t *testing.T, file data.File, want string) {
	t.Helper()
	b, err := openBook(file)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	_, err = b.Scan(0, func(_ int, cells []sheet.Cell) bool {
		for _, c := range cells {
			got = append(got, c.String())
		}
		return true
	})
	if err != nil || strings.Join(got, "|") != want {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
}

func TestCellsOfEveryType(t *testing.T) {
	for cells, want := range map[string]string{
		`<c t="str"><v>a_xD83D__xDE00__x005F_x0041_</v></c>`:                               "a😀_x0041_",
		`<c t="inlineStr"><is><r><t>a </t></r><r><t>b</t></r><rPh><t>c</t></rPh></is></c>`: "a b",
		`<c t="inlineStr"><v>a</v><is><t>a</t></is></c>`:                                   "a",
		`<c t="d"><v>2020-02-29</v></c>`:                                                   "2020-02-29 00:00:00",
		`<c t="d"><v>2020-02-29T08:59:59.99999999999999999999999</v></c>`:                  "2020-02-29 09:00:00",
		`<c t="d"><v>2020-02-29T09:00:00+01:00</v></c>`:                                    "2020-02-29 08:00:00",
		`<c t="b"><v> 1 </v></c><c t="e"><v>#REF!</v></c><c><v> </v></c><c><v> 2 </v></c>`: "true|#REF!|2",
		`<c s="1"><v>60</v></c>`:                                                           "1900-02-29",
		`<c r="B1"><v>2</v></c><c r="A1"><v>1</v></c>`:                                     "1|2",
		`<c s="1"><v>59</v></c>`:                                                           "1900-02-28 00:00:00",
		`<c s="1"><v>61</v></c><c s="2"><v>0.25</v></c>`:                                   "1900-03-01 00:00:00|0.25",
	} {
		wantCells(t, strictBook(t, "", "<row>"+cells+"</row>", nil), want)
	}
	wantCells(t, strictBook(t, `<workbookPr date1904="true"/>`,
		`<row><c s="1"><v>1</v></c></row>`, nil), "1904-01-02 00:00:00")
}

func TestCellThatNeedsAbsentSharedStrings(t *testing.T) {
	wantRefusal(t, strictBook(t, "", sharedRow("0"), nil), "row 1: a cell refers to text that is not there")
}

func TestPartsInUTF16(t *testing.T) {
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			parts := map[string]string{
				"shared.xml": "<sst><si><t>é</t></si><si><t>😀</t></si></sst>",
				"one.xml":    "<sheetData>" + sharedRow("0") + sharedRow("1") + `<row><c s="0"><v>61</v></c></row></sheetData>`,
				"styles.xml": `<styleSheet><cellXfs><xf numFmtId="14"/></cellXfs></styleSheet>`,
			}
			for name, xml := range parts {
				parts[name], _ = unicode.UTF16(order, mark).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + xml)
			}
			wantCells(t, strictBook(t, "", "", parts), "é|😀|1900-03-01 00:00:00")
		}
	}
}

func TestFormulasThatWereNeverCalculated(t *testing.T) {
	const onLoad, header = `<calcPr fullCalcOnLoad="1"/>`, `<row><c t="str"><v>a</v></c><c t="str"><v>b</v></c></row>`
	const one, zero, five = "<c><v>1</v></c>", "<c><f>x</f><v>0</v></c>", "<c><f>x</f><v>5</v></c>"
	for name, test := range map[string]struct {
		settings, rows, otherSheet string
		faulty, doubted            bool
	}{
		"zeros":      {settings: onLoad, rows: one + zero + "</row><row>" + one + zero, faulty: true},
		"empty text": {settings: onLoad, rows: one + `<c t="str"><f>x</f><v/></c>`, faulty: true},
		"no value":   {rows: one + "<c><f>x</f><v/></c>", faulty: true},
		"an array": {settings: onLoad,
			rows: `<c><f t="array" ref="A2:B2">x</f><v>0</v></c><c><v>0</v></c>`, faulty: true},
		"zeros, not asked":    {rows: one + zero},
		"a real zero":         {settings: onLoad, rows: one + zero + "</row><row>" + one + five},
		"a typed zero":        {settings: onLoad, rows: one + "<c><v>0</v></c>"},
		"another column real": {settings: onLoad, rows: five + zero, doubted: true},
		"another sheet real":  {settings: onLoad, rows: one + zero, otherSheet: five, doubted: true},
	} {
		rows := header + "<row>" + test.rows + "</row>"
		file := strictBook(t, test.settings, rows, map[string]string{"two.xml": "<row>" + test.otherSheet + "</row>"})
		var log data.Log
		table, err := Read(file, data.ReadOptions{Sheet: "One", Skip: new(0), HeaderRows: new(1)}, &log)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		_, fault := table.Column("b")
		doubted := strings.Contains(fmt.Sprint(log.Warnings), "may never have been calculated")
		warned := strings.Contains(fmt.Sprint(log.Warnings), "were never calculated")
		if (fault != nil) != test.faulty || warned != test.faulty || doubted != test.doubted {
			t.Errorf("%s: got %v and %v", name, fault, log.Warnings)
		}
	}
}

func TestTimesOfDayAreNoted(t *testing.T) {
	var log data.Log
	file := strictBook(t, "", `<row><c t="str"><v>a</v></c></row><row><c s="2"><v>0.25</v></c></row>`, nil)
	_, err := Read(file, data.ReadOptions{}, &log)
	if err != nil || !strings.Contains(fmt.Sprint(log.Notes), "are read in days") {
		t.Errorf("got %v and %v", err, log.Notes)
	}
}
