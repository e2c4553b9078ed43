package pipeline

import (
	"encoding/json"
	"fmt"

	"refit/internal/jsonvalue"
	"refit/internal/store"
	"refit/internal/text"
)

// An entryHead opens a stage's part of results.json.
type entryHead struct {
	Kind     string   `json:"kind"`
	Warnings []string `json:"warnings"`
	Notes    []string `json:"notes,omitempty"`
	Error    string   `json:"error,omitempty"`
}

// An entryTail closes it.
type entryTail struct {
	Checks []Check `json:"expect"`
}

// Entry is the stage's part of results.json.
func (o *Outcome) Entry() (json.RawMessage, error) {
	if !o.Done() {
		return marshal(entryHead{Kind: o.Kind, Warnings: sentences(o.Warnings()), Error: o.Problem.Error()})
	}
	record := *o.record
	record.Warnings = o.Warnings()
	entry, err := entryOf(o.Kind, &record, o.Checks)
	if err != nil {
		return nil, err
	}
	return entry.JSON(), nil
}

// entryOf sets the result between what the runner says of every stage and its checks.
func entryOf(kind string, r *store.Record, checks []Check) (jsonvalue.Object, error) {
	head, err := jsonvalue.ObjectOf(entryHead{Kind: kind, Warnings: sentences(r.Warnings), Notes: sentences(r.Notes)})
	if err != nil {
		return nil, err
	}
	var tail jsonvalue.Object
	if len(checks) > 0 {
		if tail, err = jsonvalue.ObjectOf(entryTail{checks}); err != nil {
			return nil, err
		}
	}
	entry, err := jsonvalue.Merge(head, r.Result, tail)
	return entry, resultError(err)
}

// result merges Result and More into one object.
func (o Output) result() (jsonvalue.Object, error) {
	var parts []jsonvalue.Object
	for _, value := range append([]any{o.Result}, o.More...) {
		part, err := jsonvalue.ObjectOf(value)
		if err != nil {
			return nil, resultError(err)
		}
		parts = append(parts, part)
	}
	merged, err := jsonvalue.Merge(parts...)
	return merged, resultError(err)
}

func resultError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("its result cannot go into %s: %w; this is a bug in the stage, so please report it", ResultsFile, err)
}

// checkExpectations holds the stage's result to the figures that the spec expects.
func (o *Outcome) checkExpectations() error {
	entry, err := o.Entry()
	if err != nil {
		return err
	}
	var checks []Check
	for _, expectation := range o.Expect {
		checks = append(checks, evaluate(expectation, entry))
	}
	if _, err := entryOf(o.Kind, o.record, checks); err != nil {
		return err
	}
	o.Checks = checks
	return nil
}

func sentences(messages []text.Message) []string {
	out := make([]string, len(messages))
	for i, message := range messages {
		out[i] = message.String()
	}
	return out
}
