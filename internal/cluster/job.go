package cluster

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"refit/internal/atomicfile"
	"refit/internal/blob"
	"refit/internal/numeric"
	"refit/internal/slurm"
	"refit/internal/store"
)

// Command is the command of refit that a job runs. Its arguments are those of Begin.
const Command = "job"

// What an array's folder holds, beside each job's log.
const (
	orderFile     = "order"
	scriptFile    = "script"
	journalSuffix = ".journal"
	doneSuffix    = ".done" // the journal, once it is whole
	logSuffix     = ".log"
)

// A job's log starts with one of these. It is the one file that a job can write even if it cannot see the cache.
const (
	greeting = "refit job begins"
	refusal  = "refit job refused: "
)

// A Job is a node's side of a Task.
type Job struct {
	Study *Study
	Task  Task
	// Cache is the cache's folder.
	Cache string

	path string // of its files, without their suffix
	err  error  // the first failure to write its journal
}

// Begin checks that this node would compute the bytes that the run itself would, and reads the job's order.
// It writes to the log why it cannot.
func Begin(log io.Writer, folder, build, kernels string) (*Job, error) {
	var order Order
	err := store.LoadFile(filepath.Join(folder, orderFile), &order)
	switch task := slurm.Task(); {
	case build != store.Build():
		err = errors.New("the node has another build of refit than the one that sent the job; install it once, in a folder that all the nodes see, and do not replace it during a run")
	case kernels != numeric.Kernels():
		err = fmt.Errorf("the node computes with other kernels (%s) than the machine that sent the job (%s), so the last digits would differ; choose like nodes with --slurm \"--constraint=..\", or run refit on one of them",
			numeric.Kernels(), kernels)
	case err != nil || task < 0 || task >= len(order.Tasks):
		err = errors.New("the node cannot see the cache's folder; " + shareTheCache)
	default:
		host, _ := os.Hostname() // it is only for the reader
		fmt.Fprintf(log, "%s on %s\n", greeting, host)
		cache := filepath.Dir(filepath.Dir(folder))
		return &Job{Study: order.Study, Task: order.Tasks[task], Cache: cache, path: filepath.Join(folder, strconv.Itoa(task))}, nil
	}
	return nil, Refuse(log, err)
}

const shareTheCache = "put it on a file system that all the nodes share, with --cache"

// Refuse writes to a job's log what no further attempt could mend.
func Refuse(log io.Writer, err error) error {
	fmt.Fprintln(log, refusal+strings.ReplaceAll(err.Error(), "\n", " "))
	return err
}

// Record adds to the journal, so that a stage which has ended is not sent again if the job is cut short.
func (j *Job) Record(ending Ending) {
	line, _ := json.Marshal(ending) // it always encodes
	file, err := os.OpenFile(j.path+journalSuffix, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err == nil {
		_, err = file.Write(append(line, '\n'))
		err = cmp.Or(err, file.Close())
	}
	j.err = cmp.Or(j.err, err)
}

// IsEnding waits a moment to see whether Slurm is ending this job, whose context that cancels.
// Slurm signals all of a job's processes, and a script may be the first to go.
func IsEnding(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return true
	case <-time.After(2 * time.Second):
		return false
	}
}

// End says that the journal is whole.
func (j *Job) End() error {
	if j.err == nil {
		j.err = atomicfile.Rename(j.path+journalSuffix, j.path+doneSuffix)
	}
	return blob.Unwritable(j.err)
}

// readJournal passes over a last line that was cut short.
func readJournal(path string) map[string]Ending {
	content, err := atomicfile.ReadAll(path + doneSuffix)
	if err != nil {
		content, _ = atomicfile.ReadAll(path + journalSuffix) // none, if the job did nothing
	}
	endings := map[string]Ending{}
	for line := range bytes.Lines(content) {
		var ending Ending
		if json.Unmarshal(line, &ending) == nil {
			endings[ending.Stage] = ending
		}
	}
	return endings
}
