package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"refit/internal/large"
	"refit/internal/models/absorb"
	"refit/internal/numeric"
)

// A vector is a combination of the data's columns: its compressed image, in
// which lengths and angles are measured, followed by its coefficients.
type vector = []float64

// A space is the span of a problem's columns, with the fixed effects swept out.
type space struct {
	problem Problem
	columns [][]float64
	weights []float64 // precision weights times frequency
	count   float64
	effects *absorb.Effects
	// absorbed counts the fixed effects' parameters, and charged those that count against the covariance.
	absorbed, charged int
	units             []vector  // the columns themselves
	lengths           []float64 // theirs before the sweep
	// heldLeverage is each row's leverage in what a Partial has taken out.
	heldLeverage []float64
}

func newSpace(p Problem) (*space, error) {
	rows := len(p.Y)
	s := &space{problem: p, columns: slices.Concat(p.X, p.Instruments, [][]float64{p.Y})}
	s.weights, s.count = numeric.Product(p.Weights, p.Frequency), numeric.Total(p.Frequency, rows)
	if len(p.Absorb) > 0 {
		s.effects = absorb.New(p.Absorb, s.weights)
		var err error
		if s.columns, s.lengths, err = s.effects.SweepAll(s.columns); err != nil {
			return nil, err
		}
		s.absorbed = s.effects.Rank
		s.charged = s.effects.RankOutside(p.Covariance.Clusters)
	}
	s.compress()
	return s, nil
}

// compress makes the units.
func (s *space) compress() {
	for j, image := range numeric.Compress(len(s.problem.Y), s.columns, s.weights) {
		unit := make(vector, 2*len(s.columns))
		if s.lengths == nil || !absorb.IsExplained(image, s.lengths[j]) {
			copy(unit, image)
			unit[len(s.columns)+j] = 1
		}
		s.units = append(s.units, unit)
	}
}

func (s *space) newBasis() *numeric.Basis { return &numeric.Basis{Measured: len(s.columns)} }

// span returns an orthonormal basis of vectors known to be independent.
func (s *space) span(vectors ...[]vector) *numeric.Basis {
	basis := s.newBasis()
	for _, v := range slices.Concat(vectors...) {
		basis.Add(v, 0)
	}
	return basis
}

func (s *space) dot(a, b vector) float64 { return numeric.Dot(a[:len(s.columns)], b[:len(s.columns)]) }

// minus returns y - Σ coefficients[j]·x[j].
func minus(y vector, x []vector, coefficients []float64) vector {
	out := large.Clone(y)
	for j, v := range x {
		numeric.AddScaled(out, -coefficients[j], v)
	}
	return out
}

// rowsOf stores some rows of a vector in dst.
func (s *space) rowsOf(dst []float64, v vector, from int) {
	numeric.Combine(dst, s.columns, v[len(s.columns):], from)
}

// onRows gives all the rows of a vector.
func (s *space) onRows(v vector) []float64 {
	return numeric.Predict(len(s.problem.Y), s.columns, v[len(s.columns):])
}

// A moment is the products of orthonormal vectors with a residual, whose sums are near zero.
type moment struct {
	q        []vector
	residual vector
}

// spread estimates the covariance of the moments' sums, for a regression on
// the orthonormal vectors fitted. Under Classical, moments are taken as uncorrelated
// unless they share their vectors.
func (s *space) spread(kind Covariance, fitted []vector, moments ...moment) (*mat.SymDense, error) {
	size := 0
	for _, m := range moments {
		size += len(m.q)
	}
	n, factor := s.count, 1.0
	switch {
	case kind.Large:
	case kind.Kind == Clustered:
		factor = (n - 1) / (n - float64(len(fitted)+s.charged))
	case kind.Kind == Classical, kind.Kind == HC1, kind.Kind == NeweyWest:
		factor = n / (n - float64(len(fitted)+s.absorbed))
	}
	if kind.Kind == Classical {
		return numeric.Scaled(factor/n, s.homoskedastic(size, moments)), nil
	}
	if kind.Kind == Clustered {
		return numeric.Scaled(factor, numeric.ClusterProducts(size, s.weights, kind.Clusters, !kind.Large, s.scores(size, moments))), nil
	}
	if kind.Kind == NeweyWest {
		return numeric.Scaled(factor, kind.Periods.products(size, s.weights, s.scores(size, moments)())), nil
	}
	// A repeated row counts once for each repetition, but a precision weight is squared.
	weights := numeric.Product(s.weights, s.problem.Weights)
	if kind.Kind == HC2 || kind.Kind == HC3 {
		inflation, err := s.inflation(fitted, kind.Kind)
		if err != nil {
			return nil, err
		}
		weights = numeric.Product(weights, inflation)
	}
	return numeric.Scaled(factor, numeric.CrossProducts(len(s.problem.Y), size, weights, s.scores(size, moments))), nil
}

func (s *space) homoskedastic(size int, moments []moment) *mat.SymDense {
	var qs, residuals []vector
	for _, m := range moments {
		for _, q := range m.q {
			qs, residuals = append(qs, q), append(residuals, m.residual)
		}
	}
	out := mat.NewSymDense(size, nil)
	for i := range size {
		for j := i; j < size; j++ {
			if &qs[i][0] == &qs[j][0] {
				out.SetSym(i, j, s.dot(residuals[i], residuals[j]))
			}
		}
	}
	return out
}

func (s *space) scores(size int, moments []moment) func() numeric.BlockSource {
	return func() numeric.BlockSource {
		block, residual := numeric.Columns(size, numeric.BlockRows), make([]float64, numeric.BlockRows)
		return func(from, to int) [][]float64 {
			j := 0
			for _, m := range moments {
				s.rowsOf(residual[:to-from], m.residual, from)
				for _, q := range m.q {
					block[j] = block[j][:to-from]
					s.rowsOf(block[j], q, from)
					numeric.Multiply(block[j], block[j], residual[:to-from])
					j++
				}
			}
			return block
		}
	}
}

// leverages gives each row's leverage, per unit of its weight.
func (s *space) leverages(fitted []vector) ([]float64, error) {
	out := large.Make[float64](len(s.problem.Y))
	copy(out, s.heldLeverage)
	if s.effects != nil {
		if err := s.effects.Leverage(out); err != nil {
			return nil, err
		}
	}
	for _, q := range fitted {
		for i, value := range s.onRows(q) {
			out[i] += value * value
		}
	}
	return out, nil
}

// inflation is 1/(1-h) or its square, for each row's leverage h.
func (s *space) inflation(fitted []vector, kind Kind) ([]float64, error) {
	out, err := s.leverages(fitted)
	if err != nil {
		return nil, err
	}
	for i, h := range out {
		// A row that its own parameter fits has no residual, and adds nothing.
		if rest := 1 - h*numeric.At(s.problem.Weights, i); rest < 1e-10 {
			out[i] = 0
		} else if out[i] = 1 / rest; kind == HC3 {
			out[i] /= rest
		}
	}
	return out, nil
}

// freedom is the denominator degrees of freedom for a regression with k coefficients.
func (s *space) freedom(k int) float64 {
	switch kind := s.problem.Covariance; {
	case kind.Large:
		return math.Inf(1)
	case kind.Kind == Clustered:
		return float64(numeric.FewestGroups(kind.Clusters) - 1)
	case kind.Kind == NeweyWest && kind.Periods.AreShared(s.count):
		return min(float64(kind.Periods.Count-1), s.count-float64(k+s.absorbed))
	}
	return s.count - float64(k+s.absorbed)
}

// testLast regresses y on a basis, and tests that the last count vectors add nothing.
// The statistic is divided by df, which is usually count.
func (s *space) testLast(y vector, basis *numeric.Basis, count, df int) (Test, error) {
	coordinates, residual := basis.Split(y)
	first := len(basis.Q) - count
	spread, err := s.spread(s.problem.Covariance, basis.Q, moment{basis.Q[first:], residual})
	if err != nil {
		return Test{}, err
	}
	return fTest(numeric.Quadratic(coordinates[first:], spread), df, s.freedom(len(basis.Q))), nil
}

func fTest(wald float64, df int, df2 float64) Test {
	f := wald / float64(df)
	return Test{f, float64(df), df2, numeric.FTail(f, float64(df), df2)}
}
