package binary

import (
	"errors"
	"slices"

	"refit/data"
	"refit/data/formula"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
)

// normalizedKeys are those of a binary model whose coefficients are known only up to scale.
type normalizedKeys struct {
	fit.Options
	Formula   option.Equation `json:"formula" spec:"required" doc:"The model, as outcome ~ terms. The outcome is 0 or 1, or two-valued text."`
	Normalize pipeline.Text   `json:"normalize,omitzero" doc:"The term whose coefficient sets the scale; it should be continuous, and matter. Default: the first term."`
}

func (k *normalizedKeys) Examples() []string { return []string{"formula: a ~ x + w + z, normalize: x"} }

func (k *normalizedKeys) Formulas() []fit.Formula {
	return []fit.Formula{{Terms: k.Formula.Terms, Kind: fit.Binary}}
}

func (k *normalizedKeys) checkNormalize(p *pipeline.Planner) bool {
	if !p.Sound() {
		return false
	}
	if len(k.Formula.Parsed.Terms) == 0 || k.Normalize.Value == formula.Intercept {
		p.Errorf(p.At("formula"), "%s needs a term other than the intercept to set its scale", k.Model).
			WithHint(`name a continuous one under "normalize"`)
	} else if k.Normalize.Value != "" {
		option.PlanCoefficient(p, k.Formula.Coefficients(""), k.Normalize)
	}
	return true
}

func prepareIndex(f *fit.Fit, formulas []fit.Formula, log *data.Log) error {
	if err := f.SelectRows(formulas, log); err != nil {
		return err
	}
	index, err := f.BuildIndex(f.Equations[0], "")
	if err != nil {
		return err
	}
	f.Indices = []fit.Index{index}
	return f.CheckNames()
}

// normalized finds the position of the coefficient that sets the scale.
func (k *normalizedKeys) normalized(s *fit.Sample) (int, error) {
	name := k.Normalize
	if name.Value == "" {
		slopes := slices.DeleteFunc(s.Names(), func(name string) bool { return name == formula.Intercept })
		if len(slopes) == 0 {
			return 0, errors.New("no term is left to set the scale; add one that varies")
		}
		name.Value = slopes[0]
		s.Log.Note(`the coefficient of {1} sets the scale; choose another with "normalize"`, name.Value)
	}
	at, err := s.Parameter(name)
	if err != nil {
		return 0, err
	}
	if _, distinct := data.NewColumn("", data.Number, s.Indices[0].Matrix[at]).Groups(); distinct < 10 {
		s.Log.Warn("{1} takes only {2} values; the coefficients are identified only if the term that sets the scale is continuous", name.Value, distinct)
	}
	return at, nil
}
