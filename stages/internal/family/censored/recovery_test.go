package censored_test

import (
	"testing"

	"refit/internal/studytest"
)

func TestTobitAndHeckmanRecoverTheirParameters(t *testing.T) {
	studytest.Simulation{
		Model: "tobit", Rows: 2000, Keys: "formula: y ~ x + w, left: -1, right: 2",
		Parameters: "intercept: 0.2, x: 0.7, w: -0.5, sigma: 1.5",
	}.Recovers(t)
	studytest.Simulation{
		Model: "heckman", Rows: 3000, Keys: "equations: [a ~ x + w, b ~ z + w]",
		Parameters: "a.intercept: 0.1, a.x: 1, a.w: -0.4, b.intercept: -0.2, b.z: 0.9, b.w: 0.3, rho: 0.35, sigma: 2",
	}.Recovers(t)
}
