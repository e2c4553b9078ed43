package resultpath

import (
	"encoding/json"
	"strconv"

	"refit/internal/quote"
	"refit/internal/spectree"
	"refit/internal/text"
)

// CheckQuote refuses a quote, written at a place, that has no single value to stand for in its stage's result.
func CheckQuote(p quote.Part, result json.RawMessage, at spectree.Pos) error {
	value, err := Lookup(result, p.Path)
	_, notNumber := strconv.ParseFloat(string(value), 64)
	switch {
	case err != nil:
		return at.Errorf("%q has no result %q", p.Stage, p.Path).WithHint("%s", spectree.Placed(err, at).Hint)
	case value[0] == '{' || value[0] == '[':
		return at.Errorf("this is a group of results, and one value is needed").
			WithHint("add one of %s", text.List(text.Abridge(Flatten(value).Keys(), 6), "or"))
	case p.Decimals >= 0 && notNumber != nil && string(value) != "null":
		return at.Errorf("this result is %s, so it has no decimals", value).WithHint("take out what follows |")
	}
	return nil
}
