package numeric

import (
	"math"
	"runtime"

	"golang.org/x/sys/cpu"
	"gonum.org/v1/gonum/floats"
)

// The kernels work on whole slices. Each has a plain version here. A processor
// with vector instructions takes a leading part instead (see kernels_amd64.go),
// and agrees with the plain version to a few units in the last place.

// Dot is the inner product.
func Dot(a, b []float64) float64 {
	sum, done := vectorDot(a, b)
	return sum + floats.Dot(a[done:], b[done:])
}

// AddDots adds to sums[j] the inner product of a with columns[j].
func AddDots(sums, a []float64, columns [][]float64) {
	for j := vectorAddDots(sums, a, columns); j < len(columns); j++ {
		sums[j] += Dot(a, columns[j])
	}
}

// AddScaled adds scale times x to dst.
func AddScaled(dst []float64, scale float64, x []float64) {
	if done := vectorAddScaled(dst, scale, x); done < len(dst) || done < len(x) {
		floats.AddScaled(dst[done:], scale, x[done:])
	}
}

// addCombination adds each column times its scale to dst, one after another.
func addCombination(dst, scales []float64, columns [][]float64) {
	for j := vectorAddCombination(dst, scales, columns); j < len(columns); j++ {
		AddScaled(dst, scales[j], columns[j])
	}
}

// MinusAbsTo stores -|x| in dst, which may be x.
func MinusAbsTo(dst, x []float64) {
	for i := vectorMinusAbs(dst, x); i < len(x); i++ {
		dst[i] = -math.Abs(x[i])
	}
}

// Multiply stores the elementwise product of a and b in dst, and returns it.
func Multiply(dst, a, b []float64) []float64 {
	dst = dst[:len(a)]
	for i := vectorMultiply(dst, a, b); i < len(a); i++ {
		dst[i] = a[i] * b[i]
	}
	return dst
}

// ExpTo stores exp(x) in dst, which may be x.
func ExpTo(dst, x []float64) {
	for i := vectorExp(dst, x); i < len(x); i++ {
		dst[i] = math.Exp(x[i])
	}
}

// LogTo stores ln x in dst, which may be x.
func LogTo(dst, x []float64) {
	for i := vectorLog(dst, x); i < len(x); i++ {
		dst[i] = math.Log(x[i])
	}
}

// NormalTo stores Φ(z) in p and φ(z) in density. Either may be z.
func NormalTo(p, density, z []float64) {
	for i := vectorNormal(p, density, z); i < len(z); i++ {
		p[i], density[i] = Phi(z[i]), Density(z[i])
	}
}

// addExponentials adds weight·exp(a·x + b·y) to dst.
func addExponentials(dst []float64, weight, a, b float64, x, y []float64) {
	for i := vectorAddExponentials(dst, weight, a, b, x, y); i < len(dst); i++ {
		dst[i] += weight * math.Exp(a*x[i]+b*y[i])
	}
}

// IsPositive is 1 or 0, without a branch that the signs of data would make unpredictable.
func IsPositive(z float64) float64 { return float64(int(^math.Float64bits(z) >> 63)) }

// LogPhiTo is LogPhi for each z. The four slices are distinct, and equally long.
func LogPhiTo(value, slope, curvature, z []float64) {
	value, slope, curvature = value[:len(z)], slope[:len(z)], curvature[:len(z)]
	tail := curvature
	MinusAbsTo(tail, z)
	NormalTo(tail, slope, tail)
	for i, x := range z {
		upper := IsPositive(x)
		value[i] = upper + (1-2*upper)*tail[i]
		inverse := 1 / value[i]
		slope[i] *= inverse
		tail[i] = upper * (1 - value[i] - tail[i]) * inverse // what rounding 1-tail took from its logarithm
	}
	LogTo(value, value)
	for i, x := range z {
		value[i], curvature[i] = value[i]+tail[i], -slope[i]*(x+slope[i])
		if x < farTail {
			value[i], slope[i], curvature[i] = LogPhi(x)
		}
	}
}

// LogLogisticTo is LogLogistic for each z. The four slices are distinct, and equally long.
func LogLogisticTo(value, slope, curvature, z []float64) {
	value, slope, curvature = value[:len(z)], slope[:len(z)], curvature[:len(z)]
	MinusAbsTo(slope, z)
	ExpTo(slope, slope)
	for i, small := range slope {
		value[i] = 1 + small
	}
	LogTo(value, value)
	for i := vectorFinishLogistic(value, slope, curvature, z); i < len(z); i++ {
		small, upper := slope[i], IsPositive(z[i])
		larger, rounding := 1/(1+small), small-(1+small-1)
		value[i] = min(z[i], 0) - (value[i] + rounding*larger)
		slope[i], curvature[i] = larger*(1-upper+upper*small), -small*larger*larger
	}
}

// Kernels names the versions of the kernels that this process uses, which differ in their last bits.
// Go's own exponential has two versions too, and takes the one for the processor.
func Kernels() string {
	name := runtime.GOARCH + " plain"
	if hasVectors {
		name = runtime.GOARCH + " AVX2"
	}
	if cpu.X86.HasAVX && cpu.X86.HasFMA {
		name += " with FMA"
	}
	return name
}
