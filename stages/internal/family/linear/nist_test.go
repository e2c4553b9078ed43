package linear_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"refit/internal/studytest"
)

// Expected values: NIST StRD, certified to 15 digits. We ask for 8, and fewer where
// the set is built to lose them: rounding Filip's powers to doubles alone costs
// half the digits, and Wampler 4 and 5 have residuals 10^5 and 10^7 times the coefficients.
func TestNIST(t *testing.T) {
	raw, err := os.ReadFile("testdata/nist/certified.json")
	if err != nil {
		t.Fatal(err)
	}
	var sets map[string]struct {
		Terms    []string
		Coef, SD []float64
	}
	if err := json.Unmarshal(raw, &sets); err != nil || len(sets) != 11 {
		t.Fatalf("%d sets (%v)", len(sets), err)
	}
	for name, set := range sets {
		right, terms := "0 + "+strings.Join(set.Terms, " + "), set.Terms
		if terms[0] == "1" {
			terms[0] = "intercept"
		}
		table, err := os.ReadFile("testdata/nist/" + name + ".csv")
		if err != nil {
			t.Fatal(err)
		}
		s := studytest.Run(t, "m: {fit: ols, data: d, formula: y ~ "+right+"}\nd: {load: d.csv}",
			studytest.Files{"d.csv": string(table)})
		tolerance := max(1e-8, map[string]float64{"Filip": 1e-6, "Wampler4": 1e-7, "Wampler5": 1e-5}[name])
		for j, term := range terms {
			s.Near("m.coef."+term+".estimate", set.Coef[j], tolerance)
			if set.SD[j] > 0 {
				s.Near("m.coef."+term+".se", set.SD[j], tolerance)
			}
		}
	}
}
