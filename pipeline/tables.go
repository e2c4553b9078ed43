package pipeline

import (
	"errors"
	"fmt"
	"slices"

	"refit/data"
	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/store"
	"refit/internal/text"
)

// seesNamedOnly reports whether the stage is given, and depends on, just the columns that it names.
func (p plan) seesNamedOnly(is Properties) bool { return is.NamesColumns && !p.readsAll }

// passesColumnsOn reports whether the stage may leave some of the columns that it is given unread.
func (p plan) passesColumnsOn(is Properties) bool {
	return is.Report || p.shape.IsTable && !is.RunsPrograms && !p.seesNamedOnly(is)
}

// holder is the stage whose columns this one's table has: itself or, for a fit, its data.
func (o *Outcome) holder() *Outcome {
	if from := o.plan.shape.From; from.Name != "" {
		return o.runner.named(from.Name)
	}
	return o
}

// sees tells which of an input's columns the stage is given. With a fit come those that the fit has named.
func (o *Outcome) sees(input *Outcome) func(column string) bool {
	if !o.plan.seesNamedOnly(o.Properties) {
		return func(string) bool { return true }
	}
	named := o.plan.named
	if input.holder() != input {
		named = slices.Concat(named, input.plan.named)
	}
	seen := make(map[string]bool, len(named))
	for _, name := range named {
		seen[name] = true
	}
	return func(column string) bool { return seen[column] }
}

// digestOfTable hashes as much of an input's table as the stage depends on. A stage that passes columns
// on must follow their blobs; any other depends only on their content.
func (o *Outcome) digestOfTable(input *Outcome) (digest string) {
	r, holder := o.runner, input.holder()
	if holder != input {
		digest = input.tableDigest
	}
	if holder.stored == nil || o.plan.passesColumnsOn(o.Properties) {
		return digest + holder.tableDigest
	}
	return digest + r.hashInTurn(holder, o.sees(input))
}

// Table returns the table of a stage that this one needs; see Properties.NamesColumns. A stage that
// makes a table of it gets columns that are read when they are first used.
func (c *Context) Table(ref Ref) (*data.Table, error) {
	o, input := c.outcome, c.Input(ref.Name)
	table, err := input.LazyTable()
	if err != nil || o.plan.passesColumnsOn(o.Properties) {
		return table, err
	}
	sees := o.sees(input)
	unseen := func(column data.Column) bool { return !sees(column.Name) }
	return input.loaded(table.WithColumns(slices.DeleteFunc(slices.Clone(table.Columns()), unseen)))
}

// Table returns the stage's whole table, from memory or the cache. If the cache has
// lost a part of it, the stage that made that part is computed again.
func (o *Outcome) Table() (*data.Table, error) {
	table, err := o.LazyTable()
	if err != nil {
		return nil, err
	}
	return o.loaded(table)
}

func (o *Outcome) loaded(table *data.Table) (*data.Table, error) {
	err := table.Load()
	if shortage, short := errors.AsType[*budget.Shortage](err); short {
		return nil, fmt.Errorf("reading %s of %s from %q %w; use fewer rows or columns, or allow refit more memory",
			text.Count(len(table.Columns()), "column"), text.Count(table.Rows(), "row"), o.Name, shortage)
	}
	return table, err
}

// LazyTable is Table with columns that are read when they are first used. If that fails they panic,
// which the runner makes the failure of the stage at hand; so it is for running stages.
func (o *Outcome) LazyTable() (_ *data.Table, err error) {
	defer blob.Catch(&err)
	if o.holder().stored == nil {
		return nil, fmt.Errorf("stage %q made no table", o.Name)
	}
	return o.open(), nil
}

// open keeps the table for the stages that are yet to read it, so that they share its columns.
func (o *Outcome) open() *data.Table {
	return o.table.Get(func() *data.Table {
		switch holder := o.holder(); {
		case holder == o:
			return o.record.Table.Open(&o.runner.columns)
		case o.record.Table == nil:
			return holder.open()
		default:
			return holder.open().Take(o.record.Table.Open(&o.runner.columns).Columns()[0].Codes())
		}
	})
}

// Columns describes the columns of the stage's table, without reading them.
func (o *Outcome) Columns() (columns []data.Meta) {
	if holder := o.holder(); o.Done() && holder.stored != nil {
		for _, column := range holder.record.Table.Columns {
			columns = append(columns, column.Meta)
		}
	}
	return columns
}

// storeTable stores a stage's table or, if its Shape is From another, the rows that it has kept of that one.
func (r *runner) storeTable(o *Outcome, output Output) (*data.Manifest, error) {
	table := output.Table
	switch {
	case o.holder() != o && output.Kept != nil:
		table = data.RowList(output.Kept)
	case o.holder() != o || table == nil:
		return nil, nil
	case !o.plan.passesColumnsOn(o.Properties):
		table = table.Copied() // its key does not follow its inputs' blobs, so it must not rest on them
	}
	return table.Store(&r.columns)
}

// noteMaker remembers the first stage to hold each blob, which is the one that can make it again.
func (r *runner) noteMaker(o *Outcome) {
	for _, id := range o.stored.BlobIDs() {
		r.makers.LoadOrStore(id, o)
	}
}

// remake computes again the stage that made a blob which is damaged, or which it left unwritten.
func (r *runner) remake(id string, isMended func() bool) error {
	maker, _ := r.makers.Load(id)
	o, isKnown := maker.(*Outcome)
	if !isKnown || r.dry || r.job != nil {
		return store.LostError{Blob: id}
	}
	o.remaking.Lock()
	defer o.remaking.Unlock()
	if isMended() {
		return nil
	}
	wasSkipped := slices.Contains(o.record.Skipped, id) && !r.columns.Has(id)
	for _, skipsNone := range []bool{!wasSkipped, true} { // the study may name the column by now
		ctx := o.newContext(r.ctx)
		ctx.skipsNone = skipsNone
		if _, _, err := r.compute(ctx); err != nil {
			return err
		}
		if isMended() {
			if !wasSkipped {
				r.mended(o)
			}
			return nil
		}
	}
	return fmt.Errorf("the cache has lost a column of %q, which made another when it ran again; run the study with --force", o.Name)
}
