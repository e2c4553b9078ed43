package hypothesis_test

import (
	"testing"

	"refit/internal/studytest"
)

// In the R calls beside these tests, d is psid1976.csv with the columns derived here, and
// logit(f) and probit(f) are glm(f, binomial(link), d, control = list(epsilon = 1e-14)).
const women = `
psid: {load: data/psid1976.csv}
d: {clean: psid, derive: {works: hours > 0, f: 1 + youngkids}}`

// digits allows for two searches that stop at slightly different points.
const digits = 1e-5

func run(t *testing.T, stages string) studytest.Study {
	t.Helper()
	return studytest.Run(t, women+stages, nil)
}
