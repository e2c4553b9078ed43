package game_test

import (
	"math"
	"testing"

	"refit/internal/studytest"
)

// normal is Φ.
func normal(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// atFixed evaluates a game on 10 pairs, with indices of 0.3 for a and -0.2 for b, and independent errors.
func atFixed(t *testing.T, keys, fixed string) studytest.Study {
	t.Helper()
	return studytest.Run(t, `
d: {load: d.csv}
m:
  {`+keys+`, data: d, equations: [a ~ 1, b ~ 1], frequency: count,
   fix: {a.intercept: 0.3, b.intercept: -0.2, rho: 0, `+fixed+`}}
p: {predict: m, into: {pa: response.a, pb: response.b, only_a: p10, only_b: p01, both: p11}}
margins: {clean: p, assert: {Of a: abs(pa - only_a - both) < 1e-12, Of b: abs(pb - only_b - both) < 1e-12}}
page: {report: [m], formats: md}`, studytest.Files{"d.csv": "a,b,count\n0,0,1\n0,1,2\n1,0,3\n1,1,4\n"})
}

// hasChances wants the cells 00, 01, 10 and 11 to have these probabilities.
func hasChances(s studytest.Study, chances ...float64) {
	logLik := 0.0
	for i, cell := range []string{"00", "01", "10", "11"} {
		count := float64(i + 1)
		s.Near("m.stats.observed."+cell, count, 1e-12)
		s.Near("m.stats.expected."+cell, 10*chances[i], 1e-9)
		logLik += count * math.Log(chances[i])
	}
	s.Near("m.loglik", logLik, 1e-9)
}

// equilibria gives the chance that each cell is an equilibrium, and that both players' actions hang on the other's.
func equilibria(onA, onB float64) (cells [4]float64, contested float64) {
	aAlone, aWith, bAlone, bWith := normal(0.3), normal(0.3+onA), normal(-0.2), normal(-0.2+onB)
	cells = [4]float64{(1 - aAlone) * (1 - bAlone), (1 - aWith) * bAlone, aAlone * (1 - bWith), aWith * bWith}
	return cells, math.Abs((aWith - aAlone) * (bWith - bAlone))
}

func TestNashSharesOutTwoEquilibria(t *testing.T) {
	cells, contested := equilibria(-0.5, -0.9)
	for keys, aActs := range map[string]float64{"fit: nash": 0.5, "fit: nash, if_two_equilibria: 0.8": 0.8} {
		s := atFixed(t, keys, "a.b: -0.5, b.a: -0.9")
		hasChances(s, cells[0], cells[1]-aActs*contested, cells[2]-(1-aActs)*contested, cells[3])
		s.Near("m.stats.two_equilibria", contested, 1e-9)
		s.Is("m.stats.no_equilibrium", "0")
		s.Shows("page.md", `Share with two equilibria \| 5.6%`)
	}
}

func TestNashSharesOutNoEquilibrium(t *testing.T) {
	cells, contested := equilibria(0.5, -0.9)
	s := atFixed(t, "fit: nash", "a.b: 0.5, b.a: -0.9")
	hasChances(s, cells[0]+contested/4, cells[1]+contested/4, cells[2]+contested/4, cells[3]+contested/4)
	s.Near("m.stats.no_equilibrium", contested, 1e-9)
	s.Is("m.stats.two_equilibria", "0")
	s.Shows("page.md", `\| Only “b” \| 2 \|.*\n\| Only “a” \| 3 \|`)
}

// The follower, a, acts whatever b does, or only if b does, or never. Knowing which, b adds α1 - α0, α1 or nothing.
func TestStackelbergLeaderForeseesTheAnswer(t *testing.T) {
	always, copies, never := normal(0.3), normal(0.3+0.6)-normal(0.3), 1-normal(0.3+0.6)
	ifAlways, ifCopies, ifNever := normal(-0.2+0.7-0.4), normal(-0.2+0.7), normal(-0.2)
	s := atFixed(t, "fit: stackelberg, leader: b", "a.b: 0.6, alpha1: 0.7, alpha0: 0.4")
	hasChances(s,
		copies*(1-ifCopies)+never*(1-ifNever), never*ifNever,
		always*(1-ifAlways), always*ifAlways+copies*ifCopies)
}

func TestGameWordsTheSignOfEachInteraction(t *testing.T) {
	s := studytest.Run(t, `
d: {generate: 400, derive: {x: normal(), z: normal()}}
played:
  simulate: nash
  data: d
  equations: &both [a ~ x, b ~ z]
  parameters: {a.intercept: -0.5, a.x: 1, a.b: 1, b.intercept: 0.5, b.z: 1, b.a: -1, rho: 0}
m: {fit: nash, data: played, equations: *both, fix: {rho: 0}}
page: {report: [m], formats: md}`, nil)
	s.Shows("page.md", `payoff to “a” is higher when “b” holds`)
	s.Shows("page.md", `payoff to “b” is lower when “a” holds`)
}

// In the mixed equilibrium each player acts with the chance -(Δ + ε)/β that leaves the other indifferent.
// The errors are independent, so a cell's share is a product of those chances at the errors' truncated means.
func TestNashMayPlayTheMixedEquilibrium(t *testing.T) {
	density := func(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }
	otherActs := func(index, beta float64) float64 {
		meanError := (density(index+beta) - density(index)) / (normal(index+beta) - normal(index))
		return -(index + meanError) / beta
	}
	b, a := otherActs(0.3, 0.5), otherActs(-0.2, -0.9)
	cells, c := equilibria(0.5, -0.9)
	s := atFixed(t, "fit: nash, if_no_equilibrium: mixed", "a.b: 0.5, b.a: -0.9")
	hasChances(s, cells[0]+c*(1-a)*(1-b), cells[1]+c*(1-a)*b, cells[2]+c*a*(1-b), cells[3]+c*a*b)
}

func TestThinEvidenceForAGameIsSaid(t *testing.T) {
	s := studytest.Try(t, `
d: {generate: 30, derive: {x: normal(), a: x + normal() > 0, b: x + normal() > 0}}
same: {fit: nash, data: d, equations: [a ~ x, b ~ x], fix: {rho: 0}}
never_both: {sample: d, keep: {Not both: not (a and b)}}
empty: {fit: biprobit, data: never_both, equations: [a ~ x, b ~ x]}`, nil)
	s.Says("same", "both equations use the same columns")
	s.Says("same", `cell 01 of a and b has only \d rows`)
	s.Fails("empty failed: .*cell 11 is empty")
}

// The players ignore each other, so no sign regime fits much better than another.
func TestACloseSecondMaximumIsWarnedOf(t *testing.T) {
	s := studytest.Run(t, `
d: {generate: 100, derive: {x: normal(), z: normal(), a: x + normal() > 0, b: z + normal() > 0}}
m: {fit: nash, data: d, equations: [a ~ x, b ~ z]}`, nil)
	if gap := s.Number("m.loglik") - s.Number("m.maxima.1.loglik"); gap <= 0 || gap >= 2 {
		t.Fatalf("the second maximum is %v lower, want less than 2", gap)
	}
	s.Says("m", "another maximum is only")
}
