package pipeline

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"refit/internal/store"
	"refit/internal/text"
)

// A Rerun is a stage that a run would, or might, compute or write out.
type Rerun struct {
	*Step
	Reason string
}

// Reruns lists the stages that are out of date, and why. It computes and writes nothing.
// Without AllowScripts, it takes each interpreter to be that of the last run.
func (s *Study) Reruns(ctx context.Context, options RunOptions) ([]Rerun, error) {
	r := s.newRunner(ctx, options)
	r.dry, r.columns.ReadOnly = true, true
	if err := r.askVersions(); err != nil {
		return nil, err
	}
	if err := r.schedule(); err != nil {
		return nil, err
	}
	document, _ := ReadResults(filepath.Join(r.options.Out, ResultsFile)) // a missing or damaged file holds no stage
	published := document.Entries()
	var reruns []Rerun
	for _, o := range r.results().Outcomes {
		if !o.Done() {
			reruns = append(reruns, Rerun{o.Step, r.reason(o)})
		} else if entry, _ := o.Entry(); !bytes.Equal(published[o.Name], entry) {
			reruns = append(reruns, Rerun{o.Step, "its result is cached, but " + ResultsFile + " does not hold it yet"})
		}
	}
	return reruns, nil
}

func (r *runner) reason(o *Outcome) string {
	earlier, known := r.past[o.Name]
	_, isLost := errors.AsType[store.LostError](o.err)
	switch {
	case o.Status == Failed && !isLost:
		return o.Problem.Message
	case !known:
		return "it has no result yet"
	case o.ingredients != nil:
		if changes := store.Changes(earlier.Ingredients, o.ingredients); len(changes) > 0 {
			return text.List(changes, "and") + " changed"
		}
		return "its result is no longer in the cache"
	}
	var awaited []string
	for _, step := range o.awaited() {
		if !r.outcome(step).Done() && !slices.Contains(awaited, step.Group) {
			awaited = append(awaited, step.Group)
		}
	}
	waiting := fmt.Sprintf("it needs %s", text.List(text.Abridge(awaited, 4), "and"))
	if isLost {
		waiting = "a column that it needs must be read again"
	}
	if o.postponed { // its own ingredients wait for the columns too
		return waiting
	}
	// The inputs are not known yet, but the stage's own ingredients are.
	now, _ := r.ownIngredients(o) // a file that cannot be read is reported when the stage runs
	pending := func(i store.Ingredient) bool {
		return i.Label == store.InputsLabel || i.Label == store.PresentationLabel
	}
	if changes := store.Changes(slices.DeleteFunc(earlier.Ingredients, pending), now); len(changes) > 0 {
		return text.List(changes, "and") + " changed, and " + waiting
	}
	return waiting
}
