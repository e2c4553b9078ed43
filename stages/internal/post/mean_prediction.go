package post

import (
	"errors"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/page"
)

// addPredictions gives each response's mean over the rows at which effects are taken.
func (x *effector) addPredictions() error {
	point, err := x.pointOn(x.at)
	if err != nil {
		return err
	}
	for i, t := range x.targets {
		mean := point.Mean(t.levels, x.at.weights)
		if x.Absorbed != nil && !x.Is.AbsorbsNonlinearly() {
			if err := x.addFixedEffects(&mean); err != nil {
				return err
			}
		}
		x.result.Effects[i].Value.Add(prediction, x.estimatePrediction(t, mean))
	}
	return nil
}

// estimatePrediction gives no test, since zero is no hypothesis about a prediction.
func (x *effector) estimatePrediction(t target, mean inference.Function) page.Estimate {
	blindMoves := numeric.Total(mean.Gradient[len(x.Values):], len(x.spots))
	if x.isBlind(mean, t.sensitivity) || !numeric.IsFinite(mean.Value+blindMoves) {
		x.Log.Warnings = text.AppendNew(x.Log.Warnings, text.Say("the fit cannot determine the prediction of {1} there: it needs a term left out as collinear or empty, or a fixed effect that no rows give. Choose values that occur together in the data", t.Name))
		return notEstimated()
	}
	if x.Absorbed != nil {
		x.Log.Warn("the prediction has no standard error, since absorbed effects have none; write them as factors in the formula to get one")
		return page.Estimate{Estimate: pipeline.Float(mean.Value)}
	}
	e := x.DeltaOfPrediction(x.ofCoefficients(mean))
	e.Statistic, e.P = nil, nil
	return e
}

// addFixedEffects adds their mean to that of a linear fit's terms, and with it their part in each blind spot.
func (x *effector) addFixedEffects(mean *inference.Function) error {
	rows := x.at
	if x.result.At == atMean {
		rows = x.rowsAtMeanSlopes()
	}
	on, err := x.Apply(rows.frame, true)
	if err != nil {
		return err
	}
	index, err := on.Index(x.Equations[0])
	if err != nil {
		return err
	}
	meanOf := func(values []float64) float64 { return numeric.WeightedMean(values, rows.weights) }
	mean.Value += meanOf(index) - meanOf(on.Point.Predict(inference.Identity{}))
	for i, spot := range x.spots {
		whole, wholeErr := spot.movesWithEffects(rows.frame)
		ofTerms, termsErr := spot.moves(rows.frame, rows.size)
		if err := errors.Join(wholeErr, termsErr); err != nil {
			return err
		}
		mean.Gradient[len(x.Values)+i] += unitOf(x.Fit, x.Indices[0]) * (meanOf(whole) - meanOf(ofTerms))
	}
	return nil
}

// rowsAtMeanSlopes is the fit's rows, with each column that has absorbed slopes at its mean.
func (x *effector) rowsAtMeanSlopes() population {
	rows := x.rows
	for set, term := range x.AbsorbedTerms {
		for k, name := range term.Slopes {
			mean := numeric.WeightedMean(x.Absorbed[set].Slopes[k], x.RowWeights())
			rows = rows.with(data.NewColumn(name, data.Number, []float64{mean}))
		}
	}
	return rows
}
