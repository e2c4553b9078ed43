package binary

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"refit/data"
	"refit/internal/inference"
	engine "refit/internal/models/binary"
	"refit/internal/models/semiparametric"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/family/internal/pilot"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

// MaxScore is Manski's maximum score.
type MaxScore struct {
	normalizedKeys
	Subsamples    int `json:"subsamples,omitzero" range:"[20,100000]" doc:"The number of subsamples behind the intervals. Default: 200."`
	SubsampleSize int `json:"subsample_size,omitzero" range:"[10,)" doc:"Their size. Default: n to the power 2/3, and at least 10 rows for each coefficient, but at most n/2."`
}

func (m *MaxScore) Coefficients() []string { return m.Formula.Coefficients("") }

func (*MaxScore) Describe() fit.Descriptor {
	return fit.Descriptor{Title: text.Say("Maximum score"), UpToScale: true}
}

func (m *MaxScore) Check(p *pipeline.Planner, _ pipeline.Shape) bool {
	if v := m.Vcov; v.Name.Value != "" || v.Cluster != nil || v.Bootstrap > 0 {
		p.Errorf(p.At("vcov"), "max_score converges at the cube root of n, where covariances and the bootstrap are invalid").
			WithHint("remove vcov; its intervals come from subsampling")
	}
	p.Random()
	return m.checkNormalize(p)
}

func (m *MaxScore) Prepare(f *fit.Fit, log *data.Log) error {
	return prepareIndex(f, m.Formulas(), log)
}

// Responses gives the outcome that each index predicts, since the model has no probabilities.
func (*MaxScore) Responses(f *fit.Fit) []fit.Response {
	choice := fit.Mean(f.Equations[0], nil)
	choice.FromIndex = func(index []float64) ([]float64, error) {
		return page.Each(index, func(z float64) float64 { return engine.Indicator(z >= 0) }), nil
	}
	return []fit.Response{choice}
}

func (m *MaxScore) Estimate(ctx *pipeline.Context, f *fit.Fit) (err error) {
	if err := m.Prepare(f, &ctx.Log); err != nil {
		return err
	}
	f.Begin()
	problem := semiparametric.MaxScore{Y: f.Equations[0].Y, X: f.Indices[0].Matrix, Weights: f.RowWeights()}
	if problem.Normalized, err = m.normalized(f.Sample); err != nil {
		return err
	}
	beta := searchScore(ctx, problem, pilot.Probit(ctx, f.Sample, f.Equations[0], f.Indices[0]).Theta)
	f.Result.Parameters = len(beta) - 1
	f.Estimates = inference.Estimates{Values: beta, DF: math.Inf(1)}
	f.SetCoefficients(func(j int) bool { return j == problem.Normalized })
	score := problem.Score(beta)
	wrong := math.Round(1e6*(1-score)*numeric.Total(problem.Weights, f.Rows())) / 1e6 // a count, but for rounding
	f.OwnResults = result{Stats: stats{Score: page.Some(score), WrongPredictions: page.Some(wrong)}}
	problem.Weights = f.Weights // a subsample repeats rows in place of their frequencies
	return m.setIntervals(ctx, f, problem)
}

// searchScore climbs from the probit's coefficients, from points around them, and from some with the other sign.
func searchScore(ctx *pipeline.Context, problem semiparametric.MaxScore, start []float64) []float64 {
	rows, at := len(problem.Y), problem.Normalized
	floats.Scale(1/cmp.Or(math.Abs(start[at]), 1), start)
	start[at] = math.Copysign(1, start[at])
	directions := problem.Directions()
	spread := stat.StdDev(numeric.Predict(rows, problem.X, start), nil)
	// Larger data get fewer and shorter climbs, so that the work grows slowly with them.
	tries := max(4, min(100, 60_000/rows))
	patience := max(40, min(40*len(start), 4_000_000/rows))
	ends := fit.Replications(ctx, "starts", tries, 0).RunNumbered(ctx, func(try int, random *rand.Rand) []float64 {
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
	byScore := func(a, b []float64) int { return cmp.Compare(problem.Score(a), problem.Score(b)) }
	return slices.MaxFunc(append(ends, start), byScore)
}

// firstSubsampleStream is past the random streams of the search.
const firstSubsampleStream = 1000

// setIntervals sets symmetric intervals from estimates on subsamples drawn without replacement.
func (m *MaxScore) setIntervals(ctx *pipeline.Context, f *fit.Fit, problem semiparametric.MaxScore) error {
	beta, n, count := f.Values, f.Result.N, cmp.Or(m.Subsamples, 200)
	size := cmp.Or(m.SubsampleSize, min(n/2, max(10*len(beta), int(math.Pow(float64(n), 2.0/3)))))
	if size >= n {
		return fmt.Errorf("subsample_size is %d, but must be below the %d rows used", size, n)
	}
	lastRepetition := make([]float64, f.Rows())
	floats.CumSum(lastRepetition, numeric.Predict(f.Rows(), [][]float64{f.Frequency}, []float64{1}))
	directions := problem.Directions()
	spread := stat.StdDev(numeric.Predict(f.Rows(), problem.X, beta), nil)
	draws := fit.Replications(ctx, "subsamples", count, firstSubsampleStream).Run(ctx, func(random *rand.Rand) []float64 {
		subsample := problem.Subset(drawRows(random, lastRepetition, size))
		best, top := beta, -1.0
		for range 3 {
			// Starting from the full sample's estimate would make ties fall its way, and the intervals too short.
			origin := semiparametric.Shake(beta, directions, spread/2, random)
			end, score := subsample.Climb(ctx, origin, directions, 10*len(beta), random)
			if score > top {
				best, top = end, score
			}
		}
		return best
	})
	f.Result.Vcov = fit.VcovResult{Type: "subsampling", Replications: count, Size: size}
	for j := range beta {
		if j == problem.Normalized {
			continue
		}
		gaps := page.Each(draws, func(draw []float64) float64 { return math.Abs(draw[j] - beta[j]) })
		slices.Sort(gaps)
		half := data.Quantile(gaps, f.Result.Level) * semiparametric.SubsampleFactor(size, n)
		estimate := &f.Result.Coef[j].Value
		estimate.Low, estimate.High = page.Some(beta[j]-half), page.Some(beta[j]+half)
	}
	ctx.Note("the intervals come from subsampling: maximum score converges at the cube root of n, where standard errors and the bootstrap are invalid")
	return nil
}

// drawRows draws observations without replacement, and returns their rows.
// Counting from 1, row i holds the observations up to lastRepetition[i].
func drawRows(random *rand.Rand, lastRepetition []float64, size int) []int32 {
	observations := int(lastRepetition[len(lastRepetition)-1])
	rows, taken := make([]int32, 0, size), map[int]bool{}
	for len(rows) < size {
		drawn := random.IntN(observations)
		if !taken[drawn] {
			row, _ := slices.BinarySearch(lastRepetition, float64(drawn+1))
			rows, taken[drawn] = append(rows, int32(row)), true
		}
	}
	return rows
}

func (*MaxScore) Present(p *page.Page, f fit.Shown) (fit.Footer, error) {
	var own result
	err := f.DecodeOwn(&own)
	return own.Stats.footer(p), err
}
