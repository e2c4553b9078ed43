package data

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"
)

type memoryBlobs struct {
	lock    sync.Mutex
	content map[string][]byte
	puts    int
}

func (m *memoryBlobs) Put(content []byte) (string, error) {
	m.lock.Lock()
	defer m.lock.Unlock()
	id := fmt.Sprintf("%x", sha256.Sum256(content))
	m.content[id] = slices.Clone(content)
	m.puts++
	return id, nil
}

func (m *memoryBlobs) ReadInto(id string, buffer []byte) error {
	copy(buffer, m.content[id])
	return nil
}

func people() *Table {
	return NewTable(4, NewColumn("pay", Number, []float64{3, math.NaN(), 1, 3}), NewStrings("town", []string{"b", "a", "", "a"})).
		From(Source{ID: "people", Place: "people.csv line %d"}).NumberedFrom(2)
}

func cells(c Column) []string {
	out := make([]string, c.Len())
	for i := range out {
		out[i] = c.Format(i)
	}
	return out
}

func TestRowsKeepTheirIdentity(t *testing.T) {
	table := people()
	sorted := table.Sort([]SortKey{{table.Columns()[0], true}, {table.Columns()[1], false}})
	if got := cells(sorted.Columns()[1]); !slices.Equal(got, []string{"a", "b", "", "a"}) {
		t.Errorf("sorted towns are %q", got)
	}
	if sorted.Place(0) != "people.csv line 5" || sorted.Identities()[0] != table.Identities()[3] {
		t.Errorf("the first row is %s", sorted.Place(0))
	}
}

func TestStoredTablesShareColumns(t *testing.T) {
	blobs := &memoryBlobs{content: map[string][]byte{}}
	manifest, err := people().Take([]int32{3, 2, 1}).Store(blobs)
	if err != nil {
		t.Fatal(err)
	}
	restored, err := manifest.Restore(blobs)
	if err != nil {
		t.Fatal(err)
	}
	if got := slices.Concat(cells(restored.Columns()[0]), cells(restored.Columns()[1])); !slices.Equal(got, []string{"3", "1", "", "a", "", "a"}) || restored.Place(2) != "people.csv line 3" {
		t.Errorf("restored %q, ending at %s", got, restored.Place(2))
	}
	before := blobs.puts
	if _, err := restored.With(NewColumn("new", Number, []float64{1, 2, 3})).Store(blobs); err != nil || blobs.puts != before+1 {
		t.Errorf("one new column wrote %d blobs (%v)", blobs.puts-before, err)
	}
}

// Expected values: R 4.2, quantile(c(1, 2, 4, 8), c(0, 0.3, 0.5, 1)).
func TestQuantile(t *testing.T) {
	for p, want := range map[float64]float64{0: 1, 0.3: 1.9, 0.5: 3, 1: 8} {
		if got := Quantile([]float64{1, 2, 4, 8}, p); math.Abs(got-want) > 1e-15 {
			t.Errorf("quantile %v = %v, want %v", p, got, want)
		}
	}
}
