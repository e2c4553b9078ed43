package data

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func single(x float64) float64 { return float64(float32(x)) }

// The halves are those of numpy.float16.
func TestRoundingAndMeaning(t *testing.T) {
	for _, c := range []struct {
		precision        Precision
		x, stored, meant float64
	}{
		{Double, 5.15, 5.15, 5.15},
		{Single, 5.15, 5.150000095367432, 5.15},
		{Single, -99.9, -99.9000015258789, -99.9},
		{Single, 123456789, 123456792, 123456792},
		{Single, 1e30, 1.0000000150474662e30, 1e30},
		{Single, 1e39, 1e39, 1e39},
		{Single, 1e-50, 1e-50, 1e-50},
		{Half, 5.15, 5.1484375, 5.15},
		{Half, 1e-5, 1.0013580322265625e-05, 1e-5},
		{Half, 2049, 2048, 2048},
		{Half, 70000, 70000, 70000},
		{Half, 1e-9, 1e-9, 1e-9},
	} {
		stored := c.precision.Round(c.x)
		if meant := c.precision.Meant(stored); stored != c.stored || meant != c.meant {
			t.Errorf("%+v is stored as %v, which means %v", c, stored, meant)
		}
	}
}

func TestCompareAtTheCoarserPrecision(t *testing.T) {
	for _, c := range []struct {
		x    float64
		ofX  Precision
		y    float64
		ofY  Precision
		want int
	}{
		{single(5.15), Single, 5.15, Double, 0},
		{single(5.15), Single, single(5.15), Double, 0},
		{single(5.15), Single, 5.150001, Double, -1},
		{single(5.15), Double, 5.15, Double, 1},
		{single(1.0 / 3), Single, 1.0 / 3, Double, 0},
		{5.1484375, Half, single(5.15), Single, 0},
		{0, Half, 1e-9, Double, -1},
		{5.15000001, Single, 5.15, Double, 1}, // a double that was appended
	} {
		got, reversed := Compare(c.x, c.ofX, c.y, c.ofY), Compare(c.y, c.ofY, c.x, c.ofX)
		if got != c.want || reversed != -c.want {
			t.Errorf("%+v gives %d, and %d the other way round", c, got, reversed)
		}
	}
}

func TestANumberEqualsWhatItIsStoredAsAndWhatThatMeans(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		x := random.NormFloat64() * math.Pow10(random.IntN(16)-8)
		for _, p := range []Precision{Single, Half} {
			stored := p.Round(x)
			if Compare(stored, p, x, Double) != 0 || Compare(stored, p, p.Meant(stored), Double) != 0 {
				t.Fatalf("%v is stored with precision %d as %v, which means %v", x, p, stored, p.Meant(stored))
			}
		}
	}
}

func TestStackedPrecisionsKeepTheirValuesAndShareLevels(t *testing.T) {
	coarse := NewColumn("x", Number, []float64{single(5.15), math.NaN()}).WithPrecision(Single)
	fine := NewColumn("x", Number, []float64{5.15, 5.15000005, 16777217})
	stacked, err := Stack([]Column{fine, coarse})
	if err != nil {
		t.Fatal(err)
	}
	if got := Present(stacked.Floats()); !slices.Equal(got, []float64{5.15, 5.15000005, 16777217, single(5.15)}) {
		t.Errorf("the values are %v", got)
	}
	codes, levels := stacked.Factor()
	if !slices.Equal(codes, []int32{0, 1, 2, 0, -1}) || !slices.Equal(levels, []string{"5.15", "5.15000005", "16777217"}) {
		t.Errorf("the codes are %v, of the levels %v", codes, levels)
	}
	smallWhole := NewColumn("x", Number, []float64{1, 2}).WithPrecision(Single)
	if stacked, _ = Stack([]Column{smallWhole, fine}); stacked.Precision != Double {
		t.Errorf("small whole numbers coarsen the rest to %d", stacked.Precision)
	}
}
