package slurm

import (
	"context"
	"slices"
	"strconv"
	"strings"
)

// A Job is what the queue says of one job. Its zero value is a job that the queue does not have.
type Job struct{ State, Reason string }

// The states that need telling apart.
const (
	Pending   = "PENDING"
	Completed = "COMPLETED"
	Failed    = "FAILED"
)

// IsOver reports whether the job will do no more. A state that is new to refit counts as going on.
func (j Job) IsOver() bool {
	return slices.Contains([]string{
		"", Completed, Failed, "CANCELLED", "TIMEOUT", "OUT_OF_MEMORY", "NODE_FAIL", "BOOT_FAIL", "DEADLINE", "PREEMPTED", "REVOKED",
	}, j.State)
}

// Why is Slurm's reason for the state, or "" if it has none.
func (j Job) Why() string {
	if j.Reason == "None" {
		return ""
	}
	return j.Reason
}

// A Queue holds the jobs of some arrays, going on or lately ended.
type Queue map[place]Job

type place struct {
	name string
	task int
}

// rest stands for a job alone, and for those of an array that were cancelled together before they began.
const rest = -1

// Job finds one of an array's jobs.
func (q Queue) Job(name string, task int) Job {
	if job, isListed := q[place{name, task}]; isListed {
		return job
	}
	return q[place{name, rest}]
}

// List asks once for the user's jobs with these names.
func List(ctx context.Context, names []string) (Queue, error) {
	listing, err := run(ctx, "squeue", ownJobs(), "--all", "--noheader", "--states=all", "--array",
		"--name="+strings.Join(names, ","), "--format=%j|%K|%T|%r")
	return readQueue(listing), err
}

func readQueue(listing string) Queue {
	queue := Queue{}
	for line := range strings.Lines(listing) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 4)
		if len(fields) < 4 { // such as the name of a cluster
			continue
		}
		task, err := strconv.Atoi(fields[1])
		if err != nil {
			task = rest
		}
		queue[place{fields[0], task}] = Job{State: fields[2], Reason: fields[3]}
	}
	return queue
}
