package post

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"refit/data"
	"refit/data/expr"
	"refit/data/formula"
	"refit/internal/mle"
	"refit/internal/models/absorb"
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
	// The change in each set of fixed effects is what was drawn for it, less what cancels the draws.
	drawn, cancelling []absorb.FactorEffects
}

// unseen is the movement from which a blind spot counts.
const unseen = 1e-6

// blindSpots finds one for each equation that has any.
func blindSpots(f *fit.Fit) (spots []*blindSpot, err error) {
	for _, eq := range f.Equations {
		if eq.Design == nil || eq.Auxiliary {
			continue
		}
		if len(eq.Omitted) == 0 && len(eq.Design.Constant) == 0 && len(f.Absorbed) < 2 && !f.AbsorbsSlopes() {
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
	spot := &blindSpot{fit: f, eq: eq}
	for set, factor := range f.Absorbed {
		spot.drawn = append(spot.drawn, factor.RandomEffects(random))
		values, _ := spot.drawn[set].On(factor) // its own rows are determined
		floats.Add(problem.Y, values)
	}
	slopes, effects, err := linear.Explain(problem)
	if err != nil {
		return nil, err
	}
	spot.cancelling = effects
	spot.design = &formula.Design{Regressors: slices.Concat(eq.Design.Regressors, omitted.Regressors), Factors: eq.Design.Factors}
	for _, slope := range slopes {
		spot.change = append(spot.change, -slope)
	}
	spot.change = append(spot.change, coefficients...)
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

// addTo makes the spot one more parameter of a layout, in its index's unit. movesOn gives what it adds to each row.
func (b *blindSpot) addTo(layout *mle.Layout, parameter int, frame *formula.Frame, movesOn func(*formula.Frame) ([]float64, error)) error {
	var uses [][]float64
	for _, used := range b.asUsed(frame) {
		moves, err := movesOn(used)
		if err != nil {
			return err
		}
		uses = append(uses, moves)
	}
	for a, index := range b.fit.Indices {
		if index.Equation != b.eq.Name || index.Design == nil {
			continue
		}
		moves := slices.Clone(uses[0])
		if index.Given != nil {
			floats.SubTo(moves, uses[len(uses)-1], uses[0])
		}
		floats.Scale(unitOf(b.fit, index), moves)
		addColumn(&layout.Indices[a], parameter, moves)
	}
	return nil
}

func addColumn(index *mle.Index, parameter int, column []float64) {
	index.Parameters = append(slices.Clip(index.Parameters), parameter)
	index.Columns = append(slices.Clip(index.Columns), column)
}

// unitOf is the size of a change that matters in an index.
func unitOf(f *fit.Fit, index fit.Index) float64 {
	if f.Is.Linear {
		return f.Spread(f.Equations[0])
	}
	return cmp.Or(index.Unit, 1)
}

// moves gives the change in the index in each of a frame's rows. The fixed effects are left out.
func (b *blindSpot) moves(frame *formula.Frame, rows int) ([]float64, error) {
	columns, err := frame.Matrix(b.design)
	if err != nil {
		return nil, err
	}
	return numeric.Predict(rows, columns, b.change), nil
}

// slopeMoves gives the change in the index's slope in a column.
func (b *blindSpot) slopeMoves(frame *formula.Frame, rows int, name string) ([]float64, error) {
	slopes, _, err := frame.Slopes(b.design, name)
	moves := make([]float64, rows)
	for j, slope := range slopes {
		if slope != nil {
			numeric.AddScaled(moves, b.change[j], slope)
		}
	}
	return moves, err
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
// It is infinite in one that needs a slope which its level lacks.
func (b *blindSpot) movesWithEffects(frame *formula.Frame) ([]float64, error) {
	moves, err := b.moves(frame, frame.Table.Rows())
	if err != nil {
		return nil, err
	}
	for set := range b.fit.Absorbed {
		rows, err := b.fit.AbsorbedOn(frame.Table, set)
		if err != nil {
			return nil, err
		}
		drawn, undetermined := b.drawn[set].On(rows)
		cancelling, _ := b.cancelling[set].On(rows)
		for i := range moves {
			moves[i] += drawn[i] - cancelling[i]
			if undetermined[i] {
				moves[i] = math.Inf(1)
			}
		}
	}
	return moves, nil
}
