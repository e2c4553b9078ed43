package pipeline

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"refit/internal/atomicfile"
	"refit/internal/jsonvalue"
	"refit/internal/text"
)

// The labels of a key's ingredients.
const (
	buildLabel        = "build"
	seedLabel         = "seed"
	inputsLabel       = "inputs"
	presentationLabel = "presentation"
	wholeLabel        = "options"
	optionLabel       = "option "
	fileLabel         = "file "
)

// ingredients lists, by readable label, a hash of everything that a stage's output depends on.
func (r *runner) ingredients(o *Outcome) (Map[string], error) {
	var list Map[string]
	add := func(label string, value any) { list.Add(label, digestOf(value)[:32]) }
	add(buildLabel, []string{build(), o.Kind, o.Variant})
	add(wholeLabel, o.Stage)
	for _, option := range stageOptions(o.Stage) { // one by one too, to tell which changed
		if value := reflect.ValueOf(o.Stage).Elem().FieldByIndex(option.index); !value.IsZero() {
			add(optionLabel+option.key, value.Interface())
		}
	}
	if o.random {
		add(seedLabel, fmt.Sprint(r.study.Seed, " ", o.Name))
	}
	o.hashed = make([]hashedFile, len(o.Files))
	for i, file := range o.Files {
		var err error
		if o.hashed[i], err = r.cache.hashFile(file.Path, !r.dry); err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", file.Shown(), atomicfile.Cause(err))
		}
		add(fileLabel+file.Shown(), o.hashed[i].SHA256)
	}
	// Inputs count in the order of the options that name them, not the order written.
	inputs := slices.Clone(o.inputs)
	slices.SortStableFunc(inputs, func(a, b input) int { return strings.Compare(a.option, b.option) })
	var contents []string
	for _, in := range inputs {
		contents = append(contents, in.option, r.outcome(in.step).content(in.need))
	}
	add(inputsLabel, contents)
	if slices.ContainsFunc(inputs, func(in input) bool { return in.need == NeedAll }) {
		shown := []string{r.study.SHA256, r.study.Name(), strings.Join(r.study.Settings, "\n"), o.Name}
		for _, step := range o.Upstream() {
			shown = append(shown, r.outcome(step).content(NeedAll))
		}
		add(presentationLabel, shown)
	}
	return list, nil
}

// content hashes what another stage may use of this one.
func (o *Outcome) content(need Need) string {
	switch {
	case o.record == nil:
		return "failed"
	case need == NeedTable:
		return o.tableDigest
	case need == NeedResult:
		return o.resultDigest + digestOf(o.Matrix)
	}
	return o.tableDigest + o.resultDigest
}

func (o *Outcome) setRecord(r *record) {
	o.record = r
	o.tableDigest = digestOf(r.Table)
	o.resultDigest = digestOf(struct {
		Result          jsonvalue.Object
		Incidental      []string
		State           json.RawMessage
		Warnings, Notes []text.Message
	}{r.Result, r.Incidental, r.State, r.Warnings, r.Notes})
}
