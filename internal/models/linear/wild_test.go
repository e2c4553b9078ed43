package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"refit/internal/inference"
	"refit/internal/models/absorb"
	"refit/internal/numeric"
)

// clusteredSample has uneven clusters, a repeated column, and factors that are nested in the clusters or cross them.
func clusteredSample(rows, clusters int, random *rand.Rand) (p Problem, factors map[string]absorb.Factor) {
	columns := numeric.Columns(5, rows)
	y, x, z, weights, frequency := columns[0], columns[1], columns[2], columns[3], columns[4]
	labels := map[string][]int{}
	for i := range rows {
		state := min(random.IntN(clusters+2), clusters-1)
		x[i], z[i] = random.NormFloat64()+float64(state%3), random.NormFloat64()
		y[i] = 0.3*x[i] + z[i] + random.NormFloat64()*float64(1+state%2)
		weights[i], frequency[i] = 0.5+random.Float64(), float64(1+random.IntN(3))
		labels["state"] = append(labels["state"], state)
		labels["county"] = append(labels["county"], 2*state+random.IntN(2))
		labels["year"] = append(labels["year"], random.IntN(4))
		labels["month"] = append(labels["month"], random.IntN(3))
		labels["worker"] = append(labels["worker"], random.IntN(60))
	}
	factors = map[string]absorb.Factor{}
	for name, of := range labels {
		factors[name] = absorb.Factor{Groups: numeric.Renumber(of)}
	}
	trend := [][]float64{numeric.Product(z, z)}
	factors["state[t]"], factors["year[t]"] = absorb.Factor{Groups: factors["state"].Groups, Slopes: trend}, absorb.Factor{Groups: factors["year"].Groups, Slopes: trend}
	return Problem{
		Y: y, X: [][]float64{z, z, x}, Weights: weights, Frequency: frequency,
		Covariance: Covariance{Kind: Clustered, Clusters: []numeric.Groups{factors["state"].Groups}},
	}, factors
}

func solved(tb testing.TB, p Problem) *Fit {
	tb.Helper()
	f, err := Estimate(p)
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

func lastT(f *Fit, value float64) float64 {
	last := len(f.Coefficients) - 1
	return (f.Coefficients[last] - value) / math.Sqrt(f.Covariance.At(last, last))
}

func TestWildDrawsEqualRefitting(t *testing.T) {
	defer func(levels int) { absorb.DirectLevels = levels }(absorb.DirectLevels)
	sets := [][]string{
		nil, {"state"}, {"state", "county"}, {"year"}, {"year", "month"}, {"state", "year"}, {"worker", "state", "year"},
		{"state[t]", "year"}, {"year[t]", "month"}, {"year[t]", "county"},
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, absorb.DirectLevels = range []int{2000, 0} {
		for _, clusters := range []int{5, 40} {
			for _, set := range sets {
				p, factors := clusteredSample(500, clusters, random)
				for _, name := range set {
					p.Absorb = append(p.Absorb, factors[name])
				}
				if set == nil {
					p.X = slices.Insert(p.X, 0, nil)
				}
				got, want := drawBothWays(t, p, inference.DrawMultipliers(inference.Webb, clusters, random))
				if !(math.Abs(got-want) < 1e-8) {
					t.Errorf("%d clusters, absorbing %v, %d levels direct: t is %v, and by refitting %v", clusters, set, absorb.DirectLevels, got, want)
				}
			}
		}
	}
}

// drawBothWays gives a draw's t as a multiple of the data's own, for the last coefficient.
func drawBothWays(t *testing.T, p Problem, multipliers []float64) (fast, refitted float64) {
	const value = -0.2
	f, last := solved(t, p), len(p.X)-1
	wild, err := f.Wild(len(f.Kept) - 1)
	if err != nil {
		t.Fatal(err)
	}
	d, tau := wild.Draw(multipliers), (f.Coefficients[len(f.Kept)-1]-value)/wild.Unit

	null, drawn := p, p
	null.X, null.Y, drawn.Y = p.X[:last], slices.Clone(p.Y), slices.Clone(p.Y)
	numeric.AddScaled(null.Y, -value, p.X[last])
	for i, residual := range solved(t, null).Residuals() {
		drawn.Y[i] += (multipliers[p.Covariance.Clusters[0].Of[i]] - 1) * residual
	}
	fast = (d[0] + d[1]*tau) / math.Sqrt(d[2]+2*d[3]*tau+d[4]*tau*tau) / tau
	return fast, lastT(solved(t, drawn), value) / lastT(f, value)
}

func TestPartialEqualsRefitting(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	p, factors := clusteredSample(200, 8, random)
	state, year := factors["state"], factors["year"]
	for _, covariance := range []Covariance{
		{}, {Kind: HC1}, {Kind: HC2}, {Kind: HC3}, p.Covariance,
		{Kind: Clustered, Clusters: []numeric.Groups{state.Groups, factors["worker"].Groups}},
		{Kind: NeweyWest, Periods: &Periods{Groups: year.Groups, Elapsed: []float64{0, 1, 3, 4}, Lags: 2}},
	} {
		for _, p.Absorb = range [][]absorb.Factor{nil, {state, year}} {
			p.Covariance = covariance
			partial, err := solved(t, p).Without([]int{2})
			if err != nil {
				t.Fatal(err)
			}
			again := p
			again.X = [][]float64{p.X[0], numeric.Pick(p.X[2], random.Perm(200))}
			values, spread := partial.Refit(again.X[1:], 1)
			got, want := values[0]/math.Sqrt(spread.At(0, 0)), lastT(solved(t, again), 0)
			if !(math.Abs(got-want) < 1e-10) {
				t.Errorf("covariance %d, %d factors: t is %v, and by refitting %v", covariance.Kind, len(p.Absorb), got, want)
			}
			if values, _ := partial.Refit(p.X[:1], 1); values != nil {
				t.Errorf("a copy of a held column has the coefficient %v", values)
			}
		}
	}
}

// BenchmarkWild times 9,999 draws with the interval, beyond the fit, on a million rows in 50 clusters.
func BenchmarkWild(b *testing.B) {
	random := rand.New(rand.NewPCG(5, 6))
	p, factors := clusteredSample(1_000_000, 50, random)
	p.Absorb = []absorb.Factor{factors["state"], factors["year"]}
	f := solved(b, p)
	for b.Loop() {
		wild, err := f.Wild(1)
		if err != nil {
			b.Fatal(err)
		}
		var draws inference.WildDraws
		for range 9999 {
			draws = append(draws, wild.Draw(inference.DrawMultipliers(inference.Rademacher, 50, random)))
		}
		draws.Reach(0.95, 1)
		draws.Reach(0.95, -1)
	}
}
