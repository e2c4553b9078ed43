package absorb

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/internal/large"
	"refit/internal/numeric"
)

// Reweighted regresses one target after another on the same columns and fixed effects, under changing weights.
// Each sweep starts from the last one's residuals, so an iterative one has little left to do.
type Reweighted struct {
	x       [][]float64
	factors []Factor
	// kept lists the independent columns, and swept holds their residuals. The first fit sets both.
	kept  []int
	swept [][]float64
}

// NewReweighted takes at least one factor. It changes neither argument.
func NewReweighted(x [][]float64, factors []Factor) *Reweighted {
	return &Reweighted{x: x, factors: factors}
}

// Fit returns the coefficients, with zero for a column that adds nothing, and the fitted values. It overwrites target.
func (r *Reweighted) Fit(target, weights []float64) (coefficients, fitted []float64, err error) {
	e, stale := New(r.factors, weights), r.swept
	if r.swept == nil {
		if err := r.chooseColumns(e); err != nil {
			return nil, nil, err
		}
	}
	removed, err := e.sweepEach(append([][]float64{target}, stale...))
	if err != nil {
		return nil, nil, err
	}
	images := numeric.Compress(len(target), append(slices.Clip(r.swept), target), weights)
	var basis numeric.Basis
	var used []int
	for j := range r.swept {
		if basis.Add(images[j], 1e-14) {
			used = append(used, j)
		}
	}
	coordinates, _ := basis.Split(images[len(r.swept)])
	solved := basis.Solve(coordinates)
	coefficients = make([]float64, len(r.x))
	for i, j := range used {
		coefficients[r.kept[j]] = solved[i]
	}
	// Taking the residual from the target would lose the digits of a row with a huge target and a tiny weight.
	fitted = numeric.Predict(len(target), numeric.Pick(r.swept, used), solved)
	for _, factor := range removed[0] {
		for k, byLevel := range factor.coefficients {
			floats.Scale(-1, byLevel)
			factor.basis.parts[k].subtract(fitted, byLevel)
		}
	}
	return coefficients, fitted, nil
}

func (r *Reweighted) chooseColumns(e *Effects) error {
	r.swept = [][]float64{}
	if len(r.x) == 0 {
		return nil
	}
	swept, lengths, err := e.SweepAll(r.x)
	if err != nil {
		return err
	}
	var basis numeric.Basis
	for j, image := range numeric.Compress(len(e.weights), swept, e.weights) {
		if IsExplained(image, lengths[j]) {
			continue
		}
		if basis.Add(image, numeric.Dependent) {
			r.kept, r.swept = append(r.kept, j), append(r.swept, swept[j])
		}
	}
	return nil
}

// Independent counts the columns that the first fit found to add something.
func (r *Reweighted) Independent() int { return len(r.kept) }

// Swept is some columns, each parted into what the fixed effects explain and the rest.
type Swept struct {
	Residuals [][]float64
	// Effects is by column, then by factor.
	Effects [][]FactorEffects
	// Rank counts the fixed effects' parameters.
	Rank int
}

// SweepOut takes at least one factor out of some columns, which it leaves as they are.
func SweepOut(columns [][]float64, factors []Factor, weights []float64) (s Swept, err error) {
	e := New(factors, weights)
	s.Rank = e.Rank
	for _, column := range columns {
		s.Residuals = append(s.Residuals, large.Clone(column))
	}
	s.Effects, err = e.sweepEach(s.Residuals)
	return s, err
}
