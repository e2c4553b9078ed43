package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"refit/internal/models/absorb"
	"refit/internal/numeric"
)

// trending draws a weighted panel in which some levels have one row, or one year. It absorbs the first factor with
// quadratic trends, the second with linear ones, and the years. Years are counted from origin.
func trending(origin float64) Problem {
	p, random := panel(400, 2, 70, 12, 6), rand.New(rand.NewPCG(2, 2))
	years := numeric.Predict(len(p.Y), [][]float64{nil}, []float64{origin})
	for i, year := range p.Absorb[2].Of {
		years[i] += float64(year)
		p.Weights = append(p.Weights, 0.5+random.Float64())
	}
	p.Absorb[0].Slopes = [][]float64{years, numeric.Product(years, years)}
	p.Absorb[1].Slopes = [][]float64{years}
	return p
}

func withDummies(p Problem) Problem {
	p.X = slices.Clone(p.X)
	for _, factor := range p.Absorb {
		for _, slope := range append([][]float64{nil}, factor.Slopes...) {
			columns := numeric.Columns(factor.Count, len(p.Y))
			for i, level := range factor.Of {
				columns[level][i] = numeric.At(slope, i)
			}
			p.X = append(p.X, columns...)
		}
	}
	p.Absorb = nil
	return p
}

func TestAbsorbedSlopesEqualDummies(t *testing.T) {
	defer func(limit int) { absorb.DirectLevels = limit }(absorb.DirectLevels)
	for _, c := range []struct {
		limit, sets int
		kind        Kind
	}{{2000, 1, HC2}, {2000, 3, Classical}, {2000, 3, HC3}, {0, 2, HC1}, {0, 3, HC1}} {
		absorb.DirectLevels = c.limit
		small, p := trending(-2), trending(2000)
		small.Absorb, p.Absorb = small.Absorb[:c.sets], p.Absorb[:c.sets]
		small.Covariance.Kind, p.Covariance.Kind = c.kind, c.kind
		p.X = append(p.X, p.Absorb[0].Slopes...) // which the trends explain
		got, want := mustEstimate(t, p), mustEstimate(t, withDummies(small))
		if got.K != want.K || len(got.Kept) != 2 {
			t.Fatalf("%v: %d parameters with %v kept, want %d", c, got.K, got.Kept, want.K)
		}
		for j, estimate := range got.Coefficients {
			ratio := got.Covariance.At(j, j) / want.Covariance.At(j, j)
			if !(math.Abs(estimate-want.Coefficients[j]) <= 1e-10 && math.Abs(ratio-1) <= 1e-9) {
				t.Errorf("%v: coefficient %d is %v, want %v; the variances' ratio is %v", c, j, estimate, want.Coefficients[j], ratio)
			}
		}
		effects, err := got.FixedEffects()
		if err != nil {
			t.Fatal(err)
		}
		fitted := numeric.Predict(len(p.Y), p.X[:2], got.Coefficients)
		for f, factor := range p.Absorb {
			values, undetermined := effects[f].On(factor)
			numeric.AddScaled(fitted, 1, values)
			if slices.Contains(undetermined, true) {
				t.Errorf("%v: a row of the fit is undetermined", c)
			}
		}
		for i, residual := range want.Residuals() {
			if !(math.Abs(p.Y[i]-fitted[i]-residual) <= 1e-9) {
				t.Fatalf("%v: row %d has the residual %v, want %v", c, i, p.Y[i]-fitted[i], residual)
			}
		}
	}
}

func BenchmarkTrendsAndFixedEffects1M(b *testing.B) {
	p := panel(1_000_000, 11, 100_000, 1000)
	p.Absorb[0].Slopes, p.X = p.X[:1], p.X[1:]
	for b.Loop() {
		mustEstimate(b, p)
	}
}
