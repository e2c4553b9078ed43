package mle

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"refit/internal/numeric"
	"refit/internal/parallel"
)

const (
	// directRows is the most rows on which every start is climbed. Larger data
	// are searched on a sample, and the maxima found are carried up.
	directRows = 40_000
	// hopeless is the shortfall in log-likelihood on a sample at which a maximum is not carried up.
	hopeless = 12
)

// Search climbs from every start, and returns the distinct maxima, the best first.
// The result does not depend on the number of cores.
func (l *Likelihood) Search(ctx context.Context, starts [][]float64, settings Settings) []Maximum {
	if l.Free() == 0 {
		return []Maximum{l.Climb(ctx, starts[0], settings)}
	}
	if len(starts) == 1 {
		return []Maximum{l.Climb(ctx, l.warmUp(ctx, starts[0], settings), settings)}
	}
	found := l.explore(ctx, starts, settings)
	settings.Progress = nil
	// The others need only be good enough to list.
	contenders := 1
	for contenders < len(found) && found[0].LogLik-found[contenders].LogLik < 0.5*l.total/l.count {
		contenders++
	}
	copy(found, l.climbAll(ctx, found[:contenders], settings))
	return l.distinct(found)
}

// Refit returns the best of the climbs from some starts, to a hundredth of a
// standard error or better, which is enough for one replication among many.
func (l *Likelihood) Refit(ctx context.Context, starts [][]float64, settings Settings) Maximum {
	settings.rough, settings.Progress = len(starts) > 1, nil
	origins := make([]Maximum, len(starts))
	for i, start := range starts {
		origins[i].Theta = start
	}
	return l.distinct(l.climbAll(ctx, origins, settings))[0]
}

func (l *Likelihood) explore(ctx context.Context, starts [][]float64, settings Settings) []Maximum {
	var origins []Maximum
	if l.problem.Rows > directRows {
		sample := l.sample(max(directRows/2, l.problem.Rows/6))
		origins = sample.explore(ctx, starts, settings)
		best := origins[0].LogLik
		origins = slices.DeleteFunc(origins, func(m Maximum) bool { return (best-m.LogLik)*sample.count/sample.total > hopeless })
	} else {
		for _, start := range starts {
			start = l.Restrict(start)
			if !slices.ContainsFunc(origins, func(m Maximum) bool { return slices.Equal(m.Theta, start) }) {
				origins = append(origins, Maximum{Theta: start, Starts: 1})
			}
		}
	}
	settings.rough = true
	return l.distinct(l.climbAll(ctx, origins, settings))
}

func (l *Likelihood) climbAll(ctx context.Context, origins []Maximum, settings Settings) []Maximum {
	ends := make([]Maximum, len(origins))
	var done atomic.Int64
	parallel.For(len(origins), func(i int) {
		ends[i] = l.Climb(ctx, origins[i].Theta, settings)
		ends[i].Starts, ends[i].Iterations = origins[i].Starts, ends[i].Iterations+origins[i].Iterations
		if settings.Progress != nil {
			settings.Progress(int(done.Add(1)), len(origins))
		}
	})
	return ends
}

// distinct sorts maxima from the best down, and merges those that are the same point or the same ridge.
func (l *Likelihood) distinct(ends []Maximum) []Maximum {
	slices.SortStableFunc(ends, func(a, b Maximum) int { return cmp.Compare(b.LogLik, a.LogLik) })
	kept := []Maximum{ends[0]}
	for _, end := range ends[1:] {
		at := slices.IndexFunc(kept, func(m Maximum) bool {
			gap := (m.LogLik - end.LogLik) * l.count / l.total
			return gap < 2e-4 || gap < 0.05 && l.distance(l.coordinates(m.Theta), l.coordinates(end.Theta)) < 0.05
		})
		if at >= 0 {
			kept[at].Starts += end.Starts
		} else if end.Status != Infeasible {
			kept = append(kept, end)
		}
	}
	return kept
}

// sample takes about size rows, one from each run of neighbours, the same on every run.
func (l *Likelihood) sample(size int) *Likelihood {
	stride, random := l.problem.Rows/size, rand.New(rand.NewPCG(1, 1))
	rows := make([]int32, l.problem.Rows/stride)
	for i := range rows {
		rows[i] = int32(i*stride + random.IntN(stride))
	}
	return l.Subset(rows, numeric.Pick(l.problem.Frequency, rows))
}

// warmUp improves the start for large data by fitting a sample first.
func (l *Likelihood) warmUp(ctx context.Context, start []float64, settings Settings) []float64 {
	if l.problem.Rows > directRows && settings.MaxIterations == 0 {
		sample := l.sample(l.problem.Rows / 16)
		settings.MaxIterations, settings.rough = 15, true
		if end := sample.Climb(ctx, start, settings); end.Status == Interior {
			return end.Theta
		}
	}
	return start
}

// Unidentified lists the parameters that the data cannot tell apart, if any.
// It looks at the rank of the information at a point in general position near theta.
func (l *Likelihood) Unidentified(theta []float64) []int {
	if l.Free() == 0 {
		return nil
	}
	c := &climber{Likelihood: l, Settings: Settings{Curvature: OuterProduct}, held: make([]bool, l.Free())}
	whitener, random := l.whitener(numeric.Span(0, l.Free())), rand.New(rand.NewPCG(2, 2))
	for spread := 0.5 / math.Sqrt(float64(l.Free())); ; spread /= 3 {
		shake := make([]float64, l.Free())
		for i := range shake {
			shake[i] = spread * random.NormFloat64()
		}
		u := c.transform(l.coordinates(theta))
		numeric.AddScaled(u, 1, numeric.Apply(whitener.T(), shake))
		if c.at = l.evaluate(c.natural(u), OuterProduct); !math.IsInf(c.at.logLik, -1) {
			break
		} else if spread < 1e-3 {
			return nil // the search will report the start as infeasible
		}
	}
	m := c.approximate()
	m.decompose()
	var directions [][]float64
	for i, value := range m.values {
		if value <= 1e-12*m.values[len(m.values)-1] {
			directions = append(directions, c.direction(m, mat.Col(nil, i, m.vectors)))
		}
	}
	return l.involved(directions...)
}
