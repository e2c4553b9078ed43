package jsonvalue

import (
	"encoding/json"
	"math"
)

// Float is a number in a result. JSON has null for it if it is not finite.
type Float float64

// MarshalJSON writes null for NaN and infinities.
func (f Float) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f) + 0) // adding zero drops the sign of a negative zero
}

// UnmarshalJSON reads null as NaN.
func (f *Float) UnmarshalJSON(raw []byte) error {
	*f = Float(math.NaN())
	return json.Unmarshal(raw, (*float64)(f))
}
