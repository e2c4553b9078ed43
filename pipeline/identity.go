package pipeline

import (
	"regexp"
	"slices"
	"strings"

	"refit/internal/store"
	"refit/internal/text"
)

// A row is known by its file and its number, and that is part of every table made from it. If a file were known by
// its name, moving it would refit every model; if by its content, so would correcting a row that no model uses.
// So each file of a study has an ID, which only has to differ from the others', and stored records hold that.

// fileIDs holds the ID of each data file, by its File.Name.
type fileIDs map[string]string

// FileID tells a file that Plan declared from the study's other files. It outlasts a change of name or content.
func (c *Context) FileID(file File) string { return c.outcome.runner.fileIDs[file.Name] }

// identifyFiles gives each file the ID that it had in the last run, going by the stage that reads it and by its name.
func (s *Study) identifyFiles(past store.History) fileIDs {
	type reading struct{ stage, file, id string }
	var earlier []reading
	for stage, run := range past {
		for _, ingredient := range run.Ingredients {
			if file, isID := strings.CutPrefix(ingredient.Label, fileIDLabel); isID {
				earlier = append(earlier, reading{stage, file, ingredient.Digest})
			}
		}
	}
	slices.SortFunc(earlier, func(a, b reading) int { return strings.Compare(a.stage+a.file, b.stage+b.file) })
	ids, taken := fileIDs{}, map[string]bool{}
	offer := func(file File, id string) {
		if ids[file.Name] == "" && !taken[id] {
			ids[file.Name] = id
			taken[id] = true
		}
	}
	eachFile := func(visit func(*Step, File)) {
		for _, step := range s.Steps {
			for _, file := range step.Files {
				visit(step, file)
			}
		}
	}
	for _, clue := range []func(reading) string{
		func(r reading) string { return r.stage + "\x00" + r.file },
		func(r reading) string { return r.stage },
		func(r reading) string { return r.file },
	} {
		known := map[string]string{}
		for _, r := range earlier {
			known[clue(r)] = r.id
		}
		eachFile(func(step *Step, file File) {
			if id, found := known[clue(reading{stage: step.Name, file: file.Name})]; found {
				offer(file, id)
			}
		})
	}
	// A new file is known by its columns, so that the studies on one cache tend to agree.
	alike := map[string]int{}
	eachFile(func(step *Step, file File) {
		for ids[file.Name] == "" {
			columns := store.DigestOf(step.shape.Columns)
			alike[columns]++
			offer(file, store.DigestOf([]any{columns, alike[columns]})[:32])
		}
	})
	return ids
}

// A renaming replaces the names of files where a record gives a row's place.
type renaming map[string]string

// renamings turn the files' names into their IDs, and back. A name that two files show stays as it is.
func (ids fileIDs) renamings() (toIDs, toNames renaming) {
	toIDs, toNames = renaming{}, renaming{}
	showing := map[string]int{}
	for name := range ids {
		showing[File{Name: name}.Shown()]++
	}
	for name, id := range ids {
		if shown := (File{Name: name}).Shown(); showing[shown] == 1 {
			stored := "\x00" + id // which no file can be called
			toIDs[shown], toNames[stored] = stored, shown
		}
	}
	return toIDs, toNames
}

// record returns a copy with the other names.
func (names renaming) record(r *store.Record) *store.Record {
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
func (names renaming) place(said string) string {
	if match := placePattern.FindStringSubmatch(said); match != nil && names[match[1]] != "" {
		return names[match[1]] + said[len(match[1]):]
	}
	return said
}

func (names renaming) messages(messages []text.Message) []text.Message {
	out := slices.Clone(messages)
	for i, message := range out {
		out[i] = names.message(message)
	}
	return out
}

func (names renaming) message(m text.Message) text.Message {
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
