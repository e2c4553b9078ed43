package linear

import (
	"math"
	"slices"

	"refit/internal/numeric"
)

// eachGroup visits every group of the main factor with its rows, the other
// factors' levels that occur in it, and their shares of its weight, by level.
func (e *effects) eachGroup(visit func(group int, rows []int32, present []int, shares []float64)) {
	shares := make([]float64, e.levels)
	var present []int
	for group, rows := range e.factors[e.main].Members() {
		for f, of := range e.others {
			for _, row := range rows {
				level := e.offsets[f] + int(of[row])
				if shares[level] == 0 {
					present = append(present, level)
				}
				shares[level] += numeric.At(e.weights, int(row)) / e.sizes[group]
			}
		}
		visit(group, rows, present, shares)
		for _, level := range present {
			shares[level] = 0
		}
		present = present[:0]
	}
}

// factorize forms S and its Cholesky factor, passing over the redundant levels, which gives the rank too.
func (e *effects) factorize() {
	e.rank, e.factor = len(e.sizes), numeric.Columns(e.levels, e.levels)
	if e.levels == 0 {
		return
	}
	s := e.factor
	for f, of := range e.others {
		for g, earlier := range e.others[:f+1] {
			for i, level := range of {
				s[e.offsets[f]+int(level)][e.offsets[g]+int(earlier[i])] += numeric.At(e.weights, i)
			}
		}
	}
	e.eachGroup(func(group int, _ []int32, present []int, shares []float64) {
		slices.Sort(present)
		for i, a := range present {
			row, scale := s[a], e.sizes[group]*shares[a]
			for _, b := range present[:i+1] {
				row[b] -= scale * shares[b]
			}
		}
	})
	for i, row := range s {
		e.forward(row[:i])
		if pivot := row[i] - numeric.Dot(row[:i], row[:i]); pivot > 1e-9*e.totals[i] {
			row[i] = math.Sqrt(pivot)
			e.rank++
		} else {
			clear(row)
		}
	}
}

// forward solves L·x = b in place, for the first len(b) levels.
func (e *effects) forward(b []float64) {
	for i, row := range e.factor[:len(b)] {
		if row[i] == 0 {
			b[i] = 0
		} else {
			b[i] = (b[i] - numeric.Dot(row[:i], b[:i])) / row[i]
		}
	}
}

// substitute solves S·x = b in place, with zeros for the redundant levels.
func (e *effects) substitute(b []float64) []float64 {
	e.forward(b)
	for i, row := range slices.Backward(e.factor) {
		if row[i] != 0 {
			b[i] /= row[i]
			numeric.AddScaled(b[:i], -b[i], row[:i])
		}
	}
	return b
}

// leverage stores each row's leverage in the fixed effects, per unit of its weight.
func (e *effects) leverage(dst []float64) error {
	if e.levels > directLevels {
		return ErrManyEffects
	}
	inverse := numeric.Columns(e.levels, e.levels)
	for i, unit := range inverse {
		unit[i] = 1
		e.substitute(unit)
	}
	pull := make([]float64, e.levels) // S⁻¹ times the shares, where it is needed
	e.eachGroup(func(group int, rows []int32, present []int, shares []float64) {
		base := 1 / e.sizes[group]
		for _, a := range present {
			pull[a] = 0
			for _, b := range present {
				pull[a] += inverse[a][b] * shares[b]
			}
			base += shares[a] * pull[a]
		}
		for _, row := range rows {
			dst[row] = base
			for f, of := range e.others {
				a := e.offsets[f] + int(of[row])
				dst[row] -= 2 * pull[a]
				for g, other := range e.others {
					dst[row] += inverse[a][e.offsets[g]+int(other[row])]
				}
			}
		}
	})
	return nil
}

// rankOutside counts the parameters of the factors that are not nested in a
// way of clustering, or the one constant if all are.
func (e *effects) rankOutside(clusters []numeric.Groups) int {
	outside := slices.DeleteFunc(slices.Clone(e.factors), func(factor numeric.Groups) bool {
		return slices.ContainsFunc(clusters, factor.NestedIn)
	})
	switch len(outside) {
	case len(e.factors):
		return e.rank
	case 0:
		return 1
	}
	return newEffects(outside, e.weights).rank
}

// rankByComponents is exact for two factors. For more it is an upper bound:
// each factor loses the most levels that any one larger factor makes redundant.
func rankByComponents(factors []numeric.Groups) (rank int) {
	factors = slices.Clone(factors)
	slices.SortStableFunc(factors, func(a, b numeric.Groups) int { return b.Count - a.Count })
	for f, factor := range factors {
		redundant := 0
		for _, earlier := range factors[:f] {
			redundant = max(redundant, components(earlier, factor))
		}
		rank += factor.Count - redundant
	}
	return rank
}

// components counts the sets of levels that rows connect across two factors.
func components(a, b numeric.Groups) int {
	parent, count := numeric.Span(0, a.Count+b.Count), a.Count+b.Count
	find := func(x int) int {
		for parent[x] != x {
			parent[x], x = parent[parent[x]], parent[x]
		}
		return x
	}
	for i := range a.Of {
		if x, y := find(int(a.Of[i])), find(a.Count+int(b.Of[i])); x != y {
			parent[x] = y
			count--
		}
	}
	return count
}
