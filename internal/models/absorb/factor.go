package absorb

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"refit/internal/large"
	"refit/internal/numeric"
)

// A Factor is a set of fixed effects: each of its levels has an intercept, and a slope in each of some columns.
type Factor struct {
	numeric.Groups
	Slopes [][]float64
}

// Take returns the factor on some rows, with only the levels that they have.
func (f Factor) Take(rows []int32) Factor {
	return Factor{numeric.Renumber(numeric.Pick(f.Of, rows)), numeric.PickRows(f.Slopes, rows)}
}

// A part stands for one column for each level of a factor, which is zero outside that level's rows.
type part struct {
	of []int32
	// values holds each row's value in its level's column, and weighted that times its weight. Nil is ones.
	values, weighted []float64
}

// addSums adds each row's weighted value, times x unless that is nil, to its level's sum.
func (p *part) addSums(sums, x []float64) {
	weights := p.weighted
	if x == nil {
		x, weights = weights, nil
	}
	switch {
	case x == nil:
		for _, level := range p.of {
			sums[level]++
		}
	case weights == nil:
		for i, level := range p.of {
			sums[level] += x[i]
		}
	default:
		for i, level := range p.of {
			sums[level] += weights[i] * x[i]
		}
	}
}

// subtract takes the levels' columns, times their coefficients, from x.
func (p *part) subtract(x, coefficients []float64) {
	if p.values == nil {
		for i, level := range p.of {
			x[i] -= coefficients[level]
		}
		return
	}
	for i, level := range p.of {
		x[i] -= coefficients[level] * p.values[i]
	}
}

// A levelBasis spans a factor by parts that are orthogonal within each level: the intercept, then what is new in
// each slope's column, scaled to a mean square of 1. Years near 2000 thus cost no accuracy.
type levelBasis struct {
	Factor
	sizes  []float64 // the levels' total weights
	parts  []*part
	slopes []slopeRecipe // for each part after the first
	rank   int
}

// A slopeRecipe says, level by level, how a slope's column becomes its part.
type slopeRecipe struct {
	// along holds the column's coefficients on the earlier parts, and scale multiplies what they leave.
	along [][]float64
	scale []float64
	// noise is the size up to which what they leave is rounding error. A level with no more has a scale of zero.
	noise []float64
}

func newLevelBasis(factor Factor, weights []float64) *levelBasis {
	intercept := &part{of: factor.Of, weighted: weights}
	b := &levelBasis{Factor: factor, sizes: large.Make[float64](factor.Count), parts: []*part{intercept}, rank: factor.Count}
	intercept.addSums(b.sizes, nil)
	for _, column := range factor.Slopes {
		b.addSlope(column, weights)
	}
	return b
}

func (b *levelBasis) addSlope(column, weights []float64) {
	rest := large.Clone(column)
	means := b.removePart(b.parts[0], rest)
	whole, centred := b.meanSquares(column), b.meanSquares(rest)
	recipe := slopeRecipe{along: b.remove(rest), scale: large.Make[float64](b.Count), noise: large.Make[float64](b.Count)}
	addEach(recipe.along, b.remove(rest)) // once more, for the rounding error
	floats.Add(recipe.along[0], means)
	for level, square := range b.meanSquares(rest) {
		recipe.noise[level] = numeric.Dependent * math.Sqrt(max(centred[level], 1e-8*whole[level]))
		if size := math.Sqrt(square); size > recipe.noise[level] {
			recipe.scale[level] = 1 / size
			b.rank++
		}
	}
	for i, level := range b.Of {
		rest[i] *= recipe.scale[level]
	}
	b.parts = append(b.parts, &part{of: b.Of, values: rest, weighted: numeric.Product(rest, weights)})
	b.slopes = append(b.slopes, recipe)
}

func addEach(sums, more [][]float64) {
	for k := range sums {
		floats.Add(sums[k], more[k])
	}
}

// project gives the coefficients of x on a part.
func (b *levelBasis) project(p *part, x []float64) []float64 {
	coefficients := large.Make[float64](b.Count)
	p.addSums(coefficients, x)
	floats.Div(coefficients, b.sizes)
	return coefficients
}

func (b *levelBasis) meanSquares(x []float64) []float64 {
	return b.project(b.parts[0], numeric.Product(x, x))
}

func (b *levelBasis) removePart(p *part, x []float64) []float64 {
	coefficients := b.project(p, x)
	p.subtract(x, coefficients)
	return coefficients
}

// remove takes from x all that the factor explains, and returns each part's coefficients.
func (b *levelBasis) remove(x []float64) (coefficients [][]float64) {
	for _, p := range b.parts {
		coefficients = append(coefficients, b.removePart(p, x))
	}
	return coefficients
}

// spans reports whether the factor explains all of a column.
func (b *levelBasis) spans(column []float64) bool {
	rest := large.Clone(column)
	b.remove(rest)
	b.remove(rest)
	return numeric.Dot(rest, rest) <= 1e-28*numeric.Dot(column, column)
}

// FactorEffects are values of a factor's intercepts and slopes.
type FactorEffects struct {
	basis        *levelBasis
	coefficients [][]float64 // by part and level
}

// RandomEffects draws effects that move the factor's rows by about 1.
func (f Factor) RandomEffects(random *rand.Rand) FactorEffects {
	e := FactorEffects{newLevelBasis(f, nil), numeric.Columns(1+len(f.Slopes), f.Count)}
	for _, byLevel := range e.coefficients {
		for level := range byLevel {
			byLevel[level] = random.NormFloat64()
		}
	}
	return e
}

// On evaluates the effects on some rows, which have the factor's levels, or -1 and then NaN.
//
// undetermined marks the rows whose value depends on a slope that their level does not have, as when all its own
// rows are from one year and this one is from another. Such a slope counts as zero.
func (e FactorEffects) On(rows Factor) (values []float64, undetermined []bool) {
	values, undetermined = large.Make[float64](len(rows.Of)), large.Make[bool](len(rows.Of))
	parts := make([]float64, len(e.coefficients))
	parts[0] = 1
	for i, level := range rows.Of {
		if level < 0 {
			values[i] = math.NaN()
			continue
		}
		values[i] = e.coefficients[0][level]
		for k, recipe := range e.basis.slopes {
			rest := rows.Slopes[k][i]
			for j, along := range recipe.along {
				rest -= along[level] * parts[j]
			}
			if recipe.scale[level] == 0 && math.Abs(rest) > 10*recipe.noise[level] {
				undetermined[i] = true
			}
			parts[k+1] = rest * recipe.scale[level]
			values[i] += e.coefficients[k+1][level] * parts[k+1]
		}
	}
	return values, undetermined
}
