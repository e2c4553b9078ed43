package inference

import (
	"gonum.org/v1/gonum/floats"

	"refit/internal/mle"
	"refit/internal/numeric"
)

// average is the weighted mean, with its gradient, of whatever add puts in sums for each block.
func (p Point) average(weights []float64, newAdder func() numeric.Adder) Function {
	sums := numeric.SumRows(p.Rows, 1+len(p.Theta), newAdder)
	floats.Scale(1/numeric.Total(weights, p.Rows), sums)
	return Function{sums[0], sums[1:]}
}

// addGradient adds the inner products of values with an index's columns to its parameters' sums.
func addGradient(sums []float64, index mle.Index, values []float64, from int) {
	for j, parameter := range index.Parameters {
		if !numeric.IsCoded(index.Columns[j]) {
			sums[1+parameter] += numeric.Dot(values, numeric.Slice(index.Columns[j], from, from+len(values)))
		}
	}
	if index.Dummies != nil { // whose index is the only one, so that its columns and its parameters are in step
		index.Dummies.AddDots(sums[1:], values, from)
	}
}

// Mean is the weighted mean of a response over the rows. weights may be nil.
func (p Point) Mean(response Response, weights []float64) Function {
	return p.average(weights, func() numeric.Adder {
		b, scratch := mle.NewBlock(len(p.Indices), 0), make([]float64, numeric.BlockRows)
		return func(sums []float64, from, to int) {
			p.load(b, from, to)
			b.Evaluate(response, to-from, 1)
			w := numeric.Slice(weights, from, to)
			sums[0] += numeric.Dot(w, b.LogLik[:to-from])
			for a, index := range p.Indices {
				addGradient(sums, index, numeric.Multiply(scratch, w, b.Score[a][:to-from]), from)
			}
		}
	})
}

// A Bender is a response that can multiply its Hessian by a direction without forming it, which saves most of the
// work where there are many indices.
type Bender interface {
	// Bend stores Σ_b R_ab·direction[b] in bends[a], for a block that has just been evaluated to the first order.
	Bend(b *mle.Block, direction, bends [][]float64)
}

// bend evaluates any response in b, and does what a Bender does with d's Index and Score.
// Only the indices with slopes have a direction.
func bend(response Response, b, d *mle.Block, rows int, slopes mle.Layout) {
	direction, bends, scratch := d.Index, d.Score, d.LogLik
	if bender, isBender := response.(Bender); isBender {
		b.Evaluate(response, rows, 1)
		bender.Bend(b, direction, bends)
		return
	}
	b.Evaluate(response, rows, 2)
	for a := range bends {
		clear(bends[a])
		for c, index := range slopes.Indices {
			if len(index.Columns) > 0 || index.Offset != nil {
				product := numeric.Multiply(scratch, b.Hessian(a, c)[:rows], direction[c][:rows])
				numeric.AddScaled(bends[a][:rows], 1, product)
			}
		}
	}
}

// Slope is the weighted mean of multiplier·∂R/∂x, where slopes holds the
// derivatives in x of the indices' columns. With d_a the derivative of index a,
//
//	∂R/∂x = Σ R_a d_a,  whose derivative in a coefficient of column c in index a is
//	R_a ∂c/∂x + c Σ R_ab d_b.
//
// weights and multiplier may be nil.
func (p Point) Slope(response Response, slopes mle.Layout, multiplier, weights []float64) Function {
	moving, scaled := Point{slopes, p.Rows, p.Theta}, numeric.Product(weights, multiplier)
	return p.average(weights, func() numeric.Adder {
		b, d := mle.NewBlock(len(p.Indices), 0), mle.NewBlock(len(p.Indices), 0)
		scratch := make([]float64, numeric.BlockRows)
		return func(sums []float64, from, to int) {
			rows, w := to-from, numeric.Slice(scaled, from, to)
			p.load(b, from, to)
			moving.load(d, from, to)
			bend(response, b, d, rows, slopes)
			for a, index := range p.Indices {
				first := numeric.Multiply(scratch, w, b.Score[a][:rows])
				sums[0] += numeric.Dot(first, d.Index[a][:rows])
				addGradient(sums, slopes.Indices[a], first, from)
				addGradient(sums, index, numeric.Multiply(scratch, d.Score[a][:rows], w), from)
			}
		}
	})
}

// Minus is one function less another.
func (f Function) Minus(other Function) Function {
	return Function{f.Value - other.Value, floats.SubTo(make([]float64, len(f.Gradient)), f.Gradient, other.Gradient)}
}

// Scaled is a function times a constant.
func (f Function) Scaled(factor float64) Function {
	return Function{factor * f.Value, floats.ScaleTo(make([]float64, len(f.Gradient)), factor, f.Gradient)}
}

// Times is the product of two functions.
func (f Function) Times(other Function) Function {
	gradient := floats.ScaleTo(make([]float64, len(f.Gradient)), other.Value, f.Gradient)
	floats.AddScaled(gradient, f.Value, other.Gradient)
	return Function{f.Value * other.Value, gradient}
}

// Differentiate evaluates a function of the parameters with its exact gradient.
func Differentiate(theta []float64, f func(theta []mle.Var) mle.Var) Function {
	var tape mle.Tape
	result := f(tape.Start(nil, numeric.Transpose([][]float64{theta}), 0))
	tape.Finish(result, 1)
	return Function{result.Value, tape.Gradient}
}
