package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/internal/large"
	"refit/internal/models/absorb"
	"refit/internal/numeric"
	"refit/internal/parallel"
)

// A Wild holds all that the wild cluster bootstrap of one OLS coefficient needs of the rows (Roodman and others 2019).
//
// Let x be what the other columns leave of the regressor, and e the fit's residual. If the null value lies τ Units
// below the estimate, the residual under the null is e + τx, given their scaling here. A draw multiplies it by
// one number in each cluster. Its coefficient and its clusters' scores are linear in those numbers, and in τ.
type Wild struct {
	// Unit is the coefficient's clustered standard error, without any small-sample factor.
	Unit float64
	// LargestShare is the largest part of the variation in x that one cluster has.
	LargestShare float64

	clusters numeric.Groups
	// own holds each cluster's sum of x times e, and of x times x.
	own wildPair
	// Refitting takes from the scores their part along each column of the model. With few columns for
	// the clusters, directions lists those parts. Otherwise spill adds them up, by the cluster that loses them.
	directions []wildPair
	spill      []wildPair
}

// A wildPair holds values for e and for x, by cluster or by row.
type wildPair struct{ e, x []float64 }

func newWildPair(size int) wildPair {
	return wildPair{large.Make[float64](size), large.Make[float64](size)}
}

// Wild prepares the bootstrap of one of the coefficients of an OLS fit that is clustered one way.
func (f *Fit) Wild(coefficient int) (*Wild, error) {
	basis := f.span(f.x[:coefficient], f.x[coefficient+1:])
	_, rest := basis.Split(f.x[coefficient])
	length := basis.Length(rest)
	basis.Add(f.x[coefficient], 0)

	w := &Wild{clusters: f.problem.Covariance.Clusters[0]}
	rows := wildPair{e: f.Residuals(), x: f.onRows(rest)}
	floats.Scale(1/length, rows.x)
	size := floats.Norm(w.sums(numeric.Product(rows.e, f.weights), rows.x), 2)
	floats.Scale(1/size, rows.e)
	weighted := wildPair{numeric.Product(rows.e, f.weights), numeric.Product(rows.x, f.weights)}
	w.own = wildPair{w.sums(weighted.e, rows.x), w.sums(weighted.x, rows.x)}
	w.Unit, w.LargestShare = size/length, slices.Max(w.own.x)

	// Effects that are nested in the clusters take nothing: x is orthogonal to them within each cluster.
	effects, crossing := f.effects, 0
	if effects != nil {
		crossing = effects.Directions(w.clusters)
	}
	if 2*(len(basis.Q)+crossing) > w.clusters.Count || crossing > 0 && !effects.IsFactorized() {
		w.spill = make([]wildPair, w.clusters.Count)
		for h := range w.spill {
			w.spill[h] = newWildPair(w.clusters.Count)
		}
	}
	w.addRegressors(f.columns, basis.Q, weighted)
	switch {
	case crossing == 0:
	case !effects.IsFactorized():
		return w, w.sweepEachCluster(effects, rows.x, weighted)
	default:
		effects.EachDirection(w.clusters, rows.e, rows.x, func(e, x []float64, met []int) { w.add(wildPair{e, x}, met) })
	}
	return w, nil
}

// sums adds up a times b, which may be nil for ones, in each cluster.
func (w *Wild) sums(a, b []float64) []float64 {
	sums := large.Make[float64](w.clusters.Count)
	for row, g := range w.clusters.Of {
		sums[g] += a[row] * numeric.At(b, row)
	}
	return sums
}

// add takes in one of the model's orthonormal columns, as its products with e and x by cluster.
// They are zero outside the clusters listed.
func (w *Wild) add(along wildPair, clusters []int) {
	if w.spill == nil {
		w.directions = append(w.directions, wildPair{large.Clone(along.e), large.Clone(along.x)})
		return
	}
	for _, h := range clusters {
		into, scale := w.spill[h], along.x[h]
		for _, g := range clusters {
			into.e[g] += scale * along.e[g]
			into.x[g] += scale * along.x[g]
		}
	}
}

func (w *Wild) addRegressors(columns [][]float64, basis []vector, weighted wildPair) {
	withE, withX := make([][]float64, len(columns)), make([][]float64, len(columns))
	parallel.For(len(columns), func(j int) {
		withE[j], withX[j] = w.sums(weighted.e, columns[j]), w.sums(weighted.x, columns[j])
	})
	count := w.clusters.Count
	for _, q := range basis {
		mix := q[len(columns):]
		w.add(wildPair{numeric.Predict(count, withE, mix), numeric.Predict(count, withX, mix)}, numeric.Span(0, count))
	}
}

// sweepEachCluster takes in effects that are too many to factorize, with a sweep for each cluster.
func (w *Wild) sweepEachCluster(e *absorb.Effects, x []float64, weighted wildPair) error {
	members := w.clusters.Members()
	return parallel.Try(len(members), func(h int) error {
		rest := large.Make[float64](len(x))
		for _, row := range members[h] {
			rest[row] = x[row]
		}
		if _, err := e.Sweep(rest); err != nil {
			return err
		}
		for _, row := range members[h] {
			rest[row] -= x[row]
		}
		floats.Sub(w.spill[h].e, w.sums(weighted.e, rest))
		floats.Sub(w.spill[h].x, w.sums(weighted.x, rest))
		return nil
	})
}

// Draw gives the t statistic of the sample with one multiplier for each cluster, at every null value.
// With the five numbers d it is (d₀ + d₁τ)/√(d₂ + 2d₃τ + d₄τ²), where the data's own is τ.
func (w *Wild) Draw(multipliers []float64) []float64 {
	if slices.Min(multipliers) == slices.Max(multipliers) { // the data themselves: a tie, which rounding must not break
		return []float64{0, math.Copysign(1, multipliers[0]), 1, 0, 0}
	}
	scores := wildPair{numeric.Product(multipliers, w.own.e), numeric.Product(multipliers, w.own.x)}
	for h, spill := range w.spill {
		scores.e[h] -= numeric.Dot(spill.e, multipliers)
		scores.x[h] -= numeric.Dot(spill.x, multipliers)
	}
	for _, along := range w.directions {
		numeric.AddScaled(scores.e, -numeric.Dot(along.e, multipliers), along.x)
		numeric.AddScaled(scores.x, -numeric.Dot(along.x, multipliers), along.x)
	}
	return []float64{
		numeric.Dot(w.own.e, multipliers), numeric.Dot(w.own.x, multipliers),
		numeric.Dot(scores.e, scores.e), numeric.Dot(scores.e, scores.x), numeric.Dot(scores.x, scores.x),
	}
}
