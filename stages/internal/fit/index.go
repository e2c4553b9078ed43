package fit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"refit/data/formula"
	"refit/internal/mle"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/option"
)

// An Index is one argument of a model's mathematics: some regressors times their coefficients, or a lone parameter.
type Index struct {
	// Equation is the outcome or role that the coefficients are shown under; empty for the model as a whole.
	Equation string
	// Level is set if the coefficients are those of one level of that outcome, which they are then shown under.
	Level string
	Names []string
	// Design is nil for a lone parameter, which has a Label and a Domain instead.
	Design *formula.Design
	Label  text.Message
	Domain mle.Domain
	// Term, if set, describes a lone parameter in full, in place of the Label.
	Term *Term
	// IsCut marks a lone parameter that is one of mle.Layout's Cuts.
	IsCut bool
	// Unit is the size of a change that matters; zero means 1.
	Unit float64
	// Given, if set, is a binary outcome that must be 1 for the index to count.
	Given *Equation
	// Matrix and Root hold the design on the fit's own rows, if they are at hand.
	Matrix, Root [][]float64
	Dummies      *numeric.Dummies
	// Exposure is its formula's. Concentrate, if set, gives the fixed effects that are part of the index.
	Exposure    pipeline.Text
	Concentrate func() (*Concentrated, error)
}

// Scalar is an index that is one parameter.
func Scalar(name string, domain mle.Domain, label text.Message) Index {
	return Index{Names: []string{name}, Domain: domain, Label: label}
}

// Sigma is the deviation of an equation's error.
func Sigma() Index { return Scalar("sigma", mle.Positive, text.Say("Std. dev. of the error (σ)")) }

// Rho is the correlation of two equations' errors.
func Rho() Index { return Scalar("rho", mle.Correlation, text.Say("Correlation of the errors (ρ)")) }

// Index is a built equation as an index, whose coefficients' names start with prefix.
func (eq *Equation) Index(prefix string) Index {
	index := Index{Equation: eq.Name, Design: eq.Design, Matrix: eq.Matrix, Dummies: eq.Dummies, Root: eq.Root, Exposure: eq.Exposure}
	for _, name := range eq.Design.Names() {
		index.Names = append(index.Names, prefix+name)
	}
	return index
}

// Split parts an index into the regressors that are chosen, and the rest.
func (x Index) Split(isChosen func(formula.Regressor) bool) (chosen, rest Index) {
	var in, out []int
	for j, regressor := range x.Design.Regressors {
		if isChosen(regressor) {
			in = append(in, j)
		} else {
			out = append(out, j)
		}
	}
	return x.only(in), x.only(out)
}

func (x Index) only(kept []int) Index {
	x.Design = &formula.Design{Regressors: numeric.Pick(x.Design.Regressors, kept), Factors: x.Design.Factors}
	x.Names, x.Matrix, x.Root = numeric.Pick(x.Names, kept), numeric.Pick(x.Matrix, kept), numeric.Pick(x.Root, kept)
	return x
}

// EquationOf is the equation that an index belongs to, or nil.
func (s *Sample) EquationOf(index Index) *Equation {
	if at := slices.IndexFunc(s.Equations, func(eq *Equation) bool { return eq.Name == index.Equation }); at >= 0 {
		return s.Equations[at]
	}
	return nil
}

// Names lists the coefficients.
func (s *Sample) Names() (names []string) {
	for _, index := range s.Indices {
		names = append(names, index.Names...)
	}
	return names
}

// CheckNames refuses a model with no parameter, or with two of one name.
func (s *Sample) CheckNames() error {
	names := s.Names()
	if len(names) == 0 {
		return errors.New("the model has no parameter; add a term or the intercept")
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return fmt.Errorf("two parameters would be named %q; rename the column", name)
		}
	}
	return nil
}

// Layout gives the indices to the engine: on another frame or, if that is nil, on the fit's own rows.
func (s *Sample) Layout(frame *formula.Frame) (layout mle.Layout, err error) {
	layout.Cuts = s.cuts()
	for a, x := range s.Indices {
		index := mle.Index{Columns: x.Matrix, Dummies: x.Dummies, Root: x.Root, Unit: x.Unit}
		switch {
		case x.Design == nil:
			index.Columns = [][]float64{nil}
		case a > 0 && x.Design == s.Indices[a-1].Design:
			index.Columns, index.Root = layout.Indices[a-1].Columns, layout.Indices[a-1].Root
		case frame != nil || x.Matrix == nil:
			index.Root = nil
			if index.Columns, index.Dummies, err = s.matrix(cmp.Or(frame, s.Frame), x.Design); err != nil {
				return layout, err
			}
		}
		if err := s.complete(x, &index, cmp.Or(frame, s.Frame)); err != nil {
			return layout, err
		}
		layout.AddIndex(x.Names, index)
		if len(x.Names) == 1 {
			layout.Parameters[len(layout.Parameters)-1].Domain = x.Domain
		}
	}
	return layout, nil
}

// Parameter finds a parameter that the spec names, and checks values for it.
func (s *Sample) Parameter(name pipeline.Text, values ...float64) (int, error) {
	names := s.Names()
	at := option.FindName(names, name.Value)
	switch {
	case at >= 0:
	case slices.Contains(s.Omitted, name.Value):
		return 0, name.At.Errorf("%s was left out of the fit as collinear", name.Value).
			WithHint("remove it here, or put it earlier in the formula")
	case option.FindName(s.Idle, name.Value) >= 0:
		return 0, name.At.Errorf("%s was left out of the fit, since it has no bearing on the likelihood at the best point", name.Value).
			WithHint("remove it here")
	default:
		return 0, option.NoCoefficient(name, names)
	}
	holds := func(index Index) bool { return slices.Contains(index.Names, names[at]) }
	domain := s.Indices[slices.IndexFunc(s.Indices, holds)].Domain
	for _, value := range values {
		if !domain.Contains(value) {
			allowed := map[mle.Domain]string{mle.Positive: "above 0", mle.Correlation: "strictly between -1 and 1"}
			return 0, name.At.Errorf("%s cannot be %s; it must be %s", name.Value, text.Number(value), allowed[domain])
		}
	}
	return at, nil
}
