package inference

import (
	"math"
	"slices"

	"refit/internal/large"
	"refit/internal/mle"
	"refit/internal/numeric"
)

// A Response is something that a model predicts, as a function of its indices.
// It fills a block as a model does, with its own value in place of the log-likelihood.
type Response = mle.Model

// Identity is the first index itself.
type Identity struct{}

// Evaluate fills the block.
func (Identity) Evaluate(b *mle.Block) {
	copy(b.LogLik[:b.Rows], b.Index[0])
	copy(b.Score[0][:b.Rows], numeric.Slice(nil, 0, b.Rows))
	clear(b.Hessian(0, 0))
}

// inner returns blocks, kept with b, in which to evaluate other functions of its indices.
func inner(b *mle.Block, count int) []*mle.Block {
	if b.Scratch == nil {
		blocks := make([]*mle.Block, count)
		for i := range blocks {
			blocks[i] = mle.NewBlock(len(b.Index), 0)
			blocks[i].Index = b.Index
		}
		b.Scratch = blocks
	}
	return b.Scratch.([]*mle.Block)
}

// addChain adds to a row of b the derivatives of f(g), where g is that row of from.
func addChain(b, from *mle.Block, row int, slope, curvature float64) {
	for i := 0; i < len(b.Index) && b.Order > 0; i++ {
		b.Score[i][row] += slope * from.Score[i][row]
		for j := 0; j <= i && b.Order > 1; j++ {
			b.Hessian(i, j)[row] += slope*from.Hessian(i, j)[row] + curvature*from.Score[i][row]*from.Score[j][row]
		}
	}
}

// reset clears what Block.Evaluate leaves for a single index.
func reset(b *mle.Block) {
	clear(b.Score[0])
	clear(b.Hessian(0, 0))
}

// LogChance is the logarithm of the chance that a discrete model's outcomes are one of some cells.
type LogChance struct {
	Model mle.Model
	// Cells holds, for each cell, the value of every outcome.
	Cells [][]float64
}

// blocks returns a block for each cell, kept with b, whose outcomes are the cell's in every row.
func (c LogChance) blocks(b *mle.Block) []*mle.Block {
	isNew := b.Scratch == nil
	blocks := inner(b, len(c.Cells))
	if isNew {
		for i, cell := range c.Cells {
			for _, y := range cell {
				blocks[i].Y = append(blocks[i].Y, slices.Repeat([]float64{y}, numeric.BlockRows))
			}
		}
	}
	return blocks
}

// Evaluate fills the block.
func (c LogChance) Evaluate(b *mle.Block) {
	cells := c.blocks(b)
	for _, cell := range cells {
		for o := range cell.Y {
			cell.Y[o] = cell.Y[o][:b.Rows]
		}
		cell.Evaluate(c.Model, b.Rows, b.Order)
	}
	if len(cells) == 1 && slices.Min(cells[0].LogLik[:b.Rows]) > math.Inf(-1) {
		copyBlock(b, cells[0])
		return
	}
	reset(b)
	for row := range b.Rows {
		largest, sum := -math.MaxFloat64, 0.0
		for _, cell := range cells {
			largest = max(largest, cell.LogLik[row])
		}
		for _, cell := range cells {
			sum += math.Exp(cell.LogLik[row] - largest)
		}
		b.LogLik[row] = largest + math.Log(sum)
		for _, cell := range cells {
			if share := math.Exp(cell.LogLik[row]-largest) / sum; share > 0 {
				addChain(b, cell, row, share, share)
			}
		}
		addChain(b, b, row, 0, -1)
	}
}

func copyBlock(b, from *mle.Block) {
	copy(b.LogLik[:b.Rows], from.LogLik)
	for i := 0; i < len(b.Index) && b.Order > 0; i++ {
		copy(b.Score[i][:b.Rows], from.Score[i])
		for j := 0; j <= i && b.Order > 1; j++ {
			copy(b.Hessian(i, j)[:b.Rows], from.Hessian(i, j))
		}
	}
}

// Exp is the exponential of another response.
type Exp struct{ Of Response }

// Evaluate fills the block.
func (e Exp) Evaluate(b *mle.Block) {
	from, rows := inner(b, 1)[0], b.Rows
	from.Evaluate(e.Of, rows, b.Order)
	value := b.LogLik[:rows]
	numeric.ExpTo(value, from.LogLik[:rows])
	for i := 0; i < len(b.Index) && b.Order > 0; i++ {
		numeric.Multiply(b.Score[i], value, from.Score[i][:rows])
		for j := 0; j <= i && b.Order > 1; j++ {
			second := numeric.Multiply(b.Hessian(i, j), from.Score[i][:rows], from.Score[j][:rows])
			numeric.AddScaled(second, 1, from.Hessian(i, j)[:rows])
			numeric.Multiply(second, second, value)
		}
	}
}

// Log is the logarithm of another response's absolute value.
type Log struct{ Of Response }

// Evaluate fills the block.
func (l Log) Evaluate(b *mle.Block) {
	from := inner(b, 1)[0]
	from.Evaluate(l.Of, b.Rows, b.Order)
	reset(b)
	for row, x := range from.LogLik[:b.Rows] {
		b.LogLik[row] = math.Log(math.Abs(x))
		addChain(b, from, row, 1/x, -1/(x*x))
	}
}

// Difference is one response less another.
type Difference struct{ A, B Response }

// Evaluate fills the block.
func (d Difference) Evaluate(b *mle.Block) {
	parts := inner(b, 2)
	parts[0].Evaluate(d.A, b.Rows, b.Order)
	parts[1].Evaluate(d.B, b.Rows, b.Order)
	reset(b)
	for row := range b.Rows {
		b.LogLik[row] = parts[0].LogLik[row] - parts[1].LogLik[row]
		addChain(b, parts[0], row, 1, 0)
		addChain(b, parts[1], row, -1, 0)
	}
}

// Partial is another response's derivative in one index. It has first derivatives only.
type Partial struct {
	Of    Response
	Index int
}

// Evaluate fills the block.
func (p Partial) Evaluate(b *mle.Block) {
	if b.Order > 1 {
		panic("second derivatives were asked of a partial derivative, which has none to give")
	}
	from := inner(b, 1)[0]
	from.Evaluate(p.Of, b.Rows, b.Order+1)
	copy(b.LogLik, from.Score[p.Index])
	for a := 0; a < len(b.Score) && b.Order > 0; a++ {
		copy(b.Score[a], from.Hessian(p.Index, a))
	}
}

// A Point is a model's indices on some rows, at some parameters.
type Point struct {
	mle.Layout
	Rows  int
	Theta []float64
}

// load computes some rows' indices in a block.
func (p Point) load(b *mle.Block, from, to int) {
	for a, index := range p.Indices {
		coefficients := numeric.Pick(p.Theta, index.Parameters)
		numeric.Combine(b.Index[a][:to-from], index.Columns, coefficients, from)
		index.Dummies.AddCombination(b.Index[a][:to-from], coefficients, from)
		if index.Offset != nil {
			numeric.AddScaled(b.Index[a][:to-from], 1, index.Offset[from:to])
		}
	}
}

// Predict returns a response in each row.
func (p Point) Predict(response Response) []float64 {
	out := large.Make[float64](p.Rows)
	numeric.SumRows(p.Rows, 0, func() numeric.Adder {
		b := mle.NewBlock(len(p.Indices), 0)
		return func(_ []float64, from, to int) {
			p.load(b, from, to)
			b.Evaluate(response, to-from, 0)
			copy(out[from:to], b.LogLik)
		}
	})
	return out
}
