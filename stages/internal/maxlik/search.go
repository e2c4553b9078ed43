package maxlik

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"refit/internal/mle"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/fit"
)

// A search is a likelihood fit under way.
type search struct {
	*fit.Fit
	ctx     *pipeline.Context
	model   fit.Likelihood
	options *LikelihoodOptions
	starts  [][]float64
	// given holds the values under "start", by parameter.
	given map[int]float64
	// maxima holds the distinct ends of the climbs, the best first.
	maxima []mle.Maximum
	// smaller is set if the fit is on a kink, a boundary or a ridge.
	smaller   mle.Smaller
	intervals []mle.Interval
	// refusesIntervals says that some are wanted, and that their cut-off is not known.
	refusesIntervals bool
}

func (s *search) run() error {
	_, hasExpected := s.Likelihood.Problem().Model.(mle.Integrable)
	if !hasExpected && (s.options.Algorithm == "scoring" || s.options.Vcov.Name.Value == "expected") {
		return fmt.Errorf("%s has no expected information; use the default algorithm, and vcov: hessian or opg", s.options.Model)
	}
	for _, step := range []func() error{s.chooseStarts, s.dropIdle, s.checkIdentified, s.maximize, s.survey, s.conclude, s.infer} {
		if err := cmp.Or(step(), s.ctx.Err()); err != nil {
			return err
		}
	}
	s.warnIfNotIdle()
	s.OwnResults = s.model.Finish(s.Fit)
	return s.ctx.Err()
}

func (s *search) settings() mle.Settings {
	curvatures := map[string]mle.Information{"scoring": mle.Expected, "bhhh": mle.OuterProduct}
	return mle.Settings{Curvature: curvatures[s.options.Algorithm], MaxIterations: s.options.MaxIterations}
}

// chooseStarts takes the model's starts, with the user's in place of a lone one or before several.
func (s *search) chooseStarts() (err error) {
	if s.Likelihood.Free() == 0 {
		s.starts = [][]float64{make([]float64, len(s.Names()))}
		return nil
	}
	if s.starts, err = s.model.Starts(s.ctx, s.Fit); err != nil || len(s.options.Start) == 0 {
		return err
	}
	if err := s.CheckCuts(slices.Concat(s.options.Fix, s.options.Start)); err != nil {
		return err
	}
	given := slices.Clone(s.starts[0])
	s.given = map[int]float64{}
	for _, entry := range s.options.Start {
		at, err := s.Parameter(entry.Name(), entry.Value)
		if err != nil {
			return err
		}
		given[at], s.given[at] = entry.Value, entry.Value
	}
	if len(s.starts) == 1 {
		s.starts = nil
	}
	s.starts = append([][]float64{given}, s.starts...)
	return nil
}

// checkIdentified has nothing to do with one index, whose regressors are independent already.
func (s *search) checkIdentified() error {
	if len(s.Indices) == 1 || s.Is.Identified {
		return nil
	}
	// The first starts lie in different regimes, and a parameter may matter in only some of them.
	var lost []int
	for i, start := range s.starts[:min(4, len(s.starts))] {
		here := s.Likelihood.Unidentified(start)
		if here == nil {
			return nil
		}
		if i == 0 {
			lost = here
		}
	}
	return fmt.Errorf(`the model is not identified: the data cannot tell apart the values of %s. Add terms that vary and that enter one equation only, or hold some of these with "fix"`,
		text.List(text.Abridge(numeric.Pick(s.Names(), lost), 12), "and"))
}

func (s *search) maximize() error {
	settings := s.settings()
	s.starts = s.Likelihood.Complete(s.ctx, s.given, s.starts, settings)
	settings.Progress = func(done, total int) { s.ctx.Progress("starts", done, total) }
	s.maxima = s.Likelihood.Search(s.ctx, s.starts, settings)
	return s.takeBest()
}

// takeBest makes the first of the maxima the fit's, or says why it cannot be.
func (s *search) takeBest() error {
	s.Maximum = s.maxima[0]
	if s.Maximum.Status == mle.Infeasible {
		return errors.New(`the likelihood is zero or undefined at the values given; check "fix" and "start"`)
	}
	if s.Maximum.Status != mle.Interior {
		if s.IsCoded() {
			return errNeedsColumns
		}
		if err := s.model.WhyNoMaximum(s.Fit); err != nil {
			return err
		}
	}
	if s.Maximum.Status == mle.Exhausted {
		return fmt.Errorf(`the search did not converge in %s; raise "max_iterations", use the default algorithm, or give a better "start"`,
			text.Count(s.Maximum.Iterations, "iteration"))
	}
	return nil
}

// ordinaryAskedFor is the position of the ordinary maximum that "start" describes, if the best point is none; or -1.
func (s *search) ordinaryAskedFor() int {
	if at, _ := s.Likelihood.Fallback(s.maxima); at >= 0 && s.Likelihood.Describes(s.given, s.maxima[at]) {
		return at
	}
	return -1
}

// conclude reports the best point, or the ordinary maximum that is asked for in its place.
func (s *search) conclude() error {
	if at := s.ordinaryAskedFor(); at >= 0 {
		s.ctx.Warn(`this is the ordinary maximum that "start" asks for, and not the best point: the log-likelihood is {1} higher on a boundary or a ridge`, s.gapTo(at))
		s.maxima, s.Maximum = s.maxima[at:], s.maxima[at]
	}
	s.Result.SetLogLik(s.Maximum.LogLik, s.Likelihood.Free())
	s.State.Status, s.State.Involved = s.Maximum.Status, s.Maximum.Involved
	s.State.Arbitrary, s.State.Ridges = s.smaller.Arbitrary, s.smaller.Ridges
	for _, name := range numeric.Pick(s.Names(), s.State.Arbitrary) {
		s.MarkIncidental("coef." + name + ".estimate")
	}
	s.explainEnd()
	s.offerOrdinary()
	s.MarkIncidental("maxima")
	if len(s.starts) > 1 || len(s.maxima) > 1 {
		s.listMaxima()
	}
	return nil
}

func (s *search) gapTo(at int) text.Digits {
	return text.Digits(text.Rounded(s.maxima[0].LogLik-s.maxima[at].LogLik, 2))
}

// offerOrdinary tells how to get an ordinary maximum that lies just below a boundary or a ridge.
func (s *search) offerOrdinary() {
	if at, isClose := s.Likelihood.Fallback(s.maxima); isClose {
		parameter := s.Maximum.Involved[0]
		line := fmt.Sprintf("start: {%q: %s}", s.Names()[parameter], text.Rounded(s.maxima[at].Theta[parameter], 3))
		s.ctx.Warn("an ordinary maximum lies {1} lower in log-likelihood; to get that one, with its standard errors, write {2}", s.gapTo(at), line)
	}
}

// explainEnd says in words why a best point is not an ordinary maximum.
func (s *search) explainEnd() {
	names := numeric.Pick(s.Names(), s.Maximum.Involved)
	switch s.Maximum.Status {
	case mle.OnKink:
		s.ctx.Warn("the maximum lies on a kink of the likelihood, where {1} is exactly zero. The usual theory fails there, so there are no ordinary standard errors or tests", names)
	case mle.OnBoundary:
		s.Result.Converged = false
		s.ctx.Warn("the best point is on the boundary: the correlation {1} runs to {2}, as if one error decided both outcomes. The usual theory fails there, so there are no ordinary standard errors or tests",
			names, math.Round(s.Maximum.Theta[s.Maximum.Involved[0]]))
	case mle.OnRidge:
		s.Result.Converged = false
		s.ctx.Warnings = append(s.ctx.Warnings, ridgeWarning(s.Fit))
	}
}

func ridgeWarning(f *fit.Fit) text.Message {
	return text.Say("the best point is on a ridge: the likelihood stays flat, or keeps rising, toward infinity or the edge of the range in {1}. The data give no single value there, and there are no ordinary standard errors or tests",
		numeric.Pick(f.Names(), f.State.Arbitrary))
}

// WithdrawRidgeWarning is for a model that has a plainer account of a parameter's running off.
// The warning stays if other parameters move along the ridge too.
func WithdrawRidgeWarning(f *fit.Fit, parameter int) {
	if slices.Equal(f.State.Arbitrary, []int{parameter}) {
		format := ridgeWarning(f).Format
		f.Log.Warnings = slices.DeleteFunc(f.Log.Warnings, func(m text.Message) bool { return m.Format == format })
	}
}

var statusNames = map[mle.Status]string{
	mle.Interior: "interior", mle.OnKink: "kink", mle.OnBoundary: "boundary", mle.OnRidge: "ridge", mle.Exhausted: "unfinished",
}

func (s *search) listMaxima() {
	const mostListed, mostOthers = 10, 5
	for _, m := range mle.Others(s.maxima, mostOthers) {
		s.State.Others = append(s.State.Others, m.Theta)
	}
	for _, m := range s.maxima[:min(mostListed, len(s.maxima))] {
		listed := fit.MaximumResult{LogLik: pipeline.Float(m.LogLik), Kind: statusNames[m.Status], Starts: m.Starts}
		if m.Status == mle.OnRidge {
			listed.Arbitrary = numeric.Pick(s.Names(), m.Involved)
		}
		at := 0
		for _, index := range s.Indices {
			if index.Design == nil {
				listed.At.Add(index.Names[0], pipeline.Float(m.Theta[at]))
			}
			at += len(index.Names)
		}
		s.Search.Maxima = append(s.Search.Maxima, listed)
	}
	if len(s.maxima) == 1 || s.Weights != nil { // with weights, a gap has no natural scale
		return
	}
	if s.maxima[0].LogLik-s.maxima[1].LogLik < 2 {
		s.ctx.Warn("another maximum is only {1} lower in log-likelihood, so quite different values fit the data almost as well; the standard errors describe the best maximum alone",
			s.gapTo(1))
	}
}

// profile traces the profiles that were asked for, which may lead to a higher maximum.
func (s *search) profile() error {
	var profiles []mle.Profile
	for _, entry := range s.options.Profile {
		values := entry.Value.Values(mostProfilePoints)
		at, err := s.Parameter(entry.Name(), values...)
		if err != nil {
			return err
		}
		if s.Likelihood.IsFixed(at) {
			return entry.At.Errorf("%s is fixed, so it has no profile", entry.Key).
				WithHint(`remove it from "fix" or from "profile"`)
		}
		profiles = append(profiles, mle.Profile{Parameter: at, Values: values})
	}
	settings := s.settings()
	settings.Progress = func(done, total int) { s.ctx.Progress("profile", done, total) }
	s.maxima = s.Likelihood.Trace(s.ctx, profiles, s.starts, s.maxima, settings)
	s.Search.Profile = nil
	for _, profile := range profiles {
		points := make([]fit.ProfilePoint, len(profile.LogLik))
		for i, logLik := range profile.LogLik {
			points[i] = fit.ProfilePoint{Value: pipeline.Float(profile.Values[i]), LogLik: pipeline.Float(logLik)}
		}
		s.Search.Profile.Add(s.Names()[profile.Parameter], points)
	}
	return s.takeBest()
}
