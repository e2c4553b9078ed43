package stages_test

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"refit/internal/studytest"
)

func reaches(t *testing.T, s studytest.Study, stage string, want float64) {
	t.Helper()
	if got := s.Number(stage + ".loglik"); !(got > want-0.01) {
		t.Errorf("%s ends at %.3f, and there is a point at %.3f", stage, got, want)
	}
}

// designWith is a design's spec, with more keys in its fit.
func designWith(seed int, keys string) string {
	return strings.Replace(newDesign(seed).spec(), "data: drawn}", "data: drawn, "+keys+"}", 1)
}

// No start of the model's own climbs to these points. The values are searchLonger's.
func TestSearchFindsMaximaThatTheStartsMiss(t *testing.T) {
	for seed, want := range map[int]float64{19: -170.587, 22: -89.267, 49: -115.160, 60: -72.600, 61: -86.582} {
		t.Run(fmt.Sprint(newDesign(seed).model(), seed), func(t *testing.T) {
			reaches(t, studytest.Run(t, newDesign(seed).spec(), nil), "m", want)
		})
	}
}

// The starts all end at ρ = -0.40, and a log-likelihood of -71.719.
func TestHeckmanFindsTheMaximumNearMinusOne(t *testing.T) {
	rows, err := os.ReadFile("testdata/selection.csv")
	if err != nil {
		t.Fatal(err)
	}
	s := studytest.Run(t, `
raw: {load: selection.csv}
d: {clean: raw, derive: {tiny: 0.001, twice: 2}}
m: &m {fit: heckman, data: d, equations: [s ~ x + z, y ~ x]}
weighted: {<<: *m, weights: tiny}
repeated: {<<: *m, frequency: twice}
bhhh: {<<: *m, algorithm: bhhh}
started: {<<: *m, start: {rho: -0.405}}`, studytest.Files{"selection.csv": string(rows)})
	reaches(t, s, "m", -70.782)
	for _, stage := range []string{"m", "weighted", "repeated", "bhhh", "started"} {
		s.Near(stage+".coef.rho.estimate", -0.9874, 1e-4)
	}
	s.Says("m", "another maximum is only 0.94 lower")
}

// Design 9 has a ridge at -51.152, on which alpha1 runs upward, that the search does not reach unaided.
func TestAPartialStartOrAProfileLeadsToAHigherPoint(t *testing.T) {
	reaches(t, studytest.Run(t, designWith(9, "start: {alpha1: 8}"), nil), "m", -51.152)

	s := studytest.Run(t, designWith(9, "profile: {alpha1: [8]}"), nil)
	reaches(t, s, "m", -51.152)
	if point := s.Number("m.profile.alpha1.0.loglik"); !(point <= s.Number("m.loglik")) {
		t.Errorf("the profile has %v, which is not below the fit", point)
	}
}

func TestAStartMayBeFarOffOrOnAFixedParameter(t *testing.T) {
	s := studytest.Run(t, `
women: {load: data/psid1976.csv}
m: &m {fit: tobit, data: women, formula: hours ~ education + age, left: 0, fix: {age: -10}}
far: {<<: *m, start: {education: 5000}}
narrow: {<<: *m, start: {sigma: 1}}
held: {<<: *m, start: {age: 3}}`, nil)
	for _, stage := range []string{"far", "narrow", "held"} {
		s.Near(stage+".coef.education.estimate", s.Number("m.coef.education.estimate"), 1e-6)
	}
}

func TestTheAdviceLeadsFromTheBoundaryToTheOrdinaryMaximum(t *testing.T) {
	advicePattern := regexp.MustCompile(`an ordinary maximum lies .* write (start: \{.*\})`)
	for _, seed := range []int{49, 60} {
		best := studytest.Run(t, newDesign(seed).spec(), nil)
		best.Is("m.maxima.0.kind", `"boundary"`)
		advice := advicePattern.FindStringSubmatch(fmt.Sprint(best.Stage("m").Warnings()))
		if advice == nil {
			t.Fatalf("design %d gives no advice: %v", seed, best.Stage("m").Warnings())
		}
		s := studytest.Run(t, designWith(seed, advice[1]+", profile: {rho: [-0.9999]}"), nil)
		s.Is("m.converged", "true")
		s.Near("m.loglik", best.Number("m.maxima.1.loglik"), 1e-9)
		s.Says("m", `the ordinary maximum that "start" asks for, and not the best point`)
		if se := s.Number("m.coef.rho.se"); math.IsNaN(se) {
			t.Errorf("design %d has no standard error for rho", seed)
		}
		// Any other start is only one more point to climb from.
		reaches(t, studytest.Run(t, designWith(seed, "start: {rho: -0.1}"), nil), "m", best.Number("m.loglik"))
	}
}

func TestSearchIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	resultOn := func(cores int) string {
		runtime.GOMAXPROCS(cores)
		return string(studytest.Run(t, newDesign(22).spec(), nil).Stage("m").Result())
	}
	if one, many := resultOn(1), resultOn(5); one != many {
		t.Errorf("one core gives\n%s\nand five give\n%s", one, many)
	}
}
