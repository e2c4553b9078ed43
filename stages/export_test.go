package stages

import "refit/stages/internal/fit"

// A Registered is one entry of the table of models, for the conformance test.
type Registered struct {
	Name      string
	Blank     fit.Estimator
	Simulates bool
}

func Models() (all []Registered) {
	for _, m := range models {
		all = append(all, Registered{m.name, m.fit().(fit.Stage).Estimator(), m.simulate != nil})
	}
	return all
}
