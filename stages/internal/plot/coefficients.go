package plot

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"refit/data"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	terms "refit/stages/internal/coefficient"
	"refit/stages/internal/fit"
	"refit/stages/internal/option"
	"refit/stages/internal/page"
)

// A coefficient is one that is drawn.
type coefficient struct {
	fit.Term
	of       *fit.Fit
	estimate page.Estimate
	panel    int
}

// A fitPlot is a plot of fits while it is being computed.
type fitPlot struct {
	*Plot
	*chart
	fits []*fit.Fit
	// shown lists the coefficients fit by fit.
	shown []coefficient
}

func (pl *Plot) ofFits(ctx *pipeline.Context) (*chart, error) {
	f := &fitPlot{Plot: pl, chart: &chart{OfEstimates: true, Title: text.Say("Coefficients")}}
	for _, ref := range pl.Of {
		stored, err := fit.Stored(ctx.Input(ref.Name))
		if err != nil {
			return nil, err
		}
		if !stored.Result.Converged {
			ctx.Warn("{1} did not converge, so its coefficients may mislead", ref.Name)
		}
		f.fits = append(f.fits, stored)
	}
	if err := f.choose(ctx); err != nil {
		return nil, err
	}
	f.setPanels()
	if factors := f.factors(); factors != nil {
		f.alongLevels(factors)
	} else if err := f.byName(); err != nil {
		return nil, err
	}
	if len(f.Groups) > mostSeries && !f.GroupsDown {
		return nil, tooMany(pl.Of[0].At, len(f.Groups), "series", mostSeries).
			WithHint(`list fewer fits, or "keep" one coefficient`)
	}
	f.describeIntervals()
	return f.chart, f.adjustAxes()
}

// matcher lets "year=*" mean treated:year=2007 as well as year=2007:treated.
func matcher(term fit.Term) func(pipeline.Text) bool {
	var levels []string
	for _, piece := range term.Pieces {
		if piece.Level != "" {
			levels = append(levels, piece.Expression+"="+piece.Level)
		}
	}
	return func(name pipeline.Text) bool {
		return term.Matches(name.Value) || terms.IsAmong(levels, name.Value)
	}
}

// choose applies keep and drop.
func (f *fitPlot) choose(ctx *pipeline.Context) error {
	var all []fit.Term
	for _, one := range f.fits {
		all = append(all, one.State.Terms...)
		before := len(f.shown)
		// A design's headline estimate is drawn if it has no terms, such as those of an event study.
		hasTerms := slices.ContainsFunc(one.State.Terms, func(term fit.Term) bool { return len(term.Pieces) > 0 })
		for i, term := range one.State.Terms {
			isUsual := len(term.Pieces) > 0 || !hasTerms && one.Is.EffectOnly && slices.Contains(one.Is.Reading.Focus, term.Name)
			isKept := slices.ContainsFunc(f.Keep, matcher(term)) || len(f.Keep) == 0 && isUsual
			if isKept && !slices.ContainsFunc(f.Drop, matcher(term)) {
				f.shown = append(f.shown, coefficient{Term: term, of: one, estimate: one.Result.Coef[i].Value})
			}
		}
		if len(f.shown) == before {
			ctx.Warn("{1} has none of the coefficients that are drawn", one.Name)
		}
	}
	var names []string
	for _, term := range all {
		names = page.AppendNew(names, term.Name)
	}
	for _, name := range slices.Concat(f.Keep, f.Drop, f.Order) {
		if !slices.ContainsFunc(all, func(term fit.Term) bool { return matcher(term)(name) }) {
			return name.At.Errorf("no coefficient matches %q", name.Value).
				WithHint("%s", text.Suggest(strings.ReplaceAll(name.Value, "*", ""), "coefficients", names))
		}
	}
	if f.shown == nil {
		return f.Of[0].At.Errorf("no coefficient is left to draw").
			WithHint(`name some under "keep": %s`, text.List(text.Abridge(names, 6), "or"))
	}
	return nil
}

// setPanels gives each equation a panel, if some fit has several that are drawn.
func (f *fitPlot) setPanels() {
	hasSeveral := false
	for i, c := range f.shown[1:] {
		before := f.shown[i]
		areEquations := c.of.HasEquations() || c.Parameter == nil && before.Parameter == nil
		hasSeveral = hasSeveral || c.of == before.of && c.Equation != before.Equation && areEquations
	}
	if !hasSeveral {
		f.Frames = []name{nil}
		return
	}
	var equations []string
	for i, c := range f.shown {
		if !slices.Contains(equations, c.Equation) {
			equations = append(equations, c.Equation)
			f.Frames = append(f.Frames, said(c.Heading))
		}
		f.shown[i].panel = slices.Index(equations, c.Equation)
	}
}

// ownName is the coefficient's name without its equation's.
func (c coefficient) ownName() string {
	if !c.of.HasEquations() {
		return c.Name
	}
	return strings.TrimPrefix(c.Name, c.Equation+".")
}

func (f *fitPlot) point(x float64, e page.Estimate) Point {
	e = e.AsShown()
	if e.Arbitrary {
		return NewPoint(x, math.NaN())
	}
	point := NewPoint(x, float64(e.Estimate))
	if !f.hasIntervals() {
		return point
	}
	return point.within(page.ValueOf(e.Low), page.ValueOf(e.High))
}

// place adds a point to its series, in each way of drawing it.
func (f *fitPlot) place(c coefficient, group name, point Point) {
	at := slices.IndexFunc(f.Groups, func(other name) bool { return other.String() == group.String() })
	if at < 0 {
		at = len(f.Groups)
		f.Groups = append(f.Groups, group)
	}
	kinds := f.Draw
	if len(kinds) == 0 {
		kinds = []Kind{Points}
	}
	for _, kind := range kinds {
		i := slices.IndexFunc(f.Layers, func(l layer) bool { return l.Group == at && l.Panel == c.panel && l.Kind == kind })
		if i < 0 {
			i = len(f.Layers)
			f.Layers = append(f.Layers, layer{Kind: kind, Group: at, Panel: c.panel, N: c.of.Result.N, Sides: [][]Point{nil}})
		}
		points := &f.Layers[i].Sides[0]
		j, isThere := slices.BinarySearchFunc(*points, point, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
		if !isThere {
			*points = slices.Insert(*points, j, point)
		}
		point = point.within(math.NaN(), math.NaN()) // the interval is drawn once
	}
	slices.SortStableFunc(f.Layers, func(a, b layer) int { return cmp.Or(a.Panel-b.Panel, a.Group-b.Group) })
}

// byName lists the coefficients down the figure.
func (f *fitPlot) byName() error {
	if f.draws(Line) {
		return f.Of[0].At.Errorf("a line needs the levels of one numeric factor, and other coefficients are drawn here").
			WithHint(`draw points, or choose the factor, as in keep: ["year=*"]`)
	}
	rank := func(c coefficient) int {
		if at := slices.IndexFunc(f.Order, matcher(c.Term)); at >= 0 {
			return at
		}
		return len(f.Order)
	}
	ordered := slices.Clone(f.shown)
	slices.SortStableFunc(ordered, func(a, b coefficient) int { return rank(a) - rank(b) })
	for _, c := range ordered {
		if !slices.Contains(f.XAxis.Levels, c.ownName()) {
			f.XAxis.Levels = append(f.XAxis.Levels, c.ownName())
			f.Categories = append(f.Categories, name{{Term: &c.Term}})
		}
	}
	if len(f.Categories) > mostCategories {
		return tooMany(f.Of[0].At, len(f.Categories), "coefficients", mostCategories).WithHint(`choose some with "keep"`)
	}
	for _, c := range f.shown {
		f.place(c, name{{Stage: c.of.Name}}, f.point(float64(slices.Index(f.XAxis.Levels, c.ownName())), c.estimate))
	}
	f.Down, f.Across = true, said(text.Say("Estimate"))
	f.GroupsDown = len(f.Categories) == 1 && len(f.Groups) > 1
	if f.GroupsDown {
		f.Across = f.Categories[0]
	}
	if len(f.Groups) > mostCategories {
		return tooMany(f.Of[0].At, len(f.Groups), "fits", mostCategories).WithHint(`"collect" their results, and plot that table`)
	}
	if len(f.Categories) > 1 {
		f.note(text.Say("Each coefficient is in the units of its own variable and model."))
	}
	return nil
}

// levelOf reads a factor's level as a number or a date.
func levelOf(piece fit.Piece) (x float64, kind data.Kind, ok bool) {
	if x, err := strconv.ParseFloat(piece.Level, 64); err == nil && numeric.IsFinite(x) {
		return x, data.Number, true
	}
	x, ok = option.ParseMoment(piece.Level, data.Date)
	return x, data.Date, ok
}

// pieceOf finds the term's level of a factor, if that can be placed on an axis.
func (c coefficient) pieceOf(factor string) int {
	return slices.IndexFunc(c.Pieces, func(piece fit.Piece) bool {
		_, _, ok := levelOf(piece)
		return ok && piece.Expression == factor
	})
}

// factors finds, for each fit, the numeric factor that all of its coefficients have a level of: the one with the
// most levels, if there are several. It is nil if a fit has none, or if there is one level only.
func (f *fitPlot) factors() map[*fit.Fit]string {
	factors, counts, most := map[*fit.Fit]string{}, map[*fit.Fit]int{}, 0
	for i, first := range f.shown {
		if i > 0 && f.shown[i-1].of == first.of {
			continue
		}
		for _, piece := range first.Pieces {
			if count := f.countLevels(first.of, piece.Expression); count > counts[first.of] {
				factors[first.of], counts[first.of] = piece.Expression, count
			}
		}
		if counts[first.of] == 0 {
			return nil
		}
		most = max(most, counts[first.of])
	}
	if most < 2 {
		return nil
	}
	return factors
}

// countLevels is 0 unless each of a fit's coefficients has a level of the factor.
func (f *fitPlot) countLevels(of *fit.Fit, factor string) int {
	levels := map[string]bool{}
	for _, c := range f.shown {
		if c.of != of {
			continue
		}
		at := c.pieceOf(factor)
		if at < 0 {
			return 0
		}
		levels[c.Pieces[at].Level] = true
	}
	return len(levels)
}

// stem is what a term multiplies the factor by, or the factor itself if it is alone.
func (c coefficient) stem(factor string) *fit.Term {
	at := c.pieceOf(factor)
	pieces := slices.Delete(slices.Clone(c.Pieces), at, at+1)
	if len(pieces) == 0 {
		pieces = []fit.Piece{{Expression: factor}}
	}
	names := page.Each(pieces, func(piece fit.Piece) string {
		return strings.TrimSuffix(piece.Expression+"="+piece.Level, "=")
	})
	return &fit.Term{Name: strings.Join(names, ":"), Pieces: pieces}
}

// alongLevels draws an event study: a series for each fit, and for each thing that its factor is multiplied by.
func (f *fitPlot) alongLevels(factors map[*fit.Fit]string) {
	stems, hasSeveral := map[*fit.Fit][]string{}, false
	for _, c := range f.shown {
		stems[c.of] = page.AppendNew(stems[c.of], c.stem(factors[c.of]).Name)
		hasSeveral = hasSeveral || len(stems[c.of]) > 1
	}
	// Beside the factor's own series, "treated" would seem the path of the treated, and not a difference.
	hasFactorAlone := slices.ContainsFunc(f.shown, func(c coefficient) bool { return len(c.Pieces) == 1 })
	var levels []float64
	var references []string
	var kind data.Kind
	for _, c := range f.shown {
		factor := factors[c.of]
		var group name
		if !hasSeveral || len(f.fits) > 1 {
			group = name{{Stage: c.of.Name}}
		}
		if hasSeveral {
			stem := namePart{Term: c.stem(factor)}
			if hasFactorAlone && len(c.Pieces) > 1 {
				stem.Times = factor
			}
			group = append(group, stem)
		}
		var x float64
		x, kind, _ = levelOf(c.Pieces[c.pieceOf(factor)])
		levels = append(levels, x)
		f.place(c, group, f.point(x, c.estimate))
		for _, reference := range c.References {
			if x, _, ok := levelOf(reference); ok && reference.Expression == factor {
				f.place(c, group, NewPoint(x, 0))
				references = page.AppendNew(references, reference.Level)
			}
		}
	}
	factor := text.Variable(factors[f.shown[0].of])
	f.XAxis = newAxis(kind, levels)
	f.Title, f.Across, f.Up = f.titleAlong(factor), said(factor), said(text.Say("Estimate"))
	if references != nil {
		f.note(text.Say("The reference ({1}) is drawn at zero.", references))
	}
}

// titleAlong names the outcome, if all the fits have the same one.
func (f *fitPlot) titleAlong(factor text.Message) text.Message {
	outcomes := f.fits[0].Result.Outcomes
	differs := func(other *fit.Fit) bool { return !slices.Equal(other.Result.Outcomes, outcomes) }
	if len(outcomes) != 1 || slices.ContainsFunc(f.fits, differs) {
		return text.Say("Coefficients, by {1}", factor)
	}
	return text.Say("Coefficients for {1}, by {2}", text.Variable(outcomes[0]), factor)
}

func (f *fitPlot) describeIntervals() {
	var levels []string
	for _, c := range f.shown {
		if f.hasIntervals() && c.estimate.Low != nil {
			levels = page.AppendNew(levels, text.Rounded(100*c.of.Result.Level, 4))
		}
	}
	if len(levels) == 1 {
		f.note(text.Say("Ranges are pointwise {1}% confidence intervals.", text.Digits(levels[0])))
	} else if len(levels) > 1 {
		f.note(text.Say("Ranges are confidence intervals, each at the level of its own fit."))
	}
}

// adjustAxes takes the keys for x to mean the axis across, even where that holds the estimates.
func (f *fitPlot) adjustAxes() error {
	if !f.Down {
		return cmp.Or(f.XAxis.adjust(f.XLines, f.XLimits), f.YAxis.adjust(f.YLines, f.YLimits))
	}
	if misplaced := slices.Concat(f.YLines, f.YLimits); len(misplaced) > 0 {
		return misplaced[0].Text.At.Errorf("the coefficients run down this figure, and their values across").
			WithHint(`use "x_lines" and "x_limits"`)
	}
	return f.YAxis.adjust(f.XLines, f.XLimits)
}
