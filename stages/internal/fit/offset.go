package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/data"
	"refit/data/expr"
	"refit/data/formula"
	"refit/internal/large"
	"refit/internal/mle"
	"refit/internal/models/absorb"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/stages/internal/option"
)

// Exposures lists the columns that are a model's exposures.
func Exposures(model Model) (names []string) {
	for _, f := range model.Formulas() {
		if f.Exposure.Value != "" {
			names = append(names, f.Exposure.Value)
		}
	}
	return names
}

// PlanExposure checks the exposure's column, if there is one.
func (f Formula) PlanExposure(p *pipeline.Planner, table pipeline.Shape) {
	if f.Exposure.Value != "" {
		p.Column(table, f.Exposure)
	}
}

// CheckExposure refuses one that is text, zero or negative in a table.
func CheckExposure(table *data.Table, exposure pipeline.Text) error {
	if exposure.Value == "" {
		return nil
	}
	values, err := option.Numbers(table, exposure)
	if err != nil {
		return err
	}
	if row := slices.IndexFunc(values.Floats(), func(x float64) bool { return x <= 0 }); row >= 0 {
		return exposure.At.Errorf("the exposure %s is %s at %s, but must be above zero", exposure.Value, values.Format(row), table.Place(row)).
			WithHint("give the exposure itself, not its logarithm; leave out rows that had none with where: %s > 0", exposure.Value)
	}
	return nil
}

// exposureOn reads it as a regressor is read, so that a frame of means gives its mean.
func (x Index) exposureOn(frame *formula.Frame) ([]float64, error) {
	piece := formula.Piece{Variable: &expr.Node{Op: expr.ColumnOp, Name: x.Exposure.Value}}
	columns, err := frame.Matrix(&formula.Design{Regressors: []formula.Regressor{{Pieces: []formula.Piece{piece}}}})
	if err != nil {
		return nil, err
	}
	return columns[0], nil
}

// LogExposure is nil for an index that has none.
func (x Index) LogExposure(frame *formula.Frame) ([]float64, error) {
	if x.Exposure.Value == "" {
		return nil, nil
	}
	exposure, err := x.exposureOn(frame)
	logs := large.Make[float64](len(exposure))
	numeric.LogTo(logs, exposure)
	return logs, err
}

// OffsetSlope is the derivative of LogExposure in a column, or nil if that is zero.
func (x Index) OffsetSlope(frame *formula.Frame, column string) ([]float64, error) {
	if column != x.Exposure.Value {
		return nil, nil
	}
	exposure, err := x.exposureOn(frame)
	slopes := data.Repeat(1.0, len(exposure))
	floats.Div(slopes, exposure)
	return slopes, err
}

// AbsorbsNonlinearly reports whether there are fixed effects that do not cancel from a difference of predictions.
// Such a model's index is Concentrated.
func (d Descriptor) AbsorbsNonlinearly() bool { return d.Absorb != nil && !d.Linear }

// Concentrated holds fixed effects as a function of the coefficients, to first order: when a coefficient
// rises, they fall by what they explain of its regressor. So the index is linear in the swept regressors, and
// standard errors allow for that trade-off, though not for the fixed effects' own noise.
type Concentrated struct {
	// Own is the index on the fit's rows: the swept regressors, and as its offset all the rest.
	Own mle.Index
	// Explained holds, by regressor and set, what was swept out. Rest is that offset less the log exposure, by set.
	Explained [][]absorb.FactorEffects
	Rest      []absorb.FactorEffects
}

// complete gives an index, whose columns are those of a frame, its exposure and its fixed effects.
func (s *Sample) complete(x Index, index *mle.Index, frame *formula.Frame) (err error) {
	if index.Offset, err = x.LogExposure(frame); err != nil || x.Concentrate == nil {
		return err
	}
	c, err := x.Concentrate()
	if err != nil {
		return err
	}
	if frame == s.Frame {
		*index = c.Own
		return nil
	}
	if index.Offset == nil {
		index.Offset = large.Make[float64](frame.Table.Rows())
	}
	for j, column := range index.Columns {
		index.Columns[j] = large.Clone(column)
	}
	for set := range s.Absorbed {
		rows, err := s.AbsorbedOn(frame.Table, set)
		if err != nil {
			return err
		}
		rest, _ := c.Rest[set].On(rows) // the stage deals with the rows that the fit does not determine
		floats.Add(index.Offset, rest)
		for j, column := range index.Columns {
			explained, _ := c.Explained[j][set].On(rows)
			floats.Sub(column, explained)
		}
	}
	return nil
}

// markIncomplete marks the rows that lack an index's exposure or fixed effects. See UsableRows for passOver.
func (s *Sample) markIncomplete(x Index, frame *formula.Frame, unusable []bool, passOver bool) error {
	if x.Exposure.Value != "" {
		if err := CheckExposure(frame.Table, x.Exposure); err != nil && !passOver {
			return err
		}
		exposure, err := frame.Table.Column(x.Exposure.Value)
		if err != nil {
			return err
		}
		for row, value := range exposure.Floats() {
			unusable[row] = unusable[row] || !(value > 0)
		}
	}
	if x.Concentrate == nil || frame == s.Frame {
		return nil
	}
	for set, term := range s.AbsorbedTerms {
		rows, err := s.AbsorbedOn(frame.Table, set)
		if err != nil {
			return err
		}
		if err := checkSeen(frame.Table, term, rows.Of); err != nil && !passOver {
			return err
		}
		for row, level := range rows.Of {
			lacksValue := func(slope []float64) bool { return math.IsNaN(slope[row]) }
			unusable[row] = unusable[row] || level < 0 || slices.ContainsFunc(rows.Slopes, lacksValue)
		}
	}
	return nil
}

// KeepRows narrows the sample to some of its rows. The equations must be built again, and
// the warnings that were given since the rows were selected are taken back, as being of other rows.
func (f *Fit) KeepRows(rows []int32) error {
	f.Dropped += f.Rows() - len(rows)
	f.Frame = f.Frame.Take(rows)
	for _, eq := range f.Equations {
		eq.Y = numeric.Pick(eq.Y, rows)
	}
	f.Absorbed, f.Omitted, f.Log.Warnings = nil, nil, f.Log.Warnings[:f.warningsOfSelection]
	return f.readNamed(f.Model.Shared())
}

// MarkQuasi says that the fit's log-likelihood is that of no distribution, so that its criteria mean nothing.
func (f *Fit) MarkQuasi() {
	nan := pipeline.Float(math.NaN())
	f.State.Quasi = true
	f.Result.AIC, f.Result.BIC, f.Result.HannanQuinn = nan, nan, nan
}
