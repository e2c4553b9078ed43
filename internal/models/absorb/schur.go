package absorb

import (
	"cmp"
	"math"
	"slices"

	"refit/internal/numeric"
)

// eachGroup visits every group of the main factor with its rows, the other factors' columns
// that occur in it, and their coefficients on each of its parts. Those of a dummy on its intercept are shares of its weight.
func (e *Effects) eachGroup(visit func(group int, rows []int32, present []int, shares [][]float64)) {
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
func (e *Effects) subtractGroups(s [][]float64) {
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
func (e *Effects) factorize() {
	e.Rank, e.factor = e.main.rank, [][]float64{}
	if e.levels == 0 {
		return
	}
	s := numeric.Columns(e.levels, e.levels)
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
	e.order, e.factor = e.lightestFirst(), numeric.Columns(e.levels, e.levels)
	for i, row := range e.factor {
		for j, other := range e.order[:i+1] {
			row[j] = s[max(e.order[i], other)][min(e.order[i], other)]
		}
		e.eliminate(row[:i])
		if pivot := row[i] - numeric.Dot(row[:i], row[:i]); pivot > redundant*e.totals[e.order[i]] {
			row[i] = math.Sqrt(pivot)
			e.Rank++
		} else {
			clear(row)
		}
	}
}

// lightestFirst orders the levels so that a redundant one is the heaviest of those that make it so. A light one's
// weight could be less than their rounding error. Intercepts come before slopes, which may be nearly redundant and blur their count.
func (e *Effects) lightestFirst() []int {
	order, degrees := numeric.Span(0, e.levels), make([]int, 0, e.levels)
	for _, other := range e.others {
		degrees = append(degrees, slices.Repeat([]int{slices.Index(other.owner.parts, other.part)}, other.owner.Count)...)
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(degrees[a], degrees[b]), cmp.Compare(e.totals[a], e.totals[b]))
	})
	return order
}

// forward puts b in the factor's order, and solves L·x = b in place.
func (e *Effects) forward(b []float64) {
	copy(b, numeric.Pick(b, e.order))
	e.eliminate(b)
}

// eliminate solves L·x = b in place, for the factor's first len(b) levels.
func (e *Effects) eliminate(b []float64) {
	for i, row := range e.factor[:len(b)] {
		if row[i] == 0 {
			b[i] = 0
		} else {
			b[i] = (b[i] - numeric.Dot(row[:i], b[:i])) / row[i]
		}
	}
}

// substitute solves S·x = b in place, with zeros for the redundant levels.
func (e *Effects) substitute(b []float64) []float64 {
	e.forward(b)
	for i, row := range slices.Backward(e.factor) {
		if row[i] != 0 {
			b[i] /= row[i]
			numeric.AddScaled(b[:i], -b[i], row[:i])
		}
	}
	for i, value := range slices.Clone(b) {
		b[e.order[i]] = value
	}
	return b
}
