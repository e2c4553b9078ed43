package game

import (
	"math/rand/v2"

	"refit/internal/mle"
)

// Stackelberg is the game in which one player moves first. Its indices are Δ₁, Δ₂, δ, α₁, α₀ and ρ.
//
// The follower answers the leader's action a with r(a) = 1[Δ_F + δ·a + ε_F ≥ 0].
// The leader knows this, and acts when Δ_L + α₁·r(1) - α₀·r(0) + ε_L ≥ 0.
type Stackelberg struct {
	FourCells
	// Leader is 0 for the first outcome, and 1 for the second.
	Leader int
}

// The positions of a Stackelberg game's indices, after the two Δ.
const (
	delta = 2 + iota
	alpha1
	alpha0
	stackelbergRho
)

// put adds a region given as the leader's and the follower's bands and actions.
func (r *rules) put(leader int, leading, following band, a, answer int) {
	bands, actions := [2]band{leading, following}, [2]int{a, answer}
	number := 2*actions[leader] + actions[1-leader]
	r.regions[number] = append(r.regions[number], region{[2]band{bands[leader], bands[1-leader]}, share{fixed: 1}})
}

// Evaluate fills the block.
func (s Stackelberg) Evaluate(b *mle.Block) {
	negative := negativeBit(b.Index[delta][0])
	evaluate(b, negative, func() rules { return s.rules(negative == 1) })
}

// rules gives the leader one threshold against each type of follower.
func (s Stackelberg) rules(negative bool) rules {
	r := rules{rho: stackelbergRho}
	for _, follower := range types(1-s.Leader, delta, negative) {
		threshold := against(s.Leader)
		threshold[alpha1], threshold[alpha0] = int8(-follower.answer[1]), int8(follower.answer[0])
		for a := range 2 {
			r.put(s.Leader, side(threshold, a), follower.band, a, follower.answer[a])
		}
	}
	return r
}

// Draw plays the game by backward induction.
func (s Stackelberg) Draw(index []float64, random *rand.Rand, y []float64) {
	e, leader, follower := Errors(index[stackelbergRho], random), s.Leader, 1-s.Leader
	answer := func(a float64) float64 { return action(index[follower] + index[delta]*a + e[follower]) }
	y[leader] = action(index[leader] + index[alpha1]*answer(1) - index[alpha0]*answer(0) + e[leader])
	y[follower] = answer(y[leader])
}

// Biprobit is the bivariate probit. Its indices are Δ₁, Δ₂, then δ if it is recursive, and ρ.
type Biprobit struct {
	FourCells
	// Recursive says that the outcome Cause, 0 or 1, adds δ to the other's index.
	Recursive bool
	Cause     int
}

// Evaluate fills the block.
func (m Biprobit) Evaluate(b *mle.Block) {
	evaluate(b, 0, func() rules {
		r := rules{rho: len(b.Index) - 1}
		for a := range 2 {
			threshold := against(1 - m.Cause)
			if m.Recursive && a == 1 {
				threshold = against(1-m.Cause, delta)
			}
			for answer := range 2 {
				r.put(m.Cause, side(against(m.Cause), a), side(threshold, answer), a, answer)
			}
		}
		return r
	})
}

// Draw decides the two outcomes in turn.
func (m Biprobit) Draw(index []float64, random *rand.Rand, y []float64) {
	e, effect := Errors(index[len(index)-1], random), 1-m.Cause
	if y[m.Cause] = action(index[m.Cause] + e[m.Cause]); m.Recursive {
		e[effect] += index[delta] * y[m.Cause]
	}
	y[effect] = action(index[effect] + e[effect])
}

// Treatment is what setting the cause to 1 instead of 0 adds to the other outcome's chance, in a recursive Biprobit.
type Treatment Biprobit

// Evaluate fills the block with that difference.
func (t Treatment) Evaluate(b *mle.Block) {
	mle.Record(b, func(index []mle.Var, _ []float64) mle.Var {
		return index[1-t.Cause].Add(index[delta]).Phi().Sub(index[1-t.Cause].Phi())
	})
}
