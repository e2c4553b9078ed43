package blob

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestNarrowingKeepsEveryBit(t *testing.T) {
	otherNaN := math.Float64frombits(0xfff8000000000000)
	for width, odd := range map[int][]float64{
		1: {127, -127, math.NaN()},
		2: {128, -128, 32767},
		4: {-32768, math.MaxInt32},
		8: {math.MinInt32, 1 << 31, 0.5, math.Copysign(0, -1), math.Inf(1), 1e300, otherNaN},
	} {
		for _, x := range odd {
			values := append(slices.Repeat([]float64{3}, 70_000), x)
			narrowed, back := Narrow(values), make([]float64, len(values))
			err := Widen(back, bytes.NewReader(narrowed), len(narrowed))
			if err != nil || len(narrowed) != width*len(values) || !bytes.Equal(Bytes(back), Bytes(values)) {
				t.Errorf("%v takes %d bytes, and comes back as %v (%v)", x, len(narrowed)/len(values), back[len(back)-1], err)
			}
		}
	}
	if Widen(make([]float64, 4), bytes.NewReader(make([]byte, 5)), 5) == nil {
		t.Error("a size that fits no width is read")
	}
}

func TestPiecesHashAsTheirWhole(t *testing.T) {
	content := make([]byte, 5000)
	for i := range content {
		content[i] = byte(i * i >> 3)
	}
	for size := range len(content) {
		hasher := NewHasher()
		for piece := range slices.Chunk(content[:size], 1+size%1100) {
			hasher.Add(piece)
		}
		if hasher.ID() != ID(content[:size]) {
			t.Fatalf("%d bytes hash otherwise in pieces", size)
		}
	}
}

func FuzzTexts(f *testing.F) {
	f.Add(JoinTexts([]string{"a", "", strings.Repeat("é", 100)}))
	f.Fuzz(func(t *testing.T, joined []byte) {
		texts, err := SplitTexts(nil, joined)
		if again, _ := SplitTexts(nil, JoinTexts(texts)); err == nil && !slices.Equal(again, texts) {
			t.Errorf("%q comes back as %q", texts, again)
		}
	})
}
