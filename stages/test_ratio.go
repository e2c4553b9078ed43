package stages

import (
	"fmt"
	"slices"

	"refit/data"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/reports"
)

// comparison holds the keys of every test that compares fits.
type comparison struct {
	Test   string        `json:"test" spec:"required" doc:"The test."`
	Models pipeline.Refs `json:"models" spec:"required" needs:"state" doc:"The fits, which must have the same rows and outcomes."`
}

type chiSquaredResult struct {
	Statistic float `json:"statistic"`
	DF        int   `json:"df"`
	P         float `json:"p"`
}

func chiSquared(statistic float64, df int) chiSquaredResult {
	return chiSquaredResult{float(statistic), df, float(numeric.ChiSquaredTail(statistic, float64(df)))}
}

// nestedResult is the result of a test of one fit within another.
type nestedResult struct {
	Test        string `json:"test"`
	Restricted  string `json:"restricted"`
	Full        string `json:"full"`
	Information string `json:"information,omitzero"`
	chiSquaredResult
}

// plan checks that there are two fits or, unless pair is set, more, each with a likelihood.
func (c *comparison) plan(p *pipeline.Planner, pair bool) (fits []estimator) {
	if len(c.Models) < 2 || pair && len(c.Models) > 2 {
		p.Errorf(p.At("models"), "%s compares two fits%s, not %d", c.Test, map[bool]string{false: " or more"}[pair], len(c.Models)).WithHint("write models: [a, b]")
	}
	for i, ref := range c.Models {
		if slices.Contains(c.Models[:i].Names(), ref.Name) {
			p.Errorf(ref.At, "%q is in the list twice", ref.Name)
		}
		fit := planFit(p, ref)
		if fit == nil {
			continue
		}
		_, isOLS := fit.(*olsFit)
		selection, isHeckman := fit.(*heckmanFit)
		if _, isLikelihood := fit.(likelihoodEstimator); !isOLS && !isLikelihood || isHeckman && selection.inTwoSteps() {
			p.Errorf(ref.At, "%q is not fitted by maximum likelihood in the usual sense, which %s needs", ref.Name, c.Test).WithHint("test its coefficients with test: wald")
		}
		fits = append(fits, fit)
	}
	return fits
}

// needIndependentRows refuses fits whose likelihood is not the rows' joint one.
func (c *comparison) needIndependentRows(fits []*fitted, instead string) error {
	for i, f := range fits {
		if f.weights != nil || f.clusters != nil {
			return c.Models[i].At.Errorf("%q has weights or clusters, under which the %s test does not have its usual distribution", f.name, c.Test).WithHint("%s", instead)
		}
	}
	return nil
}

type ratioTest struct{ comparison }

func (t *ratioTest) Plan(p *pipeline.Planner) pipeline.Shape {
	t.plan(p, true)
	return pipeline.Shape{}
}

// nestedPair returns the fit with fewer parameters, then the one that nests it.
func (c *comparison) nestedPair(ctx *pipeline.Context) (small, large *fitted, err error) {
	fits, err := allWithData(ctx, c.Models)
	if err == nil {
		err = c.needIndependentRows(fits, "use test: wald on the larger fit")
	}
	if err != nil {
		return nil, nil, err
	}
	if small, large = fits[0], fits[1]; small.result.Parameters > large.result.Parameters {
		small, large = large, small
	}
	if why := whyNotNested(small, large); why != "" {
		return nil, nil, fmt.Errorf("%q is not nested in %q: %s. To compare models that are not nested, use test: vuong", small.name, large.name, why)
	}
	return small, large, nil
}

func (t *ratioTest) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	small, large, err := t.nestedPair(ctx)
	if err != nil {
		return pipeline.Output{}, err
	}
	statistic := 2 * float64(large.result.LogLik-small.result.LogLik)
	if statistic < -1e-4 {
		return pipeline.Output{}, fmt.Errorf("%q has the higher log-likelihood, though %q has more parameters; either they are not nested, or the larger fit needs the smaller one's estimates as its \"start\"", small.name, large.name)
	}
	warnOfIrregularity(&ctx.Log, small, large)
	return pipeline.Output{Result: nestedResult{t.Test, small.name, large.name, "", chiSquared(max(0, statistic), large.result.Parameters-small.result.Parameters)}}, nil
}

func warnOfIrregularity(log *data.Log, fits ...*fitted) {
	for _, f := range fits {
		if f.result.Vcov.Type == "none" {
			log.Warn("the best point of %s is not an ordinary maximum, so the p-values are only a rough guide", f.name)
		}
	}
}

// nestings lists, for a model, the others that it is a special case of.
var nestings = map[string][]string{"biprobit": {"nash", "stackelberg", "sector_choice"}}

// whyNotNested returns "" if the larger fit can do all that the smaller can.
func whyNotNested(small, large *fitted) string {
	switch a, b := small.result, large.result; {
	case a.Parameters >= b.Parameters:
		return "it does not have fewer parameters"
	case a.Model != b.Model && !slices.Contains(nestings[a.Model], b.Model):
		return fmt.Sprintf("%s is no special case of %s", a.Model, b.Model)
	}
	for _, entry := range small.result.Absorbed {
		if _, both := large.result.Absorbed.Get(entry.Key); !both && !slices.Contains(large.equations[0].parsed.Regressors(), entry.Key) {
			return "only it has fixed effects of " + entry.Key
		}
	}
	rows := small.rowsOf(large)
	for _, p := range small.parts {
		for j, name := range p.names {
			mine, _ := small.result.Coef.Get(name)
			theirs, shared := large.result.Coef.Get(name)
			switch {
			case shared && theirs.Fixed && (!mine.Fixed || mine.Estimate != theirs.Estimate):
				return fmt.Sprintf("the larger fit holds %s at a value that the smaller does not", name)
			case mine.Fixed && mine.Estimate == 0, shared && (p.design == nil || p.contingent):
			case p.matrix == nil || !large.spans(p.equation, p.matrix[j], rows):
				return "only it has " + name
			}
		}
	}
	return ""
}

// spans reports whether a column of another fit is a combination of an equation's regressors.
func (f *fitted) spans(equation string, values []float64, rows []int32) bool {
	var own [][]float64
	for _, p := range f.parts {
		if p.equation == equation || len(f.outcomes()) == 1 {
			own = append(own, numeric.PickRows(p.matrix, rows)...)
		}
	}
	if f.absorbed != nil || slices.ContainsFunc(own, func(column []float64) bool { return slices.Equal(column, values) }) {
		return true // what fixed effects explain is beyond this check
	}
	var basis numeric.Basis
	added := false
	for _, image := range numeric.Compress(len(rows), append(own, values), nil) {
		added = basis.Add(image, 1e-6)
	}
	return !added
}

func (t *ratioTest) present(p *page, o *pipeline.Outcome) error {
	return p.nestedTest(o, p.say("Likelihood-ratio test"))
}

func (p *page) nestedTest(o *pipeline.Outcome, name string) error {
	var result nestedResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	small, large := p.titleOf(result.Restricted), p.titleOf(result.Full)
	p.title = name
	t := p.table("", p.words("Smaller model", "Larger model", "Chi-squared", "Degrees of freedom", "p-value")...)
	t.Add(small, reports.Text(large), p.number(float64(result.Statistic)), reports.Count(result.DF), reports.PValue(float64(result.P)))
	t.Notes = p.words("The hypothesis tested is that the smaller model's restrictions hold. A p-value below 0.05 is counted as evidence against it.")
	if result.Information != "" {
		t.Notes = append(t.Notes, p.say("The statistic uses: %s.", p.covarianceName(vcovResult{Type: result.Information})))
	}
	if result.P < significance {
		p.finding(p.say("“%s” fits the data better than the smaller “%s” by more than chance would explain (%s).", large, small, p.pValue(result.P)))
	} else {
		p.finding(p.say("The data give no clear evidence that “%s” fits better than the smaller “%s” (%s).", large, small, p.pValue(result.P)))
	}
	return nil
}
