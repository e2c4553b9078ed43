package pipeline

import (
	"encoding/json"

	"refit/internal/expect"
	"refit/internal/jsonvalue"
	"refit/internal/resultfile"
	"refit/internal/resultpath"
)

// The types that results are made of.
type (
	// Float is a number in a result. JSON has null for it if it is not finite.
	Float = jsonvalue.Float
	// A Check is how one expectation fared.
	Check = expect.Check
	// A ResultsDocument is the content of results.json.
	ResultsDocument = resultfile.Document
)

// ReadResults reads a results.json. Each stage's entry is compact, as Outcome.Entry gives it.
func ReadResults(path string) (ResultsDocument, error) { return resultfile.Read(path) }

// Lookup walks a path such as coef.wife.educ.se through a result. Keys may
// hold dots themselves, so the longest that fits is tried first.
func Lookup(result json.RawMessage, path string) (json.RawMessage, error) {
	return resultpath.Lookup(result, path)
}

// Flatten lists a result's numbers, texts, truth values and nulls by path.
func Flatten(result json.RawMessage) Map[json.RawMessage] { return resultpath.Flatten(result) }

// Entry is the stage's part of results.json.
func (o *Outcome) Entry() (json.RawMessage, error) {
	if !o.Done() {
		return resultfile.Failure(o.Kind, o.Warnings(), o.Problem)
	}
	record := *o.record
	record.Warnings = o.Warnings()
	entry, err := resultfile.Entry(o.Kind, &record, o.Checks)
	if err != nil {
		return nil, err
	}
	return entry.JSON(), nil
}

// checkExpectations holds the stage's result to the figures that the spec expects.
func (o *Outcome) checkExpectations() error {
	entry, err := o.Entry()
	if err != nil {
		return err
	}
	var checks []Check
	for _, expectation := range o.Expect {
		checks = append(checks, expect.Evaluate(expectation, entry))
	}
	if _, err := resultfile.Entry(o.Kind, o.record, checks); err != nil {
		return err
	}
	o.Checks = checks
	return nil
}
