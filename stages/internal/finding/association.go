// Package finding words estimates as a person would: what a coefficient or an effect says, and how a table's
// columns differ.
//
// It names no model. Each states its facts in a fit.Reading.
package finding

import (
	"math"
	"strings"

	"refit/internal/numeric"
	"refit/stages/internal/page"
)

// A scale is what an association's numbers count.
type scale int

const (
	inUnits scale = iota
	inPercent
	inPoints
	// asValue is a number that is no change in anything: it has a sign, and is neither higher nor lower.
	asValue
)

// An association is an estimate, with the clauses of the sentence that gives it:
// "<subject> is about 11% higher <change>, <basis> (95% interval: 8% to 15%)".
//
// Each subject is feminine and singular in French, so that no label's gender is needed.
type association struct {
	subject  string
	isPlural bool
	change   string
	basis    []string
	scale    scale
	unit     unit
	// convert turns the estimate and its bounds into what the sentence counts. It is increasing, and keeps zero.
	convert  func(float64) float64
	estimate page.Estimate
	level    float64
	// isRaw says that it is the bare coefficient of a dummy, which compares nothing that a sentence can name.
	isRaw bool
}

func times(factor float64) func(float64) float64 {
	return func(x float64) float64 { return factor * x }
}

// shown converts the estimate and its bounds, which are NaN if it has none.
func (a association) shown() span {
	convert := a.convert
	if convert == nil {
		convert = times(1)
	}
	e := a.estimate.AsShown()
	return span{convert(float64(e.Estimate)), convert(page.ValueOf(e.Low)), convert(page.ValueOf(e.High))}
}

func (a association) isUnclear() bool {
	s := a.shown()
	return a.scale != asValue && s.low < 0 && s.high > 0
}

// number writes the estimate or one of its bounds.
func (a association) number(p *page.Page, x float64) string {
	if a.scale == asValue {
		return a.shown().round(x).Show(p.Language)
	}
	digits := a.shown().round(math.Abs(x)).Show(p.Language)
	if a.scale == inPercent {
		return p.Say("{1}%", digits)
	}
	return digits
}

// amount is number with its unit.
func (a association) amount(p *page.Page, x float64) string {
	counted := a.unit
	if a.scale == inPoints {
		counted = unit{p.Say("percentage point"), p.Say("percentage points")}
	}
	if a.scale == inPercent || counted.one == "" {
		return a.number(p, x)
	}
	return a.number(p, x) + " " + counted.after(p, a.shown().round(math.Abs(x)))
}

// size words "11% higher".
func (a association) size(p *page.Page) string {
	switch x := a.shown().estimate; {
	case a.scale == asValue:
		return a.number(p, x)
	case x < 0:
		return p.Say("{1} lower", a.amount(p, x))
	default:
		return p.Say("{1} higher", a.amount(p, x))
	}
}

// doubt ends a clause with the interval, and says so if that holds zero.
func (a association) doubt(p *page.Page) string {
	s, level := a.shown(), p.Percent(a.level)
	if s.low == s.high { // it follows from values that were given
		return ""
	}
	if !numeric.IsFinite(s.low + s.high) {
		return p.Say(" (no interval can be given)")
	}
	low, high := a.number(p, s.low), a.number(p, s.high)
	if a.estimate.ConditionalSE != nil && !a.estimate.ShowsLikelihoodInterval() {
		level = p.Say("conditional {1}", level)
	}
	switch {
	case a.isUnclear():
		return p.Say(", but the sign is uncertain ({1} interval: {2} lower to {3} higher)", level, low, high)
	case a.scale != asValue && s.high <= 0:
		low, high = high, low
	}
	return p.Say(" ({1} interval: {2} to {3})", level, low, high)
}

// clause is the whole statement, without its full stop.
func (a association) clause(p *page.Page) string {
	said := p.Say("{1} is about {2}", a.subject, a.size(p))
	if a.isPlural {
		said = p.Say("{1} are about {2}", a.subject, a.size(p))
	}
	if a.change != "" {
		said += " " + a.change
	}
	return strings.Join(append([]string{said}, a.basis...), ", ") + a.doubt(p)
}

// between words the range from one association's estimate to a greater one's.
func between(p *page.Page, least, most association) string {
	low, high := least.shown().estimate, most.shown().estimate
	switch {
	case least.scale == asValue:
		return p.Say("between {1} and {2}", least.number(p, low), most.number(p, high))
	case low >= 0:
		return p.Say("between {1} and {2} higher", least.number(p, low), most.amount(p, high))
	case high <= 0:
		return p.Say("between {1} and {2} lower", most.number(p, high), least.amount(p, low))
	}
	return p.Say("between {1} lower and {2} higher", least.amount(p, low), most.amount(p, high))
}

// Value words an estimate of a quantity that has a label.
func Value(p *page.Page, label string, e page.Estimate, level float64) string {
	return valueOf(p, label, e, level).clause(p) + "."
}

func valueOf(p *page.Page, label string, e page.Estimate, level float64) association {
	return association{subject: p.Say("The estimate of “{1}”", label), scale: asValue, estimate: e, level: level}
}
