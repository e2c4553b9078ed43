package page

import (
	"math"

	"refit/pipeline"
)

// A Change is what happens to a variable in a sentence about its effect.
type Change int

// The changes.
const (
	OneUnit    Change = iota
	InCategory        // as against the reference category
	SlightRise        // for a curved effect, where a whole unit more could give a quite different change, even in sign
)

// phrase picks the sentence for the change. Each is written whole, so that a translation is free to reorder it.
func (c Change) phrase(oneUnit, inCategory, slightRise string) string {
	return [...]string{OneUnit: oneUnit, InCategory: inCategory, SlightRise: slightRise}[c]
}

// An Association is an estimated link between a variable and an outcome, both given by their labels.
type Association struct {
	Variable, Outcome string
	Change            Change
	Estimate          Estimate
	// Level is the confidence level of the estimate's interval.
	Level float64
}

// IsUnclear reports whether the estimate was tested, and could well be zero.
func (a Association) IsUnclear() bool { return ValueOf(a.Estimate.P) >= Significance }

// FromLogarithm turns a change in an outcome's logarithm into one in the outcome, as a share of it.
func (a Association) FromLogarithm() Association {
	share := func(change float64) *pipeline.Float { return Some(math.Expm1(change)) }
	e := a.Estimate
	a.Estimate = Estimate{Estimate: *share(float64(e.Estimate)), P: e.P, Low: share(ValueOf(e.Low)), High: share(ValueOf(e.High))}
	return a
}

// Unclear words an association that could well be zero.
func (p *Page) Unclear(a Association) string {
	return p.Say("With the other variables equal, the data show no clear link between “{1}” and “{2}” ({3}).",
		a.Variable, a.Outcome, p.PValue(*a.Estimate.P))
}

// size fills a sentence that says which way an estimate goes, and so gives scale times its absolute value.
func (p *Page) size(format string, a Association, scale float64) string {
	x := float64(a.Estimate.Estimate)
	interval := p.Interval(a.Estimate, a.Level, math.Copysign(scale, x))
	return p.Say(format, a.Variable, a.Outcome, p.Inline(scale*math.Abs(x)), interval)
}

// InUnits words an association in the outcome's own units.
func (p *Page) InUnits(a Association) string {
	format := a.Change.phrase(
		"With the other variables equal, one more unit of “{1}” goes with a value of “{2}” that is {3} higher{4}.",
		"With the other variables equal, “{1}” goes with a value of “{2}” that is {3} higher{4}.",
		"The slope in “{1}” varies from row to row. Overall, with the other variables equal, a slight rise, counted per unit, goes with a value of “{2}” that is {3} higher{4}.",
	)
	if a.Estimate.Estimate < 0 {
		format = a.Change.phrase(
			"With the other variables equal, one more unit of “{1}” goes with a value of “{2}” that is {3} lower{4}.",
			"With the other variables equal, “{1}” goes with a value of “{2}” that is {3} lower{4}.",
			"The slope in “{1}” varies from row to row. Overall, with the other variables equal, a slight rise, counted per unit, goes with a value of “{2}” that is {3} lower{4}.",
		)
	}
	return p.size(format, a, 1)
}

// InPercent words an association whose estimate is a share of the outcome.
func (p *Page) InPercent(a Association) string {
	format := a.Change.phrase(
		"With the other variables equal, one more unit of “{1}” goes with a value of “{2}” that is {3}% higher{4}.",
		"With the other variables equal, “{1}” goes with a value of “{2}” that is {3}% higher{4}.",
		"The slope in “{1}” varies from row to row. Overall, with the other variables equal, a slight rise, counted per unit, goes with a value of “{2}” that is {3}% higher{4}.",
	)
	if a.Estimate.Estimate < 0 {
		format = a.Change.phrase(
			"With the other variables equal, one more unit of “{1}” goes with a value of “{2}” that is {3}% lower{4}.",
			"With the other variables equal, “{1}” goes with a value of “{2}” that is {3}% lower{4}.",
			"The slope in “{1}” varies from row to row. Overall, with the other variables equal, a slight rise, counted per unit, goes with a value of “{2}” that is {3}% lower{4}.",
		)
	}
	return p.size(format, a, 100)
}

// InPoints words an association whose estimate is a change in a probability.
func (p *Page) InPoints(a Association) string {
	format := a.Change.phrase(
		"With the other variables equal, one more unit of “{1}” goes with a probability of “{2}” that is {3} percentage points higher{4}.",
		"With the other variables equal, “{1}” goes with a probability of “{2}” that is {3} percentage points higher{4}.",
		"The slope in “{1}” varies from row to row. Overall, with the other variables equal, a slight rise, counted per unit, goes with a probability of “{2}” that is {3} percentage points higher{4}.",
	)
	if a.Estimate.Estimate < 0 {
		format = a.Change.phrase(
			"With the other variables equal, one more unit of “{1}” goes with a probability of “{2}” that is {3} percentage points lower{4}.",
			"With the other variables equal, “{1}” goes with a probability of “{2}” that is {3} percentage points lower{4}.",
			"The slope in “{1}” varies from row to row. Overall, with the other variables equal, a slight rise, counted per unit, goes with a probability of “{2}” that is {3} percentage points lower{4}.",
		)
	}
	return p.size(format, a, 100)
}

// InOdds words an association whose estimate is an odds ratio.
func (p *Page) InOdds(a Association) string {
	format := a.Change.phrase(
		"With the other variables equal, one more unit of “{1}” goes with odds of “{2}” multiplied by {3}{4}.",
		"With the other variables equal, “{1}” goes with odds of “{2}” multiplied by {3}{4}.",
		"The slope in “{1}” varies from row to row. Overall, with the other variables equal, a slight rise, counted per unit, goes with odds of “{2}” multiplied by {3}{4}.",
	)
	return p.Say(format, a.Variable, a.Outcome, p.Inline(float64(a.Estimate.Estimate)), p.Interval(a.Estimate, a.Level, 1))
}

// InDirection words an association whose size means nothing to a reader.
func (p *Page) InDirection(a Association) string {
	format := a.Change.phrase(
		"With the other variables equal, one more unit of “{1}” goes with a higher prediction of “{2}” ({3}).",
		"With the other variables equal, “{1}” goes with a higher prediction of “{2}” ({3}).",
		"The slope in “{1}” varies from row to row. Overall, with the other variables equal, a slight rise, counted per unit, goes with a higher prediction of “{2}” ({3}).",
	)
	if a.Estimate.Estimate < 0 {
		format = a.Change.phrase(
			"With the other variables equal, one more unit of “{1}” goes with a lower prediction of “{2}” ({3}).",
			"With the other variables equal, “{1}” goes with a lower prediction of “{2}” ({3}).",
			"The slope in “{1}” varies from row to row. Overall, with the other variables equal, a slight rise, counted per unit, goes with a lower prediction of “{2}” ({3}).",
		)
	}
	return p.Say(format, a.Variable, a.Outcome, p.PValue(*a.Estimate.P))
}
