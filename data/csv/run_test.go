package csv

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// checkRun holds the vector kernel to the plain one, on a record with room around it.
func checkRun(t *testing.T, record string, marks runMarks) (cellsRead int) {
	t.Helper()
	const before = 40
	text := []byte(strings.Repeat("7.", before/2) + record + strings.Repeat("1", 70))
	var read [2][]window
	for kernel := range read {
		for range 6 {
			read[kernel] = append(read[kernel], window{floats: make([]float64, 2)})
		}
	}
	end, cells, isLast := vectorRun(text, before, read[0], 1, &marks)
	wantEnd, wantCells, wantLast := plainRun(text, before, read[1][:cells], 1, &marks)
	if end != wantEnd || cells != wantCells || isLast != wantLast {
		t.Fatalf("%q: read %d cells to %d (%v), want %d to %d (%v)", record, cells, end, isLast, wantCells, wantEnd, wantLast)
	}
	for j, got := range read[0] {
		if want := read[1][j]; math.Float64bits(got.floats[1]) != math.Float64bits(want.floats[1]) || got.evidence != want.evidence {
			t.Fatalf("%q: cell %d is %v, want %v", record, j, got, want)
		}
	}
	return cells
}

func TestVectorRunsAreThePlainOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	digits := func(most int) string {
		out := make([]byte, random.IntN(1+random.IntN(most+1)))
		for i := range out {
			out[i] = "0123456789000199"[random.IntN(16)]
		}
		return string(out)
	}
	for range 200_000 {
		var record string
		for range 1 + random.IntN(7) {
			record += []string{"", "-"}[random.IntN(2)] + []string{"0", "1", digits(18)}[random.IntN(3)]
			if random.IntN(4) > 0 {
				record += "." + digits(24)
			}
			record += []string{",", ",", ",", ",", ",", ",", ",", "\n", "\r\n", "\r", "e3,", " ,", ".5,", "-,", "x,"}[random.IntN(15)]
		}
		checkRun(t, record, runMarks{',', '.'})
		checkRun(t, strings.NewReplacer(",", ";", ".", ",").Replace(record), runMarks{';', ','})
	}
	if usual := fmt.Sprintf("-1.25,%v,0.001234567890123456,12,0,3.141\n", math.Pi); hasVectors && checkRun(t, usual, runMarks{',', '.'}) != 6 {
		t.Error("the usual forms are left to the plain kernel")
	}
}

func FuzzRun(f *testing.F) {
	f.Add("-1.25,0.30000000000000004,007\r\n")
	f.Fuzz(func(t *testing.T, record string) { checkRun(t, record, runMarks{',', '.'}) })
}
