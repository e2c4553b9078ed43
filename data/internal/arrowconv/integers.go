// Package arrowconv holds the conversions that the Arrow and Parquet readers share.
package arrowconv

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"refit/data"
	"refit/internal/budget"
	"refit/internal/large"
)

// Integers makes a column of 64-bit integers. If a float64 would lose digits
// of one, the column is text. present is nil if no value is missing.
func Integers[T int64 | uint64](values []T, present []bool) data.Column {
	has := func(i int) bool { return present == nil || present[i] }
	if slices.ContainsFunc(values, func(x T) bool { return math.Abs(float64(x)) >= 1<<53 }) {
		digits := large.Make[string](len(values))
		for i, x := range values {
			if has(i) {
				digits[i] = fmt.Sprint(x)
				budget.Claim(len(digits[i]))
			}
		}
		return data.NewStrings("", digits)
	}
	floats := data.Repeat(math.NaN(), len(values))
	for i, x := range values {
		if has(i) {
			floats[i] = float64(x)
		}
	}
	return data.NewColumn("", data.Number, floats)
}

// DecimalSize is about the bytes that a decimal takes on its way to Decimals.
const DecimalSize = 56

// Decimals makes a column of unscaled[i] / 10^scale, with nil for missing.
// Whole numbers too long for a float64 are identifiers, and stay text.
func Decimals(unscaled []*big.Int, scale int) data.Column {
	if scale == 0 && slices.ContainsFunc(unscaled, func(x *big.Int) bool { return x != nil && x.BitLen() > 53 }) {
		digits := large.Make[string](len(unscaled))
		for i, x := range unscaled {
			if x != nil {
				digits[i] = x.String()
				budget.Claim(len(digits[i]))
			}
		}
		return data.NewStrings("", digits)
	}
	floats := data.Repeat(math.NaN(), len(unscaled))
	for i, x := range unscaled {
		if x != nil {
			floats[i], _ = strconv.ParseFloat(x.String()+"e"+strconv.Itoa(-scale), 64) // overflow gives infinity, which loading reports
		}
	}
	return data.NewColumn("", data.Number, floats)
}

// Guard turns a panic in Arrow's decoders, which damaged files cause, into an error,
// and likewise a refusal for lack of memory.
func Guard(file data.File, format string, err *error) {
	switch fault := recover().(type) {
	case nil:
	case *budget.Shortage:
		*err = fault
	default:
		*err = Damaged(file, format, fmt.Errorf("%v", fault))
	}
}

// Damaged words the failure to decode a file.
func Damaged(file data.File, format string, cause error) error {
	return fmt.Errorf("%s cannot be read as %s: %w. It may be damaged or cut short; fetch or export it again", file.Name, format, cause)
}
