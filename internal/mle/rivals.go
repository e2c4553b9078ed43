package mle

import (
	"math"
	"slices"
)

// closeRival is the shortfall in log-likelihood within which a maximum could be the best in another sample.
const closeRival = 8

// Others lists a few of the maxima after the first, for replications to start from. It leaves
// out those that only a profile led to: most lie near a boundary or on a ridge, where climbs are slow.
func Others(found []Maximum, most int) []Maximum {
	others := slices.DeleteFunc(slices.Clone(found[1:]), func(m Maximum) bool { return m.Followed })
	return others[:min(most, len(others))]
}

// Rivals lists the first maximum, and the others that could be the best in another sample.
func (l *Likelihood) Rivals(found []Maximum) [][]float64 {
	points := [][]float64{found[0].Theta}
	for _, m := range Others(found, 3) {
		if l.points(found[0].LogLik-m.LogLik) < closeRival {
			points = append(points, m.Theta)
		}
	}
	return points
}

// Fallback is the position of the best ordinary maximum, when the first is on a boundary or a ridge; or else -1.
// isClose says that it could be the best in another sample.
func (l *Likelihood) Fallback(found []Maximum) (at int, isClose bool) {
	at = slices.IndexFunc(found, Maximum.isOrdinary)
	if at < 0 || found[0].Status != OnBoundary && found[0].Status != OnRidge {
		return -1, false
	}
	return at, l.points(found[0].LogLik-found[at].LogLik) < closeRival
}

// Describes reports whether some values are given for free parameters, and all are within 1% of a maximum's.
func (l *Likelihood) Describes(given map[int]float64, m Maximum) bool {
	free := l.freeAmong(given)
	for parameter, value := range free {
		if math.Abs(value-m.Theta[parameter]) > 0.01*math.Abs(m.Theta[parameter]) {
			return false
		}
	}
	return len(free) > 0
}
