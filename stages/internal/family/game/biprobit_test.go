package game_test

import (
	"testing"

	"refit/internal/studytest"
)

// R: nlminb, then Newton's steps, on sum(f * log(Φ₂(q1*z1, q2*z2, q1*q2*rho))), with Φ₂ by
// Gauss-Legendre quadrature and V from numDeriv::hessian.
// The effect is weighted.mean(pnorm(z + δ) - pnorm(z), f), with its error from numDeriv::jacobian.
func TestRecursiveProbitAgreesWithRInEitherOrder(t *testing.T) {
	const cause, affected = "college ~ heducation", "works ~ experience + college"
	for _, equations := range []string{cause + ", " + affected, affected + ", " + cause} {
		t.Run(equations, func(t *testing.T) {
			s := studytest.Run(t, `
psid: {load: data/psid1976.csv}
d: {clean: psid, derive: {works: hours > 0, college: college == "yes", f: 1 + youngkids}}
m: {fit: biprobit, data: d, frequency: f, equations: [`+equations+`]}
e: {effects: m}`, nil)
			s.Near("m.loglik", -1007.166636, 1e-9)
			for path, want := range map[string][2]float64{
				"m.coef.works.college":    {0.2727953078, 0.174623782},
				"m.coef.rho":              {0.04870397068, 0.1192380229},
				"e.effects.works.college": {0.09761160408, 0.06178368229},
			} {
				s.Near(path+".estimate", want[0], 1e-5)
				s.Near(path+".se", want[1], 1e-5)
			}
			s.Is("e.effects.college.college.estimate", "null")
		})
	}
}
