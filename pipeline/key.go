package pipeline

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"refit/internal/atomicfile"
	"refit/internal/numeric"
	"refit/internal/store"
)

func (o *Outcome) makeKey() (err error) {
	o.ingredients, err = o.runner.ingredients(o)
	o.key = o.ingredients.Key()
	return err
}

// ownIngredients lists, by readable label, a hash of everything but its inputs that a stage's output depends on.
func (r *runner) ownIngredients(o *Outcome) (store.Ingredients, error) {
	var list store.Ingredients
	list.Add(store.BuildLabel, []string{store.Build(), numeric.Kernels(), o.Kind, o.Variant})
	list.Add(store.WholeLabel, o.Stage)
	for _, option := range stageOptions(o.Stage) { // one by one too, to tell which changed
		if value := reflect.ValueOf(o.Stage).Elem().FieldByIndex(option.Index); !isOmitted(value) {
			list.Add(store.OptionLabel+option.Key, value.Interface())
		}
	}
	if o.plan.random {
		list.Add(store.SeedLabel, fmt.Sprint(r.study.Seed, " ", o.Name))
	}
	if o.Properties.RunsPrograms {
		list = append(list, store.Ingredient{Label: store.InterpreterLabel, Digest: r.interpreterDigest(o)})
	}
	hash := r.store.HashAndRemember
	if r.dry {
		hash = r.store.Hash
	}
	o.hashed = make([]store.HashedFile, len(o.Files))
	for i, file := range o.Files {
		var err error
		if o.hashed[i], err = hash(file.Path); err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", file.Shown(), atomicfile.Cause(err))
		}
		list.Add(store.FileLabel+file.Shown(), o.hashed[i].SHA256)
		list = append(list, store.Ingredient{Label: store.FileIDLabel + file.Name, Digest: r.fileIDs[file.Name]})
	}
	return list, nil
}

// ingredients lists all that the stage's key is made of.
func (r *runner) ingredients(o *Outcome) (store.Ingredients, error) {
	list, err := r.ownIngredients(o)
	if err != nil {
		return nil, err
	}
	// Inputs count in the order of the options that name them, not the order written.
	inputs := slices.Clone(o.inputs)
	slices.SortStableFunc(inputs, func(a, b input) int { return strings.Compare(a.option, b.option) })
	var contents []string
	for _, in := range inputs {
		contents = append(contents, in.option, o.contentOf(r.outcome(in.step), in.need))
	}
	list.Add(store.InputsLabel, contents)
	if slices.ContainsFunc(inputs, func(in input) bool { return in.need == NeedAll }) {
		shown := []string{r.study.SHA256, r.study.Name(), strings.Join(r.study.Settings, "\n"), o.Name}
		for _, file := range r.study.Included {
			shown = append(shown, file.Shown(), file.SHA256)
		}
		for _, step := range o.Upstream() {
			other := r.outcome(step)
			shown = append(shown, o.contentOf(other, NeedAll))
			if step.Properties.RunsPrograms && other.Done() { // its files' hashes and its pictures are shown too
				shown = append(shown, other.key, store.DigestOf(other.record.Files))
			}
		}
		list.Add(store.PresentationLabel, append(shown, r.auditDigest(o.Step)))
	}
	return list, nil
}

// isOmitted reports whether an option is left out of the stage's JSON, and so of its key.
func isOmitted(value reflect.Value) bool {
	own, decides := reflect.TypeAssert[interface{ IsZero() bool }](value)
	return value.IsZero() || decides && own.IsZero()
}

// contentOf hashes what the stage may use of another.
func (o *Outcome) contentOf(other *Outcome, need Need) string {
	switch {
	case other.record == nil:
		return "failed"
	case need == NeedTable:
		return o.digestOfTable(other)
	case need == NeedState:
		return o.digestOfTable(other) + other.resultDigest
	case need == NeedResult:
		return other.resultDigest + store.DigestOf(other.Matrix)
	}
	return other.tableDigest + other.resultDigest
}

// setRecord takes a record as it is stored, with IDs for the names of data files.
func (o *Outcome) setRecord(r *store.Record) {
	o.record = o.runner.toNames.Record(r)
	o.tableDigest = store.DigestOf(r.Table)
	o.resultDigest = r.ResultDigest()
	if o.stored = r.Table; o.stored != nil {
		o.runner.noteMaker(o)
	}
}
