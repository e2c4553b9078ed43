package cells

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	plainNumber = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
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
	code         bool // digits that a number would lose: leading zeros, or too many
	whole        bool // digits alone
}

func (s spelling) isNumber() bool { return !math.IsNaN(s.point) || !math.IsNaN(s.comma) }

func (s spelling) isAmbiguous() bool {
	return !math.IsNaN(s.point) && !math.IsNaN(s.comma) && s.point != s.comma
}

func spell(cell string) spelling {
	s := spelling{point: math.NaN(), comma: math.NaN()}
	if len(cell) > 400 || !strings.ContainsAny(cell, "0123456789") {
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
	s.whole = body != "" && strings.Trim(body, "0123456789") == ""
	s.code = s.whole && !s.percent && !s.currency && (len(body) > 1 && body[0] == '0' || !(math.Abs(s.point) < 1<<53))
	return s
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
	if !plainNumber.MatchString(whole) {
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

// Marks records which decimal marks some cell proves.
type Marks struct{ Point, Comma bool }

// Add takes in what a cell proves.
func (m *Marks) Add(cell string) { m.add(spell(cell)) }

func (m *Marks) add(s spelling) {
	m.Point = m.Point || !math.IsNaN(s.point) && math.IsNaN(s.comma)
	m.Comma = m.Comma || !math.IsNaN(s.comma) && math.IsNaN(s.point)
}

// Sole returns the only mark proved, or "".
func (m Marks) Sole() string {
	switch {
	case m.Point == m.Comma:
		return ""
	case m.Point:
		return "."
	}
	return ","
}

// IsNumber reports whether a cell is a number under either decimal mark.
func IsNumber(cell string) bool { return spell(cell).isNumber() }
