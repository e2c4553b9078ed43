package pilot

import (
	"fmt"

	"refit/data"
	"refit/internal/models/binary"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/stages/internal/fit"
)

// FreeSeparation is Separation for the terms that a likelihood leaves free in one equation,
// whose index has the same position.
func FreeSeparation(f *fit.Fit, equation int) error {
	index := f.Likelihood.Problem().Indices[equation]
	columns, names := f.Likelihood.FreeColumns(index), f.Indices[equation].Names
	isFree := func(j int) bool { return columns[j] == nil || len(columns[j]) > 0 } // nil is the constant
	free := data.Where(len(columns), isFree)
	return Separation(f.Equations[equation], numeric.Pick(columns, free), numeric.Pick(names, free))
}

// Separation fails if some named columns predict an equation's binary outcome perfectly in some rows.
func Separation(eq *fit.Equation, columns [][]float64, names []string) error {
	found := binary.Separate(eq.Y, columns)
	if found == nil {
		return nil
	}
	culprits := numeric.Pick(names, found.Columns)
	who := text.List(text.Abridge(culprits, 12), "and") + " together predict"
	if len(culprits) == 1 {
		who = culprits[0] + " predicts"
	}
	kind := "quasi-complete"
	if found.Rows == len(eq.Y) {
		kind = "complete"
	}
	return fmt.Errorf("%s %s perfectly in %d of %d rows (%s separation), so the likelihood has no maximum and the coefficients would run to infinity. Remove %s from the formula, merge its categories, or leave those rows out",
		who, eq.Name, found.Rows, len(eq.Y), kind, text.List(text.Abridge(culprits, 4), "or"))
}
