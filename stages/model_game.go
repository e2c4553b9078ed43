package stages

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"refit/data/expr"
	"refit/data/formula"
	"refit/internal/inference"
	"refit/internal/mle"
	"refit/internal/models/game"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
)

// pair is the two equations of a model with two outcomes.
type pair struct {
	Equations []equation `json:"equations" spec:"required" doc:"Two formulas, one for each outcome."`
}

func (m pair) requestsOf(kind outcomeKind) (requests []request) {
	for _, e := range m.Equations {
		requests = append(requests, request{terms: e.terms, kind: kind})
	}
	return requests
}

func (m pair) requests() []request { return m.requestsOf(dichotomous) }

func (m pair) outcome(i int) string { return m.Equations[i].outcome() }

// mention returns where an equation's terms use the other's outcome, or nil.
func (m pair) mention(i int) (found *expr.Node) {
	for _, variable := range m.Equations[i].parsed.Variables() {
		variable.Walk(func(n *expr.Node) {
			if found == nil && n.Title() == m.outcome(1-i) {
				found = n
			}
		})
	}
	return found
}

func (m pair) checkTwo(p *pipeline.Planner) bool {
	if len(m.Equations) != 2 {
		p.Errorf(p.At("equations"), "this model takes two equations, not %d", len(m.Equations)).WithHint("list one formula for each outcome")
		return false
	}
	if m.outcome(0) == m.outcome(1) {
		p.Errorf(m.Equations[1].text.At, "both equations have the outcome %s", m.outcome(0)).WithHint("give each its own")
		return false
	}
	return true
}

// check also refuses one outcome as a term of the other's equation.
func (m pair) check(p *pipeline.Planner) bool {
	ok := m.checkTwo(p)
	for i := 0; ok && i < 2; i++ {
		if n := m.mention(i); n != nil {
			p.Errorf(m.Equations[i].at(n), "%s is the other outcome, and the model itself says how the two are linked", n.Title()).WithHint("remove it from this equation")
			ok = false
		}
	}
	return ok
}

func (m pair) stemsWith(own ...string) []string {
	return slices.Concat(m.Equations[0].stems(m.outcome(0)+"."), m.Equations[1].stems(m.outcome(1)+"."), own)
}

// interaction names the coefficient of the other's action in an equation.
func (m pair) interaction(i int) string { return m.outcome(i) + "." + m.outcome(1-i) }

func (m pair) interactionPart(i int) part {
	p := scalar(m.interaction(i), mle.Kinked)
	p.equation = m.outcome(i)
	return p
}

// buildPair sets the parts: the two equations' indices, then some others.
func (s *prepared) buildPair(others ...part) error {
	for _, eq := range s.equations[:2] {
		if err := s.buildIndependent(eq, eq.name+"."); err != nil {
			return err
		}
		s.parts = append(s.parts, eq.part(eq.name+"."))
	}
	s.parts = append(s.parts, others...)
	return nil
}

func (pair) responsesOf(s *prepared, model mle.Model) []response {
	cells := func(numbers ...int) [][]float64 { return numeric.Pick(game.Cells, numbers) }
	responses := []response{chance(s.equations[0].name, model, cells(2, 3), cells(0, 1)), chance(s.equations[1].name, model, cells(1, 3), cells(0, 2))}
	for number, name := range cellNames {
		responses = append(responses, chance(name, model, cells(number), cells(slices.Delete([]int{0, 1, 2, 3}, number, number+1)...)))
	}
	return responses
}

// observedCells counts the rows, by frequency, in which each outcome is positive or not.
func (s *prepared) observedCells(weights []float64) (counts [4]float64) {
	for row, first := range s.equations[0].y {
		number := 0
		for _, y := range []float64{first, s.equations[1].y[row]} {
			if number *= 2; y > 0 {
				number++
			}
		}
		counts[number] += numeric.At(weights, row)
	}
	return counts
}

// checkCells refuses an empty cell, and warns of a tiny one.
func (s *prepared) checkCells() error {
	for number, count := range s.observedCells(s.frequency) {
		words := [2]string{"is 0", "is above 0"}
		where := fmt.Sprintf("%s %s and %s %s", s.equations[0].name, words[number>>1], s.equations[1].name, words[number&1])
		if count == 0 {
			return fmt.Errorf("cell %s is empty: in no row used is it so that %s. How the two outcomes are linked is then not identified; widen the sample, or model one outcome alone", cellNames[number], where)
		} else if count < 10 {
			s.log.Warn("cell %s of %s and %s has only %s {row|rows}, so what links the two outcomes rests on very little", cellNames[number], s.equations[0].name, s.equations[1].name, int(count))
		}
	}
	return nil
}

// pilots fits a probit to each equation, and fails if either is separated.
func (s *prepared) pilots(ctx context.Context, l *mle.Likelihood) (coefficients [2][]float64, shares [2]float64, err error) {
	if err := s.checkCells(); err != nil {
		return coefficients, shares, err
	}
	for i, eq := range s.equations[:2] {
		if shares[i] = numeric.WeightedMean(eq.y, s.combined()); len(s.parts[i].names) == 0 {
			continue
		}
		first := pilot(ctx, s, eq.y, s.parts[i])
		if coefficients[i] = first.Theta; first.Status != mle.Interior {
			if err := s.checkSeparation(l, i); err != nil {
				return coefficients, shares, err
			}
		}
	}
	return coefficients, shares, nil
}

// A starter is a game that knows where to start from.
type starter interface {
	Starts(shares [2]float64) []game.Start
}

func (pair) starts(ctx context.Context, s *prepared, l *mle.Likelihood) (starts [][]float64, err error) {
	coefficients, shares, err := s.pilots(ctx, l)
	if err != nil {
		return nil, err
	}
	indices := l.Problem().Indices
	for _, start := range l.Problem().Model.(starter).Starts(shares) {
		theta := slices.Concat(coefficients[0], coefficients[1], make([]float64, len(s.names())-len(coefficients[0])-len(coefficients[1])))
		for a, value := range slices.Concat(start.Shifts[:], start.Scalars) {
			if constant := slices.IndexFunc(indices[a].Columns, func(column []float64) bool { return column == nil }); constant >= 0 {
				theta[indices[a].Parameters[constant]] += value
			}
		}
		starts = append(starts, theta)
	}
	return starts, nil
}

// setCells compares the cells' counts with those that the fit expects.
func (f *fitted) setCells() (point inference.Point) {
	point.Rows, point.Theta, point.Layout = f.rows(), f.Values, f.likelihood.Problem().Layout
	scale := f.count() / numeric.Total(f.combined(), f.rows())
	observed := f.observedCells(f.combined())
	for _, r := range f.stage.responses(f.prepared) {
		if number := slices.Index(cellNames, r.name); number >= 0 {
			f.result.Stats.Observed.Add(r.name, float(scale*observed[number]))
			f.result.Stats.Expected.Add(r.name, float(f.count()*numeric.WeightedMean(point.Predict(r.of), f.combined())))
		}
	}
	return point
}

func (f *fitted) warnOfNoExclusions() {
	first, second := f.equations[0].parsed.Regressors(), f.equations[1].parsed.Regressors()
	if slices.Sort(first); f.likelihood.Free() > 0 && slices.Equal(first, slices.Sorted(slices.Values(second))) {
		f.log.Warn("both equations use the same columns, so the effect of one outcome on the other is identified only by the normal distribution's shape; a variable that enters one equation alone would be firmer ground")
	}
}

type biprobit struct{ pair }

// cause is the outcome that is a term of the other's equation, or -1.
func (m biprobit) cause() int {
	return slices.IndexFunc([]int{0, 1}, func(i int) bool { return m.mention(1-i) != nil })
}

func (m biprobit) check(p *pipeline.Planner) bool {
	if !m.checkTwo(p) {
		return false
	}
	if n := m.mention(1); n != nil && m.mention(0) != nil {
		p.Errorf(m.Equations[1].at(n), "each outcome explains the other, and such a bivariate probit has no coherent likelihood").
			WithHint("use fit: nash, which models both directions, without the outcomes as terms")
		return false
	}
	if cause := m.cause(); cause >= 0 {
		e := m.Equations[1-cause]
		for _, variable := range e.parsed.Variables() {
			if name := m.outcome(cause); variable.Title() != name && slices.Contains(variable.Columns(), name) {
				p.Errorf(e.at(variable), "the other outcome may be a term, or part of an interaction, but not inside an expression").WithHint("write %s or %[1]s:x", name)
				return false
			}
		}
	}
	return true
}

func (m biprobit) stems() []string { return m.stemsWith("rho") }

func (m biprobit) model(*prepared) mle.Model {
	return game.Biprobit{Recursive: m.cause() >= 0, Cause: max(0, m.cause())}
}

// indices moves the terms that hold the other outcome into an index of their own, as their values when it is 1.
func (m biprobit) indices(s *prepared) error {
	if err := s.buildPair(); err != nil {
		return err
	}
	if cause := m.cause(); cause >= 0 {
		isCause := func(piece formula.Piece) bool { return piece.Variable.Title() == m.outcome(cause) }
		whole := s.parts[1-cause]
		s.parts[1-cause] = whole.only(func(r formula.Regressor) bool { return !slices.ContainsFunc(r.Pieces, isCause) })
		added := whole.only(func(r formula.Regressor) bool { return slices.ContainsFunc(r.Pieces, isCause) })
		added.contingent, added.matrix, added.root = true, nil, nil
		for j, r := range added.design.Regressors {
			if level := r.Pieces[slices.IndexFunc(r.Pieces, isCause)].Level; level != "" && level != s.equations[cause].one && level != "1" && level != "true" {
				return fmt.Errorf("%s is a term for when %s is 0; add the other variable of that interaction as a term of its own, or make the outcome 0/1", added.names[j], m.outcome(cause))
			}
			added.design.Regressors[j].Pieces = slices.DeleteFunc(slices.Clone(r.Pieces), isCause)
		}
		s.parts = append(s.parts, added)
	}
	s.parts = append(s.parts, scalar("rho", mle.Correlation))
	return nil
}

func (m biprobit) responses(s *prepared) []response { return m.responsesOf(s, m.model(s)) }

func (m biprobit) finish(f *fitted) error {
	f.setCells()
	return nil
}

// treatment gives, for a recursive model, the cause's name, the outcome that it acts on, and its effect.
func (m biprobit) treatment() (cause, outcome string, effect inference.Response) {
	if m.cause() < 0 {
		return "", "", nil
	}
	return m.outcome(m.cause()), m.outcome(1 - m.cause()), game.Treatment{Cause: m.cause()}
}

type nash struct {
	pair
	IfTwo  *equilibriumChoice `json:"if_two_equilibria,omitzero" doc:"The chance that, of two equilibria, the one in which the first player acts is played: a number, or ~ terms to estimate it by a logit. Default: 0.5."`
	IfNone string             `json:"if_no_equilibrium,omitzero" oneof:"equal mixed" doc:"Where there is no pure equilibrium: equal shares for the four cells (the default), or the mixed equilibrium."`
}

// An equilibriumChoice is a fixed chance, or the terms that explain it.
type equilibriumChoice struct {
	Chance float64 `json:"chance"`
	Terms  terms   `json:"terms"`
}

func (c *equilibriumChoice) ParseText(written pipeline.Text) error {
	if strings.HasPrefix(written.Value, "~") {
		return c.Terms.ParseText(written)
	}
	var ok bool
	if c.Chance, ok = (pipeline.Literal{Text: written}).Number(); !ok || c.Chance < 0 || c.Chance > 1 {
		return written.At.Errorf("this must be a chance from 0 to 1, or terms after a ~").WithHint(`write 0.5, or "~ 1" to estimate it`)
	}
	return nil
}

const equilibriumRole = "equilibrium"

func (m nash) estimated() bool { return m.IfTwo != nil && m.IfTwo.Terms.parsed != nil }

func (m nash) requests() []request {
	if m.estimated() {
		return append(m.pair.requests(), request{terms: m.IfTwo.Terms, role: equilibriumRole})
	}
	return m.pair.requests()
}

func (m nash) stems() []string {
	stems := m.stemsWith(m.interaction(0), m.interaction(1), "rho")
	if m.estimated() {
		stems = append(stems, m.IfTwo.Terms.stems(equilibriumRole+".")...)
	}
	return stems
}

func (m nash) model(*prepared) mle.Model {
	model := game.Nash{First: 0.5, Estimated: m.estimated(), Mixed: m.IfNone == "mixed"}
	if m.IfTwo != nil {
		model.First = m.IfTwo.Chance
	}
	return model
}

func (m nash) indices(s *prepared) error {
	if err := s.buildPair(m.interactionPart(0), m.interactionPart(1), scalar("rho", mle.Correlation)); err != nil || !m.estimated() {
		return err
	}
	if err := s.buildIndependent(s.equations[2], equilibriumRole+"."); err != nil {
		return err
	}
	s.parts = append(s.parts, s.equations[2].part(equilibriumRole+"."))
	return nil
}

func (m nash) responses(s *prepared) []response { return m.responsesOf(s, m.model(s)) }

func (m nash) finish(f *fitted) error {
	point := f.setCells()
	f.warnOfNoExclusions()
	mass := numeric.WeightedMean(point.Predict(inference.Exp{Of: inference.LogChance{Model: game.Contested{}, Cells: game.Cells[:1]}}), f.combined())
	f.state.MeanIndices = f.meanIndices(point)
	if f.result.Stats.TwoEquilibria, f.result.Stats.NoEquilibrium = some(mass), some(0); f.state.MeanIndices[2]*f.state.MeanIndices[3] < 0 {
		f.result.Stats.TwoEquilibria, f.result.Stats.NoEquilibrium = some(0), some(mass)
	}
	return nil
}

func (f *fitted) meanIndices(point inference.Point) (means []float64) {
	for _, index := range point.Indices {
		mean := make([]float64, len(index.Columns))
		for j, column := range index.Columns {
			mean[j] = numeric.Total(numeric.Product(column, f.combined()), f.rows()) / numeric.Total(f.combined(), f.rows())
		}
		means = append(means, floats.Dot(mean, numeric.Pick(f.Values, index.Parameters)))
	}
	return means
}

type stackelberg struct {
	pair
	Leader pipeline.Text `json:"leader" spec:"required" doc:"The outcome of the player who moves first."`
}

func (m stackelberg) leader() int {
	return findName([]string{m.outcome(0), m.outcome(1)}, m.Leader.Value)
}

func (m stackelberg) check(p *pipeline.Planner) bool {
	if !m.pair.check(p) {
		return false
	}
	if m.leader() < 0 {
		p.Errorf(m.Leader.At, "%q is not the outcome of either equation", m.Leader.Value).WithHint("%s", text.Suggest(m.Leader.Value, "outcomes", []string{m.outcome(0), m.outcome(1)}))
	}
	return m.leader() >= 0
}

func (m stackelberg) stems() []string {
	return m.stemsWith(m.interaction(1-m.leader()), "alpha1", "alpha0", "rho")
}

func (m stackelberg) model(*prepared) mle.Model { return game.Stackelberg{Leader: m.leader()} }

func (m stackelberg) indices(s *prepared) error {
	return s.buildPair(m.interactionPart(1-m.leader()), scalar("alpha1", mle.Real), scalar("alpha0", mle.Real), scalar("rho", mle.Correlation))
}

func (m stackelberg) responses(s *prepared) []response { return m.responsesOf(s, m.model(s)) }

func (m stackelberg) finish(f *fitted) error {
	f.warnOfNoExclusions()
	f.state.MeanIndices = f.meanIndices(f.setCells())
	return nil
}
