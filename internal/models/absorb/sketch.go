package absorb

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"refit/internal/large"
	"refit/internal/numeric"
)

// A sketch is a rough Cholesky factor of S, about as sparse as S, that guides a search where firms
// are linked only by long chains of movers, or by very uneven weights.
//
// Among one factor's intercepts, S is the Laplacian of a graph whose edges are the movers. Eliminating a level
// would link all its neighbours; a random tree among them does so on average (Gao, Kyng and Spielman 2023).
type sketch struct {
	order   []int32   // of elimination
	shares  sparse    // for each of those, its neighbours' shares of its edges
	inverse []float64 // the reciprocal of each level's pivot
}

type edge struct {
	to     int32
	weight float64
}

// graph lists the edges of each level that is an intercept. With slopes in the main factor there are none.
func (e *Effects) graph(s *reduced) [][]edge {
	edges := make([][]edge, e.levels)
	level := 0
	for _, band := range s.bands {
		for i := range len(band.starts) - 1 {
			own := e.others[slices.IndexFunc(e.others, func(p placedPart) bool { return level < p.offset+p.owner.Count })]
			columns, values := band.row(i)
			for k, column := range columns {
				if other := int(column); own.values == nil && len(e.main.parts) == 1 && other >= own.offset && other < level && values[k] < 0 {
					link(edges, int32(level), column, -values[k])
				}
			}
			level++
		}
	}
	return edges
}

func link(edges [][]edge, a, b int32, weight float64) {
	edges[a], edges[b] = large.Append(edges[a], edge{b, weight}), large.Append(edges[b], edge{a, weight})
}

// anchors marks the heaviest level of each connected set, which keeps an effect of zero.
func anchors(edges [][]edge, totals []float64) []bool {
	sets := numeric.Partition(numeric.Span(0, len(edges)))
	for level, own := range edges {
		for _, each := range own {
			sets.Join(level, int(each.to))
		}
	}
	heaviest, isAnchor := numeric.Span(0, len(edges)), make([]bool, len(edges))
	for level := range edges {
		if set := sets.Find(level); totals[level] > totals[heaviest[set]] {
			heaviest[set] = level
		}
	}
	for level, own := range edges {
		isAnchor[level] = own != nil && heaviest[sets.Find(level)] == level
	}
	return isAnchor
}

// newSketch eliminates the levels with the fewest edges first. A level without any keeps the inverse given.
func newSketch(edges [][]edge, totals, inverse []float64) *sketch {
	k := &sketch{shares: sparse{starts: []int{0}}, inverse: slices.Clone(inverse)}
	isGone, sum, random := make([]bool, len(edges)), newRowSum(len(edges)), rand.New(rand.NewPCG(1, 1))
	var waiting []int32
	for level, isAnchor := range anchors(edges, totals) {
		if isAnchor {
			k.inverse[level] = 0
		} else if edges[level] != nil {
			waiting = append(waiting, int32(level))
		}
	}
	for most := 2; len(waiting) > 0; most += 1 + most/4 {
		waiting = slices.DeleteFunc(waiting, func(level int32) bool {
			edges[level] = sum.merged(edges[level], isGone)
			if isGone[level] = len(edges[level]) <= most; isGone[level] {
				k.eliminate(edges, level, random)
			}
			return isGone[level]
		})
	}
	return k
}

// merged adds up the edges that lead to the same level, and drops those to a level that is gone.
func (r *rowSum) merged(edges []edge, isGone []bool) []edge {
	for _, each := range edges {
		if !isGone[each.to] {
			r.add(each.to, each.weight)
		}
	}
	edges = edges[:0]
	r.drain(func(column int32, value float64) { edges = append(edges, edge{column, value}) })
	return edges
}

// eliminate links each neighbour, from the lightest, to one of the heavier, drawn by weight.
func (k *sketch) eliminate(edges [][]edge, level int32, random *rand.Rand) {
	own := edges[level]
	slices.SortStableFunc(own, func(a, b edge) int { return cmp.Compare(b.weight, a.weight) })
	running, total := make([]float64, len(own)), 0.0
	for i, each := range own {
		total += each.weight
		running[i] = total
	}
	for i, each := range own {
		k.shares.add(each.to, each.weight/total)
		if i > 0 {
			drawn, _ := slices.BinarySearch(running[:i-1], random.Float64()*running[i-1])
			link(edges, each.to, own[drawn].to, each.weight*(running[i-1]/total))
		}
	}
	k.shares.endRow()
	if k.order, k.inverse[level], edges[level] = append(k.order, level), 0, nil; total > 0 {
		k.inverse[level] = 1 / total
	}
}

// solve stores in dst the solution of the sketched system.
func (k *sketch) solve(dst, right []float64) {
	copy(dst, right)
	for i, level := range k.order {
		neighbours, shares := k.shares.row(i)
		for j, neighbour := range neighbours {
			dst[neighbour] += shares[j] * dst[level]
		}
	}
	numeric.Multiply(dst, dst, k.inverse)
	for i, level := range slices.Backward(k.order) {
		neighbours, shares := k.shares.row(i)
		sum := dst[level]
		for j, neighbour := range neighbours {
			sum += shares[j] * dst[neighbour]
		}
		dst[level] = sum
	}
}
