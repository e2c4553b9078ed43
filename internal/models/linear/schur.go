package linear

import (
	"math"
	"slices"

	"refit/internal/large"
	"refit/internal/numeric"
)

// eachGroup visits every group of the main factor with its rows, the other factors' columns
// that occur in it, and their coefficients on each of its parts. Those of a dummy on its intercept are shares of its weight.
func (e *effects) eachGroup(visit func(group int, rows []int32, present []int, shares [][]float64)) {
	shares, isPresent := numeric.Columns(len(e.main.parts), e.levels), make([]bool, e.levels)
	means, slopes := shares[0], e.main.parts[1:]
	var present []int
	for group, rows := range e.main.Members() {
		for _, other := range e.others {
			for _, row := range rows {
				level := other.offset + int(other.of[row])
				if !isPresent[level] {
					isPresent[level] = true
					present = append(present, level)
				}
				share := numeric.At(other.weighted, int(row)) / e.main.sizes[group]
				means[level] += share
				for k, slope := range slopes {
					shares[k+1][level] += share * slope.values[row]
				}
			}
		}
		visit(group, rows, present, shares)
		for _, level := range present {
			isPresent[level] = false
			for _, onPart := range shares {
				onPart[level] = 0
			}
		}
		present = present[:0]
	}
}

// redundant is the share of a level's weight below which what the others leave of it is rounding error.
const redundant = 1e-9

// subtractGroups takes from D'WD, group by group, what the main factor explains of it.
func (e *effects) subtractGroups(s [][]float64) {
	e.eachGroup(func(group int, _ []int32, present []int, shares [][]float64) {
		slices.Sort(present)
		for _, onPart := range shares {
			for i, a := range present {
				row, scale := s[a], e.main.sizes[group]*onPart[a]
				for _, b := range present[:i+1] {
					row[b] -= scale * onPart[b]
				}
			}
		}
	})
}

// factorize forms S and its Cholesky factor, passing over the redundant levels, which gives the rank too.
func (e *effects) factorize() {
	e.rank, e.factor = e.main.rank, numeric.Columns(e.levels, e.levels)
	if e.levels == 0 {
		return
	}
	s := e.factor
	for f, other := range e.others {
		for g, earlier := range e.others[:f+1] {
			if f == g && other.values == nil {
				for level, size := range other.owner.sizes {
					s[other.offset+level][other.offset+level] = size
				}
				continue
			}
			products := numeric.Product(other.weighted, earlier.values)
			for i, level := range other.of {
				s[other.offset+int(level)][earlier.offset+int(earlier.of[i])] += numeric.At(products, i)
			}
		}
	}
	if len(e.main.parts) == 1 && e.main.Count*e.levels <= min(mostCells, 2*len(e.main.Of)) {
		e.subtractTable(s)
	} else {
		e.subtractGroups(s)
	}
	for i, row := range s {
		e.forward(row[:i])
		if pivot := row[i] - numeric.Dot(row[:i], row[:i]); pivot > redundant*e.totals[i] {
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
	parts := e.main.parts
	// pull is S⁻¹ times each part's shares, where it is needed, and base the shares' products with that.
	pull, base := numeric.Columns(len(parts), e.levels), numeric.Columns(len(parts), len(parts))
	e.eachGroup(func(group int, rows []int32, present []int, shares [][]float64) {
		for k := range parts {
			clear(base[k])
			base[k][k] = 1 / e.main.sizes[group]
			for _, a := range present {
				sum := 0.0
				for _, b := range present {
					sum += inverse[a][b] * shares[k][b]
				}
				pull[k][a] = sum
				for l := range parts {
					base[k][l] += shares[l][a] * sum
				}
			}
		}
		for _, row := range rows {
			dst[row] = e.leverageOf(int(row), base, pull, inverse)
		}
	})
	return nil
}

// leverageOf is a row's leverage in the main factor, plus r'S⁻¹r for what that factor leaves, r, of its row of D.
func (e *effects) leverageOf(row int, base, pull, inverse [][]float64) (h float64) {
	for k, first := range e.main.parts {
		for l, second := range e.main.parts {
			h += numeric.At(first.values, row) * numeric.At(second.values, row) * base[k][l]
		}
	}
	for _, first := range e.others {
		a, value := first.offset+int(first.of[row]), numeric.At(first.values, row)
		for k, own := range e.main.parts {
			h -= 2 * value * numeric.At(own.values, row) * pull[k][a]
		}
		for _, second := range e.others {
			h += value * numeric.At(second.values, row) * inverse[a][second.offset+int(second.of[row])]
		}
	}
	return h
}

// rankOutside counts the parameters of the factors that are not nested in a
// way of clustering, or the one constant if all are.
func (e *effects) rankOutside(clusters []numeric.Groups) int {
	outside := slices.DeleteFunc(slices.Clone(e.bases), func(b *levelBasis) bool {
		return slices.ContainsFunc(clusters, b.NestedIn)
	})
	switch len(outside) {
	case len(e.bases):
		return e.rank
	case 0:
		return 1
	}
	return newEffects(outside, e.weights).rank
}

// rankByComponents is exact for two factors without slopes. Otherwise it is an upper bound:
// each factor loses the most parameters that any one larger factor is seen to make redundant.
func rankByComponents(bases []*levelBasis) (rank int) {
	bases = slices.Clone(bases)
	slices.SortStableFunc(bases, func(a, b *levelBasis) int { return b.rank - a.rank })
	for f, b := range bases {
		redundant := 0
		for _, earlier := range bases[:f] {
			redundant = max(redundant, sharedRank(earlier, b))
		}
		rank += b.rank - redundant
	}
	return rank
}

// sharedRank counts what two factors both express in each set of connected levels:
// a constant, and a trend in any slope's column that both explain, as state[year] and year explain the year.
func sharedRank(a, b *levelBasis) int {
	connected := components(a.Groups, b.Groups)
	slopes := slices.DeleteFunc(slices.Concat(a.Slopes, b.Slopes), func(column []float64) bool {
		return !a.spans(column) || !b.spans(column)
	})
	if len(slopes) == 0 {
		return connected.Count
	}
	connected.Of = numeric.Pick(connected.Of, a.Of)
	return newLevelBasis(Factor{connected, slopes}, nil).rank
}

// components groups the levels of a into the sets that rows connect through the levels of b.
func components(a, b numeric.Groups) numeric.Groups {
	parent := numeric.Span(0, a.Count+b.Count)
	find := func(x int) int {
		for parent[x] != x {
			parent[x], x = parent[parent[x]], parent[x]
		}
		return x
	}
	for i := range a.Of {
		if x, y := find(int(a.Of[i])), find(a.Count+int(b.Of[i])); x != y {
			parent[x] = y
		}
	}
	roots := large.Make[int](a.Count)
	for level := range roots {
		roots[level] = find(level)
	}
	return numeric.Renumber(roots)
}
