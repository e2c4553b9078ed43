package layout

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"refit/data"
	"refit/data/internal/cells"
)

// Interpret gives each column its kind and values. Where words above or below a column's values make it unusable,
// the advice is to leave out their rows: to read the words as missing would keep the rest of those rows as data.
func (h *Head) Interpret(reader *cells.Reader, written []cells.Column) ([]data.Column, error) {
	columns, err := reader.Interpret(written)
	if err != nil {
		for _, column := range written {
			if kind, declared := h.options.Types[column.Name]; declared && kind != data.Text {
				if advice := h.advise(column.Whole(), reader.Place); advice != "" {
					return nil, errors.New(advice)
				}
			}
		}
		return nil, err
	}
	for j, column := range columns {
		if column.Fault == "" || column.Kind != data.Text {
			continue
		}
		column = column.Borrowed()
		kept := cells.Column{Name: column.Name, Codes: column.Codes(), Texts: column.Levels()}
		if advice := h.advise(kept, reader.Place); advice != "" {
			columns[j].Fault = advice
		}
	}
	return columns, nil
}

// quantityPattern is the start of a value such as 12 kg or >250, whose row is an observation.
var quantityPattern = regexp.MustCompile(`^\s*[-+<>≤≥~]?=? ?\d`)

// isKeyed reports whether a row starts with an id, a year or the like, as the rows of data do.
func (h *Head) isKeyed(row []string) bool {
	return h.holdsValues(h.lead) && classify(cellAt(row, h.lead), h.options.NA).belongsIn(h.columns[h.lead])
}

// advise returns "" unless the column has a word that is found only in its first or last rows, or its own name.
func (h *Head) advise(column cells.Column, place func(row int) string) string {
	var counts tally
	byCode := make([]class, len(column.Texts))
	for code, cell := range column.Texts {
		byCode[code] = classify(cell, h.options.NA)
		counts[byCode[code]]++
	}
	counts[word] = 0
	kind, what := counts.class(), "number"
	if kind == word {
		return ""
	}
	if kind == date {
		what = "date"
	}
	isValue := func(code int32) bool { return code >= 0 && byCode[code].belongsIn(kind) }
	codes := column.Codes
	from := min(h.doubtful, len(codes))
	from += max(0, slices.IndexFunc(codes[from:], isValue))
	to := len(codes)
	for to > from && !isValue(codes[to-1]) {
		to--
	}
	amongValues := make([]bool, len(column.Texts))
	for _, code := range codes[from:to] {
		if code >= 0 {
			amongValues[code] = true
		}
	}
	isStray := func(code int32) bool {
		if code < 0 || byCode[code] == word && quantityPattern.MatchString(column.Texts[code]) {
			return false
		}
		return byCode[code].strayIn(kind) && !amongValues[code]
	}
	say := func(row int, cause, key string) string {
		return fmt.Sprintf("%s, column %q: %q is not a %s, and %s. If so, add %s where the file is loaded. If the row is an observation, correct the cell or list it under \"na\", or add types: {%s: text} to treat the column as categories",
			place(row), column.Name, column.Texts[codes[row]], what, cause, key, column.Name)
	}
	if row := slices.IndexFunc(codes[:from], isStray); row >= 0 && from <= maxUnder {
		if row < len(h.Rows) && h.isKeyed(h.Rows[row]) {
			return ""
		}
		for from > h.doubtful && !isStray(codes[from-1]) {
			from--
		}
		return say(row, "may belong to rows above the data", h.keyToSkip(from))
	}
	isName := func(code int32) bool {
		return code >= 0 && byCode[code] == word && slices.Contains(h.written, column.Texts[code])
	}
	if row := slices.IndexFunc(codes, isName); row > 0 {
		return say(row, "may start a second table", fmt.Sprintf("rows: %d", row))
	}
	if row := slices.IndexFunc(codes[to:], isStray); row >= 0 && len(codes)-to <= maxFoot {
		return say(to+row, "may belong to a total or to notes below the data", fmt.Sprintf("rows: %d", to+row))
	}
	return ""
}
