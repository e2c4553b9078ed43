package data

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"refit/internal/text"
)

// MaxUnpacked is the most bytes that gzipped text or a workbook may expand to, however much memory there is.
const MaxUnpacked = 16 << 30

// A File is an open data file.
type File struct {
	*io.SectionReader
	// Name is how messages refer to the file.
	Name string
}

// ReadOptions overrides what a reader would otherwise work out for itself.
type ReadOptions struct {
	Columns   []string        // read only these
	Types     map[string]Kind // by column
	NA        []string        // further spellings of missing
	Sheet     string
	Delimiter string
	Decimal   string // "." or ","
	Encoding  string
	Dates     string // "dmy" or "mdy"
	Skip      *int   // lines above the header

	HeaderRows *int // rows of names; nil leaves them to be found
	SkipAfter  *int // rows between the names and the data
	Rows       *int // the most rows of data
	Range      string
	Names      []string // in place of the file's own
	Positions  []Position
	NoQuotes   bool   // quotes are ordinary characters
	Member     string // the file in a zip, or the data frame in an R file

	Shelf *Shelf // nil keeps every column in memory
}

// A Position is where a column lies in fixed-width text: from its first character to its last, counted from 1.
type Position struct {
	Name        string
	First, Last int
}

// Wants reports whether a column is to be read.
func (o ReadOptions) Wants(name string) bool {
	return o.Columns == nil || slices.Contains(o.Columns, name)
}

// A Log gathers what a reader guessed, and what it would warn of.
type Log struct {
	Notes, Warnings []text.Message
}

// Note records a guess. In the format, {2} is the second argument, and {2|row|rows} chooses by whether it is 1.
func (l *Log) Note(format string, args ...any) { l.Notes = append(l.Notes, text.Say(format, args...)) }

// Warn records something that may be wrong.
func (l *Log) Warn(format string, args ...any) {
	l.Warnings = append(l.Warnings, text.Say(format, args...))
}

// Source describes the file's rows as numbered units: "line" or "row".
func (f File) Source(unit string) Source {
	return Source{Place: strings.ReplaceAll(f.Name, "%", "%%") + " " + unit + " %d"}
}

// TidyNames makes a file's column names usable: trimmed, in one Unicode form,
// never empty and never repeated.
func TidyNames(raw []string, log *Log) []string {
	names, taken, written := make([]string, len(raw)), map[string]bool{}, map[string]bool{}
	for j, name := range raw {
		names[j] = norm.NFC.String(strings.Join(strings.Fields(strings.ToValidUTF8(name, "\uFFFD")), " "))
		written[names[j]] = true
	}
	last := map[string]int{} // the suffix last given to each name
	for j, name := range names {
		stem := name
		if name == "" {
			stem = "column_" + strconv.Itoa(j+1)
			names[j] = stem
		}
		for suffix := max(2, last[stem]); taken[names[j]] || names[j] != name && written[names[j]]; suffix++ {
			names[j] = fmt.Sprintf("%s_%d", stem, suffix)
			last[stem] = suffix
		}
		if name != "" && names[j] != name {
			log.Warn(`more than one column is named "{1}"; column {2} is read as "{3}"`, name, j+1, names[j])
		}
		taken[names[j]] = true
	}
	return names
}
