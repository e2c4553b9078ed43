package game

import (
	"math"

	"refit/internal/numeric"
)

// A Start is a point to climb from, given the two separate probits.
type Start struct {
	// Shifts go on the intercepts, so that each player acts about as often as observed.
	Shifts [2]float64
	// Scalars are the parameters after the two Δ, in the order of the model's indices.
	Scalars []float64
}

// Starts covers each sign regime with small and large interactions. A
// correlation can stand in for the interactions, so each goes with one that
// offsets it, and with one that does not. shares is how often each player acts.
func (Nash) Starts(shares [2]float64) (starts []Start) {
	add := func(beta1, beta2, rho float64) {
		starts = append(starts, Start{[2]float64{-beta1 * shares[1], -beta2 * shares[0]}, []float64{beta1, beta2, rho}})
	}
	for _, size := range [][3]float64{{0.6, 0.6, 1}, {0.2, 0.2, 0}, {1.6, 0.3, 1}, {0.3, 1.6, 1}, {1.5, 1.5, 1}, {2.5, 1, 0.5}, {1, 2.5, 0.5}} {
		for _, signs := range [][2]float64{{1, 1}, {-1, -1}, {1, -1}, {-1, 1}} {
			beta1, beta2 := signs[0]*size[0], signs[1]*size[1]
			add(beta1, beta2, -size[2]*math.Tanh(0.6*(beta1+beta2)))
		}
	}
	for _, sign := range []float64{1, -1} { // the maxima near ρ = ±1 are not reached from far away
		add(-1.5*sign, -1.2*sign, 0.97*sign)
		add(-0.6*sign, -2*sign, 0.97*sign)
		add(2*sign, -4*sign, -0.3)
	}
	return starts
}

// Starts spreads points evenly over both signs of δ, both signs of ρ, and small and large α.
func (s Stackelberg) Starts(shares [2]float64) (starts []Start) {
	leader, follower := s.Leader, 1-s.Leader
	add := func(d, a1, a0, rho float64) {
		start := Start{Scalars: []float64{d, a1, a0, rho}}
		start.Shifts[follower] = -d * shares[leader]
		// The leader's shift keeps its share, over the follower's three types.
		base := numeric.PhiInverse(shares[follower]) + start.Shifts[follower]
		idle, active, own := numeric.Phi(base), numeric.Phi(base+d), numeric.PhiInverse(shares[leader])
		between := map[bool]float64{true: a1, false: -a0}[d > 0]
		start.Shifts[leader] = numeric.Bisect(-20, 20, func(shift float64) bool {
			z := own + shift
			return (1-max(idle, active))*numeric.Phi(z)+math.Abs(active-idle)*numeric.Phi(z+between)+min(idle, active)*numeric.Phi(z+a1-a0) < shares[leader]
		})
		starts = append(starts, start)
	}
	for _, d := range []float64{0.7, -0.7, 0.1, -0.1} {
		add(d, 0, 0, -math.Tanh(0.6*d))
	}
	for _, sign := range []float64{1, -1} { // the maxima near ρ = ±1 are not reached from far away
		for _, d := range []float64{0.3, 1.4} {
			for _, alpha := range [][2]float64{{0, 1.5}, {-0.5, -3}, {-3, -2}, {3, 3}} {
				add(-d*sign, alpha[0], alpha[1], 0.98*sign)
			}
		}
	}
	for i := 1; i <= 52; i++ {
		spread := func(base int) float64 { return 2*radicalInverse(i, base) - 1 }
		// What the leader gains against the rare middle type, and against a follower who always acts.
		d, between, always := 1.8*spread(2), 4*spread(3), 2*spread(5)
		a1, a0 := between, between-always
		if d <= 0 {
			a1, a0 = always-between, -between
		}
		add(d+math.Copysign(0.05, d), a1, a0, math.Tanh(0.6*spread(7)-0.5*(d+always)))
	}
	return starts
}

// radicalInverse is the i-th point of van der Corput's sequence, which with
// different prime bases fills a box evenly.
func radicalInverse(i, base int) (x float64) {
	for scale := 1 / float64(base); i > 0; i, scale = i/base, scale/float64(base) {
		x += scale * float64(i%base)
	}
	return x
}

// Starts has one point for the plain model, whose likelihood has one maximum in
// practice, and several for the recursive one, where δ and ρ can trade places.
func (m Biprobit) Starts(shares [2]float64) (starts []Start) {
	if !m.Recursive {
		return []Start{{Scalars: []float64{0}}}
	}
	for _, d := range []float64{0.1, 1, -1, 2, -2} {
		start := Start{Scalars: []float64{d, -math.Tanh(0.6 * d)}}
		start.Shifts[1-m.Cause] = -d * shares[m.Cause]
		starts = append(starts, start)
	}
	return starts
}
