package linear

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"refit/internal/numeric"
)

// Diagnostics tests an instrumented fit, under the fit's own kind of covariance.
type Diagnostics struct {
	FirstStages []FirstStage
	// Exogeneity is the F test of the first-stage residuals added to the regression.
	Exogeneity Test
	// Overid is Sargan's test, or Hansen's if Hansen is set; nil if the model is just identified.
	Overid *Test
	Hansen bool
}

// A FirstStage is the regression of one endogenous column on all the instruments.
type FirstStage struct {
	Column int
	// Excluded tests the excluded instruments, and PartialR2 is the share that they explain.
	Excluded  Test
	PartialR2 float64
	// Conditional is Sanderson and Windmeijer's (2016) test, given the other
	// endogenous regressors; nil if there are none.
	Conditional *Test
	// Coefficients and Covariance are those of the excluded instruments.
	Coefficients []float64
	Covariance   *numeric.Factored
}

// Diagnose runs the tests of an instrumented fit.
func (f *Fit) Diagnose() (d Diagnostics, err error) {
	instruments := f.span(f.z)
	for _, j := range f.endogenous {
		stage, err := f.firstStage(j, instruments)
		if err != nil {
			return d, err
		}
		d.FirstStages = append(d.FirstStages, stage)
	}
	controls, _ := f.controls(instruments)
	if d.Exogeneity, err = f.testLast(f.y, f.span(f.x, controls.Q), len(controls.Q), len(controls.Q)); err != nil {
		return d, err
	}
	surplus := float64(len(f.z) - len(f.x))
	if surplus == 0 {
		return d, nil
	}
	explained, _ := instruments.Split(f.residual)
	statistic := f.N * numeric.Dot(explained, explained) / f.RSS
	if d.Hansen = f.problem.Covariance.Kind != Classical; d.Hansen {
		p, _ := f.project(f.y, f.x, instruments)
		efficient, err := f.efficient(p)
		if statistic = efficient.j; errors.Is(err, ErrWeightMatrix) {
			statistic = math.NaN()
		} else if err != nil {
			return d, err
		}
	}
	d.Overid = &Test{Statistic: statistic, DF: surplus, P: numeric.ChiSquaredTail(statistic, surplus)}
	return d, nil
}

func (f *Fit) firstStage(j int, instruments *numeric.Basis) (FirstStage, error) {
	count := len(f.KeptInstruments)
	first := len(f.z) - count
	coordinates, residual := instruments.Split(f.x[j])
	spread, err := f.spread(f.problem.Covariance, instruments.Q, moment{instruments.Q[first:], residual})
	if err != nil {
		return FirstStage{}, err
	}
	explained := numeric.Dot(coordinates[first:], coordinates[first:])
	stage := FirstStage{
		Column:       f.Kept[j],
		Excluded:     fTest(numeric.Quadratic(coordinates[first:], spread), count, f.freedom(len(f.z))),
		PartialR2:    explained / (explained + f.dot(residual, residual)),
		Coefficients: instruments.Solve(coordinates)[first:],
		Covariance:   numeric.NewFactored(numeric.FromColumns(instruments.Inverse()).Slice(first, len(f.z), first, len(f.z)), spread),
	}
	if len(f.endogenous) > 1 {
		others := slices.Delete(slices.Clone(f.x), j, j+1)
		p, _ := f.project(f.x[j], others, instruments)
		coefficients, _ := p.twoStage()
		conditional, err := f.testLast(minus(f.x[j], others, coefficients), instruments, count, count-len(f.endogenous)+1)
		stage.Conditional = &conditional
		return stage, err
	}
	return stage, nil
}

// AndersonRubin tests that the endogenous regressors' coefficients have the
// given values, in a way that weak instruments do not spoil.
func (f *Fit) AndersonRubin(values []float64) (Test, error) {
	count := len(f.KeptInstruments)
	return f.testLast(minus(f.y, numeric.Pick(f.x, f.endogenous), values), f.span(f.z), count, count)
}

// AndersonRubinSet lists the intervals of values, for the only endogenous
// regressor, that the test does not reject. An open end is infinite.
//
// Under two-way clustering the instruments' covariance may be indefinite at some values, which then
// have no test. They are left out of the set, and partial says so.
func (f *Fit) AndersonRubinSet(level float64) (set [][2]float64, partial bool, err error) {
	instruments, count, j := f.span(f.z), len(f.KeptInstruments), f.endogenous[0]
	excluded := instruments.Q[len(f.z)-count:]
	centre, scale := f.Coefficients[j], math.Sqrt(math.Abs(f.Covariance.At(j, j)))
	alongY, restY := instruments.Split(minus(f.y, f.x[j:j+1], []float64{centre}))
	alongX, restX := instruments.Split(floats.ScaleTo(make(vector, len(f.y)), -scale, f.x[j]))
	spread, err := f.spread(f.problem.Covariance, instruments.Q, moment{excluded, restY}, moment{excluded, restX})
	if err != nil {
		return nil, false, err
	}
	// With the value at centre + scale·tan(angle), the statistic is smooth over a closed range of angles.
	along := slices.Concat(alongY[len(f.z)-count:], alongX[len(f.z)-count:])
	mix := mat.NewDense(count, 2*count, nil)
	critical := float64(count) * numeric.FCritical(1-level, float64(count), f.freedom(len(f.z)))
	excess := func(angle float64) float64 {
		for i := range count {
			mix.Set(i, i, math.Cos(angle))
			mix.Set(i, count+i, math.Sin(angle))
		}
		statistic := numeric.Quadratic(numeric.Apply(mix, along), numeric.Sandwich(mix, spread))
		if math.IsNaN(statistic) { // on the way here the variance fell to zero, and the statistic rose without bound
			partial = true
			return math.Inf(1)
		}
		return statistic - critical
	}
	ends := signChanges(excess, -math.Pi/2, math.Pi/2)
	for i, angle := range ends {
		ends[i] = centre + scale*math.Tan(angle)
	}
	if excess(-math.Pi/2) <= 0 {
		ends = slices.Concat([]float64{math.Inf(-1)}, ends, []float64{math.Inf(1)})
	}
	for i := 0; i+1 < len(ends); i += 2 {
		set = append(set, [2]float64{ends[i], ends[i+1]})
	}
	return set, partial, nil
}

// signChanges finds the zeros of a smooth function. Its turning points join
// the grid, so that two zeros close together are not stepped over.
func signChanges(f func(float64) float64, from, to float64) (zeros []float64) {
	const steps = 1000
	grid := floats.Span(make([]float64, steps+1), from, to)
	values := make([]float64, len(grid))
	for i, x := range grid {
		values[i] = f(x)
	}
	for i := 1; i < steps; i++ {
		if rising := values[i] > values[i-1]; rising != (values[i+1] > values[i]) {
			grid = append(grid, numeric.Bisect(grid[i-1], grid[i+1], func(x float64) bool { return f(x+1e-9) > f(x) == rising }))
		}
	}
	slices.Sort(grid)
	inside := f(from) <= 0
	for i := 1; i < len(grid); i++ {
		if f(grid[i]) <= 0 != inside {
			zeros = append(zeros, numeric.Bisect(grid[i-1], grid[i], func(x float64) bool { return f(x) <= 0 == inside }))
			inside = !inside
		}
	}
	return zeros
}
