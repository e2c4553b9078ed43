package ready

import "slices"

// Order lists nodes depth first from those that nothing needs, each after its inputs and as soon after as
// possible. awaited gives a node's inputs, and then any others that are to come first unless they lead back to it.
// cycle is told of each input that does: by its position among those of the last of the nodes that need one another.
func Order[T comparable](nodes []T, awaited func(T) (inputs, others []T), cycle func(nodes []T, input int)) (order []T) {
	needed := map[T]bool{}
	for _, node := range nodes {
		inputs, _ := awaited(node)
		for _, input := range inputs {
			needed[input] = true
		}
	}
	var path []T
	onPath, done := map[T]bool{}, map[T]bool{}
	var visit func(T)
	visit = func(node T) {
		if done[node] {
			return
		}
		path, onPath[node] = append(path, node), true
		inputs, others := awaited(node)
		for i, first := range slices.Concat(inputs, others) {
			if !onPath[first] {
				visit(first)
			} else if i < len(inputs) {
				cycle(path[slices.Index(path, first):], i)
			}
		}
		path, onPath[node], done[node] = path[:len(path)-1], false, true
		order = append(order, node)
	}
	for _, node := range nodes {
		if !needed[node] {
			visit(node)
		}
	}
	for _, node := range nodes {
		visit(node) // what is left lies on a cycle
	}
	return order
}
