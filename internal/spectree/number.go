package spectree

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"refit/internal/text"
)

// ParseNumber reads a finite number, in which underscores are ignored.
func ParseNumber(written string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.ReplaceAll(written, "_", ""), 64)
	return x, err == nil && !math.IsNaN(x-x)
}

// Bounds limit a number.
type Bounds struct {
	low, high         float64
	openLow, openHigh bool
}

// ParseBounds reads an interval such as [0,1) or (0,).
func ParseBounds(tag string) Bounds {
	b := Bounds{math.Inf(-1), math.Inf(1), strings.HasPrefix(tag, "("), strings.HasSuffix(tag, ")")}
	low, high, _ := strings.Cut(strings.Trim(tag, "[]()"), ",")
	if x, given := ParseNumber(low); given {
		b.low = x
	}
	if x, given := ParseNumber(high); given {
		b.high = x
	}
	return b
}

// Hold reports whether a number is within the bounds.
func (b Bounds) Hold(x float64) bool {
	return (x > b.low || x == b.low && !b.openLow) && (x < b.high || x == b.high && !b.openHigh)
}

func (b Bounds) String() string {
	var words []string
	add := func(bound float64, open bool, ifOpen, ifClosed string) {
		if math.IsInf(bound, 0) {
			return
		}
		word := ifClosed
		if open {
			word = ifOpen
		}
		words = append(words, word+" "+text.Number(bound))
	}
	add(b.low, b.openLow, "above", "at least")
	add(b.high, b.openHigh, "below", "at most")
	return text.List(words, "and")
}

// groupedPattern is a number in which _ only sets off thousands, or thousandths.
var groupedPattern = regexp.MustCompile(`^[-+]?(\d*|\d{1,3}(_\d{3})+)(\.(\d{3}_)*\d*)?([eE][-+]?\d+)?$`)

// IsPlainlyGrouped reports whether any underscores in a number are those of 1_000, and not of 18_24.
func IsPlainlyGrouped(written string) bool { return groupedPattern.MatchString(written) }

// DoubtsAsCode looks at one of a list of codes, such as those that mean missing, which match as they are spelled.
func (n *Node) DoubtsAsCode() []Doubt {
	if n.Kind != Scalar || n.Quoted {
		return nil
	}
	isWord := func(word string) bool {
		_, isNumber := ParseNumber(word)
		return !isNumber
	}
	switch words := strings.Fields(n.Text); {
	case len(words) > 1 && !slices.ContainsFunc(words, isWord) || strings.Contains(n.Text, ", "):
		return []Doubt{{At: n.Pos(), Message: text.Say(`"{1}" is read as one value; write several as [a, b], or put this one in quotes`, n.Text)}}
	case strings.Contains(n.Text, "_") && IsPlainlyGrouped(n.Text):
		return []Doubt{{At: n.Pos(), Message: text.Say("{1} matches only text here; write a number without underscores, or put the text in quotes", n.Text)}}
	}
	return nil
}

var leadingZeroPattern = regexp.MustCompile(`^0\d+$`)

// DoubtsAsNewValue looks at a value that goes into the data.
func (n *Node) DoubtsAsNewValue() []Doubt {
	if n.Quoted || !leadingZeroPattern.MatchString(n.Text) {
		return nil
	}
	return []Doubt{{At: n.Pos(), Message: text.Say("{1} is read as a number, without its leading zeros; put it in quotes if it is text", n.Text)}}
}
