package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"refit/internal/cluster"
	"refit/internal/spectree"
	"refit/internal/store"
)

// A job is a run on a node of a cluster. It computes the stages of its task, and takes their inputs from the cache.
type job struct {
	*cluster.Job
	units   map[string]cluster.Unit // by each of their stages
	planned map[*Step]bool          // nil for all
}

// RunJob is the other half of a run on a cluster, which the command line starts on each node.
func RunJob(ctx context.Context, given *cluster.Job, kinds []Kind) error {
	j, order := &job{Job: given, units: map[string]cluster.Unit{}}, given.Study
	var names []string
	for _, unit := range j.Task {
		for _, stage := range unit.Stages {
			j.units[stage.Name], names = unit, append(names, stage.Name)
		}
	}
	study, err := load(order.Path, kinds, LoadOptions{Settings: order.Settings, Content: []byte(order.Text)}, j)
	if err != nil {
		return err
	}
	options := RunOptions{Cache: j.Cache, Force: order.Force, KeepGoing: order.KeepGoing, AllowScripts: order.AllowScripts, Observer: j}
	if options.Only, err = study.Select(names...); err != nil {
		return err
	}
	r := study.newRunner(ctx, options)
	r.job = j
	r.identifyFiles(order.FileIDs)
	if err := r.askVersions(); err != nil {
		return err
	}
	release, err := r.store.Open()
	if err != nil {
		return err
	}
	defer release()
	if err := cmp.Or(r.schedule(), ctx.Err()); err != nil {
		return err
	}
	for _, step := range options.Only {
		if r.outcome(step).Status == Stale {
			j.Record(cluster.Ending{Stage: step.Name, Status: cluster.Shared})
		}
	}
	return j.End()
}

// choosePlanned spares a job from checking the stages that it has no use for. One that reads
// a file checks them all, to learn which of its columns are used.
func (j *job) choosePlanned(study *Study) {
	j.planned = map[*Step]bool{}
	for name := range j.units {
		step := study.byName[name]
		if _, readsFiles := j.Study.Shapes[name]; readsFiles || step == nil {
			j.planned = nil
			return
		}
		for _, needed := range append(step.Upstream(), step) {
			j.planned[needed] = true
		}
	}
}

// shapeOf gives the shape of a stage that the job does not plan.
func (j *job) shapeOf(step *Step) (_ Shape, isGiven bool) {
	if j == nil || j.computes(step) {
		return Shape{}, false
	}
	if shape, readsFiles := j.Study.Shapes[step.Name]; readsFiles {
		return Shape{IsTable: shape.IsTable, Unknown: shape.Unknown, Open: shape.Open, Columns: shape.Columns}, true
	}
	return Shape{Unknown: true}, j.planned != nil && !j.planned[step]
}

func (j *job) computes(step *Step) bool { return j.units[step.Name].Stages != nil }

// takeInput finds the result of a stage that the job needs, under the key that its order gives.
func (j *job) takeInput(r *runner, o *Outcome) error {
	key, isGiven := j.Study.Keys[o.Name]
	if !isGiven {
		return errors.New("it has failed")
	}
	if _, isUnplanned := j.shapeOf(o.Step); o.postponed && !isUnplanned {
		if problem := r.replan(o); problem != nil {
			return problem
		}
	}
	stored, err := r.store.Record(key)
	if err != nil {
		r.store.Refresh()
		stored, err = r.store.Record(key)
	}
	if err != nil {
		return fmt.Errorf("the node cannot read the result of %q in the cache; run again", o.Name)
	}
	o.Status, o.key = Cached, key
	o.setRecord(stored)
	return nil
}

// claim checks that the stage is still the one that was ordered, and waits until no other job is computing it.
func (j *job) claim(r *runner, o *Outcome) (release func(), err error) {
	unit := j.units[o.Name]
	if first := unit.Stages[0]; first.Name == o.Name && first.Key != o.key {
		return nil, errors.New("its file or its interpreter is not the same on the node as when its job was sent; run again, and keep both in a folder that all the nodes see")
	}
	return r.store.Claim(r.ctx, fmt.Sprint(o.key, unit.Part, unit.Parts)), nil
}

func (*job) Started(*Step)                    {}
func (*job) Progress(*Step, string, int, int) {}
func (*job) Mended(*Step)                     {}

// Finished writes the journal.
func (j *job) Finished(o *Outcome) {
	if !j.computes(o.Step) || o.Status == Failed && o.Properties.RunsPrograms && cluster.IsEnding(o.runner.ctx) {
		return
	}
	ending := cluster.Ending{Stage: o.Name, Status: cluster.Stored}
	lost, isLacking := errors.AsType[store.LostError](o.err)
	isOwnCause := o.Cause != nil && slices.ContainsFunc(j.units[o.Name].Stages, func(s cluster.Stage) bool { return s.Name == o.Cause.Name })
	switch {
	case isLacking:
		ending.Status, ending.Blob = cluster.Lacking, lost.Blob
	case o.Status == Failed:
		ending.Status, ending.Problem = cluster.Failed, spectree.ReportOf(o.Problem)
	case isOwnCause:
		ending.Status = cluster.Skipped
	case o.Status == Skipped:
		ending.Status, ending.Problem = cluster.Failed, reportOf(o.runner.outcome(o.Cause).Problem, o.At)
	}
	j.Record(ending)
}

func reportOf(err error, at Pos) *spectree.Report { return spectree.ReportOf(spectree.Placed(err, at)) }
