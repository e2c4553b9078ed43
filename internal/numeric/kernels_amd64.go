//go:build !purego

package numeric

import "golang.org/x/sys/cpu"

// Each vector function here does what it can of its kernel's work, and returns how
// many leading elements that was. It checks the lengths, which the assembly trusts.

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// whole is the length of the part of a slice that fills whole groups of a size, a power of two.
func whole(x []float64, size int) int {
	if !hasVectors {
		return 0
	}
	return len(x) &^ (size - 1)
}

// first points to a slice's start, having checked that it has n elements.
func first(x []float64, n int) *float64 {
	_ = x[n-1]
	return &x[0]
}

func vectorDot(a, b []float64) (sum float64, n int) {
	if n = whole(a, 16); n > 0 {
		sum = dotAVX2(&a[0], first(b, n), n)
	}
	return sum, n
}

// vectorAddDots counts columns, which it takes four at a time.
func vectorAddDots(sums, a []float64, columns [][]float64) (j int) {
	n := len(a)
	for ; n > 0 && whole(a, 8) == n && j+4 <= len(columns); j += 4 {
		addDotsAVX2(first(sums[j:], 4), &a[0], first(columns[j], n), first(columns[j+1], n), first(columns[j+2], n), first(columns[j+3], n), n)
	}
	return j
}

func vectorAddScaled(dst []float64, scale float64, x []float64) (n int) {
	if n = whole(dst, 8); n > 0 {
		addScaledAVX2(&dst[0], first(x, n), n, scale)
	}
	return n
}

// vectorAddCombination counts columns, which it takes four at a time.
func vectorAddCombination(dst, scales []float64, columns [][]float64) (j int) {
	n := len(dst)
	for ; n > 0 && whole(dst, 8) == n && j+4 <= len(columns); j += 4 {
		addFourScaledAVX2(&dst[0], first(scales[j:], 4), first(columns[j], n), first(columns[j+1], n), first(columns[j+2], n), first(columns[j+3], n), n)
	}
	return j
}

func vectorMinusAbs(dst, x []float64) (n int) {
	if n = whole(x, 4); n > 0 {
		minusAbsAVX2(first(dst, n), &x[0], n)
	}
	return n
}

func vectorFinishLogistic(value, slope, curvature, z []float64) (n int) {
	if n = whole(z, 4); n > 0 {
		finishLogisticAVX2(first(value, n), first(slope, n), first(curvature, n), &z[0], n)
	}
	return n
}

func vectorMultiply(dst, a, b []float64) (n int) {
	if n = whole(a, 8); n > 0 {
		multiplyAVX2(first(dst, n), &a[0], first(b, n), n)
	}
	return n
}

func vectorExp(dst, x []float64) (n int) {
	if n = whole(x, 4); n > 0 {
		expAVX2(first(dst, n), &x[0], n)
	}
	return n
}

// vectorLog stops before a number that is not positive, finite and normal.
func vectorLog(dst, x []float64) (n int) {
	if n = whole(x, 4); n > 0 {
		n = logAVX2(first(dst, n), &x[0], n)
	}
	return n
}

func vectorNormal(p, density, z []float64) (n int) {
	if n = whole(z, 4); n > 0 {
		normalAVX2(first(p, n), first(density, n), &z[0], n)
	}
	return n
}

func vectorAddExponentials(dst []float64, weight, a, b float64, x, y []float64) (n int) {
	if n = whole(dst, 4); n > 0 {
		addExponentialsAVX2(&dst[0], first(x, n), first(y, n), n, weight, a, b)
	}
	return n
}

//go:noescape
func dotAVX2(a, b *float64, n int) float64

//go:noescape
func addDotsAVX2(sums, a, b0, b1, b2, b3 *float64, n int)

//go:noescape
func addScaledAVX2(dst, x *float64, n int, scale float64)

//go:noescape
func multiplyAVX2(dst, a, b *float64, n int)

//go:noescape
func expAVX2(dst, x *float64, n int)

//go:noescape
func logAVX2(dst, x *float64, n int) int

//go:noescape
func normalAVX2(p, density, z *float64, n int)

//go:noescape
func addExponentialsAVX2(dst, x, y *float64, n int, weight, a, b float64)

//go:noescape
func addFourScaledAVX2(dst, scales, x0, x1, x2, x3 *float64, n int)

//go:noescape
func minusAbsAVX2(dst, x *float64, n int)

//go:noescape
func finishLogisticAVX2(value, slope, curvature, z *float64, n int)
