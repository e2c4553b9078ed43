package post

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/data"
	"refit/data/expr"
	"refit/data/formula"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

// An effector computes a fit's effects, one column after another.
type effector struct {
	*fit.Fit
	place   pipeline.Pos
	targets []target
	spots   []*blindSpot
	// rows is the fit's own, and at is where effects are taken: the same, their mean, or those with some columns set.
	rows, at population

	result effectsResult
	state  effectsState
}

// An effect is that of one variable on one target. It is nil if it cannot be estimated.
type effect = *inference.Function

// chooseRows takes the fit's rows, less any on which an equation that they do not observe lacks a value.
func (x *effector) chooseRows() error {
	usable, err := x.UsableRows(x.Frame, false)
	if err != nil {
		return err
	}
	x.rows = population{x.Frame, x.Rows(), x.RowWeights()}.take(usable)
	x.at = x.rows
	return nil
}

// columnsUsed lists the columns that the regressors kept in the fit read.
func (x *effector) columnsUsed() (names []string) {
	for _, index := range x.Indices {
		if index.Design == nil {
			continue
		}
		for _, regressor := range index.Design.Regressors {
			for _, piece := range regressor.Pieces {
				for _, name := range piece.Variable.Columns() {
					if !slices.Contains(names, name) {
						names = append(names, name)
					}
				}
			}
		}
	}
	return names
}

// factorLevels lists a column's levels, the reference first, if some equation takes it as a factor.
func (x *effector) factorLevels(name string) []string {
	key := (&expr.Node{Op: expr.ColumnOp, Name: name}).String()
	for _, index := range x.Indices {
		if index.Design != nil && index.Design.Factors[key] != nil {
			return index.Design.Factors[key]
		}
	}
	return nil
}

func (x *effector) isFactor(c data.Column) bool {
	return c.Kind == data.Text || x.factorLevels(c.Name) != nil
}

func (x *effector) isContinuous(c data.Column) bool { return !x.isFactor(c) && !fit.IsZeroOrOne(c) }

func (x *effector) moveToMeans() {
	columns := x.rows.frame.Table.Only(x.columnsUsed()).Columns()
	x.at = x.rows.atMeans(slices.DeleteFunc(slices.Clone(columns), func(c data.Column) bool { return !x.isContinuous(c) }))
}

// pointOn has one more parameter, at zero, for each blind spot. A gradient thus shows whether a function moves with it.
func (x *effector) pointOn(p population) (inference.Point, error) {
	layout, err := x.Layout(p.frame)
	for i := 0; i < len(x.spots) && err == nil; i++ {
		err = x.spots[i].addTo(&layout, len(x.Values)+i, p.frame, func(frame *formula.Frame) ([]float64, error) {
			if x.Is.AbsorbsNonlinearly() {
				return x.spots[i].movesWithEffects(frame)
			}
			return x.spots[i].moves(frame, p.size)
		})
	}
	theta := slices.Concat(x.Values, make([]float64, len(x.spots)))
	return inference.Point{Layout: layout, Rows: p.size, Theta: theta}, err
}

// ofCoefficients leaves the blind spots out of a function's gradient.
func (x *effector) ofCoefficients(f inference.Function) inference.Function {
	return inference.Function{Value: f.Value, Gradient: f.Gradient[:len(x.Values)]}
}

// isBlind reports whether a function moves with a blind spot, given how far it moves with what matters.
func (x *effector) isBlind(f inference.Function, sensitivity float64) bool {
	return slices.ContainsFunc(f.Gradient[len(x.Values):], func(move float64) bool { return math.Abs(move) > unseen*sensitivity })
}

// estimableColumn gives a column on the fit's rows, or warns that it has no effect to estimate.
func (x *effector) estimableColumn(name string) (values data.Column, estimable bool, err error) {
	if !slices.Contains(x.columnsUsed(), name) {
		x.Log.Warn("{1} has no effect to estimate: its terms were left out of the fit", name)
		return values, false, nil
	}
	values, _ = x.rows.frame.Table.Lookup(name) // the fit has read it
	absorbed, err := isAbsorbed(x.Fit, values, x.isFactor(values))
	if absorbed {
		x.Log.Warn("the effect of {1} cannot be estimated, since the fixed effects take up a part of it; only its interactions can, and they are among the fit's coefficients", name)
	}
	return values, !absorbed, err
}

func (x *effector) addColumn(name string) error {
	values, estimable, err := x.estimableColumn(name)
	switch {
	case err != nil || !estimable:
		return err
	case x.isContinuous(values):
		return x.addSlope(values)
	}
	return x.addChanges(values)
}

// A setting is the population with one column set to one of its levels.
type setting struct {
	level string
	means []inference.Function // by target
}

func (x *effector) settingOf(constant data.Column) (s setting, err error) {
	s.level = constant.Format(0)
	p := x.at.with(constant)
	point, err := x.pointOn(p)
	if err != nil {
		return s, err
	}
	for _, t := range x.targets {
		s.means = append(s.means, point.Mean(t.levels, p.weights))
	}
	return s, nil
}

// levelsOf gives each level of a factor or a 0/1 column as a column of one row, the reference first.
func (x *effector) levelsOf(values data.Column) (constants []data.Column) {
	codes, levels := values.Factor()
	order := x.factorLevels(values.Name)
	if order == nil {
		order = levels
	}
	for _, level := range order {
		if code := slices.Index(levels, level); code >= 0 { // or else only rows that were set aside have it
			constants = append(constants, values.Take([]int32{int32(slices.Index(codes, int32(code)))}))
		}
	}
	return constants
}

// addChanges gives the change from a column's first level to each of the others.
func (x *effector) addChanges(values data.Column) error {
	var reference *setting
	for _, level := range x.levelsOf(values) {
		current, err := x.settingOf(level)
		if err != nil {
			return err
		}
		if reference == nil {
			reference = &current
			continue
		}
		info := variableInfo{Name: values.Name, Column: values.Name, Discrete: true}
		if x.isFactor(values) {
			info.Name, info.Level, info.Reference = values.Name+"="+current.level, current.level, reference.level
		}
		x.add(info, x.changes(*reference, current))
	}
	return nil
}

func (x *effector) changes(from, to setting) []effect {
	effects := make([]effect, len(x.targets))
	for i, t := range x.targets {
		effects[i] = x.judge(t, to.means[i].Minus(from.means[i]), 1)
	}
	return effects
}

// judge gives an effect on a target's levels as it is, or exactly zero, or nil if the data say nothing of it.
// typical is the size of a usual change in the variable.
func (x *effector) judge(t target, computed inference.Function, typical float64) effect {
	switch change := computed.Scaled(typical); {
	case x.isBlind(change, t.sensitivity):
		return nil
	case x.isRoundingError(t, x.ofCoefficients(change)):
		return &inference.Function{Gradient: make([]float64, len(x.Values))}
	}
	return new(x.ofCoefficients(computed).Scaled(t.scale))
}

// addTreatment gives the effect of setting one outcome, which is defined for the other outcome alone.
func (x *effector) addTreatment() error {
	if x.result.Type == oddsRatio {
		return nil
	}
	point, err := x.pointOn(x.at)
	if err != nil {
		return err
	}
	treatment := x.Is.Treatment
	info := variableInfo{Name: treatment.Cause, Column: treatment.Cause, Discrete: true}
	for _, eq := range x.Equations {
		if eq.Name == treatment.Cause && eq.CountsAsOne != "" {
			values, _ := x.Frame.Value(eq.Parsed.Outcome) // the fit has read it
			info.Level, info.Reference = eq.CountsAsOne, values.Format(slices.Index(eq.Y, 0))
		}
	}
	for i, t := range x.targets {
		e := notEstimated()
		if t.modelsName == treatment.Outcome {
			e = x.estimate(info, x.judge(t, point.Mean(treatment.Effect, x.at.weights), 1))
		}
		x.result.Effects[i].Value.Add(info.Name, e)
	}
	x.state.Variables = append(x.state.Variables, info)
	return nil
}

// slopesWithSpots is indexSlopes with the blind spots' parameters. moves says whether any index has a slope.
func (x *effector) slopesWithSpots(point inference.Point, name string) (slopes mle.Layout, moves bool, err error) {
	slopes, err = x.indexSlopes(point, name)
	if err != nil || !slices.ContainsFunc(slopes.Indices, func(index mle.Index) bool { return index.Columns != nil }) {
		return slopes, false, err
	}
	for i, spot := range x.spots {
		err := spot.addTo(&slopes, len(x.Values)+i, x.at.frame, func(frame *formula.Frame) ([]float64, error) {
			return spot.slopeMoves(frame, x.at.size, name)
		})
		if err != nil {
			return slopes, false, err
		}
	}
	return slopes, true, nil
}

func (x *effector) addSlope(values data.Column) error {
	point, err := x.pointOn(x.at)
	if err != nil {
		return err
	}
	slopes, moves, err := x.slopesWithSpots(point, values.Name)
	if err != nil || !moves {
		return err
	}
	typical := typicalSize(values.Floats())
	here, _ := x.at.frame.Table.Lookup(values.Name) // the fit has read it
	info := variableInfo{Name: values.Name, Column: values.Name}
	if x.result.Type == elasticity && slices.Min(here.Floats()[:x.at.size]) < 0 {
		info.Misleads = true
		x.Log.Warn("{1} has negative values, where 1% more is a fall, so its elasticity may not have the sign of its effect and no sentence gives it; use type: slope", values.Name)
	}
	x.add(info, page.Each(x.targets, func(t target) effect {
		plain := x.judge(t, point.Slope(t.levels, slopes, nil, x.at.weights), typical)
		if x.result.Type != elasticity {
			return plain
		}
		return x.judgeElasticity(t, point.Slope(t.slopes, slopes, here.Floats()[:x.at.size], x.at.weights), plain)
	}))
	return nil
}

// judgeElasticity is judge for an elasticity, given the verdict on the plain slope.
func (x *effector) judgeElasticity(t target, computed inference.Function, plain effect) effect {
	switch {
	case x.isBlind(computed, t.elasticityThatMatters()):
		return nil
	// A plain slope can average out to zero where the elasticity does not.
	case plain != nil && plain.Value == 0 && !(math.Abs(computed.Value) > math.Sqrt(negligible)):
		return plain
	}
	return new(x.ofCoefficients(computed).Scaled(t.scale))
}

// indexSlopes gives the derivatives in a column of each index's regressors, leaving out those that are zero.
func (x *effector) indexSlopes(point inference.Point, name string) (slopes mle.Layout, err error) {
	slopes.Indices = make([]mle.Index, len(x.Indices))
	stepped := false
	var columns [][]float64
	for a, index := range x.Indices {
		if index.Design == nil {
			continue
		}
		if a == 0 || index.Design != x.Indices[a-1].Design {
			var steps bool
			if columns, steps, err = x.at.frame.Slopes(index.Design, name); err != nil {
				return slopes, err
			}
			stepped = stepped || steps
		}
		if slopes.Indices[a].Offset, err = index.OffsetSlope(x.at.frame, name); err != nil {
			return slopes, err
		}
		for j, column := range columns {
			if moving := &slopes.Indices[a]; column != nil {
				moving.Parameters = append(moving.Parameters, point.Indices[a].Parameters[j])
				moving.Columns = append(moving.Columns, column)
			}
		}
	}
	if stepped {
		x.Log.Warn("{1} also acts through a step, such as a comparison or a rounding, which a slope leaves out; make the step a column of its own to see its effect", name)
	}
	return slopes, nil
}

func notEstimated() page.Estimate { return page.Estimate{Estimate: pipeline.Float(math.NaN())} }

func (x *effector) add(info variableInfo, byTarget []effect) {
	for i, e := range byTarget {
		x.result.Effects[i].Value.Add(info.Name, x.estimate(info, e))
	}
	x.state.Variables = append(x.state.Variables, info)
}

func (x *effector) holdsTermOf(column string) bool {
	return slices.ContainsFunc(x.State.Terms, func(term fit.Term) bool {
		return slices.Contains(term.Columns, column) && slices.Contains(x.Result.Held, term.Name)
	})
}

func (x *effector) estimate(info variableInfo, e effect) page.Estimate {
	if e == nil {
		x.Log.Warnings = text.AppendNew(x.Log.Warnings, text.Say("the effect of {1} cannot be estimated, since it depends on something that the fit left out as collinear or empty ({2}). Remove such terms from the formula, or merge their categories",
			info.Name, x.Omitted))
		return notEstimated()
	}
	estimate := x.DeltaOfPrediction(*e)
	if x.holdsTermOf(info.Column) { // the error would take the very thing asked about as known
		estimate.ConditionalSE, estimate.ConditionalLow, estimate.ConditionalHigh = nil, nil, nil
	}
	if x.result.Type == oddsRatio { // tested, and bounded, on the logarithmic scale
		estimate = estimate.Exp()
	}
	if !numeric.IsFinite(estimate.Estimate) {
		x.Log.Warnings = text.AppendNew(x.Log.Warnings, text.Say("the effect of {1} is undefined in some rows, so it has no average", info.Name))
	}
	return estimate
}

// addCurves traces the main probabilities against the first few continuous columns, on at most a few thousand rows.
func (x *effector) addCurves(most int) {
	thinned := x.rows.thinned(5000)
	for i, info := range x.state.Variables {
		values, _ := thinned.frame.Table.Lookup(info.Column)
		if info.Discrete || values.Kind != data.Number || most == 0 {
			continue
		}
		before := len(x.state.Curves)
		for _, r := range x.state.drawnResponses() {
			slope := x.result.Effects[r].Value[i].Value
			if slope.Estimate == 0 || math.IsNaN(float64(slope.Estimate)) || !x.targets[r].IsChance {
				continue
			}
			if c, found := x.trace(thinned, values, r); found {
				x.state.Curves = append(x.state.Curves, c)
			}
		}
		if len(x.state.Curves) > before {
			most--
		}
	}
}

func (x *effector) trace(rows population, values data.Column, response int) (c curve, found bool) {
	t, sorted := x.targets[response], slices.Sorted(slices.Values(values.Floats()))
	c = curve{Response: response, Column: values.Name}
	c.X = floats.Span(make([]float64, 21), data.Quantile(sorted, 0.01), data.Quantile(sorted, 0.99))
	for _, value := range c.X {
		point, err := x.pointOn(rows.with(data.NewColumn(c.Column, data.Number, []float64{value})))
		if err != nil {
			return c, false // a value between the data's may be no level of a factor, and the figure is optional
		}
		mean := point.Mean(t.Of, rows.weights)
		if x.isBlind(mean, t.sensitivity) {
			return c, false
		}
		c.Y = append(c.Y, x.DeltaOfPrediction(x.ofCoefficients(mean)).AsShown())
	}
	return c, true
}
