package stages

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/models/linear"
	"refit/internal/numeric"
	"refit/pipeline"
	"refit/reports"
)

// contenders returns fits that can be compared row by row, with least squares as a normal likelihood.
func (c *comparison) contenders(ctx *pipeline.Context) ([]*fitted, error) {
	fits, err := allWithData(ctx, c.Models)
	if err == nil {
		err = c.needIndependentRows(fits, "compare fits without them")
	}
	if err != nil {
		return nil, err
	}
	for i, f := range fits {
		if f.linear == nil {
			continue
		}
		if f.absorbed != nil {
			return nil, c.Models[i].At.Errorf("%q absorbs fixed effects, whose scores the %s test would need", f.name, c.Test).WithHint("put them in the formula with factor()")
		}
		layout, err := f.layout(nil)
		if err != nil {
			return nil, err
		}
		sigma := math.Sqrt(f.linear.fit.RSS / f.count())
		layout.Indices[0].Unit = sigma
		layout.AddScalar("sigma", mle.Positive, 1)
		f.likelihood = mle.New(mle.Problem{Model: linear.Gaussian{}, Layout: layout, Rows: f.rows(), Y: [][]float64{f.equations[0].y}, Frequency: f.frequency}, mle.Restrictions{})
		f.maximum.Theta = append(slices.Clone(f.Values), sigma)
	}
	return fits, nil
}

type vuongTest struct{ comparison }

type vuongResult struct {
	Test  string      `json:"test"`
	N     int         `json:"n"`
	Pairs []vuongPair `json:"pairs"`
}

type vuongPair struct {
	Models [2]string `json:"models"`
	statistic
	Variance  statistic `json:"variance"`
	AIC       statistic `json:"aic"`
	BIC       statistic `json:"bic"`
	Preferred *string   `json:"preferred"`
	Nested    bool      `json:"nested"`
	Verdict   string    `json:"verdict"`
}

type statistic struct {
	Statistic float `json:"statistic"`
	P         float `json:"p"`
}

func statisticOf(s inference.Statistic) statistic { return statistic{float(s.Value), float(s.P)} }

func (t *vuongTest) Plan(p *pipeline.Planner) pipeline.Shape {
	t.plan(p, false)
	return pipeline.Shape{}
}

func (t *vuongTest) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	fits, err := t.contenders(ctx)
	if err != nil {
		return pipeline.Output{}, err
	}
	warnOfIrregularity(&ctx.Log, fits...)
	contenders := make([]inference.Contender, len(fits))
	for i, f := range fits {
		rows := fits[0].rowsOf(f)
		contenders[i] = inference.Contender{
			LogLik: numeric.Pick(f.likelihood.RowLogLik(f.maximum.Theta), rows),
			Scores: numeric.PickRows(f.likelihood.StandardScores(f.maximum), rows), Parameters: f.result.Parameters,
		}
	}
	result := vuongResult{Test: t.Test, N: fits[0].result.N}
	for i, f := range fits {
		for j, g := range fits[i+1:] {
			v := inference.CompareVuong(contenders[i], contenders[i+1+j], fits[0].frequency)
			pair := vuongPair{Models: [2]string{f.name, g.name}, statistic: statisticOf(v.Plain), Variance: statisticOf(v.Variance), AIC: statisticOf(v.AIC), BIC: statisticOf(v.BIC)}
			if v.Variance.P < significance && v.Plain.P < significance {
				pair.Preferred = new(map[bool]string{true: f.name, false: g.name}[v.Plain.Value > 0])
			}
			if pair.Nested = whyNotNested(f, g) == "" || whyNotNested(g, f) == ""; pair.Nested {
				ctx.Warn("%s and %s are nested, so the likelihood-ratio (LR) test, test: lr, is the one to use", f.name, g.name)
			}
			pair.Verdict = (&look{language: "en"}).verdict(pair, func(name string) string { return name })
			result.Pairs = append(result.Pairs, pair)
		}
	}
	return pipeline.Output{Result: result}, nil
}

func (l *look) verdict(pair vuongPair, title func(string) string) string {
	a, b := title(pair.Models[0]), title(pair.Models[1])
	switch {
	case pair.Preferred != nil && *pair.Preferred == pair.Models[1]:
		a, b = b, a
		fallthrough
	case pair.Preferred != nil:
		return l.say("The data favour “%s” over “%s” (%s).", a, b, l.pValue(pair.P))
	case !(pair.Variance.P < significance):
		return l.say("The data cannot tell “%s” and “%s” apart: their predictions are too alike (variance test, %s).", a, b, l.pValue(pair.Variance.P))
	}
	return l.say("The data cannot tell which of “%s” and “%s” fits better, though their predictions differ (%s).", a, b, l.pValue(pair.P))
}

func (t *vuongTest) present(p *page, o *pipeline.Outcome) error {
	var result vuongResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	p.title = p.say("Vuong's test")
	table := p.table("", p.words("First model", "Second model", "Variance test, p-value", "z", "p-value", "z with AIC penalty", "z with BIC penalty", "Preferred")...)
	table.Notes = append(p.words("A positive z favours the first model. It counts only if the variance test first shows that the two models' predictions differ; both must have p < 0.05."),
		p.say("Observations: %s.", p.count(result.N)))
	for _, pair := range result.Pairs {
		preferred := p.say("neither")
		if pair.Preferred != nil {
			preferred = p.titleOf(*pair.Preferred)
		}
		table.Add(p.titleOf(pair.Models[0]), reports.Text(p.titleOf(pair.Models[1])), reports.PValue(float64(pair.Variance.P)), reports.Fixed(float64(pair.Statistic), 2),
			reports.PValue(float64(pair.P)), reports.Fixed(float64(pair.AIC.Statistic), 2), reports.Fixed(float64(pair.BIC.Statistic), 2), reports.Text(preferred))
		p.finding(p.verdict(pair, p.titleOf))
	}
	return nil
}

type coxTest struct {
	comparison
	Replications int `json:"replications,omitzero" range:"[19,100000]" doc:"The number of data sets drawn from each model. Default: 199."`
}

type coxResult struct {
	Test  string                `json:"test"`
	Nulls pipeline.Map[coxNull] `json:"nulls"`
}

type coxNull struct {
	statistic
	// Observed is the null model's log-likelihood less the other's, and Expected its mean under the null.
	Observed     float `json:"observed"`
	Expected     float `json:"expected"`
	Replications int   `json:"replications"`
	Failed       int   `json:"failed"`
}

func (t *coxTest) Plan(p *pipeline.Planner) pipeline.Shape {
	t.plan(p, true)
	p.Random()
	return pipeline.Shape{}
}

func (t *coxTest) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	fits, err := t.contenders(ctx)
	if err != nil {
		return pipeline.Output{}, err
	}
	if fits[0].frequency != nil {
		return pipeline.Output{}, t.Models[0].At.Errorf("the Cox test draws each row anew, so it cannot use frequencies").WithHint("use test: vuong")
	}
	result, count := coxResult{Test: t.Test}, cmp.Or(t.Replications, 199)
	for i, null := range fits {
		rival := fits[1-i]
		var gaps []float64
		for _, gap := range replications(ctx, "drawing from "+null.name, count, i*count).Run(ctx, coxReplication(ctx, null, rival)) {
			gaps = append(gaps, gap[0])
		}
		failed := count - len(gaps)
		if failed > len(gaps) {
			return pipeline.Output{}, fmt.Errorf("%d of %d data sets drawn from %q could not be fitted; use test: vuong", failed, count, null.name)
		} else if failed > 0 {
			ctx.Warn("%s of %s data sets drawn from %s could not be fitted, and are left out", failed, count, null.name)
		}
		observed, below := float64(null.result.LogLik-rival.result.LogLik), 1.0
		for _, gap := range gaps {
			if gap <= observed+1e-6 {
				below++
			}
		}
		mean, sd := stat.MeanStdDev(gaps, nil)
		result.Nulls.Add(null.name, coxNull{statistic{float((observed - mean) / sd), float(below / float64(len(gaps)+1))}, float(observed), float(mean), count, failed})
	}
	return pipeline.Output{Result: result}, nil
}

// coxReplication draws outcomes from the null model, refits both, and gives the difference of their log-likelihoods.
func coxReplication(ctx *pipeline.Context, null, rival *fitted) func(*rand.Rand) []float64 {
	problem, rows := null.likelihood.Problem(), rival.rowsOf(null)
	order, index := rival.outcomesOf(null, rows), problem.Values(problem.Rows, null.maximum.Theta)
	return func(random *rand.Rand) []float64 {
		drawn := drawOutcomes(problem.Model.(mle.Simulator), index, len(problem.Y), random)
		own := null.likelihood.WithOutcomes(drawn).Refit(ctx, append([][]float64{null.maximum.Theta}, null.state.Others...), mle.Settings{})
		other := rival.likelihood.WithOutcomes(numeric.PickRows(numeric.Pick(drawn, order), rows)).Refit(ctx, append([][]float64{rival.maximum.Theta}, rival.state.Others...), mle.Settings{})
		if max(own.Status, other.Status) >= mle.Exhausted {
			return nil
		}
		return []float64{own.LogLik - other.LogLik}
	}
}

func (t *coxTest) present(p *page, o *pipeline.Outcome) error {
	var result coxResult
	if err := o.Decode(&result, nil); err != nil {
		return err
	}
	p.title = p.say("Cox's test")
	table := p.table("", p.words("Model taken as true", "Its lead in log-likelihood", "Lead expected if it is true", "Standardized gap", "p-value")...)
	table.Notes = []string{p.say("Each row draws %s data sets from its model and refits both. The p-value is the share in which that model leads by no more than it does in the data.", result.Nulls[0].Value.Replications)}
	for i, entry := range result.Nulls {
		null, rival, c := p.titleOf(entry.Key), p.titleOf(result.Nulls[1-i].Key), entry.Value
		table.Add(null, reports.Fixed(float64(c.Observed), 2), reports.Fixed(float64(c.Expected), 2), reports.Fixed(float64(c.Statistic), 2), reports.PValue(float64(c.P)))
		if c.P <= significance {
			p.finding(p.say("The data speak against “%s”: “%s” fits better than it would if that model were true (%s).", null, rival, p.pValue(c.P)))
		} else {
			p.finding(p.say("The fit of “%s” gives no clear evidence against “%s” (%s).", rival, null, p.pValue(c.P)))
		}
	}
	return nil
}
