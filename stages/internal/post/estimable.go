package post

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"refit/data"
	"refit/data/expr"
	"refit/data/formula"
	"refit/internal/models/linear"
	"refit/internal/numeric"
	"refit/stages/internal/fit"
)

// A blindSpot is a change to an equation's coefficients, the omitted ones and the fixed effects
// included, that leaves its index as it is in every row of the fit. The data say nothing of such a
// change, so whatever moves with it cannot be estimated.
//
// It is drawn at random from all such changes, so that one stands for them all. Its size is such that
// it moves the index by about 1 where the data are silent, and by rounding error elsewhere.
type blindSpot struct {
	fit *fit.Fit
	eq  *fit.Equation
	// design holds the kept regressors, then the omitted ones, and change a number for each.
	design *formula.Design
	change []float64
	// effects holds the change for each level of each absorbed column.
	effects []map[string]float64
}

// unseen is the movement from which a blind spot counts.
const unseen = 1e-6

// blindSpots finds one for each equation that has any.
func blindSpots(f *fit.Fit) (spots []*blindSpot, err error) {
	for _, eq := range f.Equations {
		if eq.Design == nil || eq.Auxiliary || len(eq.Omitted) == 0 && len(eq.Design.Constant) == 0 && len(f.Absorbed) < 2 {
			continue
		}
		spot, err := newBlindSpot(f, eq)
		if err != nil {
			return nil, err
		}
		spots = append(spots, spot)
	}
	return spots, nil
}

// newBlindSpot gives the omitted regressors and the fixed effects random
// coefficients, and finds what cancels them by regression on the fit's own design.
func newBlindSpot(f *fit.Fit, eq *fit.Equation) (*blindSpot, error) {
	omitted := &formula.Design{Factors: eq.Design.Factors}
	for _, each := range eq.Omitted {
		omitted.Regressors = append(omitted.Regressors, each.Regressor)
	}
	rows := data.Where(f.Rows(), func(row int) bool { return f.IsObserved(eq, row) })
	columns, err := f.Frame.Take(rows).Matrix(omitted)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(1, 1))
	coefficients := make([]float64, len(columns))
	for j, column := range columns {
		coefficients[j] = (1 + random.Float64()) / typicalSize(column)
	}
	problem := linear.Problem{Y: numeric.Predict(len(rows), columns, coefficients), X: numeric.PickRows(eq.Matrix, rows), Absorb: f.Absorbed}
	levels := make([][]float64, len(f.Absorbed))
	for a, groups := range f.Absorbed {
		for range groups.Count {
			levels[a] = append(levels[a], random.NormFloat64())
		}
		for row, group := range groups.Of {
			problem.Y[row] += levels[a][group]
		}
	}
	slopes, effects, err := linear.Explain(problem)
	if err != nil {
		return nil, err
	}
	spot := &blindSpot{fit: f, eq: eq}
	spot.design = &formula.Design{Regressors: slices.Concat(eq.Design.Regressors, omitted.Regressors), Factors: eq.Design.Factors}
	for _, slope := range slopes {
		spot.change = append(spot.change, -slope)
	}
	spot.change = append(spot.change, coefficients...)
	for a, name := range f.Is.Absorb {
		column, _ := f.Frame.Table.Lookup(name.Value) // the fit has read it
		_, names := column.Factor()
		byName := make(map[string]float64, len(names))
		for level, name := range names {
			byName[name] = levels[a][level] - effects[a][level]
		}
		spot.effects = append(spot.effects, byName)
	}
	return spot, nil
}

// typicalSize is a column's deviation or, if it has none, its value, or else 1. A nil column is the constant.
func typicalSize(column []float64) float64 {
	if len(column) == 0 {
		return 1
	}
	if slices.Min(column) == slices.Max(column) {
		return cmp.Or(math.Abs(column[0]), 1)
	}
	return stat.StdDev(column, nil)
}

// asUsed gives a frame as the equation's index uses it. If some of its terms count only given another
// outcome, a prediction needs that outcome at both of its values.
func (b *blindSpot) asUsed(frame *formula.Frame) []*formula.Frame {
	for _, index := range b.fit.Indices {
		if index.Given != nil && index.Equation == b.eq.Name && index.Given.Parsed.Outcome.Op == expr.ColumnOp {
			return bothValues(b.fit, index.Given, frame)
		}
	}
	return []*formula.Frame{frame}
}

func bothValues(f *fit.Fit, given *fit.Equation, frame *formula.Frame) (frames []*formula.Frame) {
	column, _ := f.Frame.Table.Lookup(given.Parsed.Outcome.Name) // the fit has read it
	for _, y := range []float64{0, 1} {
		row := int32(slices.Index(given.Y, y))
		frames = append(frames, frame.With(column.Take(data.Repeat(row, frame.Table.Rows()))))
	}
	return frames
}

// moves gives the change in the index in each row of a population, once for each way that the index is used.
// The fixed effects are left out.
func (b *blindSpot) moves(p population) (moves []float64, err error) {
	for _, frame := range b.asUsed(p.frame) {
		columns, err := frame.Matrix(b.design)
		if err != nil {
			return nil, err
		}
		moves = append(moves, numeric.Predict(p.size, columns, b.change)...)
	}
	return moves, nil
}

// hidesSlope reports whether the index's slope in a column moves, in some row, over a typical change in that column.
func (b *blindSpot) hidesSlope(p population, name string, typical float64) (bool, error) {
	for _, frame := range b.asUsed(p.frame) {
		slopes, _, err := frame.Slopes(b.design, name)
		if err != nil {
			return false, err
		}
		moves := make([]float64, p.size)
		for j, slope := range slopes {
			if slope != nil {
				numeric.AddScaled(moves, typical*b.change[j], slope)
			}
		}
		if anyMoves(moves) {
			return true, nil
		}
	}
	return false, nil
}

func anyMoves(moves []float64) bool {
	return slices.ContainsFunc(moves, func(move float64) bool { return math.Abs(move) > unseen })
}

// markRows marks the rows of a frame whose index cannot be estimated. Where an omitted
// regressor is missing, it is taken to be what the others imply, as it was in the fit.
func (b *blindSpot) markRows(frame *formula.Frame, hidden []bool) error {
	// A factor that had one level has no regressor, but another level of it is new all the same.
	every := &formula.Design{Regressors: slices.Clone(b.design.Regressors), Factors: b.design.Factors}
	for _, variable := range b.eq.Parsed.Variables() {
		if levels := every.Factors[variable.String()]; len(levels) == 1 {
			every.Regressors = append(every.Regressors, formula.Regressor{Pieces: []formula.Piece{{Variable: variable, Level: levels[0]}}})
		}
	}
	for _, used := range b.asUsed(frame) {
		lacking, lackingOrNew := make([]bool, len(hidden)), make([]bool, len(hidden))
		if err := errors.Join(used.MarkUnusable(every, lacking, false), used.MarkUnusable(every, lackingOrNew, true)); err != nil {
			return err
		}
		for row := range hidden {
			hidden[row] = hidden[row] || lackingOrNew[row] && !lacking[row]
		}
		rows := data.Where(len(hidden), func(row int) bool { return !lackingOrNew[row] })
		moves, err := b.movesWithEffects(used.Take(rows))
		if err != nil {
			return err
		}
		for i, row := range rows {
			hidden[row] = hidden[row] || math.Abs(moves[i]) > unseen
		}
	}
	return nil
}

// movesWithEffects is NaN in a row whose absorbed level the fit never saw, which Prediction.Index deals with.
func (b *blindSpot) movesWithEffects(frame *formula.Frame) ([]float64, error) {
	columns, err := frame.Matrix(b.design)
	if err != nil {
		return nil, err
	}
	moves := numeric.Predict(frame.Table.Rows(), columns, b.change)
	for a, name := range b.fit.Is.Absorb {
		column, err := frame.Table.Column(name.Value)
		if err != nil {
			return nil, err
		}
		codes, levels := column.Factor()
		byLevel := data.Repeat(math.NaN(), len(levels))
		for code, level := range levels {
			if change, known := b.effects[a][level]; known {
				byLevel[code] = change
			}
		}
		numeric.AddScaled(moves, 1, data.Gather(byLevel, codes, math.NaN()))
	}
	return moves, nil
}

// isAbsorbed reports whether the fit's fixed effects explain a column, and so take up a part of its effect.
func isAbsorbed(f *fit.Fit, column data.Column, isFactor bool) (bool, error) {
	if f.Absorbed == nil {
		return false, nil
	}
	if isFactor {
		codes, count := column.Groups()
		levels := numeric.Groups{Of: codes, Count: count}
		return slices.ContainsFunc(f.Absorbed, func(groups numeric.Groups) bool { return groups.NestedIn(levels) }), nil
	}
	_, err := linear.Estimate(linear.Problem{Y: f.Equations[0].Y, X: [][]float64{column.Floats()}, Absorb: f.Absorbed})
	if errors.Is(err, linear.ErrNoRegressors) {
		return true, nil
	}
	return false, err
}
