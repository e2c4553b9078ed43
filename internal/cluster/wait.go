package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"time"

	"refit/internal/slurm"
	"refit/internal/store"
)

// How often the jobs are looked at. The pauses grow while nothing is submitted. A job that ends well
// says so in its folder, so the controller, which all users share, is asked only about the others.
const (
	firstLook, slowestLook = 100 * time.Millisecond, 3 * time.Second
	firstAsk, slowestAsk   = 3 * time.Second, time.Minute
	// lag is the longest that NFS, as it is usually mounted, can hide what another machine has written.
	lag = 70 * time.Second
	// silence is how long squeue may keep failing, as while a controller restarts.
	silence = 15 * time.Minute
)

type polling struct {
	lookPause, askPause time.Duration
	asked               time.Time
	silentSince         time.Time
	isFull              bool // the queue has no room for the unsent orders
}

func (p *polling) hurry() { p.lookPause, p.askPause, p.asked = firstLook, firstAsk, time.Now() }

// Wait submits what was sent, and returns once some stages have ended.
func (s *Supervisor) Wait(ctx context.Context) ([]Ending, error) {
	if s.lookPause == 0 {
		s.hurry()
	}
	for {
		if !s.isFull {
			if err := s.submit(ctx); err != nil {
				return nil, err
			}
		}
		if s.tell(); len(s.endings) > 0 {
			endings := s.endings
			s.endings = nil
			s.store.Refresh()
			return endings, nil
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(s.lookPause):
		}
		s.lookPause = min(slowestLook, s.lookPause*21/20)
		if err := s.poll(ctx); err != nil {
			return nil, err
		}
	}
}

// awaited lists the jobs that some stage waits for.
func (s *Supervisor) awaited() (jobs []*job) {
	for _, b := range s.batches {
		for _, j := range b.jobs {
			if j.isAwaited && !j.isOver {
				jobs = append(jobs, j)
			}
		}
	}
	return jobs
}

func (s *Supervisor) poll(ctx context.Context) error {
	var batches []*batch
	for _, j := range s.awaited() {
		batches = append(batches, j.batch)
	}
	batches = slices.Compact(batches)
	if len(batches) > 0 && time.Since(s.asked) >= s.askPause {
		s.askPause = min(slowestAsk, s.askPause*5/4)
		if err := s.bearSilence(ctx, s.askQueue(ctx, batches)); err != nil {
			return err
		}
		s.isFull = false // it is worth another try
	}
	for _, b := range batches {
		s.look(b)
	}
	s.isFull = s.isFull && len(s.awaited()) > 0
	s.settleParts(ctx)
	return ctx.Err()
}

func (s *Supervisor) askQueue(ctx context.Context, batches []*batch) error {
	var names []string
	for _, b := range batches {
		names = append(names, b.name())
	}
	queue, err := slurm.List(ctx, names)
	if s.asked = time.Now(); err != nil {
		return err
	}
	for _, b := range batches {
		for _, j := range b.jobs {
			j.Job = queue.Job(b.name(), j.number)
		}
	}
	return nil
}

// bearSilence passes over a failure of squeue, until they have gone on too long.
func (s *Supervisor) bearSilence(ctx context.Context, err error) error {
	switch {
	case err == nil || ctx.Err() != nil:
		s.silentSince = time.Time{}
		return ctx.Err()
	case s.silentSince.IsZero():
		s.silentSince = time.Now()
		s.Watcher.Tell("squeue failed, and will be asked again: %v", err)
	case time.Since(s.silentSince) > silence:
		return fmt.Errorf("squeue has failed for %d minutes: %w", int(silence.Minutes()), err)
	}
	return nil
}

// look deals with a batch's jobs that have ended, and sends again the work that they left.
func (s *Supervisor) look(b *batch) {
	entries, _ := os.ReadDir(b.folder.Path) // without its folder, the queue will show the jobs to have failed
	has := map[string]bool{}
	for _, entry := range entries {
		has[entry.Name()] = true
	}
	var again []Unit
	failures := 0
	for _, j := range b.jobs {
		isDone := has[strconv.Itoa(j.number)+doneSuffix]
		if has[strconv.Itoa(j.number)+logSuffix] {
			if b.hasRun = true; j.State == slurm.Pending {
				j.State, j.Reason = "RUNNING", ""
			}
		}
		if j.State == slurm.Completed && j.completed.IsZero() {
			j.completed = time.Now()
		}
		if !j.isAwaited || j.isOver || !isDone && (!j.IsOver() || time.Since(j.completed) < lag) {
			continue
		}
		j.isOver = true
		left := s.collect(j)
		if len(left) == 0 {
			continue
		}
		j.isCutShort = true
		problem, mayRetry := j.fault()
		if !mayRetry {
			b.keepsLogs = true
			s.fail(left, problem)
			continue
		}
		if failures++; failures == 1 {
			s.Watcher.Tell("%s: a job %s; its work is sent again (attempt %d of %d)", left[0].Group, j.ending(), b.Attempt+1, mostAttempts)
		}
		again = append(again, left...)
	}
	if len(again) > 0 {
		// Smaller jobs are likelier to fit their time, and a member that kills its job takes fewer others with it.
		const finer = 8
		jobs := max(failures, min(mostJobs, finer*failures))
		s.unsent = append(s.unsent, &Order{Study: b.Study, Resources: b.Resources, Attempt: b.Attempt + 1, Tasks: deal(again, jobs)})
	}
}

// collect ends the stages in a job's journal, and returns the units that are unfinished and still wanted.
func (s *Supervisor) collect(j *job) (left []Unit) {
	journal := readJournal(j.path())
	for _, unit := range j.task() {
		isWanted := func(stage Stage) bool {
			_, hasEnded := journal[stage.Name]
			return s.away[stage.Name] && !hasEnded
		}
		if slices.ContainsFunc(unit.Stages, isWanted) {
			left = append(left, unit)
		}
		for _, stage := range unit.Stages {
			if ending, hasEnded := journal[stage.Name]; hasEnded && ending.Status != Shared {
				s.end(ending)
			}
		}
	}
	return left
}

// settleParts cancels the parts of stages that have ended. The last part to finish goes on to finish its
// stage; if several missed one another, one more job does that.
func (s *Supervisor) settleParts(ctx context.Context) {
	isComing := map[string]bool{}
	for _, order := range s.unsent {
		order.Tasks = slices.DeleteFunc(order.Tasks, func(task Task) bool { return task[0].Parts > 0 && !s.away[task[0].Stages[0].Name] })
		for _, unit := range slices.Concat(order.Tasks...) {
			isComing[unit.Stages[0].Name] = true
		}
	}
	s.unsent = slices.DeleteFunc(s.unsent, func(order *Order) bool { return len(order.Tasks) == 0 })
	for _, j := range s.awaited() {
		isComing[j.task()[0].Stages[0].Name] = true
	}
	for _, b := range s.batches {
		var spare []*job
		for _, j := range b.jobs {
			switch unit := j.task()[0]; {
			case unit.Parts == 0 || !j.isAwaited:
			case !s.away[unit.Stages[0].Name] && !j.isOver:
				j.isOver, spare = true, append(spare, j)
			case s.away[unit.Stages[0].Name] && !isComing[unit.Stages[0].Name]:
				unit.Part, unit.Parts, isComing[unit.Stages[0].Name] = 0, 0, true
				s.unsent = append(s.unsent, &Order{Study: b.Study, Resources: b.Resources, Attempt: 1, Tasks: []Task{{unit}}})
			}
		}
		// Beside another stage's jobs they are left to end by themselves.
		if spare != nil && b.folder.IsOwned && !slices.ContainsFunc(b.jobs, func(j *job) bool { return !j.isOver }) {
			_ = slurm.Cancel(ctx, b.name()) // likewise
		}
	}
}

// Fetch reads the result that a job has stored, and clears away the shares that it was made from.
func (s *Supervisor) Fetch(ctx context.Context, key string) (*store.Record, error) {
	hidden, stop := context.WithTimeout(ctx, lag)
	defer stop()
	for {
		stored, err := s.store.Record(key)
		if err == nil {
			s.store.RemoveShares(key)
			return stored, nil
		}
		select {
		case <-hidden.Done():
			return nil, errors.New("its job stored a result that this machine cannot read; run again, and see that all the nodes share the cache's folder")
		case <-time.After(time.Second):
			s.store.Refresh()
		}
	}
}
