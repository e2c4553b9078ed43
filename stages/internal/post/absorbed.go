package post

import (
	"errors"
	"slices"

	"refit/data"
	"refit/data/formula"
	"refit/internal/models/absorb"
	"refit/internal/models/linear"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
)

// isAbsorbed reports whether the fit's fixed effects explain a column, and so take up a part of its effect.
func isAbsorbed(f *fit.Fit, column data.Column, isFactor bool) (bool, error) {
	dummies, err := dummiesBeside(f, column.Name)
	fixed := slices.Concat(f.Absorbed, dummies)
	if err != nil || len(fixed) == 0 {
		return false, err
	}
	hasSlopes := func(term option.GroupTerm) bool { return slices.Contains(term.Slopes, column.Name) }
	if slices.ContainsFunc(f.AbsorbedTerms, hasSlopes) {
		return true, nil
	}
	if isFactor {
		levels := fit.GroupsOf(column)
		return slices.ContainsFunc(fixed, func(factor absorb.Factor) bool { return factor.NestedIn(levels) }), nil
	}
	_, err = linear.Estimate(linear.Problem{Y: column.Floats(), X: [][]float64{column.Floats()}, Absorb: fixed})
	return errors.Is(err, linear.ErrNoRegressors), nil // any other failure says only that there are few rows
}

// dummiesBeside lists the fixed effects that are written as factors, in the equations where a column is interacted.
func dummiesBeside(f *fit.Fit, name string) (dummies []absorb.Factor, err error) {
	reads := func(r formula.Regressor) bool { return slices.Contains(r.Term.Columns(), name) }
	interacts := func(r formula.Regressor) bool { return len(r.Pieces) > 1 && reads(r) }
	for _, eq := range f.Equations {
		if eq.Design == nil || eq.Auxiliary || !slices.ContainsFunc(eq.Design.Regressors, interacts) {
			continue
		}
		for j, r := range eq.Design.Regressors {
			isFirst := j == 0 || !eq.Design.Regressors[j-1].Term.Same(r.Term)
			if !isFirst || len(r.Pieces) != 1 || r.Pieces[0].Level == "" || reads(r) {
				continue
			}
			values, err := f.Frame.Value(r.Pieces[0].Variable)
			if err != nil {
				return nil, err
			}
			if groups := fit.GroupsOf(values); !slices.Contains(groups.Of, -1) { // as may be where the equation is not observed
				dummies = append(dummies, absorb.Factor{Groups: groups})
			}
		}
	}
	return dummies, nil
}
