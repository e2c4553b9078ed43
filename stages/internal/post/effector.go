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
	ctx       *pipeline.Context
	responses []fit.Response
	// rows is the fit's own, and at is where effects are taken: the same, or their mean.
	rows, at population

	result effectsResult
	state  effectsState
}

// A population is some weighted rows to average over.
type population struct {
	frame *formula.Frame
	// size is 1 if the frame itself averages its rows.
	size    int
	weights []float64
}

func (p population) take(rows []int32) population {
	return population{p.frame.Take(rows), len(rows), numeric.Pick(p.weights, rows)}
}

// with sets a column to its one value in every row.
func (p population) with(constant data.Column) population {
	p.frame = p.frame.With(constant.Take(make([]int32, p.frame.Table.Rows())))
	return p
}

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

func (x *effector) chooseResponses() error {
	kind, outcome := x.result.Type, x.Equations[0].Parsed.Outcome
	for _, r := range x.Model.Responses(x.Fit) {
		switch {
		case kind == oddsRatio && r.LogOdds == nil:
			continue
		case kind == elasticity && x.Is.Linear && outcome.Calls("log"):
			r.Name, r.Log = outcome.Args[0].Title(), r.Of
			r.Label = text.Variable(r.Name)
			x.ctx.Note("the outcome is a logarithm, so these are the elasticities of {1} itself", r.Name)
		case kind == elasticity && x.Absorbed != nil:
			return x.ctx.Step().At.Errorf("an elasticity needs the outcome's predicted level, which the fixed effects hide").
				WithHint("fit the logarithm of the outcome")
		case r.Log == nil:
			r.Log = inference.Log{Of: r.Of}
		}
		x.responses = append(x.responses, r)
		x.state.Responses = append(x.state.Responses, responseInfo{r.Label, r.IsChance})
		x.result.Effects.Add(r.Name, nil)
	}
	if x.responses == nil {
		return x.ctx.Step().At.Errorf("%s predicts no probability, so it has no odds", x.Result.Model)
	}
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

// atMean sets each continuous column to its mean. The frame averages the rest, which gives factors their shares.
func (x *effector) atMean() population {
	rows := x.rows
	for _, c := range rows.frame.Table.Only(x.columnsUsed()).Columns() {
		if x.isContinuous(c) {
			rows = rows.with(data.NewColumn(c.Name, c.Kind, []float64{numeric.WeightedMean(c.Floats(), rows.weights)}))
		}
	}
	shares := numeric.Predict(rows.size, [][]float64{rows.weights}, []float64{1 / numeric.Total(rows.weights, rows.size)})
	return population{frame: rows.frame.Averaged(shares), size: 1}
}

func (x *effector) pointOn(p population) (inference.Point, error) {
	layout, err := x.Layout(p.frame)
	return inference.Point{Layout: layout, Rows: p.size, Theta: x.Values}, err
}

// means averages every response, on the scale on which a discrete change is taken.
func (x *effector) means(p population, responses []fit.Response) ([]inference.Function, error) {
	point, err := x.pointOn(p)
	if err != nil {
		return nil, err
	}
	return page.Each(responses, func(r fit.Response) inference.Function {
		if x.result.Type == oddsRatio {
			return point.Mean(r.LogOdds, p.weights)
		}
		return point.Mean(r.Of, p.weights)
	}), nil
}

func (x *effector) addColumn(name string) error {
	values, _ := x.rows.frame.Table.Lookup(name) // the fit has read it
	if x.isContinuous(values) {
		return x.addSlope(name)
	}
	return x.addChanges(values)
}

// addChanges gives the change from a column's first level to each of the others.
func (x *effector) addChanges(values data.Column) error {
	codes, levels := values.Factor()
	order := x.factorLevels(values.Name)
	isFactor := order != nil || values.Kind == data.Text
	if order == nil {
		order = levels
	}
	var reference string
	var atReference []inference.Function
	for _, level := range order {
		code := slices.Index(levels, level)
		if code < 0 { // only rows that were set aside have it
			continue
		}
		row := slices.Index(codes, int32(code))
		means, err := x.means(x.at.with(values.Take([]int32{int32(row)})), x.responses)
		if err != nil {
			return err
		}
		if atReference == nil {
			reference, atReference = level, means
			continue
		}
		for r := range means {
			means[r] = means[r].Minus(atReference[r])
		}
		info := variableInfo{Name: values.Name, Column: values.Name, Discrete: true}
		if isFactor {
			info.Name, info.Level, info.Reference = values.Name+"="+level, level, reference
		}
		x.add(info, means)
	}
	return nil
}

// addTreatment gives the effect of setting one outcome, which is defined for the other outcome alone.
func (x *effector) addTreatment() error {
	point, err := x.pointOn(x.at)
	if err != nil || x.result.Type == oddsRatio {
		return err
	}
	treatment := x.Is.Treatment
	for i, r := range x.responses {
		e := page.Estimate{Estimate: pipeline.Float(math.NaN())}
		if r.Name == treatment.Outcome {
			e = x.Delta(point.Mean(treatment.Effect, x.at.weights))
		}
		x.result.Effects[i].Value.Add(treatment.Cause, e)
	}
	x.state.Variables = append(x.state.Variables, variableInfo{Name: treatment.Cause, Column: treatment.Cause, Discrete: true})
	return nil
}

func (x *effector) addSlope(name string) error {
	point, err := x.pointOn(x.at)
	if err != nil {
		return err
	}
	slopes, err := x.indexSlopes(point, name)
	moves := func(index mle.Index) bool { return index.Columns != nil }
	if err != nil || !slices.ContainsFunc(slopes.Indices, moves) {
		return err
	}
	values, _ := x.at.frame.Table.Lookup(name) // the fit has read it
	x.add(variableInfo{Name: name, Column: name}, page.Each(x.responses, func(r fit.Response) inference.Function {
		switch x.result.Type {
		case elasticity:
			return point.Slope(r.Log, slopes, values.Floats()[:x.at.size], x.at.weights)
		case oddsRatio:
			return point.Slope(r.LogOdds, slopes, nil, x.at.weights)
		}
		return point.Slope(r.Of, slopes, nil, x.at.weights)
	}))
	return nil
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

func (x *effector) add(info variableInfo, byResponse []inference.Function) {
	intervals := x.At(x.Result.Level)
	for r, function := range byResponse {
		i := intervals.Delta(function)
		if x.result.Type == oddsRatio { // tested, and bounded, on the logarithmic scale
			i.Estimate, i.Low, i.High = math.Exp(i.Estimate), math.Exp(i.Low), math.Exp(i.High)
			i.SE *= i.Estimate
		}
		if math.IsNaN(i.Estimate) || math.IsInf(i.Estimate, 0) {
			x.ctx.WarnAll([]text.Message{text.Say("the effect of {1} is undefined in some rows, so it has no average", info.Name)})
		}
		x.result.Effects[r].Value.Add(info.Name, page.EstimateOf(i))
	}
	x.state.Variables = append(x.state.Variables, info)
}

// addCurves traces the first response against the first few continuous columns, on at most a few thousand rows.
func (x *effector) addCurves(most int) {
	stride := 1 + x.rows.size/5000
	thinned := x.rows.take(data.Where(x.rows.size, func(row int) bool { return row%stride == 0 }))
	for _, info := range x.state.Variables {
		values, _ := thinned.frame.Table.Lookup(info.Column)
		if info.Discrete || values.Kind != data.Number || len(x.state.Curves) == most {
			continue
		}
		sorted := slices.Sorted(slices.Values(values.Floats()))
		c := curve{Column: info.Column, X: floats.Span(make([]float64, 21), data.Quantile(sorted, 0.01), data.Quantile(sorted, 0.99))}
		for _, value := range c.X {
			means, err := x.means(thinned.with(data.NewColumn(info.Column, data.Number, []float64{value})), x.responses[:1])
			if err != nil {
				return // a value between the data's may be no level of a factor, and the figure is optional
			}
			c.Y = append(c.Y, x.Delta(means[0]))
		}
		x.state.Curves = append(x.state.Curves, c)
	}
}
