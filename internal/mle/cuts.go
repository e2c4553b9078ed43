package mle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/internal/numeric"
)

// centre takes its mean from each column of the first index that is nearly constant, and returns what it took, or
// nil. Such a column, a year for one, moves the index much as all the cuts together do, which would pass for a ridge.
// The cuts make up for the means, so each must be free, and no parameter may serve twice.
func (l *Likelihood) centre(roots [][][]float64, uses []int) (means []float64) {
	// The share of a column's mean square, beyond which its mean is three deviations from zero.
	const nearlyConstant = 0.9
	if len(l.problem.Cuts) == 0 || slices.ContainsFunc(l.problem.Cuts, l.IsFixed) {
		return nil
	}
	index := &l.indices[0]
	isShared := func(slot int) bool { return uses[slot] > 1 }
	if slices.ContainsFunc(numeric.Pick(l.slot, l.problem.Cuts), isShared) {
		return nil
	}
	means = make([]float64, len(index.columns))
	for j, column := range index.columns {
		mean := numeric.WeightedMean(column, l.weights)
		if mean*mean > nearlyConstant*index.unit*index.unit*numeric.Dot(roots[0][j], roots[0][j]) {
			means[j] = mean
			index.columns[j] = numeric.Predict(l.problem.Rows, [][]float64{column, nil}, []float64{1, -mean})
		}
	}
	if floats.Norm(means, 1) == 0 {
		return nil
	}
	roots[0] = numeric.Compress(l.problem.Rows, index.columns, l.weights)
	for _, column := range roots[0] {
		floats.Scale(1/(index.unit*math.Sqrt(l.total)), column)
	}
	return means
}

// shiftCuts makes each cut's coordinate its distance from the first index at the means that centre took from some slots.
func (l *Likelihood) shiftCuts(slots []int, means []float64) {
	if means == nil {
		return
	}
	l.needBasis()
	for _, cut := range numeric.Pick(l.slot, l.problem.Cuts) {
		for j, slot := range slots {
			numeric.AddScaled(l.basis.RawRowView(cut), means[j], l.basis.RawRowView(slot))
			l.inverse.Set(cut, slot, l.inverse.At(cut, slot)-means[j])
		}
	}
}

// withCutsInOrder spreads out each run of free cuts that is out of order, in itself or with the fixed ones around it.
func (l *Likelihood) withCutsInOrder(start []float64) []float64 {
	start = slices.Clone(start)
	low := math.Inf(-1)
	var run []int
	for _, cut := range l.problem.Cuts {
		if !l.IsFixed(cut) {
			run = append(run, cut)
			continue
		}
		spreadOut(start, run, low, l.fixed[cut])
		low, run = l.fixed[cut], nil
	}
	spreadOut(start, run, low, math.Inf(1))
	return start
}

// spreadOut spaces some parameters evenly between two bounds, unless they rise from one to the other already.
func spreadOut(theta []float64, run []int, low, high float64) {
	values := slices.Concat([]float64{low}, numeric.Pick(theta, run), []float64{high})
	if len(run) == 0 || slices.IsSorted(values) && len(slices.Compact(values)) == len(run)+2 {
		return
	}
	const width = 2
	switch {
	case math.IsInf(low, 0) && math.IsInf(high, 0):
		low, high = theta[run[0]], theta[run[0]]+width
	case math.IsInf(low, 0):
		low = high - width
	case math.IsInf(high, 0):
		high = low + width
	}
	for i, parameter := range run {
		theta[parameter] = low + (high-low)*float64(i+1)/float64(len(run)+1)
	}
}
