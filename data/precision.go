package data

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// Precision is how finely a file stored a column's numbers. The coarser is the greater.
//
// The stored values are kept: 5.15 in single precision is 5.150000095367432, and sums and fits use that. It is
// compared and named as the 5.15 that it stands for. Appending or recoding can add values that the precision
// could not have stored. Those stand for themselves.
type Precision uint8

// The precisions.
const (
	Double Precision = iota // 64 bits
	Single                  // 32 bits, Stata's float
	Half                    // 16 bits
)

// firstGap is where a precision starts to skip whole numbers.
var firstGap = [...]float64{Double: 1 << 53, Single: 1 << 24, Half: 1 << 11}

// Round returns the nearest number of this precision, or x itself if it is out of the precision's range.
func (p Precision) Round(x float64) float64 {
	if rounded, inRange := p.round(x); inRange {
		return rounded
	}
	return x
}

func (p Precision) round(x float64) (rounded float64, inRange bool) {
	const (
		halfDigits       = 11
		smallestHalfStep = -24 // as a power of two
		largestHalf      = 65504
	)
	largest := math.MaxFloat64
	switch p {
	case Single:
		rounded = float64(float32(x))
	case Half:
		_, exponent := math.Frexp(x)
		step := max(exponent-halfDigits, smallestHalfStep)
		rounded = math.Ldexp(math.RoundToEven(math.Ldexp(x, -step)), step)
		largest = largestHalf
	default:
		rounded = x
	}
	return rounded, math.Abs(rounded) <= largest && (rounded != 0 || x == 0)
}

// holds reports whether the precision can store x exactly.
func (p Precision) holds(x float64) bool {
	rounded, inRange := p.round(x)
	return inRange && rounded == x
}

// of is the precision of one value in a column of this precision.
func (p Precision) of(x float64) Precision {
	for p != Double && !p.holds(x) {
		p--
	}
	return p
}

// Compare orders two values, from columns of the given precisions, at the coarser of the two.
func Compare(x float64, ofX Precision, y float64, ofY Precision) int {
	coarser := max(ofX.of(x), ofY.of(y))
	if coarser == Double {
		return cmp.Compare(x, y)
	}
	return cmp.Compare(coarser.Round(x), coarser.Round(y))
}

// Meant returns the number that a stored value stands for: the shortest decimal that is stored as it.
// A whole number keeps its digits, since it may be an identifier.
func (p Precision) Meant(x float64) float64 {
	const longestWhole = 1e15
	p = p.of(x)
	if p == Double || x == math.Trunc(x) && math.Abs(x) < longestWhole {
		return x
	}
	if p == Single {
		meant, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', -1, 32), 64) // it has just been written
		return meant
	}
	for digits := 1; ; digits++ {
		meant, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // as above
		if p.Round(meant) == x {
			return meant
		}
	}
}

// WithPrecision returns the column marked as stored with some precision. Only numbers have one.
func (c Column) WithPrecision(p Precision) Column {
	if c.Kind == Number {
		c.Precision = p
	}
	return c
}

// FitsPrecision reports whether the column's precision can store every one of its values.
func (c Column) FitsPrecision() bool {
	exceeds := func(x float64) bool { return !math.IsNaN(x) && !c.Precision.holds(x) }
	return c.Precision == Double || !slices.ContainsFunc(c.Floats(), exceeds)
}

// SharedPrecision is the precision of a column that takes its values from these. A column of small
// whole numbers has lost nothing in its file, and so does not coarsen the others.
func SharedPrecision(columns ...Column) Precision {
	shared := Double
	for _, c := range columns {
		mayBeRounded := func(x float64) bool {
			return !math.IsNaN(x) && (x != math.Trunc(x) || math.Abs(x) >= firstGap[c.Precision])
		}
		if c.Precision > shared && slices.ContainsFunc(c.Floats(), mayBeRounded) {
			shared = c.Precision
		}
	}
	return shared
}

// poolMeant merges the ranks of values that stand for one number, such as a 32-bit 5.15 and a 64-bit one.
func (p Precision) poolMeant(codes []int32, distinct []float64) ([]int32, []float64) {
	meant := make([]float64, len(distinct))
	for i, x := range distinct {
		meant[i] = p.Meant(x)
	}
	pooled, levels := rankExactly(meant)
	return Gather(pooled, codes, -1), levels
}
