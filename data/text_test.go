package data

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomIDs(rows, distinct int) []string {
	random, ids := rand.New(rand.NewPCG(1, uint64(distinct))), make([]string, rows)
	for i := range ids {
		if n := random.IntN(distinct); n > 0 {
			ids[i] = []string{"id", "id\x00", "id-of-more-than-eight-bytes-", "idé"}[n%4] + fmt.Sprint(n/4)
		}
	}
	return ids
}

func TestADictionaryNumbersAsAMapDoes(t *testing.T) {
	var d, merged Dictionary
	want, ids := map[string]int32{}, randomIDs(20_000, 5000)
	var borrowed []byte
	for _, id := range ids {
		if _, known := want[id]; !known {
			want[id] = int32(len(want))
		}
		if borrowed = append(borrowed[:0], id...); d.CodeBytes(borrowed) != want[id] || d.Code(id) != want[id] {
			t.Fatalf("%q has the code %d, want %d", id, d.Code(id), want[id])
		}
	}
	codes := []int32{-1, 7, 19_999}
	merged.Merge(codes, ids, true)
	if !slices.Equal(merged.Levels, d.Levels) || !slices.Equal(codes, []int32{-1, want[ids[7]], want[ids[19_999]]}) {
		t.Errorf("merging gives other levels, or the wrong codes %v", codes)
	}
}

func TestALargeMergeNumbersAsCodeDoes(t *testing.T) {
	var one, merged Dictionary
	ids := randomIDs(600_000, 400_000)
	for half := range slices.Chunk(ids, len(ids)/2) {
		codes := Where(len(half), func(int) bool { return true })
		merged.Merge(codes, half, false)
		for i, id := range half {
			if want := one.Code(id); codes[i] != want {
				t.Fatalf("%q has the code %d, want %d", id, codes[i], want)
			}
		}
	}
}

func TestLevelsAreSortedHoweverManyTheyAre(t *testing.T) {
	for _, distinct := range []int{1, 2, manyLevels, manyLevels + 2, 5 * manyLevels} {
		ids := randomIDs(30*manyLevels, distinct)
		whole := NewTable(len(ids), NewStrings("id", ids))
		for _, rows := range [][]int32{nil, {9, 3, 3}} {
			column, want := whole.Columns()[0], ids
			if rows != nil {
				column, want = whole.Take(rows).Columns()[0], []string{ids[9], ids[3], ids[3]}
			}
			codes, levels := column.Unsorted()
			for i, id := range want {
				if id == "" && (codes[i] != -1 || column.Codes()[i] != -1) || id != "" && (levels[codes[i]] != id || column.Levels()[column.Codes()[i]] != id) {
					t.Fatalf("%d levels: row %d is not %q", distinct, i, id)
				}
			}
			sorted := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(want))), func(id string) bool { return id == "" })
			if !slices.Equal(column.Levels(), sorted) {
				t.Errorf("%d levels: they are not the values in order", distinct)
			}
		}
	}
}
