package studytest

import (
	"html"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

// A grid is a table read back from an English report, header first. Its cells are plain text in every
// format, such as "-1,234.5**", "(3.6e-8)" or "[0.1, 0.3]". Those of a workbook have all their digits.
type grid [][]string

// grids reads the tables of a file in the output folder.
func (s Study) grids(name string) []grid {
	s.tb.Helper()
	if filepath.Ext(name) == ".xlsx" {
		return s.workbookGrids(name)
	}
	return markups[filepath.Ext(name)].grids(s.File(name))
}

// A markup is how a text format writes tables.
type markup struct {
	table, row *regexp.Regexp // the first group of row holds the cells
	between    *regexp.Regexp // two cells
	plain      func(cell string) string
}

var (
	markdownEscape = regexp.MustCompile(`\\(.)`)
	markdownBold   = regexp.MustCompile(`^\*\*(.*)\*\*$`)
	htmlTag        = regexp.MustCompile(`<[^>]*>`)
	latexStack     = regexp.MustCompile(`\\begin\{tabular\}\[b\]\{@\{\}.@\{\}\}|\\end\{tabular\}|\\rlap|\\textit`)
	latexSymbols   = strings.NewReplacer(
		`{\times}10^`, "e", `$\times$`, "×", `$^2$`, "²", `$\rho$`, "ρ", `$\sigma$`, "σ", `$\lambda$`, "λ",
		`\textgreater`, ">", `\textless`, "<", `\textbar`, "|", `\\`, " ", `\ `, " ", `\%`, "%", `\_`, "_", `\&`, "&",
		"{", "", "}", "", "$", "", "^", "",
	)
)

var markups = map[string]markup{
	".md": {
		table:   regexp.MustCompile(`(?m)(?:^\|.*\|\n)+`),
		row:     regexp.MustCompile(`(?m)^\|( (?:[^:\n].*)?) ?\|$`),
		between: regexp.MustCompile(` \|`),
		plain: func(cell string) string {
			return markdownEscape.ReplaceAllString(markdownBold.ReplaceAllString(strings.TrimSpace(cell), "$1"), "$1")
		},
	},
	".html": {
		table:   regexp.MustCompile(`(?s)<thead>.*?</table>`),
		row:     regexp.MustCompile(`<tr[^>]*>(.*)</t[dh]></tr>`),
		between: regexp.MustCompile(`</t[dh]>`),
		plain: func(cell string) string {
			cell = strings.NewReplacer("−", "-", "×10<sup>", "e").Replace(cell)
			return html.UnescapeString(htmlTag.ReplaceAllString(cell, ""))
		},
	},
	".tex": {
		table:   regexp.MustCompile(`(?s)\\toprule.*?\\bottomrule`),
		row:     regexp.MustCompile(`(?m)^(.*) \\\\$`),
		between: regexp.MustCompile(` & `),
		plain:   func(cell string) string { return latexSymbols.Replace(latexStack.ReplaceAllString(cell, "")) },
	},
}

func (m markup) grids(content string) (grids []grid) {
	for _, table := range m.table.FindAllString(content, -1) {
		var g grid
		for _, row := range m.row.FindAllStringSubmatch(table, -1) {
			cells := m.between.Split(row[1], -1)
			for j := range cells {
				cells[j] = strings.TrimSpace(m.plain(cells[j]))
			}
			g = append(g, cells)
		}
		grids = append(grids, g)
	}
	return grids
}

func (s Study) workbookGrids(name string) (grids []grid) {
	s.tb.Helper()
	book, err := excelize.OpenFile(filepath.Join(s.Out, name))
	s.must(err)
	defer book.Close()
	for _, title := range book.GetSheetList() {
		grids = append(grids, sheet{s, book, title}.grids()...)
	}
	return grids
}

type sheet struct {
	study Study
	book  *excelize.File
	title string
}

// grids knows a table by its borders: a header has two, and every row after it is as wide.
func (sh sheet) grids() (grids []grid) {
	rows, err := sh.book.GetRows(sh.title, excelize.Options{RawCellValue: true})
	sh.study.must(err)
	for i := 0; i < len(rows); i++ {
		width := 0
		for sh.isHeader(i, width) {
			width++
		}
		if width == 0 {
			continue
		}
		g := grid{sh.cells(i, width)}
		for isLast := false; !isLast && i+1 < len(rows); {
			i++
			g = withRow(g, sh.cells(i, width))
			isLast = sh.hasBorder(i, 0, "bottom")
		}
		grids = append(grids, g)
	}
	return grids
}

// withRow adds a row, unless it holds the upper ends of intervals, which join their lower ends.
func withRow(g grid, cells []string) grid {
	above, joined := g[len(g)-1], false
	for j, cell := range cells {
		if strings.HasPrefix(above[j], "[") && strings.HasSuffix(above[j], ",") {
			above[j] += " " + cell
			joined = true
		}
	}
	if joined {
		return g
	}
	return append(g, cells)
}

func (sh sheet) cellName(i, j int) string {
	name, err := excelize.CoordinatesToCellName(j+1, i+1)
	sh.study.must(err)
	return name
}

func (sh sheet) style(i, j int) *excelize.Style {
	id, err := sh.book.GetCellStyle(sh.title, sh.cellName(i, j))
	sh.study.must(err)
	style, err := sh.book.GetStyle(id)
	sh.study.must(err)
	return style
}

func (sh sheet) hasBorder(i, j int, side string) bool {
	for _, border := range sh.style(i, j).Border {
		if border.Type == side {
			return true
		}
	}
	return false
}

func (sh sheet) isHeader(i, j int) bool {
	return sh.hasBorder(i, j, "top") && sh.hasBorder(i, j, "bottom") && len(sh.style(i, j).Fill.Color) > 0
}

// decoration finds the quoted text that a number format puts before and after the digits.
var decoration = regexp.MustCompile(`^(?:"([^"]*)")?[#0][^";]*(?:"([^"]*)")?`)

func (sh sheet) cells(i, width int) []string {
	cells := make([]string, width)
	for j := range cells {
		value, err := sh.book.GetCellValue(sh.title, sh.cellName(i, j), excelize.Options{RawCellValue: true})
		sh.study.must(err)
		kind, err := sh.book.GetCellType(sh.title, sh.cellName(i, j))
		sh.study.must(err)
		isNumber := kind == excelize.CellTypeUnset && value != ""
		if isNumber && (value == "NaN" || strings.HasSuffix(value, "Inf")) {
			sh.study.tb.Errorf("%s!%s holds %s", sh.title, sh.cellName(i, j), value)
		}
		if format := sh.style(i, j).CustomNumFmt; isNumber && format != nil {
			if around := decoration.FindStringSubmatch(*format); around != nil {
				value = around[1] + value + around[2]
			}
		}
		cells[j] = value
	}
	return cells
}
