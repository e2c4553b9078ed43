package mle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"refit/internal/numeric"
	"refit/internal/parallel"
)

// A likelihood with a correlation often has a further maximum near ±1, which no climb from far away reaches.
// So the search follows each correlation's profile from its best maxima, and climbs from the profile's peaks.
// The profiles of the other lone parameters lead in the same way to the ridges on which those run off.

const (
	// The profiles start from at most mostFollowed maxima, no more than nearBest log-likelihood points below the best.
	mostFollowed, nearBest = 3, 4
	// mostRounds limits how often the profiles start again from a better maximum.
	mostRounds = 3
	// mostSteps limits the climb at one point of a profile. The next point goes on from where it stopped.
	mostSteps = 12
	// farthest is where a profile toward infinity ends, in index units.
	farthest = 10
	// negligible is a gain in log-likelihood that a climb along a ridge may leave untaken.
	negligible = 1e-3
)

// points converts a difference of log-likelihoods to what it would be if the weights averaged one.
func (l *Likelihood) points(difference float64) float64 { return difference * l.count / l.total }

func (l *Likelihood) correlations() []int {
	return slices.DeleteFunc(numeric.Span(0, l.Free()), func(slot int) bool { return l.domains[slot] != Correlation })
}

// links lists the coordinates whose profiles are followed: the correlations and, if there is just one,
// the other lone parameters that can stand in for it, such as a game's interactions.
func (l *Likelihood) links() (slots []int) {
	if correlations := l.correlations(); len(correlations) != 1 {
		return correlations
	}
	for _, index := range l.indices {
		isLone := len(index.slots) == 1 && len(index.columns) == 1 && index.columns[0] == nil
		if isLone && l.domains[index.slots[0]] != Positive && !slices.Contains(slots, index.slots[0]) {
			slots = append(slots, index.slots[0])
		}
	}
	return slots
}

// follow adds to some maxima, sorted from the best down, those that the profiles lead to.
func (l *Likelihood) follow(ctx context.Context, found []Maximum) []Maximum {
	if len(l.links()) == 0 {
		return found
	}
	origins := found[:min(mostFollowed, len(found))]
	for range mostRounds {
		best := found[0]
		if best.Status == Infeasible || best.Status == Exhausted {
			break
		}
		var walks []walk
		for _, origin := range origins {
			if l.points(best.LogLik-origin.LogLik) < nearBest {
				walks = append(walks, l.walksFrom(origin)...)
			}
		}
		peaks := make([][]Maximum, len(walks))
		parallel.For(len(walks), func(i int) { peaks[i] = l.peaks(ctx, walks[i], best.LogLik) })
		found = l.admit(found, l.climbAll(ctx, slices.Concat(peaks...), Settings{rough: true}))
		if l.points(found[0].LogLik-best.LogLik) < negligible {
			break
		}
		origins = found[:1]
	}
	return found
}

// admit adds to some maxima those that are new. The known ones stay as they are.
func (l *Likelihood) admit(known, ends []Maximum) []Maximum {
	known = slices.Clone(known)
	sortMaxima(ends)
	for _, end := range ends {
		repeats := func(m Maximum) bool { return l.same(m, end) && l.points(end.LogLik-m.LogLik) < negligible }
		// An unfinished climb matters only if it shows that the best known is not the best.
		matters := end.Status != Exhausted || l.points(end.LogLik-known[0].LogLik) > negligible
		if end.Status != Infeasible && matters && !slices.ContainsFunc(known, repeats) {
			known = append(known, end)
		}
	}
	return l.distinct(known)
}

// A walk follows one coordinate's profile from a maximum, upward if toward is 1 and downward if it is -1.
type walk struct {
	origin point
	slot   int
	toward float64
}

func (l *Likelihood) walksFrom(m Maximum) (walks []walk) {
	c := climber{Likelihood: l}
	origin := l.evaluate(c.natural(c.transform(l.coordinates(m.Theta))), Observed)
	if math.IsInf(origin.logLik, -1) {
		return nil
	}
	for _, slot := range l.links() {
		walks = append(walks, walk{origin, slot, 1}, walk{origin, slot, -1})
	}
	return walks
}

// peaks returns the points at which a walk stops rising. It gives up where the profile is far below the best.
func (l *Likelihood) peaks(ctx context.Context, w walk, best float64) (peaks []Maximum) {
	c := &climber{Likelihood: l, at: w.origin, held: make([]bool, l.Free()), radius: 1}
	c.u = c.transform(w.origin.x)
	c.held[w.slot] = true
	// Several correlations bound one another, and the slope misleads at the edges that they make.
	trustSlope := len(l.correlations()) == 1
	var rising []Maximum // the latest point, if the profile rises to it or from it
	for last := c.at.logLik; ctx.Err() == nil && c.stride(w); {
		height := c.settle(w.slot, best)
		if height > last || trustSlope && w.toward*c.at.gradient[w.slot] > 0 {
			if height < last { // a peak lies between this point and the one before
				peaks = append(peaks, rising...)
			}
			rising = []Maximum{{Theta: l.parameters(c.at.x), Starts: 1, Followed: true}}
		} else {
			peaks, rising = append(peaks, rising...), nil
		}
		if l.points(best-height) > hopeless {
			break
		}
		last = height
	}
	return append(peaks, rising...)
}

// stride moves the walk's coordinate on, by steps that grow with its size.
// It reports false at the end of the range, or of the model's domain.
func (c *climber) stride(w walk) bool {
	from, unit := c.u[w.slot], 1/c.reach[w.slot]
	end, length := farthest*unit, 0.4*(unit+math.Abs(from))
	if c.domains[w.slot] == Correlation {
		end, length = maxTransformed, 0.3+0.15*math.Abs(from)
	}
	if w.toward*from >= end*(1-1e-6) || math.Abs(from) > 2*end {
		return false
	}
	for range 3 {
		alone := slices.Clone(c.u)
		alone[w.slot] = w.toward * min(end, w.toward*from+length)
		for _, u := range [][]float64{c.accompany(alone, w.slot), alone} {
			u = c.transform(c.natural(u)) // which keeps other correlations in their range
			if next := c.evaluate(c.natural(u), Observed); !math.IsInf(next.logLik, -1) {
				c.u, c.at, c.radius = u, next, max(c.radius, 0.3)
				return true
			}
		}
		length /= 2
	}
	return false
}

// accompany adds to a move in one held coordinate the moves in the others that the curvature predicts.
func (c *climber) accompany(u []float64, slot int) []float64 {
	m := c.approximate()
	if len(m.moving) == 0 {
		return u
	}
	moved := u[slot] - c.u[slot]
	if c.domains[slot] == Correlation { // toward ±1 the others slow down as the correlation does, not its transform
		rho := c.at.x[slot]
		moved = math.Copysign(min(math.Abs(moved), math.Abs(math.Tanh(u[slot])-rho)/(1-rho*rho)), moved)
	}
	_, information := c.derivatives(c.at)
	pull := make([]float64, len(m.moving))
	for i, other := range m.moving {
		pull[i] = information.At(other, slot)
	}
	numeric.AddScaled(m.gradient, -moved, numeric.Apply(m.whitener, pull))
	radius := max(0.7, 1.5*math.Abs(moved)*c.reach[slot])
	return floats.AddTo(make([]float64, len(u)), u, c.direction(m, m.step(radius)))
}

// settle climbs with one coordinate held, and returns the height of the profile there.
// The further that is below the best, the less exactly it is needed.
func (c *climber) settle(slot int, best float64) (height float64) {
	for range mostSteps {
		var gain float64
		m := c.approximate()
		if len(m.moving) > 0 {
			gain = c.total * numeric.Dot(m.gradient, m.step(1)) / 2
		}
		shortfall := c.points(best - c.at.logLik)
		// A correlation's strides are short, so the curvature there can tell that a point is out of reach.
		if c.domains[slot] == Correlation && shortfall-4*c.points(gain) > 2*hopeless {
			return c.at.logLik + gain
		}
		if c.points(gain) > max(0.01, shortfall/20) && c.advance(m) {
			continue
		}
		c.held[slot] = false // so that release passes it over
		released := c.release()
		c.held[slot] = true
		if !released {
			return c.at.logLik + gain
		}
	}
	return c.at.logLik
}
