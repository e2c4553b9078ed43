package csv

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"refit/data"
	"refit/data/internal/cells"
)

// A dialect is how a file lays out its table, as its first lines show.
type dialect struct {
	delimiter byte
	header    []string
	sample    [][]string // the first rows of data
	body      int        // the offset at which the data start
	bodyLine  int
	titles    int // lines of text above the header
	rowNames  bool
	fit       float64 // the share of sampled rows as wide as the header
}

// oneColumn is a delimiter that text never holds.
const oneColumn = 0

var (
	separatorLine  = regexp.MustCompile(`^"?sep=(.)"?\r?\n`)
	delimiterNames = map[byte]string{'\t': "tab", ' ': "space"}
)

// Delimiter converts the "delimiter" option.
func Delimiter(option string) (byte, error) {
	named := map[string]byte{"tab": '\t', `\t`: '\t', "comma": ',', "semicolon": ';', "space": ' '}
	if delimiter, known := named[option]; known {
		return delimiter, nil
	}
	if len(option) != 1 || strings.ContainsAny(option, "\"\r\n.-+0123456789eE") {
		return 0, fmt.Errorf(`%q cannot be a delimiter; give one character, such as ";", or tab or space`, option)
	}
	return option[0], nil
}

func sniff(c content, name string, options data.ReadOptions, log *data.Log) (*dialect, error) {
	var start []byte
	for size := sampleSize; bytes.Count(start, []byte("\n")) < 20 && len(start) < int(min(c.Size(), 16<<20)); size *= 4 {
		start = head(c.SectionReader, size)
	}
	if int64(len(start)) < c.Size() {
		start = start[:bytes.LastIndexByte(start, '\n')+1]
		if len(start) == 0 {
			return nil, fmt.Errorf("%s line 1 goes on for more than 16 MiB; a table needs a line of column names, and one for each row", name)
		}
	}
	from := scanner{text: start, line: 1}
	candidates := []byte{'\t', ';', ',', '|', ' ', oneColumn}
	if declared := separatorLine.FindSubmatch(start); declared != nil {
		candidates, from.at, from.line = declared[1][:1], len(declared[0]), 2
	}
	if options.Delimiter != "" {
		delimiter, err := Delimiter(options.Delimiter)
		if err != nil {
			return nil, err
		}
		candidates = []byte{delimiter}
	}
	for options.Skip != nil && from.line <= *options.Skip && !from.done() {
		line, _, _ := bytes.Cut(start[from.at:], []byte("\n"))
		from.at, from.line = from.at+len(line)+1, from.line+1
	}
	var best *dialect
	for _, delimiter := range candidates {
		from.delimiter = delimiter
		d, err := layOut(from, c, options.Skip != nil)
		if err != nil && delimiter != ' ' { // a long text has as many spaces
			return nil, fmt.Errorf("%s %w", name, err)
		}
		if d != nil && (best == nil || d.beats(best)) {
			best = d
		}
	}
	if best == nil {
		return nil, fmt.Errorf(`%s has no row of column names; check the file, and "skip" if it is set`, name)
	}
	if err := cells.CheckHeader(best.header); err != nil && options.Skip == nil {
		return nil, fmt.Errorf("%s line %d %w", name, best.bodyLine-1, err)
	}
	if len(candidates) > 1 {
		best.noteDelimiter(log)
	}
	if best.titles > 0 {
		log.Note("the column names are on line {1}; the text above them is skipped", best.bodyLine-1)
	}
	if best.rowNames {
		best.header = slices.Insert(best.header, 0, "")
	}
	return best, nil
}

func (d *dialect) noteDelimiter(log *data.Log) {
	if name, named := delimiterNames[d.delimiter]; named {
		log.Note("the delimiter is read as {1}", name)
	} else if d.delimiter != ',' && d.delimiter != oneColumn {
		log.Note("the delimiter is read as {1}", `"`+string(rune(d.delimiter))+`"`)
	}
}

// layOut reads the first records under one delimiter.
func layOut(s scanner, c content, headerFirst bool) (*dialect, error) {
	var rows [][]string
	var after []scanner
	for !s.done() && len(rows) < 200 {
		row, err := s.record(c.decode)
		if errors.Is(err, errTooWide) {
			return nil, fmt.Errorf("line %d %w", s.line, err)
		} else if err != nil {
			break
		}
		rows, after = append(rows, row), append(after, s)
	}
	at := cells.FindHeader(rows)
	if headerFirst {
		at = slices.IndexFunc(rows, func(row []string) bool { return cells.Filled(row) > 0 })
	}
	if at < 0 {
		return nil, nil
	}
	d := &dialect{delimiter: s.delimiter, header: rows[at], body: min(after[at].at, len(s.text)), bodyLine: after[at].line, fit: 1}
	isBlank := func(row []string) bool { return cells.Filled(row) == 0 }
	d.titles = len(slices.DeleteFunc(slices.Clone(rows[:at]), isBlank))
	d.sample = slices.DeleteFunc(rows[at+1:], isBlank)
	if len(d.sample) == 0 {
		return d, nil
	}
	// R's write.table leaves the header one short, over its quoted or numbered row names.
	numbered := len(d.header) > 1 && d.sample[0][0] == "1" && (len(d.sample) == 1 || d.sample[1][0] == "2")
	d.rowNames = (numbered || bytes.HasPrefix(s.text[d.body:], []byte(`"`)) && bytes.HasPrefix(s.text, []byte(`"`))) &&
		!slices.ContainsFunc(d.sample, func(row []string) bool { return len(row) != len(d.header)+1 || row[len(d.header)] == "" })
	matching := 0
	for _, row := range d.sample {
		if d.rowNames || len(row) >= len(d.header) && isBlank(row[len(d.header):]) {
			matching++
		}
	}
	d.fit = float64(matching) / float64(len(d.sample))
	return d, nil
}

// splits reports whether the delimiter makes several columns of the header.
func (d *dialect) splits() bool {
	if d.delimiter == ' ' { // words in a single column have spaces too
		return len(d.header) > 1 && d.fit == 1 && d.titles == 0 && len(d.sample) > 0 && slices.ContainsFunc(d.sample[0], cells.IsNumber)
	}
	return (len(d.header) > 1 || d.rowNames) && cells.CheckHeader(d.header) == nil || len(d.header) > 1 && d.titles == 0
}

// beats compares a dialect with one tried earlier.
func (d *dialect) beats(earlier *dialect) bool {
	switch {
	case !earlier.splits():
		return d.splits() || d.delimiter == oneColumn
	case !d.splits() || d.delimiter == ' ':
		return false
	}
	return d.fit > earlier.fit || d.fit == earlier.fit && d.titles < earlier.titles
}
