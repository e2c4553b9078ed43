package arrowconv

import (
	"math"

	"refit/data"
	"refit/internal/text"
)

// DuckDB stores an infinite date or time as the largest count of days or ticks, with either sign.

// Days converts a stored date, which may be infinite.
func Days[T ~int32](days T) float64 {
	if days == math.MaxInt32 || days <= -math.MaxInt32 {
		return math.Inf(int(days))
	}
	return float64(days)
}

// Seconds converts a count of ticks, which may be infinite, to seconds without losing whole ones.
func Seconds(ticks, perSecond int64) float64 {
	if ticks == math.MaxInt64 || ticks <= -math.MaxInt64 {
		return math.Copysign(math.Inf(1), float64(ticks))
	}
	return float64(ticks/perSecond) + float64(ticks%perSecond)/float64(perSecond)
}

// BlankInfiniteMoments makes infinite dates and times missing, in a table whose columns nothing shares yet.
func BlankInfiniteMoments(table *data.Table, log *data.Log) {
	for _, column := range table.Columns() {
		if !column.Kind.IsCalendar() || !column.IsInMemory() { // a shelf takes no infinities
			continue
		}
		values, count, first := column.Floats(), 0, 0
		for i, x := range values {
			if !math.IsInf(x, 0) {
				continue
			}
			if count == 0 {
				first = i
			}
			values[i] = math.NaN()
			count++
		}
		if count > 0 {
			log.Warn(`"{1}" has {2} {2|cell|cells} like {3} (first: {4}), read as missing`,
				column.Name, count, "infinity", text.Place(table.Place(first)))
		}
	}
}
