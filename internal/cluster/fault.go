package cluster

import (
	"fmt"
	"strings"

	"refit/internal/atomicfile"
	"refit/internal/slurm"
	"refit/internal/spectree"
)

// mostAttempts is how often work is sent before its stage fails.
const mostAttempts = 3

// fault says why a job ended before its work did, and whether another attempt could fare better.
func (j *job) fault() (problem *spectree.Report, mayRetry bool) {
	path := j.path() + logSuffix
	content, absent := atomicfile.ReadAll(path)
	log := strings.TrimSpace(string(content))
	problem = &spectree.Report{Detail: "the job's log is " + path}
	_, refused, isRefused := strings.Cut(log, refusal)
	switch {
	case isRefused:
		refused, _, _ = strings.Cut(refused, "\n")
		problem.Message, problem.Hint, _ = strings.Cut(refused, "; ")
		return problem, false
	case j.State == slurm.Failed && absent != nil:
		problem.Message, problem.Hint = "the node cannot see the cache's folder, or cannot write there: its job "+j.ending(), shareTheCache
		problem.Detail = "the job's log was to be " + path
		return problem, j.batch.Attempt < mostAttempts && j.batch.hasRun // in which case one node may be at fault
	case j.State == slurm.Failed && !strings.Contains(log, greeting):
		problem.Message = "the node cannot run this refit: its job " + j.ending()
		problem.Hint = "install refit in a folder that all the nodes see, and run it from there"
	case absent != nil:
		problem.Detail = "the job never began, so there is no log " + path
		fallthrough
	default:
		problem.Message = fmt.Sprintf("its job was sent %d times, and the last %s", j.batch.Attempt, j.ending())
		problem.Hint = map[string]string{
			"TIMEOUT":       "give the stage more time, as in resources: {time: 4h}",
			"OUT_OF_MEMORY": "give the stage more memory, as in resources: {memory: 16G}",
		}[j.State]
		if problem.Hint == "" {
			problem.Hint = "see the log, and run again; what had finished is kept"
		}
		mayRetry = j.batch.Attempt < mostAttempts
	}
	if log != "" {
		problem.Detail += "\nits last line: " + log[strings.LastIndexByte(log, '\n')+1:]
	}
	return problem, mayRetry
}

// ending words how the job ended, in Slurm's terms.
func (j *job) ending() string {
	switch {
	case j.State == "":
		return "left the queue unfinished, cancelled or lost"
	case j.Why() == "" || j.State == "CANCELLED": // whose reason is why it had been waiting
		return "ended as " + j.State
	}
	return fmt.Sprintf("ended as %s (%s)", j.State, j.Why())
}

func refusedBySbatch(err error) *spectree.Report {
	return &spectree.Report{
		Message: "sbatch refused its job: " + err.Error(),
		Hint:    `check the stage's "resources" and the options under --slurm, such as the partition and the account`,
	}
}
