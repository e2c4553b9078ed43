package arrowconv

import "math"

// Arrow's own conversions of 16-bit floats are wrong below 6e-5, where the exponent field is zero.
const (
	halfSign     = 1 << 15
	halfFraction = 10   // bits
	halfSpecial  = 0x1f // the exponent field of infinities and NaN
	halfTiniest  = -24  // the power of two of the smallest step
)

// FromHalf decodes a 16-bit float.
func FromHalf(bits uint16) float64 {
	exponent := int(bits >> halfFraction & halfSpecial)
	fraction := float64(bits & (1<<halfFraction - 1))
	var x float64
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, halfTiniest)
	case exponent < halfSpecial:
		x = math.Ldexp(1<<halfFraction+fraction, exponent-1+halfTiniest)
	case fraction == 0:
		x = math.Inf(1)
	default:
		return math.NaN()
	}
	if bits&halfSign != 0 {
		return -x
	}
	return x
}

// HalfBytes encodes a number that a 16-bit float holds exactly, with the low byte first.
func HalfBytes(x float64) []byte {
	var bits uint16
	if x != 0 {
		_, exponent := math.Frexp(x)
		step := max(exponent-1-halfFraction, halfTiniest)
		// The leading 1 of a normal number carries into the exponent field.
		bits = uint16(step-halfTiniest)<<halfFraction + uint16(math.Ldexp(math.Abs(x), -step))
	}
	if math.Signbit(x) {
		bits |= halfSign
	}
	return []byte{byte(bits), byte(bits >> 8)}
}
