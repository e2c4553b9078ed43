package data

import (
	"slices"
	"strings"

	"refit/internal/blob"
	"refit/internal/large"
)

// Blobs is a content-addressed store of bytes.
type Blobs interface {
	Put(content []byte) (id string, err error)
	// ReadInto fills buffer with a blob of that size, or fails if it is absent or damaged.
	ReadInto(id string, buffer []byte) error
}

// A Manifest describes a stored table. Each column's Arrow buffer is a blob of its own, so a table shares on
// disk the columns that it shares in memory. A filtered table is its parent's blobs and a list of rows.
type Manifest struct {
	Rows    int            `json:"rows"`
	Sources []Source       `json:"sources"`
	First   int            `json:"first"`
	Origins *storedValues  `json:"origins,omitempty"`
	Columns []StoredColumn `json:"columns"`
}

// A StoredColumn is one column of a Manifest.
type StoredColumn struct {
	Meta
	storedValues
}

type storedValues struct {
	Values     string `json:"values"`
	Levels     string `json:"levels,omitempty"`
	LevelsSize int    `json:"levels_size,omitempty"`
	// Chosen, if set, lists which of the blob's Among rows are the column's.
	Chosen string `json:"chosen,omitempty"`
	Among  int    `json:"among,omitempty"`
}

// OriginsColumn describes the Origins, which must be set, as a column.
func (m *Manifest) OriginsColumn() StoredColumn { return StoredColumn{Meta{Kind: Number}, *m.Origins} }

// BlobIDs lists the blobs that the table needs.
func (m *Manifest) BlobIDs() []string {
	var ids []string
	if m.Origins != nil {
		ids = append(ids, m.Origins.Values, m.Origins.Chosen)
	}
	for _, column := range m.Columns {
		ids = append(ids, column.Values, column.Levels, column.Chosen)
	}
	return slices.DeleteFunc(ids, func(id string) bool { return id == "" })
}

// small is the bytes below which a table is simpler to copy than to refer to.
const small = 1 << 20

// Store writes the columns that are not yet stored. Of those that are some rows of large stored ones, it writes only which rows.
func (t *Table) Store(blobs Blobs) (_ *Manifest, err error) {
	defer blob.Catch(&err)
	if len(t.columns)*longestOf(t.columns)*8 < small {
		t = t.Copied()
	}
	m := &Manifest{Rows: t.rows, Sources: t.sources, First: t.first, Columns: make([]StoredColumn, len(t.columns))}
	if t.origins != nil {
		m.Origins = new(t.origins.values.store(blobs))
	}
	return m, eachColumn(t.columns, func(j int) error {
		m.Columns[j] = StoredColumn{t.columns[j].Meta, t.columns[j].values.store(blobs)}
		return nil
	})
}

// Copied returns the table with no column that is only some rows of another: Store then writes their values.
func (t *Table) Copied() *Table {
	copied := func(c Column) Column {
		if c.values.view != nil {
			c.values = &storage{length: c.Len(), fetch: c.values.get}
		}
		return c
	}
	out := t.WithColumns(slices.Clone(t.columns))
	for j, column := range out.columns {
		out.columns[j] = copied(column)
	}
	if t.origins != nil {
		out.origins = new(copied(*t.origins))
	}
	return out
}

func (s *storage) store(blobs Blobs) (stored storedValues) {
	if s.view != nil {
		stored = s.view.base.store(blobs)
		stored.Chosen, stored.Among = s.view.rows.store(blobs).Values, s.view.base.length
		return stored
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.stored.Load() == nil {
		s.stored.Store(new(s.borrow().write(blobs.Put)))
	}
	return *s.stored.Load()
}

func (c *content) write(put func([]byte) (string, error)) (stored storedValues) {
	var err error
	stored.Values, err = put(c.array.Data().Buffers()[1].Bytes())
	if err == nil && c.levels != nil {
		levels := blob.JoinTexts(c.levels)
		stored.LevelsSize = len(levels)
		stored.Levels, err = put(levels)
	}
	blob.Must(err)
	return stored
}

// ContentID is equal for two columns exactly when their values are, however each is stored. It reads them.
func (c Column) ContentID() string {
	stored := c.values.get().write(func(content []byte) (string, error) { return blob.ID(content), nil })
	return stored.ContentID()
}

// ContentID is that of the column, or "" if only reading its chosen rows can tell.
func (s storedValues) ContentID() string {
	if s.Chosen != "" {
		return ""
	}
	return strings.TrimSpace(s.Values + " " + s.Levels)
}

// Restore reads the whole table back.
func (m *Manifest) Restore(blobs Blobs) (_ *Table, err error) {
	defer blob.Catch(&err)
	t := m.Open(blobs)
	if t.origins != nil {
		t.origins.values.get()
	}
	return t, t.Load()
}

// Open gives the table at once. Each column is read, and checked, when it is first used; see blob.Catch.
func (m *Manifest) Open(blobs Blobs) *Table {
	t := &Table{rows: m.Rows, sources: m.Sources, first: m.First, columns: make([]Column, len(m.Columns))}
	lists := map[string]*storage{}
	open := func(column StoredColumn) Column {
		if column.Chosen == "" {
			return Column{column.Meta, column.open(blobs, m.Rows, column.Kind == Text)}
		}
		if lists[column.Chosen] == nil {
			lists[column.Chosen] = storedValues{Values: column.Chosen}.open(blobs, m.Rows, true)
		}
		whole := storedValues{Values: column.Values, Levels: column.Levels, LevelsSize: column.LevelsSize}
		v := view{whole.open(blobs, column.Among, column.Kind == Text), lists[column.Chosen]}
		return Column{column.Meta, &storage{length: m.Rows, view: &v, fetch: v.fetch}}
	}
	if m.Origins != nil {
		t.origins = new(open(m.OriginsColumn()))
	}
	for j, column := range m.Columns {
		t.columns[j] = open(column)
	}
	return t
}

func (s storedValues) open(blobs Blobs, rows int, areCodes bool) *storage {
	opened := &storage{length: rows, fetch: func() *content {
		if !areCodes {
			values := large.Make[float64](rows)
			blob.Must(blobs.ReadInto(s.Values, blob.Bytes(values)))
			return ofFloats(values)
		}
		codes := large.Make[int32](rows)
		blob.Must(blobs.ReadInto(s.Values, blob.Bytes(codes)))
		if s.Levels == "" {
			return ofCodes(codes, nil)
		}
		encoded := large.Make[byte](s.LevelsSize)
		blob.Must(blobs.ReadInto(s.Levels, encoded))
		levels, err := blob.SplitTexts(nil, encoded)
		blob.Must(err)
		return ofCodes(codes, levels)
	}}
	opened.stored.Store(&s)
	return opened
}
