package pipeline

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"refit/internal/cluster"
	"refit/internal/store"
)

// scheduleOnCluster goes in rounds. Each settles all that it can in place, sends away what is heavy and ready,
// and waits for some of that to end.
func (r *runner) scheduleOnCluster() error {
	supervisor, err := cluster.Open(r.ctx, r.options.Cluster, r.store, r.store.NameOf(r.study.Path))
	if err != nil {
		return err
	}
	defer supervisor.Close(r.ctx)
	r.dispatcher = supervisor.Dispatch(r.nodes(), r.options.Force)
	for remade := map[string]int{}; ; {
		if err := r.schedule(); err != nil {
			return err
		}
		if r.dispatcher.Send(r.describe); supervisor.IsIdle() {
			return nil
		}
		endings, err := supervisor.Wait(r.ctx)
		if err != nil {
			return err
		}
		for _, ending := range endings { // the next round finds each result, fails its stage, or sends it again
			o := r.named(ending.Stage)
			if o.node.IsAway, o.ending = false, ending; ending.Status == cluster.Lacking {
				r.supply(o, remade)
			}
		}
	}
}

func (r *runner) nodes() (nodes []*cluster.Node) {
	members := map[string][]*cluster.Node{}
	for _, o := range r.outcomes {
		o.node = cluster.Node{
			Name: o.Name, Group: o.Group, Order: o.index, Resources: o.Resources,
			IsReport: o.Properties.Report, IsScript: o.Properties.RunsPrograms, Progress: progress{o},
		}
		for _, input := range o.Inputs() {
			o.node.Inputs = append(o.node.Inputs, &r.outcome(input).node)
		}
		nodes, members[o.Group] = append(nodes, &o.node), append(members[o.Group], &o.node)
	}
	for _, node := range nodes {
		node.Members = members[node.Group]
	}
	return nodes
}

// progress is an Outcome as a cluster.Progress.
type progress struct{ *Outcome }

func (o progress) IsDue() bool       { return o.runner.wanted[o.index] && o.Status == Stale }
func (o progress) Replications() int { return o.plan.replications }

func (o progress) Identify() cluster.Stage {
	return cluster.Stage{Name: o.Name, Key: o.key, Options: store.DigestOf([]any{o.body.Without(commonKeys...).Flow(), o.study.Seed})}
}

func (o progress) Size() (bytes, cells int64) {
	for _, file := range o.Files {
		if info, err := os.Stat(file.Path); err == nil {
			bytes += info.Size()
		}
	}
	for _, in := range o.inputs {
		input, read := o.runner.outcome(in.step), 0
		sees := o.sees(input)
		for _, column := range input.Columns() {
			if in.readsTable() && sees(column.Name) && (!o.plan.passesColumnsOn(o.Properties) || read <= len(o.plan.named)) {
				read++
				cells += int64(input.holder().stored.Rows)
			}
		}
	}
	return bytes, cells
}

// computeOrSend gives neither a record nor an error for a stage that goes to the cluster.
func (r *runner) computeOrSend(o *Outcome) (made *store.Record, err error) {
	r.dispatcher.Offer(&o.node, func(limit time.Duration) bool {
		trial, stop := context.WithCancel(r.ctx)
		defer stop()
		if limit > 0 {
			defer time.AfterFunc(limit, stop).Stop()
		}
		made, err = r.computeInTurn(trial, o)
		return err == nil || trial.Err() == nil
	})
	if o.node.IsAway {
		return nil, nil
	}
	return made, err
}

// describe tells the jobs that compute some stages what they need to know of the study.
func (r *runner) describe(sent []*cluster.Node) *cluster.Study {
	path, _ := filepath.Abs(r.study.Path) // the cache's path has shown that there is a working folder
	s := &cluster.Study{
		Spec: r.store.NameOf(r.study.Path), Build: cluster.Build(), Path: path, Text: r.study.text, Included: r.study.texts,
		Settings: r.study.Settings, FileIDs: r.fileIDs, Shapes: map[string]cluster.Shape{}, Keys: map[string]string{},
		Force: r.options.Force, KeepGoing: r.options.KeepGoing, AllowScripts: r.options.AllowScripts,
	}
	for _, step := range r.study.Steps {
		if shape := step.shape; len(step.Files) > 0 {
			s.Shapes[step.Name] = cluster.Shape{IsTable: shape.IsTable, Unknown: shape.Unknown, Open: shape.Open, Columns: shape.Columns}
		}
	}
	for _, node := range sent {
		for _, step := range r.outcomes[node.Order].Upstream() {
			if other := r.outcome(step); other.Done() {
				s.Keys[step.Name] = other.key
			}
		}
	}
	return s
}

// supply makes again a blob that a stage's job has lacked, once for all the jobs that do. asked counts the requests.
func (r *runner) supply(o *Outcome, asked map[string]int) {
	id, looks := o.ending.Blob, 0
	var err error
	if asked[id]++; asked[id] == 1 {
		err = r.remake(id, func() bool { looks++; return looks > 1 && r.columns.Has(id) })
	}
	if asked[o.Name+id]++; asked[o.Name+id] > 1 {
		err = errors.New("the node cannot read a column that is in the cache; see that all the nodes share its folder")
	}
	if err != nil {
		o.ending.Status, o.ending.Problem = cluster.Failed, reportOf(err, o.At)
	}
}

// Replicate gives the results of the count replications that Plan declared, some of which may be nil. run computes
// those from one number up to another, and reports its Progress. On a cluster several jobs share them, and the error
// may only mean that this one has done its part; it must end the stage.
func (c *Context) Replicate(count int, run func(from, to int) [][]float64) (results [][]float64, err error) {
	o, started, cores := c.outcome, time.Now(), runtime.GOMAXPROCS(0)
	if job := o.runner.job; job != nil {
		results, c.stopped = job.units[o.Name].Replicate(c, o.runner.store, o.key, count, run)
		return results, c.stopped
	}
	results = run(0, count)
	if done := c.progressed.Load(); c.Err() != nil && done > int64(cores) {
		o.node.Seconds = time.Since(started).Seconds() * float64(cores*count) / float64(done)
	}
	return results, c.Err()
}
