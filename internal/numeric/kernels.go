package numeric

import (
	"math"
	"runtime"

	"golang.org/x/sys/cpu"
)

// The kernels work on whole slices. Each has a plain version here. A processor
// with vector instructions takes a leading part instead (see kernels_amd64.go),
// and agrees with the plain version to a few units in the last place.

// Dot is the inner product.
func Dot(a, b []float64) float64 {
	sum, done := vectorDot(a, b)
	checkLengths(a, b)
	// Each addition waits for the last one to the same sum, so four sums are nearly four times as fast as one.
	var s0, s1, s2, s3 float64
	for a, b = a[done:], b[done:]; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return sum + ((s0 + s1) + (s2 + s3))
}

func checkLengths(a, b []float64) {
	if len(a) != len(b) {
		panic("numeric: the slices' lengths differ")
	}
}

// AddDots adds to sums[j] the inner product of a with columns[j].
func AddDots(sums, a []float64, columns [][]float64) {
	j := vectorAddDots(sums, a, columns)
	for ; !hasVectors && j+4 <= len(columns); j += 4 {
		addFourDots((*[4]float64)(sums[j:]), a, columns[j], columns[j+1], columns[j+2], columns[j+3])
	}
	for ; j < len(columns); j++ {
		sums[j] += Dot(a, columns[j])
	}
}

func addFourDots(sums *[4]float64, a, b0, b1, b2, b3 []float64) {
	b0, b1, b2, b3 = b0[:len(a)], b1[:len(a)], b2[:len(a)], b3[:len(a)]
	var s0, s1, s2, s3 float64
	for i, x := range a {
		s0, s1, s2, s3 = s0+x*b0[i], s1+x*b1[i], s2+x*b2[i], s3+x*b3[i]
	}
	*sums = [4]float64{sums[0] + s0, sums[1] + s1, sums[2] + s2, sums[3] + s3}
}

// AddScaled adds scale times x to dst. The conversions here and below keep the compiler
// from fusing a product with its addition, which the vector kernels do not do either.
func AddScaled(dst []float64, scale float64, x []float64) {
	checkLengths(dst, x)
	done := vectorAddScaled(dst, scale, x)
	dst = dst[done:]
	for i, value := range x[done:][:len(dst)] {
		dst[i] += float64(scale * value)
	}
}

// addCombination adds each column times its scale to dst, one after another.
func addCombination(dst, scales []float64, columns [][]float64) {
	j := vectorAddCombination(dst, scales, columns)
	for ; !hasVectors && j+4 <= len(columns); j += 4 {
		addFourScaled(dst, [4]float64(scales[j:]), columns[j], columns[j+1], columns[j+2], columns[j+3])
	}
	for ; j < len(columns); j++ {
		AddScaled(dst, scales[j], columns[j])
	}
}

func addFourScaled(dst []float64, scales [4]float64, x0, x1, x2, x3 []float64) {
	x0, x1, x2, x3 = x0[:len(dst)], x1[:len(dst)], x2[:len(dst)], x3[:len(dst)]
	c0, c1, c2, c3 := scales[0], scales[1], scales[2], scales[3]
	for i, sum := range dst {
		dst[i] = sum + float64(c0*x0[i]) + float64(c1*x1[i]) + float64(c2*x2[i]) + float64(c3*x3[i])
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
	done := vectorMultiply(dst, a, b)
	rest, b := dst[done:len(a)], b[done:len(a)]
	for i, x := range a[done:] {
		rest[i] = x * b[i]
	}
	return dst[:len(a)]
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
