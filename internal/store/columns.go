package store

import (
	"os"
	"slices"
	"sync"

	"refit/data"
	"refit/internal/atomicfile"
	"refit/internal/blob"
	"refit/internal/parallel"
)

// Columns keeps the blobs of tables, for one run. It is a data.Blobs.
type Columns struct {
	Store Store
	// Remake is asked to write again a blob that is absent or damaged, unless isMended says that another has meanwhile.
	Remake func(id string, isMended func() bool) error
	// ReadOnly says that what is learnt of views is not to be written down.
	ReadOnly bool

	views sync.Map // content IDs, by viewName
}

// A LostError is a blob that is absent or damaged, where it may not be made again.
type LostError struct{ Blob string }

func (LostError) Error() string {
	return "a column that it needs is damaged in the cache, or not there yet"
}

// Put stores a blob, narrowed if it can be. It always writes, which also mends a damaged copy.
func (c *Columns) Put(content []byte) (string, error) {
	id := blob.ID(content)
	if len(content)%8 == 0 {
		content = blob.Narrow(blob.Values[float64](content))
	}
	return id, write(c.Store.path(blobsFolder, id), content)
}

// ReadInto fills a buffer of the blob's size, and checks it.
func (c *Columns) ReadInto(id string, buffer []byte) error {
	isSound := func() bool { return c.read(id, buffer) == nil && blob.ID(buffer) == id }
	if isSound() {
		return nil
	}
	return c.Remake(id, isSound)
}

func (c *Columns) read(id string, buffer []byte) error {
	return atomicfile.Read(c.Store.path(blobsFolder, id), func(file *os.File) error {
		info, err := file.Stat()
		switch {
		case err != nil:
			return err
		case len(buffer)%8 == 0:
			return blob.Widen(blob.Values[float64](buffer), file, int(info.Size()))
		}
		_, err = file.ReadAt(buffer, 0)
		return err
	})
}

// Has reports whether there is a blob, sound or not.
func (c *Columns) Has(id string) bool {
	_, err := os.Stat(c.Store.path(blobsFolder, id))
	return err == nil
}

// withOrigins lists a table's columns and then, without a name, its origins.
func withOrigins(m *data.Manifest) []data.StoredColumn {
	if m.Origins == nil {
		return m.Columns
	}
	return append(slices.Clip(m.Columns), m.OriginsColumn())
}

func viewName(column data.StoredColumn) string {
	return Digest([]byte(column.Values + column.Levels + column.Chosen))
}

// Digest hashes a table's rows and the columns that are wanted by their content, so that a change in another column,
// or in a row that a filter has dropped, leaves it as it is. It calls open only if a filtered column must be read,
// which is once in the cache's life; keep says whether that column should then stay in memory.
func (c *Columns) Digest(m *data.Manifest, wants func(name string) bool, open func() *data.Table, keep bool) string {
	stored, open := withOrigins(m), sync.OnceValue(open)
	chosen := data.Where(len(stored), func(j int) bool { return j == len(m.Columns) || wants(stored[j].Name) })
	type described struct {
		data.Meta
		Content string
	}
	columns := make([]described, len(chosen))
	var unknown []int
	for k, j := range chosen {
		if columns[k] = (described{stored[j].Meta, c.contentID(stored[j])}); columns[k].Content == "" {
			unknown = append(unknown, k)
		}
	}
	const atOnce = 2 // each may borrow a long column
	_ = parallel.TryAtMost(atOnce, len(unknown), func(i int) error {
		k := unknown[i]
		column, _ := open().Origins()
		if j := int(chosen[k]); j < len(m.Columns) {
			column = open().Columns()[j]
		}
		if !keep {
			column = column.Borrowed()
		}
		columns[k].Content = column.ContentID()
		c.learn(stored[chosen[k]], columns[k].Content)
		return nil
	})
	return DigestOf([]any{m.Rows, m.Sources, m.First, columns})
}

// contentID is "" if the column must be read to find it.
func (c *Columns) contentID(column data.StoredColumn) (id string) {
	if id = column.ContentID(); id != "" {
		return id
	}
	name := viewName(column)
	if known, isKnown := c.views.Load(name); isKnown {
		return known.(string)
	}
	if c.Store.load(viewsFolder, name, &id) == nil {
		c.views.Store(name, id)
	}
	return id
}

func (c *Columns) learn(column data.StoredColumn, id string) {
	name := viewName(column)
	if c.views.Store(name, id); !c.ReadOnly {
		_ = c.Store.save(viewsFolder, name, id) // only a shortcut
	}
}
