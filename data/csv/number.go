package csv

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

var powersOfTen, powersOfFive = func() (tens [23]float64, fives [28]uint64) {
	for i := range tens {
		tens[i] = math.Pow10(i)
	}
	fives[0] = 1
	for i := 1; i < len(fives); i++ {
		fives[i] = 5 * fives[i-1]
	}
	return tens, fives
}()

// markEvidence is what a number's spelling says of the decimal mark.
type markEvidence uint8

const (
	sawMark    markEvidence = 1 << iota // as in 1.234, which might separate thousands
	provedMark                          // as in 1.23, which cannot
	oneDecimal                          // as in 1.1
	endsInTen                           // as in 1.10, which may be another code than 1.1
	measured                            // as in 1.05 or 1.125, which no numbering of sections has
)

// byHundredths is what the last two digits of a number with two decimals show.
var byHundredths = func() (evidence [100]markEvidence) {
	for digits := range 10 {
		evidence[digits] = measured
	}
	evidence[10] = endsInTen
	return evidence
}()

// mayBeSections reports whether a column's numbers could run 1.1, .. 1.9, 1.10.
func (e markEvidence) mayBeSections() bool {
	return e&(oneDecimal|endsInTen|measured) == oneDecimal|endsInTen
}

// isAmbiguous reports whether every mark in a column might separate thousands.
func (e markEvidence) isAmbiguous() bool { return e&(sawMark|provedMark) == sawMark }

// scanNumber reads the plain number at text[at:], correctly rounded. It returns
// end == at for anything that needs a closer look, such as a code with leading
// zeros or more digits than a float64 holds.
func scanNumber(text []byte, at int, mark byte) (x float64, end int, evidence markEvidence) {
	if at >= len(text) {
		return 0, at, 0
	}
	negative := 0 // a number rather than a branch, since signs are unpredictable
	if text[at] == '-' {
		negative = 1
	}
	first := at + negative
	mantissa, i := scanDigits(text, first, 0)
	whole, decimals := i-first, 0
	if whole > 1 && text[first] == '0' {
		return 0, at, 0
	}
	if i < len(text) && text[i] == mark {
		from := i + 1
		count := 8
		for i = from; count == 8 && i+8 <= len(text); i += count {
			var digits uint64
			digits, count = leadingDigits(binary.LittleEndian.Uint64(text[i:]))
			mantissa = mantissa*wholePowersOfTen[count] + digits
		}
		if count == 8 {
			mantissa, i = scanDigits(text, i, mantissa)
		}
		switch decimals = i - from; {
		case decimals == 1:
			evidence = sawMark | provedMark | oneDecimal
		case decimals == 2:
			evidence = sawMark | provedMark | byHundredths[mantissa%100]
		case decimals != 3 || whole > 3 || mantissa < 1000:
			evidence = sawMark | provedMark | measured
		default:
			evidence = sawMark | measured
		}
	}
	switch hasExponent := i < len(text) && text[i]|0x20 == 'e'; {
	case whole+decimals == 0, whole >= 16 && !hasExponent && mayLoseDigits(text[first:i], whole):
		return 0, at, 0
	case hasExponent && evidence == 0 && whole > 1 && i+1 < len(text) && text[i+1]-'0' <= 9: // 26875E10 may be a code
		return 0, at, 0
	case hasExponent || whole+decimals > 19 && !fitsAfterZeros(text[first:i], decimals):
		if x, end = scanSlowly(text, at, i, mark); hasExponent && evidence != 0 {
			evidence |= provedMark
		}
		return x, end, evidence
	case mantissa < 1<<53 && decimals < len(powersOfTen):
		x = float64(int64(mantissa)) / powersOfTen[decimals]
	case mantissa != 0:
		x = divideExactly(mantissa, decimals)
	}
	return math.Float64frombits(math.Float64bits(x) | uint64(negative)<<63), i, evidence
}

// mayLoseDigits reports whether a number with so many whole digits, and no fraction, is beyond 2⁵³.
func mayLoseDigits(number []byte, whole int) bool {
	if len(number) > whole && len(bytes.TrimRight(number[whole+1:], "0")) > 0 {
		return false
	}
	value, _ := scanDigits(number, 0, 0)
	return whole > 16 || value >= 1<<53
}

func scanDigits(text []byte, i int, value uint64) (uint64, int) {
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		value = 10*value + uint64(text[i]-'0')
	}
	return value, i
}

var wholePowersOfTen = [9]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// leadingDigits reads at once the digits that eight bytes start with, and counts them.
func leadingDigits(word uint64) (value uint64, count int) {
	const eachByte = 0x0101010101010101
	word ^= '0' * eachByte
	count = bits.TrailingZeros64((word|(word+0x76*eachByte))&(0x80*eachByte)) / 8 // the first above nine
	word <<= 64 - 8*uint(count)                                                   // the rest falls off, and zeros lead
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff                           // pairs
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff                        // fours
	return word * (10000<<32 + 1) >> 32, count
}

// fitsAfterZeros reports whether a long number such as 0.00123… has at most 19 significant digits.
func fitsAfterZeros(number []byte, decimals int) bool {
	if number[0] != '0' || decimals >= len(powersOfFive) {
		return false
	}
	zeros := 0
	for zeros < decimals && number[2+zeros] == '0' {
		zeros++
	}
	return decimals-zeros <= 19
}

// divideExactly rounds mantissa / 10^decimals once, through a 128-bit division by 5^decimals.
func divideExactly(mantissa uint64, decimals int) float64 {
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(powersOfFive[decimals])
	mantissa <<= up
	quotient, remainder := bits.Div64(mantissa>>2, mantissa<<62, powersOfFive[decimals]<<down)
	if remainder != 0 {
		quotient |= 1 // breaks a false tie
	}
	scale := math.Float64frombits(uint64(1023+down-up-62-decimals) << 52)
	return float64(int64(quotient)) * scale
}

func scanSlowly(text []byte, at, end int, mark byte) (float64, int) {
	if end < len(text) && text[end]|0x20 == 'e' {
		if end++; end < len(text) && (text[end] == '-' || text[end] == '+') {
			end++
		}
		_, end = scanDigits(text, end, 0)
	}
	written := string(text[at:end])
	if mark != '.' {
		written = strings.Replace(written, string(rune(mark)), ".", 1)
	}
	x, err := strconv.ParseFloat(written, 64)
	if err != nil {
		return 0, at
	}
	return x, end
}
