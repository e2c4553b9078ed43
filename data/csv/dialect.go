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
	"refit/data/internal/layout"
	"refit/internal/text"
)

// A dialect is how a file lays out its table, as its first lines show.
type dialect struct {
	syntax
	head     *layout.Head
	sample   [][]string // the first rows of data
	body     int        // the offset at which the data start
	bodyLine int
}

// A trial is the file's first records under one delimiter.
type trial struct {
	syntax
	layout.Sample
	starts   []int // each record's offset, and then the end of the last
	at       int   // the record that the table starts with
	header   []string
	rows     [][]string // those below it that are not blank
	titles   int        // lines of text above it
	nameless bool       // the options say that it is a row of data
	fit      float64    // the share of the rows as wide as the header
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

// firstLines returns the whole lines at the start of a file: enough to show its layout, below those that are skipped.
func firstLines(c content, name string, options data.ReadOptions) ([]byte, error) {
	skipped := layout.SkipAfter(options)
	if options.Skip != nil {
		skipped += min(*options.Skip, data.MaxRows/2)
	}
	var start []byte
	for size := sampleSize; int64(len(start)) < c.Size(); size *= 4 {
		lines := bytes.Count(start, []byte("\n"))
		if lines >= 20+skipped || len(start) >= 16<<20 && lines < 20 || len(start) >= maxRecord {
			break
		}
		start = head(c.SectionReader, size)
		if int64(len(start)) < min(c.Size(), int64(size)) {
			return nil, fmt.Errorf("cannot read %s to its end", name)
		}
	}
	if int64(len(start)) < c.Size() {
		start = start[:bytes.LastIndexByte(start, '\n')+1]
		if len(start) == 0 {
			return nil, fmt.Errorf("%s line 1 goes on for more than 16 MiB; a table needs a line of column names, and one for each row", name)
		}
	}
	return start, nil
}

func sniff(c content, name string, options data.ReadOptions, log *data.Log) (*dialect, error) {
	if err := layout.Check(options); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	start, err := firstLines(c, name, options)
	if err != nil {
		return nil, err
	}
	from := scanner{text: start, line: 1, syntax: syntax{noQuotes: options.NoQuotes}}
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
	if options.Positions != nil {
		return sniffFixed(from, c, name, options, log)
	}
	var best *trial
	for _, delimiter := range candidates {
		from.delimiter = delimiter
		t, err := sampleRecords(from, c, name, options)
		if err != nil && delimiter != ' ' { // a long text has as many spaces
			return nil, err
		}
		if err == nil && t.measure(start, options) && (best == nil || t.beats(best)) {
			best = t
		}
	}
	if best == nil {
		return nil, fmt.Errorf(`%s has no row of column names; check the file, and "skip" if it is set`, name)
	}
	if len(candidates) > 1 {
		best.noteDelimiter(log)
	}
	if best.RowNames && options.Names == nil {
		log.Note(`the rows have one field more than the names; the first is read as the rows' names, in "{1}"`, "column_1")
	} else if !best.RowNames && len(best.header) > 1 && len(best.rows) > 1 && best.isOneShort(options) {
		return nil, fmt.Errorf(`%s has %s, and the rows below have one field more; if they start with their own names, list all %d under "names"; otherwise put quotes around text that holds the delimiter, or set "delimiter"`,
			best.Place(best.Lines[best.at]), text.Count(len(best.header), "column name"), len(best.header)+1)
	}
	return best.settle(options, log)
}

func (t *trial) settle(options data.ReadOptions, log *data.Log) (*dialect, error) {
	h, err := layout.Find(t.Sample, t.at, options, log)
	if err != nil {
		return nil, err
	}
	return &dialect{syntax: t.syntax, head: h, sample: h.Rows, body: t.starts[h.Body], bodyLine: t.Lines[h.Body]}, nil
}

func (s syntax) noteDelimiter(log *data.Log) {
	if name, named := delimiterNames[s.delimiter]; named {
		log.Note("the delimiter is read as {1}", name)
	} else if s.delimiter != ',' && s.delimiter != oneColumn {
		log.Note("the delimiter is read as {1}", `"`+string(rune(s.delimiter))+`"`)
	}
}

// sampleRecords reads the first records.
func sampleRecords(s scanner, c content, name string, options data.ReadOptions) (*trial, error) {
	t := &trial{syntax: s.syntax}
	t.Place = func(line int) string { return fmt.Sprintf("%s line %d", name, line) }
	for {
		t.starts, t.Lines = append(t.starts, min(s.at, len(s.text))), append(t.Lines, s.line)
		if s.done() || len(t.Rows) == layout.SampleRows(options) {
			break
		}
		row, err := s.record(c.decode)
		if errors.Is(err, errTooWide) {
			return nil, fmt.Errorf("%s %w", t.Place(s.line), err)
		} else if err != nil {
			break
		}
		t.Rows = append(t.Rows, row)
	}
	return t, nil //nolint:nilerr // a broken record is refused when it is read as data
}

// measure finds how well the records make a table, and reports whether there are any.
func (t *trial) measure(start []byte, options data.ReadOptions) bool {
	if t.at = layout.Start(t.Rows, options); t.at < 0 {
		return false
	}
	t.header, t.fit = t.Rows[t.at], 1
	t.nameless = layout.HasNoNames(options)
	t.titles = len(slices.DeleteFunc(slices.Clone(t.Rows[:t.at]), cells.IsBlank))
	body := min(t.at+1+layout.SkipAfter(options), len(t.Rows))
	t.rows = slices.DeleteFunc(slices.Clone(t.Rows[body:]), cells.IsBlank)
	if options.Rows != nil {
		t.rows = t.rows[:min(len(t.rows), max(1, *options.Rows))]
	}
	if len(t.rows) == 0 {
		return true
	}
	// R's write.table leaves the header one short, over its quoted or numbered row names.
	numbered := len(t.header) > 1 && t.rows[0][0] == "1" && (len(t.rows) == 1 || t.rows[1][0] == "2")
	quoted := bytes.HasPrefix(start[t.starts[body]:], []byte(`"`)) && bytes.HasPrefix(start, []byte(`"`))
	named := len(t.header) > 1 && len(options.Names) == len(t.header)+1
	// With an empty last field, the rows may as well have a trailing delimiter.
	endsFilled := !slices.ContainsFunc(t.rows, func(row []string) bool { return row[len(row)-1] == "" })
	t.RowNames = ((numbered || quoted) && endsFilled || named) && t.isOneShort(options)
	matching := 0
	for _, row := range t.rows {
		if t.RowNames || len(row) >= len(t.header) && cells.IsBlank(row[len(t.header):]) {
			matching++
		}
	}
	t.fit = float64(matching) / float64(len(t.rows))
	return true
}

// isOneShort reports whether every row has a field more than the names, and not just a trailing delimiter.
func (t *trial) isOneShort(options data.ReadOptions) bool {
	width := len(t.header)
	return (options.HeaderRows == nil || *options.HeaderRows == 1) &&
		!slices.ContainsFunc(t.rows, func(row []string) bool { return len(row) != width+1 }) &&
		slices.ContainsFunc(t.rows, func(row []string) bool { return row[width] != "" })
}

// splits reports whether the delimiter makes several columns of the header.
func (t *trial) splits() bool {
	if t.delimiter == ' ' { // words in a single column have spaces too
		return len(t.header) > 1 && t.fit == 1 && t.titles == 0 && len(t.rows) > 0 &&
			slices.ContainsFunc(t.rows[0], cells.IsNumber)
	}
	return (len(t.header) > 1 || t.RowNames) && !cells.IsPlainlyData(t.header) ||
		len(t.header) > 1 && (t.titles == 0 || t.nameless)
}

// beats compares a trial with an earlier one.
func (t *trial) beats(earlier *trial) bool {
	switch {
	case !earlier.splits():
		return t.splits() || t.delimiter == oneColumn
	case !t.splits() || t.delimiter == ' ':
		return false
	}
	return t.fit > earlier.fit || t.fit == earlier.fit && t.titles < earlier.titles
}
