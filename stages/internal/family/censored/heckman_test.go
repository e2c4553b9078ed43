package censored_test

import (
	"math"
	"strings"
	"testing"

	"refit/internal/studytest"
)

const selection = women + `
steps: &steps
  fit: heckman
  method: two_step
  data: d
  equations: [works ~ education + age + youngkids, log(wage) ~ education + experience]`

// R: nlminb from rho = -0.7, then Newton's steps, on the likelihood written with dnorm and pnorm.
func TestSelectionLikelihoodAgreesWithR(t *testing.T) {
	s := studytest.Run(t, selection+"\nml: {<<: *steps, method: ml}", nil)
	s.Near("ml.loglik", -898.6097217, 1e-9)
	s.Near("ml.coef.log(wage).education.estimate", 0.07840675051, digits)
	s.Near("ml.coef.sigma.estimate", 0.7555885079, digits)
	s.Near("ml.coef.rho.estimate", -0.6621193295, digits)
}

// R: the probit by glm, then lm with the inverse Mills ratio; the errors by the formula of Greene (1981).
func TestTwoStepsAgreeWithR(t *testing.T) {
	s := studytest.Run(t, selection+`
counted: {<<: *steps, frequency: f}
e: {effects: steps, variables: [education]}`, nil)
	for path, want := range map[string]float64{
		"works.education.estimate": 0.1229217017, "log(wage).education.estimate": 0.1029729962,
		"lambda.estimate": -0.1092588141, "sigma.estimate": 0.6711460509, "rho.estimate": -0.1627943931,
		"log(wage).education.se": 0.01703860669, "lambda.se": 0.1586221966,
	} {
		s.Near("steps.coef."+path, want, digits)
	}
	s.Is("steps.coef.rho.se", "")
	s.Is("steps.parameters", "9")
	s.Is("steps.stats.selected", "428")
	s.Near("counted.coef.lambda.estimate", -0.1218601747, digits)
	s.Is("counted.stats.selected", "488")
	// With r the Mills ratio of the probit's index z: the means of b - λγr(r + z), of b, and of γ·dnorm(z).
	s.Near("e.effects.log(wage).education.estimate", 0.1107923683, digits)
	s.Near("e.effects.log(wage)|everyone.education.estimate", 0.1029729962, digits)
	s.Near("e.effects.works.education.estimate", 0.0434194784, digits)
}

// R: M holds each row's probit scores beside its normal equations, times any weight, and J is numDeriv::jacobian
// of its column sums. The errors are those of J⁻¹M'MJ⁻ᵀ; for clusters, with rowsum(M, age) and G/(G-1).
// The second step's derivative in the first's coefficients is λX'ΔZ, without the term in the residuals,
// whose mean is zero. Keeping that term moves these errors by less than 0.5%.
func TestTwoStepSandwichesAgreeWithR(t *testing.T) {
	adjustment := math.Sqrt(753.0 / 752)
	for keys, want := range map[string][3]float64{
		"vcov: hc0":            {0.02211081674, 0.01691971826, 0.1952710125},
		"vcov: robust":         {0.02211081674 * adjustment, 0.01691971826 * adjustment, 0.1952710125 * adjustment},
		"vcov: {cluster: age}": {0.01978008936, 0.0203541282, 0.2318837871},
		"weights: f":           {0.02402835665 * adjustment, 0.01869885498 * adjustment, 0.2273218723 * adjustment},

		"weights: f, vcov: {cluster: age}": {0.02236633088, 0.02259863706, 0.2585870933},
	} {
		t.Run(keys, func(t *testing.T) {
			s := studytest.Run(t, selection+"\nm: {<<: *steps, "+keys+"}", nil)
			for i, name := range []string{"works.education", "log(wage).education", "lambda"} {
				s.Near("m.coef."+name+".se", want[i], digits)
			}
		})
	}
}

func TestSelectionWithoutAnExcludedTermIsWarnedOf(t *testing.T) {
	s := studytest.Run(t, selection+`
same: {<<: *steps, equations: [works ~ education + experience, log(wage) ~ education + experience]}`, nil)
	s.Says("same", "rests only on the normal distribution's shape")
	for _, warning := range s.Stage("steps").Warnings() {
		if strings.Contains(warning.String(), "rests only") {
			t.Errorf("a fit with excluded terms is warned of: %v", warning)
		}
	}
}

// The outcome is the Mills ratio and little else, so the residuals are too small for so large a lambda.
func TestTwoStepCorrelationIsPutOnItsBound(t *testing.T) {
	s := studytest.Run(t, `
d: {generate: 200, derive: {z: normal(), seen: z + normal() > 0, y: dnorm(z)/pnorm(z) + 0.01*normal()}}
m: {fit: heckman, method: two_step, data: d, equations: [seen ~ z, y ~ 1]}`, nil)
	s.Near("m.coef.rho.estimate", 1, 0)
	s.Says("m", "put on that bound")
}
