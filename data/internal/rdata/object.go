package rdata

import (
	"math"
	"slices"
	"strconv"

	"refit/data"
	"refit/internal/budget"
	"refit/internal/large"
)

// An object is an R value, or as much of it as was wanted. A nil one has no values and no attributes.
type object struct {
	kind   int
	length int
	formal bool // of an S4 class

	numbers  []float64
	sequence *sequence // in place of numbers
	codes    []int32   // each string's place in levels, or -1 for NA
	levels   []string
	items    []*object // of a list or a pairlist
	tags     []string  // of a pairlist's items
	symbol   string

	attributes *object
}

// A sequence is numbers at equal steps.
type sequence struct{ first, step float64 }

func (o *object) isNumeric() bool {
	return o != nil && (o.kind == kindLogical || o.kind == kindInteger || o.kind == kindDouble)
}

func (o *object) isText() bool { return o != nil && o.kind == kindStrings }

func (o *object) item(i int) *object {
	if o == nil || i < 0 || i >= len(o.items) {
		return nil
	}
	return o.items[i]
}

func (o *object) attribute(name string) *object {
	if o == nil || o.attributes == nil {
		return nil
	}
	return o.attributes.item(slices.Index(o.attributes.tags, name))
}

func (o *object) inherits(class string) bool {
	return slices.Contains(o.attribute("class").strings(), class)
}

func (o *object) floats() []float64 {
	if o == nil {
		return nil
	}
	if o.sequence != nil && o.numbers == nil {
		o.numbers = large.Make[float64](o.length)
		for i := range o.numbers {
			o.numbers[i] = o.sequence.first + float64(i)*o.sequence.step
		}
	}
	return o.numbers
}

// strings gives "" for NA.
func (o *object) strings() []string {
	if o == nil {
		return nil
	}
	values := large.Make[string](len(o.codes))
	for i, code := range o.codes {
		if code >= 0 {
			values[i] = o.levels[code]
		}
	}
	return values
}

// first is the first string, or "".
func (o *object) first() string {
	if o == nil || len(o.codes) == 0 || o.codes[0] < 0 {
		return ""
	}
	return o.levels[o.codes[0]]
}

// expand makes an ordinary vector of one in an alternative representation (ALTREP).
func expand(class string, state *object) *object {
	switch inner := state.item(0); class {
	case "compact_intseq", "compact_realseq":
		if terms := state.floats(); len(terms) == 3 && terms[0] >= 0 && terms[0] <= data.MaxRows {
			out := &object{kind: kindDouble, length: int(terms[0]), sequence: &sequence{terms[1], terms[2]}}
			if class == "compact_intseq" {
				out.kind = kindInteger
			}
			return out
		}
	case "wrap_logical", "wrap_integer", "wrap_real", "wrap_string", "wrap_list", "wrap_complex", "wrap_raw":
		if inner != nil {
			unwrapped := *inner
			return &unwrapped
		}
	case "deferred_string":
		if penalty := state.item(1).floats(); inner.isNumeric() && len(penalty) == 1 {
			return spellAll(inner, penalty[0])
		}
	}
	return &object{kind: kindAlternative}
}

// spellAll carries out an as.character that R had put off.
func spellAll(numbers *object, penalty float64) *object {
	values := numbers.floats()
	out := &object{kind: kindStrings, length: len(values)}
	out.codes, out.levels = large.Make[int32](len(values)), large.Make[string](len(values))
	for i, x := range values {
		budget.Claim(16)
		out.codes[i] = int32(i)
		switch {
		case math.IsNaN(x):
			out.codes[i] = -1
		case numbers.kind == kindInteger:
			out.levels[i] = strconv.Itoa(int(x))
		default:
			out.levels[i] = spell(x, penalty)
		}
	}
	return out
}

// spell writes 15 significant digits, with an exponent if that saves more characters than R's option scipen.
func spell(x, penalty float64) string {
	if math.IsInf(x, 1) {
		return "Inf"
	} else if x == 0 {
		return "0"
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64) // it is a number
	fixed, scientific := strconv.FormatFloat(rounded, 'f', -1, 64), strconv.FormatFloat(rounded, 'e', -1, 64)
	switch {
	case float64(len(fixed)) > float64(len(scientific))+penalty:
		return scientific
	case math.Abs(x) >= 1e15:
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return fixed
}
