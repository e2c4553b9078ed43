package hypothesis

import (
	"fmt"
	"slices"

	"refit/internal/numeric"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

// nestedResult is the result of a test of one fit within another.
type nestedResult struct {
	Test        string `json:"test"`
	Restricted  string `json:"restricted"`
	Full        string `json:"full"`
	Information string `json:"information,omitzero"`
	chiSquaredResult
}

// nestedPair returns the fit with fewer parameters, then the one that nests it.
func (c *comparison) nestedPair(ctx *pipeline.Context) (small, large *fit.Fit, err error) {
	fits, err := c.independentFits(ctx, "use test: wald on the larger fit")
	if err != nil {
		return nil, nil, err
	}
	small, large = fits[0], fits[1]
	if small.Result.Parameters > large.Result.Parameters {
		small, large = large, small
	}
	if why := whyNotNested(small, large); why != "" {
		return nil, nil, fmt.Errorf("%q is not nested in %q: %s. To compare models that are not nested, use test: vuong", small.Name, large.Name, why)
	}
	return small, large, nil
}

func (c *comparison) resultOf(small, large *fit.Fit, statistic float64) nestedResult {
	test := chiSquared(statistic, large.Result.Parameters-small.Result.Parameters)
	return nestedResult{Test: c.Test, Restricted: small.Name, Full: large.Name, chiSquaredResult: test}
}

// whyNotNested returns "" if the larger fit can do all that the smaller can.
func whyNotNested(small, large *fit.Fit) string {
	switch a, b := small.Result, large.Result; {
	case a.Parameters >= b.Parameters:
		return "it does not have fewer parameters"
	case a.Model != b.Model && !slices.Contains(small.Is.SpecialCaseOf, b.Model):
		return fmt.Sprintf("%s is no special case of %s", a.Model, b.Model)
	}
	for _, name := range small.Result.Absorbed.Keys() {
		if _, both := large.Result.Absorbed.Get(name); !both && !slices.Contains(large.Equations[0].Parsed.Regressors(), name) {
			return "only it has fixed effects of " + name
		}
	}
	rows := matchRows(small, large)
	for _, index := range small.Indices {
		for j, name := range index.Names {
			mine, _ := small.Result.Coef.Get(name)
			theirs, shared := large.Result.Coef.Get(name)
			switch {
			case shared && theirs.Fixed && (!mine.Fixed || mine.Estimate != theirs.Estimate):
				return fmt.Sprintf("the larger fit holds %s at a value that the smaller does not", name)
			case mine.Fixed && mine.Estimate == 0, shared && (index.Design == nil || index.Given != nil):
			case index.Matrix == nil || !spans(large, index.Equation, index.Matrix[j], rows):
				return "only it has " + name
			}
		}
	}
	return ""
}

// spans reports whether a column of another fit is a combination of an equation's regressors.
func spans(f *fit.Fit, equation string, values []float64, rows []int32) bool {
	var own [][]float64
	for _, index := range f.Indices {
		if index.Equation == equation || len(f.Observed()) == 1 {
			own = append(own, numeric.PickRows(index.Matrix, rows)...)
		}
	}
	if f.Absorbed != nil || slices.ContainsFunc(own, func(column []float64) bool { return slices.Equal(column, values) }) {
		return true // what fixed effects explain is beyond this check
	}
	var basis numeric.Basis
	added := false
	for _, image := range numeric.Compress(len(rows), append(own, values), nil) {
		added = basis.Add(image, 1e-6)
	}
	return !added
}

func presentNested(p *page.Page, o *pipeline.Outcome, title string) error {
	var result nestedResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	small, large := p.TitleOf(result.Restricted), p.TitleOf(result.Full)
	p.Title = title
	t := p.Table("", p.Words("Smaller model", "Larger model", "Chi-squared", "Degrees of freedom", "p-value")...)
	t.Add(small, reports.Text(large), p.Number(float64(result.Statistic)), reports.Count(result.DF), reports.PValue(float64(result.P)))
	t.Notes = p.Words("The hypothesis tested is that the smaller model's restrictions hold. A p-value below 0.05 is counted as evidence against it.")
	if result.Information != "" {
		t.Notes = append(t.Notes, p.Say("The statistic uses: {1}.", fit.CovarianceName(p, fit.VcovResult{Type: result.Information})))
	}
	if result.P < page.Significance {
		p.Finding(p.Say("“{1}” fits the data better than the smaller “{2}” by more than chance would explain ({3}).", large, small, p.PValue(result.P)))
	} else {
		p.Finding(p.Say("The data give no clear evidence that “{1}” fits better than the smaller “{2}” ({3}).", large, small, p.PValue(result.P)))
	}
	return nil
}
