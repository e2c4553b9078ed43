package absorb

import (
	"math"
	"sync"

	"refit/internal/large"
	"refit/internal/numeric"
	"refit/internal/parallel"
)

// A sparse is a matrix by its rows, each the columns and values of its entries.
type sparse struct {
	starts  []int // one more than the rows
	columns []int32
	values  []float64
}

func (m *sparse) row(i int) ([]int32, []float64) {
	return m.columns[m.starts[i]:m.starts[i+1]], m.values[m.starts[i]:m.starts[i+1]]
}

func (m *sparse) add(column int32, value float64) {
	m.columns, m.values = large.Append(m.columns, column), large.Append(m.values, value)
}

func (m *sparse) endRow() { m.starts = large.Append(m.starts, len(m.columns)) }

func (m *sparse) transposed(width int) *sparse {
	t := &sparse{large.Make[int](width + 1), large.Make[int32](len(m.columns)), large.Make[float64](len(m.values))}
	for _, column := range m.columns {
		t.starts[column+1]++
	}
	for j := range width {
		t.starts[j+1] += t.starts[j]
	}
	next := large.Clone(t.starts)
	for i := range len(m.starts) - 1 {
		columns, values := m.row(i)
		for k, column := range columns {
			t.columns[next[column]], t.values[next[column]] = int32(i), values[k]
			next[column]++
		}
	}
	return t
}

// evenBands gives the bounds of about so many bands of rows, with about as many entries each.
func (m *sparse) evenBands(count int) []int {
	bounds, rows := []int{0}, len(m.starts)-1
	for i := 1; i < rows; i++ {
		if m.starts[i]-m.starts[bounds[len(bounds)-1]] > len(m.columns)/count {
			bounds = append(bounds, i)
		}
	}
	return append(bounds, rows)
}

// A reduced is S itself, in bands of rows. Few workers move between any two firms, so that
// it has far fewer entries than the data have rows, and a step of the search costs that much less.
type reduced struct {
	bands []*sparse
	// inverse holds the reciprocals of its diagonal, with zero for a level that the main factor explains.
	inverse []float64
	sketch  func() *sketch
}

// mostFill is the most products, for each row of the data, that forming S may take. It is a variable for tests.
var mostFill = 60

// reduce forms S, or gives nil if that would cost more than it saves.
func (e *Effects) reduce() *reduced {
	rows := len(e.main.Of)
	// S is D'WD less B'B, where B has a row for each part of each of the main factor's groups.
	b, work := &sparse{starts: []int{0}}, 0
	room := rows + rows/2
	b.columns, b.values = large.Make[int32](room)[:0], large.Make[float64](room)[:0]
	e.eachGroup(func(group int, _ []int32, present []int, shares [][]float64) {
		if work += len(shares) * len(present) * len(present); work > mostFill*rows {
			return
		}
		root := math.Sqrt(e.main.sizes[group])
		for _, onPart := range shares {
			b.columns, b.values = large.Grow(b.columns, len(present)), large.Grow(b.values, len(present))
			for _, level := range present {
				b.columns, b.values = append(b.columns, int32(level)), append(b.values, root*onPart[level])
			}
			b.endRow()
		}
	})
	if work > mostFill*rows {
		return nil
	}
	byLevel, members := b.transposed(e.levels), make([][][]int32, len(e.others))
	parallel.For(len(e.others), func(f int) { members[f] = e.others[f].owner.Members() })
	starts := byLevel.evenBands(32)
	s := &reduced{bands: make([]*sparse, len(starts)-1), inverse: make([]float64, e.levels)}
	s.sketch = sync.OnceValue(func() *sketch { return newSketch(e.graph(s), e.totals, s.inverse) })
	parallel.With(len(s.bands), func() *rowSum { return newRowSum(e.levels) }, func(sum *rowSum, band int) {
		s.bands[band] = &sparse{starts: []int{0}}
		for f, other := range e.others {
			for level := max(other.offset, starts[band]); level < min(other.offset+other.owner.Count, starts[band+1]); level++ {
				e.addOwnProducts(sum, other, members[f][level-other.offset])
				groups, shares := byLevel.row(level)
				for k, group := range groups {
					columns, values := b.row(int(group))
					sum.addAll(columns, values, -shares[k])
				}
				if diagonal := sum.values[level]; diagonal > redundant*e.totals[level] {
					s.inverse[level] = 1 / diagonal
				}
				sum.drain(s.bands[band].add)
				s.bands[band].endRow()
			}
		}
	})
	return s
}

// addOwnProducts adds a level's row of D'WD, given the level's rows in the data.
func (e *Effects) addOwnProducts(sum *rowSum, own placedPart, rows []int32) {
	for _, other := range e.others {
		if other.part == own.part && own.values == nil {
			level := int32(own.offset) + own.of[rows[0]]
			sum.add(level, e.totals[level])
			continue
		}
		for _, row := range rows {
			sum.add(int32(other.offset)+other.of[row], numeric.At(own.weighted, int(row))*numeric.At(other.values, int(row)))
		}
	}
}

// A rowSum adds up one sparse row after another.
type rowSum struct {
	values    []float64
	isPresent []bool
	present   []int32
}

func newRowSum(width int) *rowSum {
	return &rowSum{values: make([]float64, width), isPresent: make([]bool, width)}
}

func (r *rowSum) add(column int32, value float64) {
	if r.values[column] += value; !r.isPresent[column] {
		r.isPresent[column], r.present = true, append(r.present, column)
	}
}

func (r *rowSum) addAll(columns []int32, values []float64, scale float64) {
	sums, isPresent, values := r.values, r.isPresent[:len(r.values)], values[:len(columns)]
	for k, column := range columns {
		if sums[column] += scale * values[k]; !isPresent[column] {
			isPresent[column], r.present = true, append(r.present, column)
		}
	}
}

// drain takes out the row's entries.
func (r *rowSum) drain(take func(column int32, value float64)) {
	for _, column := range r.present {
		take(column, r.values[column])
		r.values[column], r.isPresent[column] = 0, false
	}
	r.present = r.present[:0]
}

// times stores S·x in dst.
func (s *reduced) times(dst, x []float64) {
	for _, band := range s.bands {
		for i := range len(band.starts) - 1 {
			columns, values := band.row(i)
			var even, odd float64 // two sums, so that neither waits for the other
			k := 1
			for values = values[:len(columns)]; k < len(columns); k += 2 {
				even, odd = even+values[k-1]*x[columns[k-1]], odd+values[k]*x[columns[k]]
			}
			if k == len(columns) {
				even += values[k-1] * x[columns[k-1]]
			}
			dst[i] = even + odd
		}
		dst = dst[len(band.starts)-1:]
	}
}
