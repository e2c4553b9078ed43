package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"refit/data"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/models/censored"
	"refit/internal/models/linear"
	"refit/internal/numeric"
	"refit/pipeline"
)

// A limit is a number, or "none".
type limit struct {
	Value float64 `json:"value"`
	None  bool    `json:"none"`
}

func (l *limit) ParseText(written pipeline.Text) error {
	var ok bool
	l.Value, ok = pipeline.Literal{Text: written}.Number()
	if l.None = written.Value == "none"; !ok && !l.None {
		return written.At.Errorf("a limit is a number, or none")
	}
	return nil
}

type tobit struct {
	Formula equation `json:"formula" spec:"required" doc:"The model, as outcome ~ terms."`
	Left    limit    `json:"left,omitzero" doc:"Values at or below this are censored; or none. Default: 0."`
	Right   *limit   `json:"right,omitzero" doc:"Values at or above this are censored. Default: none."`
}

func (m tobit) limits() censored.Tobit {
	model := censored.Tobit{Left: m.Left.Value, Right: math.Inf(1)}
	if m.Left.None {
		model.Left = math.Inf(-1)
	}
	if m.Right != nil && !m.Right.None {
		model.Right = m.Right.Value
	}
	return model
}

func (m tobit) requests() []request { return []request{{terms: m.Formula.terms, kind: limited}} }

func (m tobit) check(p *pipeline.Planner) bool {
	if limits := m.limits(); limits.Left >= limits.Right {
		p.Errorf(p.At("right"), "right must be above left, which is 0 unless it is set").WithHint("for censoring from above alone, add left: none")
		return false
	}
	return true
}

func (m tobit) stems() []string { return append(m.Formula.stems(""), "sigma") }

func (m tobit) model(*prepared) mle.Model { return m.limits() }

// spreadOf is the deviation of an outcome where it is observed, which sets the unit of its index.
func (s *prepared) spreadOf(eq *builtEquation) float64 {
	if s.simulated {
		return 1
	}
	observed := data.Where(s.rows(), func(row int) bool { return eq.gate == nil || s.equations[*eq.gate].y[row] > 0 })
	if sd := stat.StdDev(numeric.Pick(eq.y, observed), nil); sd > 0 {
		return sd
	}
	return 1
}

func (tobit) indices(s *prepared) error {
	eq := s.equations[0]
	if err := s.buildIndependent(eq, ""); err != nil {
		return err
	}
	s.parts = []part{eq.part("").in(s.spreadOf(eq)), scalar("sigma", mle.Positive)}
	return nil
}

// leastSquares returns the coefficients, zero for any that cannot be estimated, and the residuals' deviation.
func leastSquares(y []float64, x [][]float64) (coefficients []float64, sigma float64) {
	coefficients = make([]float64, len(x))
	fit, err := linear.Estimate(linear.Problem{Y: y, X: x})
	if err != nil {
		return coefficients, 1
	}
	for i, j := range fit.Kept {
		coefficients[j] = fit.Coefficients[i]
	}
	return coefficients, cmp.Or(fit.Sigma, 1)
}

func (m tobit) starts(_ context.Context, s *prepared, _ *mle.Likelihood) ([][]float64, error) {
	eq, limits := s.equations[0], m.limits()
	inside := data.Where(s.rows(), func(row int) bool { return eq.y[row] > limits.Left && eq.y[row] < limits.Right })
	beyond := data.Where(s.rows(), func(row int) bool { return eq.y[row] < limits.Left || eq.y[row] > limits.Right })
	switch {
	case len(inside) == 0:
		return nil, fmt.Errorf(`%s is censored in all %d rows used; check "left" and "right"`, eq.name, s.rows())
	case len(inside) == s.rows():
		s.log.Warn(`no value of %s is censored, so this is ordinary least squares; check "left" and "right"`, eq.name)
	case len(beyond) > 0:
		s.log.Warn("%s {value|values} of %s beyond the limits (first: %s) taken as censored at them", len(beyond), eq.name, s.frame.Table.Place(int(beyond[0])))
	}
	coefficients, sigma := leastSquares(eq.y, eq.matrix)
	return [][]float64{append(coefficients, sigma)}, nil
}

func (m tobit) finish(f *fitted) error {
	var left, right float64
	for i, y := range f.equations[0].y {
		if y <= m.limits().Left {
			left += numeric.At(f.frequency, i)
		} else if y >= m.limits().Right {
			right += numeric.At(f.frequency, i)
		}
	}
	f.result.Stats.LeftCensored, f.result.Stats.RightCensored = some(left), some(right)
	return nil
}

func (m tobit) responses(s *prepared) []response {
	name, model := s.equations[0].name, m.limits()
	return []response{
		{name: name, of: censored.Response(model.Mean)},
		{name: name + "|uncensored", of: censored.Response(model.Uncensored)},
		{name: name + "|chance", of: censored.Response(model.Chance)},
	}
}

type heckman struct {
	Equations []equation `json:"equations" spec:"required" doc:"The selection's formula, then the outcome's, which is needed only in the rows selected."`
}

func (m heckman) requests() []request {
	requests := pair(m).requests()
	if len(requests) == 2 {
		requests[1].kind, requests[1].gate = continuous, new(0)
	}
	return requests
}

func (m heckman) check(p *pipeline.Planner) bool { return pair(m).check(p) }

func (m heckman) stems() []string { return pair(m).stemsWith("sigma", "rho") }

func (heckman) model(*prepared) mle.Model { return censored.Heckman{} }

func (heckman) indices(s *prepared) error {
	if err := s.buildPair(scalar("sigma", mle.Positive), scalar("rho", mle.Correlation)); err != nil {
		return err
	}
	if len(s.parts[0].names) == 0 {
		return errors.New("the selection equation has no term; add some")
	}
	s.parts[1] = s.parts[1].in(s.spreadOf(s.equations[1]))
	return nil
}

func (s *prepared) selection() censored.Selection {
	return censored.Selection{Selected: s.equations[0].y, Y: s.equations[1].y, Z: s.parts[0].matrix, X: s.parts[1].matrix, Weights: s.weights, Frequency: s.frequency}
}

// twoStep fits by two steps, and words their failure.
func (s *prepared) twoStep(ctx context.Context) (*censored.TwoStep, error) {
	fit, err := s.selection().TwoStep(ctx)
	if errors.Is(err, censored.ErrProbit) {
		return nil, cmp.Or(separationError(s.equations[0].name, s.equations[0].y, s.parts[0].matrix, s.parts[0].names), err)
	} else if err != nil {
		return nil, fmt.Errorf("the model is not identified: %w. Add to the selection equation a variable that the outcome's lacks", err)
	}
	return fit, nil
}

func (heckman) starts(ctx context.Context, s *prepared, _ *mle.Likelihood) (starts [][]float64, err error) {
	fit, err := s.twoStep(ctx)
	if err != nil {
		return nil, err
	}
	starts = [][]float64{slices.Concat(fit.Gamma, fit.Beta, []float64{fit.Sigma, max(-0.9, min(0.9, fit.Rho))})}
	// The likelihood can have a second maximum at a large correlation of either sign.
	rows := data.Where(s.rows(), func(row int) bool { return s.equations[0].y[row] == 1 })
	index := numeric.Pick(numeric.Predict(s.rows(), s.parts[0].matrix, fit.Gamma), rows)
	for _, rho := range []float64{-0.8, 0, 0.8} {
		y := numeric.Pick(s.equations[1].y, rows)
		for i, z := range index {
			_, ratio, _ := numeric.LogPhi(z)
			y[i] -= rho * fit.Sigma * ratio
		}
		beta, _ := leastSquares(y, numeric.PickRows(s.parts[1].matrix, rows))
		starts = append(starts, slices.Concat(fit.Gamma, beta, []float64{fit.Sigma, rho}))
	}
	return starts, nil
}

func (heckman) finish(f *fitted) error {
	f.result.Stats.Selected = some(numeric.Total(numeric.Product(f.equations[0].y, f.frequency), f.rows()))
	own := f.equations[1].parsed.Regressors()
	if !slices.ContainsFunc(f.equations[0].parsed.Regressors(), func(name string) bool { return !slices.Contains(own, name) }) {
		f.log.Warn("every column of the selection equation is in the outcome's too, so the correction rests only on the normal distribution's shape; a variable that enters the selection alone would be firmer ground")
	}
	return nil
}

func (heckman) responses(s *prepared) []response {
	name := s.equations[1].name
	return []response{
		{name: name, of: censored.Response(censored.Selected)},
		{name: name + "|everyone", of: censored.Response(func(index []mle.Var) mle.Var { return index[1] })},
		chance(s.equations[0].name, selectionOnly{}, [][]float64{{1}}, [][]float64{{0}}),
	}
}

// selectionOnly is the probit on the first index of several.
type selectionOnly struct{}

func (selectionOnly) Evaluate(b *mle.Block) {
	mle.Record(b, func(index []mle.Var, y []float64) mle.Var { return index[0].Affine(2*y[0]-1, 0).LogPhi() })
}

type heckmanFit struct {
	likelihoodFitOf[heckman]
	Method string `json:"method,omitzero" oneof:"ml two_step" doc:"Maximum likelihood (the default), or Heckman's two steps with corrected standard errors."`
}

func (h *heckmanFit) inTwoSteps() bool { return h.Method == "two_step" }

func (h *heckmanFit) stems() []string {
	if h.inTwoSteps() {
		return append(h.Own.stems(), "lambda")
	}
	return h.Own.stems()
}

func (h *heckmanFit) Plan(p *pipeline.Planner) pipeline.Shape {
	for _, key := range p.Keys() {
		if h.inTwoSteps() && slices.Contains([]string{"fix", "equal", "start", "algorithm", "max_iterations", "profile"}, key) {
			p.Errorf(p.At(key), "%s needs a likelihood, which two steps do not have", key).WithHint("remove it, or use method: ml")
		}
	}
	if name := h.Vcov.Name; h.inTwoSteps() && name.Value != "" && name.Value != "robust" && name.Value != "hc0" {
		p.Errorf(name.At, "two steps have no covariance %q", name.Value).WithHint("remove vcov for Heckman's own, or use robust, cluster or bootstrap")
	}
	return h.likelihoodFitOf.Plan(p)
}

func (h *heckmanFit) prepare(table *data.Table, log *data.Log) (*prepared, error) {
	s, err := h.likelihoodFitOf.prepare(table, log)
	if err == nil && h.inTwoSteps() {
		s.parts = append(s.parts, scalar("lambda", mle.Real))
	}
	return s, err
}

func twoStepValues(fit *censored.TwoStep) []float64 {
	return slices.Concat(fit.Gamma, fit.Beta, []float64{fit.Sigma, fit.Rho, fit.Lambda})
}

func (h *heckmanFit) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	if !h.inTwoSteps() {
		return runLikelihood(ctx, h)
	}
	f, err := startFit(ctx, h)
	if err != nil {
		return pipeline.Output{}, err
	}
	fit, err := f.twoStep(ctx)
	if err != nil {
		return pipeline.Output{}, err
	}
	if fit.Truncated {
		ctx.Warn("the two-step estimate of rho lies outside -1 to 1, and is put on that bound; the model fits these data poorly")
	}
	f.Estimates = inference.Estimates{Values: twoStepValues(fit), DF: math.Inf(1)}
	f.result.Parameters = len(f.Values) - 1
	if err := h.twoStepCovariance(ctx, f, fit); err != nil {
		return pipeline.Output{}, err
	}
	f.result.setCoefficients(ctx, f.state, f.names(), f.Estimates, nil)
	for i := len(f.Values) - 3; i < len(f.Values)-1 && h.Vcov.Bootstrap == 0; i++ { // sigma and rho have no standard errors
		f.result.Coef[i].Value = estimate{Estimate: float(f.Values[i])}
	}
	if err := h.Own.finish(f); err != nil {
		return pipeline.Output{}, err
	}
	return f.output()
}

func (h *heckmanFit) twoStepCovariance(ctx *pipeline.Context, f *fitted, fit *censored.TwoStep) error {
	if h.Vcov.Bootstrap > 0 {
		draws, err := h.resample(ctx, f.prepared, f.result, func(rows []int32, frequency []float64) []float64 {
			if again, err := f.selection().Resample(rows, frequency).TwoStep(ctx); err == nil {
				return twoStepValues(again)
			}
			return nil
		})
		if err == nil {
			f.Covariance = inference.Spread(draws)
		}
		return err
	}
	covariance, err := fit.Covariance(f.sandwichFactor("two_step"), f.clusters)
	if err != nil {
		return err
	}
	size := covariance.SymmetricDim()
	placement := mat.NewDense(size+2, size, nil)
	for i := range size - 1 {
		placement.Set(i, i, 1)
	}
	placement.Set(size+1, size-1, 1)
	f.Covariance = numeric.Sandwich(placement, covariance)
	return nil
}
