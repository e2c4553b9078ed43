package numeric

import (
	"math/rand/v2"
	"testing"
)

func TestCircuitsJoinTheNodesThatReachEachOther(t *testing.T) {
	const nodes = 12
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		var reaches [nodes][nodes]bool
		var tails, heads []int32
		for range trial / 8 {
			tail, head := random.Int32N(nodes), random.Int32N(nodes)
			tails, heads, reaches[tail][head] = append(tails, tail), append(heads, head), true
		}
		for via := range nodes {
			for i := range nodes {
				for j := range nodes {
					reaches[i][j] = reaches[i][j] || i == j || reaches[i][via] && reaches[via][j]
				}
			}
		}
		labels := Circuits(nodes, tails, heads)
		for i := range nodes {
			for j := range nodes {
				if (labels[i] == labels[j]) != (reaches[i][j] && reaches[j][i]) {
					t.Fatalf("trial %d: nodes %d and %d have the labels %d and %d", trial, i, j, labels[i], labels[j])
				}
			}
		}
	}
}
