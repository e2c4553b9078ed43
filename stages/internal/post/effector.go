package post

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/data"
	"refit/data/expr"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/fit"
	"refit/stages/internal/page"
)

// An effector computes a fit's effects, one column after another.
type effector struct {
	*fit.Fit
	ctx     *pipeline.Context
	targets []target
	spots   []*blindSpot
	// rows is the fit's own, and at is where effects are taken: the same, or their mean.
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
	if len(usable) < x.Rows() {
		x.ctx.Note("the effects are over the {1} rows that have every term of every equation", len(usable))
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

func (x *effector) isContinuous(c data.Column) bool {
	return c.Kind != data.Text && !fit.IsZeroOrOne(c) && x.factorLevels(c.Name) == nil
}

func (x *effector) moveToMeans() {
	columns := x.rows.frame.Table.Only(x.columnsUsed()).Columns()
	x.at = x.rows.atMeans(slices.DeleteFunc(slices.Clone(columns), func(c data.Column) bool { return !x.isContinuous(c) }))
}

func (x *effector) pointOn(p population) (inference.Point, error) {
	layout, err := x.Layout(p.frame)
	return inference.Point{Layout: layout, Rows: p.size, Theta: x.Values}, err
}

func (x *effector) addColumn(name string) error {
	values, _ := x.rows.frame.Table.Lookup(name) // the fit has read it
	absorbed, err := isAbsorbed(x.Fit, values, values.Kind == data.Text || x.factorLevels(name) != nil)
	switch {
	case err != nil:
		return err
	case absorbed:
		x.ctx.Warn("the effect of {1} cannot be estimated, since the fixed effects take up a part of it; only its interactions can, and they are among the fit's coefficients", name)
		return nil
	case x.isContinuous(values):
		return x.addSlope(values)
	}
	return x.addChanges(values)
}

// A setting is the population with one column set to one of its levels.
type setting struct {
	level string
	// means is by target, and moves by blind spot.
	means []inference.Function
	moves [][]float64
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
	for _, spot := range x.spots {
		moves, err := spot.moves(p)
		if err != nil {
			return s, err
		}
		s.moves = append(s.moves, moves)
	}
	return s, nil
}

// addChanges gives the change from a column's first level to each of the others.
func (x *effector) addChanges(values data.Column) error {
	codes, levels := values.Factor()
	order := x.factorLevels(values.Name)
	isFactor := order != nil || values.Kind == data.Text
	if order == nil {
		order = levels
	}
	var reference *setting
	for _, level := range order {
		code := slices.Index(levels, level)
		if code < 0 { // only rows that were set aside have it
			continue
		}
		current, err := x.settingOf(values.Take([]int32{int32(slices.Index(codes, int32(code)))}))
		if err != nil {
			return err
		}
		if reference == nil {
			reference = &current
			continue
		}
		info := variableInfo{Name: values.Name, Column: values.Name, Discrete: true}
		if isFactor {
			info.Name, info.Level, info.Reference = values.Name+"="+level, level, reference.level
		}
		x.add(info, x.changes(*reference, current))
	}
	return nil
}

func (x *effector) changes(from, to setting) []effect {
	var blind []*blindSpot
	for i, spot := range x.spots {
		// In a linear model only the difference need be known; in others the level matters too.
		if x.Is.Linear && anyMoves(floats.SubTo(make([]float64, len(to.moves[i])), to.moves[i], from.moves[i])) ||
			!x.Is.Linear && (anyMoves(from.moves[i]) || anyMoves(to.moves[i])) {
			blind = append(blind, spot)
		}
	}
	effects := make([]effect, len(x.targets))
	for i, t := range x.targets {
		change := to.means[i].Minus(from.means[i])
		effects[i] = x.judge(t, change, change, blind)
	}
	return effects
}

// judge gives an effect as it is, or exactly zero, or nil if it depends on an equation that is blind to it.
// change is the movement of the target's levels that goes with the effect.
func (x *effector) judge(t target, computed, change inference.Function, blind []*blindSpot) effect {
	switch {
	case slices.ContainsFunc(blind, func(spot *blindSpot) bool { return x.usesEquation(t, spot.eq) }):
		return nil
	case x.isRoundingError(t, change):
		return &inference.Function{Gradient: make([]float64, len(x.Values))}
	}
	return new(computed.Scaled(t.scale))
}

// blindAtLevel lists the blind spots that hide the index itself where the effects are taken.
func (x *effector) blindAtLevel() (blind []*blindSpot, err error) {
	for _, spot := range x.spots {
		if x.Is.Linear && x.Absorbed != nil { // then no effect needs the level, which is not known without the fixed effects
			break
		}
		moves, err := spot.moves(x.at)
		if err != nil {
			return nil, err
		}
		if anyMoves(moves) {
			blind = append(blind, spot)
		}
	}
	return blind, nil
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
	blind, err := x.blindAtLevel()
	if err != nil {
		return err
	}
	treatment := x.Is.Treatment
	info := variableInfo{Name: treatment.Cause, Column: treatment.Cause, Discrete: true}
	for i, t := range x.targets {
		e := notEstimated()
		if t.Name == treatment.Outcome {
			change := point.Mean(treatment.Effect, x.at.weights)
			e = x.estimate(info, x.judge(t, change, change, blind))
		}
		x.result.Effects[i].Value.Add(info.Name, e)
	}
	x.state.Variables = append(x.state.Variables, info)
	return nil
}

func (x *effector) addSlope(values data.Column) error {
	point, err := x.pointOn(x.at)
	if err != nil {
		return err
	}
	slopes, err := x.indexSlopes(point, values.Name)
	moves := func(index mle.Index) bool { return index.Columns != nil }
	if err != nil || !slices.ContainsFunc(slopes.Indices, moves) {
		return err
	}
	typical := typicalSize(values.Floats())
	blind, err := x.blindToSlope(values.Name, typical)
	if err != nil {
		return err
	}
	x.add(variableInfo{Name: values.Name, Column: values.Name}, page.Each(x.targets, func(t target) effect {
		plain := point.Slope(t.levels, slopes, nil, x.at.weights)
		if x.result.Type != elasticity {
			return x.judge(t, plain, plain.Scaled(typical), blind)
		}
		here, _ := x.at.frame.Table.Lookup(values.Name)
		computed := point.Slope(t.slopes, slopes, here.Floats()[:x.at.size], x.at.weights)
		// A plain slope can average out to zero where the elasticity does not.
		if math.Abs(computed.Value) > math.Sqrt(negligible) {
			plain = computed
		}
		return x.judge(t, computed, plain.Scaled(typical), blind)
	}))
	return nil
}

func (x *effector) blindToSlope(name string, typical float64) (blind []*blindSpot, err error) {
	if !x.Is.Linear || x.result.Type == elasticity && !x.targets[0].inLogs {
		if blind, err = x.blindAtLevel(); err != nil {
			return nil, err
		}
	}
	for _, spot := range x.spots {
		hides, err := spot.hidesSlope(x.at, name, typical)
		if err != nil {
			return nil, err
		}
		if hides {
			blind = append(blind, spot)
		}
	}
	return blind, nil
}

// indexSlopes gives the derivatives in a column of each index's regressors, leaving out those that are zero.
func (x *effector) indexSlopes(point inference.Point, name string) (slopes mle.Layout, err error) {
	slopes.Indices = make([]mle.Index, len(x.Indices))
	stepped := false
	for a, index := range x.Indices {
		if index.Design == nil {
			continue
		}
		columns, steps, err := x.at.frame.Slopes(index.Design, name)
		if err != nil {
			return slopes, err
		}
		stepped = stepped || steps
		for j, column := range columns {
			if moving := &slopes.Indices[a]; column != nil {
				moving.Parameters = append(moving.Parameters, point.Indices[a].Parameters[j])
				moving.Columns = append(moving.Columns, column)
			}
		}
	}
	if stepped {
		x.ctx.Warn("{1} also acts through a step, such as a comparison or a rounding, which a slope leaves out; make the step a column of its own to see its effect", name)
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

func (x *effector) estimate(info variableInfo, e effect) page.Estimate {
	if e == nil {
		x.ctx.WarnAll([]text.Message{text.Say("the effect of {1} cannot be estimated, since it depends on what the fit left out as collinear or empty: {2}. Remove such terms from the formula, or merge their categories",
			info.Name, x.Omitted)})
		return notEstimated()
	}
	i := x.At(x.Result.Level).Delta(*e)
	if x.result.Type == oddsRatio { // tested, and bounded, on the logarithmic scale
		i.Estimate, i.Low, i.High = math.Exp(i.Estimate), math.Exp(i.Low), math.Exp(i.High)
		i.SE *= i.Estimate
	}
	if math.IsNaN(i.Estimate) || math.IsInf(i.Estimate, 0) {
		x.ctx.WarnAll([]text.Message{text.Say("the effect of {1} is undefined in some rows, so it has no average", info.Name)})
	}
	return page.EstimateOf(i)
}

// addCurves traces the first target against the first few continuous columns, on at most a few thousand rows.
func (x *effector) addCurves(most int) {
	thinned := x.rows.thinned(5000)
	for i, info := range x.state.Variables {
		values, _ := thinned.frame.Table.Lookup(info.Column)
		slope := x.result.Effects[0].Value[i].Value
		hasSlope := slope.Estimate != 0 && !math.IsNaN(float64(slope.Estimate))
		if info.Discrete || !hasSlope || values.Kind != data.Number || len(x.state.Curves) == most {
			continue
		}
		sorted := slices.Sorted(slices.Values(values.Floats()))
		c := curve{Column: info.Column, X: floats.Span(make([]float64, 21), data.Quantile(sorted, 0.01), data.Quantile(sorted, 0.99))}
		for _, value := range c.X {
			point, err := x.pointOn(thinned.with(data.NewColumn(info.Column, data.Number, []float64{value})))
			if err != nil {
				return // a value between the data's may be no level of a factor, and the figure is optional
			}
			c.Y = append(c.Y, x.Delta(point.Mean(x.targets[0].Of, thinned.weights)))
		}
		x.state.Curves = append(x.state.Curves, c)
	}
}
