package xpt

import (
	"encoding/binary"
	"math"
)

// ibm reads the mainframe's floats: a sign, a power of 16 in seven bits, and a fraction of up to 56.
type ibm struct{}

// Value is exact for whatever was a double before it was written, and otherwise the nearest double.
func (ibm) Value(field []byte) float64 {
	const fractionBits = 56
	var whole [8]byte
	copy(whole[:], field)
	first, fraction := whole[0], binary.BigEndian.Uint64(whole[:])&(1<<fractionBits-1)
	if fraction == 0 {
		if first == '.' || first == '_' || first >= 'A' && first <= 'Z' {
			return math.NaN()
		}
		return 0
	}
	// Every such power of two is a normal double, so it can be put together from its bits.
	scale := math.Float64frombits(uint64(1023+4*(int(first&0x7f)-64)-fractionBits) << 52)
	size := float64(fraction) * scale
	if first&0x7f == 0x7f && fraction == 1<<fractionBits-1 {
		size = math.Inf(1) // what writers put for a number too large to store
	}
	if first&0x80 != 0 {
		return -size
	}
	return size
}

func (ibm) Gap(x float64, width int) float64 {
	_, exponent := math.Frexp(x)
	hexDigits := (exponent + 3) >> 2
	return math.Ldexp(1, 4*hexDigits-8*(width-1))
}
