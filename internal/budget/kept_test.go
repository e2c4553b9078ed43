package budget

import (
	"runtime"
	"testing"
)

func TestAValueIsKeptUntilItsLastReader(t *testing.T) {
	var kept Kept[[100]int]
	builds := 0
	get := func() {
		runtime.GC()
		kept.Get(func() *[100]int { builds++; return new([100]int) })
	}
	kept.Expect()
	kept.Expect()
	get()
	kept.Release()
	if get(); builds != 1 {
		t.Errorf("built %d times for two readers", builds)
	}
	if !kept.Drop() || kept.Drop() {
		t.Error("only the first Drop frees the value")
	}
	get()
	kept.Release()
	if get(); builds != 3 {
		t.Errorf("built %d times, want once more after Drop and once after the last reader", builds)
	}
}
