package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"refit/pipeline"
)

const players = "equations: [a ~ x + w, b ~ z + w]"

// recoveryStudy simulates a model, and fits it to what it drew.
func recoveryStudy(rows int, model, keys, parameters string) string {
	return fmt.Sprintf(`
refit: 1
seed: 11
stages:
  people: {generate: %d, derive: {x: normal(), z: normal(), w: bernoulli(0.4)}}
  drawn: {simulate: %s, data: people, %s, parameters: {%s}}
  fit: {fit: %[2]s, data: drawn, %[3]s}`, rows, model, keys, parameters)
}

// checkRecovery wants every estimate within four standard errors of the truth, and those below 0.5.
func checkRecovery(t *testing.T, rows int, model, keys, parameters string) {
	t.Helper()
	t.Run(model, func(t *testing.T) {
		t.Parallel()
		results := runStudy(t, "study.yaml", recoveryStudy(rows, model, keys, parameters), pipeline.RunOptions{})
		for setting := range strings.SplitSeq(parameters, ",") {
			var name string
			var truth float64
			if _, err := fmt.Sscan(strings.Replace(setting, ": ", " ", 1), &name, &truth); err != nil {
				t.Fatal(err)
			}
			estimate, se := number(t, results, "fit.coef."+name+".estimate"), number(t, results, "fit.coef."+name+".se")
			if !(math.Abs(estimate-truth) < 4*se && se < 0.5) {
				t.Errorf("%s: %s is %.3f (se %.3f), and truly %v", keys, name, estimate, se, truth)
			}
		}
	})
}

const payoffs = "a.intercept: 0.1, a.x: 1, a.w: -0.4, b.intercept: -0.2, b.z: 0.9, b.w: 0.3, rho: 0.35"

func TestGamesRecoverTheirParameters(t *testing.T) {
	for _, signs := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
		checkRecovery(t, 5000, "nash", players, fmt.Sprintf("%s, a.b: %v, b.a: %v", payoffs, 0.8*signs[0], 1.1*signs[1]))
	}
	checkRecovery(t, 1500, "nash", players+", if_no_equilibrium: mixed", payoffs+", a.b: 1.2, b.a: -1")
	checkRecovery(t, 8000, "nash", players+", if_two_equilibria: ~ 1", payoffs+", a.b: -2, b.a: -2, equilibrium.intercept: 0.8")
	checkRecovery(t, 4000, "stackelberg", players+", leader: a", payoffs+", b.a: 1.2, alpha1: 0.9, alpha0: -0.5")
	checkRecovery(t, 4000, "stackelberg", players+", leader: b", payoffs+", a.b: -1.2, alpha1: -0.6, alpha0: 0.8")
	checkRecovery(t, 5000, "biprobit", "equations: [a ~ x + w, b ~ z + w + a + a:w]", payoffs+", b.a: 0.7, b.a:w: -0.5")
}

func TestSingleEquationsRecoverTheirParameters(t *testing.T) {
	for _, model := range []string{"logit", "probit"} {
		checkRecovery(t, 3000, model, "formula: y ~ x * w", "intercept: 0.2, x: 0.7, w: -0.5, x:w: 0.3")
	}
}

// benchmarkFit times one fit, with its data already in the cache.
func benchmarkFit(b *testing.B, spec string) {
	b.Helper()
	options := pipeline.RunOptions{Out: b.TempDir(), Cache: b.TempDir()}
	runStudy(b, "study.yaml", spec, options)
	for i := 0; b.Loop(); i++ {
		runStudy(b, "study.yaml", strings.Replace(spec, "data: drawn,", fmt.Sprintf("data: drawn, level: 0.9%d1,", i), 1), options)
	}
}

func BenchmarkNash(b *testing.B) {
	benchmarkFit(b, recoveryStudy(5492, "nash", players, payoffs+", a.b: -0.3, b.a: 0.3"))
}

func BenchmarkStackelberg(b *testing.B) {
	benchmarkFit(b, recoveryStudy(5492, "stackelberg", players+", leader: a", payoffs+", b.a: 0.3, alpha1: 0.5, alpha0: 0.2"))
}

const (
	wageKeys   = players + ", log_wages: [ra, rb], reservation: ~ x + z, wedges: [w]"
	wageValues = "a.intercept: 0.6, a.x: 0.7, a.w: -0.4, b.intercept: 0.3, b.z: 0.8, b.w: 0.2, reservation.intercept: 1.5, reservation.x: 0.2, reservation.z: -0.1, " +
		"theta0: 0.3, theta1: 1.4, psi: 0.65, sigma0: 0.85, sigma1: 0.5, sigma_r: 0.6, sigma_m: 0.15, rho01: 0.5, rho0r: -0.6, rho1r: -0.45"
)

func TestSectorModelsRecoverTheirParameters(t *testing.T) {
	checkRecovery(t, 4000, "sector_choice", players, payoffs+", psi0: 0.4, psi1: 0.7")
	checkRecovery(t, 3000, "sector_hours", players, payoffs+", psi0: 0.4, psi1: 0.7, sigma0: 0.85, sigma1: 0.3")
	checkRecovery(t, 3000, "sector_wages", wageKeys, wageValues)
	checkRecovery(t, 2000, "tobit", "formula: y ~ x + w, left: -1, right: 2", "intercept: 0.2, x: 0.7, w: -0.5, sigma: 1.5")
	checkRecovery(t, 3000, "heckman", players, payoffs+", sigma: 2")
}

func BenchmarkSectorWages(b *testing.B) {
	benchmarkFit(b, recoveryStudy(4000, "sector_wages", wageKeys, wageValues))
}
