package linear

import (
	"slices"

	"refit/internal/large"
	"refit/internal/models/absorb"
	"refit/internal/numeric"
)

// A Partial refits least squares as a few of its columns change. The others are taken out once and for all
// (Frisch, Waugh and Lovell), so that a refit costs rows times columns, and not times their square.
type Partial struct {
	whole *space
	// held is an orthonormal basis of the columns that stay, and y is what they leave of the outcome.
	held     [][]float64
	y        []float64
	leverage []float64
}

// Without prepares an OLS fit for new values of some columns of its X.
func (f *Fit) Without(changing []int) (*Partial, error) {
	basis := f.newBasis()
	for j := range f.problem.X {
		if !slices.Contains(changing, j) {
			basis.Add(f.units[j], numeric.Dependent)
		}
	}
	_, rest := basis.Split(f.y)
	p := &Partial{whole: f.space, y: f.onRows(rest)}
	for _, q := range basis.Q {
		p.held = append(p.held, f.onRows(q))
	}
	var err error
	if kind := f.problem.Covariance.Kind; kind == HC2 || kind == HC3 {
		p.leverage, err = f.leverages(basis.Q)
	}
	return p, err
}

// Refit estimates the coefficients of the last count of some columns, which stand in for the changing ones.
// It gives nil if one of those is a combination of the columns before it.
func (p *Partial) Refit(columns [][]float64, count int) ([]float64, *numeric.Factored) {
	whole := p.whole
	s := &space{
		problem: whole.problem, weights: whole.weights, count: whole.count, heldLeverage: p.leverage,
		absorbed: whole.absorbed + len(p.held), charged: whole.charged + len(p.held),
	}
	for _, column := range columns {
		rest, length, err := p.residual(column)
		if err != nil {
			return nil, nil
		}
		s.columns, s.lengths = append(s.columns, rest), append(s.lengths, length)
	}
	s.columns, s.lengths = append(s.columns, p.y), append(s.lengths, 0)
	s.compress()
	basis := s.newBasis()
	for j := range columns {
		isNew := basis.Add(s.units[j], numeric.Dependent)
		if !isNew && j >= len(columns)-count {
			return nil, nil
		}
	}
	coordinates, residual := basis.Split(s.units[len(columns)])
	first, end := len(basis.Q)-count, len(basis.Q)
	spread, err := s.spread(s.problem.Covariance, basis.Q, moment{basis.Q[first:], residual})
	if err != nil {
		return nil, nil
	}
	inverse := numeric.FromColumns(basis.Inverse()).Slice(first, end, first, end)
	return basis.Solve(coordinates)[first:], numeric.NewFactored(inverse, spread)
}

// residual is what the fixed effects and the held columns leave of a column, which had some length.
func (p *Partial) residual(column []float64) (rest []float64, length float64, err error) {
	weights := p.whole.weights
	rest = large.Clone(column)
	length = absorb.LengthBeforeSweep(rest, weights)
	if p.whole.effects != nil {
		if _, err := p.whole.effects.Sweep(rest); err != nil {
			return nil, 0, err
		}
	}
	for range 2 { // once more, for the rounding error
		along := make([]float64, len(p.held))
		numeric.AddDots(along, numeric.Product(rest, weights), p.held)
		for j, q := range p.held {
			numeric.AddScaled(rest, -along[j], q)
		}
	}
	return rest, length, nil
}
