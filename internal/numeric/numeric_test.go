package numeric

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

func relativeError(got, want float64) float64 { return math.Abs(got-want) / math.Abs(want) }

// Expected values: mpmath at 40 digits, by testdata/rectangles.py, for |ρ| up to 0.9999 and probabilities down to 1e-31.
func TestBivariateAgainstQuadrature(t *testing.T) {
	table, err := os.ReadFile("testdata/rectangles.tsv")
	if err != nil {
		t.Fatal(err)
	}
	var worstAbsolute, worstRelative float64
	for line := range strings.Lines(string(table)) {
		var rho, x0, x1, y0, y1, want float64
		if _, err := fmt.Sscan(line, &rho, &x0, &x1, &y0, &y1, &want); err != nil {
			t.Fatal(err)
		}
		var d Bivariate
		d.Set(rho)
		values := []float64{d.Rectangle(x0, x1, y0, y1), d.Rectangle(y0, y1, x0, x1), d.Rectangle(-x1, -x0, -y1, -y0)}
		if math.IsInf(x0, 0) {
			values = append(values, d.Orthant(x1, y1).F, d.Orthant(y1, x1).F)
			worstAbsolute = max(worstAbsolute, math.Abs(values[3]-want))
		}
		for _, got := range values {
			if worstRelative = max(worstRelative, relativeError(got, want)); !(relativeError(got, want) < 1e-8) {
				t.Errorf("%s gives %v", strings.TrimSpace(line), got)
			}
		}
	}
	if t.Logf("worst errors: %.1e absolute, %.1e relative", worstAbsolute, worstRelative); !(worstAbsolute < 1e-14) {
		t.Fail()
	}
}

// The two methods share nothing but Φ, so each checks the other between the table's points.
func TestOrthantsAgreeWithRectangles(t *testing.T) {
	room := NewOrthants()
	for _, rho := range []float64{-0.9999, -0.93, -0.92, -0.749, -0.499, -0.299, 0, 0.299, 0.499, 0.749, 0.924, 0.925, 0.99, 0.9999} {
		var d Bivariate
		d.Set(rho)
		for a := -8.0; a <= 8; a += 0.53 {
			for b := -8.0; b <= 8; b += 0.47 {
				d.Fill(room, []float64{a}, []float64{b})
				if want := d.Rectangle(math.Inf(-1), a, math.Inf(-1), b); !(math.Abs(room.F[0]-want) < 2e-15+1e-11*want) {
					t.Fatalf("F(%v, %v, %v) = %v, by rectangle %v", a, b, rho, room.F[0], want)
				}
			}
		}
	}
}

// Expected values: R 4.2, pnorm(z, log.p = TRUE), pt, qt, pchisq and pf.
func TestDistributions(t *testing.T) {
	logPhi := func(z float64) float64 {
		value, _, _ := LogPhi(z)
		return value
	}
	for i, c := range [][2]float64{
		{logPhi(-40), -804.6084420137538},
		{logPhi(-8.01), -35.09470012534092},
		{logPhi(-1), -1.841021645009264},
		{logPhi(9), -1.128588405953841e-19},
		{TwoSided(2.1, 7), 0.0738711962129226},
		{TwoSided(30, 1000), 1.537468744404506e-141},
		{TwoSided(0.01, math.Inf(1)), 0.9920212873707368},
		{Critical(0.95, 3), 3.182446305283708},
		{Critical(0.99, math.Inf(1)), 2.5758293035489},
		{ChiSquaredTail(500, 4), 6.699667441008603e-107},
		{FTail(3, 5, 40), 0.02160569037542178},
	} {
		if !(relativeError(c[0], c[1]) < 1e-11) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}

// Equal weights give a chi-squared variable, and two pairs of weights a difference of exponentials.
func TestMixtureTail(t *testing.T) {
	for _, x := range []float64{1e-6, 0.3, 2, 40, 300} {
		for _, df := range []int{1, 2, 7, 200} {
			if got, want := MixtureTail(3*x, slices.Repeat([]float64{3}, df)), ChiSquaredTail(x, float64(df)); !(relativeError(got, want) < 1e-8) {
				t.Errorf("%d degrees at %v: %v, want %v", df, x, got, want)
			}
		}
		if got, want := MixtureTail(x, []float64{2, 0.01, 2, 0.01, 0}), (2*math.Exp(-x/4)-0.01*math.Exp(-x/0.02))/1.99; !(relativeError(got, want) < 1e-8) {
			t.Errorf("at %v: %v, want %v", x, got, want)
		}
	}
}

func TestOrderSortsStably(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	values := make([]float64, 1000)
	for i := range values {
		values[i] = float64(random.IntN(21)-10) * math.Pow10(random.IntN(9)*30-120)
	}
	want := Span(0, len(values))
	slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	if got := Order(values); !slices.EqualFunc(got, want, func(a int32, b int) bool { return int(a) == b }) {
		t.Errorf("got %v, want %v", got, want)
	}
}
