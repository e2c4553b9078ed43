package mle

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"refit/internal/numeric"
)

// Settings adjusts the search. Its zero value is Newton's method with the default limit.
type Settings struct {
	// Curvature chooses the algorithm: Newton's, scoring or BHHH.
	Curvature     Information
	MaxIterations int
	// Progress, if set, is told of each start that is finished.
	Progress func(done, total int)

	rough bool // stop once the log-likelihood is settled, though the estimates are not
}

// A Status says where a climb ended.
type Status int

// The statuses.
const (
	Interior   Status = iota // a maximum with a zero gradient and full-rank information
	OnKink                   // a maximum where a Kinked parameter is zero
	OnBoundary               // a correlation has run to ±1
	OnRidge                  // the likelihood is flat, or rises for ever, in some direction
	Exhausted                // the iteration limit was reached
	Infeasible               // the start is outside the model's domain
)

// A Maximum is the end of one climb.
type Maximum struct {
	Theta  []float64
	LogLik float64
	Status Status
	// Involved lists the parameters on the kink, boundary or ridge.
	Involved   []int
	Iterations int
	// Starts counts the starts of a search that ended here.
	Starts int
	// Followed says that only a profile led here, and none of the model's starts.
	Followed bool

	observed *mat.SymDense // the information, if the climb has it
}

const (
	// settled bounds gᵀH⁻¹g per row, which is about the mean square of the
	// indices' remaining error, and so does not depend on the regressors' units.
	settled = 1e-14
	// sideOfKink is how far from zero a parameter on a kink is put, so that its sign tells the side.
	sideOfKink = 1e-13
	// flat is the information, in index units, below which a direction is undetermined.
	flat = 1e-4
)

var maxTransformed = math.Atanh(MaxCorrelation)

// A climber maximizes by trust-region steps. It works in transformed
// coordinates u, with the log-likelihood per unit of weight.
type climber struct {
	*Likelihood
	Settings
	u      []float64
	at     point
	held   []bool // on a kink or a boundary
	radius float64
	// latest is the last local model, whose whitener serves for as long as the same coordinates move.
	latest *localModel
}

func (c *climber) transform(x []float64) []float64 {
	u := slices.Clone(x)
	for i, domain := range c.domains {
		switch domain {
		case Positive:
			u[i] = math.Log(x[i])
		case Correlation:
			u[i] = math.Atanh(max(-MaxCorrelation, min(MaxCorrelation, x[i])))
		case Kinked:
			u[i] = math.Copysign(max(math.Abs(x[i]), sideOfKink), x[i])
		}
	}
	return u
}

func (c *climber) natural(u []float64) []float64 {
	x := slices.Clone(u)
	for i, domain := range c.domains {
		switch domain {
		case Positive:
			x[i] = math.Exp(u[i])
		case Correlation:
			x[i] = math.Tanh(u[i])
		}
	}
	return x
}

// derivatives returns the gradient and information at a point, in u and per unit of weight.
func (c *climber) derivatives(p point) ([]float64, *mat.SymDense) {
	k := c.Free()
	slope, gradient, information := slices.Repeat([]float64{1}, k), make([]float64, k), mat.NewSymDense(k, nil)
	for i, x := range p.x {
		bend := 0.0
		switch c.domains[i] {
		case Positive:
			slope[i], bend = x, x
		case Correlation:
			slope[i], bend = 1-x*x, -2*x*(1-x*x)
		}
		gradient[i] = p.gradient[i] * slope[i] / c.total
		for j := range i + 1 {
			information.SetSym(j, i, p.information.At(j, i)*slope[i]*slope[j]/c.total)
		}
		if c.Curvature == Observed {
			information.SetSym(i, i, information.At(i, i)-p.gradient[i]*bend/c.total)
		}
	}
	return gradient, information
}

// A localModel is the quadratic approximation over the coordinates that are
// free to move, whitened so that lengths are in index units.
type localModel struct {
	moving      []int
	whitener    *mat.Dense
	gradient    []float64
	information *mat.SymDense
	values      []float64 // its eigenvalues and eigenvectors, once needed
	vectors     *mat.Dense
}

func (c *climber) approximate() *localModel {
	m := &localModel{moving: slices.DeleteFunc(numeric.Span(0, c.Free()), func(i int) bool { return c.held[i] })}
	if len(m.moving) == 0 {
		return m
	}
	gradient, information := c.derivatives(c.at)
	if c.latest != nil && slices.Equal(c.latest.moving, m.moving) {
		m.whitener = c.latest.whitener
	} else {
		m.whitener, c.latest = c.whitener(m.moving), m
	}
	m.gradient, m.information = numeric.Apply(m.whitener, numeric.Pick(gradient, m.moving)), numeric.Sandwich(m.whitener, numeric.Part(information, m.moving))
	return m
}

// whitener scales some coordinates to the metric, with a ridge if that is singular.
func (l *Likelihood) whitener(slots []int) *mat.Dense {
	metric := numeric.Part(l.metric, slots)
	for ridge := 1e-12; ; ridge *= 100 {
		if whitener, ok := numeric.Whiten(metric, 1e-14); ok {
			return whitener
		}
		for i := range slots {
			metric.SetSym(i, i, metric.At(i, i)+ridge*cmp.Or(metric.At(i, i), 1))
		}
		if ridge > 1 {
			return mat.DenseCopyOf(numeric.Diagonal(len(slots), 1))
		}
	}
}

func (m *localModel) decompose() {
	if m.values == nil {
		m.values, m.vectors, _ = numeric.Eigen(m.information) // it is finite, as the point is
	}
}

// step returns the best whitened step within the radius, taking negative curvature as positive.
func (m *localModel) step(radius float64) []float64 {
	if m.values == nil {
		if inverse, ok := numeric.Whiten(m.information, 1e-13); ok {
			if newton := numeric.Apply(inverse.T(), numeric.Apply(inverse, m.gradient)); floats.Norm(newton, 2) <= radius {
				return newton
			}
		}
	}
	m.decompose()
	along := numeric.Apply(m.vectors.T(), m.gradient)
	step := make([]float64, len(along))
	for shift := 1e-13; ; { // Newton's method on the secular equation approaches the radius from above
		var weighted float64
		for i, value := range m.values {
			step[i] = along[i] / (math.Abs(value) + shift)
			weighted += step[i] * step[i] / (math.Abs(value) + shift)
		}
		length := floats.Norm(step, 2)
		if !(length > 1.01*radius) {
			return numeric.Apply(m.vectors, step)
		}
		shift += (length/radius - 1) * length * length / weighted
	}
}

// direction converts a whitened step to a change in all the coordinates.
func (c *climber) direction(m *localModel, step []float64) []float64 {
	change := make([]float64, c.Free())
	for i, value := range numeric.Apply(m.whitener.T(), step) {
		change[m.moving[i]] = value
	}
	return change
}

// firstStop finds the share of a step at which it first meets a boundary or, if kinks is set, a kink.
func (c *climber) firstStop(change []float64, kinks bool) (share float64, stop int) {
	share, stop = 1, -1
	for i, domain := range c.domains {
		reach := math.Inf(1)
		switch {
		case domain == Correlation && change[i] != 0:
			reach = (math.Copysign(maxTransformed, change[i]) - c.u[i]) / change[i]
		case domain == Kinked && kinks && c.u[i]*change[i] < 0:
			reach = (math.Copysign(sideOfKink, c.u[i]) - c.u[i]) / change[i]
		}
		if reach < share {
			share, stop = max(reach, 0), i
		}
	}
	return share, stop
}

// try moves along a change if that gains enough, and returns the ratio of the gain to the predicted one.
func (c *climber) try(m *localModel, step, change []float64, kinks bool) (ratio float64) {
	share, stop := c.firstStop(change, kinks)
	if share < 1e-10 {
		c.held[stop] = true
		return 0.5
	}
	u := floats.AddScaledTo(make([]float64, len(c.u)), c.u, share, change)
	if stop >= 0 && c.domains[stop] == Kinked {
		u[stop] = math.Copysign(sideOfKink, c.u[stop])
	}
	next := c.evaluate(c.natural(u), c.Curvature)
	predicted := share * (numeric.Dot(m.gradient, step) - share*max(0, numeric.Dot(step, numeric.Apply(m.information, step)))/2)
	gain := (next.logLik - c.at.logLik) / c.total
	if noise := 1e-13 * math.Abs(c.at.logLik) / c.total; math.Abs(gain) < noise && predicted < noise {
		// The difference is lost in rounding, but the slopes at both ends still tell it.
		gradient, _ := c.derivatives(next)
		gain = share * (numeric.Dot(m.gradient, step) + numeric.Dot(gradient, change)) / 2
	}
	if ratio = gain / predicted; ratio > 1e-4 {
		c.u, c.at = u, next
		if stop >= 0 {
			c.held[stop] = true
		}
	}
	return ratio
}

// advance takes one step, shrinking the trust region until one succeeds.
func (c *climber) advance(m *localModel) bool {
	for c.radius > 1e-11 {
		step := m.step(c.radius)
		change, length := c.direction(m, step), floats.Norm(step, 2)
		ratio := c.try(m, step, change, false)
		if _, stop := c.firstStop(change, true); !(ratio > 1e-4) && stop >= 0 && c.domains[stop] == Kinked {
			ratio = c.try(m, step, change, true)
		}
		switch {
		case ratio > 0.7:
			c.radius = max(c.radius, 2*length)
		case !(ratio > 0.2):
			c.radius = length / 3
		}
		if ratio > 1e-4 {
			return true
		}
	}
	return false
}

// release frees a held coordinate that the likelihood pulls away from its stop.
func (c *climber) release() bool {
	pulls := func(p point, i int, outward float64) bool {
		gradient, _ := c.derivatives(p)
		return math.Copysign(1, outward)*gradient[i] > 1e-7*math.Sqrt(c.metric.At(i, i))
	}
	for i, held := range c.held {
		switch {
		case !held:
			continue
		case c.domains[i] == Correlation:
			held = !pulls(c.at, i, -c.u[i])
		case pulls(c.at, i, c.u[i]):
			held = false
		default:
			u := slices.Clone(c.u)
			u[i] = -u[i]
			if across := c.evaluate(c.natural(u), c.Curvature); !math.IsInf(across.logLik, -1) && pulls(across, i, u[i]) {
				c.u, c.at, held = u, across, false
			}
		}
		if c.held[i] = held; !held {
			c.radius = max(c.radius, 0.1)
			return true
		}
	}
	return false
}

// Climb finds the local maximum above a start.
func (l *Likelihood) Climb(ctx context.Context, start []float64, settings Settings) Maximum {
	if l.Free() == 0 {
		only := Maximum{Theta: l.parameters(nil), LogLik: l.LogLik(start), Starts: 1}
		if math.IsInf(only.LogLik, -1) {
			only.Status = Infeasible
		}
		return only
	}
	c := &climber{Likelihood: l, Settings: settings, held: make([]bool, l.Free()), radius: 1}
	c.u = c.transform(l.coordinates(l.withCutsInOrder(start)))
	if c.at = l.evaluate(c.natural(c.u), c.Curvature); math.IsInf(c.at.logLik, -1) {
		return Maximum{Theta: start, LogLik: c.at.logLik, Status: Infeasible, Starts: 1}
	}
	limit, tolerance := cmp.Or(c.MaxIterations, 500), settled
	if c.rough {
		tolerance = max(settled, 1e-5/c.count)
	}
	var trail []point
	for len(trail) <= limit && ctx.Err() == nil {
		m := c.approximate()
		var step []float64
		if len(m.moving) > 0 {
			step = m.step(100)
		}
		switch trail = append(trail, c.at); {
		case numeric.Dot(m.gradient, step) > tolerance && len(trail) <= limit && !c.creeping(trail) && c.advance(m):
		case numeric.Dot(m.gradient, step) > tolerance && len(trail) > limit:
		case c.release():
		default:
			return c.conclude(m, step, trail)
		}
	}
	return Maximum{Theta: l.parameters(c.at.x), LogLik: c.at.logLik, Status: Exhausted, Iterations: limit, Starts: 1}
}

const creepSpan = 15

// creeping reports whether the last steps went far and gained next to nothing, as on an endless ridge.
func (c *climber) creeping(trail []point) bool {
	if len(trail) <= creepSpan {
		return false
	}
	enough := 1e-5
	if c.rough || len(trail) > 150 {
		enough = 5e-3
	}
	earlier := trail[len(trail)-1-creepSpan]
	return (c.at.logLik-earlier.logLik)*c.count/c.total < enough && c.distance(earlier.x, c.at.x) > 0.05
}

// distance measures between two sets of coordinates, in index units.
func (l *Likelihood) distance(a, b []float64) float64 {
	c := climber{Likelihood: l}
	gap := floats.SubTo(make([]float64, len(a)), c.transform(a), c.transform(b))
	return math.Sqrt(numeric.Dot(gap, numeric.Apply(l.metric, gap)))
}

// conclude says what kind of point the climb ended at.
func (c *climber) conclude(m *localModel, step []float64, trail []point) Maximum {
	end := Maximum{LogLik: c.at.logLik, Iterations: len(trail) - 1, Starts: 1}
	heldIn := func(domain Domain) []int {
		return c.parametersOf(func(slot int) bool { return c.held[slot] && c.domains[slot] == domain })
	}
	// Near ±1 the likelihood is too flat in a correlation for the search to reach the stop.
	boundary := c.parametersOf(func(slot int) bool {
		return c.domains[slot] == Correlation && math.Abs(c.at.x[slot]) > 0.9995
	})
	ridge := c.ridge(m, step, trail)
	switch kink := heldIn(Kinked); {
	case len(boundary) > 0:
		end.Status, end.Involved = OnBoundary, boundary
	case len(ridge) > 0:
		end.Status, end.Involved = OnRidge, c.involved(ridge...)
	case len(kink) > 0:
		end.Status, end.Involved = OnKink, kink
	case c.rough:
	default:
		// The last step is too short to change the information, so it needs no pass.
		if u := floats.AddTo(make([]float64, len(c.u)), c.u, c.direction(m, step)); floats.Norm(step, 2) < 1e-5 {
			c.u, end.LogLik = u, end.LogLik+c.total*numeric.Dot(m.gradient, step)/2
		}
		if c.Curvature == Observed {
			end.observed = c.at.information
		}
	}
	x := c.natural(c.u)
	for slot, held := range c.held {
		if held && c.domains[slot] == Kinked {
			x[slot] = 0
		}
	}
	end.Theta = c.parameters(x)
	return end
}

// ridge returns the directions in which the end of a climb is not a proper maximum.
func (c *climber) ridge(m *localModel, step []float64, trail []point) (directions [][]float64) {
	if len(m.moving) == 0 {
		return nil
	}
	if c.creeping(trail) {
		return [][]float64{floats.SubTo(make([]float64, len(c.u)), c.u, c.transform(trail[len(trail)-1-creepSpan].x))}
	}
	// A climb that could not go on, though the slope is not zero, has met the edge of the model's domain.
	if numeric.Dot(m.gradient, step)*c.count > 1e-3 {
		return [][]float64{c.direction(m, m.step(1e-6))}
	}
	if c.Curvature != Observed {
		newton := *c
		newton.Curvature, newton.at = Observed, c.evaluate(c.at.x, Observed)
		if math.IsInf(newton.at.logLik, -1) {
			return [][]float64{c.direction(m, step)}
		}
		m = newton.approximate()
		step = m.step(100)
	}
	shifted := numeric.Diagonal(len(m.moving), -flat/c.count)
	shifted.AddSym(shifted, m.information)
	if _, ok := numeric.Whiten(shifted, 0); !ok {
		m.decompose()
		for i := 0; i == 0 || i < len(m.values) && m.values[i] < flat/c.count; i++ {
			directions = append(directions, c.direction(m, mat.Col(nil, i, m.vectors)))
		}
		return directions
	}
	// A few rows may still be running off, though they hardly show in a mean.
	if change := c.direction(m, step); !c.rough && floats.Norm(step, 2)*math.Sqrt(c.count) > 0.01 && c.largestMove(change) > 0.01 {
		return [][]float64{change}
	}
	return nil
}

func (l *Likelihood) largestMove(change []float64) (largest float64) {
	for _, index := range l.indices {
		moves := index.combination(l.problem.Rows, change)
		largest = max(largest, floats.Norm(moves, math.Inf(1))/index.unit)
	}
	return largest
}
