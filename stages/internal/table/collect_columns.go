package table

import (
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"strconv"

	"refit/data"
	"refit/internal/numeric"
	"refit/internal/text"
	"refit/pipeline"
	"refit/stages/internal/page"
)

// matrixColumn holds one matrix variable, which is missing for a stage without it.
func matrixColumn(variable string, members []*pipeline.Outcome) data.Column {
	labels := make([]string, len(members))
	for i, o := range members {
		labels[i], _ = o.Matrix.Get(variable)
	}
	if numbers, ok := allNumbers(labels); ok {
		return data.NewColumn(variable, data.Number, numbers)
	}
	return data.NewStrings(variable, labels)
}

// allNumbers reads texts as finite numbers, with "" as missing.
func allNumbers(texts []string) ([]float64, bool) {
	numbers := data.Repeat(math.NaN(), len(texts))
	for i, s := range texts {
		if s == "" {
			continue
		}
		x, err := strconv.ParseFloat(s, 64)
		if err != nil || !numeric.IsFinite(x) {
			return nil, false
		}
		numbers[i] = x
	}
	return numbers, true
}

// resultColumn takes one path from every member. Values of mixed types become text.
func resultColumn(
	ctx *pipeline.Context, name string, path pipeline.Text, members []*pipeline.Outcome,
) (data.Column, error) {
	texts := make([]string, len(members))
	kinds := map[data.Kind]bool{}
	var lacking []string
	var hint string
	for i, o := range members {
		if err := ctx.Err(); err != nil {
			return data.Column{}, err
		}
		raw, err := pipeline.Lookup(o.Result(), path.Value)
		if err != nil {
			if d, ok := errors.AsType[*pipeline.Diagnostic](err); ok {
				hint = cmp.Or(hint, d.Hint)
			}
			lacking = append(lacking, o.Name)
			continue
		}
		var value any
		if err := json.Unmarshal(raw, &value); err != nil {
			return data.Column{}, err
		}
		switch v := value.(type) {
		case nil:
		case float64:
			texts[i] = string(raw)
			kinds[data.Number] = true
		case bool:
			texts[i] = strconv.FormatBool(v)
			kinds[data.Bool] = true
		case string:
			texts[i] = v
			kinds[data.Text] = true
		default:
			return data.Column{}, notOneValue(path, o.Name, raw)
		}
	}
	if len(lacking) == len(members) {
		return data.Column{}, path.At.Errorf("no collected stage has the result %q", path.Value).WithHint("%s", hint)
	}
	if lacking != nil {
		ctx.Warn("{1} is missing for {2} {2|stage|stages} without the result {3}: {4}",
			name, len(lacking), path.Value, lacking)
	}
	switch {
	case len(kinds) > 1:
		ctx.Warn("{1} is text, because the result {2} is not of one type in every stage", name, path.Value)
		return data.NewStrings(name, texts), nil
	case kinds[data.Text]:
		return data.NewStrings(name, texts), nil
	case kinds[data.Bool]:
		return data.NewColumn(name, data.Bool, page.Each(texts, truthValue)), nil
	}
	numbers, _ := allNumbers(texts) // JSON has only finite ones
	return data.NewColumn(name, data.Number, numbers), nil
}

func truthValue(spelled string) float64 {
	switch spelled {
	case "true":
		return 1
	case "false":
		return 0
	}
	return math.NaN()
}

// notOneValue explains a path that stops at a list or a mapping.
func notOneValue(path pipeline.Text, stage string, raw json.RawMessage) error {
	d := path.At.Errorf("the result %q of %q is a group of values, and a cell holds one", path.Value, stage)
	inside := page.Each(pipeline.Flatten(raw).Keys(), func(key string) string { return path.Value + "." + key })
	if len(inside) == 0 {
		return d.WithHint("it is empty here; %s lists every result", pipeline.ResultsFile)
	}
	return d.WithHint("write %s", text.List(text.Abridge(inside, 4), "or"))
}
