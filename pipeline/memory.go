package pipeline

import (
	"context"

	"refit/data"
	"refit/internal/blob"
	"refit/internal/budget"
	"refit/internal/store"
)

// computeInTurn computes a stage and keeps its table for its readers. If memory runs short,
// it tries again alone and on fewer cores, so that the number of jobs does not decide what can run.
func (r *runner) computeInTurn(ctx context.Context, o *Outcome) (made *store.Record, err error) {
	if r.options.Observer != nil {
		r.options.Observer.Started(o.Step)
	}
	err = r.floor.Take(func() (err error) {
		var table *data.Table
		made, table, err = r.compute(o.newContext(ctx))
		if err == nil && o.holder() == o {
			o.table.Set(table)
		}
		return err
	}, r.dropTables)
	return made, err
}

// hashInTurn hashes some of a table's columns. That may read them, so it takes its turn as a stage does.
// They are kept for the stage, unless that may run elsewhere or memory is short.
func (r *runner) hashInTurn(holder *Outcome, wants func(column string) bool) (digest string) {
	keep := r.options.Cluster == nil
	hash := func() (err error) {
		defer blob.Catch(&err)
		digest = r.columns.Digest(holder.stored, wants, holder.open, keep)
		return nil
	}
	blob.Must(r.floor.Take(hash, func() bool {
		keep = false
		r.dropTables()
		return true
	}))
	return digest
}

// dropTables lets go of the tables in memory, of which the cache can give back the columns that are needed.
func (r *runner) dropTables() (dropped bool) {
	for _, o := range r.outcomes {
		dropped = o.table.Drop() || dropped
	}
	return dropped
}

// The least bytes that a step takes for each of its values, labels and inputs, and for each column's name.
const valueSize, nameSize = 64, 16

// affords runs a part of the checking of a spec. If memory runs short it reports that, and checking must stop.
func (l *loader) affords(at Pos, work func()) bool {
	err := budget.Try(work)
	if err != nil {
		l.problems.Add(at.Errorf("with its variables and matrices expanded, the spec %v", err).
			WithHint("use fewer values in the matrix or shorter variables, or split the study"))
	}
	return err == nil
}

// eachAfforded is affords for each of the steps.
func (l *loader) eachAfforded(steps []*Step, work func(*Step)) bool {
	judged := map[string]bool{}
	for _, step := range steps {
		afforded := l.affords(step.At, func() {
			before := step.weight()
			work(step)
			if step.Matrix != nil && !judged[step.Group] { // by its first member
				judged[step.Group] = true
				budget.Require(int64(len(step.Siblings())-1) * int64(step.weight()-before))
			}
			budget.Claim(step.weight())
		})
		if !afforded {
			return false
		}
	}
	return true
}

// weight is about the least bytes that a step takes.
func (s *Step) weight() int {
	return len(s.Name) + valueSize*(s.body.Size()+len(s.inputs)) + nameSize*len(s.shape.Columns)
}
