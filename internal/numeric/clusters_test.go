package numeric

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestClusterProductsOverManyPartsAreTheDefinition(t *testing.T) {
	const rows, k = 20*BlockRows + 3, 3
	random := rand.New(rand.NewPCG(1, 2))
	scores, weights := Columns(k, rows), make([]float64, rows)
	firms, years := make([]int, rows), make([]int, rows)
	for i := range rows {
		weights[i], firms[i], years[i] = random.ExpFloat64(), random.IntN(40), random.IntN(5)
		for _, column := range scores {
			column[i] = random.NormFloat64()
		}
	}
	oneWay := func(groups Groups) *mat.Dense {
		sums, products := mat.NewDense(groups.Count, k, nil), &mat.Dense{}
		for i, group := range groups.Of {
			for j, column := range scores {
				sums.Set(int(group), j, sums.At(int(group), j)+weights[i]*column[i])
			}
		}
		products.Mul(sums.T(), sums)
		return products
	}
	a, b := Renumber(firms), Renumber(years)
	want := oneWay(a)
	if got := ClusterProducts(k, weights, []Groups{a}, false, Stored(scores)); !mat.EqualApprox(got, want, 1e-11) {
		t.Errorf("one way gives %v, want %v", got, want)
	}
	want.Add(want, oneWay(b))
	want.Sub(want, oneWay(a.Cross(b)))
	if got := ClusterProducts(k, weights, []Groups{a, b}, false, Stored(scores)); !mat.EqualApprox(got, want, 1e-11) {
		t.Errorf("two ways give %v, want %v", got, want)
	}
}
