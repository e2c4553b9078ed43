package stages

import (
	"cmp"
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
)

type effects struct {
	Fit       pipeline.Ref    `json:"effects" spec:"required" needs:"state" doc:"The fit."`
	Type      string          `json:"type,omitzero" oneof:"slope elasticity odds_ratio" doc:"Default: slope."`
	At        string          `json:"at,omitzero" oneof:"average mean" doc:"The mean of the effect over the rows used (the default), or the effect with every column at its mean."`
	Variables []pipeline.Text `json:"variables,omitzero" doc:"The data columns. Default: all that the terms use."`
}

type effectsResult struct {
	Type    string                               `json:"type"`
	At      string                               `json:"at"`
	Effects pipeline.Map[pipeline.Map[estimate]] `json:"effects"`
}

type effectsState struct {
	Variables []effectInfo `json:"variables"`
	Curves    []curve      `json:"curves,omitzero"`
	// Chances says, by outcome, whether it is a probability.
	Chances []bool `json:"chances"`
}

// An effectInfo describes one row of effects: a slope, or a discrete change.
type effectInfo struct {
	Name      string `json:"name"`
	Column    string `json:"column"`
	Discrete  bool   `json:"discrete,omitzero"`
	Level     string `json:"level,omitzero"`
	Reference string `json:"reference,omitzero"`
}

// A curve is a response's average with one column set to each of some values.
type curve struct {
	Outcome, Column string
	X               []float64
	Y               []estimate
}

// An explainer is a fit that knows which columns its terms read.
type explainer interface{ regressors() []string }

func (e *effects) Plan(p *pipeline.Planner) pipeline.Shape {
	fit := planFit(p, e.Fit)
	if fit == nil {
		return pipeline.Shape{}
	}
	known, has := fit.(explainer)
	if !has {
		p.Errorf(e.Fit.At, "%s assumes no distribution, so its effects have no standard errors to go by", fit.shared().Model).
			WithHint(`compare its coefficients' ratios with "derived", or use "predict" on changed data`)
		return pipeline.Shape{}
	}
	for _, name := range e.Variables {
		if columns := known.regressors(); !slices.Contains(columns, name.Value) && name.Value != causeOf(fit) {
			p.Errorf(name.At, "no term of %q uses a column %q", e.Fit.Name, name.Value).WithHint("%s", text.Suggest(name.Value, "columns", columns))
		}
	}
	if _, isLinear := fit.(linearEstimator); isLinear && e.Type == "odds_ratio" {
		p.Errorf(p.At("type"), "a linear model has no odds").WithHint("fit a logit or a probit")
	}
	return pipeline.Shape{}
}

// An effector computes effects on one frame.
type effector struct {
	*fitted
	ctx     *pipeline.Context
	kind    string
	targets []response
	// base is the fit's rows or, at the mean, a frame that averages over them.
	base    *formula.Frame
	size    int
	weights []float64

	result effectsResult
	state  effectsState
}

func (e *effects) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, err := withData(ctx, e.Fit)
	if err != nil {
		return pipeline.Output{}, err
	}
	f.warnIfUnsure(ctx)
	for _, eq := range f.equations {
		if eq.role != instrumentsRole {
			f.warnOfSquares(eq, false)
		}
	}
	x := &effector{fitted: f, ctx: ctx, kind: cmp.Or(e.Type, "slope")}
	x.result = effectsResult{Type: x.kind, At: cmp.Or(e.At, "average")}
	if err := x.chooseRows(); err != nil {
		return pipeline.Output{}, err
	}
	if err := x.chooseTargets(); err != nil {
		return pipeline.Output{}, err
	}
	rows := *x
	if e.At == "mean" {
		x.moveToMean()
	}
	variables := pipeline.Values(e.Variables)
	if variables == nil {
		variables = slices.DeleteFunc(append(x.columnsUsed(), causeOf(f.stage)), func(name string) bool { return name == "" })
	}
	for _, name := range variables {
		if name == causeOf(f.stage) {
			if err := x.addTreatment(); err != nil {
				return pipeline.Output{}, err
			}
		} else if !slices.Contains(x.columnsUsed(), name) {
			ctx.Warn("%s has no effect to estimate: its terms were left out of the fit", name)
		} else if err := x.addColumn(rows.base, name); err != nil {
			return pipeline.Output{}, err
		}
	}
	if x.kind == "slope" && x.state.Chances[0] {
		x.state.Curves, err = rows.curves(x.state.Variables, max(1, min(3, len(e.Variables))))
	}
	return pipeline.Output{Result: x.result, State: x.state}, err
}

// chooseRows takes the fit's rows, less any on which an equation that they do not observe lacks a value.
func (x *effector) chooseRows() error {
	usable, err := x.usableRows(x.frame, false)
	if len(usable) < x.rows() {
		x.ctx.Note("the effects are over the %s rows that have every term of every equation", len(usable))
	}
	x.base, x.size, x.weights = x.frame.Take(usable), len(usable), numeric.Pick(x.combined(), usable)
	return err
}

func (x *effector) chooseTargets() error {
	for _, r := range x.stage.responses(x.prepared) {
		outcome := x.equations[0].parsed.Outcome
		switch {
		case x.kind == "odds_ratio" && r.logOdds == nil:
			continue
		case x.kind == "elasticity" && r.isMean && outcome.Calls("log"):
			r.name, r.log = outcome.Args[0].Title(), r.of
			x.ctx.Note("the outcome is a logarithm, so these are the elasticities of %s itself", r.name)
		case x.kind == "elasticity" && r.isMean && x.absorbed != nil:
			return x.ctx.Step().At.Errorf("an elasticity needs the outcome's predicted level, which the fixed effects hide").WithHint("fit the logarithm of the outcome")
		case r.log == nil:
			r.log = inference.Log{Of: r.of}
		}
		x.targets, x.state.Chances = append(x.targets, r), append(x.state.Chances, r.logOdds != nil)
		x.result.Effects.Add(r.name, nil)
	}
	if x.targets == nil {
		return x.ctx.Step().At.Errorf("%s predicts no probability, so it has no odds", x.fitted.result.Model)
	}
	return nil
}

func (x *effector) columnsUsed() (names []string) {
	for _, p := range x.parts {
		for i := 0; p.design != nil && i < len(p.design.Regressors); i++ {
			for _, piece := range p.design.Regressors[i].Pieces {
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
	for _, p := range x.parts {
		if p.design != nil && p.design.Factors[key] != nil {
			return p.design.Factors[key]
		}
	}
	return nil
}

// moveToMean sets each continuous column to its mean. The frame averages the rest, which gives factors their shares.
func (x *effector) moveToMean() {
	for _, c := range x.base.Table.Only(x.columnsUsed()).Columns() {
		if !isZeroOrOne(c) && c.Kind != data.Text && x.factorLevels(c.Name) == nil {
			x.base = x.base.With(data.NewColumn(c.Name, c.Kind, data.Repeat(numeric.WeightedMean(c.Floats(), x.weights), x.size)))
		}
	}
	shares := numeric.Predict(x.size, [][]float64{x.weights}, []float64{1 / numeric.Total(x.weights, x.size)})
	x.base, x.size, x.weights = x.base.Averaged(shares), 1, nil
}

func (x *effector) pointOn(frame *formula.Frame) (inference.Point, error) {
	layout, err := x.layout(frame)
	return inference.Point{Layout: layout, Rows: x.size, Theta: x.Values}, err
}

// means averages every target, on the scale of a discrete change, with a column set to one value.
func (x *effector) means(constant data.Column) ([]inference.Function, error) {
	point, err := x.pointOn(x.base.With(constant.Take(make([]int32, x.base.Table.Rows()))))
	means := make([]inference.Function, len(x.targets))
	for i := 0; i < len(means) && err == nil; i++ {
		if r := x.targets[i]; x.kind == "odds_ratio" {
			means[i] = point.Mean(r.logOdds, x.weights)
		} else {
			means[i] = point.Mean(r.of, x.weights)
		}
	}
	return means, err
}

func (x *effector) addColumn(rows *formula.Frame, name string) error {
	values, _ := rows.Table.Lookup(name) // the fit has read it
	order := x.factorLevels(name)
	if order == nil && values.Kind != data.Text && !isZeroOrOne(values) {
		return x.addSlope(name)
	}
	codes, levels := values.Factor()
	named := order != nil || values.Kind == data.Text
	if order == nil {
		order = levels
	}
	var reference []inference.Function
	for i, level := range order {
		row := slices.Index(codes, int32(slices.Index(levels, level)))
		if row < 0 {
			continue
		}
		means, err := x.means(values.Take([]int32{int32(row)}))
		if err != nil {
			return err
		}
		if reference == nil {
			reference, order = means, order[i:]
			continue
		}
		for t := range means {
			means[t] = means[t].Minus(reference[t])
		}
		if info := (effectInfo{Name: name, Column: name, Discrete: true}); named {
			x.add(effectInfo{name + "=" + level, name, true, level, order[0]}, means)
		} else {
			x.add(info, means)
		}
	}
	return nil
}

// causeOf names the outcome that is a term of the other equation, in a recursive bivariate probit.
func causeOf(fit estimator) string {
	if recursive, is := fit.(*likelihoodFitOf[biprobit]); is {
		cause, _, _ := recursive.Own.treatment()
		return cause
	}
	return ""
}

// addTreatment gives the effect of setting that outcome, which is defined for the other outcome alone.
func (x *effector) addTreatment() error {
	point, err := x.pointOn(x.base)
	if err != nil || x.kind == "odds_ratio" {
		return err
	}
	cause, outcome, effect := x.stage.(*likelihoodFitOf[biprobit]).Own.treatment()
	for t, r := range x.targets {
		e := estimate{Estimate: float(math.NaN())}
		if r.name == outcome {
			e = estimateOf(x.At(x.fitted.result.Level).Delta(point.Mean(effect, x.weights)))
		}
		x.result.Effects[t].Value.Add(cause, e)
	}
	x.state.Variables = append(x.state.Variables, effectInfo{Name: cause, Column: cause, Discrete: true})
	return nil
}

func (x *effector) addSlope(name string) error {
	point, err := x.pointOn(x.base)
	if err != nil {
		return err
	}
	slopes, moves, stepped := mle.Layout{}, false, false
	for a, p := range x.parts {
		var moving mle.Index
		if p.design != nil {
			columns, steps, err := x.base.Slopes(p.design, name)
			if err != nil {
				return err
			}
			for j, column := range columns {
				if column != nil {
					moving.Parameters, moving.Columns = append(moving.Parameters, point.Indices[a].Parameters[j]), append(moving.Columns, column)
				}
			}
			moves, stepped = moves || moving.Columns != nil, stepped || steps
		}
		slopes.Indices = append(slopes.Indices, moving)
	}
	if stepped {
		x.ctx.Warn("%s also acts through a step, such as a comparison or a rounding, which a slope leaves out; make the step a column of its own to see its effect", name)
	}
	if !moves {
		return nil
	}
	values, _ := x.base.Table.Lookup(name)
	functions := make([]inference.Function, len(x.targets))
	for i, r := range x.targets {
		switch x.kind {
		case "elasticity":
			functions[i] = point.Slope(r.log, slopes, values.Floats()[:x.size], x.weights)
		case "odds_ratio":
			functions[i] = point.Slope(r.logOdds, slopes, nil, x.weights)
		default:
			functions[i] = point.Slope(r.of, slopes, nil, x.weights)
		}
	}
	x.add(effectInfo{Name: name, Column: name}, functions)
	return nil
}

func (x *effector) add(info effectInfo, byTarget []inference.Function) {
	intervals := x.At(x.fitted.result.Level)
	for t, function := range byTarget {
		i := intervals.Delta(function)
		if x.kind == "odds_ratio" { // tested, and bounded, on the logarithmic scale
			i.Estimate, i.Low, i.High = math.Exp(i.Estimate), math.Exp(i.Low), math.Exp(i.High)
			i.SE *= i.Estimate
		}
		if math.IsNaN(i.Estimate - i.Estimate) {
			x.ctx.WarnAll([]text.Message{text.Say("the effect of %s is undefined in some rows, so it has no average", info.Name)})
		}
		x.result.Effects[t].Value.Add(info.Name, estimateOf(i))
	}
	x.state.Variables = append(x.state.Variables, info)
}

// curves traces the first outcome against the first few continuous columns, on at most a few thousand rows.
func (x *effector) curves(variables []effectInfo, most int) (curves []curve, err error) {
	stride := 1 + x.size/5000
	thinned := data.Where(x.size, func(row int) bool { return row%stride == 0 })
	x.base, x.size, x.weights, x.targets = x.base.Take(thinned), len(thinned), numeric.Pick(x.weights, thinned), x.targets[:1]
	intervals := x.At(x.fitted.result.Level)
	for _, info := range variables {
		values, _ := x.base.Table.Lookup(info.Column)
		if info.Discrete || values.Kind != data.Number || len(curves) == most {
			continue
		}
		sorted := slices.Sorted(slices.Values(values.Floats()))
		c := curve{Outcome: x.targets[0].name, Column: info.Column, X: floats.Span(make([]float64, 21), data.Quantile(sorted, 0.01), data.Quantile(sorted, 0.99))}
		for _, value := range c.X {
			means, err := x.means(data.NewColumn(info.Column, data.Number, []float64{value}))
			if err != nil {
				return curves, nil //nolint:nilerr // a value between the data's may be no level of a factor; the figure is optional
			}
			c.Y = append(c.Y, estimateOf(intervals.Delta(means[0])))
		}
		curves = append(curves, c)
	}
	return curves, nil
}
