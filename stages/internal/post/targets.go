package post

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"refit/internal/inference"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/stages/internal/finding"
	"refit/stages/internal/fit"
)

// A target is a response that effects are taken on.
type target struct {
	fit.Response
	// levels is what a discrete change is the difference of, and slopes what a slope is the derivative of.
	// Both are then multiplied by scale.
	levels, slopes inference.Response
	scale          float64
	// inLogs says that the response is the mean logarithm of what it is named for.
	inLogs bool
	// modelsName is the response's name in its model, which an elasticity may replace.
	modelsName string
	// sensitivity is the most that the response moves, on average, with a change that matters in one index.
	sensitivity float64
}

// elasticityThatMatters is to an elasticity what sensitivity is to a change in the response.
func (t target) elasticityThatMatters() float64 {
	if t.inLogs {
		return t.sensitivity
	}
	return 1
}

// negligible is the share of a response's sensitivity below which a movement is rounding error.
const negligible = 1e-11

func (x *effector) chooseTargets() error {
	for _, r := range x.Model.Responses(x.Fit) {
		t := target{Response: r, levels: r.Of, slopes: r.Of, scale: 1, modelsName: r.Name}
		switch x.result.Type {
		case oddsRatio:
			if r.LogOdds == nil {
				continue
			}
			t.levels, t.slopes = r.LogOdds, r.LogOdds
			if r.IsLevel {
				t.Label = r.OddsLabel
			}
		case elasticity:
			if err := x.inProportion(&t); err != nil {
				return err
			}
		}
		x.targets = append(x.targets, t)
		info := responseInfo{Label: t.Label, IsChance: t.IsChance, InLogs: t.inLogs}
		if r.IsLevel {
			info.Outcome, info.Category = x.Result.Outcomes[0], r.Name
		} else if slices.Contains(x.Result.Outcomes, r.Name) {
			info.Outcome = r.Name
		}
		x.state.Responses = append(x.state.Responses, info)
		x.result.Effects.Add(t.Name, nil)
	}
	if x.targets == nil {
		return x.place.Errorf("%s predicts no probability, so it has no odds", x.Result.Model)
	}
	return nil
}

// inProportion makes a target's slopes those of its logarithm. If it is a logarithm already, the
// elasticity wanted is that of what it is the logarithm of, and it takes that name.
func (x *effector) inProportion(t *target) error {
	if eq := t.MeanOf; eq != nil {
		if of, perUnit := finding.AsLogarithm(eq.Parsed.Outcome); of != nil {
			t.Name = of.Title() + strings.TrimPrefix(t.Name, eq.Name)
			t.Label = t.Label.WithVariable(eq.Name, of.Title())
			t.scale, t.inLogs = perUnit, true
			note := text.Say("the outcome is a logarithm, so these are the elasticities of {1} itself", of.Title())
			if !x.Is.Linear && x.Is.Reading.Of.Format == "" { // censoring or selection moves the errors' shape, and so the two means apart
				note = text.Say("the outcome is a logarithm, so these are the elasticities of {1} itself, taken at its geometric mean", of.Title())
			}
			x.Log.Notes = text.AppendNew(x.Log.Notes, note)
			return nil
		}
		if finding.HoldsLogarithm(eq.Parsed.Outcome) {
			x.Log.Warnings = text.AppendNew(x.Log.Warnings, text.Say("these are the elasticities of {1} as it is written, logarithm and all; where an outcome is in logarithms, type: slope is usually what is meant", eq.Name))
		}
	}
	if x.Absorbed != nil && !x.Is.AbsorbsNonlinearly() {
		return x.place.Errorf("an elasticity needs the outcome's predicted level, which the fixed effects hide").
			WithHint("fit the logarithm of the outcome")
	}
	t.slopes = t.Log
	if t.Log == nil {
		t.slopes = inference.Log{Of: t.Of}
	}
	return nil
}

// measureSensitivity looks at a few hundred of the rows at which the effects are taken.
func (x *effector) measureSensitivity() error {
	point, err := x.pointOn(x.at.thinned(250))
	if err != nil {
		return err
	}
	for i := range x.targets {
		t := &x.targets[i]
		for a, index := range x.Indices {
			slopes := point.Predict(inference.Partial{Of: t.levels, Index: a})
			slopes = slices.DeleteFunc(slopes, func(x float64) bool { return !numeric.IsFinite(x) })
			t.sensitivity = max(t.sensitivity, unitOf(x.Fit, index)*floats.Norm(slopes, 1)/float64(point.Rows))
		}
	}
	return nil
}

// isRoundingError reports whether a change in a target's levels is zero whatever the coefficients
// are: both it and its standard error are nothing beside what the indices can do.
func (x *effector) isRoundingError(t target, change inference.Function) bool {
	bound := negligible * t.sensitivity
	se := x.At(x.Result.Level).Delta(change).SE
	return math.Abs(change.Value) <= bound && !(se > bound)
}
