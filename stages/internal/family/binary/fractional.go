package binary

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	engine "refit/internal/models/binary"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/stages/internal/family/internal/pilot"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

func checkShares(s *fit.Sample) error {
	eq := s.Equations[0]
	at := eq.At(eq.Parsed.Outcome)
	if row := slices.IndexFunc(eq.Y, func(y float64) bool { return y < 0 || y > 1 }); row >= 0 {
		return at.Errorf("the outcome %s must be a share from 0 to 1, but is %s at %s", eq.Name, text.Number(eq.Y[row]), s.Frame.Table.Place(row)).
			WithHint("correct it, or divide a percentage by 100, as in I(%s / 100) ~ terms", eq.Name)
	}
	if slices.Min(eq.Y) == slices.Max(eq.Y) {
		return at.Errorf("the outcome %s is %s in all %d rows used, but must vary", eq.Name, text.Number(eq.Y[0]), len(eq.Y)).
			WithHint("check the sample, and whether a term is missing wherever the outcome has another value")
	}
	return nil
}

func separatedShares(f *fit.Fit) error {
	eq := f.Equations[0]
	terms, rows := pilot.SeparatedEnds(f, eq.Y)
	if rows == 0 {
		return nil
	}
	return fmt.Errorf("in %d of %d rows, %s is predicted perfectly to be 0 or 1 by %s (separation), so the coefficients would run to infinity. Remove such terms from the formula, merge their categories, or leave those rows out",
		rows, f.Rows(), eq.Name, text.List(terms, "and"))
}

// finishShares gives the measures that do not take the outcome for 0 or 1.
func finishShares(f *fit.Fit, link engine.Model) result {
	f.MarkQuasi()
	eq, weights := f.Equations[0], f.RowWeights()
	if kind := f.Result.Vcov.Type; kind == "hessian" || kind == "expected" {
		f.Log.Warn(`these standard errors take {1} to vary as much as an outcome of 0 or 1 would, so for a share they are too large; remove "vcov" for robust ones`, eq.Name)
	}
	fitted := eq.Dummies.Predict(f.Rows(), eq.Matrix, f.Values)
	link.Chances(fitted, fitted)
	var ssr, spread float64
	mean := numeric.WeightedMean(eq.Y, weights)
	for i, y := range eq.Y {
		ssr += numeric.At(weights, i) * (y - fitted[i]) * (y - fitted[i])
		spread += numeric.At(weights, i) * (y - mean) * (y - mean)
	}
	own := stats{SSR: page.Some(ssr), EfronR2: page.Some(1 - ssr/spread)}
	if slices.Min(fitted) < slices.Max(fitted) {
		correlation := stat.Correlation(eq.Y, fitted, weights)
		own.SquaredCorrelation = page.Some(correlation * correlation)
	}
	return result{Stats: own}
}
