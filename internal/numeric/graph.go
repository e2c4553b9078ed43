package numeric

import (
	"slices"

	"refit/internal/large"
)

// A Partition parts numbers into sets, which can be joined. Span(0, n) is that with each of n alone.
type Partition []int

// Find gives the member that stands for x's set.
func (p Partition) Find(x int) int {
	for p[x] != x {
		p[x], x = p[p[x]], p[x]
	}
	return x
}

// Join makes one set of two members' sets.
func (p Partition) Join(x, y int) {
	if x, y = p.Find(x), p.Find(y); x != y {
		p[x] = y
	}
}

// Circuits labels the nodes of a graph whose arrows go from tails to heads, so that two nodes
// share a label if each can be reached from the other. The method is Kosaraju's.
func Circuits(nodes int, tails, heads []int32) []int32 {
	var finished []int32
	search(Span(0, nodes), Groups{tails, nodes}.Members(), heads, func(node, _ int32) { finished = large.Append(finished, node) })
	slices.Reverse(finished)
	labels := large.Make[int32](nodes)
	search(finished, Groups{heads, nodes}.Members(), tails, func(node, origin int32) { labels[node] = origin })
	return labels
}

// search goes depth first from each origin in turn, and finishes a node after all that it leads to. It uses up the arrows.
func search[I int | int32](origins []I, arrows [][]int32, ends []int32, finish func(node, origin int32)) {
	isSeen := large.Make[bool](len(arrows))
	var path []int32
	enter := func(node int32) {
		if !isSeen[node] {
			isSeen[node], path = true, large.Append(path, node)
		}
	}
	for _, origin := range origins {
		for enter(int32(origin)); len(path) > 0; {
			node := path[len(path)-1]
			if left := arrows[node]; len(left) > 0 {
				arrows[node] = left[1:]
				enter(ends[left[0]])
			} else {
				path = path[:len(path)-1]
				finish(node, int32(origin))
			}
		}
	}
}
