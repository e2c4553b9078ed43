package semiparametric

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"refit/internal/numeric"
	"refit/internal/parallel"
)

// KleinSpady maximizes Σ y ln p̂ + (1-y) ln(1-p̂), where p̂ is the leave-one-out
// kernel regression of y on x'β (Klein and Spady 1993).
type KleinSpady struct {
	Y []float64
	X [][]float64
	// Free lists the coefficients to estimate; the others keep their starting values.
	Free   []int
	Kernel Kernel
	// Bandwidth is on the index's scale. Zero means that it is estimated too.
	Bandwidth float64
	// Weights are sampling weights, and Frequency counts each row's repetitions. Either may be nil.
	Weights, Frequency []float64
	// Resampled says that the repetitions come from a bootstrap, so that a row must not see its own copies.
	Resampled bool
}

// A KleinSpadyFit is the objective at some coefficients and bandwidth.
type KleinSpadyFit struct {
	Beta      []float64
	Bandwidth float64
	LogLik    float64
	// P holds the leave-one-out probabilities, and Trimmed counts those that had to be bounded or had no neighbour.
	P       []float64
	Trimmed int
	// Settled says that the search converged, and Bounded that an estimated bandwidth ended at a limit of its range.
	Settled, Bounded bool

	// scores holds ∂p̂/∂θ / √(p̂(1-p̂)), by row, and residuals (y-p̂) / √(p̂(1-p̂)).
	scores    [][]float64
	residuals []float64
}

// leastChance bounds p̂ away from 0 and 1.
const leastChance = 1e-10

func (k KleinSpady) weights() []float64 { return numeric.Product(k.Weights, k.Frequency) }

// evaluate takes θ as the free coefficients, then the logarithm of an estimated bandwidth.
func (k KleinSpady) evaluate(base, theta []float64, derivatives bool) *KleinSpadyFit {
	f := &KleinSpadyFit{Beta: slices.Clone(base), Bandwidth: k.Bandwidth}
	for i, j := range k.Free {
		f.Beta[j] = theta[i]
	}
	z, weights := numeric.Predict(len(k.Y), k.X, f.Beta), k.weights()
	var columns [][]float64
	if derivatives {
		columns = numeric.Pick(k.X, k.Free)
	}
	if k.Bandwidth == 0 {
		// Widening the bandwidth is shrinking the whole index.
		if f.Bandwidth = math.Exp(theta[len(k.Free)]); derivatives {
			columns = append(columns, floats.ScaleTo(make([]float64, len(z)), -1, z))
		}
	}
	if span := (floats.Max(z) - floats.Min(z)) / f.Bandwidth; !(span < 1e12) || math.IsInf(f.Bandwidth, 1) {
		f.LogLik = math.Inf(-1)
		return f
	}
	var own []float64
	if k.Frequency != nil && !k.Resampled {
		own = make([]float64, len(z))
		for i, copies := range k.Frequency {
			own[i] = (copies - 1) * numeric.At(k.Weights, i)
		}
	}
	r, mean := regress(k.Kernel, f.Bandwidth, z, k.Y, weights, own, columns), numeric.WeightedMean(k.Y, weights)
	f.P, f.scores, f.residuals = r.p, r.slopes, z
	for i, p := range f.P {
		scale := 1 / math.Sqrt(p*(1-p))
		if !(p >= leastChance && p <= 1-leastChance) {
			if math.IsNaN(p) || math.Abs(p-k.Y[i]) > 0.5 {
				f.Trimmed++
			}
			if math.IsNaN(p) {
				p = mean
			}
			f.P[i], scale = max(leastChance, min(1-leastChance, p)), 0
		}
		f.LogLik += numeric.At(weights, i) * math.Log(math.Abs(1-k.Y[i]-f.P[i]))
		f.residuals[i] = (k.Y[i] - f.P[i]) * scale
		for _, column := range f.scores {
			if column[i] *= scale; scale == 0 {
				column[i] = 0
			}
		}
	}
	return f
}

func (k KleinSpady) gradient(f *KleinSpadyFit) []float64 {
	gradient := make([]float64, len(f.scores))
	numeric.AddDots(gradient, numeric.Product(f.residuals, k.weights()), f.scores)
	return gradient
}

func (k KleinSpady) information(scores [][]float64) *mat.SymDense {
	return numeric.CrossProducts(len(k.Y), len(scores), k.weights(), numeric.Stored(scores))
}

// smooth is the problem with a kernel that has a slope, of the same spread.
func (k KleinSpady) smooth() (smooth KleinSpady, widening float64) {
	if k.Kernel != Uniform {
		return k, 1
	}
	widening = math.Sqrt(5.0 / 3)
	k.Kernel, k.Bandwidth = Epanechnikov, k.Bandwidth*widening
	return k, widening
}

// rule is Silverman's bandwidth for an index, widened to the kernel's own spread.
func (k KleinSpady) rule(beta []float64) float64 {
	spread := stat.StdDev(numeric.Predict(len(k.Y), k.X, beta), k.Frequency)
	widening := [...]float64{Gaussian: 1, Epanechnikov: math.Sqrt(5), Triangular: math.Sqrt(6), Uniform: math.Sqrt(3)}[k.Kernel]
	return 1.06 * widening * spread * math.Pow(numeric.Total(k.Frequency, len(k.Y)), -0.2)
}

// An estimated bandwidth stays within these multiples of the rule, as the theory
// requires (Härdle, Hall and Ichimura 1993). Below them the objective has
// spurious peaks, where the link follows the noise.
const narrowest, widest = 0.5, 8

// Fit climbs from start and, for tries above 1, from seeded points around it. An
// estimated bandwidth is held at the rule until the best of those is known.
func (k KleinSpady) Fit(ctx context.Context, start []float64, tries int) *KleinSpadyFit {
	if k.Bandwidth > 0 {
		return k.search(ctx, start, numeric.Pick(start, k.Free), tries, 0)
	}
	held := k
	if held.Bandwidth = k.rule(start); tries > 1 {
		start = held.Fit(ctx, start, tries).Beta
	}
	rule := k.rule(start)
	joint := k.search(ctx, start, append(numeric.Pick(start, k.Free), math.Log(rule)), 1, rule)
	if ratio := joint.Bandwidth / rule; joint.Settled && ratio > 1.02*narrowest && ratio < widest/1.02 {
		return joint
	}
	held.Bandwidth = max(narrowest*rule, min(widest*rule, joint.Bandwidth))
	bounded := held.Fit(ctx, joint.Beta, 1)
	bounded.Bounded = true
	return bounded
}

func (k KleinSpady) search(ctx context.Context, start, theta []float64, tries int, rule float64) *KleinSpadyFit {
	if len(theta) == 0 {
		only := k.evaluate(start, nil, false)
		only.Settled = true
		return only
	}
	smooth, widening := k.smooth()
	if k.Bandwidth == 0 {
		theta[len(theta)-1] += math.Log(widening)
	}
	steps := smooth.standardSteps(start, theta)
	ends, random := make([]*KleinSpadyFit, tries), rand.New(rand.NewPCG(3, 3))
	origins := [][]float64{theta}
	for len(origins) < tries {
		shake := make([]float64, len(theta))
		for i := range shake {
			shake[i] = 2 * random.NormFloat64()
		}
		origins = append(origins, floats.AddTo(shake, theta, numeric.Apply(steps, shake)))
	}
	parallel.For(tries, func(i int) {
		end, settled := smooth.climb(ctx, start, origins[i], steps, rule*widening)
		if k.Bandwidth == 0 {
			end[len(end)-1] -= math.Log(widening)
		}
		if k.Kernel != Gaussian {
			end, settled = k.feel(ctx, start, end, steps), true
		}
		ends[i] = k.evaluate(start, end, false)
		ends[i].Settled = settled
	})
	return slices.MaxFunc(ends, func(a, b *KleinSpadyFit) int { return cmp.Compare(a.LogLik, b.LogLik) })
}

// standardSteps returns columns that are each about one standard error long, and uncorrelated.
func (k KleinSpady) standardSteps(base, theta []float64) *mat.Dense {
	information := numeric.Diagonal(len(theta), 0)
	if at := k.evaluate(base, theta, true); at.scores != nil {
		information = numeric.Scaled(numeric.Total(k.Frequency, len(k.Y))/numeric.Total(k.weights(), len(k.Y)), k.information(at.scores))
	}
	spread := stat.Variance(numeric.Predict(len(k.Y), k.X, base), nil)
	for i := range theta { // a floor keeps the steps finite where the objective is flat
		floor := 10.0
		if i < len(k.Free) {
			floor = stat.Variance(k.X[k.Free[i]], nil) / spread
		}
		information.SetSym(i, i, information.At(i, i)+floor)
	}
	whitener, ok := numeric.Whiten(information, 0)
	if !ok {
		return mat.DenseCopyOf(numeric.Diagonal(len(theta), 1))
	}
	return mat.DenseCopyOf(whitener.T())
}

// climb is BFGS with a backtracking line search.
func (k KleinSpady) climb(ctx context.Context, base, theta []float64, steps *mat.Dense, rule float64) (end []float64, settled bool) {
	scale := numeric.Total(k.Frequency, len(k.Y)) / numeric.Total(k.weights(), len(k.Y))
	inverse, at := numeric.Sandwich(steps, numeric.Diagonal(len(theta), scale)), k.evaluate(base, theta, true)
	if at.scores == nil {
		return slices.Clone(theta), false
	}
	gradient := k.gradient(at)
	for iteration := 0; iteration < 200 && ctx.Err() == nil; iteration++ {
		step := numeric.Apply(inverse, gradient)
		gain := numeric.Dot(step, gradient)
		if settled = gain*scale < 1e-4; gain*scale < 1e-9 || settled && (k.Kernel != Gaussian || len(k.Y) > 20_000) {
			break
		}
		var next *KleinSpadyFit
		for halvings := 0; next == nil && halvings < 12; halvings++ {
			next = k.evaluate(base, floats.AddTo(make([]float64, len(step)), theta, step), true)
			if !(next.LogLik > at.LogLik+1e-4*gain) || k.Bandwidth == 0 && (next.Bandwidth < narrowest*rule || next.Bandwidth > widest*rule) {
				floats.Scale(0.3, step)
				next, gain = nil, 0.3*gain
			}
		}
		if next == nil {
			break
		}
		fresh := k.gradient(next)
		change := floats.SubTo(gradient, gradient, fresh)
		if curvature := numeric.Dot(step, change); curvature > 0 {
			s, hy := mat.NewVecDense(len(step), step), numeric.Apply(inverse, change)
			inverse.SymRankOne(inverse, (1+numeric.Dot(change, hy)/curvature)/curvature, s)
			inverse.RankTwo(inverse, -1/curvature, s, mat.NewVecDense(len(hy), hy))
		}
		theta, at, gradient = floats.AddTo(step, theta, step), next, fresh
	}
	return slices.Clone(theta), settled
}

// feel is a compass search, for kernels whose objective has corners or jumps.
func (k KleinSpady) feel(ctx context.Context, base, theta []float64, steps *mat.Dense) []float64 {
	best, budget := k.evaluate(base, theta, false).LogLik, max(60, min(1000, 4_000_000/len(k.Y)))
	for size := 1.0; size > 0.005 && budget > 0 && ctx.Err() == nil; {
		moved := false
		for i := 0; i < 2*len(theta) && budget > 0; i++ {
			trial := floats.AddScaledTo(make([]float64, len(theta)), theta, size*float64(1-2*(i%2)), mat.Col(nil, i/2, steps))
			if value := k.evaluate(base, trial, false).LogLik; value > best {
				theta, best, moved = trial, value, true
			}
			budget--
		}
		if !moved {
			size /= 2
		}
	}
	return theta
}

// ErrFlat says that the estimated link does not change with some combination of the coefficients.
var ErrFlat = errors.New("the estimated link is flat in some direction")

// Covariance is the inverse of Σ ∂p̂∂p̂'/(p̂(1-p̂)) over the free coefficients, with zeros for
// the others; or, if factor is positive, that many times the sandwich, by rows or by clusters.
func (k KleinSpady) Covariance(f *KleinSpadyFit, factor float64, clusters []numeric.Groups) (*numeric.Factored, error) {
	if len(k.Free) == 0 {
		return numeric.NoVariance(len(k.X)), nil
	}
	// The link's slope needs more smoothing than its level; a noisy slope would pass for information.
	k.Bandwidth = max(f.Bandwidth, k.rule(f.Beta))
	k, _ = k.smooth()
	at := k.evaluate(f.Beta, numeric.Pick(f.Beta, k.Free), true)
	// In orthonormal combinations of the scores, the information is the identity.
	scores, combinations, ok := numeric.Orthonormalize(len(k.Y), at.scores, k.weights())
	if !ok {
		return nil, ErrFlat
	}
	for j, column := range scores {
		scores[j] = numeric.Product(column, at.residuals)
	}
	covariance := numeric.Diagonal(len(k.Free), 1)
	if clusters != nil {
		covariance = numeric.ClusterProducts(len(k.Free), k.weights(), clusters, true, numeric.Stored(scores))
	} else if factor > 0 {
		meat := numeric.CrossProducts(len(k.Y), len(k.Free), numeric.Product(k.weights(), k.Weights), numeric.Stored(scores))
		covariance = numeric.Scaled(factor, meat)
	}
	placement := mat.NewDense(len(k.X), len(k.Free), nil)
	for i, j := range k.Free {
		placement.Set(j, i, 1)
	}
	return numeric.NewFactored(combinations, covariance).Through(placement), nil
}
