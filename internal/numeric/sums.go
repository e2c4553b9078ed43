package numeric

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"refit/internal/large"
	"refit/internal/parallel"
)

// An Adder adds the contribution of rows [from, to), at most a block, to sums.
type Adder func(sums []float64, from, to int)

// SumRows adds up size numbers over the rows, in parallel. Each goroutine makes its own Adder.
func SumRows(rows, size int, newAdder func() Adder) []float64 {
	// Large sums take fewer parts, to bound the memory that they need.
	return sumParts(parallel.SplitRows(rows, BlockRows*(1+size>>12)), size, newAdder)
}

// SumRowsSparsely is SumRows for rows that each add to few of many sums, where more parts would cost more than the rows.
func SumRowsSparsely(rows, size int, newAdder func() Adder) []float64 {
	const parts = 8
	return sumParts(parallel.SplitRows(rows, BlockRows*(1+max(rows/parts, size)/BlockRows)), size, newAdder)
}

func sumParts(split parallel.Split, size int, newAdder func() Adder) []float64 {
	parts := make([][]float64, split.Parts())
	parallel.With(len(parts), newAdder, func(add Adder, part int) {
		parts[part] = large.Make[float64](size)
		for from, to := split.Bounds(part); from < to; from += BlockRows {
			add(parts[part], from, min(to, from+BlockRows))
		}
	})
	if len(parts) == 0 {
		return large.Make[float64](size)
	}
	for _, part := range parts[1:] {
		floats.Add(parts[0], part)
	}
	return parts[0]
}

// A BlockSource returns the rows [from, to), at most a block, of some columns.
// What it returns is valid until its next call.
type BlockSource func(from, to int) [][]float64

// Stored serves blocks of columns that are in memory.
func Stored(columns [][]float64) func() BlockSource {
	return func() BlockSource {
		block := make([][]float64, len(columns))
		return func(from, to int) [][]float64 {
			for j, column := range columns {
				block[j] = Slice(column, from, to)
			}
			return block
		}
	}
}

// CrossProducts is Σ wᵢ xᵢ xᵢᵀ over the rows of k columns; weights may be nil.
func CrossProducts(rows, k int, weights []float64, newSource func() BlockSource) *mat.SymDense {
	return mat.NewSymDense(k, SumRows(rows, k*k, func() Adder {
		source, scratch := newSource(), make([]float64, BlockRows)
		return func(sums []float64, from, to int) {
			block := source(from, to)
			for j, column := range block {
				if weights != nil {
					column = Multiply(scratch, column, weights[from:to])
				}
				AddDots(sums[j*k+j:], column, block[j:])
			}
		}
	}))
}

// Groups assigns each row to one of Count groups, none of them empty.
type Groups struct {
	Of    []int32
	Count int
}

// Renumber makes Groups from any labels, in order of appearance.
func Renumber[T comparable](labels []T) Groups {
	groups, numbers := Groups{Of: large.Make[int32](len(labels))}, map[T]int32{}
	for i, label := range labels {
		number, known := numbers[label]
		if !known {
			number = int32(len(numbers))
			numbers[label] = number
		}
		groups.Of[i] = number
	}
	groups.Count = len(numbers)
	return groups
}

// Cross returns the groups of rows that are together in both g and other.
func (g Groups) Cross(other Groups) Groups {
	pairs := large.Make[int64](len(g.Of))
	for i := range pairs {
		pairs[i] = int64(g.Of[i])<<32 | int64(other.Of[i])
	}
	return Renumber(pairs)
}

// Members lists each group's rows.
func (g Groups) Members() [][]int32 {
	sizes := make([]int, g.Count)
	for _, group := range g.Of {
		sizes[group]++
	}
	members, space := make([][]int32, g.Count), large.Make[int32](len(g.Of))
	for group, size := range sizes {
		members[group], space = space[:0:size], space[size:]
	}
	for row, group := range g.Of {
		members[group] = append(members[group], int32(row))
	}
	return members
}

// NestedIn reports whether each of g's groups lies within one of outer's.
func (g Groups) NestedIn(outer Groups) bool {
	home := make([]int32, g.Count) // the outer group, from 1
	for i, group := range g.Of {
		if home[group] != 0 && home[group] != outer.Of[i]+1 {
			return false
		}
		home[group] = outer.Of[i] + 1
	}
	return true
}

// FewestGroups is the smallest number of groups among the ways of clustering.
func FewestGroups(clusters []Groups) int {
	fewest := clusters[0].Count
	for _, way := range clusters {
		fewest = min(fewest, way.Count)
	}
	return fewest
}

// ClusterProducts is Σ_g s_g s_gᵀ, where s_g is the weighted sum of the scores
// in cluster g, times G/(G-1) if adjusted. For two ways of clustering it is the
// sum of the two, less the same for their intersection (Cameron, Gelbach and Miller 2011).
// A score that cancels in every cluster, as that of the cluster's own dummy does, has sums of exactly zero.
func ClusterProducts(k int, weights []float64, clusters []Groups, adjusted bool, newSource func() BlockSource) *mat.SymDense {
	if len(clusters) == 2 {
		clusters = []Groups{clusters[0], clusters[1], clusters[0].Cross(clusters[1])}
	}
	sums := make([][][]float64, len(clusters))
	for way, groups := range clusters {
		sums[way] = Columns(k, groups.Count)
	}
	rows, source, scratch := len(clusters[0].Of), newSource(), make([]float64, BlockRows)
	squares := make([]float64, k)
	for from := 0; from < rows; from += BlockRows {
		to := min(rows, from+BlockRows)
		for j, scores := range source(from, to) {
			if weights != nil {
				scores = Multiply(scratch, scores, weights[from:to])
			}
			squares[j] += Dot(scores, scores)
			for way, groups := range clusters {
				into := sums[way][j]
				for i, group := range groups.Of[from:to] {
					into[group] += scores[i]
				}
			}
		}
	}
	total := mat.NewSymDense(k, nil)
	for way, groups := range clusters {
		for j, sum := range sums[way] {
			if Dot(sum, sum) < 1e-12*squares[j] { // a search leaves about 1e-14
				clear(sum)
			}
		}
		part, factor := CrossProducts(groups.Count, k, nil, Stored(sums[way])), 1.0
		if adjusted {
			factor = float64(groups.Count) / float64(groups.Count-1)
		}
		if way == 2 {
			factor = -factor
		}
		part.ScaleSym(factor, part)
		total.AddSym(total, part)
	}
	return total
}

// WeightedSquares is Σ w·(x - centre)². weights may be nil.
func WeightedSquares(column []float64, centre float64, weights []float64) float64 {
	return SumRows(len(column), 1, func() Adder {
		scratch := Columns(2, BlockRows)
		return func(sums []float64, from, to int) {
			gaps := scratch[0][:copy(scratch[0], column[from:to])]
			AddScaled(gaps, -centre, Slice(nil, from, to))
			sums[0] += Dot(gaps, Multiply(scratch[1], gaps, Slice(weights, from, to)))
		}
	})[0]
}
