package absorb

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"refit/internal/large"
	"refit/internal/numeric"
)

// panel draws a column, and factors of so many levels.
func panel(rows int, levels ...int) (x, weights []float64, factors []Factor) {
	random := rand.New(rand.NewPCG(1, 1))
	for range rows {
		x, weights = append(x, random.NormFloat64()), append(weights, 0.1+random.Float64())
	}
	for _, count := range levels {
		of := make([]int32, rows)
		for i := range of {
			of[i] = random.Int32N(int32(count))
			x[i] += math.Sin(float64(of[i]))
		}
		factors = append(factors, Factor{Groups: numeric.Renumber(of)})
	}
	return x, weights, factors
}

// onDummies is the residual of a regression on the factors' dummies, by Gram and Schmidt.
func onDummies(x, weights []float64, factors []Factor) []float64 {
	roots := make([]float64, len(x))
	for i := range roots {
		roots[i] = math.Sqrt(numeric.At(weights, i))
	}
	var basis numeric.Basis
	for _, factor := range factors {
		dummies := numeric.Columns(factor.Count, len(x))
		for i, level := range factor.Of {
			dummies[level][i] = roots[i]
		}
		for _, dummy := range dummies {
			basis.Add(dummy, numeric.Dependent)
		}
	}
	_, residual := basis.Split(numeric.Product(x, roots))
	floats.Div(residual, roots)
	return residual
}

func TestEveryRouteEqualsDummies(t *testing.T) {
	take := func(limits [4]int) {
		DirectLevels, mostCells, mostFill, plainSteps = limits[0], limits[1], limits[2], limits[3]
	}
	defer take([4]int{DirectLevels, mostCells, mostFill, plainSteps})
	routes := map[string][4]int{"table": {2000, 1 << 30}, "groups": {2000}, "on the rows": {}, "sparse": {0, 0, 1 << 20, 1000}, "sketched": {0, 0, 1 << 20}}
	for _, levels := range [][]int{{60, 8}, {60, 5, 3}, {150, 120}} {
		x, weights, factors := panel(400, levels...)
		for _, weights := range [][]float64{nil, weights} {
			want := onDummies(x, weights, factors)
			for name, limits := range routes {
				take(limits)
				got, err := SweepOut([][]float64{x}, factors, weights)
				if err != nil {
					t.Fatal(err)
				}
				if gap := floats.Distance(got.Residuals[0], want, math.Inf(1)); !(gap <= 1e-10) {
					t.Errorf("%s, levels %v, weighted %v: the residuals are off by %g", name, levels, weights != nil, gap)
				}
			}
		}
	}
}

// A large mean must cost no digits.
func TestRemovingTwoFactorsEqualsRemovingAny(t *testing.T) {
	x, weights, factors := panel(400, 70, 6)
	for shift, weights := range map[float64][]float64{0: nil, 1e6: weights} {
		e, got := New(factors, weights), large.Clone(x)
		floats.AddConst(shift, got)
		want := large.Clone(got)
		floats.AddConst(-shift, want)
		own, others := e.removeTwo(got)
		wantOwn, wantOthers, err := e.removeAny(want)
		if err != nil {
			t.Fatal(err)
		}
		floats.AddConst(shift, wantOwn[0])
		if !floats.EqualApprox(slices.Concat(got, own[0], others), slices.Concat(want, wantOwn[0], wantOthers), 1e-12) {
			t.Errorf("with a mean of %v, the residuals differ by %g", shift, floats.Distance(got, want, math.Inf(1)))
		}
	}
}

// The weights of a balanced panel cannot change its count of parameters, nor the leverages' sum, which equals it.
func TestUnevenWeightsKeepTheRank(t *testing.T) {
	const units, periods = 50, 40
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		scales := make([]float64, units+periods)
		for i := range scales {
			scales[i] = math.Exp(2 * random.NormFloat64())
		}
		scales[units+periods-1] = math.Pow10(-3 - int(seed)/2)
		var unit, period []int32
		var weights []float64
		for i := range int32(units * periods) {
			unit, period = append(unit, i/periods), append(period, i%periods)
			weights = append(weights, scales[i/periods]*scales[units+i%periods])
		}
		e, leverages := New([]Factor{{Groups: numeric.Renumber(unit)}, {Groups: numeric.Renumber(period)}}, weights), make([]float64, len(weights))
		if err := e.Leverage(leverages); err != nil {
			t.Fatal(err)
		}
		if sum := numeric.Dot(leverages, weights); e.Rank != units+periods-1 || !(math.Abs(sum-(units+periods-1)) < 1e-9) {
			t.Errorf("seed %d: the rank is %d, and the leverages add up to %v; want %d", seed, e.Rank, sum, units+periods-1)
		}
	}
}

// Workers move only to nearby firms, and their weights span ten powers of ten.
func TestASketchGuidesTheSearchAlongChains(t *testing.T) {
	const workers, firms, steps = 9000, 3000, 60
	random := rand.New(rand.NewPCG(1, 1))
	var worker, firm []int32
	var x, weights []float64
	for i := range int32(workers) {
		home, weight := random.Int32N(firms), math.Exp(3*random.NormFloat64())
		for range 2 {
			worker, firm = append(worker, i), append(firm, home+random.Int32N(4))
			x, weights = append(x, random.NormFloat64()), append(weights, weight)
		}
	}
	e := New([]Factor{{Groups: numeric.Renumber(worker)}, {Groups: numeric.Renumber(firm)}}, weights)
	e.main.remove(x)
	s, goal := e.reduced(), 1e-20*numeric.WeightedSquares(x, 0, weights)
	_, plain := descent{s.times, s.inverse, nil}.solve(e.gather(x), goal, steps)
	scale := floats.DivTo(make([]float64, e.levels), slices.Repeat([]float64{1}, e.levels), e.totals)
	if _, guided := (descent{s.times, scale, s.sketch().solve}).solve(e.gather(x), goal, steps); !(guided <= goal && plain > 1e6*goal) {
		t.Errorf("after %d steps %g is left with the sketch, and %g without; the goal is %g", steps, guided, plain, goal)
	}
}
