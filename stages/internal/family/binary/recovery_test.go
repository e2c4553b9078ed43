package binary_test

import (
	"testing"

	"refit/internal/studytest"
)

func TestLogitAndProbitRecoverTheirParameters(t *testing.T) {
	for _, model := range []string{"logit", "probit"} {
		studytest.Simulation{
			Model: model, Rows: 3000, Keys: "formula: y ~ x * w",
			Parameters: "intercept: 0.2, x: 0.7, w: -0.5, x:w: 0.3",
		}.Recovers(t)
	}
}
