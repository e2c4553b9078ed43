// Package fileid tells a study's data files apart, whatever their names and contents.
//
// A row is known by its file and its number, and that is part of every table made from it. If a file were known by
// its name, moving it would refit every model; if by its content, so would correcting a row that no model uses.
// So each file of a study has an ID, which only has to differ from the others', and stored records hold that.
package fileid

import (
	"slices"
	"strings"

	"refit/internal/store"
)

// IDs holds the ID of each data file, by its name.
type IDs map[string]string

// A Reading is a stage's use of a file. An earlier one has an ID, and one of today the stage's columns.
type Reading struct {
	Stage, File, ID string
	Columns         []string
}

// Assign gives each file the ID that it had in the last run, going by the stage that reads it and by its name.
func Assign(today, earlier []Reading) IDs {
	slices.SortFunc(earlier, func(a, b Reading) int { return strings.Compare(a.Stage+a.File, b.Stage+b.File) })
	ids, taken := IDs{}, map[string]bool{}
	offer := func(file, id string) {
		if ids[file] == "" && !taken[id] {
			ids[file] = id
			taken[id] = true
		}
	}
	for _, clue := range []func(Reading) string{
		func(r Reading) string { return r.Stage + "\x00" + r.File },
		func(r Reading) string { return r.Stage },
		func(r Reading) string { return r.File },
	} {
		known := map[string]string{}
		for _, r := range earlier {
			known[clue(r)] = r.ID
		}
		for _, r := range today {
			if id, found := known[clue(r)]; found {
				offer(r.File, id)
			}
		}
	}
	// A new file is known by its columns, so that the studies on one cache tend to agree.
	alike := map[string]int{}
	for _, r := range today {
		for ids[r.File] == "" {
			columns := store.DigestOf(r.Columns)
			alike[columns]++
			offer(r.File, store.DigestOf([]any{columns, alike[columns]})[:32])
		}
	}
	return ids
}
