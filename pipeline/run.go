package pipeline

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"time"

	"refit/data"
	"refit/internal/budget"
	"refit/internal/cluster"
	"refit/internal/fileid"
	"refit/internal/ready"
	"refit/internal/spectree"
	"refit/internal/store"
	"refit/internal/syspath"
)

// RunOptions adjusts a run. Its zero value runs what is stale, with the default folders.
type RunOptions struct {
	Out, Cache string
	// Only, if set, limits the run to these stages and what they need.
	Only []*Step
	// Force computes the stages even if they are cached.
	Force bool
	// Jobs is how many stages may run at once; by default, one per core.
	Jobs int
	// KeepGoing lets a stage that gathers a matrix do without its failed members.
	KeepGoing bool
	// NoOutput leaves the output folder alone.
	NoOutput bool
	// AllowScripts lets the study run its scripts, and ask their interpreters' versions.
	AllowScripts bool
	Observer     Observer
	// Cluster is for the command line, which sets it to have the heavy stages run as Slurm jobs.
	Cluster *cluster.Cluster
}

// An Observer follows a run. Its methods may be called from several goroutines.
type Observer interface {
	Started(step *Step)
	Progress(step *Step, what string, done, total int)
	Finished(outcome *Outcome)
	// Mended says that a stage's cached result was damaged, and was computed again.
	Mended(step *Step)
}

type runner struct {
	ctx      context.Context
	study    *Study
	options  RunOptions
	store    store.Store
	dry      bool       // nothing may be written
	cold     bool       // no result can come from the cache
	outcomes []*Outcome // by Step.index
	wanted   []bool
	floor    budget.Floor
	past     store.History
	columns  store.Columns
	makers   sync.Map // of *Outcome, by blob
	usage    func() usage
	// dispatcher is set in a run that sends stages to a cluster, and job in one that computes them there.
	dispatcher *cluster.Dispatcher
	job        *job

	fileIDs        fileid.IDs
	toIDs, toNames fileid.Renaming
}

func (s *Study) newRunner(ctx context.Context, options RunOptions) *runner {
	options.Out = syspath.Clean(cmp.Or(options.Out, s.DefaultOut()))
	options.Cache = syspath.Clean(cmp.Or(options.Cache, s.DefaultCache()))
	options.Jobs = cmp.Or(options.Jobs, runtime.GOMAXPROCS(0))
	r := &runner{ctx: ctx, study: s, options: options, store: store.Store{Dir: options.Cache}}
	r.columns.Store, r.columns.Remake, r.usage = r.store, r.remake, sync.OnceValue(s.usage)
	r.past = r.store.History(s.Path)
	r.identifyFiles(s.assignFileIDs(r.past))
	r.wanted = data.Repeat(options.Only == nil, len(s.order))
	for _, step := range options.Only {
		r.wanted[step.index] = true
	}
	for _, step := range s.order {
		r.outcomes = append(r.outcomes, &Outcome{Step: step, Stage: step.Stage, plan: step.plan, Status: Stale, runner: r})
	}
	for _, step := range slices.Backward(s.order) {
		for _, other := range step.awaited() {
			r.wanted[other.index] = r.wanted[other.index] || r.wanted[step.index]
		}
		for _, in := range step.inputs {
			for _, read := range r.tablesBehind(in) {
				read.table.Expect()
			}
		}
	}
	return r
}

func (in input) readsTable() bool { return in.need == NeedTable || in.need == NeedState }

// tablesBehind lists the stages whose tables are kept for an input's sake: a fit's data with the fit.
func (r *runner) tablesBehind(in input) (read []*Outcome) {
	if !in.readsTable() {
		return nil
	}
	if from := r.named(in.step.shape.From.Name); from != nil {
		read = append(read, from)
	}
	return append(read, r.outcome(in.step))
}

func (r *runner) outcome(step *Step) *Outcome { return r.outcomes[step.index] }

// named is nil unless the name is that of one stage.
func (r *runner) named(name string) *Outcome {
	if found := r.study.lookup(name); len(found) == 1 {
		return r.outcome(found[0])
	}
	return nil
}

func (r *runner) results() *Results {
	results := &Results{Study: r.study}
	for _, step := range r.study.Steps {
		results.Outcomes = append(results.Outcomes, r.outcome(step))
	}
	return results
}

// Run brings the study up to date and writes its output folder.
//
// A failed stage is no error here: it shows in the Results, and stops only the
// stages that need it. If ctx is cancelled Run returns at once, and the stages
// that had finished stay in the cache. A run that needs a script without
// AllowScripts does nothing, and its error is a Diagnostics.
func (s *Study) Run(ctx context.Context, options RunOptions) (*Results, error) {
	r := s.newRunner(ctx, options)
	if err := r.refuseScripts(); err != nil {
		return nil, err
	}
	if err := r.askVersions(); err != nil {
		return nil, err
	}
	release, err := r.store.Open()
	if err != nil {
		return nil, err
	}
	defer release()
	if options.Cluster != nil {
		err = r.scheduleOnCluster()
	} else {
		r.cold = options.Force || r.store.IsEmpty()
		err = r.schedule()
	}
	if err != nil {
		return nil, err
	}
	results := r.results()
	if !options.NoOutput {
		r.remember()
		r.publish(results)
	}
	return results, nil
}

// schedule settles every stage that it can, always starting the earliest whose inputs are settled.
func (r *runner) schedule() error {
	queue := ready.NewQueue(len(r.outcomes), func(i int) (awaited []int) {
		for _, step := range r.outcomes[i].awaited() {
			awaited = append(awaited, step.index)
		}
		return awaited
	})
	finished, running := make(chan *Outcome, len(r.outcomes)), 0
	// After an interrupt, other stages can be left to the program's end, but a script must be seen to stop.
	var scripts sync.WaitGroup
	defer scripts.Wait()
	for range r.outcomes {
		for ; running < r.options.Jobs && queue.HasReady(); running++ {
			o := r.outcomes[queue.Take()]
			work := func() {
				r.settle(o)
				finished <- o
			}
			switch {
			case o.Status != Stale || o.node.IsAway || r.job != nil && !r.wanted[o.index]:
				finished <- o
			case o.Properties.RunsPrograms:
				scripts.Go(work)
			default:
				go work()
			}
		}
		var o *Outcome
		select {
		case <-r.ctx.Done():
		case o = <-finished:
		}
		if err := r.ctx.Err(); err != nil {
			return err
		}
		running--
		if r.options.Observer != nil && r.wanted[o.index] && o.Status != Stale && !o.isObserved {
			o.isObserved = true
			r.options.Observer.Finished(o)
		}
		queue.Done(o.index)
	}
	return nil
}

// settle finds a stage's result in the cache or, if the stage is wanted, computes it.
func (r *runner) settle(o *Outcome) {
	started := time.Now()
	defer func() {
		o.Elapsed = time.Since(started)
		if o.Status == Stale && r.wanted[o.index] && r.dispatcher != nil { // a later round settles it
			return
		}
		for _, in := range o.inputs {
			for _, read := range r.tablesBehind(in) {
				read.table.Release()
			}
		}
	}()
	if blocker := r.blocker(o); blocker != nil {
		if blocker.Status != Stale {
			o.Status, o.Cause = Skipped, cmp.Or(blocker.Cause, blocker.Step)
		}
		return
	}
	if err := r.obtain(o); err != nil {
		o.Status, o.Problem, o.err = Failed, spectree.Placed(err, o.At), err
		return
	}
	if o.Done() && len(o.Expect) > 0 && r.job == nil {
		if err := o.checkExpectations(); err != nil {
			o.Status = Failed
			o.Problem = spectree.Placed(err, o.At)
			o.record = nil
		}
	}
}

// blocker returns an input that the stage cannot do without and does not have.
func (r *runner) blocker(o *Outcome) *Outcome {
	var failed *Outcome
	anyDone := false
	for _, in := range o.inputs {
		switch other := r.outcome(in.step); {
		case other.Done():
			anyDone = true
		case !r.options.KeepGoing || in.readsTable() || other.Status == Stale:
			return other
		default:
			failed = other
		}
	}
	if !anyDone && failed != nil {
		return failed
	}
	for _, step := range o.audited {
		if other := r.outcome(step); other.Status == Stale {
			return other
		}
	}
	return nil
}

func (r *runner) obtain(o *Outcome) error {
	wanted := r.wanted[o.index] && !r.dry
	switch {
	case r.job != nil && !r.job.computes(o.Step):
		return r.job.takeInput(r, o)
	case o.ending.Status == cluster.Failed:
		return o.ending.Problem.Within(o.body, o.At)
	case o.postponed:
		if problem := r.replan(o); problem != nil && (r.wanted[o.index] || r.dry) {
			return problem
		} else if problem != nil {
			return nil // it was not asked for, and stays out of date
		}
	}
	if o.awaitKey == nil {
		o.awaitKey = sync.OnceValue(func() error { return o.guarded(o.makeKey) })
	}
	if wanted && r.cold && len(o.Files) > 0 && !slices.ContainsFunc(o.inputs, input.readsTable) {
		// There is nothing to look up, so the files are hashed while they are read. The hash of a table
		// takes a turn on the floor, which a stage that is on it must not wait for.
		go func() { _ = o.awaitKey() }() // compute gets the same error
		return r.make(o)
	}
	if err := o.awaitKey(); err != nil {
		return err
	}
	if r.job != nil {
		release, err := r.job.claim(r, o)
		if err != nil {
			return err
		}
		defer release()
	}
	if o.ending.Status == cluster.Stored || wanted && r.options.Force {
		return r.make(o)
	}
	stored, unread := r.store.Record(o.key)
	if unread == nil {
		o.Status = Cached
		o.setRecord(stored)
	}
	if unread == nil || !wanted {
		return nil
	}
	err := r.make(o)
	if err == nil && errors.Is(unread, store.ErrDamaged) {
		r.mended(o)
	}
	return err
}

// make has a stage computed. On a cluster that may take further rounds, or further jobs.
func (r *runner) make(o *Outcome) (err error) {
	var made *store.Record
	switch {
	case o.ending.Status == cluster.Stored:
		made, err = r.dispatcher.Fetch(r.ctx, o.key)
	case r.dispatcher != nil:
		made, err = r.computeOrSend(o)
	default:
		made, err = r.computeInTurn(r.ctx, o)
	}
	if made != nil && err == nil {
		o.Status = Ran
		o.setRecord(made)
	}
	if errors.Is(err, cluster.ErrShared) {
		return nil
	}
	return err
}

func (r *runner) mended(o *Outcome) {
	if r.options.Observer != nil {
		r.options.Observer.Mended(o.Step)
	}
}
