package absorb

import (
	"math"
	"slices"

	"refit/internal/large"
	"refit/internal/numeric"
	"refit/internal/parallel"
)

// Directions counts the orthonormal columns that EachDirection visits. Factors that are nested in the clusters have none.
func (e *Effects) Directions(clusters numeric.Groups) int {
	crosses := func(b *levelBasis) bool { return !b.NestedIn(clusters) }
	switch {
	case crosses(e.main):
		return e.levels + e.main.Count*len(e.main.parts)
	case slices.ContainsFunc(e.bases, crosses):
		return e.levels
	}
	return 0
}

// A Visitor takes one direction's weighted products with two columns, by cluster. They are zero outside the clusters listed.
type Visitor func(withA, withB []float64, clusters []int)

// EachDirection visits the main factor's levels, and then the other factors' columns net of those, which
// the Cholesky factor makes orthonormal. The effects must be factorized.
func (e *Effects) EachDirection(clusters numeric.Groups, a, b []float64, visit Visitor) {
	count := clusters.Count
	withA, withB := numeric.Columns(count, e.levels), numeric.Columns(count, e.levels)
	for _, other := range e.others {
		for row, level := range other.of {
			g, at, value := clusters.Of[row], other.offset+int(level), numeric.At(other.weighted, row)
			withA[g][at] += value * a[row]
			withB[g][at] += value * b[row]
		}
	}
	alongA, alongB := large.Make[float64](count), large.Make[float64](count)
	if !e.main.NestedIn(clusters) {
		isMet := large.Make[bool](count)
		var met []int
		e.eachGroup(func(group int, members []int32, present []int, shares [][]float64) {
			root := math.Sqrt(e.main.sizes[group])
			for k, part := range e.main.parts {
				for _, row := range members {
					g, value := clusters.Of[row], numeric.At(part.weighted, int(row))/root
					if !isMet[g] {
						isMet[g], met = true, append(met, int(g))
					}
					alongA[g] += value * a[row]
					alongB[g] += value * b[row]
				}
				visit(alongA, alongB, met)
				for _, g := range met {
					for _, level := range present { // what this direction explains is no longer theirs
						withA[g][level] -= root * shares[k][level] * alongA[g]
						withB[g][level] -= root * shares[k][level] * alongB[g]
					}
					alongA[g], alongB[g], isMet[g] = 0, 0, false
				}
				met = met[:0]
			}
		})
	}
	parallel.For(count, func(g int) {
		e.forward(withA[g])
		e.forward(withB[g])
	})
	all := numeric.Span(0, count)
	for level := range e.levels {
		for g := range count {
			alongA[g], alongB[g] = withA[g][level], withB[g][level]
		}
		visit(alongA, alongB, all)
	}
}
