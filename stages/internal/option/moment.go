package option

import (
	"time"

	"refit/data"
)

// ParseMoment reads a date or a time as a value of a calendar kind.
func ParseMoment(written string, kind data.Kind) (x float64, ok bool) {
	for _, layout := range []string{time.DateOnly, time.DateTime, "2006-01-02 15:04", "2006-01-02T15:04:05", time.RFC3339} {
		t, err := time.Parse(layout, written)
		if err != nil {
			continue
		}
		if kind == data.Date {
			return float64(t.Unix()) / data.SecondsPerDay, true
		}
		return float64(t.Unix()), true
	}
	return 0, false
}
