package post_test

import (
	"math"
	"testing"

	"refit/data"
	"refit/internal/studytest"
)

// In the R calls beside these tests, m is glm(works ~ age + I(age^2) + education + city, binomial) on
// psid1976.csv with each row repeated f times. An error is sqrt(J V J'), with J from numDeriv::jacobian.
const logit = `
psid: {load: data/psid1976.csv}
d: {clean: psid, derive: {works: hours > 0, f: 1 + youngkids}}
m: {fit: logit, data: d, formula: works ~ age + age^2 + education + city, frequency: f}`

// digits allows for two searches that stop at slightly different points.
const digits = 1e-5

func column(t *testing.T, s studytest.Study, stage, name string) data.Column {
	t.Helper()
	table, err := s.Stage(stage).Table()
	if err != nil {
		t.Fatal(err)
	}
	values, err := table.Column(name)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

// holds wants a column to have these numbers, with NaN for a missing one.
func holds(t *testing.T, s studytest.Study, stage, name string, want ...float64) {
	t.Helper()
	got := column(t, s, stage, name).Floats()
	if len(got) != len(want) {
		t.Fatalf("%s.%s = %v, want %v", stage, name, got, want)
	}
	for i := range want {
		if math.IsNaN(got[i]) != math.IsNaN(want[i]) || math.Abs(got[i]-want[i]) > 1e-6 {
			t.Errorf("%s.%s = %v, want %v", stage, name, got, want)
			return
		}
	}
}
