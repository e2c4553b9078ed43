package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"refit/internal/numeric"
	"refit/internal/slurm"
	"refit/internal/store"
)

// A Cluster is how the user wants jobs to be run.
type Cluster struct {
	// Options go to sbatch.
	Options []string
	// Watcher is told how the jobs fare.
	Watcher Watcher
}

// ErrDetached is the cause of a cancellation that leaves the run's jobs to go on.
var ErrDetached = errors.New("detached")

// A Supervisor sends one run's jobs to the cluster, and follows them.
type Supervisor struct {
	*Cluster
	store     store.Store
	program   string
	mostTasks int // 0 until the cluster is asked

	batches []*batch
	unsent  []*Order // those that wait for room in the queue
	// earlier lists, by stage, the jobs of other runs that may be computing it.
	earlier map[string][]*job
	// away holds the stages that have not ended, and endings those that have since Wait last returned.
	away    map[string]bool
	endings []Ending
	polling
}

// A batch is an Order that Slurm has, as one array.
type batch struct {
	*Order
	folder *store.Folder
	jobs   []*job
	// isFollowed says that this run has sent it or taken it up, hasRun that a job of it has begun,
	// and keepsLogs that one has failed.
	isFollowed, hasRun, keepsLogs bool
}

func (b *batch) name() string { return "refit-" + b.folder.Name }

// A job is one Task of a batch, as the queue last showed it.
type job struct {
	slurm.Job
	batch  *batch
	number int
	// isAwaited says that a stage of this run waits for it, and isOver that it has been dealt with.
	isAwaited, isOver bool
	// isCutShort says that it left work undone.
	isCutShort bool
	completed  time.Time // when the queue first said so, though its journal did not
}

func (j *job) task() Task { return j.batch.Tasks[j.number] }

func (j *job) path() string { return filepath.Join(j.batch.folder.Path, strconv.Itoa(j.number)) }

func newBatch(order *Order, folder *store.Folder) *batch {
	b := &batch{Order: order, folder: folder}
	for number := range order.Tasks {
		b.jobs = append(b.jobs, &job{Job: slurm.Job{State: slurm.Pending}, batch: b, number: number})
	}
	return b
}

// Build identifies this program and its kernels.
func Build() string { return store.Build() + " " + numeric.Kernels() }

// Open finds the jobs that other runs of the study have left in the queue, and clears away what is left of the rest.
func Open(ctx context.Context, cluster *Cluster, cache store.Store, spec string) (_ *Supervisor, err error) {
	s := &Supervisor{Cluster: cluster, earlier: map[string][]*job{}, away: map[string]bool{}}
	if s.store.Dir, err = filepath.Abs(cache.Dir); err != nil {
		return nil, err
	}
	if strings.ContainsAny(s.store.Dir, "\\\n") {
		return nil, fmt.Errorf("Slurm cannot write logs in %q, which has a backslash or a line break; choose another folder with --cache", s.store.Dir)
	}
	if s.program, err = os.Executable(); err != nil {
		return nil, fmt.Errorf("cannot find the program for the jobs to run: %w", err)
	}
	if err := slurm.Check(); err != nil {
		return nil, err
	}
	for _, folder := range s.store.JobFolders() {
		var order Order
		if store.LoadFile(filepath.Join(folder.Path, orderFile), &order) == nil && order.Study.Spec == spec {
			s.batches = append(s.batches, newBatch(&order, folder))
		}
	}
	if len(s.batches) == 0 {
		return s, nil
	}
	if err := s.askQueue(ctx, s.batches); err != nil {
		return nil, fmt.Errorf("cannot ask Slurm about the jobs of an earlier run: %w", err)
	}
	s.batches = slices.DeleteFunc(s.batches, s.review)
	return s, nil
}

// review notes what an earlier batch is still computing, and reports whether it is over.
func (s *Supervisor) review(b *batch) (isOver bool) {
	isOver = !slices.ContainsFunc(b.jobs, func(j *job) bool { return !j.IsOver() })
	if isOver && b.folder.Inherit() {
		b.folder.Remove()
	}
	if isOver || b.Study.Build != Build() {
		return isOver
	}
	for _, j := range b.jobs {
		for _, unit := range j.task() {
			for _, stage := range unit.Stages {
				s.earlier[stage.Name] = append(s.earlier[stage.Name], j)
			}
		}
	}
	return false
}

// takeUp reports whether jobs of another run are computing a stage, and if so waits for them in place of new ones.
// keyOf gives the present key of a stage that it follows from.
func (s *Supervisor) takeUp(stage Stage, keyOf func(name string) string, force bool) bool {
	isSame := func(unit Unit) bool {
		first := unit.Stages[0]
		if first.Name == stage.Name {
			return first.Key == stage.Key
		}
		return slices.Contains(unit.Stages, Stage{Name: stage.Name, Options: stage.Options}) && first.Key == keyOf(first.Name)
	}
	jobs := slices.DeleteFunc(s.earlier[stage.Name], func(j *job) bool {
		return j.isOver || force && !j.batch.Study.Force || !slices.ContainsFunc(j.task(), isSame)
	})
	delete(s.earlier, stage.Name)
	if !slices.ContainsFunc(jobs, func(j *job) bool { return !j.IsOver() }) {
		return false
	}
	for _, j := range jobs {
		if !j.IsOver() || !j.isRetriedIn(jobs) {
			j.isAwaited = true
		}
		if !j.batch.isFollowed {
			j.batch.isFollowed = true
			j.batch.folder.Inherit()
			s.Watcher.Tell("taking up the jobs of %s, with the resources and options that an earlier run gave them", j.task()[0].Group)
		}
	}
	s.away[stage.Name] = true
	return true
}

// isRetriedIn reports whether one of some jobs for a stage is a later attempt at this one's part of it.
func (j *job) isRetriedIn(jobs []*job) bool {
	return slices.ContainsFunc(jobs, func(other *job) bool {
		return other.batch.Attempt > j.batch.Attempt && other.task()[0].Part == j.task()[0].Part
	})
}

// send packs the members of one matrix, or a stage alone, into jobs. Wait submits them.
func (s *Supervisor) send(study *Study, works []work) {
	order := &Order{Study: study, Attempt: 1}
	for _, w := range works {
		order.Resources = order.Resources.Max(w.Resources)
		for _, stage := range w.Stages {
			s.away[stage.Name] = true
		}
	}
	order.Tasks = pack(works, max(1, order.Resources.Cores))
	s.unsent = append(s.unsent, order)
}

// IsIdle reports whether no stage is away.
func (s *Supervisor) IsIdle() bool { return len(s.away) == 0 }

// Close lets go of the jobs. If the run ends early, those that it owns are cancelled, unless they are to go on.
func (s *Supervisor) Close(ctx context.Context) {
	goOn := !s.IsIdle() && (ctx.Err() == nil || errors.Is(context.Cause(ctx), ErrDetached))
	if goOn {
		s.Watcher.Tell("the jobs go on; the same command takes them up")
	}
	for _, b := range s.batches {
		isGoing := slices.ContainsFunc(b.jobs, func(j *job) bool { return !j.isOver && !j.IsOver() })
		isKept := goOn || !b.isFollowed || b.keepsLogs
		if isGoing && !b.isFollowed && b.folder.Inherit() {
			s.Watcher.Tell("jobs that an earlier run sent for %s are of no use to this one, and go on; to cancel them: scancel --name=%s", b.Tasks[0][0].Group, b.name())
		}
		if isGoing && !goOn && b.isFollowed && b.folder.IsOwned {
			if s.IsIdle() { // they compute what this run has not asked for
				isKept = true
			} else if err := slurm.Cancel(context.WithoutCancel(ctx), b.name()); err != nil {
				s.Watcher.Tell("scancel failed: %v; cancel the jobs with: scancel --name=%s", err, b.name())
				isKept = true
			}
		}
		if isKept {
			b.folder.Release()
		} else {
			b.folder.Remove()
		}
	}
}
