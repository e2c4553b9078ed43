package data

import (
	"encoding/json"

	"github.com/apache/arrow/go/v15/arrow"

	"refit/internal/large"
	"refit/internal/parallel"
)

// Blobs is a content-addressed store of bytes.
type Blobs interface {
	Put(content []byte) (id string, err error)
	// ReadInto fills buffer with a blob of that size, or fails if it is absent or damaged.
	ReadInto(id string, buffer []byte) error
}

// A Manifest describes a stored table. Each column's Arrow buffer is a blob of
// its own, so a table shares on disk the columns that it shares in memory.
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
}

// BlobIDs lists the blobs that the table needs.
func (m *Manifest) BlobIDs() []string {
	var ids []string
	if m.Origins != nil {
		ids = append(ids, m.Origins.Values)
	}
	for _, column := range m.Columns {
		ids = append(ids, column.Values)
		if column.Levels != "" {
			ids = append(ids, column.Levels)
		}
	}
	return ids
}

// Store writes the columns that are not yet stored.
func (t *Table) Store(blobs Blobs) (*Manifest, error) {
	m := &Manifest{Rows: t.rows, Sources: t.sources, First: t.first, Columns: make([]StoredColumn, len(t.columns))}
	if t.origins != nil {
		origins, err := t.origins.store(blobs)
		if err != nil {
			return nil, err
		}
		m.Origins = &origins
	}
	return m, parallel.Try(len(t.columns), func(j int) error {
		values, err := t.columns[j].store(blobs)
		m.Columns[j] = StoredColumn{t.columns[j].Meta, values}
		return err
	})
}

func (c Column) store(blobs Blobs) (stored storedValues, err error) {
	c.values.lock.Lock()
	defer c.values.lock.Unlock()
	if c.values.stored != nil {
		return *c.values.stored, nil
	}
	if stored.Values, err = blobs.Put(c.values.array.Data().Buffers()[1].Bytes()); err != nil {
		return stored, err
	}
	if c.Kind == Text {
		levels, err := json.Marshal(c.Levels())
		if err != nil {
			return stored, err
		}
		stored.LevelsSize = len(levels)
		if stored.Levels, err = blobs.Put(levels); err != nil {
			return stored, err
		}
	}
	c.values.stored = &stored
	return stored, nil
}

// Restore reads the table back.
func (m *Manifest) Restore(blobs Blobs) (*Table, error) {
	t := &Table{rows: m.Rows, sources: m.Sources, first: m.First, columns: make([]Column, len(m.Columns))}
	if m.Origins != nil {
		origins, err := StoredColumn{Meta{Kind: Number}, *m.Origins}.restore(m.Rows, blobs)
		if err != nil {
			return nil, err
		}
		t.origins = &origins
	}
	return t, parallel.Try(len(m.Columns), func(j int) (err error) {
		t.columns[j], err = m.Columns[j].restore(m.Rows, blobs)
		return err
	})
}

func (s StoredColumn) restore(rows int, blobs Blobs) (Column, error) {
	values := &storage{stored: &s.storedValues}
	kind := arrow.PrimitiveTypes.Float64
	var raw []byte
	if s.Kind == Text {
		levels := large.Make[byte](s.LevelsSize)
		if err := blobs.ReadInto(s.Levels, levels); err != nil {
			return Column{}, err
		}
		if err := json.Unmarshal(levels, &values.levels); err != nil {
			return Column{}, err
		}
		kind, raw = arrow.PrimitiveTypes.Int32, arrow.Int32Traits.CastToBytes(large.Make[int32](rows))
	} else {
		raw = arrow.Float64Traits.CastToBytes(large.Make[float64](rows))
	}
	values.array = wrap(kind, rows, raw)
	return Column{s.Meta, values}, blobs.ReadInto(s.Values, raw)
}
