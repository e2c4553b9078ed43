package cli

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"refit/internal/cluster"
	"refit/internal/slurm"
	"refit/pipeline"
	"refit/stages"
)

// clusterFlags say where the heavy stages run.
type clusterFlags struct{ on, slurm string }

func (f *clusterFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.on, "on", "local", "`where` the heavy stages run: local, or slurm for jobs that share the cache's folder")
	cmd.Flags().StringVar(&f.slurm, "slurm", "", "`options` for sbatch, as in \"--partition=short --account=x\"")
}

// cluster is nil for a local run.
func (f *clusterFlags) cluster() (*cluster.Cluster, error) {
	switch {
	case f.on == "slurm":
		options, err := slurm.Options(f.slurm)
		return &cluster.Cluster{Options: options}, err
	case f.on != "local" && f.on != "":
		return nil, fmt.Errorf("--on must be local or slurm, not %q", f.on)
	case f.slurm != "":
		return nil, errors.New("--slurm needs --on slurm")
	}
	return nil, nil
}

func jobCommand() *cobra.Command {
	return &cobra.Command{
		Use:    cluster.Command + " FOLDER BUILD KERNELS",
		Short:  "Compute one job of a run on a cluster",
		Hidden: true,
		Args:   cobra.ExactArgs(3),
		RunE: func(cmd *cobra.Command, args []string) error {
			runtime.GOMAXPROCS(min(slurm.Cores(), runtime.NumCPU()))
			job, err := cluster.Begin(cmd.ErrOrStderr(), args[0], args[1], args[2])
			if err != nil {
				return exit{status: statusFailed}
			}
			err = pipeline.RunJob(cmd.Context(), job, stages.Kinds())
			if problems, isSpec := errors.AsType[pipeline.Diagnostics](err); isSpec {
				_ = cluster.Refuse(cmd.ErrOrStderr(), fmt.Errorf("on the node, %s; keep the study's files in a folder that all the nodes see", problems[0].Message))
				return exit{status: statusFailed}
			}
			if errors.Is(err, context.Canceled) {
				return failure(errors.New("Slurm has ended the job"))
			}
			return failure(err)
		},
	}
}

// A sighted is the last count of a stage's jobs that was shown.
type sighted struct {
	cluster.Tally
	at time.Time
}

// Tell is for a cluster.Watcher.
func (d *display) Tell(format string, args ...any) {
	d.lock.Lock()
	defer d.lock.Unlock()
	d.line("slurm", fmt.Sprintf(format, args...))
}

// Count keeps a bar for a stage's jobs on a terminal. Elsewhere it prints a line when they have changed, but not too often.
func (d *display) Count(group string, tally cluster.Tally) {
	const pause = 5 * time.Second
	d.lock.Lock()
	defer d.lock.Unlock()
	last, left := d.jobs[group], tally.Waiting+tally.Running
	isNews := last.Running == 0 && (tally.Running > 0 || tally.Reason != last.Reason)
	switch {
	case d.terminal && left > 0:
		d.begin(group)
		d.advance(group, "on Slurm: "+tally.String(), tally.Done, tally.Done+left)
	case tally == last.Tally || left > 0 && !isNews && time.Since(last.at) < pause:
	default:
		d.line("slurm", group+": "+tally.String())
		if d.jobs[group] = (sighted{tally, time.Now()}); left == 0 && d.matrices[group] == nil {
			d.end(group)
		}
	}
}
