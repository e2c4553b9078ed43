package fileid

import (
	"regexp"
	"slices"
	"strings"

	"refit/internal/store"
	"refit/internal/text"
)

// A Renaming replaces the names of files where a record gives a row's place.
type Renaming map[string]string

// Renamings turn the files' names into their IDs, and back. A name that two files show stays as it is.
func (ids IDs) Renamings(shownAs func(name string) string) (toIDs, toNames Renaming) {
	toIDs, toNames = Renaming{}, Renaming{}
	showing := map[string]int{}
	for name := range ids {
		showing[shownAs(name)]++
	}
	for name, id := range ids {
		if shown := shownAs(name); showing[shown] == 1 {
			stored := "\x00" + id // which no file can be called
			toIDs[shown], toNames[stored] = stored, shown
		}
	}
	return toIDs, toNames
}

// Record returns a copy with the other names.
func (names Renaming) Record(r *store.Record) *store.Record {
	out := *r
	out.Warnings, out.Notes = names.messages(r.Warnings), names.messages(r.Notes)
	if r.Table == nil {
		return &out
	}
	table := *r.Table
	table.Sources, table.Columns = slices.Clone(table.Sources), slices.Clone(table.Columns)
	for i, source := range table.Sources {
		if format, isFormat := strings.CutSuffix(source.Place, "%d"); isFormat {
			first := names.place(strings.ReplaceAll(format, "%%", "%") + "1")
			table.Sources[i].Place = strings.ReplaceAll(strings.TrimSuffix(first, "1"), "%", "%%") + "%d"
		}
	}
	for j, column := range table.Columns {
		table.Columns[j].Fault = names.place(column.Fault)
	}
	out.Table = &table
	return &out
}

var placePattern = regexp.MustCompile(`^(.+?) (?:line|row|observation) \d`)

// place renames the file in text that starts as data.Table.Place words it.
func (names Renaming) place(said string) string {
	if match := placePattern.FindStringSubmatch(said); match != nil && names[match[1]] != "" {
		return names[match[1]] + said[len(match[1]):]
	}
	return said
}

func (names Renaming) messages(messages []text.Message) []text.Message {
	out := slices.Clone(messages)
	for i, message := range out {
		out[i] = names.message(message)
	}
	return out
}

func (names Renaming) message(m text.Message) text.Message {
	if len(m.Args) == 2 && m.Args[1].Message != nil && names[m.Args[0].Text] != "" {
		if renamed := names.place(m.String()); renamed != m.String() {
			return text.Place(renamed)
		}
	}
	m.Args = slices.Clone(m.Args)
	for i, arg := range m.Args {
		m.Args[i].Text = names.place(arg.Text)
		if arg.Message != nil {
			m.Args[i].Message = new(names.message(*arg.Message))
		}
	}
	return m
}
