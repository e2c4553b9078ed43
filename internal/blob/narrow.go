package blob

import (
	"io"
	"math"

	"refit/internal/large"
)

var missingBits = math.Float64bits(math.NaN())

// Narrow gives numbers in 1, 2 or 4 bytes each if they are all small whole numbers or missing, as most of
// a census is. Otherwise it gives their own bytes. No bit is lost.
func Narrow(values []float64) []byte {
	if narrowed, fits := narrowTo(values, int8(math.MinInt8)); fits {
		return narrowed
	}
	if narrowed, fits := narrowTo(values, int16(math.MinInt16)); fits {
		return narrowed
	}
	if narrowed, fits := narrowTo(values, int32(math.MinInt32)); fits {
		return narrowed
	}
	return Bytes(values)
}

// narrowTo writes missing as the type's lowest number.
func narrowTo[T int8 | int16 | int32](values []float64, missing T) (_ []byte, fits bool) {
	const glance = 64 // rows that rule out most columns before anything is allocated
	if len(values) > glance {
		if _, fits := narrowTo(values[:glance], missing); !fits {
			return nil, false
		}
	}
	out := large.Make[T](len(values))
	for i, x := range values {
		switch whole, bits := T(x), math.Float64bits(x); {
		case bits == missingBits:
			out[i] = missing
		case bits == math.Float64bits(float64(whole)) && whole != missing:
			out[i] = whole
		default:
			return nil, false
		}
	}
	return Bytes(out), true
}

// Widen fills values from the size bytes that Narrow made of them.
func Widen(values []float64, from io.Reader, size int) error {
	switch size {
	case 8 * len(values):
		_, err := io.ReadFull(from, Bytes(values))
		return err
	case len(values):
		return widenFrom(values, from, int8(math.MinInt8))
	case 2 * len(values):
		return widenFrom(values, from, int16(math.MinInt16))
	case 4 * len(values):
		return widenFrom(values, from, int32(math.MinInt32))
	}
	return io.ErrUnexpectedEOF
}

func widenFrom[T int8 | int16 | int32](values []float64, from io.Reader, missing T) error {
	piece := make([]T, min(len(values), 1<<16))
	for len(values) > 0 {
		piece = piece[:min(len(piece), len(values))]
		if _, err := io.ReadFull(from, Bytes(piece)); err != nil {
			return err
		}
		for i, whole := range piece {
			if values[i] = float64(whole); whole == missing {
				values[i] = math.NaN()
			}
		}
		values = values[len(piece):]
	}
	return nil
}
