// Package expect holds results to the published figures that a spec gives under "expect".
package expect

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"refit/internal/jsonvalue"
	"refit/internal/resultpath"
	"refit/internal/specdecode"
	"refit/internal/spectree"
	"refit/internal/text"
)

// An Expectation pins a result to a published figure.
type Expectation struct {
	Exact  *specdecode.Literal `json:"exact" spec:"short"`
	Value  *specdecode.Literal `json:"value" spec:"required" doc:"The published figure."`
	Within *float64            `json:"within" range:"[0,)" doc:"The difference allowed. Default: half a unit in the last digit written."`
}

func (e Expectation) literal() specdecode.Literal {
	if e.Exact != nil {
		return *e.Exact
	}
	return *e.Value
}

// Mistake checks an expectation that is written at a place.
func Mistake(e Expectation, at spectree.Pos) *spectree.Diagnostic {
	if _, isNumber := spectree.ParseNumber(e.literal().Text.Value); e.Within != nil && !isNumber {
		return at.Errorf(`"within" needs a number as its value`)
	}
	return nil
}

// A Check is how one expectation fared.
type Check struct {
	Path     string          `json:"path"`
	Expected json.RawMessage `json:"expected"`
	Actual   json.RawMessage `json:"actual"`
	Holds    bool            `json:"holds"`
	// Written is the figure as the spec has it, Decimals its decimal places, and Within the difference allowed.
	Written  string  `json:"-"`
	Decimals int     `json:"-"`
	Within   float64 `json:"-"`
	// Problem explains a check that does not hold.
	Problem *spectree.Diagnostic `json:"-"`
}

func decimalsOf(written string) int {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(written), "e")
	_, fraction, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent) // absent is zero
	return len(fraction) - power
}

// Evaluate holds a result to one expectation.
func Evaluate(entry specdecode.Entry[Expectation], result json.RawMessage) Check {
	literal := entry.Value.literal()
	c := Check{Path: entry.Key, Written: literal.Text.Value, Actual: json.RawMessage("null")}
	want, isNumber := spectree.ParseNumber(c.Written)
	switch {
	case literal.Null:
		c.Expected = json.RawMessage("null")
	case isNumber:
		c.Expected, _ = jsonvalue.Float(want).MarshalJSON()
		c.Decimals = decimalsOf(c.Written)
		if c.Within = math.Pow10(-c.Decimals) / 2; entry.Value.Within != nil {
			c.Within = *entry.Value.Within
		}
	case !literal.Quoted && (c.Written == "true" || c.Written == "false"):
		c.Expected = json.RawMessage(c.Written)
	default:
		c.Expected, _ = jsonvalue.Marshal(c.Written)
	}
	actual, err := resultpath.Lookup(result, entry.Key)
	if err != nil {
		c.Problem = spectree.Placed(err, entry.At)
		return c
	}
	c.Actual = actual
	shown := string(actual)
	if got, err := strconv.ParseFloat(shown, 64); err == nil && isNumber {
		c.Holds = math.Abs(got-want) <= c.Within+1e-15*math.Abs(want)
		if shown = text.Number(got); got != math.Trunc(got) {
			shown = fmt.Sprintf("%.*f (in full, %s)", min(max(c.Decimals, 0), 20), got, shown)
		}
	} else {
		c.Holds = string(actual) == string(c.Expected) || shown == strconv.Quote(c.Written)
	}
	if !c.Holds {
		c.Problem = literal.Text.At.Errorf("%s is expected to be %s, but is %.200s", entry.Key, c.Written, shown)
	}
	return c
}
