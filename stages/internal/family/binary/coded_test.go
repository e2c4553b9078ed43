package binary_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"refit/internal/studytest"
	"refit/stages/internal/fit"
)

// regions is simulated, with a factor g that is large enough to be kept as codes. In R, with i <- 1:8000:
//
//	d <- data.frame(g = factor(sprintf("g%02d", i %% 41)), x = sin(i), w = 1 + i %% 3, c = i %% 50)
//	d$y <- (i * 7919) %% 1009 < 1009 * plogis(d$x + cos(i %% 41)); d$x[i %% 23 == 0] <- NA
func regions() studytest.Files {
	var file strings.Builder
	file.WriteString("g,level,x,w,c,k,y\n")
	for i := 1; i <= 8000; i++ {
		x, y := math.Sin(float64(i)), 0
		if float64(i*7919%1009) < 1009/(1+math.Exp(-x-math.Cos(float64(i%41)))) {
			y = 1
		}
		cell := fmt.Sprint(x)
		if i%23 == 0 {
			cell = ""
		}
		fmt.Fprintf(&file, "g%02d,%d,%s,%d,%d,%d,%d\n", i%41, i%41, cell, 1+i%3, i%50, i%37, y)
	}
	return studytest.Files{"d.csv": file.String()}
}

func isCoded(t *testing.T, s studytest.Study, stage string) bool {
	t.Helper()
	f, err := fit.Stored(s.Stage(stage))
	if err == nil {
		f, err = f.Rebuilt()
	}
	if err != nil {
		t.Fatal(err)
	}
	return f.IsCoded()
}

// R: glm(y ~ x + g, binomial, d), with sandwich, vcovOPG and vcovCL(type = "HC0") of the package sandwich.
func TestACodedFactorAgreesWithR(t *testing.T) {
	s := studytest.Run(t, `
d: {load: d.csv}
m: &m {fit: logit, data: d, formula: y ~ x + g}
hc0: {<<: *m, vcov: hc0}
opg: {<<: *m, vcov: opg}
counted: {<<: *m, frequency: w}
clustered: {<<: *m, weights: w, vcov: {cluster: c}}
probit: {<<: *m, fit: probit, vcov: expected}
slope: {effects: m, variables: [x]}`, regions())
	if !isCoded(t, s, "m") {
		t.Fatal("the factor is not kept as codes")
	}
	for stage, want := range map[string][4]float64{
		"m":         {0.98500385368, -0.1973675305, 0.037390866452, 0.2340936654},
		"hc0":       {0.98500385368, -0.1973675305, 0.037428444473, 0.23528373309},
		"opg":       {0.98500385368, -0.1973675305, 0.037367669247, 0.23291051224},
		"counted":   {0.98420515537, -0.20515046572, 0.026432753721, 0.16476771995},
		"clustered": {0.98420515537, -0.20515046572, 0.034356151115, 0.16568925075},
		"probit":    {0.59633569094, -0.11670428242, 0.022095865451, 0.14020327296},
	} {
		for i, path := range []string{"x.estimate", "g=g07.estimate", "x.se", "g=g07.se"} {
			s.Near(stage+".coef."+path, want[i], digits)
		}
	}
	s.Near("m.loglik", -4552.0566364, 1e-10)
	s.Near("slope.effects.y.x.estimate", 0.20116559831, digits)
}

// The factor's product with a column of ones has the same dummies, and is never kept as codes.
func TestACodedFactorEqualsItsDummies(t *testing.T) {
	for name, c := range map[string]struct{ terms, keys string }{
		"bootstrap":           {"x", "vcov: {bootstrap: 9, cluster: c}"},
		"two ways":            {"x", "weights: w, vcov: {cluster: [c, k]}"},
		"fixed":               {"x", `fix: {"g=g03ONE": 0.5}`},
		"tied to a slope":     {"x", `equal: [[x, "g=g05ONE"], ["g=g01ONE", "g=g02ONE"]]`},
		"far from zero":       {"x + I(c + 1e7)", "level: 0.9"},
		"tied, far from zero": {"x + I(c + 2000) + I((c + 2000)^2)", `vcov: robust, equal: [[x, "g=g05ONE"], ["g=g01ONE", "g=g02ONE"]]`},
		"interacted":          {"x + x:I(level > 20)", "frequency: w"},
	} {
		t.Run(name, func(t *testing.T) {
			run := func(one string) studytest.Study {
				return studytest.Run(t, strings.ReplaceAll(`
raw: {load: d.csv}
d: {clean: raw, derive: {one: 1}}
m: {fit: logit, data: d, formula: "y ~ `+c.terms+` + gONE", `+c.keys+`}
at: {effects: m, variables: [x], at: {g: g09}}
mean: {effects: m, variables: [x], at: mean}
rows: {predict: m, into: {p: response}}`, "ONE", one), regions())
			}
			coded, plain := run(""), run(":one")
			if !isCoded(t, coded, "m") || isCoded(t, plain, "m") {
				t.Fatal("only one fit should have codes")
			}
			for _, path := range []string{"m.loglik", "m.coef.x.estimate", "m.coef.x.se", "m.stats.efron_r2", "at.effects.y.x.estimate", "at.effects.y.x.se", "mean.effects.y.x.se"} {
				coded.Near(path, plain.Number(path), digits)
			}
			want := plain.Column("rows", "p").Floats()
			for i, got := range coded.Column("rows", "p").Floats() {
				if math.Abs(got-want[i]) > digits || math.IsNaN(got) != math.IsNaN(want[i]) {
					t.Fatalf("row %d: predicted %v, want %v", i, got, want[i])
				}
			}
		})
	}
}

func TestACodedFactorShowsCollinearityAndSeparation(t *testing.T) {
	s := studytest.Try(t, `
raw: {load: d.csv}
d: {clean: raw, derive: {z: 'y == 1 and g != "g11"'}}
collinear: {fit: logit, data: d, formula: y ~ x + g + level}
separated: {fit: logit, data: d, formula: z ~ x + g}`, regions())
	s.Near("collinear.coef.x.se", 0.037390866452, digits)
	s.Is("collinear.omitted", `["level"]`)
	s.Fails(`g=g11 predicts z perfectly`)
}
