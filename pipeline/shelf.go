package pipeline

import (
	"slices"
	"strings"

	"refit/data"
	"refit/internal/blob"
)

// spareBytes is how much of the columns that no stage names a stage may read into memory.
const spareBytes = 48 << 20

// A usage says which columns the study reads, as far as its plans can tell. No result depends on it.
type usage struct {
	named   map[string]bool // in lower case
	isWhole []bool          // by Step.index: a later stage reads every column that it is given
}

func (s *Study) usage() usage {
	u := usage{map[string]bool{}, make([]bool, len(s.order))}
	for _, step := range slices.Backward(s.order) {
		for _, name := range step.named {
			u.named[strings.ToLower(name)] = true
		}
		readsAll := !step.passesColumnsOn(step.Properties) || u.isWhole[step.index]
		for _, in := range step.inputs {
			if in.readsTable() && readsAll && !step.seesNamedOnly(step.Properties) {
				u.isWhole[in.step.index] = true
			}
		}
	}
	return u
}

// Shelf takes the columns of large files that the study does not use, or that do not fit in memory.
func (c *Context) Shelf() *data.Shelf {
	r := c.outcome.runner
	shelf := &data.Shelf{Blobs: &r.columns, Spare: spareBytes, Scratch: c.scratch, IsUsed: func(column string) bool {
		return r.usage().isWhole[c.outcome.index] || r.usage().named[strings.ToLower(column)]
	}}
	if !c.skipsNone {
		shelf.Skip = func(id string) {
			c.lock.Lock()
			defer c.lock.Unlock()
			c.skipped = append(c.skipped, id)
		}
	}
	return shelf
}

// scratch makes a folder in the cache, which lasts until the stage ends. The system's may be held in memory.
func (c *Context) scratch() string {
	folder, err := c.outcome.runner.store.Scratch()
	blob.Must(err)
	c.lock.Lock()
	defer c.lock.Unlock()
	c.scratches = append(c.scratches, folder)
	return folder.Path
}
