package stages_test

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"refit/data"
	"refit/internal/mle"
	"refit/internal/studytest"
	"refit/stages/internal/fit"
)

var (
	firstDesign = flag.Int("first-design", 0, "the seed of BenchmarkMissedMaxima's first design")
	designCount = flag.Int("designs", 240, "how many designs BenchmarkMissedMaxima draws")
)

var (
	binaryModels = []string{"biprobit", "recursive", "nash", "stackelberg", "sector_choice"}
	// designModels repeats the models that most often have several maxima.
	designModels = slices.Concat(binaryModels, binaryModels[1:], []string{
		"stackelberg", "heckman", "heckman", "heckman", "heckman", "sector_hours", "sector_wages",
	})
)

// An effort is a longer search's number of random starts, and of values of each sign for each correlation.
type effort struct{ starts, values int }

var efforts = map[string]effort{
	"heckman": {30, 15}, "biprobit": {30, 15}, "recursive": {30, 15}, "nash": {150, 15}, "stackelberg": {200, 15},
	"sector_choice": {60, 15}, "sector_hours": {30, 15}, "sector_wages": {15, 4},
}

// A design is a simulated study with one fit, "m". Its seed decides all of it.
type design struct {
	seed   int
	random *rand.Rand
}

func newDesign(seed int) design { return design{seed, rand.New(rand.NewPCG(uint64(seed), 7))} }

func (d design) model() string { return designModels[d.seed%len(designModels)] }

func (d design) between(low, high float64) float64 { return low + (high-low)*d.random.Float64() }

func oneOf[T any](d design, choices ...T) T { return choices[d.random.IntN(len(choices))] }

// keys writes a model's keys, given each equation's terms.
func (design) keys(model, first, second string) string {
	equations := fmt.Sprintf("equations: [a ~ %s, b ~ %s", first, second)
	switch model {
	case "recursive":
		return "biprobit, " + equations + " + a]"
	case "stackelberg":
		return "stackelberg, leader: a, " + equations + "]"
	case "sector_wages":
		return "sector_wages, log_wages: [ra, rb], reservation: ~ w, " + equations + "]"
	}
	return model + ", " + equations + "]"
}

// scalars draws a model's parameters beyond its terms.
func (d design) scalars(model string) string {
	rho := fmt.Sprintf("rho: %.2f", d.between(-0.95, 0.95))
	effect := func() float64 { return d.between(-1.5, 1.5) }
	crowding := fmt.Sprintf("%s, psi0: %.2f, psi1: %.2f", rho, d.between(0, 0.8), d.between(0, 0.8))
	switch model {
	case "heckman":
		return rho + ", sigma: 1.5"
	case "recursive":
		return fmt.Sprintf("%s, b.a: %.2f", rho, effect())
	case "nash":
		return fmt.Sprintf("%s, a.b: %.2f, b.a: %.2f", rho, effect(), effect())
	case "stackelberg":
		return fmt.Sprintf("%s, b.a: %.2f, alpha1: %.2f, alpha0: %.2f", rho, effect(), effect(), effect())
	case "sector_choice":
		return crowding
	case "sector_hours":
		return crowding + ", sigma0: 0.9, sigma1: 0.5"
	case "sector_wages":
		return fmt.Sprintf("reservation.intercept: 1.5, reservation.w: 0.2, theta0: %.2f, theta1: %.2f, psi: 0.6, "+
			"sigma0: 0.9, sigma1: 0.5, sigma_r: 0.6, sigma_m: 0.2, rho01: %.2f, rho0r: %.2f, rho1r: %.2f",
			d.between(0.1, 0.8), d.between(0.5, 1.5), d.between(-0.3, 0.7), d.between(-0.6, 0), d.between(-0.5, 0))
	}
	return rho
}

// spec draws the study. x and z are the exclusions: strong, weak or absent. The fit may be wrong in two ways:
// it leaves out the skewed q, or its binary outcomes come from another model.
func (d design) spec() string {
	truth := d.model()
	isOther := oneOf(d, true, false, false)
	if isOther && slices.Contains(binaryModels, truth) {
		truth = oneOf(d, binaryModels...)
	}
	exclusion, omitted := oneOf(d, 1, 0.6, 0.2, 0), oneOf(d, 0, 0, 0.6)
	first, second := "w + v + x", "w + v + z"
	if exclusion == 0 {
		first, second = "w + v", "w + v"
	}
	rows := oneOf(d, 60, 100, 100, 200, 200, 400, 800)
	if truth == "sector_wages" { // its rows cost ten times as much
		rows = min(rows, 200)
	}
	var terms []string
	for _, eq := range [][2]string{{"a", "x"}, {"b", "z"}} {
		terms = append(terms, fmt.Sprintf(
			"%[1]s.intercept: %.2[2]f, %[1]s.w: %.2[3]f, %[1]s.v: %.2[4]f, %[1]s.%[5]s: %[6]v, %[1]s.q: %.2[7]f",
			eq[0], d.between(-0.3, 0.6), d.between(0.3, 0.9)*oneOf(d, 1.0, -1.0), d.between(-0.6, 0.6),
			eq[1], exclusion, omitted*d.between(-1, 1)))
	}
	return fmt.Sprintf(`refit: 1
seed: %d
stages:
  people:
    generate: %d
    derive: {x: normal(), z: normal(), w: normal(), v: bernoulli(0.4), q: w^2 - 2 - log(uniform())}
  drawn: {simulate: %s, data: people, parameters: {%s, %s}}
  m: {fit: %s, data: drawn}
`, d.seed, rows, d.keys(truth, "w + v + x + q", "w + v + z + q"),
		strings.Join(terms, ", "), d.scalars(truth), d.keys(d.model(), first, second))
}

// withLikelihood reads a study's fit, and rebuilds its likelihood.
func withLikelihood(tb testing.TB, s studytest.Study, name string) *fit.Fit {
	tb.Helper()
	f, err := fit.Stored(s.Stage(name))
	if err == nil {
		f.Table, err = s.Stage(name).Table()
	}
	if err == nil {
		err = f.Model.Prepare(f, &data.Log{})
	}
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

// randomStart keeps only the rough size of the fit's slopes and deviations.
func randomStart(f *fit.Fit, random *rand.Rand) []float64 {
	problem := f.Likelihood.Problem()
	theta := make([]float64, len(f.Values))
	for range 50 {
		spread, shrink := []float64{0.5, 1.5, 4}[random.IntN(3)], 0.3+random.Float64()
		for _, index := range problem.Indices {
			for j, at := range index.Parameters {
				noise := random.NormFloat64()
				switch domain := problem.Parameters[at].Domain; {
				case domain == mle.Correlation:
					theta[at] = math.Tanh(1.3 * noise)
				case domain == mle.Positive:
					theta[at] = f.Values[at] * math.Exp(0.3*noise)
				case len(index.Parameters) == 1:
					theta[at] = spread * noise
				case index.Columns[j] == nil:
					theta[at] = 0.5 * spread * noise
				default:
					theta[at] = shrink*max(-1.5, min(1.5, f.Values[at])) + 0.15*noise
				}
			}
		}
		if !math.IsInf(f.Likelihood.LogLik(theta), -1) {
			break
		}
	}
	return theta
}

// searchLonger shares only the single climb with the search that it judges. It climbs from random starts,
// then holds each correlation at many values, and climbs freely from the best point at each.
func searchLonger(ctx context.Context, f *fit.Fit, effort effort, random *rand.Rand) mle.Maximum {
	l, settings := f.Likelihood, mle.Settings{MaxIterations: 50}
	starts := [][]float64{f.Values}
	for range effort.starts {
		starts = append(starts, randomStart(f, random))
	}
	best := l.Refit(ctx, starts, settings)
	for at, parameter := range l.Problem().Parameters {
		if parameter.Domain != mle.Correlation {
			continue
		}
		starts = [][]float64{best.Theta}
		for _, sign := range []float64{1, -1} {
			last := best.Theta
			for step := range effort.values {
				share := float64(step+1) / float64(effort.values)
				rho := sign * math.Tanh(math.Atanh(mle.MaxCorrelation)*math.Pow(share, 1.5))
				held := l.Fixing(at, rho).Refit(ctx, [][]float64{last, randomStart(f, random)}, settings)
				if held.Status != mle.Infeasible {
					last, starts = held.Theta, append(starts, held.Theta)
				}
			}
		}
		best = l.Refit(ctx, starts, settings)
	}
	return l.Refit(ctx, [][]float64{best.Theta, f.Values}, mle.Settings{})
}

// A tally counts fits, and those that a longer search beats.
type tally struct{ fits, missed, badly, converged int }

func (t tally) with(gap float64, converged bool) tally {
	t.fits++
	if gap <= 0.01 {
		return t
	}
	t.missed++
	if gap > 0.5 {
		t.badly++
	}
	if converged {
		t.converged++
	}
	return t
}

// BenchmarkMissedMaxima measures the rates in docs/inference.md. It takes a few minutes:
//
//	go test ./stages -run '^$' -bench MissedMaxima -benchtime 1x -v
func BenchmarkMissedMaxima(b *testing.B) {
	tallies := map[string]tally{}
	for seed := *firstDesign; seed < *firstDesign+*designCount; seed++ {
		d := newDesign(seed)
		s := studytest.Try(b, d.spec(), nil)
		if s.Problems != "" { // as when a cell is empty
			b.Logf("design %d, %s: %.100s", seed, d.model(), s.Problems)
			continue
		}
		f := withLikelihood(b, s, "m")
		best := searchLonger(b.Context(), f, efforts[d.model()], d.random)
		gap := best.LogLik - f.Maximum.LogLik
		if gap > 0.01 {
			b.Logf("design %d, %s on %d rows: missed by %.3f", seed, d.model(), f.Rows(), gap)
		}
		for _, group := range []string{d.model(), "all"} {
			tallies[group] = tallies[group].with(gap, f.Result.Converged)
		}
	}
	for _, group := range slices.Sorted(maps.Keys(tallies)) {
		t := tallies[group]
		b.Logf("%-14s %3d fits, %2d missed by over 0.01, %2d by over 0.5, %2d of the misses reported as converged",
			group, t.fits, t.missed, t.badly, t.converged)
	}
	b.ReportMetric(100*float64(tallies["all"].missed)/float64(tallies["all"].fits), "%missed")
}
