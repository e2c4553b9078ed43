package sasvar

import (
	"math"
	"slices"
	"strconv"

	"refit/data"
	"refit/internal/text"
)

// shortColumns lists the columns whose numbers lost digits when SAS stored them in fewer than 8 bytes.
//
// SAS cuts such a number where other programs round it, so no data.Precision describes it. The stored
// values are kept, since SAS computes with those, and as in SAS they do not equal the decimals they came from.
type shortColumns struct {
	names         []string
	meant, stored float64 // an example from the first
}

// inspect also makes missing the values that the user's codes would have been cut to.
func (s *shortColumns) inspect(c *column, floats Floats, codes []float64) {
	if c.Width == 8 {
		return
	}
	cut := func(x float64) float64 { return x - math.Mod(x, floats.Gap(x, c.Width)) }
	for _, code := range codes {
		stored := cut(code)
		blank(c.numbers, func(x float64) bool { return x == stored })
	}
	lostDigits := func(x float64) bool {
		if math.IsNaN(x) || x == math.Trunc(x) && floats.Gap(x, c.Width) <= 1 {
			return false
		}
		return shortestSource(x, cut) != x
	}
	row := slices.IndexFunc(c.numbers, lostDigits)
	if row < 0 {
		return
	}
	if len(s.names) == 0 {
		s.stored = c.numbers[row]
		s.meant = shortestSource(s.stored, cut)
	}
	s.names = append(s.names, c.name)
}

// shortestSource rounds x to the fewest digits that are still stored as x.
func shortestSource(x float64, cut func(float64) float64) float64 {
	for digits := 1; digits < 17; digits++ {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it has just been written
		if cut(rounded) == x {
			return rounded
		}
	}
	return x
}

func (s *shortColumns) warn(log *data.Log) {
	if len(s.names) > 0 {
		log.Warn("SAS cut some numbers to fewer than 8 bytes, so that {2} is stored and read as {3}; round them before comparing or joining: {1}",
			s.names, text.Digits(text.Number(s.meant)), text.Digits(text.Number(s.stored)))
	}
}
