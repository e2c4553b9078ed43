package plot

import (
	"math"
	"slices"

	"refit/data"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
	"refit/stages/internal/option"
)

// An axis is a figure's, with what it takes to read the spec's values for it.
type axis struct {
	reports.Axis
	// Levels holds the categories at 0, 1, 2 and so on, as the data spell them.
	Levels []string
	kind   data.Kind
}

func newAxis(kind data.Kind, values []float64) axis {
	a := axis{kind: kind}
	switch {
	case kind == data.Date:
		a.Unit = reports.Days
	case kind == data.Time:
		a.Unit = reports.Seconds
	case len(values) > 0 && areWhole(values):
		a.Unit = reports.WholeNumbers
	}
	return a
}

func areWhole(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) })
}

func planLimits(p *pipeline.Planner, key string, limits []pipeline.Literal) {
	if limits != nil && len(limits) != 2 {
		p.Errorf(p.At(key), "%s takes two values", key).WithHint("write [0, 10], or [0, null] to leave an end open")
	}
}

// place finds one of the spec's values on the axis.
func (a *axis) place(value pipeline.Literal) (float64, error) {
	written := value.Text
	x, isNumber := value.Number()
	switch {
	case a.Levels != nil:
		if at := slices.Index(a.Levels, written.Value); at >= 0 {
			return float64(at), nil
		}
		return 0, written.At.Errorf("this axis has no category %q", written.Value).
			WithHint("%s", text.Suggest(written.Value, "categories", a.Levels))
	case a.kind.IsCalendar():
		if moment, ok := option.ParseMoment(written.Value, a.kind); ok {
			return moment, nil
		}
		return 0, written.At.Errorf("this axis holds dates, and %q is not one", written.Value).
			WithHint("write it like 2008-09-15, or 2008-09-15 14:30")
	case !isNumber:
		return 0, written.At.Errorf("this axis holds numbers, and %q is not one", written.Value).
			WithHint("write it like 1000 or 0.05, without quotes")
	case a.Log && x <= 0:
		return 0, written.At.Errorf("a logarithmic axis has no place for %s", written.Value).WithHint("give a value above zero")
	}
	return x, nil
}

// adjust sets the axis' rules and ends.
func (a *axis) adjust(lines, limits []pipeline.Literal) error {
	for _, line := range lines {
		x, err := a.place(line)
		if err != nil {
			return err
		}
		a.Lines = append(a.Lines, x)
	}
	var ends [2]*float64
	for i, limit := range limits {
		if limit.Null {
			continue
		}
		if a.Levels != nil {
			return limit.Text.At.Errorf("an axis of categories has no limits").WithHint(`choose categories with "where"`)
		}
		x, err := a.place(limit)
		if err != nil {
			return err
		}
		ends[i] = &x
	}
	a.Low, a.High = ends[0], ends[1]
	if a.Low != nil && a.High != nil && *a.Low >= *a.High {
		return limits[1].Text.At.Errorf("the second limit must be above the first")
	}
	return nil
}

// within narrows a range of values to the axis' ends.
func (a *axis) within(from, to float64) (float64, float64) {
	if a.Low != nil {
		from = max(from, *a.Low)
	}
	if a.High != nil {
		to = min(to, *a.High)
	}
	return from, to
}

// scaled gives a value's position along the axis, which is where lines are fitted and bins are even.
func (a *axis) scaled(x float64) float64 {
	if a.Log {
		return math.Log10(x)
	}
	return x
}

// unscaled undoes scaled.
func (a *axis) unscaled(position float64) float64 {
	if a.Log {
		return math.Pow(10, position)
	}
	return position
}
