package arrowconv

import (
	"encoding/binary"
	"math"
	"testing"

	"refit/data"
)

// The values are those of numpy.float16.
func TestHalves(t *testing.T) {
	for bits, want := range map[uint16]float64{
		0x0001: 5.960464477539063e-08, 0x03ff: 6.097555160522461e-05, 0x0400: 6.103515625e-05,
		0x4526: 5.1484375, 0xc000: -2, 0x7bff: 65504, 0xfc00: math.Inf(-1),
	} {
		if got := FromHalf(bits); got != want {
			t.Errorf("%#04x is %v, want %v", bits, got, want)
		}
	}
	for bits := range 1 << 16 {
		x := FromHalf(uint16(bits))
		if math.IsNaN(x) || math.IsInf(x, 0) {
			continue
		}
		if back := binary.LittleEndian.Uint16(HalfBytes(x)); int(back) != bits || data.Half.Round(x) != x {
			t.Fatalf("%#04x is %v, which is written as %#04x and rounds to %v", bits, x, back, data.Half.Round(x))
		}
	}
}
