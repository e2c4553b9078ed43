package numeric

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// A Rule is a Gauss-Legendre quadrature on [0, 1].
type Rule struct{ Nodes, Weights []float64 }

var rules sync.Map

// Legendre returns the rule with n nodes.
func Legendre(n int) Rule {
	if known, found := rules.Load(n); found {
		return known.(Rule)
	}
	rule := Rule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(rule.Nodes, rule.Weights, 0, 1)
	rules.Store(n, rule)
	return rule
}

// A Bivariate is the standard bivariate normal distribution with one correlation.
// It holds all the work that depends on the correlation alone.
//
// Its distribution function integrates the density over the correlation, from
// 0 or, if that is near ±1, from there (Drezner and Wesolowsky 1990; Genz 2004).
// That has an absolute error near 1e-16; small probabilities go to Rectangle.
type Bivariate struct {
	Rho float64
	// S is √(1-ρ²).
	S     float64
	nodes []bivariateNode
}

type bivariateNode struct{ weight, a, b, c float64 }

// strong is the correlation from which the integral is taken from ±1.
const strong = 0.925

// Reliable is the probability below which an absolute error of 1e-15 leaves fewer than nine digits.
const Reliable = 1e-6

// Set prepares the distribution for a correlation strictly between -1 and 1.
func (d *Bivariate) Set(rho float64) {
	if d.Rho == rho && d.S != 0 {
		return
	}
	d.Rho, d.S, d.nodes = rho, math.Sqrt((1-rho)*(1+rho)), d.nodes[:0]
	size := math.Abs(rho)
	if size >= strong {
		rule := Legendre(20)
		for i, x := range rule.Nodes {
			square := d.S * x * d.S * x
			root := math.Sqrt(1 - square)
			d.nodes = append(d.nodes, bivariateNode{d.S * rule.Weights[i], square, -square / (2 * (1 + root) * (1 + root)), 1 / root})
		}
		return
	}
	count := 20
	switch {
	case size == 0:
		return
	case size < 0.3:
		count = 6
	case size < 0.5:
		count = 8
	case size < 0.75:
		count = 12
	}
	rule, angle := Legendre(count), math.Asin(rho)
	for i, x := range rule.Nodes {
		sine, cosine := math.Sincos(angle * x)
		d.nodes = append(d.nodes, bivariateNode{weight: angle * rule.Weights[i] / (2 * math.Pi), a: sine / (cosine * cosine), b: -0.5 / (cosine * cosine)})
	}
}

// An Orthant is F = P(X < a, Y < b), its derivatives A and B in a and b, and the density at (a, b).
type Orthant struct{ F, A, B, Density float64 }

// Derivatives returns the orthant's first derivatives in a, b and ρ, and its
// second ones in the order aa, ab, bb, aρ, bρ, ρρ.
func (d *Bivariate) Derivatives(o Orthant, a, b float64) (first [3]float64, second [6]float64) {
	rho, inverse := d.Rho, 1/(d.S*d.S)
	u, v := (a-rho*b)*inverse, (b-rho*a)*inverse
	return [3]float64{o.A, o.B, o.Density},
		[6]float64{-a*o.A - rho*o.Density, o.Density, -b*o.B - rho*o.Density, -u * o.Density, -v * o.Density, (u*v + rho*inverse) * o.Density}
}

// Orthants holds the parts of many orthants, as columns.
type Orthants struct {
	F, A, B, Density []float64
	scratch          [][]float64
}

// NewOrthants makes room for a block of orthants.
func NewOrthants() *Orthants {
	columns := Columns(7, BlockRows)
	return &Orthants{columns[0], columns[1], columns[2], columns[3], columns[4:]}
}

// Fill computes the orthants at (a[i], b[i]). Their F is good to 1e-15 in absolute terms only.
func (d *Bivariate) Fill(o *Orthants, a, b []float64) {
	n := len(a)
	f, alongA, alongB, density := o.F[:n], o.A[:n], o.B[:n], o.Density[:n]
	x, y, z := o.scratch[0][:n], o.scratch[1][:n], o.scratch[2][:n]
	inverse := 1 / d.S
	for i := range a {
		x[i], y[i] = (b[i]-d.Rho*a[i])*inverse, (a[i]-d.Rho*b[i])*inverse
	}
	NormalTo(alongA, density, x)
	NormalTo(alongB, z, y)
	NormalTo(x, z, a)
	for i := range a {
		alongA[i] *= z[i]
		density[i] *= z[i] * inverse
	}
	NormalTo(y, z, b)
	Multiply(alongB, alongB, z)
	if math.Abs(d.Rho) >= strong {
		d.fillStrong(f, a, b, x, y, z)
		return
	}
	for i := range a {
		f[i], x[i], y[i] = x[i]*y[i], a[i]*b[i], a[i]*a[i]+b[i]*b[i]
	}
	for _, node := range d.nodes {
		addExponentials(f, node.weight, node.a, node.b, x, y)
	}
}

// fillStrong starts from the probability at ρ = ±1, which the margins x and y give,
// and takes off the integral. The singular part of that is a series in closed form.
func (d *Bivariate) fillStrong(f, a, b, x, y, z []float64) {
	sign, s2 := math.Copysign(1, d.Rho), d.S*d.S
	var sums, common, rest [BlockRows]float64
	product, gap := x, y
	for i := range a {
		if f[i] = min(x[i], y[i]); sign < 0 {
			f[i] = max(0, x[i]+y[i]-1)
		}
		distance := math.Abs(a[i] - sign*b[i])
		product[i], gap[i], z[i] = sign*a[i]*b[i], distance*distance, -distance/d.S
	}
	NormalTo(z, rest[:len(a)], z)
	for i, p := range product {
		common[i] = min(-p/2, 300) // beyond that, the gap makes every term vanish
	}
	ExpTo(common[:len(a)], common[:len(a)])
	for i, p := range product {
		c, e := (4-p)/8, (12-p)/16
		series := c * (1 - e*gap[i]/5) / 3
		sums[i] = (d.S*rest[i]*(1-series*(gap[i]-s2)+c*e*s2*s2/5) - z[i]*math.Sqrt(gap[i])*(1-series*gap[i])) / invRootTwoPi
	}
	for _, node := range d.nodes {
		clear(z)
		clear(rest[:len(a)])
		addExponentials(z, node.weight, -0.5/node.a, 0, gap, product)
		addExponentials(rest[:len(a)], node.weight*node.c, -0.5/node.a, node.b, gap, product)
		for i, p := range product {
			sums[i] += rest[i] - z[i]*(1+(4-p)/8*node.a*(1+(12-p)/16*node.a))
		}
	}
	for i := range f {
		f[i] -= sign * common[i] * sums[i] / (2 * math.Pi)
	}
}

var spareOrthants = sync.Pool{New: func() any { return NewOrthants() }}

// Orthant computes one orthant. Its F has at least nine significant digits, however small it is.
func (d *Bivariate) Orthant(a, b float64) Orthant {
	room := spareOrthants.Get().(*Orthants)
	defer spareOrthants.Put(room)
	d.Fill(room, []float64{a}, []float64{b})
	o := Orthant{room.F[0], room.A[0], room.B[0], room.Density[0]}
	if o.F < Reliable {
		o.F = d.Rectangle(math.Inf(-1), a, math.Inf(-1), b)
	}
	return o
}

// Between is Φ(high) - Φ(low), without cancellation.
func Between(low, high float64) float64 {
	switch width := high - low; {
	case width*max(1, math.Abs(low), math.Abs(high)) < 0.1:
		rule, sum := narrowRule(), 0.0
		for i, x := range rule.Nodes {
			sum += rule.Weights[i] * Density(low+width*x)
		}
		return width * sum
	case low+high > 0:
		return Phi(-low) - Phi(-high)
	}
	return Phi(high) - Phi(low)
}

var narrowRule = sync.OnceValue(func() Rule { return Legendre(4) })

// Edge is the derivative of P(X < x, low < Y < high) in x.
func (d *Bivariate) Edge(x, low, high float64) float64 {
	return Density(x) * Between((low-d.Rho*x)/d.S, (high-d.Rho*x)/d.S)
}

// Density is the density at a point.
func (d *Bivariate) Density(x, y float64) float64 {
	return Density(x) * Density((y-d.Rho*x)/d.S) / d.S
}

// Rectangle is P(x0 < X < x1, y0 < Y < y1), to about eleven significant digits
// however small it is. Bounds may be infinite.
//
// It integrates Edge, which is positive and log-concave, outward from its peak
// in panels over which it falls by a bounded factor. Nothing is subtracted.
func (d *Bivariate) Rectangle(x0, x1, y0, y1 float64) float64 {
	const far = 40 // where the density underflows
	if x0, x1 = max(x0, -far), min(x1, far); !(x0 < x1 && y0 < y1) {
		return 0
	}
	// The peak is near the rectangle's densest point, which is on the line x = ρy or at an edge.
	y := max(y0, min(y1, d.Rho*max(x0, min(x1, 0))))
	start := max(x0, min(x1, d.Rho*y))
	rule, total, peak := Legendre(10), 0.0, d.Edge(start, y0, y1)
	for _, end := range []float64{x0, x1} {
		width := d.S
		for x, height := start, peak; x != end && height > 1e-14*peak; {
			width = min(width, d.smoothWidth(x, y0, y1), math.Abs(end-x))
			next := x + math.Copysign(width, end-x)
			if width == math.Abs(end-x) {
				next = end
			}
			beyond := d.Edge(next, y0, y1)
			if beyond < height/3000 && width > 1e-9 {
				width /= 3
				continue
			}
			for i, node := range rule.Nodes {
				total += width * rule.Weights[i] * d.Edge(x+(next-x)*node, y0, y1)
			}
			x, height, width = next, beyond, 2*width
		}
	}
	return total
}

// smoothWidth bounds a panel, so that it does not step over the cliff, of width
// S, where the conditional mean ρx crosses a bound of Y.
func (d *Bivariate) smoothWidth(x, y0, y1 float64) float64 {
	distance := min(math.Abs(y0-d.Rho*x), math.Abs(y1-d.Rho*x))
	return min(2, max(2*d.S, distance-7*d.S))
}

// OverNormal visits the nodes and weights of a rule for the part of [low, high]
// in which a normal variable has any weight to speak of.
func OverNormal(mean, sd, low, high float64, nodes int, visit func(x, weight float64)) {
	low, high = max(low, mean-7*sd), min(high, mean+7*sd)
	rule := Legendre(nodes)
	for i := 0; i < nodes && low < high; i++ {
		visit(low+(high-low)*rule.Nodes[i], (high-low)*rule.Weights[i])
	}
}
