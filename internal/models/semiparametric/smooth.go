// Package semiparametric holds the binary-choice estimators that assume no
// distribution for the error: Manski's maximum score, and Klein and Spady's.
package semiparametric

import (
	"math"
	"sync"

	"refit/internal/numeric"
)

// A Kernel is a weight K(u), scaled so that K(0) = 1.
type Kernel int

// The kernels.
const (
	Gaussian     Kernel = iota // exp(-u²/2)
	Epanechnikov               // 1 - u² for |u| ≤ 1
	Triangular                 // 1 - |u| for |u| ≤ 1
	Uniform                    // 1 for |u| ≤ 1
)

// A smoother sums a kernel over sorted points, in time proportional to their
// number. The points are in bandwidths, and are cut into boxes one bandwidth wide.
type smoother struct {
	kernel Kernel
	u      []float64
	boxes  []box
}

type box struct {
	floor    float64
	from, to int
}

func newSmoother(kernel Kernel, sorted []float64) *smoother {
	s := &smoother{kernel: kernel, u: sorted}
	for i, u := range sorted {
		if floor := math.Floor(u); i == 0 || floor != s.boxes[len(s.boxes)-1].floor {
			s.boxes = append(s.boxes, box{floor: floor, from: i})
		}
		s.boxes[len(s.boxes)-1].to = i + 1
	}
	return s
}

// sums returns Σ wⱼK(uᵢ-uⱼ) and Σ wⱼK'(uᵢ-uⱼ) over j ≠ i, for each i.
func (s *smoother) sums(w []float64) (value, slope []float64) {
	value, slope = make([]float64, len(w)), make([]float64, len(w))
	if s.kernel == Gaussian {
		s.gaussian(value, slope, w)
	} else {
		s.polynomial(value, slope, w)
	}
	return value, slope
}

const (
	terms = 18 // of each Taylor series, for an error near 1e-13 of the weight nearby
	reach = 10 // boxes; beyond it the kernel is below 1e-21
)

// translations[d][n][m] is the coefficient of aⁿbᵐ in K(d - reach + a - b).
var translations = sync.OnceValue(func() (table [2*reach + 1][terms][terms]float64) {
	for d := range table {
		x := float64(d - reach)
		derivatives := [2 * terms]float64{math.Exp(-x * x / 2), -x * math.Exp(-x*x/2)}
		for n := 2; n < len(derivatives); n++ {
			derivatives[n] = -x*derivatives[n-1] - float64(n-1)*derivatives[n-2]
		}
		for n := range terms {
			for m := range terms {
				table[d][n][m] = derivatives[n+m] * math.Pow(-1, float64(m)) / (math.Gamma(float64(n+1)) * math.Gamma(float64(m+1)))
			}
		}
	}
	return table
})

// gaussian is Greengard and Strain's (1991) fast Gauss transform: each box's
// moments are turned into a polynomial about each nearby box's centre.
func (s *smoother) gaussian(value, slope, w []float64) {
	moments := make([][terms]float64, len(s.boxes))
	for b, box := range s.boxes {
		for i := box.from; i < box.to; i++ {
			for m, power := 0, w[i]; m < terms && w[i] != 0; m++ {
				moments[b][m] += power
				power *= s.u[i] - box.floor - 0.5
			}
		}
	}
	table := translations()
	for b, target := range s.boxes {
		var local [terms]float64
		for c := max(0, b-reach); c < min(len(s.boxes), b+reach+1); c++ {
			if d := target.floor - s.boxes[c].floor; math.Abs(d) <= reach {
				for n := range local {
					local[n] += numeric.Dot(table[int(d)+reach][n][:], moments[c][:])
				}
			}
		}
		for i := target.from; i < target.to; i++ {
			a, sum, derivative := s.u[i]-target.floor-0.5, 0.0, 0.0
			for n := terms - 1; n >= 0; n-- {
				sum, derivative = sum*a+local[n], derivative*a+sum
			}
			value[i], slope[i] = sum-w[i], derivative
		}
	}
}

// polynomial uses running sums of the weights' first three moments. They start
// again in each box, so that their differences do not cancel.
func (s *smoother) polynomial(value, slope, w []float64) {
	running := make([][3]float64, len(w))
	for _, box := range s.boxes {
		var sum [3]float64
		for i := box.from; i < box.to; i++ {
			a := s.u[i] - box.floor
			sum = [3]float64{sum[0] + w[i], sum[1] + w[i]*a, sum[2] + w[i]*a*a}
			running[i] = sum
		}
	}
	// add takes in the points [from, to) of a box, which all lie on one side of point i.
	add := func(i int, source box, from, to int, side float64) {
		if from, to = max(from, source.from), min(to, source.to); from >= to {
			return
		}
		m := running[to-1]
		if from > source.from {
			m = [3]float64{m[0] - running[from-1][0], m[1] - running[from-1][1], m[2] - running[from-1][2]}
		}
		switch a := s.u[i] - source.floor; s.kernel {
		case Epanechnikov:
			value[i] += m[0] - (a*a*m[0] - 2*a*m[1] + m[2])
			slope[i] -= 2 * (a*m[0] - m[1])
		case Triangular:
			value[i] += m[0] - side*(a*m[0]-m[1])
			slope[i] -= side * m[0]
		default:
			value[i] += m[0]
		}
	}
	low, high := 0, 0
	for b, own := range s.boxes {
		for i := own.from; i < own.to; i++ {
			for s.u[i]-s.u[low] > 1 {
				low++
			}
			for high < len(w) && s.u[high]-s.u[i] <= 1 {
				high++
			}
			for _, source := range s.boxes[max(0, b-1):min(len(s.boxes), b+2)] {
				add(i, source, low, i, 1)
				add(i, source, i+1, high, -1)
			}
		}
	}
}

// direct visits the neighbours of a point with their Gaussian weights and slopes,
// scaled so that the nearest with any weight has 1. It serves where the points are too sparse for sums.
func (s *smoother) direct(i int, w []float64, visit func(j int, value, slope float64)) {
	nearest := math.Inf(1)
	for _, step := range []int{-1, 1} {
		j := i + step
		for j >= 0 && j < len(w) && w[j] == 0 {
			j += step
		}
		if j >= 0 && j < len(w) {
			nearest = min(nearest, (s.u[i]-s.u[j])*(s.u[i]-s.u[j]))
		}
	}
	for _, step := range []int{-1, 1} {
		for j := i + step; j >= 0 && j < len(w); j += step {
			d := s.u[i] - s.u[j]
			if d*d-nearest > 90 {
				break
			}
			if w[j] != 0 {
				value := math.Exp((nearest - d*d) / 2)
				visit(j, value, -d*value)
			}
		}
	}
}
