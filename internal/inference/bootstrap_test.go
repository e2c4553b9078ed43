package inference_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"refit/internal/inference"
	"refit/internal/numeric"
)

// countsOf draws one sample, and returns how often every row is in it.
func countsOf(t *testing.T, s inference.Resampler, random *rand.Rand) []float64 {
	t.Helper()
	rows, frequency := s.Draw(random)
	if !slices.IsSorted(rows) || slices.Contains(frequency, 0) {
		t.Fatalf("drew rows %v, %v times", rows, frequency)
	}
	counts := make([]float64, s.Rows)
	for i, row := range rows {
		counts[row] = frequency[i]
	}
	return counts
}

// A row's count is its size times a binomial. Over 20,000 samples its mean is held to five
// standard errors, and its variance to 7%, which is about as many.
func TestResamplerDrawsMultinomials(t *testing.T) {
	const samples = 20_000
	clusters := numeric.Renumber([]string{"a", "b", "a", "c"})
	frequency := []float64{1, 30, 4, 5}
	for name, c := range map[string]struct {
		resampler     inference.Resampler
		draws         float64
		chances, size []float64
	}{
		"rows": {inference.Resampler{Rows: 4}, 4, []float64{0.25, 0.25, 0.25, 0.25}, nil},
		"frequencies": {
			inference.Resampler{Rows: 4, Frequency: frequency},
			40, []float64{0.025, 0.75, 0.1, 0.125}, nil,
		},
		"clusters": {
			inference.Resampler{Rows: 4, Frequency: frequency, Clusters: &clusters},
			3, slices.Repeat([]float64{1.0 / 3}, 4), frequency,
		},
	} {
		random := rand.New(rand.NewPCG(3, 4))
		means, squares := make([]float64, 4), make([]float64, 4)
		for range samples {
			counts := countsOf(t, c.resampler, random)
			if c.resampler.Clusters == nil && floats.Sum(counts) != c.draws {
				t.Fatalf("%s: the counts %v do not add to %v", name, counts, c.draws)
			}
			if c.resampler.Clusters != nil && counts[2] != 4*counts[0] {
				t.Fatalf("%s: the counts %v split a cluster", name, counts)
			}
			floats.AddScaled(means, 1.0/samples, counts)
			floats.AddScaled(squares, 1.0/samples, numeric.Product(counts, counts))
		}
		for row, p := range c.chances {
			size := numeric.At(c.size, row)
			wantMean, wantVariance := size*c.draws*p, size*size*c.draws*p*(1-p)
			variance := squares[row] - means[row]*means[row]
			se := math.Sqrt(wantVariance / samples)
			if math.Abs(means[row]-wantMean) > 5*se || !near(variance/wantVariance, 1, 0.07) {
				t.Errorf("%s: row %d has mean %v and variance %v, want %v and %v",
					name, row, means[row], variance, wantMean, wantVariance)
			}
		}
	}
}

func streamOf(replication int) *rand.Rand { return rand.New(rand.NewPCG(5, uint64(replication))) }

func TestReplicationsKeepTheirOrderAndStreams(t *testing.T) {
	var reports atomic.Int64
	r := inference.Replications{Count: 200, Random: streamOf, Progress: func(_, _ int) { reports.Add(1) }}
	got := r.RunNumbered(t.Context(), func(number int, random *rand.Rand) []float64 {
		if number%2 == 1 {
			return nil
		}
		return []float64{float64(number), random.Float64()}
	})
	if len(got) != 100 || reports.Load() != 200 {
		t.Fatalf("%d results and %d reports of progress", len(got), reports.Load())
	}
	for i, result := range got {
		if want := []float64{float64(2 * i), streamOf(2 * i).Float64()}; !slices.Equal(result, want) {
			t.Fatalf("result %d is %v, want %v", i, result, want)
		}
	}
}

func TestReplicationsStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r := inference.Replications{Count: 10, Random: streamOf}
	if got := r.Run(ctx, func(*rand.Rand) []float64 { return []float64{1} }); len(got) != 0 {
		t.Errorf("%d replications ran", len(got))
	}
}

func TestSpreadIsTheSampleCovariance(t *testing.T) {
	got := inference.Spread([][]float64{{1, 4}, {2, 0}, {3, 2}})
	for i, row := range [][]float64{{1, -1}, {-1, 4}} {
		for j, want := range row {
			if math.Abs(got.At(i, j)-want) > 1e-14 {
				t.Errorf("cell %d, %d is %v, want %v", i, j, got.At(i, j), want)
			}
		}
	}
}
