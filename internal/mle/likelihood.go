package mle

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"refit/internal/large"
	"refit/internal/numeric"
)

// A Likelihood is a problem under restrictions, as a function of its free coordinates.
//
// A coordinate is one free parameter, or one group of equal ones. Where their
// columns are nearly collinear, the coordinates instead belong to orthogonal combinations of them.
type Likelihood struct {
	problem      Problem
	restrictions Restrictions
	weights      []float64 // sampling weights times frequency
	total, count float64   // the sums of weights and of frequency

	fixed   []float64 // by parameter; zero for a free one
	slot    []int     // each parameter's coordinate, or -1
	domains []Domain  // by coordinate
	indices []freeIndex
	// basis turns coordinates into free parameters, and inverse the other way; nil is the identity.
	basis, inverse *mat.Dense
	// metric measures a step by the mean square change in the indices, in their units.
	metric *mat.SymDense
	// reach is the size of a unit step in each free parameter.
	reach []float64
}

type freeIndex struct {
	// slots has those of the columns first, and then those of any dummies, whose Column is a slot.
	slots   []int
	columns [][]float64
	dummies *numeric.Dummies
	// The fixed parameters' part.
	offsets       []float64
	offsetColumns [][]float64
	unit          float64
}

// New applies restrictions to a problem. Parameters that are equal to a fixed one are fixed too.
func New(problem Problem, restrictions Restrictions) *Likelihood {
	l := &Likelihood{problem: problem, restrictions: restrictions}
	l.weigh()
	l.assignSlots()
	l.problem.Indices = slices.Clone(problem.Indices)
	roots, uses := make([][][]float64, len(problem.Indices)), make([]int, l.Free())
	for a, index := range problem.Indices {
		if index.Root == nil && l.Free() > 0 {
			index.Root = index.Dummies.Compress(problem.Rows, index.Columns, l.weights)
			l.problem.Indices[a].Root = index.Root
		}
		free := freeIndex{unit: cmp.Or(index.Unit, 1)}
		for _, j := range codedLast(index.Columns) {
			parameter, isColumn := index.Parameters[j], !numeric.IsCoded(index.Columns[j])
			if slot := l.slot[parameter]; slot >= 0 {
				if free.slots = append(free.slots, slot); isColumn {
					free.columns = append(free.columns, index.Columns[j])
				}
				roots[a] = append(roots[a], floats.ScaleTo(make([]float64, len(index.Root[j])), 1/(free.unit*math.Sqrt(l.total)), index.Root[j]))
				uses[slot]++
			} else if isColumn {
				free.offsets, free.offsetColumns = append(free.offsets, l.fixed[parameter]), append(free.offsetColumns, index.Columns[j])
			}
		}
		l.addDummies(&free, index)
		if index.Offset != nil {
			free.offsets, free.offsetColumns = append(free.offsets, 1), append(free.offsetColumns, index.Offset)
		}
		l.indices = append(l.indices, free)
	}
	if l.Free() == 0 {
		return l
	}
	means := l.centre(roots, uses)
	l.metric = l.measure(roots)
	for slot := range l.domains {
		l.reach = append(l.reach, math.Sqrt(l.metric.At(slot, slot)))
	}
	centred := l.indices[0].slots
	isChanged := l.separate(roots)
	if l.shiftCuts(centred, means); isChanged || means != nil {
		l.metric = l.measure(roots)
	}
	return l
}

func codedLast(columns [][]float64) (order []int) {
	for _, isCoded := range []bool{false, true} {
		for j, column := range columns {
			if numeric.IsCoded(column) == isCoded {
				order = append(order, j)
			}
		}
	}
	return order
}

// addDummies gives each level its slot, and makes one offset of the levels that are fixed.
func (l *Likelihood) addDummies(free *freeIndex, index Index) {
	if index.Dummies == nil {
		return
	}
	free.dummies = &numeric.Dummies{Codes: index.Dummies.Codes, Column: slices.Clone(index.Dummies.Column)}
	isAnyFixed := false
	for level, column := range index.Dummies.Column {
		if column >= 0 {
			free.dummies.Column[level] = l.slot[index.Parameters[column]]
			isAnyFixed = isAnyFixed || free.dummies.Column[level] < 0
		}
	}
	if isAnyFixed {
		offset := large.Make[float64](l.problem.Rows)
		index.Dummies.AddCombination(offset, numeric.Pick(l.fixed, index.Parameters), 0)
		free.offsets, free.offsetColumns = append(free.offsets, 1), append(free.offsetColumns, offset)
	}
}

func (l *Likelihood) weigh() {
	l.weights = numeric.Product(l.problem.Weights, l.problem.Frequency)
	l.total, l.count = numeric.Total(l.weights, l.problem.Rows), numeric.Total(l.problem.Frequency, l.problem.Rows)
}

func (l *Likelihood) assignSlots() {
	n := len(l.problem.Parameters)
	leader := numeric.Span(0, n)
	for _, group := range l.restrictions.Equal {
		leaders := numeric.Pick(leader, group)
		for i := range leader {
			if slices.Contains(leaders, leader[i]) {
				leader[i] = slices.Min(leaders)
			}
		}
	}
	held := map[int]float64{}
	for i := range n {
		if value, isFixed := l.restrictions.Fixed[i]; isFixed {
			held[leader[i]] = value
		}
	}
	l.fixed, l.slot = make([]float64, n), make([]int, n)
	for i, parameter := range l.problem.Parameters {
		value, isFixed := held[leader[i]]
		switch {
		case isFixed:
			l.fixed[i], l.slot[i] = value, -1
		case leader[i] == i:
			l.slot[i], l.domains = len(l.domains), append(l.domains, parameter.Domain)
		default:
			l.slot[i] = l.slot[leader[i]]
			if domain := &l.domains[l.slot[i]]; *domain == Real {
				*domain = parameter.Domain
			}
		}
	}
}

func (l *Likelihood) measure(roots [][][]float64) *mat.SymDense {
	metric := mat.NewDense(l.Free(), l.Free(), nil)
	for a, index := range l.indices {
		for i, row := range index.slots {
			for j, column := range index.slots {
				metric.RawRowView(row)[column] += numeric.Dot(roots[a][i], roots[a][j])
			}
		}
	}
	return mat.NewSymDense(l.Free(), metric.RawMatrix().Data)
}

// combination is the index, without its offsets, at some coordinates.
func (index freeIndex) combination(rows int, x []float64) []float64 {
	values := numeric.Predict(rows, index.columns, numeric.Pick(x, index.slots[:len(index.columns)]))
	index.dummies.AddCombination(values, x, 0)
	return values
}

// Problem returns the problem that the likelihood was made from.
func (l *Likelihood) Problem() Problem { return l.problem }

// Free is the number of free parameters.
func (l *Likelihood) Free() int { return len(l.domains) }

// IsFixed reports whether a parameter is held at a value.
func (l *Likelihood) IsFixed(parameter int) bool { return l.slot[parameter] < 0 }

// Count is the number of observations, each row counting as often as its frequency.
func (l *Likelihood) Count() float64 { return l.count }

// Fixing returns the likelihood with one more parameter fixed.
func (l *Likelihood) Fixing(parameter int, value float64) *Likelihood {
	fixed := map[int]float64{parameter: value}
	for other, held := range l.restrictions.Fixed {
		fixed[other] = held
	}
	return New(l.problem, Restrictions{fixed, l.restrictions.Equal})
}

// WithOutcomes returns the likelihood of other outcomes on the same rows.
func (l *Likelihood) WithOutcomes(y [][]float64) *Likelihood {
	out := *l
	out.problem.Y = y
	return &out
}

// Subset returns the likelihood of some rows, each repeated as often as frequency says.
// It serves only to be maximized and evaluated.
func (l *Likelihood) Subset(rows []int32, frequency []float64) *Likelihood {
	out := *l
	out.problem.Rows, out.problem.Y, out.problem.Indices = len(rows), numeric.PickRows(l.problem.Y, rows), nil
	out.problem.Weights, out.problem.Frequency = numeric.Pick(l.problem.Weights, rows), frequency
	out.indices = slices.Clone(l.indices)
	for a, index := range l.indices {
		out.indices[a].columns, out.indices[a].offsetColumns = numeric.PickRows(index.columns, rows), numeric.PickRows(index.offsetColumns, rows)
		out.indices[a].dummies = index.dummies.Take(rows)
	}
	out.weigh()
	return &out
}

// coordinates converts parameters, of which equal ones are averaged and fixed ones ignored.
func (l *Likelihood) coordinates(theta []float64) []float64 {
	x, members := make([]float64, l.Free()), make([]float64, l.Free())
	for i, slot := range l.slot {
		if slot >= 0 {
			members[slot]++
			x[slot] += (theta[i] - x[slot]) / members[slot]
		}
	}
	if l.inverse != nil {
		return numeric.Apply(l.inverse, x)
	}
	return x
}

func (l *Likelihood) parameters(x []float64) []float64 {
	if l.basis != nil {
		x = numeric.Apply(l.basis, x)
	}
	theta := slices.Clone(l.fixed)
	for i, slot := range l.slot {
		if slot >= 0 {
			theta[i] = x[slot]
		}
	}
	return theta
}

// Restrict returns the nearest parameters that obey the restrictions.
func (l *Likelihood) Restrict(theta []float64) []float64 { return l.parameters(l.coordinates(theta)) }

// jacobian is the derivative of the parameters in the coordinates.
func (l *Likelihood) jacobian() *mat.Dense {
	j := mat.NewDense(len(l.slot), l.Free(), nil)
	for i, slot := range l.slot {
		if slot >= 0 {
			j.Set(i, slot, 1)
		}
	}
	if l.basis != nil {
		return numeric.Times(j, l.basis)
	}
	return j
}

// involved lists the parameters that move appreciably along some directions in the coordinates.
func (l *Likelihood) involved(directions ...[]float64) []int {
	moves := make([]bool, l.Free())
	for _, direction := range directions {
		if l.basis != nil {
			direction = numeric.Apply(l.basis, direction)
		}
		sizes := numeric.Product(direction, l.reach)
		largest := floats.Norm(sizes, math.Inf(1))
		for slot, size := range sizes {
			moves[slot] = moves[slot] || math.Abs(size) > 0.1*largest
		}
	}
	return l.parametersOf(func(slot int) bool { return moves[slot] })
}

func (l *Likelihood) parametersOf(test func(slot int) bool) (parameters []int) {
	for i, slot := range l.slot {
		if slot >= 0 && test(slot) {
			parameters = append(parameters, i)
		}
	}
	return parameters
}

// FreeColumns returns an index's columns as its free parameters see them: a
// fixed parameter's is empty, and equal parameters' are added up in the first of them.
func (l *Likelihood) FreeColumns(index Index) [][]float64 {
	columns, slots := make([][]float64, len(index.Columns)), numeric.Pick(l.slot, index.Parameters)
	for j, slot := range slots {
		switch first := slices.Index(slots, slot); {
		case slot < 0:
			columns[j] = []float64{}
		case first == j:
			columns[j] = index.Columns[j]
		default:
			columns[j], columns[first] = []float64{}, numeric.Predict(l.problem.Rows, [][]float64{columns[first], index.Columns[j]}, []float64{1, 1})
		}
	}
	return columns
}
