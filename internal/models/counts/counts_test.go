package counts

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"refit/internal/mle"
	"refit/internal/mle/mletest"
	"refit/internal/models/absorb"
	"refit/internal/numeric"
)

func TestDerivatives(t *testing.T) {
	for _, y := range []float64{0, 1, 7, 40, 3000} {
		for _, index := range []float64{-3, 0.5, 4} {
			mletest.CheckDerivatives(t, Poisson{}, []float64{index}, []float64{y})
			mletest.CheckDerivatives(t, Poisson{}, []float64{index}, []float64{y + 0.3})
			for _, alpha := range []float64{0.01, 0.0625, 0.7, 30} {
				mletest.CheckDerivatives(t, NegativeBinomial{}, []float64{index, alpha}, []float64{y})
			}
		}
	}
	mletest.CheckDerivatives(t, NegativeBinomial{}, []float64{1, 0}, []float64{5})
}

func TestLikelihoodsAreThoseOfTheDraws(t *testing.T) {
	for _, index := range []float64{-1, 1.5, 6, 25} {
		mletest.CheckAgainstSimulation(t, Poisson{}, []float64{index}, 1, 10000)
		mletest.CheckAgainstSimulation(t, NegativeBinomial{}, []float64{index, 0.2}, 1, 10000)
		mletest.CheckAgainstSimulation(t, NegativeBinomial{}, []float64{index, 3}, 1, 10000)
		if mass := mletest.Mass(Poisson{}, []float64{index}); !(math.Abs(mass-1) < 1e-9) {
			t.Errorf("at %v the outcomes' mass is %v", index, mass)
		}
	}
}

// At α = 0 the negative binomial is the Poisson, and at α = 1 it is geometric, however large the count.
func TestSpecialCases(t *testing.T) {
	for _, y := range []float64{0, 3, 255, 256, 1e6, 1e14} {
		index := math.Log(1.5*y + 2)
		mean := math.Exp(index)
		for alpha, want := range map[float64]float64{
			0: mletest.At(Poisson{}, []float64{index}, []float64{y}).LogLik[0],
			1: -y*math.Log1p(1/mean) - math.Log1p(mean),
		} {
			got := mletest.At(NegativeBinomial{}, []float64{index, alpha}, []float64{y}).LogLik[0]
			if !(math.Abs(got-want) < 1e-11*math.Abs(want)) {
				t.Errorf("y = %v, α = %v: got %v, want %v", y, alpha, got, want)
			}
		}
	}
}

func randomPanel(random *rand.Rand, rows, firms, years, regressors int, level float64) Absorbed {
	p := Absorbed{Y: make([]float64, rows), X: numeric.Columns(regressors, rows)}
	firm, year := make([]int, rows), make([]int, rows)
	for i := range rows {
		firm[i], year[i] = random.IntN(firms), random.IntN(years)
		index := level + math.Sin(float64(firm[i])) + math.Cos(float64(year[i]))/2
		for _, x := range p.X {
			x[i] = random.NormFloat64()
			index += 0.2 * x[i]
		}
		p.Y[i] = drawPoisson(math.Exp(index), random)
	}
	p.Factors = []absorb.Factor{{Groups: numeric.Renumber(firm)}, {Groups: numeric.Renumber(year)}}
	return p
}

// withDummies gives each row's mean where the likelihood engine stops, with a column for each fixed effect.
func withDummies(t *testing.T, p Absorbed) []float64 {
	columns := slices.Clone(p.X)
	for _, factor := range p.Factors {
		for _, values := range append([][]float64{nil}, factor.Slopes...) {
			dummies := numeric.Columns(factor.Count, len(p.Y))
			for i, level := range factor.Of {
				dummies[level][i] = numeric.At(values, i)
			}
			columns = append(columns, dummies...)
		}
	}
	var basis numeric.Basis
	columns = slices.DeleteFunc(columns, func(column []float64) bool { return !basis.Add(column, numeric.Dependent) })
	var layout mle.Layout
	layout.AddIndex(make([]string, len(columns)), mle.Index{Columns: columns})
	l := mle.New(mle.Problem{Model: Poisson{}, Layout: layout, Rows: len(p.Y), Y: [][]float64{p.Y}}, mle.Restrictions{})
	means := layout.Values(len(p.Y), l.Climb(t.Context(), make([]float64, len(columns)), mle.Settings{}).Theta)[0]
	numeric.ExpTo(means, means)
	return means
}

// In sparse panels, the rows found to be separated are those whose means run to zero in a fit with dummies.
func TestSeparationAgreesWithDummies(t *testing.T) {
	random, beyondZeroGroups := rand.New(rand.NewPCG(3, 3)), 0
	for trial := range 150 {
		p := randomPanel(random, 45, 8, 5, 2, -0.6)
		for i, x := range p.X[1] {
			p.X[1][i] = math.Trunc(x / 1.5) // mostly zero
		}
		if trial%2 == 0 {
			trend := make([]float64, len(p.Y))
			for i, year := range p.Factors[1].Of {
				trend[i] = 2000 + float64(year)
			}
			p.Factors[0].Slopes = [][]float64{trend}
		}
		kept, inZeroGroups, err := p.Informative(t.Context())
		if err != nil {
			t.Fatal(trial, err)
		}
		beyondZeroGroups += len(p.Y) - len(kept) - inZeroGroups
		means := withDummies(t, p)
		for row, mean := range means {
			if !slices.Contains(kept, int32(row)) && mean > 1e-4 {
				t.Errorf("trial %d: row %d is left out, and has the mean %v", trial, row, mean)
			}
		}
		_, index, err := p.Take(kept).Solve(t.Context(), 100)
		if errors.Is(err, ErrCollinear) { // as a term that separated rows then is
			continue
		} else if err != nil {
			t.Fatal(trial, err)
		}
		for i, row := range kept {
			if mean := math.Exp(index[i]); !(math.Abs(mean-means[row]) < 1e-4) {
				t.Errorf("trial %d: row %d has the mean %v, and %v with dummies", trial, row, mean, means[row])
			}
		}
	}
	if beyondZeroGroups < 200 {
		t.Errorf("only %d rows were separated outside groups of zeros", beyondZeroGroups)
	}
}

// With so many levels the sweep is iterative. At the maximum, every level's means add up to its counts.
func TestManyLevels(t *testing.T) {
	p := randomPanel(rand.New(rand.NewPCG(5, 5)), 15000, 2600, 2400, 2, -0.5)
	kept, _, err := p.Informative(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	p = p.Take(kept)
	_, residuals, err := p.Solve(t.Context(), 100)
	if err != nil {
		t.Fatal(err)
	}
	for i, index := range residuals {
		residuals[i] = p.Y[i] - math.Exp(index)
	}
	scores := []float64{numeric.Dot(residuals, p.X[0]), numeric.Dot(residuals, p.X[1])}
	for _, factor := range p.Factors {
		sums := make([]float64, factor.Count)
		for i, level := range factor.Of {
			sums[level] += residuals[i]
		}
		scores = append(scores, sums...)
	}
	if largest := max(slices.Max(scores), -slices.Min(scores)); !(largest < 1e-7) {
		t.Errorf("a score is %v", largest)
	}
}

// Few workers move, so that many zeros link sets of firms in one direction only.
func TestWorkersAndFirmsWithManyZeros(t *testing.T) {
	const workers, firms, years = 6000, 2400, 5
	random := rand.New(rand.NewPCG(6, 6))
	p := Absorbed{X: [][]float64{nil}}
	var worker, firm, year []int
	for i := range workers * years {
		at := random.IntN(firms)
		if i%years > 0 && random.Float64() > 0.12 {
			at = firm[i-1]
		}
		worker, firm, year = append(worker, i/years), append(firm, at), append(year, i%years)
		p.X[0] = append(p.X[0], random.NormFloat64())
		p.Y = append(p.Y, drawPoisson(math.Exp(0.2*p.X[0][i]+math.Sin(float64(i/years))/2-1), random))
	}
	for _, of := range [][]int{worker, firm, year} {
		p.Factors = append(p.Factors, absorb.Factor{Groups: numeric.Renumber(of)})
	}
	kept, inZeroGroups, err := p.Informative(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	slope, _, err := p.Take(kept).Solve(t.Context(), 30)
	if linking := len(p.Y) - len(kept) - inZeroGroups; err != nil || linking < 500 || math.Abs(slope[0]-0.2) > 0.03 {
		t.Errorf("%d rows are separated outside groups of zeros, and the slope is %v (error: %v)", linking, slope, err)
	}
}
