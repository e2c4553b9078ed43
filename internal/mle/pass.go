package mle

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"refit/internal/large"
	"refit/internal/numeric"
)

// An Information is one of the estimates of the information matrix.
type Information int

// The kinds of information.
const (
	Observed     Information = iota // minus the Hessian
	Expected                        // its mean under the model
	OuterProduct                    // of the rows' scores
	valueOnly
)

// A point is the log-likelihood and its derivatives at some coordinates.
type point struct {
	x           []float64
	logLik      float64 // -Inf outside the model's domain
	gradient    []float64
	information *mat.SymDense
}

// A worker evaluates blocks of rows at one point.
type worker struct {
	*Likelihood
	*Block
	x                   []float64
	coefficients        [][]float64   // of each index's columns
	views               [][][]float64 // the block's part of each index's columns
	scratch, rowsOfHalf [][]float64
	dots                []float64
	averager            *averager
}

func (l *Likelihood) newWorker(x []float64) *worker {
	w := &worker{Likelihood: l, x: x, Block: NewBlock(len(l.indices), len(l.problem.Y)), scratch: numeric.Columns(3, numeric.BlockRows)}
	widest := 0
	for _, index := range l.indices {
		w.coefficients = append(w.coefficients, numeric.Pick(x, index.slots[:len(index.columns)]))
		w.views = append(w.views, make([][]float64, len(index.columns)))
		widest = max(widest, len(index.columns))
	}
	w.dots = make([]float64, widest)
	return w
}

func (w *worker) evaluate(from, to, order int) {
	for a, index := range w.indices {
		values := w.Index[a][:to-from]
		numeric.Combine(values, index.columns, w.coefficients[a], from)
		index.dummies.AddCombination(values, w.x, from)
		for j, offset := range index.offsets {
			numeric.AddScaled(values, offset, numeric.Slice(index.offsetColumns[j], from, to))
		}
		for j, column := range index.columns {
			w.views[a][j] = numeric.Slice(column, from, to)
		}
	}
	for o, y := range w.problem.Y {
		w.Y[o] = y[from:to]
	}
	w.Evaluate(w.problem.Model, to-from, order)
}

// scatter adds sign times the inner products of values with an index's first columns to their slots.
func (w *worker) scatter(sums []float64, sign float64, values []float64, a, columns int) {
	dots := w.dots[:columns]
	clear(dots)
	numeric.AddDots(dots, values, w.views[a][:columns])
	for j, dot := range dots {
		sums[w.indices[a].slots[j]] += sign * dot
	}
}

// add takes a block into sums: the log-likelihood, the gradient, and a matrix
// that, added to its transpose, is the information.
func (w *worker) add(sums []float64, from, to int, kind Information) {
	w.evaluate(from, to, [...]int{Observed: 2, Expected: 1, OuterProduct: 1, valueOnly: 0}[kind])
	rows, k := to-from, w.Free()
	weigh := func(values []float64) []float64 {
		if w.weights == nil {
			return values[:rows]
		}
		return numeric.Multiply(w.scratch[0], values[:rows], w.weights[from:to])
	}
	sums[0] += numeric.Dot(w.Block.LogLik[:rows], numeric.Slice(w.weights, from, to))
	if kind == valueOnly {
		return
	}
	if kind == Expected {
		w.expectProducts()
	}
	sign := 1.0
	if kind == Observed {
		sign = -1
	}
	for a, index := range w.indices {
		score := weigh(w.Score[a])
		w.scatter(sums[1:], 1, score, a, len(index.columns))
		index.dummies.AddDots(sums[1:], score, from)
		for b := 0; b <= a && len(index.slots) > 0; b++ {
			if kind == OuterProduct {
				numeric.Multiply(w.Hessian(a, b), w.Score[a][:rows], w.Score[b][:rows])
			}
			curvature := weigh(w.Hessian(a, b))
			for j, slot := range index.slots[:len(index.columns)] {
				scaled, row := curvature, sums[1+k+slot*k:]
				if index.columns[j] != nil {
					scaled = numeric.Multiply(w.scratch[1], curvature, w.views[a][j])
				}
				if a == b {
					w.scatter(row, sign, scaled, b, j+1)
					row[slot] -= sign * w.dots[j] / 2 // the transpose doubles the diagonal
				} else {
					w.scatter(row, sign, scaled, b, len(w.indices[b].columns))
				}
			}
			if index.dummies != nil {
				w.addDummies(sums[1+k:], index, curvature, sign, from)
			}
		}
	}
}

// addDummies adds to half the information the products of the dummies with the columns, and with themselves.
func (w *worker) addDummies(half []float64, index freeIndex, curvature []float64, sign float64, from int) {
	k, signed := w.Free(), w.scratch[2][:len(curvature)]
	for i, level := range index.dummies.Codes[from:][:len(curvature)] {
		signed[i] = sign * curvature[i]
		if slot := index.dummies.Column[level]; slot >= 0 {
			half[slot*k+slot] += signed[i] / 2
		}
	}
	w.rowsOfHalf = w.rowsOfHalf[:0]
	for _, slot := range index.slots[:len(index.columns)] {
		w.rowsOfHalf = append(w.rowsOfHalf, half[slot*k:][:k])
	}
	index.dummies.AddProducts(w.rowsOfHalf, signed, w.views[0], from)
}

// evaluate makes one pass over the rows.
func (l *Likelihood) evaluate(x []float64, kind Information) point {
	k, size := l.Free(), 1
	if kind != valueOnly {
		size += k + k*k
	}
	sumRows := numeric.SumRows
	if l.hasDummies() {
		sumRows = numeric.SumRowsSparsely
	}
	sums := sumRows(l.problem.Rows, size, func() numeric.Adder {
		w := l.newWorker(x)
		return func(sums []float64, from, to int) { w.add(sums, from, to, kind) }
	})
	p := point{x: x, logLik: sums[0]}
	if all := numeric.Total(sums, size); math.IsNaN(all - all) {
		p.logLik = math.Inf(-1)
	}
	if kind == valueOnly {
		return p
	}
	half := sums[1+k:]
	for i := range k {
		for j := i; j < k; j++ {
			half[i*k+j] += half[j*k+i]
		}
	}
	p.gradient, p.information = sums[1:1+k], mat.NewSymDense(k, half)
	return p
}

func (l *Likelihood) hasDummies() bool { return l.indices[0].dummies != nil }

// LogLik evaluates the log-likelihood. It is -Inf outside the model's domain.
func (l *Likelihood) LogLik(theta []float64) float64 {
	return l.evaluate(l.coordinates(theta), valueOnly).logLik
}

// RowLogLik returns each row's log-likelihood, unweighted.
func (l *Likelihood) RowLogLik(theta []float64) []float64 {
	out, x := large.Make[float64](l.problem.Rows), l.coordinates(theta)
	numeric.SumRows(len(out), 0, func() numeric.Adder {
		w := l.newWorker(x)
		return func(_ []float64, from, to int) {
			w.evaluate(from, to, 0)
			copy(out[from:to], w.Block.LogLik)
		}
	})
	return out
}

// scores serves the rows' unweighted scores in the coordinates.
func (l *Likelihood) scores(x []float64) func() numeric.BlockSource {
	return func() numeric.BlockSource {
		w, block := l.newWorker(x), numeric.Columns(l.Free(), numeric.BlockRows)
		return func(from, to int) [][]float64 {
			w.evaluate(from, to, 1)
			for slot := range block {
				block[slot] = block[slot][:to-from]
				clear(block[slot])
			}
			for a, index := range l.indices {
				for j, column := range w.views[a] {
					numeric.AddScaled(block[index.slots[j]], 1, numeric.Multiply(w.scratch[0], column, w.Score[a][:to-from]))
				}
				for i := 0; i < to-from && index.dummies != nil; i++ {
					if slot := index.dummies.Column[index.dummies.Codes[from+i]]; slot >= 0 {
						block[slot][i] += w.Score[a][i]
					}
				}
			}
			return block
		}
	}
}

// An averager gathers the outcomes that rows could have had into blocks of their own.
type averager struct {
	*Block
	rows    []int
	weights []float64
}

// expectProducts stores in the block's Hessian the mean products of its scores under the model.
func (w *worker) expectProducts() {
	m := len(w.indices)
	if w.averager == nil {
		w.averager = &averager{Block: NewBlock(m, len(w.Y))}
		w.averager.Y = numeric.Columns(len(w.Y), numeric.BlockRows)
	}
	for _, column := range w.Hessians() {
		clear(column)
	}
	v := w.averager
	flush := func() {
		v.Evaluate(w.problem.Model, len(v.rows), 1)
		for i, row := range v.rows {
			chance := v.weights[i] * math.Exp(v.LogLik[i])
			for a := 0; a < m && chance > 1e-200; a++ {
				for b := range a + 1 {
					w.Hessian(a, b)[row] += chance * v.Score[a][i] * v.Score[b][i]
				}
			}
		}
		v.rows, v.weights = v.rows[:0], v.weights[:0]
	}
	index, row := make([]float64, m), 0
	visit := func(y []float64, weight float64) {
		for a, value := range index {
			v.Index[a][len(v.rows)] = value
		}
		for o, value := range y {
			v.Y[o][len(v.rows)] = value
		}
		if v.rows, v.weights = append(v.rows, row), append(v.weights, weight); len(v.rows) == numeric.BlockRows {
			flush()
		}
	}
	for ; row < w.Rows; row++ {
		for a := range index {
			index[a] = w.Index[a][row]
		}
		w.problem.Model.(Integrable).Outcomes(index, visit)
	}
	if len(v.rows) > 0 {
		flush()
	}
}
