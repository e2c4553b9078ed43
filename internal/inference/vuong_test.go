package inference_test

import (
	"math"
	"testing"

	"refit/internal/inference"
)

// The rows' differences are 2, 0, 1 and -1: their sum is 2, and their squares about the mean add to 5.
// The scores are orthogonal and have squares that add to 2, so the variance test's λ are 2, 2 and -2.
func contenders() (better, worse inference.Contender) {
	better = inference.Contender{
		LogLik:     []float64{-1, -2, -1, -3},
		Scores:     [][]float64{{1, -1, 0, 0}, {0, 0, 1, -1}},
		Parameters: 2,
	}
	half := math.Sqrt(0.5)
	worse = inference.Contender{
		LogLik:     []float64{-3, -2, -2, -2},
		Scores:     [][]float64{{half, half, -half, -half}},
		Parameters: 1,
	}
	return better, worse
}

func checkVuong(t *testing.T, got, want inference.Vuong) {
	t.Helper()
	for name, pair := range map[string][2]inference.Statistic{
		"plain": {got.Plain, want.Plain}, "AIC": {got.AIC, want.AIC}, "BIC": {got.BIC, want.BIC},
		"variance": {got.Variance, want.Variance},
	} {
		if !near(pair[0].Value, pair[1].Value, 1e-12) || !near(pair[0].P, pair[1].P, 1e-9) {
			t.Errorf("%s: got %+v, want %+v", name, pair[0], pair[1])
		}
	}
}

func TestVuongByHand(t *testing.T) {
	byHand := func(sign float64) inference.Vuong {
		normal := func(sum float64) inference.Statistic {
			z := sum / math.Sqrt(5)
			return inference.Statistic{Value: sign * z, P: math.Erfc(z / math.Sqrt2)}
		}
		const x = 5.0 / 4 // 4χ²₃ exceeds 5 when χ²₃ exceeds this
		tail := math.Erfc(math.Sqrt(x/2)) + math.Sqrt(2*x/math.Pi)*math.Exp(-x/2)
		return inference.Vuong{
			Plain: normal(2), AIC: normal(2 - 1), BIC: normal(2 - math.Log(4)/2),
			Variance: inference.Statistic{Value: 5, P: tail},
		}
	}
	better, worse := contenders()
	checkVuong(t, inference.CompareVuong(better, worse, nil), byHand(1))
	checkVuong(t, inference.CompareVuong(worse, better, nil), byHand(-1))
}

// Two models with the same scores have λ = 0, where two with unrelated scores do not.
func TestVuongVarianceSetsTheScoresAgainstEachOther(t *testing.T) {
	better, worse := contenders()
	worse.Scores = better.Scores
	if got := inference.CompareVuong(better, worse, nil).Variance; !(got.P < 1e-9) {
		t.Errorf("got %+v, want a p-value of zero", got)
	}
}

func TestVuongCountsRepeatedRows(t *testing.T) {
	repeatFirstRow := func(c inference.Contender) inference.Contender {
		repeat := func(column []float64) []float64 { return append([]float64{column[0], column[0]}, column...) }
		longer := inference.Contender{LogLik: repeat(c.LogLik), Parameters: c.Parameters}
		for _, scores := range c.Scores {
			longer.Scores = append(longer.Scores, repeat(scores))
		}
		return longer
	}
	better, worse := contenders()
	want := inference.CompareVuong(repeatFirstRow(better), repeatFirstRow(worse), nil)
	checkVuong(t, inference.CompareVuong(better, worse, []float64{3, 1, 1, 1}), want)
}

func TestVuongPicksNoWinnerBetweenAFitAndItself(t *testing.T) {
	better, _ := contenders()
	if got := inference.CompareVuong(better, better, nil); !math.IsNaN(got.Plain.Value) || got.Variance.P != 1 {
		t.Errorf("got %+v", got)
	}
}
