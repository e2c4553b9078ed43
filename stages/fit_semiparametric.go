package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"refit/data"
	"refit/data/formula"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/models/binary"
	"refit/internal/models/semiparametric"
	"refit/internal/numeric"
	"refit/pipeline"
)

// normalizedOptions are the keys of a binary model whose coefficients are known only up to scale.
type normalizedOptions struct {
	fitOptions
	Formula   equation      `json:"formula" spec:"required" doc:"The model, as outcome ~ terms. The outcome is 0 or 1, or two-valued text."`
	Normalize pipeline.Text `json:"normalize,omitzero" doc:"The term whose coefficient sets the scale; it should be continuous, and matter. Default: the first term."`
}

func (o *normalizedOptions) stems() []string { return o.Formula.stems("") }

func (o *normalizedOptions) predictors() []string { return o.Formula.parsed.Regressors() }

func (o *normalizedOptions) responses(*prepared) []response { return nil }

func (o *normalizedOptions) planNormalized(p *pipeline.Planner, covariances ...string) pipeline.Shape {
	table := o.plan(p, covariances...)
	if o.Formula.plan(p, table); !p.Sound() {
		return pipeline.Shape{Unknown: true}
	}
	if len(o.Formula.parsed.Terms) == 0 || o.Normalize.Value == formula.Intercept {
		p.Errorf(p.At("formula"), "%s needs a term other than the intercept to set its scale", o.Model).WithHint(`name a continuous one under "normalize"`)
	} else if o.Normalize.Value != "" {
		planCoefficient(p, o.stems(), o.Normalize)
	}
	return fitShape(table)
}

func (o *normalizedOptions) prepare(table *data.Table, log *data.Log) (*prepared, error) {
	model := singleIndex[probit]{o.Formula}
	s, err := selectRows(table, &o.fitOptions, nil, model.requests(), log)
	if err != nil {
		return nil, err
	}
	return s, buildIndices(model, s)
}

// normalized finds the normalizing term among the coefficients.
func (o *normalizedOptions) normalized(s *prepared) (int, error) {
	layout, err := s.layout(nil)
	if err != nil {
		return 0, err
	}
	name := o.Normalize
	if name.Value == "" {
		others := slices.DeleteFunc(s.names(), func(name string) bool { return name == formula.Intercept })
		if len(others) == 0 {
			return 0, errors.New("no term is left to set the scale; add one that varies")
		}
		name.Value = others[0]
		s.log.Note(`the coefficient of %s sets the scale; choose another with "normalize"`, name.Value)
	}
	at, err := parameter(s, &layout, name)
	if err != nil {
		return 0, err
	}
	if _, distinct := data.NewColumn("", data.Number, s.parts[0].matrix[at]).Groups(); distinct < 10 {
		s.log.Warn("%s takes only %s values; the coefficients are identified only if the term that sets the scale is continuous", name.Value, distinct)
	}
	return at, nil
}

// pilot fits a probit to an equation's outcome, to start other searches from.
func pilot(ctx context.Context, s *prepared, y []float64, p part) mle.Maximum {
	problem := mle.Problem{Model: probit{}, Rows: s.rows(), Y: [][]float64{y}, Weights: s.weights, Frequency: s.frequency}
	problem.AddIndex(p.names, mle.Index{Columns: p.matrix, Root: p.root})
	return mle.New(problem, mle.Restrictions{}).Search(ctx, [][]float64{make([]float64, len(p.names))}, mle.Settings{})[0]
}

type maxScoreFit struct {
	normalizedOptions
	Subsamples    int `json:"subsamples,omitzero" range:"[20,100000]" doc:"The number of subsamples behind the intervals. Default: 200."`
	SubsampleSize int `json:"subsample_size,omitzero" range:"[10,)" doc:"Their size. Default: n to the power 2/3, and at least 10 rows for each coefficient, but at most n/2."`
}

func (m *maxScoreFit) Plan(p *pipeline.Planner) pipeline.Shape {
	if v := m.Vcov; v.Name.Value != "" || v.Cluster != nil || v.Bootstrap > 0 {
		p.Errorf(p.At("vcov"), "max_score converges at the cube root of n, where covariances and the bootstrap are invalid").WithHint("remove vcov; its intervals come from subsampling")
		m.Vcov = vcov{}
	}
	p.Random()
	return m.planNormalized(p)
}

func (m *maxScoreFit) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, err := startFit(ctx, m)
	if err != nil {
		return pipeline.Output{}, err
	}
	s, result := f.prepared, f.result
	problem := semiparametric.MaxScore{Y: s.equations[0].y, X: s.parts[0].matrix, Weights: s.combined()}
	if problem.Normalized, err = m.normalized(s); err != nil {
		return pipeline.Output{}, err
	}
	beta := m.search(ctx, problem, pilot(ctx, s, problem.Y, s.parts[0]).Theta)
	result.Parameters = len(beta) - 1
	result.setCoefficients(ctx, f.state, s.names(), inference.Estimates{Values: beta, DF: math.Inf(1)}, func(j int) bool { return j == problem.Normalized })
	score := problem.Score(beta)
	result.Stats = fitStats{Score: some(score), WrongPredictions: some(math.Round(1e6*(1-score)*numeric.Total(problem.Weights, s.rows())) / 1e6)}
	problem.Weights = s.weights
	if err := m.subsample(ctx, s, problem, beta, result); err != nil {
		return pipeline.Output{}, err
	}
	return f.output()
}

// search climbs from the probit's coefficients, from points around them, and from some with the other sign.
func (m *maxScoreFit) search(ctx *pipeline.Context, problem semiparametric.MaxScore, start []float64) []float64 {
	rows, at := len(problem.Y), problem.Normalized
	floats.Scale(1/cmp.Or(math.Abs(start[at]), 1), start)
	start[at] = math.Copysign(1, start[at])
	directions, spread := problem.Directions(), stat.StdDev(numeric.Predict(rows, problem.X, start), nil)
	tries, patience := max(4, min(100, 60_000/rows)), max(40, min(40*len(start), 4_000_000/rows))
	ends := replications(ctx, "starts", tries, 0).RunNumbered(ctx, func(try int, random *rand.Rand) []float64 {
		origin := start
		if try > 0 {
			origin = semiparametric.Shake(start, directions, spread*random.Float64(), random)
		}
		if try%4 == 3 {
			origin[at] = -origin[at]
		}
		beta, _ := problem.Climb(ctx, origin, directions, patience, random)
		return beta
	})
	return slices.MaxFunc(append(ends, start), func(a, b []float64) int { return cmp.Compare(problem.Score(a), problem.Score(b)) })
}

// subsample sets symmetric intervals from estimates on subsamples drawn without replacement.
func (m *maxScoreFit) subsample(ctx *pipeline.Context, s *prepared, problem semiparametric.MaxScore, beta []float64, result *fitResult) error {
	n, count := result.N, cmp.Or(m.Subsamples, 200)
	size := cmp.Or(m.SubsampleSize, min(n/2, max(10*len(beta), int(math.Pow(float64(n), 2.0/3)))))
	if size >= n {
		return fmt.Errorf("subsample_size is %d, but must be below the %d rows used", size, n)
	}
	ends := make([]float64, s.rows()) // where each row's repetitions end
	floats.CumSum(ends, numeric.Predict(s.rows(), [][]float64{s.frequency}, []float64{1}))
	directions := problem.Directions()
	spread := stat.StdDev(numeric.Predict(s.rows(), problem.X, beta), nil)
	draws := replications(ctx, "subsamples", count, 1000).Run(ctx, func(random *rand.Rand) []float64 {
		rows, taken := make([]int32, 0, size), map[int]bool{}
		for len(rows) < size {
			if drawn := random.IntN(n); !taken[drawn] {
				row, _ := slices.BinarySearch(ends, float64(drawn+1))
				rows, taken[drawn] = append(rows, int32(row)), true
			}
		}
		// Starting from the full sample's estimate would make ties fall its way, and the intervals too short.
		sub, best, top := problem.Subset(rows), beta, -1.0
		for range 3 {
			if end, score := sub.Climb(ctx, semiparametric.Shake(beta, directions, spread/2, random), directions, 10*len(beta), random); score > top {
				best, top = end, score
			}
		}
		return best
	})
	result.Vcov = vcovResult{Type: "subsampling", Replications: count, Size: size}
	for j := range result.Coef {
		gaps := make([]float64, len(draws))
		for i, draw := range draws {
			gaps[i] = math.Abs(draw[j] - beta[j])
		}
		slices.Sort(gaps)
		if half := data.Quantile(gaps, result.Level) * semiparametric.SubsampleFactor(size, n); j != problem.Normalized {
			result.Coef[j].Value.Low, result.Coef[j].Value.High = some(beta[j]-half), some(beta[j]+half)
		}
	}
	ctx.Note("the intervals come from subsampling: maximum score converges at the cube root of n, where standard errors and the bootstrap are invalid")
	return nil
}

type kleinSpadyFit struct {
	normalizedOptions
	Kernel    string                `json:"kernel,omitzero" oneof:"gaussian epanechnikov triangular uniform" doc:"Default: gaussian."`
	Bandwidth float64               `json:"bandwidth,omitzero" range:"(0,)" doc:"The bandwidth, on the index's scale. Default: estimated with the coefficients."`
	Fix       pipeline.Map[float64] `json:"fix,omitzero" doc:"Parameters held at a value, as {name: value}. With all of them fixed, the likelihood is only evaluated."`
	Start     pipeline.Map[float64] `json:"start,omitzero" doc:"Starting values, as {name: value}. A model that searches several starts adds this one to them."`
}

type linkPoint struct {
	Index float `json:"index"`
	P     float `json:"p"`
}

func (k *kleinSpadyFit) stems() []string {
	return slices.DeleteFunc(k.Formula.stems(""), func(stem string) bool { return stem == formula.Intercept })
}

func (k *kleinSpadyFit) Plan(p *pipeline.Planner) pipeline.Shape {
	shape := k.planNormalized(p, "expected", "robust", "hc0")
	for _, entry := range slices.Concat(k.Fix, k.Start) {
		planCoefficient(p, k.stems(), entry.Name())
	}
	return shape
}

func (k *kleinSpadyFit) kernel() semiparametric.Kernel {
	return semiparametric.Kernel(max(0, slices.Index([]string{"gaussian", "epanechnikov", "triangular", "uniform"}, k.Kernel)))
}

// prepare builds with an intercept, since the link absorbs one, and then leaves it out.
func (k *kleinSpadyFit) prepare(table *data.Table, log *data.Log) (*prepared, error) {
	options, parsed := k.normalizedOptions, *k.Formula.parsed
	parsed.Intercept, options.Formula.parsed = true, &parsed
	s, err := options.prepare(table, log)
	if err == nil {
		s.parts[0] = s.parts[0].only(func(r formula.Regressor) bool { return len(r.Pieces) > 0 })
	}
	return s, err
}

// problem returns the estimation problem, and the probit's coefficients on its scale.
func (k *kleinSpadyFit) problem(ctx context.Context, s *prepared) (problem semiparametric.KleinSpady, start []float64, err error) {
	at, err := k.normalized(s)
	if err != nil {
		return problem, nil, err
	}
	eq := s.equations[0]
	first := pilot(ctx, s, eq.y, eq.part(""))
	if first.Status != mle.Interior {
		if err := separationError(eq.name, eq.y, eq.matrix, eq.design.Names()); err != nil {
			return problem, nil, err
		}
	}
	start = first.Theta[1:]
	floats.Scale(1/cmp.Or(start[at], 1), start)
	layout, _ := s.layout(nil) // normalized has made it once
	held := []int{at}
	for i, entry := range slices.Concat(k.Start, k.Fix) {
		j, err := parameter(s, &layout, entry.Name())
		if err != nil {
			return problem, nil, err
		}
		if j == at && entry.Value != 1 {
			return problem, nil, entry.At.Errorf("%s sets the scale, so its coefficient is 1", entry.Key).WithHint(`remove it here, or choose another "normalize"`)
		}
		if start[j] = entry.Value; i >= len(k.Start) {
			held = append(held, j)
		}
	}
	start[at] = 1
	return semiparametric.KleinSpady{
		Y: eq.y, X: s.parts[0].matrix, Kernel: k.kernel(), Bandwidth: k.Bandwidth, Weights: s.weights, Frequency: s.frequency,
		Free: slices.DeleteFunc(numeric.Span(0, len(start)), func(j int) bool { return slices.Contains(held, j) }),
	}, start, nil
}

func (k *kleinSpadyFit) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, err := startFit(ctx, k)
	if err != nil {
		return pipeline.Output{}, err
	}
	problem, start, err := k.problem(ctx, f.prepared)
	if err != nil {
		return pipeline.Output{}, err
	}
	fit := problem.Fit(ctx, start, max(1, min(8, 10_000/f.rows())))
	if math.IsInf(fit.LogLik, -1) {
		return pipeline.Output{}, errors.New(`the bandwidth is far too small for the index; check "bandwidth" and "fix"`)
	}
	f.result.setLogLik(fit.LogLik, len(problem.Free))
	if f.result.Converged = fit.Settled; !fit.Settled {
		ctx.Warn(`the search did not settle on a maximum; set a wider "bandwidth", or choose a term that matters more under "normalize"`)
	}
	if fit.Bounded {
		ctx.Note("the estimated bandwidth is at a limit of its range, which is half to eight times Silverman's rule")
	}
	if fit.Trimmed > 0 {
		ctx.Warn("%s {row has|rows have} no neighbour with the same outcome within the bandwidth, and can weigh heavily on the fit; use a wider bandwidth, or the gaussian kernel", fit.Trimmed)
	}
	if err := k.infer(ctx, f, problem, fit); err != nil {
		return pipeline.Output{}, err
	}
	f.setBinaryStats(binary.MeasureChances(problem.Y, f.combined(), fit.P))
	f.result.Stats.Bandwidth, f.result.Stats.LR = some(fit.Bandwidth), nil
	index := numeric.Predict(f.rows(), problem.X, fit.Beta)
	sorted := slices.Sorted(slices.Values(index))
	grid := floats.Span(make([]float64, 41), data.Quantile(sorted, 0.01), data.Quantile(sorted, 0.99))
	for i, p := range semiparametric.Link(problem.Kernel, fit.Bandwidth, index, problem.Y, f.combined(), grid) {
		f.result.Link = append(f.result.Link, linkPoint{float(grid[i]), float(p)})
	}
	return f.output()
}

func (k *kleinSpadyFit) infer(ctx *pipeline.Context, f *fitted, problem semiparametric.KleinSpady, fit *semiparametric.KleinSpadyFit) (err error) {
	factor := f.sandwichFactor("expected")
	f.Estimates = inference.Estimates{Values: fit.Beta, DF: math.Inf(1)}
	switch {
	case !fit.Settled:
		f.result.Vcov = vcovResult{Type: "none"}
	case k.Vcov.Bootstrap > 0:
		draws, err := k.resample(ctx, f.prepared, f.result, func(rows []int32, frequency []float64) []float64 {
			again := problem
			again.Y, again.X, again.Weights = numeric.Pick(problem.Y, rows), numeric.PickRows(problem.X, rows), numeric.Pick(problem.Weights, rows)
			again.Frequency, again.Resampled, again.Bandwidth = frequency, true, fit.Bandwidth
			if end := again.Fit(ctx, fit.Beta, 1); end.Settled {
				return end.Beta
			}
			return nil
		})
		if err != nil {
			return err
		}
		f.Covariance = inference.Spread(draws)
	default:
		if f.Covariance, err = problem.Covariance(fit, factor, f.clusters); err != nil {
			return fmt.Errorf("the model is not identified: %w. Use a wider bandwidth, or fewer terms", err)
		}
	}
	f.result.setCoefficients(ctx, f.state, f.names(), f.Estimates, func(j int) bool { return !slices.Contains(problem.Free, j) })
	return nil
}

// chances gives the estimated link at some values of the index.
func (k *kleinSpadyFit) chances(f *fitted, at []float64) []float64 {
	index := numeric.Predict(f.rows(), f.parts[0].matrix, f.Values)
	return semiparametric.Link(k.kernel(), valueOf(f.result.Stats.Bandwidth), index, f.equations[0].y, f.combined(), at)
}

// chances gives the outcome that each index predicts.
func (m *maxScoreFit) chances(_ *fitted, at []float64) []float64 {
	out := make([]float64, len(at))
	for i, z := range at {
		out[i] = binary.Indicator(z >= 0)
	}
	return out
}
