package cells

import (
	"math"
	"strconv"
	"strings"
)

var (
	// Spaces of three widths and two apostrophes also separate thousands.
	blanks = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ", "−", "-")
)

const currencies = "$€£¥ "

// A spelling is what a cell would mean under each decimal mark; NaN where it is no number.
type spelling struct {
	point, comma float64
	percent      bool
	currency     bool
	bracketed    bool
	whole        bool // digits alone
	zeroLed      bool // as in 007 or 06.1
	tooLong      bool // a whole number with more digits than a float64 holds
	exponent     bool // digits on both sides of an E, and nothing else, as in a code
}

func (s spelling) isNumber() bool { return !math.IsNaN(s.point) || !math.IsNaN(s.comma) }

func (s spelling) isAmbiguous() bool {
	return !math.IsNaN(s.point) && !math.IsNaN(s.comma) && s.point != s.comma
}

func spell(cell string) spelling {
	s := noNumber
	if len(cell) > 400 || !hasDigitsAndNoWord(cell) {
		return s
	}
	body, negative := blanks.Replace(cell), false
	if inner, found := strings.CutPrefix(body, "("); found && strings.HasSuffix(inner, ")") {
		body, negative, s.bracketed = strings.TrimSuffix(inner, ")"), true, true
	}
	body, s.percent = strings.CutSuffix(body, "%")
	s.currency = strings.ContainsAny(body, currencies[:len(currencies)-1])
	body = strings.Trim(body, currencies)
	if body != "" && (body[0] == '-' || body[0] == '+') {
		body, negative = strings.TrimLeft(body[1:], currencies), body[0] == '-'
	}
	s.point, s.comma = s.value(body, ".", ",", negative), s.value(body, ",", ".", negative)
	s.whole = isDigits(body)
	if !s.isNumber() || s.percent || s.currency {
		return s
	}
	s.zeroLed = len(body) > 1 && body[0] == '0' && isDigit(body[1])
	s.tooLong = s.whole && math.Abs(s.point) >= 1<<53 || losesDigits(body)
	if at := strings.IndexAny(body, "eE"); at > 0 {
		s.exponent = isDigits(body[:at]) && isDigits(body[at+1:])
	}
	return s
}

// hasDigitsAndNoWord spares most text, ids among it, the work of being read as a number.
func hasDigitsAndNoWord(cell string) (hasDigit bool) {
	for i := range len(cell) {
		if letter := cell[i] | 0x20; letter >= 'a' && letter <= 'z' && letter != 'e' {
			return false
		}
		hasDigit = hasDigit || isDigit(cell[i])
	}
	return hasDigit
}

// mayBePlain rules out what strconv takes and a table does not mean: a second sign, hexadecimals, underscores.
func mayBePlain(number string) bool {
	return number != "" && (isDigit(number[0]) || number[0] == '.') && strings.Trim(number, "0123456789.eE+-") == ""
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// losesDigits reports whether a whole number with zeros for decimals, as pandas writes an id, is too long to keep.
func losesDigits(body string) bool {
	at := strings.IndexAny(body, ".,")
	if at < 16 || !isDigits(body[:at]) || strings.Trim(body[at+1:], "0") != "" {
		return false
	}
	x, _ := strconv.ParseFloat(body[:at], 64) // too large a number is infinite, and so differs
	return strconv.FormatFloat(x, 'f', 0, 64) != body[:at] && strconv.FormatFloat(x, 'f', -1, 64) != body[:at]
}

func (s spelling) value(body, mark, separator string, negative bool) float64 {
	whole, fraction, marked := strings.Cut(body, mark)
	if !strings.Contains(whole, separator) {
		separator = " "
	}
	if groups := strings.Split(whole, separator); len(groups) > 1 {
		for i, group := range groups {
			if len(group) > 3 || i > 0 && len(group) < 3 || i == 0 && (group == "" || group[0] == '0') {
				return math.NaN()
			}
		}
		whole = strings.Join(groups, "")
	}
	if strings.Contains(whole, ".") {
		return math.NaN()
	}
	if marked {
		whole += "." + fraction
	}
	if !mayBePlain(whole) {
		return math.NaN()
	}
	if s.percent {
		whole += "e-2"
	}
	x, err := strconv.ParseFloat(whole, 64)
	if err != nil {
		return math.NaN()
	}
	if negative {
		return -x
	}
	return x
}

// IsNumber reports whether a cell is a number under either decimal mark.
func IsNumber(cell string) bool { return spell(cell).isNumber() }
