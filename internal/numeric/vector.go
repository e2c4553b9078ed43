package numeric

import "math"

// ExpTo stores exp(x) in dst, which may be x.
func ExpTo(dst, x []float64) {
	for i, value := range x {
		dst[i] = math.Exp(value)
	}
}

// NormalTo stores Φ(z) in p and φ(z) in density. Either may be z.
func NormalTo(p, density, z []float64) {
	for i, value := range z {
		p[i], density[i] = Phi(value), Density(value)
	}
}

// addExponentials adds weight·exp(a·x + b·y) to dst.
func addExponentials(dst []float64, weight, a, b float64, x, y []float64) {
	for i := range dst {
		dst[i] += weight * math.Exp(a*x[i]+b*y[i])
	}
}
