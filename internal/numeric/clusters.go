package numeric

import (
	"gonum.org/v1/gonum/mat"

	"refit/internal/large"
)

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
	sums, squares := clusterSums(k, weights, clusters, newSource)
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

// clusterSums gives the weighted scores' sums by way of clustering, score and cluster, and each score's sum of squares.
func clusterSums(k int, weights []float64, clusters []Groups, newSource func() BlockSource) (sums [][][]float64, squares []float64) {
	size := k
	for _, groups := range clusters {
		size += k * groups.Count
	}
	// Each part of the rows has all its sums in one slice: the squares, and then the rest in their order.
	all := SumRowsSparsely(len(clusters[0].Of), size, func() Adder {
		source, scratch := newSource(), make([]float64, BlockRows)
		return func(sums []float64, from, to int) {
			into := sums[k:]
			for j, scores := range source(from, to) {
				if weights != nil {
					scores = Multiply(scratch, scores, weights[from:to])
				}
				sums[j] += Dot(scores, scores)
				for _, groups := range clusters {
					for i, group := range groups.Of[from:to] {
						into[group] += scores[i]
					}
					into = into[groups.Count:]
				}
			}
		}
	})
	sums, squares, all = make([][][]float64, len(clusters)), all[:k], all[k:]
	for range k {
		for way, groups := range clusters {
			sums[way], all = append(sums[way], all[:groups.Count]), all[groups.Count:]
		}
	}
	return sums, squares
}
