package layout

import (
	"fmt"
	"regexp"
	"slices"

	"refit/data"
	"refit/data/internal/cells"
)

// maxUnder is the most rows that are looked for between the names and the data.
const maxUnder = 20

// exportMark matches what Qualtrics, SurveyMonkey and Eurostat write under the names.
var exportMark = regexp.MustCompile(`^(\{"ImportId":|Open-Ended Response$|[A-Z_0-9]+ \((Labels|Codes|Libellés)\)$)`)

// findUnder skips the rows under the names that surely describe the columns, and warns of those that may.
func (h *Head) findUnder(log *data.Log) {
	// The rows are judged against the whole sample, since "rows" counts only from the data on.
	rows := firstBlock(h.sample.Rows[h.Body:])
	if h.options.Rows != nil {
		rows = rows[:min(len(rows), min(*h.options.Rows, len(rows))+maxUnder)]
	}
	count, sure := h.describing(rows)
	if count == 0 {
		return
	}
	first, last := h.sample.Lines[h.Body], h.sample.Lines[h.Body+count-1]
	if lower := rows[count-1]; h.options.SkipAfter == nil && h.options.Range == "" && h.isBetterNames(lower) {
		h.doubtful = len(slices.DeleteFunc(slices.Clone(rows[:count]), cells.IsBlank))
		log.Warn("the column names may be on line {1}; if so, set skip: {2}", last, plain(last-1))
		return
	}
	if sure && h.options.SkipAfter == nil {
		log.Note("{1} {1|row|rows} under the names, from line {2}, {1|is|are} read as a description of the columns; set skip_after: 0 if {1|it is|they are} data",
			count, first)
		h.Body += count
		h.sampleBody()
		return
	}
	h.doubtful = len(slices.DeleteFunc(slices.Clone(rows[:count]), cells.IsBlank))
	if h.options.SkipAfter == nil || *h.options.SkipAfter > 0 {
		log.Warn("the data may start only below line {1}; if so, set {2}", last, h.keyToSkip(h.doubtful))
	}
}

// namesBelow finds a full row of words right above the data and apart from the row taken for the names, which
// was then a part of the heading, as FRED's description of a series is. It gives the row's position, or 0.
func (h *Head) namesBelow() int {
	o := h.options
	if o.Skip != nil || o.Range != "" || o.HeaderRows != nil || o.SkipAfter != nil {
		return 0
	}
	rows := firstBlock(h.sample.Rows[h.Body:])
	if !slices.ContainsFunc(rows[:min(len(rows), maxUnder)], cells.IsBlank) {
		return 0 // as nearly always, which spares a closer look
	}
	count, _ := h.describing(rows)
	if count < 2 || !slices.ContainsFunc(rows[:count], cells.IsBlank) {
		return 0
	}
	above, row := rows[count-2], rows[count-1]
	if cells.Filled(above) > 1 || cells.Filled(row) < h.width || repeats(row) || cells.LooksLikeData(row) {
		return 0
	}
	return h.Body + count - 1
}

// isBetterNames reports whether a row has a word for every column, where the row taken for the names does not.
func (h *Head) isBetterNames(row []string) bool {
	return h.NameRows == 1 && h.options.Names == nil && !h.sample.RowNames && !repeats(row) && !cells.LooksLikeData(row) &&
		cells.Filled(row) >= h.width && cells.Filled(h.written) < h.width && cellAt(h.written, h.lead) != ""
}

// describing counts the first rows that are unlike the data, and says whether they cannot be observations.
func (h *Head) describing(rows [][]string) (count int, sure bool) {
	s := shapeOf(rows, h.options.NA)
	for j, name := range h.written {
		if h.options.Types[name] == data.Text && j < len(s.columns) && j != s.lead {
			s.columns[j] = word
		}
	}
	columns, words := map[int]bool{}, map[string]bool{}
	for i, row := range rows[:max(0, min(len(rows)-1, maxUnder))] {
		m := s.match(row)
		if m.values == 0 && slices.ContainsFunc(row, exportMark.MatchString) {
			count, sure = i+1, true
			continue
		}
		lacksKey := len(m.strays) > 0 && s.holdsValues(s.lead) && cellAt(row, s.lead) == ""
		if m.values > 0 && !slices.Contains(m.strays, s.lead) && !lacksKey {
			break
		}
		for j, cell := range row {
			isIdentifier := s.holdsValues(j) && s.columns[j] == number && classify(cell, s.missing) == code
			recurs := func(later []string) bool { return cellAt(later, j) == cell && s.match(later).values > 0 }
			if (isIdentifier || slices.Contains(m.strays, j)) && !slices.ContainsFunc(rows[i+1:], recurs) {
				count, columns[j], words[cell] = i+1, true, true
			}
		}
		if count <= i && len(m.strays) > 0 { // an answer such as "refused"
			break
		}
	}
	if len(columns) == 1 && columns[s.lead] && h.options.Types[cellAt(h.written, s.lead)] == data.Text {
		return 0, false
	}
	hasKey := columns[s.lead] || count > 0 && cellAt(rows[0], s.lead) == ""
	// Words in a few columns alone may be answers, unless the first column lacks its key too.
	spread := min(len(columns), len(words))
	return count, sure || (spread > 3 || spread > 1 && hasKey) && !s.observes(rows[:count])
}

// observes reports whether some row has an ordinary number in every column of numbers but the first, as a total has.
func (s shape) observes(rows [][]string) bool {
	return slices.ContainsFunc(rows, func(row []string) bool {
		numbers := 0
		for j, column := range s.columns {
			if column == number && j != s.lead {
				if classify(cellAt(row, j), s.missing) != number {
					return false
				}
				numbers++
			}
		}
		return numbers > 0
	})
}

// keyToSkip words the key that would leave out so many of the first rows of data.
func (h *Head) keyToSkip(count int) string {
	at := h.Body
	for ; count > 0 && at < len(h.sample.Rows); at++ {
		if !cells.IsBlank(h.sample.Rows[at]) {
			count--
		}
	}
	switch skipped := at - h.Top - h.NameRows; {
	case h.NameRows == 0 && h.options.Range != "":
		return fmt.Sprintf(`"range" from row %d`, h.sample.Lines[at-1]+1)
	case h.NameRows == 0:
		return fmt.Sprintf("skip: %d", h.sample.Lines[at-1])
	case h.NameRows > 1 && h.options.HeaderRows == nil:
		return fmt.Sprintf("header_rows: %d, skip_after: %d", h.NameRows, skipped)
	default:
		return fmt.Sprintf("skip_after: %d", skipped)
	}
}
