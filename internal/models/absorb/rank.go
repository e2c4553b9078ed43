package absorb

import (
	"slices"

	"refit/internal/large"
	"refit/internal/numeric"
	"refit/internal/parallel"
)

// RankOutside counts the parameters of the factors that are not nested in a
// way of clustering, or the one constant if all are.
func (e *Effects) RankOutside(clusters []numeric.Groups) int {
	outside := slices.DeleteFunc(slices.Clone(e.bases), func(b *levelBasis) bool {
		return slices.ContainsFunc(clusters, b.NestedIn)
	})
	switch len(outside) {
	case len(e.bases):
		return e.Rank
	case 0:
		return 1
	}
	return newEffects(outside, e.weights).Rank
}

// rankByComponents is exact for two factors without slopes. Otherwise it is an upper bound:
// each factor loses the most parameters that any one larger factor is seen to make redundant.
func rankByComponents(bases []*levelBasis) (rank int) {
	bases = slices.Clone(bases)
	slices.SortStableFunc(bases, func(a, b *levelBasis) int { return b.rank - a.rank })
	for f, b := range bases {
		shared := make([]int, f+1)
		parallel.For(f, func(g int) { shared[g] = sharedRank(bases[g], b) })
		rank += b.rank - slices.Max(shared)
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
	sets := numeric.Partition(numeric.Span(0, a.Count+b.Count))
	for i, level := range a.Of {
		sets.Join(int(level), a.Count+int(b.Of[i]))
	}
	roots := large.Make[int](a.Count)
	for level := range roots {
		roots[level] = sets.Find(level)
	}
	return numeric.Renumber(roots)
}
