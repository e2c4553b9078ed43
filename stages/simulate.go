package stages

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"refit/data"
	"refit/data/expr"
	"refit/data/formula"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/models/binary"
	"refit/internal/models/linear"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
)

type generate struct {
	Rows   int                      `json:"generate" spec:"required" range:"[1,1000000000]" doc:"The number of rows."`
	Derive pipeline.Map[expression] `json:"derive,omitzero" doc:"The columns, as {column: expression}, computed in order."`
}

func (g *generate) Plan(p *pipeline.Planner) pipeline.Shape {
	shape := pipeline.Shape{IsTable: true, Unknown: !p.Complete("derive")}
	derivations(g.Derive).plan(p, &shape)
	p.Random() // its name is its rows' identity
	return shape
}

func (g *generate) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, err := derivations(g.Derive).run(&calculator{ctx: ctx}, data.NewTable(g.Rows).Identified("generate "+ctx.Step().Name))
	if err != nil {
		return pipeline.Output{}, err
	}
	return tableOutput(table), nil
}

func (g *generate) definitions() pipeline.Map[expression] { return g.Derive }

func (g *generate) present(p *page, o *pipeline.Outcome) error { return p.simulated(o) }

func (p *page) simulated(o *pipeline.Outcome) error {
	p.title = p.say("Simulated data: %s", o.Name)
	return p.preview(o)
}

// simulationOf draws a model's outcomes at given parameters.
type simulationOf[M structure] struct {
	Model      string                `json:"simulate" spec:"required" doc:"The model."`
	Own        M                     `json:"own" spec:"inline"`
	Data       pipeline.Ref          `json:"data" spec:"required" needs:"table" doc:"The table with the regressors."`
	Parameters pipeline.Map[float64] `json:"parameters" spec:"required" doc:"The value of every parameter, as {name: value}, named as a fit names them."`
}

// planOutcome adds the column that an outcome is drawn into.
func planOutcome(p *pipeline.Planner, shape *pipeline.Shape, outcome *expr.Node, at pipeline.Pos) {
	if target := outcomeColumn(outcome); target == "" {
		p.Errorf(at, "the outcome %s cannot be drawn into a column", outcome.Title()).WithHint("use a column's name, or its log(), as the outcome")
	} else {
		addColumn(shape, target)
	}
}

func outcomeColumn(outcome *expr.Node) string {
	if outcome.Calls("log") {
		outcome = outcome.Args[0]
	}
	if outcome.Op == expr.ColumnOp {
		return outcome.Name
	}
	return ""
}

func (m *simulationOf[M]) Plan(p *pipeline.Planner) pipeline.Shape {
	shape := p.Table(m.Data)
	if p.Random(); !p.Sound() || !m.Own.check(p) {
		return pipeline.Shape{IsTable: true, Unknown: true}
	}
	for _, r := range m.Own.requests() {
		if r.parsed.Outcome != nil {
			planOutcome(p, &shape, r.parsed.Outcome, r.at(r.parsed.Outcome))
		}
	}
	for _, r := range m.Own.requests() {
		r.planTerms(p, shape)
	}
	for _, entry := range m.Parameters {
		planCoefficient(p, m.Own.stems(), entry.Name())
	}
	return shape
}

func (m *simulationOf[M]) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	table, err := ctx.Table(m.Data)
	if err != nil {
		return pipeline.Output{}, err
	}
	s, blank := &prepared{log: &ctx.Log, simulated: true}, table
	for _, r := range m.Own.requests() {
		eq := &builtEquation{request: r, name: r.role}
		if s.equations = append(s.equations, eq); r.parsed.Outcome != nil {
			// An outcome that is a term of the other equation needs a column, though not its values.
			eq.name, blank = r.parsed.Outcome.Title(), blank.With(data.NewColumn(outcomeColumn(r.parsed.Outcome), data.Number, make([]float64, table.Rows())))
		}
	}
	s.frame = formula.NewFrame(blank)
	if err := buildIndices(m.Own, s); err != nil {
		return pipeline.Output{}, err
	}
	ctx.WarnAll(s.frame.Warnings)
	theta, err := m.values(s)
	if err != nil {
		return pipeline.Output{}, err
	}
	return s.drawInto(ctx, table, s.frame, false, func(on *formula.Frame) ([][]float64, error) { return s.drawFrom(ctx, m.Own.model(s), theta, on) })
}

func (m *simulationOf[M]) values(s *prepared) ([]float64, error) {
	layout, err := s.layout(nil)
	if err != nil {
		return nil, err
	}
	theta := data.Repeat(math.NaN(), len(layout.Parameters))
	for _, entry := range m.Parameters {
		at, err := parameter(s, &layout, entry.Name(), entry.Value)
		if err != nil {
			return nil, err
		}
		theta[at] = entry.Value
	}
	if lacking := data.Where(len(theta), func(i int) bool { return math.IsNaN(theta[i]) }); len(lacking) > 0 {
		return nil, m.Parameters[0].At.Errorf("there is no value for %s", text.List(numeric.Pick(layout.Names(), lacking), "or")).WithHint("give every parameter one, even if it is 0")
	}
	return theta, nil
}

// A bounded model has parameter values that its indices' own domains do not rule out, but it does.
type bounded interface{ Admits(index []float64) error }

func (s *prepared) drawFrom(ctx *pipeline.Context, model mle.Model, theta []float64, on *formula.Frame) ([][]float64, error) {
	layout, err := s.layout(on)
	if err != nil {
		return nil, err
	}
	index := layout.Values(on.Table.Rows(), theta)
	if limits, isBounded := model.(bounded); isBounded && on.Table.Rows() > 0 {
		if err := limits.Admits(numeric.Transpose(numeric.PickRows(index, []int32{0}))[0]); err != nil {
			return nil, fmt.Errorf("%w; change the parameters", err)
		}
	}
	return drawOutcomes(model.(mle.Simulator), index, len(s.drawn()), ctx.Random(0)), nil
}

func (s *prepared) drawn() []*builtEquation {
	return slices.DeleteFunc(slices.Clone(s.equations), func(eq *builtEquation) bool { return eq.parsed.Outcome == nil })
}

func drawOutcomes(model mle.Simulator, index [][]float64, outcomes int, random *rand.Rand) [][]float64 {
	drawn, at, y := numeric.Columns(outcomes, len(index[0])), make([]float64, len(index)), make([]float64, outcomes)
	for row := range index[0] {
		for a := range at {
			at[a] = index[a][row]
		}
		model.Draw(at, random, y)
		for o := range y {
			drawn[o][row] = y[o]
		}
	}
	return drawn
}

// drawInto puts in a table the outcomes drawn for those rows of a frame that have every term.
func (s *prepared) drawInto(ctx *pipeline.Context, table *data.Table, whole *formula.Frame, own bool, draw func(*formula.Frame) ([][]float64, error)) (pipeline.Output, error) {
	rows, err := s.usableRows(whole, own)
	if err != nil {
		return pipeline.Output{}, err
	}
	drawn, err := draw(whole.Take(rows))
	if err != nil {
		return pipeline.Output{}, err
	}
	for o, eq := range s.drawn() {
		name := outcomeColumn(eq.parsed.Outcome)
		if eq.parsed.Outcome.Calls("log") {
			numeric.ExpTo(drawn[o], drawn[o])
		}
		column := data.NewColumn(name, data.Number, spread(drawn[o], rows, table.Rows()))
		if eq.one != "" && eq.kind == dichotomous {
			column = s.asText(eq, column)
		}
		table = table.With(column)
	}
	if lacking := table.Rows() - len(rows); lacking > 0 {
		ctx.Note("%s {row has|rows have} no outcome, for lack of a value that a term needs", lacking)
	}
	return tableOutput(table), nil
}

// asText turns drawn zeros and ones into the two values of a text outcome.
func (s *prepared) asText(eq *builtEquation, drawn data.Column) data.Column {
	observed, _ := s.frame.Value(eq.parsed.Outcome) // the fit has read it
	codes, one := data.Repeat(int32(-1), drawn.Len()), slices.Index(observed.Levels(), eq.one)
	for i, y := range drawn.Floats() {
		if !math.IsNaN(y) {
			codes[i] = int32(one ^ int(1-y))
		}
	}
	return data.NewText(drawn.Name, codes, observed.Levels())
}

func (m *simulationOf[M]) present(p *page, o *pipeline.Outcome) error { return p.simulated(o) }

// resimulation draws a fit's outcomes at its estimates.
type resimulation struct {
	Fit  pipeline.Ref `json:"simulate" spec:"required" needs:"state" doc:"A fit, to draw from its estimates; or a model, as below."`
	Data pipeline.Ref `json:"data,omitzero" needs:"table" doc:"The table with the regressors. Default: the fit's."`
}

func (r *resimulation) Plan(p *pipeline.Planner) pipeline.Shape {
	p.Random()
	fit, shape := planOn(p, r.Fit, r.Data)
	switch fit := fit.(type) {
	case nil:
	case likelihoodEstimator:
		for _, request := range fit.own().requests() {
			if request.parsed.Outcome != nil {
				planOutcome(p, &shape, request.parsed.Outcome, r.Fit.At)
			}
		}
	case *olsFit:
		planOutcome(p, &shape, fit.Formula.parsed.Outcome, r.Fit.At)
	case *kleinSpadyFit:
		planOutcome(p, &shape, fit.Formula.parsed.Outcome, r.Fit.At)
	default:
		p.Errorf(r.Fit.At, "%s does not say how its errors are distributed, so nothing can be drawn from it", fit.shared().Model).WithHint(`use "predict", and add errors under "derive"`)
	}
	return shape
}

func (r *resimulation) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	f, table, err := fitOn(ctx, r.Fit, r.Data)
	if err != nil {
		return pipeline.Output{}, err
	}
	own := r.Data.Name == ""
	return f.drawInto(ctx, table, f.frame.On(table), own, func(on *formula.Frame) ([][]float64, error) {
		if f.likelihood != nil {
			return f.drawFrom(ctx, f.likelihood.Problem().Model, f.Values, on)
		}
		layout, err := f.layout(on)
		if err != nil {
			return nil, err
		}
		means, err := predictor{f, on, inference.Point{Layout: layout, Rows: on.Table.Rows(), Theta: f.Values}, own}.predict("response")
		random := ctx.Random(0)
		for i, mean := range means {
			if f.linear != nil {
				means[i] += valueOf(f.result.Stats.Sigma) * random.NormFloat64()
			} else if !math.IsNaN(mean) {
				means[i] = binary.Indicator(random.Float64() < mean)
			}
		}
		return [][]float64{means}, err
	})
}

func (r *resimulation) present(p *page, o *pipeline.Outcome) error { return p.simulated(o) }

// normalRegression is the linear model with normal errors, for simulating.
type normalRegression struct {
	Formula equation `json:"formula" spec:"required" doc:"The model, as outcome ~ terms. The errors are normal, and their deviation is the parameter sigma."`
}

func (m normalRegression) requests() []request { return []request{{terms: m.Formula.terms}} }

func (normalRegression) check(*pipeline.Planner) bool { return true }

func (m normalRegression) stems() []string { return append(m.Formula.stems(""), "sigma") }

func (normalRegression) model(*prepared) mle.Model { return linear.Gaussian{} }

func (normalRegression) indices(s *prepared) error {
	if err := s.buildIndependent(s.equations[0], ""); err != nil {
		return err
	}
	s.parts = []part{s.equations[0].part(""), scalar("sigma", mle.Positive)}
	return nil
}
