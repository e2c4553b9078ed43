package stages

import (
	"encoding/json"
	"math"

	"gonum.org/v1/gonum/mat"

	"refit/internal/inference"
	"refit/internal/mle"
	"refit/pipeline"
)

type float = pipeline.Float

// some makes a result that only some models have.
func some(x float64) *float { return new(float(x)) }

// valueOf reads such a result, with NaN for none.
func valueOf(x *float) float64 {
	if x == nil {
		return math.NaN()
	}
	return float64(*x)
}

type fitResult struct {
	Model    string   `json:"model"`
	Outcomes []string `json:"outcomes"`
	// CountsAsOne gives, for each text outcome, the value that is coded 1.
	CountsAsOne pipeline.Map[string]   `json:"counts_as_one,omitzero"`
	N           int                    `json:"n"`
	Dropped     int                    `json:"dropped"`
	Omitted     []string               `json:"omitted"`
	Absorbed    pipeline.Map[int]      `json:"absorbed,omitzero"`
	Converged   bool                   `json:"converged"`
	Parameters  int                    `json:"parameters"`
	LogLik      float                  `json:"loglik"`
	AIC         float                  `json:"aic"`
	BIC         float                  `json:"bic"`
	Vcov        vcovResult             `json:"vcov"`
	Level       float64                `json:"level"`
	Coef        pipeline.Map[estimate] `json:"coef"`
	Stats       fitStats               `json:"stats"`

	Endogenous    []string                     `json:"endogenous,omitzero"`
	Instruments   []string                     `json:"instruments,omitzero"`
	Diagnostics   *diagnosticsResult           `json:"diagnostics,omitzero"`
	Conditions    pipeline.Map[estimate]       `json:"conditions,omitzero"`
	WageEquations estimateGrid                 `json:"wage_equations,omitzero"`
	WageEffects   estimateGrid                 `json:"wage_effects,omitzero"`
	Elasticities  pipeline.Map[estimateGrid]   `json:"elasticities,omitzero"`
	Link          []linkPoint                  `json:"link,omitzero"`
	Maxima        []maximumResult              `json:"maxima,omitzero"`
	Profile       pipeline.Map[[]profilePoint] `json:"profile,omitzero"`
}

type vcovResult struct {
	// Type is the name given in the spec or the default's, or "cluster", "bootstrap", "subsampling" or "none".
	Type         string            `json:"type"`
	Clusters     pipeline.Map[int] `json:"clusters,omitzero"`
	Replications int               `json:"replications,omitzero"`
	Size         int               `json:"size,omitzero"`
	Failed       *int              `json:"failed,omitzero"`
	// DF is the degrees of freedom of t statistics; without it they are normal.
	DF int `json:"df,omitzero"`
}

func (v vcovResult) freedom() float64 {
	if v.DF == 0 {
		return math.Inf(1)
	}
	return float64(v.DF)
}

type estimate struct {
	Estimate  float  `json:"estimate"`
	SE        *float `json:"se,omitzero"`
	Statistic *float `json:"statistic,omitzero"`
	P         *float `json:"p,omitzero"`
	Low       *float `json:"low,omitzero"`
	High      *float `json:"high,omitzero"`
	Fixed     bool   `json:"fixed,omitzero"`
}

func estimateOf(i inference.Interval) estimate {
	return estimate{Estimate: float(i.Estimate), SE: some(i.SE), Statistic: some(i.Statistic), P: some(i.P), Low: some(i.Low), High: some(i.High)}
}

type fitStats struct {
	R2       *float `json:"r2,omitzero"`
	AdjR2    *float `json:"adj_r2,omitzero"`
	WithinR2 *float `json:"within_r2,omitzero"`
	Sigma    *float `json:"sigma,omitzero"`
	F        *float `json:"f,omitzero"`
	FP       *float `json:"f_p,omitzero"`
	Kappa    *float `json:"kappa,omitzero"`

	NullLogLik         *float `json:"null_loglik,omitzero"`
	LR                 *float `json:"lr,omitzero"`
	LRP                *float `json:"lr_p,omitzero"`
	McFaddenR2         *float `json:"mcfadden_r2,omitzero"`
	EfronR2            *float `json:"efron_r2,omitzero"`
	SSR                *float `json:"ssr,omitzero"`
	WeightedSSR        *float `json:"weighted_ssr,omitzero"`
	SquaredCorrelation *float `json:"squared_correlation,omitzero"`
	WrongPredictions   *float `json:"wrong_predictions,omitzero"`
	Score              *float `json:"score,omitzero"`
	Bandwidth          *float `json:"bandwidth,omitzero"`

	Observed      pipeline.Map[float] `json:"observed,omitzero"`
	Expected      pipeline.Map[float] `json:"expected,omitzero"`
	TwoEquilibria *float              `json:"two_equilibria,omitzero"`
	NoEquilibrium *float              `json:"no_equilibrium,omitzero"`

	LeftCensored  *float `json:"left_censored,omitzero"`
	RightCensored *float `json:"right_censored,omitzero"`
	Selected      *float `json:"selected,omitzero"`
}

type maximumResult struct {
	LogLik float               `json:"loglik"`
	Kind   string              `json:"kind"`
	Starts int                 `json:"starts"`
	At     pipeline.Map[float] `json:"at"`
}

type profilePoint struct {
	Value  float `json:"value"`
	LogLik float `json:"loglik"`
}

// fitState is what later stages need beyond the result and the table.
type fitState struct {
	Options    json.RawMessage `json:"options"`
	Covariance []float         `json:"covariance,omitzero"`
	Terms      []termInfo      `json:"terms"`
	Status     mle.Status      `json:"status,omitzero"`
	Involved   []int           `json:"involved,omitzero"`
	// Others holds the next best maxima.
	Others [][]float64 `json:"others,omitzero"`
	// MeanIndices holds a game's indices at their means.
	MeanIndices []float64 `json:"mean_indices,omitzero"`
}

// A termInfo describes a coefficient for reports.
type termInfo struct {
	Name string `json:"name"`
	// Equation is the outcome or role that the term belongs to; empty for a parameter of the whole model.
	Equation string `json:"equation,omitzero"`
	// Pieces are multiplied to make the regressor. The intercept has none.
	Pieces []pieceInfo `json:"pieces,omitzero"`
	// Columns are the data columns that the term reads.
	Columns []string `json:"columns,omitzero"`
	// Special marks a parameter that is no term of a formula.
	Special bool `json:"special,omitzero"`
	// Alone says that its only column is in no other term, so the coefficient is that column's whole effect.
	Alone bool `json:"alone,omitzero"`
}

type pieceInfo struct {
	Expression string `json:"expression"`
	Level      string `json:"level,omitzero"`
	Reference  string `json:"reference,omitzero"`
	Binary     bool   `json:"binary,omitzero"`
}

func newFitResult(options *fitOptions, s *prepared) *fitResult {
	nan := float(math.NaN())
	result := &fitResult{
		Model: options.Model, N: int(s.count()), Dropped: s.dropped, Omitted: append([]string{}, s.omitted...),
		Converged: true, LogLik: nan, AIC: nan, BIC: nan, Level: options.level(), Vcov: vcovResult{Type: options.Vcov.Name.Value},
	}
	for _, eq := range s.equations {
		if eq.y != nil {
			result.Outcomes = append(result.Outcomes, eq.name)
		}
		if eq.one != "" {
			result.CountsAsOne.Add(eq.name, eq.one)
		}
	}
	for j, groups := range s.clusters {
		result.Vcov.Type = "cluster"
		result.Vcov.Clusters.Add(options.Vcov.Cluster[j].Value, groups.Count)
	}
	return result
}

func (r *fitResult) setLogLik(logLik float64, parameters int) {
	k := float64(parameters)
	r.Parameters, r.LogLik = parameters, float(logLik)
	r.AIC, r.BIC = float(-2*logLik+2*k), float(-2*logLik+k*math.Log(float64(r.N)))
}

// setCoefficients fills the coefficient table, and stores the covariance. isFixed may be nil.
func (r *fitResult) setCoefficients(ctx *pipeline.Context, state *fitState, names []string, e inference.Estimates, isFixed func(int) bool) {
	if !math.IsInf(e.DF, 1) {
		r.Vcov.DF = int(e.DF)
	}
	var negative []string
	intervals := e.At(r.Level)
	for i, name := range names {
		if isFixed != nil && isFixed(i) {
			r.Coef.Add(name, estimate{Estimate: float(e.Values[i]), Fixed: true})
		} else {
			r.Coef.Add(name, estimateOf(intervals.Parameter(i)))
		}
		for j := 0; j <= i && e.Covariance != nil; j++ {
			state.Covariance = append(state.Covariance, float(e.Covariance.At(i, j)))
		}
		if e.Covariance != nil && e.Covariance.At(i, i) < 0 {
			negative = append(negative, name)
		}
	}
	if negative != nil {
		ctx.Warn("the estimated variance of %s is negative, as can happen with two-way clustering, so no standard error is given", negative)
	}
}

// estimates reads back what setCoefficients stored.
func (r *fitResult) estimates(state *fitState) inference.Estimates {
	e := inference.Estimates{DF: r.Vcov.freedom()}
	for _, entry := range r.Coef {
		e.Values = append(e.Values, float64(entry.Value.Estimate))
	}
	if packed := state.Covariance; packed != nil {
		e.Covariance = mat.NewSymDense(len(e.Values), nil)
		for i := range e.Values {
			for j := range i + 1 {
				e.Covariance.SetSym(i, j, float64(packed[i*(i+1)/2+j]))
			}
		}
	}
	return e
}
