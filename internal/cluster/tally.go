package cluster

import (
	"fmt"
	"strings"

	"refit/internal/slurm"
)

// A Watcher shows the user how the jobs fare.
type Watcher interface {
	// Tell tells of one event.
	Tell(format string, args ...any)
	// Count is called at each look, for each stage or matrix that has jobs.
	Count(group string, tally Tally)
}

// A Tally counts the jobs of one stage or matrix.
type Tally struct {
	Waiting, Running, Done int
	// Reason is Slurm's for one that waits.
	Reason string
}

func (t Tally) String() string {
	reason := ""
	if t.Reason != "" {
		reason = " (" + strings.TrimSpace(t.Reason) + ")"
	}
	return fmt.Sprintf("%d waiting%s, %d running, %d done", t.Waiting, reason, t.Running, t.Done)
}

func (s *Supervisor) tell() {
	var groups []string
	tallies := map[string]*Tally{}
	tallyOf := func(task Task) *Tally {
		group := task[0].Group
		if tallies[group] == nil {
			groups, tallies[group] = append(groups, group), &Tally{}
		}
		return tallies[group]
	}
	for _, b := range s.batches {
		for _, j := range b.jobs {
			switch {
			case !j.isAwaited || j.isCutShort:
			case j.isOver:
				tallyOf(j.task()).Done++
			case j.State == slurm.Pending:
				tallyOf(j.task()).Waiting++
				tallyOf(j.task()).Reason = j.Why()
			default:
				tallyOf(j.task()).Running++
			}
		}
	}
	for _, order := range s.unsent {
		for _, task := range order.Tasks {
			tallyOf(task).Waiting++
		}
	}
	for _, group := range groups {
		s.Watcher.Count(group, *tallies[group])
	}
}
