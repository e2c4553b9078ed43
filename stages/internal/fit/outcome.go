package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"refit/data"
	"refit/internal/numeric"
	"refit/internal/text"
)

// Affirmative lists the words that count as 1 even if they sort first.
var Affirmative = []string{"yes", "y", "true", "oui", "vrai", "ja", "wahr", "si", "sí", "sim"}

func (s *Sample) codeOutcomes(equations []*Equation) error {
	for _, eq := range equations {
		if eq.Parsed.Outcome == nil {
			continue
		}
		values, err := s.Frame.Value(eq.Parsed.Outcome)
		if err != nil {
			return eq.Locate(err)
		}
		if eq.Kind == Categorical {
			err = s.codeCategories(eq, values)
		} else {
			err = eq.code(values)
		}
		if err != nil {
			return err
		}
		if eq.Kind == Binary {
			if err := s.checkBinary(eq, values); err != nil {
				return err
			}
		}
	}
	return nil
}

// code sets Y. Of two text values, the later counts as 1, unless the earlier means yes.
func (eq *Equation) code(values data.Column) error {
	if values.Kind != data.Text {
		eq.Y = values.Floats()
		if eq.Kind == Limited && values.Precision != data.Double {
			eq.Y = ontoLimits(eq.Y, values.Precision, eq.Limits)
		}
		return nil
	}
	levels := values.Levels()
	if len(levels) == 0 { // an outcome that no row observes
		eq.Y = data.Repeat(math.NaN(), values.Len())
		return nil
	}
	if len(levels) != 2 || eq.Kind == Limited {
		return eq.At(eq.Parsed.Outcome).Errorf("the outcome %s is text with %s in the rows used (%s), but must be numbers or two-valued text",
			eq.Name, text.Count(len(levels), "value"), text.List(text.Abridge(levels, 6), "and")).
			WithHint(`compare it, as in %s == "%s" ~ terms`, eq.Name, levels[0])
	}
	byLevel := []float64{0, 1}
	eq.CountsAsOne = levels[1]
	if slices.Contains(Affirmative, strings.ToLower(levels[0])) {
		byLevel, eq.CountsAsOne = []float64{1, 0}, levels[0]
	}
	eq.Y = data.Gather(byLevel, values.Codes(), math.NaN())
	return nil
}

// ontoLimits puts on a limit the short floats that stand for it: 5.15 is stored as a little more than 5.15.
func ontoLimits(y []float64, precision data.Precision, limits [2]float64) []float64 {
	y = slices.Clone(y)
	for row := range y {
		for _, limit := range limits {
			if data.Compare(y[row], precision, limit, data.Double) == 0 {
				y[row] = limit
			}
		}
	}
	return y
}

func (s *Sample) checkBinary(eq *Equation, values data.Column) error {
	at := eq.At(eq.Parsed.Outcome)
	if row := firstNotBinary(eq.Y); row >= 0 {
		hint := fmt.Sprintf("write a condition on the left side, as in %s > %s ~ terms", eq.Name, text.Number(slices.Min(eq.Y)))
		if slices.Min(eq.Y) >= 0 && slices.Max(eq.Y) <= 1 {
			hint += "; for a share, fit a logit or a probit with fractional: true"
		}
		return at.Errorf("the outcome %s must be binary (0 or 1, or two-valued text), but is %s at %s", eq.Name, values.Format(row), s.Frame.Table.Place(row)).
			WithHint("%s", hint)
	}
	if !slices.Contains(eq.Y, 0) || !slices.Contains(eq.Y, 1) {
		return at.Errorf("the outcome %s is %s in all %d rows used, but must take two values", eq.Name, values.Format(0), len(eq.Y)).
			WithHint("check the sample, and whether a term is missing wherever the outcome has its other value")
	}
	return nil
}

// Spread is the deviation of an outcome where it is observed, or else 1. It sets the unit of the outcome's index.
func (s *Sample) Spread(eq *Equation) float64 {
	if s.Undrawn {
		return 1
	}
	observed := data.Where(s.Rows(), func(row int) bool { return s.IsObserved(eq, row) })
	if sd := stat.StdDev(numeric.Pick(eq.Y, observed), nil); sd > 0 {
		return sd
	}
	return 1
}

// firstNotBinary is the first row that is neither 0 nor 1, or -1. One comparison spares a branch that no processor could predict.
func firstNotBinary(values []float64) int {
	return slices.IndexFunc(values, func(y float64) bool { return y*(y-1) != 0 })
}
