package pipeline

import (
	"slices"

	"refit/internal/store"
)

// auditExpectations has each report wait for every stage with an expectation, so that it can speak for the whole
// study. Such a stage is not an input: the report goes on if it fails. A report cannot speak for
// itself, for another report, or for what needs one.
func (l *loader) auditExpectations() {
	isReport := func(step *Step) bool { return step.Properties.Report }
	var expecting []*Step
	for _, step := range l.Steps {
		if len(step.Expect) > 0 && !isReport(step) && !slices.ContainsFunc(step.Upstream(), isReport) {
			expecting = append(expecting, step)
		}
	}
	for _, step := range l.Steps {
		if isReport(step) {
			step.audited = expecting
		}
	}
}

// awaited lists the stages that are settled before this one starts, perhaps more than once.
func (s *Step) awaited() []*Step {
	steps := make([]*Step, 0, len(s.inputs)+len(s.audited))
	for _, in := range s.inputs {
		steps = append(steps, in.step)
	}
	return append(steps, s.audited...)
}

// auditDigest hashes what a report says of the study's expectations. A stage that failed has no checks.
func (r *runner) auditDigest(report *Step) string {
	checks := make([][]Check, len(report.audited))
	for i, step := range report.audited {
		checks[i] = r.outcome(step).Checks
	}
	return store.DigestOf(checks)
}

// Expecting gives a report the study's stages that have expectations, whether it shows them or not.
// One that failed, or was skipped, is not Done and has no Checks.
func (c *Context) Expecting() []*Outcome {
	outcomes := make([]*Outcome, len(c.outcome.audited))
	for i, step := range c.outcome.audited {
		outcomes[i] = c.outcome.runner.outcome(step)
	}
	return outcomes
}
