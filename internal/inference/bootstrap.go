package inference

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"refit/internal/large"
	"refit/internal/numeric"
	"refit/internal/parallel"
)

// Replications runs numbered replications in parallel, each on its own stream of random numbers.
type Replications struct {
	Count    int
	Random   func(replication int) *rand.Rand
	Progress func(done, total int)
}

// Run returns, in order, the results of the replications that gave one.
func (r Replications) Run(ctx context.Context, replicate func(random *rand.Rand) []float64) [][]float64 {
	return r.RunNumbered(ctx, func(_ int, random *rand.Rand) []float64 { return replicate(random) })
}

// RunNumbered is Run for replications that need to know their number.
func (r Replications) RunNumbered(ctx context.Context, replicate func(number int, random *rand.Rand) []float64) [][]float64 {
	return Successes(r.RunRange(ctx, 0, r.Count, replicate))
}

// RunRange returns the results of the replications from one number up to another, with nil for those that gave none.
func (r Replications) RunRange(ctx context.Context, from, to int, replicate func(number int, random *rand.Rand) []float64) [][]float64 {
	results := make([][]float64, to-from)
	var done atomic.Int64
	parallel.For(len(results), func(i int) {
		if ctx.Err() == nil {
			results[i] = replicate(from+i, r.Random(from+i))
			if r.Progress != nil {
				r.Progress(from+int(done.Add(1)), r.Count)
			}
		}
	})
	return results
}

// Successes leaves out the replications that gave no result.
func Successes(results [][]float64) [][]float64 {
	return slices.DeleteFunc(results, func(result []float64) bool { return result == nil })
}

// A Resampler draws bootstrap samples: of rows, or of whole clusters.
type Resampler struct {
	Rows int
	// Frequency counts each row's repetitions, and may be nil.
	Frequency []float64
	Clusters  *numeric.Groups
}

// Draw returns the rows of one sample, and how often each is in it.
func (s Resampler) Draw(random *rand.Rand) (rows []int32, frequency []float64) {
	counts := large.Make[float64](s.Rows)
	switch {
	case s.Clusters != nil:
		drawn := make([]float64, s.Clusters.Count)
		for range drawn {
			drawn[random.IntN(len(drawn))]++
		}
		for i, group := range s.Clusters.Of {
			counts[i] = drawn[group] * numeric.At(s.Frequency, i)
		}
	case s.Frequency == nil:
		for range counts {
			counts[random.IntN(s.Rows)]++
		}
	default: // a multinomial draw, as one binomial after another
		mass := numeric.Total(s.Frequency, s.Rows)
		left := mass
		for i, own := range s.Frequency {
			if counts[i] = left; own < mass && left > 0 {
				counts[i] = distuv.Binomial{N: left, P: own / mass, Src: random}.Rand()
			}
			left, mass = left-counts[i], mass-own
		}
	}
	for i, count := range counts {
		if count > 0 {
			rows, frequency = append(rows, int32(i)), append(frequency, count)
		}
	}
	return rows, frequency
}

// Spread is the covariance of at least two replications' estimates.
func Spread(estimates [][]float64) *numeric.Factored {
	deviations := numeric.Transpose(estimates)
	for _, column := range deviations {
		floats.AddConst(-column[0], column) // so that a fixed parameter's are exactly zero
		floats.AddConst(-stat.Mean(column, nil), column)
	}
	root := numeric.Compress(len(estimates), deviations, nil)
	return numeric.NewFactored(numeric.FromRows(root), numeric.Diagonal(len(root), 1/float64(len(estimates)-1)))
}
