package mle_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"refit/internal/mle"
	"refit/internal/models/binary"
	"refit/internal/numeric"
)

var truth = []float64{-0.3, 0.8, 0.5}

// probitSample draws a probit's data. With clusters, half of the error's variance and all of one regressor are shared within them.
func probitSample(n, clusterSize int, random *rand.Rand) (mle.Problem, numeric.Groups) {
	x, y, groups := append([][]float64{nil}, numeric.Columns(2, n)...), make([]float64, n), make([]int, n)
	var shock, shared float64
	for i := range y {
		if groups[i] = i / clusterSize; i%clusterSize == 0 {
			shock, shared = random.NormFloat64(), random.NormFloat64()
		}
		x[1][i], x[2][i] = random.NormFloat64(), shared
		y[i] = binary.Indicator(truth[0]+truth[1]*x[1][i]+truth[2]*shared+(shock+random.NormFloat64())/math.Sqrt2 > 0)
	}
	problem := mle.Problem{Model: binary.Probit{}, Rows: n, Y: [][]float64{y}}
	problem.AddIndex([]string{"intercept", "a", "b"}, mle.Index{Columns: x})
	return problem, numeric.Renumber(groups)
}

func fit(t testing.TB, problem mle.Problem, kind mle.Covariance) (theta, se []float64) {
	t.Helper()
	l := mle.New(problem, mle.Restrictions{})
	best := l.Search(t.Context(), [][]float64{make([]float64, len(problem.Parameters))}, mle.Settings{})[0]
	covariance, err := l.Covariance(best, kind)
	if best.Status != mle.Interior || err != nil {
		t.Fatalf("status %d (%v)", best.Status, err)
	}
	for i := range best.Theta {
		se = append(se, math.Sqrt(covariance.At(i, i)))
	}
	return best.Theta, se
}

// Over 1,500 intervals the coverage has a standard error near 0.6 points; the bounds are three and a half of those.
func TestIntervalsCover(t *testing.T) {
	for name, kind := range map[string]mle.Covariance{
		"hessian": {}, "expected": {Information: mle.Expected}, "opg": {Information: mle.OuterProduct},
		"robust": {Sandwich: true, Adjusted: true}, "cluster": {Adjusted: true},
	} {
		random, covered := rand.New(rand.NewPCG(1, 2)), 0.0
		clusterSize := 1
		if name == "cluster" {
			clusterSize = 5
		}
		for range 500 {
			problem, groups := probitSample(800, clusterSize, random)
			if name == "cluster" {
				kind.Clusters = []numeric.Groups{groups}
			}
			theta, se := fit(t, problem, kind)
			for i := range theta {
				covered += binary.Indicator(math.Abs(theta[i]-truth[i]) < 1.96*se[i]) / 1500
			}
		}
		if t.Logf("%s: %.3f", name, covered); covered < 0.93 || covered > 0.97 {
			t.Errorf("%s intervals cover %.3f", name, covered)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	problem, _ := probitSample(500, 1, rand.New(rand.NewPCG(3, 4)))
	theta, se := fit(t, problem, mle.Covariance{})
	original := problem.Indices[0].Columns[1]
	for _, change := range []struct{ scale, shift float64 }{{1e6, 0}, {1e-6, 0}, {1, 1e6}} {
		problem.Indices[0].Columns[1] = numeric.Predict(500, [][]float64{original, nil}, []float64{change.scale, change.shift})
		again, seAgain := fit(t, problem, mle.Covariance{})
		for i := int(min(1, change.shift)); i < len(theta); i++ {
			if z, want := again[i]/seAgain[i], theta[i]/se[i]; math.Abs(z-want) > 1e-7 {
				t.Errorf("%+v: z[%d] is %v, want %v", change, i, z, want)
			}
		}
	}
}

func TestTheSameBitsOnAnyNumberOfCores(t *testing.T) {
	problem, _ := probitSample(60_000, 1, rand.New(rand.NewPCG(5, 6)))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	theta, se := fit(t, problem, mle.Covariance{Sandwich: true})
	runtime.GOMAXPROCS(5)
	if again, seAgain := fit(t, problem, mle.Covariance{Sandwich: true}); !slices.Equal(theta, again) || !slices.Equal(se, seAgain) {
		t.Errorf("%v (%v) on one core, %v (%v) on five", theta, se, again, seAgain)
	}
}

// curve is a likelihood of one parameter, given with its derivatives.
type curve func(x float64) (value, slope, curvature float64)

func (c curve) Evaluate(b *mle.Block) {
	for i := range b.Rows {
		b.LogLik[i], b.Score[0][i], b.Hessian(0, 0)[i] = c(b.Index[0][i])
	}
}

func TestHowClimbsEnd(t *testing.T) {
	tent := func(pull float64) curve {
		return func(x float64) (float64, float64, float64) {
			return -math.Abs(x) - (x-pull)*(x-pull)/2, -math.Copysign(1, x) - (x - pull), -1
		}
	}
	for name, c := range map[string]struct {
		model  curve
		domain mle.Domain
		status mle.Status
		at     float64
	}{
		"on a kink":     {tent(-0.5), mle.Kinked, mle.OnKink, 0},
		"beyond a kink": {tent(-3), mle.Kinked, mle.Interior, -2},
		"a correlation": {func(x float64) (float64, float64, float64) { return x, 1, 0 }, mle.Correlation, mle.OnBoundary, mle.MaxCorrelation},
		"a deviation":   {func(x float64) (float64, float64, float64) { return math.Log(x) - x/9, 1/x - 1.0/9, -1 / (x * x) }, mle.Positive, mle.Interior, 9},
		"a ridge":       {numeric.LogPhi, mle.Real, mle.OnRidge, math.NaN()},
	} {
		problem := mle.Problem{Model: c.model, Rows: 100}
		problem.AddScalar("x", c.domain, 1)
		if end := mle.New(problem, mle.Restrictions{}).Climb(t.Context(), []float64{0.5}, mle.Settings{}); end.Status != c.status || math.Abs(end.Theta[0]-c.at) > 1e-9 {
			t.Errorf("%s: status %d at %v", name, end.Status, end.Theta)
		}
	}
}
