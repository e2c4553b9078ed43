package cluster

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"refit/internal/blob"
	"refit/internal/numeric"
	"refit/internal/slurm"
	"refit/internal/spectree"
	"refit/internal/store"
	"refit/internal/text"
)

// submit hands Slurm the orders that wait, in arrays of a size that it takes, for as long as it has room.
func (s *Supervisor) submit(ctx context.Context) error {
	if s.mostTasks == 0 && len(s.unsent) > 0 {
		s.mostTasks = slurm.MostTasks(ctx)
	}
	for len(s.unsent) > 0 {
		order := s.unsent[0]
		first := *order
		first.Tasks = order.Tasks[:min(len(order.Tasks), s.mostTasks)]
		refusal, err := s.submitArray(ctx, &first)
		switch {
		case err != nil:
			return err
		case refusal == nil:
			order.Tasks = order.Tasks[len(first.Tasks):]
		case slurm.IsFull(refusal) && len(s.awaited()) > 0:
			s.isFull = true
			return nil
		case (slurm.IsFull(refusal) || slurm.IsTooLarge(refusal)) && len(first.Tasks) > 1:
			s.mostTasks = len(first.Tasks) / 2
		default:
			s.fail(slices.Concat(order.Tasks...), refusedBySbatch(refusal))
			order.Tasks = nil
		}
		if len(order.Tasks) == 0 {
			s.unsent = s.unsent[1:]
		}
	}
	return nil
}

// submitArray writes the order before it calls sbatch, and names the array after its folder. So the jobs
// can be found again even if this process dies before it learns their ID.
func (s *Supervisor) submitArray(ctx context.Context, order *Order) (refusal, err error) {
	folder, err := s.store.NewJobFolder()
	if err != nil {
		return nil, err
	}
	b, script := newBatch(order, folder), filepath.Join(folder.Path, scriptFile)
	if err = store.SaveFile(filepath.Join(folder.Path, orderFile), order); err == nil {
		err = blob.Unwritable(os.WriteFile(script, []byte(slurm.Script), 0o666))
	}
	if err != nil {
		folder.Remove()
		return nil, err
	}
	id, refusal := slurm.Submit(ctx, slurm.Array{
		Name: b.name(), Tasks: len(order.Tasks), Logs: folder.Path, ScriptFile: script, Options: s.Options,
		Command: []string{s.program, Command, folder.Path, store.Build(), numeric.Kernels()},
		Cores:   order.Resources.Cores, Megabytes: int(order.Resources.Memory), Minutes: int(order.Resources.Time),
	})
	if refusal != nil && ctx.Err() == nil {
		if !slurm.IsFull(refusal) && !slurm.IsTooLarge(refusal) {
			_ = slurm.Cancel(ctx, b.name()) // a controller that was slow to answer may have taken them after all
		}
		folder.Remove()
		return refusal, nil
	}
	b.isFollowed, s.batches = true, append(s.batches, b)
	for _, j := range b.jobs {
		j.isAwaited = true
	}
	if s.hurry(); refusal == nil {
		s.Watcher.Tell("%s: %s submitted as %s", order.Tasks[0][0].Group, text.Count(len(order.Tasks), "job"), id)
	}
	return nil, ctx.Err()
}

// fail ends the first stage of each unit that is still away. Those after it are then skipped.
func (s *Supervisor) fail(units []Unit, problem *spectree.Report) {
	for _, unit := range units {
		ending := Ending{Status: Failed, Problem: problem}
		for _, stage := range unit.Stages {
			if ending.Stage = stage.Name; s.away[stage.Name] {
				s.end(ending)
				ending = Ending{Status: Skipped}
			}
		}
	}
}

func (s *Supervisor) end(ending Ending) {
	if s.away[ending.Stage] {
		delete(s.away, ending.Stage)
		s.endings = append(s.endings, ending)
	}
}
