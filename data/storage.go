package data

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/parallel"
)

// A storage is a column's values, or the means to get them when they are first used.
type storage struct {
	length int
	held   atomic.Pointer[content] // nil until they are in memory
	fetch  func() *content         // nil if they were there from the start
	// view is set if they are some rows of stored values.
	view *view

	lock   sync.Mutex
	stored atomic.Pointer[storedValues] // set once they are in the cache
}

// A view is some rows of a column that is stored whole. Its rows are held as codes.
type view struct{ base, rows *storage }

// A content is values in memory.
type content struct {
	array  arrow.Array // Float64, or Int32 codes for text
	levels []string

	ranked  atomic.Pointer[ranking] // see sharedRanks
	sorting sync.Once
	sorted  *content // see inOrder
}

func wrap(kind arrow.DataType, length int, raw []byte) arrow.Array {
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(raw)}
	return array.MakeFromData(array.NewData(kind, length, buffers, nil, 0, 0))
}

func ofFloats(values []float64) *content {
	return &content{array: wrap(arrow.PrimitiveTypes.Float64, len(values), blob.Bytes(values))}
}

func ofCodes(codes []int32, levels []string) *content {
	return &content{array: wrap(arrow.PrimitiveTypes.Int32, len(codes), blob.Bytes(codes)), levels: levels}
}

func (c *content) floats() []float64 { return c.array.(*array.Float64).Float64Values() }

func (c *content) codes() []int32 { return c.array.(*array.Int32).Int32Values() }

func (c *content) isText() bool { return c.array.DataType().ID() == arrow.INT32 }

func holding(c *content) *storage {
	s := &storage{length: c.array.Len()}
	s.held.Store(c)
	return s
}

// get gives the values, and keeps them in memory.
func (s *storage) get() *content {
	if held := s.held.Load(); held != nil {
		return held
	}
	return s.load()
}

func (s *storage) load() *content {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.held.Store(s.borrow())
	return s.held.Load()
}

// borrow gives the values without keeping them, so that a pass over many columns holds one at a time.
func (s *storage) borrow() *content {
	if held := s.held.Load(); held != nil {
		return held
	}
	return s.fetch()
}

// isBacked reports whether the cache can give the values back.
func (s *storage) isBacked() bool { return s.view != nil || s.stored.Load() != nil }

// IsInMemory reports whether the values can be had without reading the cache or making a copy.
func (c Column) IsInMemory() bool { return c.values.held.Load() != nil }

// Borrowed is the column itself if it is in memory. Otherwise it is a copy that is, and that nothing else keeps there.
func (c Column) Borrowed() Column {
	if c.values != nil && !c.IsInMemory() {
		c.values = holding(c.values.borrow())
	}
	return c
}

// TakeEach is Column.Take for several columns. Those that are in the cache are not copied until they are used.
func TakeEach(columns []Column, rows []int32) []Column {
	taken := make([]Column, len(columns))
	var atOnce []int
	var chosen *storage
	within := map[*storage]*storage{} // the chosen rows of each list of rows that the columns have already
	for j, column := range columns {
		from := column.values
		if !from.isBacked() {
			atOnce = append(atOnce, j)
			continue
		}
		if chosen == nil {
			chosen = holding(ofCodes(large.Clone(rows), nil))
		}
		v := view{base: from, rows: chosen}
		if from.view != nil {
			if within[from.view.rows] == nil {
				within[from.view.rows] = rowsWithin(from.view.rows, chosen)
			}
			v = view{from.view.base, within[from.view.rows]}
		}
		taken[j] = Column{column.Meta, &storage{length: len(rows), view: &v, fetch: func() *content {
			if held := from.held.Load(); held != nil {
				return held.take(chosen.get().codes())
			}
			return v.fetch()
		}}}
	}
	parallel.For(len(atOnce), func(k int) { taken[atOnce[k]] = columns[atOnce[k]].Take(rows) })
	return taken
}

func (v view) fetch() *content { return v.base.borrow().take(v.rows.get().codes()) }

func rowsWithin(outer, inner *storage) *storage {
	return &storage{length: inner.length, fetch: func() *content {
		return ofCodes(Gather(outer.borrow().codes(), inner.get().codes(), -1), nil)
	}}
}

// later makes a column whose values are computed each time that they are needed and not held.
func later(meta Meta, length int, compute func() Column) Column {
	return Column{meta, &storage{length: length, fetch: func() *content { return compute().values.get() }}}
}

// Load brings every column into memory. If they would not fit, it reads none, and its error is a *budget.Shortage.
func (t *Table) Load() (err error) {
	defer blob.Catch(&err)
	absent := slices.DeleteFunc(slices.Clone(t.columns), Column.IsInMemory)
	budget.Require(int64(t.rows) * rowSizeOf(absent))
	return eachColumn(absent, func(j int) error {
		absent[j].values.get()
		return nil
	})
}

// eachColumn spreads work on columns over the cores, but over few if each task may borrow a long column.
func eachColumn(columns []Column, task func(j int) error) error {
	const rowsAtOnce = 32 << 20
	rows := longestOf(columns)
	return parallel.TryAtMost(min(max(1, rowsAtOnce/rows), budget.AtOnce(len(columns), 8*int64(rows))), len(columns), task)
}

// longestOf is the most rows that must be read to get one of the columns, and at least 1.
func longestOf(columns []Column) int {
	longest := 1
	for _, column := range columns {
		if longest = max(longest, column.Len()); column.values.view != nil {
			longest = max(longest, column.values.view.base.length)
		}
	}
	return longest
}
