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
	// hopeless is the shortfall in log-likelihood at which a sample's maximum is not carried up, and a profile is left.
	hopeless = 12
)

// Search climbs from every start, follows the profile of each correlation, and returns
// the distinct maxima, the best first. The result does not depend on the number of cores.
func (l *Likelihood) Search(ctx context.Context, starts [][]float64, settings Settings) []Maximum {
	if l.Free() == 0 {
		return []Maximum{l.Climb(ctx, starts[0], settings)}
	}
	if len(starts) == 1 {
		return l.searchFromOne(ctx, starts[0], settings)
	}
	return l.polish(ctx, l.explore(ctx, starts, settings), settings)
}

// polish finishes the climbs that may be reported: the best ones, and the best ordinary one.
// The others need only be good enough to list.
func (l *Likelihood) polish(ctx context.Context, found []Maximum, settings Settings) []Maximum {
	settings.Progress = nil
	contenders := 1
	for contenders < len(found) && l.points(found[0].LogLik-found[contenders].LogLik) < 0.5 {
		contenders++
	}
	copy(found, l.climbAll(ctx, found[:contenders], settings))
	if at := slices.IndexFunc(found, Maximum.isOrdinary); at >= contenders {
		copy(found[at:], l.climbAll(ctx, found[at:at+1], settings))
	}
	return l.distinct(found)
}

func (m Maximum) isOrdinary() bool { return m.Status == Interior }

// searchFromOne is Search for a model that expects one maximum. Large data are fitted on a sample first.
func (l *Likelihood) searchFromOne(ctx context.Context, start []float64, settings Settings) []Maximum {
	settings.Progress = nil
	if l.problem.Rows > directRows && settings.MaxIterations == 0 {
		sample, brief := l.sample(l.problem.Rows/16), settings
		brief.MaxIterations, brief.rough = 15, true
		if warm := sample.Climb(ctx, start, brief); warm.isOrdinary() {
			others := sample.hopeful(sample.follow(ctx, []Maximum{warm}))
			others = slices.DeleteFunc(others, func(m Maximum) bool { return !m.Followed })
			return l.admit([]Maximum{l.Climb(ctx, warm.Theta, settings)}, l.climbAll(ctx, others, settings))
		}
	}
	found := l.follow(ctx, []Maximum{l.Climb(ctx, start, settings)})
	if len(found) == 1 && !found[0].Followed {
		return found
	}
	return l.polish(ctx, found, settings)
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

// explore finds the maxima roughly.
func (l *Likelihood) explore(ctx context.Context, starts [][]float64, settings Settings) []Maximum {
	settings.rough = true
	if l.problem.Rows > directRows {
		sample := l.sample(max(directRows/2, l.problem.Rows/6))
		return l.distinct(l.climbAll(ctx, sample.hopeful(sample.explore(ctx, starts, settings)), settings))
	}
	var origins []Maximum
	for _, start := range starts {
		start = l.Restrict(start)
		if !slices.ContainsFunc(origins, func(m Maximum) bool { return slices.Equal(m.Theta, start) }) {
			origins = append(origins, Maximum{Theta: start, Starts: 1})
		}
	}
	return l.follow(ctx, l.distinct(l.climbAll(ctx, origins, settings)))
}

// hopeful keeps those of a sample's maxima that could be the best on all the rows.
func (l *Likelihood) hopeful(found []Maximum) []Maximum {
	best := found[0].LogLik
	return slices.DeleteFunc(found, func(m Maximum) bool { return l.points(best-m.LogLik) > hopeless })
}

func (l *Likelihood) climbAll(ctx context.Context, origins []Maximum, settings Settings) []Maximum {
	ends := make([]Maximum, len(origins))
	var done atomic.Int64
	parallel.For(len(origins), func(i int) {
		ends[i] = l.Climb(ctx, origins[i].Theta, settings)
		ends[i].Starts, ends[i].Iterations = origins[i].Starts, ends[i].Iterations+origins[i].Iterations
		ends[i].Followed = origins[i].Followed
		if settings.Progress != nil {
			settings.Progress(int(done.Add(1)), len(origins))
		}
	})
	return ends
}

// distinct sorts maxima from the best down, and merges those that are the same point or the same ridge.
func (l *Likelihood) distinct(ends []Maximum) []Maximum {
	sortMaxima(ends)
	kept := []Maximum{ends[0]}
	for _, end := range ends[1:] {
		at := slices.IndexFunc(kept, func(m Maximum) bool { return l.same(m, end) })
		if at >= 0 {
			kept[at].Starts += end.Starts
			kept[at].Followed = kept[at].Followed && end.Followed
		} else if end.Status != Infeasible {
			kept = append(kept, end)
		}
	}
	return kept
}

func sortMaxima(ends []Maximum) {
	slices.SortStableFunc(ends, func(a, b Maximum) int { return cmp.Compare(b.LogLik, a.LogLik) })
}

func (l *Likelihood) same(a, b Maximum) bool {
	gap := math.Abs(l.points(a.LogLik - b.LogLik))
	return gap < 2e-4 || gap < 0.05 && l.distance(l.coordinates(a.Theta), l.coordinates(b.Theta)) < 0.05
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
