package hypothesis

import (
	"strings"
	"testing"

	"refit/internal/inference"
	"refit/stages/internal/fit"
)

func TestVuongIgnoresZUntilTheVarianceTestRejects(t *testing.T) {
	a, b := &fit.Fit{Name: "a", Result: &fit.Result{}}, &fit.Fit{Name: "b", Result: &fit.Result{}}
	pair := pairOf(a, b, inference.Vuong{
		Plain: inference.Statistic{Value: 3, P: 0.003}, Variance: inference.Statistic{Value: 1, P: 0.4},
	})
	if pair.Preferred != nil || !strings.Contains(pair.Verdict, "too alike (variance test, p = 0.4") {
		t.Errorf("the verdict is %q", pair.Verdict)
	}
}
