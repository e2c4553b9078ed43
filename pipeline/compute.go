package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"refit/data"
	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/jsonvalue"
	"refit/internal/resultfile"
	"refit/internal/store"
)

// guarded runs work for a stage, and makes any panic its error.
func (o *Outcome) guarded(work func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("refit has a bug: %v; please report it with this spec", fault)
		}
		if shortage, isBare := err.(*budget.Shortage); isBare { //nolint:errorlint // a wrapped one is worded already
			err = o.At.Errorf("it %v", shortage).
				WithHint(`use fewer rows or columns, or allow refit more memory; a linear or Poisson model takes a large factor under "absorb"`)
		}
	}()
	defer blob.Catch(&err)
	return work()
}

// compute runs a stage and stores what it makes.
func (r *runner) compute(ctx *Context) (made *store.Record, table *data.Table, err error) {
	defer func() {
		for _, folder := range ctx.scratches {
			folder.Remove()
		}
	}()
	o, started := ctx.outcome, time.Now()
	err = o.guarded(func() error {
		output, err := r.runStage(ctx)
		if err != nil {
			return err
		}
		if made, err = r.recordOf(ctx, output); err != nil {
			return err
		}
		made.Seconds, table = time.Since(started).Seconds(), output.Table
		made = r.toIDs.Record(made)
		return r.store.SaveRecord(o.key, made)
	})
	return made, table, err
}

func (r *runner) runStage(ctx *Context) (output Output, err error) {
	o := ctx.outcome
	if err := r.mayCompute(o); err != nil {
		return output, err
	}
	ctx.Notes = slices.Clone(o.plan.notes)
	stamps := make([]store.Stamp, len(o.Files))
	for i, file := range o.Files {
		stamps[i], _ = store.StampOf(file.Path) // a missing file fails below
	}
	if err := r.checkQuotes(o); err != nil {
		return output, err
	}
	output, err = o.Stage.Run(ctx)
	if err = cmp.Or(ctx.Err(), ctx.stopped, o.awaitKey(), err); err != nil {
		return output, err // a stage that was cut short may hold half a result
	}
	for i, file := range o.Files {
		if now, _ := store.StampOf(file.Path); now != o.hashed[i].Stamp || now != stamps[i] {
			return output, fmt.Errorf("%s changed while it was being read; run again", file.Shown())
		}
	}
	return output, nil
}

// recordOf stores an output's blobs.
func (r *runner) recordOf(ctx *Context, output Output) (_ *store.Record, err error) {
	made := &store.Record{Warnings: ctx.Warnings, Notes: ctx.Notes, Incidental: output.Incidental, Skipped: ctx.skipped}
	if made.Result, err = resultfile.Merge(append([]any{output.Result}, output.More...)...); err != nil {
		return nil, err
	}
	_, clash := resultfile.Entry(ctx.outcome.Kind, made, nil)
	made.State, err = jsonvalue.Marshal(output.State)
	if err = errors.Join(clash, err); err != nil {
		return nil, err
	}
	if made.Table, err = r.storeTable(ctx.outcome, output); err != nil {
		return nil, err
	}
	for _, file := range output.Files {
		id, err := r.store.Put(file.Value)
		if err != nil {
			return nil, err
		}
		made.Files = append(made.Files, store.File{Name: file.Key, ID: id, Size: len(file.Value)})
	}
	return made, nil
}
