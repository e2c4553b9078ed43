package data

import (
	"math"
	"slices"
	"sync"

	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/parallel"
)

// Factor numbers the column's distinct values in sorted order, with -1 for
// missing. The codes must not be changed.
func (c Column) Factor() (codes []int32, levels []string) {
	if c.Kind == Text {
		return c.Codes(), c.Levels()
	}
	codes, distinct := c.sharedRanks()
	levels = large.Make[string](len(distinct))
	for i, x := range distinct {
		levels[i] = c.Kind.Format(c.Precision.Meant(x))
	}
	return codes, levels
}

// Groups is Factor without the cost of naming the levels.
func (c Column) Groups() (codes []int32, count int) {
	if c.Kind == Text {
		return c.Codes(), len(c.Levels())
	}
	codes, distinct := c.sharedRanks()
	return codes, len(distinct)
}

// sharedRanks is Ranks, found once for all who ask: an id is often absorbed, clustered by and grouped by. Each gets its own codes.
func (c Column) sharedRanks() (codes []int32, distinct []float64) {
	if c.Precision != Double {
		return c.Ranks()
	}
	held := c.values.get()
	if held.ranked.Load() == nil {
		codes, distinct = c.Ranks()
		held.ranked.Store(&ranking{codes, distinct})
	}
	return large.Clone(held.ranked.Load().codes), held.ranked.Load().distinct
}

type ranking struct {
	codes    []int32
	distinct []float64
}

// Ranks returns the sorted distinct values of a column that is not text, and
// each row's position among them.
func (c Column) Ranks() (codes []int32, distinct []float64) {
	codes, distinct = rankExactly(c.Floats())
	if !c.FitsPrecision() {
		return c.Precision.poolMeant(codes, distinct)
	}
	return codes, distinct
}

// mapEntrySize is roughly the bytes that a map takes for each key.
const mapEntrySize = 48

func rankExactly(values []float64) (codes []int32, distinct []float64) {
	if codes, distinct, ok := rankIntegers(values); ok {
		return codes, distinct
	}
	// Values are numbered as they are met, so that each row is looked up once at most.
	var met []float64
	numbers := map[float64]int32{}
	codes = large.Make[int32](len(values))
	for i, x := range values {
		switch {
		case math.IsNaN(x):
			codes[i] = -1
		case i > 0 && x == values[i-1]:
			codes[i] = codes[i-1]
		default:
			number, known := numbers[x]
			if !known {
				number = int32(len(met))
				numbers[x] = number
				met = large.Append(met, x)
				budget.Claim(mapEntrySize)
			}
			codes[i] = number
		}
	}
	slices.Sort(met)
	position := large.Make[int32](len(met))
	for i, x := range met {
		position[numbers[x]] = int32(i)
	}
	for i, number := range codes {
		if number >= 0 {
			codes[i] = position[number]
		}
	}
	return codes, met
}

// rankIntegers ranks identifiers in a narrow range by counting instead of hashing.
func rankIntegers(values []float64) (codes []int32, distinct []float64, ok bool) {
	low, high := integerRange(values)
	if low > high || high-low > min(MaxRows-1, int64(2*len(values))) {
		return nil, nil, false
	}
	position, codes := large.Make[int32](int(high-low)+1), large.Make[int32](len(values))
	parallel.Rows(len(values), func(from, to int) {
		for i := from; i < to; i++ {
			if codes[i] = -1; !math.IsNaN(values[i]) {
				codes[i] = int32(int64(values[i]) - low)
			}
		}
	})
	for _, code := range codes {
		if code >= 0 {
			position[code] = 1
		}
	}
	for offset, present := range position {
		if present == 1 {
			position[offset] = int32(len(distinct))
			distinct = large.Append(distinct, float64(low+int64(offset)))
		}
	}
	for i := 0; i < len(codes) && len(distinct) < len(position); i++ { // without gaps, they are in place
		if codes[i] >= 0 {
			codes[i] = position[codes[i]]
		}
	}
	return codes, distinct, true
}

// integerRange gives the least and the greatest value. The range is empty, or huge, unless those present are all whole.
func integerRange(values []float64) (low, high int64) {
	const largest = 1 << 53
	var combining sync.Mutex
	low, high = largest, -largest
	parallel.Rows(len(values), func(from, to int) {
		least, most := int64(largest), int64(-largest)
		for _, x := range values[from:to] {
			if whole := int64(x); float64(whole) == x && math.Abs(x) < largest {
				least, most = min(least, whole), max(most, whole)
			} else if !math.IsNaN(x) {
				least, most = -largest, largest
				break
			}
		}
		combining.Lock()
		defer combining.Unlock()
		low, high = min(low, least), max(high, most)
	})
	return low, high
}
