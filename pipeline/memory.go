package pipeline

import (
	"slices"
	"sync"
	"sync/atomic"

	"refit/internal/budget"
	"refit/internal/store"
)

// A floor is shared by the stages that are being computed, unless one needs it to itself.
type floor struct {
	sync.RWMutex
	entered, left atomic.Int64
}

// computeInTurn computes a stage and keeps its table for its readers. If memory runs short because of other
// stages, it waits for them and tries again alone, so that the number of jobs does not decide what can run.
func (r *runner) computeInTurn(o *Outcome) (*store.Record, error) {
	refusals := budget.Refusals()
	r.floor.RLock()
	left := r.floor.left.Load()
	r.floor.entered.Add(1)
	made, err := r.computeAndKeep(o)
	hadCompany := r.floor.entered.Load()-left > 1
	r.floor.left.Add(1)
	r.floor.RUnlock()
	if err == nil || budget.Refusals() == refusals {
		return made, err
	}
	r.floor.Lock()
	defer r.floor.Unlock()
	freed := r.dropTablesUnusedBy(o)
	if !hadCompany && !freed || r.ctx.Err() != nil {
		return nil, err
	}
	return r.computeAndKeep(o)
}

func (r *runner) computeAndKeep(o *Outcome) (*store.Record, error) {
	made, table, err := r.compute(o)
	o.lock.Lock()
	defer o.lock.Unlock()
	if err == nil && o.readers > 0 {
		o.table = table
	}
	return made, err
}

// dropTablesUnusedBy lets go of the tables that only other stages need, which the cache can give back.
func (r *runner) dropTablesUnusedBy(o *Outcome) (dropped bool) {
	inputs := o.Inputs()
	for _, other := range r.outcomes {
		other.lock.Lock()
		if other.table != nil && !slices.Contains(inputs, other.Step) {
			other.table = nil
			dropped = true
		}
		other.lock.Unlock()
	}
	return dropped
}

func shortOfMemory(o *Outcome, shortage *budget.Shortage) error {
	return o.At.Errorf("it %v", shortage).
		WithHint(`use fewer rows or columns, or allow refit more memory; a linear model takes a large factor under "absorb"`)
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
