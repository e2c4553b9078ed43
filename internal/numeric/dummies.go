package numeric

import (
	"math"
	"slices"
)

// Coded stands in a matrix for each column that its Dummies hold.
var Coded = []float64{}

// IsCoded reports whether a matrix's column is Coded.
func IsCoded(column []float64) bool { return column != nil && len(column) == 0 }

// Dummies are those of a matrix's columns that mark the levels of one factor, kept as the factor's codes.
// They then cost what one column does. Nil is none.
type Dummies struct {
	// Codes gives each row's level, and Column each level's place in the matrix, or -1.
	Codes  []int32
	Column []int
}

// Keep follows a matrix that is reduced to some of its columns.
func (d *Dummies) Keep(kept []int) *Dummies {
	if d == nil {
		return nil
	}
	out := &Dummies{d.Codes, make([]int, len(d.Column))}
	for level, column := range d.Column {
		out.Column[level] = slices.Index(kept, column)
	}
	return out
}

// Take follows a matrix that is reduced to some of its rows.
func (d *Dummies) Take(rows []int32) *Dummies {
	if d == nil {
		return nil
	}
	return &Dummies{Pick(d.Codes, rows), d.Column}
}

// AddCombination adds to dst the dummies, from some row on, times their coefficients among the matrix's.
func (d *Dummies) AddCombination(dst, coefficients []float64, from int) {
	if d == nil {
		return
	}
	for i, level := range d.Codes[from:][:len(dst)] {
		if column := d.Column[level]; column >= 0 {
			dst[i] += coefficients[column]
		}
	}
}

// AddDots adds to sums, at the matrix's columns, the inner products of values with the dummies from some row on.
func (d *Dummies) AddDots(sums, values []float64, from int) {
	if d == nil {
		return
	}
	for i, level := range d.Codes[from:][:len(values)] {
		if column := d.Column[level]; column >= 0 {
			sums[column] += values[i]
		}
	}
}

// AddProducts is AddDots, into each of sums, for the values times each of some columns of their length.
func (d *Dummies) AddProducts(sums [][]float64, values []float64, columns [][]float64, from int) {
	codes, j := d.Codes[from:][:len(values)], 0
	for ; j+3 <= len(columns); j += 3 { // which share the looking up of each row's level
		s0, s1, s2 := sums[j], sums[j+1][:len(sums[j])], sums[j+2][:len(sums[j])]
		x0, x1, x2 := columns[j][:len(codes)], columns[j+1][:len(codes)], columns[j+2][:len(codes)]
		for i, level := range codes {
			if at, value := d.Column[level], values[i]; uint(at) < uint(len(s0)) {
				s0[at] += value * x0[i]
				s1[at] += value * x1[i]
				s2[at] += value * x2[i]
			}
		}
	}
	for ; j < len(columns); j++ {
		for i, level := range codes {
			if at := d.Column[level]; at >= 0 {
				sums[j][at] += values[i] * columns[j][i]
			}
		}
	}
}

// Predict is the function Predict for a matrix with these dummies.
func (d *Dummies) Predict(rows int, columns [][]float64, coefficients []float64) []float64 {
	out := Predict(rows, columns, coefficients)
	d.AddCombination(out, coefficients, 0)
	return out
}

// Compress is the function Compress for a matrix with these dummies, though its result is not triangular. The dummies
// are orthogonal already, and the other columns are parted into their means in each level and what those leave.
func (d *Dummies) Compress(rows int, columns [][]float64, weights []float64) [][]float64 {
	if d == nil {
		return Compress(rows, columns, weights)
	}
	k := len(columns)
	dense := slices.DeleteFunc(Span(0, k), func(j int) bool { return IsCoded(columns[j]) })
	sums := SumRows(rows, k*(1+len(dense)), func() Adder {
		into, block := make([][]float64, len(dense)), make([][]float64, len(dense))
		return func(sums []float64, from, to int) {
			for i, j := range dense {
				into[i], block[i] = sums[k*(1+i):][:k], Slice(columns[j], from, to)
			}
			d.AddDots(sums, Slice(weights, from, to), from)
			d.AddProducts(into, Slice(weights, from, to), block, from)
		}
	})
	root, lessMeans := Columns(k, k), Columns(len(dense), k)
	for column, size := range sums[:k] {
		if size == 0 {
			continue
		}
		root[column][column] = math.Sqrt(size)
		for i, j := range dense {
			mean := sums[k*(1+i)+column] / size
			root[j][column], lessMeans[i][column] = mean*math.Sqrt(size), -mean
		}
	}
	within := compress(rows, len(dense), weights, func() BlockSource {
		block := Columns(len(dense), BlockRows)
		return func(from, to int) [][]float64 {
			for i, j := range dense {
				block[i] = append(block[i][:0], Slice(columns[j], from, to)...)
				d.AddCombination(block[i], lessMeans[i], from)
			}
			return block
		}
	})
	for i, j := range dense {
		for at, value := range within[i] {
			root[j][dense[at]] = value
		}
	}
	return root
}
