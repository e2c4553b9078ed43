package mle_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"refit/internal/mle"
	"refit/internal/numeric"
)

// taped is a model written as its formula.
type taped func(index []mle.Var, y []float64) mle.Var

func (f taped) Evaluate(b *mle.Block) { mle.Record(b, f) }

// tangled gives every pair of indices a cross derivative, through steps of one, two and three arguments.
func tangled(index []mle.Var, _ []float64) mle.Var {
	last := len(index) - 1
	sum, products := index[0].Exp(), index[0].Constant(0)
	for a, x := range index[1:] {
		sum = sum.Add(x.Exp())
		products = products.Add(x.Mul(index[a]).LogPhi())
	}
	orthant := mle.Orthant(index[0], index[last-1], index[last].Affine(0.5, 0))
	return sum.Log().Affine(float64(len(index)), 0).Add(products).Add(orthant.Log())
}

func drawIndices(count int) []float64 {
	random := rand.New(rand.NewPCG(8, uint64(count)))
	index := make([]float64, count)
	for a := range index {
		index[a] = 2*random.Float64() - 1
	}
	return index
}

// tangledAt evaluates tangled with one index shifted.
func tangledAt(index []float64, moved int, shift float64, order int) (float64, *mle.Tape) {
	columns := numeric.Transpose([][]float64{index})
	columns[moved][0] += shift
	var tape mle.Tape
	result := tangled(tape.Start(nil, columns, 0), nil)
	tape.Finish(result, order)
	return result.Value, &tape
}

// Central differences with this step are good to about seven digits.
func TestTapeTakesAnyNumberOfIndices(t *testing.T) {
	const step = 1e-5
	agrees := func(got, up, down float64) bool { return math.Abs(got-(up-down)/(2*step)) < 1e-7 }
	for _, count := range []int{3, 32, 33, 64, 65, 100} {
		t.Run(fmt.Sprint(count), func(t *testing.T) {
			index := drawIndices(count)
			_, here := tangledAt(index, 0, 0, 2)
			for a := range index {
				upValue, up := tangledAt(index, a, step, 1)
				downValue, down := tangledAt(index, a, -step, 1)
				if !agrees(here.Gradient[a], upValue, downValue) {
					t.Fatalf("the derivative in index %d, %v, is not the value's slope", a, here.Gradient[a])
				}
				for b, got := range here.Hessian[a*count : (a+1)*count] {
					if !agrees(got, up.Gradient[b], down.Gradient[b]) {
						t.Fatalf("the Hessian in indices %d and %d, %v, is not the gradient's slope", a, b, got)
					}
				}
			}
		})
	}
}

func TestTapeFinishesSeveralResults(t *testing.T) {
	var tape mle.Tape
	index := tape.Start(nil, [][]float64{{2}, {3}}, 0)
	square := index[0].Square()
	product := square.Mul(index[1])
	tape.Finish(product, 2)
	tape.Finish(square, 2)
	if !slices.Equal(tape.Gradient, []float64{4, 0}) || !slices.Equal(tape.Hessian, []float64{2, 0, 0, 0}) {
		t.Errorf("x² has gradient %v and Hessian %v", tape.Gradient, tape.Hessian)
	}
	tape.Finish(product, 2)
	if !slices.Equal(tape.Gradient, []float64{12, 4}) || !slices.Equal(tape.Hessian, []float64{6, 4, 4, 0}) {
		t.Errorf("x²y has gradient %v and Hessian %v", tape.Gradient, tape.Hessian)
	}
}

// A multinomial logit with constants alone has a closed form: each constant is ln(n_k/n_0),
// with variance 1/n_k + 1/n_0 and covariance 1/n_0.
func TestFitWithManyIndices(t *testing.T) {
	const choices = 70
	multinomial := func(index []mle.Var, y []float64) mle.Var {
		sum := index[0].Constant(1)
		for _, x := range index {
			sum = sum.Add(x.Exp())
		}
		if y[0] == 0 {
			return sum.Log().Neg()
		}
		return index[int(y[0])-1].Sub(sum.Log())
	}
	problem := mle.Problem{Model: taped(multinomial), Rows: choices, Y: numeric.Columns(1, choices)}
	for k := range choices {
		problem.Y[0][k] = float64(k)
		problem.Frequency = append(problem.Frequency, float64(10+k))
		if k > 0 {
			problem.AddScalar(fmt.Sprint(k), mle.Real, 1)
		}
	}
	theta, se := fit(t, problem, mle.Covariance{})
	base := problem.Frequency[0]
	for i, count := range problem.Frequency[1:] {
		want, wantSE := math.Log(count/base), math.Sqrt(1/count+1/base)
		if !(math.Abs(theta[i]-want) < 1e-8 && math.Abs(se[i]-wantSE) < 1e-6) {
			t.Errorf("constant %d is %v (se %v), want %v (se %v)", i+1, theta[i], se[i], want, wantSE)
		}
	}
}

func BenchmarkTapeHessian(b *testing.B) {
	for _, count := range []int{3, 10} {
		block := mle.NewBlock(count, 0)
		for a, value := range drawIndices(count) {
			for row := range numeric.BlockRows {
				block.Index[a][row] = value
			}
		}
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				block.Evaluate(taped(tangled), numeric.BlockRows, 2)
			}
		})
	}
}
