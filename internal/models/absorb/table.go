package absorb

import (
	"gonum.org/v1/gonum/floats"

	"refit/internal/large"
	"refit/internal/numeric"
)

// Where most of the main factor's groups have most of the other levels, as workers have years, a
// table of the weight in each pair is no larger than the data, and stands in for passes over them.

// mostCells bounds the table. It is a variable for tests.
var mostCells = 1 << 30

// subtractTable makes the table, with a column for each other level, and does with it what subtractGroups does.
func (e *Effects) subtractTable(s [][]float64) {
	e.table = numeric.Columns(e.levels, e.main.Count)
	for _, other := range e.others {
		own := e.table[other.offset:]
		for i, group := range e.main.Of {
			own[other.of[i]][group] += numeric.At(other.weighted, i)
		}
	}
	inverses := large.Make[float64](e.main.Count)
	for group, size := range e.main.sizes {
		inverses[group] = 1 / size
	}
	explained := numeric.CrossProducts(e.main.Count, e.levels, inverses, numeric.Stored(e.table))
	for a, row := range s {
		for b := range a + 1 {
			row[b] -= explained.At(a, b)
		}
	}
}

// removeTwo is removeAny for two factors without slopes, in two passes over the rows and not six.
func (e *Effects) removeTwo(x []float64) (own [][]float64, c []float64) {
	means, c, explained := e.removeTwoOnce(x)
	if !(explained < 0.99) { // what is left may be as small as the rounding error of what went
		moreMeans, more, _ := e.removeTwoOnce(x)
		floats.Add(means, moreMeans)
		floats.Add(c, more)
	}
	return [][]float64{means}, c
}

// removeTwoOnce also gives the share of the column's sum of squares that it took.
func (e *Effects) removeTwoOnce(x []float64) (means, c []float64, explained float64) {
	groups, levels := e.main.Of[:len(x)], e.others[0].of[:len(x)]
	sums, c, squares := large.Make[float64](e.main.Count), make([]float64, e.levels), 0.0
	for i, value := range x {
		weighted := value * numeric.At(e.weights, i)
		sums[groups[i]] += weighted
		c[levels[i]] += weighted
		squares += weighted * value
	}
	means = floats.DivTo(large.Make[float64](len(sums)), sums, e.main.sizes)
	for level, column := range e.table {
		c[level] -= numeric.Dot(column, means)
	}
	right := large.Clone(c)
	explained = (numeric.Dot(sums, means) + numeric.Dot(right, e.substitute(c))) / squares
	for level, column := range e.table {
		numeric.AddScaled(sums, -c[level], column)
	}
	floats.DivTo(means, sums, e.main.sizes)
	for i, group := range groups {
		x[i] = x[i] - means[group] - c[levels[i]]
	}
	return means, c, explained
}
