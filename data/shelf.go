package data

import (
	"refit/internal/blob"
	"refit/internal/budget"
)

// A Shelf takes the columns of large files that need not be in memory, so that memory follows
// the columns that a study uses and not the files. A nil Shelf takes none.
type Shelf struct {
	Blobs Blobs
	// Scratch is a folder for the readers' own files.
	Scratch func() string
	// IsUsed reports whether the study names a column.
	IsUsed func(column string) bool
	// Skip, if set, lets readers of binary formats leave unwritten the plain numbers that are not used, since
	// such a file is read again faster than it is copied. It is told each one's blob, from any goroutine.
	Skip func(id string)
	// Spare is how many more bytes of unused columns may stay in memory.
	Spare int64
}

// PreviewColumns is how many of a table's first columns a report shows. A Shelf skips none of them.
const PreviewColumns = 10

// Takes says which of a file's columns are to go on the shelf, given the bytes of each: the unused
// ones if they are large, and all if the others would leave little room.
func (s *Shelf) Takes(names []string, sizes []int64) []bool {
	takes := make([]bool, len(names))
	if s == nil {
		return takes
	}
	var used, unused int64
	for j, name := range names {
		if takes[j] = !s.IsUsed(name); takes[j] {
			unused += sizes[j]
		} else {
			used += sizes[j]
		}
	}
	const little = 1 << 20 // not worth a look at the system's limits
	switch {
	case used+unused > little && used+min(unused, s.Spare) > budget.Free()/2:
		return Repeat(true, len(names))
	case unused <= s.Spare:
		s.Spare -= unused
		clear(takes)
	}
	return takes
}

// MaySkip reports whether the plain numbers in a binary file's column, from 0, need not be written.
func (s *Shelf) MaySkip(position int, name string) bool {
	return s.Skip != nil && position >= PreviewColumns && !s.IsUsed(name)
}

// Put stores a column, and returns one that stands for it without holding its values.
// One with infinities, which the reader's caller must still make missing, stays as it is.
func (s *Shelf) Put(column Column) Column {
	if column.HasInfinity() {
		return column
	}
	return Column{column.Meta, column.values.store(s.Blobs).open(s.Blobs, column.Len(), column.Kind == Text)}
}

// PutOrSkip is Put for a binary file's column.
func (s *Shelf) PutOrSkip(position int, column Column) Column {
	if column.Kind != Number || !s.MaySkip(position, column.Name) || column.HasInfinity() {
		return s.Put(column)
	}
	return s.Skipped(column.Meta, column.Len(), blob.ID(blob.Bytes(column.Floats())))
}

// Skipped stands for finite numbers that would be stored under an ID, and have not been.
func (s *Shelf) Skipped(meta Meta, rows int, id string) Column {
	s.Skip(id)
	return Column{meta, storedValues{Values: id}.open(s.Blobs, rows, false)}
}
