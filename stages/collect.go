package stages

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"refit/data"
	"refit/internal/text"
	"refit/pipeline"
	"refit/reports"
)

// stageColumn names the stage that each collected row comes from.
const stageColumn = "stage"

type collect struct {
	Stages pipeline.Refs               `json:"collect" spec:"required" needs:"result" doc:"The stages. The name of a matrix stands for all its members."`
	Values pipeline.Map[pipeline.Text] `json:"values" spec:"required" doc:"The results to take from each stage, as {column: path}, such as coef.educ.estimate."`

	variables []string // of the stages' matrices, in order of first use
}

type collectResult struct {
	Rows   int `json:"rows"`
	Failed int `json:"failed"`
}

func (c *collect) Plan(p *pipeline.Planner) pipeline.Shape {
	shape := pipeline.Shape{IsTable: true}
	seen := make(map[string]bool, len(c.Stages))
	for _, ref := range c.Stages {
		if seen[ref.Name] {
			p.Errorf(ref.At, "%q is in the list twice", ref.Name).WithHint("name each stage once; the name of a matrix stands for all its members")
			shape.Unknown = true
			break
		}
		seen[ref.Name] = true
		for _, name := range p.Matrix(ref).Keys() {
			if slices.Contains(c.variables, name) {
				continue
			}
			if c.variables = append(c.variables, name); name == stageColumn {
				p.Errorf(ref.At, "the matrix variable %q has the name of the column of stage names", name).WithHint("rename the variable")
			}
		}
	}
	for _, entry := range c.Values {
		if entry.Key == stageColumn {
			p.Errorf(entry.At, "the column %q already names each row's stage", entry.Key).WithHint("choose another name")
		} else if slices.Contains(c.variables, entry.Key) {
			p.Errorf(entry.At, "the column %q already holds a matrix variable", entry.Key).WithHint("choose another name")
		}
	}
	shape.Columns = slices.Concat([]string{stageColumn}, c.variables, c.Values.Keys())
	return shape
}

func (c *collect) Run(ctx *pipeline.Context) (pipeline.Output, error) {
	// A failed member gets no row: a row of missing values would pass for null results.
	var members []*pipeline.Outcome
	var names, failed []string
	for _, ref := range c.Stages {
		if o := ctx.Input(ref.Name); o.Done() {
			members, names = append(members, o), append(names, ref.Name)
		} else {
			failed = append(failed, ref.Name)
		}
	}
	if failed != nil {
		ctx.Warn("no row for %s failed {stage|stages} of %s: %s", len(failed), len(c.Stages), failed)
	}
	out := []data.Column{data.NewStrings(stageColumn, names)}
	for _, variable := range c.variables {
		out = append(out, matrixColumn(variable, members))
	}
	for _, entry := range c.Values {
		column, err := resultColumn(ctx, entry.Key, entry.Value, members)
		if err != nil {
			return pipeline.Output{}, err
		}
		out = append(out, column)
	}
	// The same stages are the same rows, whichever values are taken from them.
	source := data.Source{ID: fmt.Sprintf("collect %x", sha256.Sum256([]byte(strings.Join(names, "\n")))), Place: "row %d"}
	return pipeline.Output{Result: collectResult{len(members), len(failed)}, Table: data.NewTable(len(members), out...).From(source)}, nil
}

// matrixColumn holds one matrix variable, which is missing for a stage without it.
func matrixColumn(variable string, members []*pipeline.Outcome) data.Column {
	labels := mapped(members, func(o *pipeline.Outcome) string {
		label, _ := o.Matrix.Get(variable)
		return label
	})
	if numbers, ok := allNumbers(labels); ok {
		return data.NewColumn(variable, data.Number, numbers)
	}
	return data.NewStrings(variable, labels)
}

// allNumbers reads texts as finite numbers, with "" as missing.
func allNumbers(texts []string) ([]float64, bool) {
	numbers := slices.Repeat([]float64{math.NaN()}, len(texts))
	for i, s := range texts {
		if s == "" {
			continue
		}
		x, err := strconv.ParseFloat(s, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, false
		}
		numbers[i] = x
	}
	return numbers, true
}

// resultColumn takes one path from every member. Values of mixed types become text.
func resultColumn(ctx *pipeline.Context, name string, path pipeline.Text, members []*pipeline.Outcome) (data.Column, error) {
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
			texts[i], kinds[data.Number] = string(raw), true
		case bool:
			texts[i], kinds[data.Bool] = strconv.FormatBool(v), true
		case string:
			texts[i], kinds[data.Text] = v, true
		default:
			return data.Column{}, notOneValue(path, o.Name, raw)
		}
	}
	if len(lacking) == len(members) {
		return data.Column{}, path.At.Errorf("no collected stage has the result %q", path.Value).WithHint("%s", hint)
	} else if lacking != nil {
		ctx.Warn("%s is missing for %s {stage|stages} without the result %s: %s", name, len(lacking), path.Value, lacking)
	}
	switch {
	case len(kinds) > 1:
		ctx.Warn("%s is text, because the result %s is not of one type in every stage", name, path.Value)
		fallthrough
	case kinds[data.Text]:
		return data.NewStrings(name, texts), nil
	case kinds[data.Bool]:
		truth := map[string]float64{"true": 1, "false": 0, "": math.NaN()}
		return data.NewColumn(name, data.Bool, mapped(texts, func(s string) float64 { return truth[s] })), nil
	}
	numbers, _ := allNumbers(texts) // JSON has only finite ones
	return data.NewColumn(name, data.Number, numbers), nil
}

// notOneValue explains a path that stops at a list or a mapping.
func notOneValue(path pipeline.Text, stage string, raw json.RawMessage) error {
	d := path.At.Errorf("the result %q of %q is a group of values, and a cell holds one", path.Value, stage)
	inside := mapped(pipeline.Flatten(raw).Keys(), func(key string) string { return path.Value + "." + key })
	if len(inside) == 0 {
		return d.WithHint("it is empty here; %s lists every result", pipeline.ResultsFile)
	}
	return d.WithHint("write %s", text.List(text.Abridge(inside, 4), "or"))
}

func (c *collect) present(p *page, o *pipeline.Outcome) error {
	p.title = p.say("Collected results: %s", o.Name)
	if !p.brief {
		c.curve(p)
	}
	return p.wholeTable(o)
}

// curve draws the specification curve of the first value that is an estimate.
func (c *collect) curve(p *page) {
	at := slices.IndexFunc(c.Values, func(e pipeline.Entry[pipeline.Text]) bool { return strings.HasSuffix(e.Value.Value, ".estimate") })
	if at < 0 {
		return
	}
	var names []string
	var estimates []*estimate
	levels := map[float64]bool{}
	for _, ref := range c.Stages {
		o := p.outcome(ref.Name)
		if !o.Done() {
			continue
		}
		var e estimate
		raw, err := pipeline.Lookup(o.Result(), strings.TrimSuffix(c.Values[at].Value.Value, ".estimate"))
		if err != nil || json.Unmarshal(raw, &e) != nil || math.IsNaN(float64(e.Estimate)) {
			continue
		}
		var result struct {
			Level float64 `json:"level"`
		}
		if o.Decode(&result, nil) == nil {
			levels[result.Level] = true
		}
		names, estimates = append(names, p.titleOf(ref.Name)), append(estimates, &e)
	}
	if len(estimates) < 2 {
		return
	}
	figure := &reports.Figure{XLabel: p.say("Estimate"), Reference: new(0.0), Note: p.say("Lines show each stage's confidence interval.")}
	for level := range levels {
		if len(levels) == 1 && level > 0 {
			figure.Note = p.intervalNote(level)
		}
	}
	p.rankedFigure(figure, p.labels([]string{c.Values[at].Key})[0], names, estimates)
}
