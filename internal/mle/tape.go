package mle

import (
	"math"
	"math/bits"

	"refit/internal/numeric"
)

// A Tape records a calculation from a row's indices, and gives its exact first
// and second derivatives. It lets a model be written as its formula is.
//
// With g the gradient of each step and ā its adjoint, the Hessian is the sum
// over the steps of ā·Σ (∂²step/∂p∂q)·g_p·g_qᵀ, for its arguments p and q.
type Tape struct {
	steps []step
	// Gradient and Hessian are those of the latest Finish; the Hessian is by rows, and whole.
	Gradient, Hessian []float64

	size      int
	finished  bool // the steps hold an earlier result's adjoints
	gradients []float64
	// bivariates holds the latest few correlations, since a model's cells each have their own.
	bivariates [6]numeric.Bivariate
	latest     int
}

type step struct {
	arity   int
	args    [3]int32
	first   [3]float64
	second  [6]float64 // in the order 00, 01, 11, 02, 12, 22
	adjoint float64
	uses    uint64 // the indices that it depends on, if there are at most maskBits
}

// maskBits is the width of step.uses.
const maskBits = 64

var secondPairs = [6][2]int{{0, 0}, {0, 1}, {1, 1}, {0, 2}, {1, 2}, {2, 2}}

// A Var is a value on a tape.
type Var struct {
	Value float64
	tape  *Tape
	step  int32
}

// Start clears the tape, and returns a row's indices as its inputs, reusing dst.
func (t *Tape) Start(dst []Var, index [][]float64, row int) []Var {
	t.size = len(index)
	t.finished = false
	t.steps, dst = t.steps[:0], dst[:0]
	for a, column := range index {
		dst = append(dst, t.push(column[row], step{uses: 1 << a}))
	}
	return dst
}

func (t *Tape) push(value float64, s step) Var {
	t.steps = append(t.steps, s)
	return Var{value, t, int32(len(t.steps) - 1)}
}

// Finish computes the derivatives of a result, up to an order.
func (t *Tape) Finish(result Var, order int) {
	if order == 0 {
		return
	}
	if t.finished {
		for i := range t.steps {
			t.steps[i].adjoint = 0
		}
	}
	t.finished = true
	m, steps := t.size, t.steps[:max(t.size, int(result.step)+1)]
	steps[result.step].adjoint = 1
	for i := len(steps) - 1; i >= m; i-- {
		s := &steps[i]
		for p := range s.arity {
			steps[s.args[p]].adjoint += s.adjoint * s.first[p]
		}
	}
	t.Gradient = t.Gradient[:0]
	for _, input := range steps[:m] {
		t.Gradient = append(t.Gradient, input.adjoint)
	}
	if order == 2 {
		t.curve(steps)
	}
}

func (t *Tape) curve(steps []step) {
	m := t.size
	t.gradients = append(t.gradients[:0], make([]float64, m*len(steps))...)
	t.Hessian = append(t.Hessian[:0], make([]float64, m*m)...)
	for i := range m {
		t.gradients[i*m+i] = 1
	}
	if m <= maskBits {
		t.sumSparse(steps)
	} else {
		t.sumDense(steps)
	}
	for a := range m {
		for b := range a + 1 {
			t.Hessian[a*m+b] += t.Hessian[b*m+a]
			t.Hessian[b*m+a] = t.Hessian[a*m+b]
		}
	}
}

// term is the step's kth term of the Hessian, weight·g_p·g_qᵀ, before the transpose is added.
func (s *step) term(k int) (weight float64, p, q int32) {
	pair := &secondPairs[k]
	weight = s.adjoint * s.second[k]
	if pair[0] == pair[1] {
		weight /= 2
	}
	return weight, s.args[pair[0]], s.args[pair[1]]
}

// sumSparse adds up the steps' gradients and terms, over only the indices that each uses.
func (t *Tape) sumSparse(steps []step) {
	m := t.size
	for i := m; i < len(steps); i++ {
		s, own := &steps[i], t.gradients[i*m:(i+1)*m]
		for p := range s.arity {
			s.uses |= steps[s.args[p]].uses
			t.addSparse(own, s.first[p], s.args[p])
		}
		for k := range s.arity * (s.arity + 1) / 2 {
			weight, p, q := s.term(k)
			for uses := steps[p].uses; uses != 0 && weight != 0; uses &= uses - 1 {
				a := bits.TrailingZeros64(uses)
				t.addSparse(t.Hessian[a*m:(a+1)*m], weight*t.gradients[int(p)*m+a], q)
			}
		}
	}
}

func (t *Tape) addSparse(dst []float64, scale float64, from int32) {
	gradient := t.gradients[int(from)*t.size:]
	for uses := t.steps[from].uses; uses != 0; uses &= uses - 1 {
		a := bits.TrailingZeros64(uses)
		dst[a] += scale * gradient[a]
	}
}

// sumDense does the same for more indices than a mask holds.
func (t *Tape) sumDense(steps []step) {
	m := t.size
	gradient := func(of int32) []float64 { return t.gradients[int(of)*m:][:m] }
	for i := m; i < len(steps); i++ {
		s := &steps[i]
		for p := range s.arity {
			numeric.AddScaled(gradient(int32(i)), s.first[p], gradient(s.args[p]))
		}
		for k := range s.arity * (s.arity + 1) / 2 {
			weight, p, q := s.term(k)
			if weight == 0 {
				continue
			}
			for a, slope := range gradient(p) {
				if slope != 0 {
					numeric.AddScaled(t.Hessian[a*m:(a+1)*m], weight*slope, gradient(q))
				}
			}
		}
	}
}

// Record fills a block from a function of each row's indices and outcomes.
func Record(b *Block, f func(index []Var, y []float64) Var) {
	if b.Scratch == nil {
		b.Scratch = &Tape{}
	}
	t, y := b.Scratch.(*Tape), make([]float64, len(b.Y))
	var index []Var
	for row := range b.Rows {
		for o := range y {
			y[o] = b.Y[o][row]
		}
		index = t.Start(index, b.Index, row)
		result := f(index, y)
		t.Finish(result, b.Order)
		b.LogLik[row] = result.Value
		for a, packed := 0, 0; a < t.size && b.Order > 0; a++ {
			b.Score[a][row] = t.Gradient[a]
			for c := 0; c <= a && b.Order > 1; c, packed = c+1, packed+1 {
				b.hessian[packed][row] = t.Hessian[a*t.size+c]
			}
		}
	}
}

func (x Var) unary(value, slope, curvature float64) Var {
	return x.tape.push(value, step{arity: 1, args: [3]int32{x.step}, first: [3]float64{slope}, second: [6]float64{curvature}})
}

func (x Var) binary(y Var, value, inX, inY, xy, yy float64) Var {
	return x.tape.push(value, step{arity: 2, args: [3]int32{x.step, y.step}, first: [3]float64{inX, inY}, second: [6]float64{0, xy, yy}})
}

// Constant puts a number on x's tape.
func (x Var) Constant(value float64) Var { return x.tape.push(value, step{}) }

// Add is x + y.
func (x Var) Add(y Var) Var { return x.AddScaled(1, y) }

// Sub is x - y.
func (x Var) Sub(y Var) Var { return x.AddScaled(-1, y) }

// AddScaled is x + c·y.
func (x Var) AddScaled(c float64, y Var) Var { return x.binary(y, x.Value+c*y.Value, 1, c, 0, 0) }

// Mul is x·y.
func (x Var) Mul(y Var) Var { return x.binary(y, x.Value*y.Value, y.Value, x.Value, 1, 0) }

// Div is x/y.
func (x Var) Div(y Var) Var {
	inverse, ratio := 1/y.Value, x.Value/y.Value
	return x.binary(y, ratio, inverse, -ratio*inverse, -inverse*inverse, 2*ratio*inverse*inverse)
}

// Affine is scale·x + shift.
func (x Var) Affine(scale, shift float64) Var { return x.unary(scale*x.Value+shift, scale, 0) }

// Neg is -x.
func (x Var) Neg() Var { return x.Affine(-1, 0) }

// Into is c/x.
func (x Var) Into(c float64) Var {
	ratio := c / x.Value
	return x.unary(ratio, -ratio/x.Value, 2*ratio/(x.Value*x.Value))
}

// Square is x².
func (x Var) Square() Var { return x.unary(x.Value*x.Value, 2*x.Value, 2) }

// Sqrt is √x.
func (x Var) Sqrt() Var {
	root := math.Sqrt(x.Value)
	return x.unary(root, 0.5/root, -0.25/(root*x.Value))
}

// Complement is √(1-x²).
func (x Var) Complement() Var {
	root := math.Sqrt((1 - x.Value) * (1 + x.Value))
	return x.unary(root, -x.Value/root, -1/(root*root*root))
}

// Log is ln x.
func (x Var) Log() Var { return x.unary(math.Log(x.Value), 1/x.Value, -1/(x.Value*x.Value)) }

// Exp is eˣ.
func (x Var) Exp() Var {
	value := math.Exp(x.Value)
	return x.unary(value, value, value)
}

// Phi is Φ(x).
func (x Var) Phi() Var {
	density := numeric.Density(x.Value)
	return x.unary(numeric.Phi(x.Value), density, -x.Value*density)
}

// LogPhi is ln Φ(x).
func (x Var) LogPhi() Var { return x.unary(numeric.LogPhi(x.Value)) }

// Density is φ(x).
func (x Var) Density() Var {
	density := numeric.Density(x.Value)
	return x.unary(density, -x.Value*density, (x.Value*x.Value-1)*density)
}

// LogDensity is ln φ(x).
func (x Var) LogDensity() Var {
	return x.unary(-x.Value*x.Value/2-numeric.LogRootTwoPi, -x.Value, -1)
}

// Between is Φ(high) - Φ(low), taken in the tail where that does not cancel.
func Between(low, high Var) Var {
	if low.Value+high.Value > 0 {
		return low.Neg().Phi().Sub(high.Neg().Phi())
	}
	return high.Phi().Sub(low.Phi())
}

// Orthant is P(X < a, Y < b) for standard normals with correlation ρ.
func Orthant(a, b, rho Var) Var {
	t := a.tape
	if !(math.Abs(rho.Value) < 1) || math.IsNaN(a.Value+b.Value) {
		return a.Constant(math.NaN())
	}
	at := 0
	for at < len(t.bivariates) && t.bivariates[at].Rho != rho.Value {
		at++
	}
	if at == len(t.bivariates) {
		t.latest = (t.latest + 1) % len(t.bivariates)
		at = t.latest
	}
	normal := &t.bivariates[at]
	normal.Set(rho.Value)
	o := normal.Orthant(a.Value, b.Value)
	first, second := normal.Derivatives(o, a.Value, b.Value)
	return t.push(o.F, step{arity: 3, args: [3]int32{a.step, b.step, rho.step}, first: first, second: second})
}
