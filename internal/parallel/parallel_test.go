package parallel

import (
	"fmt"
	"testing"
)

func TestRowsCoversEachRowOnce(t *testing.T) {
	for _, n := range []int{0, 1, 1 << 14, 3_000_001} {
		seen := make([]uint8, n)
		Rows(n, func(from, to int) {
			for i := from; i < to; i++ {
				seen[i]++
			}
		})
		for i, times := range seen {
			if times != 1 {
				t.Fatalf("row %d of %d was visited %d times", i, n, times)
			}
		}
	}
}

func TestTryReportsTheFirstTask(t *testing.T) {
	err := Try(50, func(i int) error {
		if i >= 7 {
			return fmt.Errorf("task %d", i)
		}
		return nil
	})
	if err == nil || err.Error() != "task 7" {
		t.Errorf("got %v", err)
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if r := recover(); r != "boom" {
			t.Errorf("recovered %v", r)
		}
	}()
	For(100, func(i int) {
		if i == 60 {
			panic("boom")
		}
	})
}
