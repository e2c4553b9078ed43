package resultfile

import (
	"encoding/json"
	"fmt"

	"refit/internal/expect"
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
	Checks []expect.Check `json:"expect"`
}

// Entry sets the result between what the runner says of every stage and its checks.
func Entry(kind string, r *store.Record, checks []expect.Check) (jsonvalue.Object, error) {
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

// Failure is the entry of a stage that failed.
func Failure(kind string, warnings []text.Message, problem error) (json.RawMessage, error) {
	return jsonvalue.Marshal(entryHead{Kind: kind, Warnings: sentences(warnings), Error: problem.Error()})
}

// Merge makes one object of a stage's results.
func Merge(results ...any) (jsonvalue.Object, error) {
	var parts []jsonvalue.Object
	for _, value := range results {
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
	return fmt.Errorf("its result cannot go into %s: %w; this is a bug in the stage, so please report it", Name, err)
}

func sentences(messages []text.Message) []string {
	out := make([]string, len(messages))
	for i, message := range messages {
		out[i] = message.String()
	}
	return out
}
