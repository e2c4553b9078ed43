// Package slurm speaks to a Slurm cluster through its own commands: sbatch, squeue and scancel, and scontrol
// if it is there. It never asks sacct, which many clusters lack. Every name and path is one argument, and meets no shell.
package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Check says whether the commands are there.
func Check() error {
	for _, name := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("--on slurm needs Slurm's %s, which is not on the PATH; run refit on the cluster's login node, after any \"module load slurm\"", name)
		}
	}
	return nil
}

// run gives a command's output or, as its error, what it complained of.
func run(ctx context.Context, name string, arguments ...string) (string, error) {
	const patience = 3 * time.Minute // Slurm gives up on a silent controller well before
	limited, stop := context.WithTimeout(ctx, patience)
	defer stop()
	command := exec.CommandContext(limited, name, arguments...)
	// These would hide some jobs from squeue, or make scancel spare some or ask.
	command.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "SQUEUE_") || strings.HasPrefix(setting, "SCANCEL_")
	})
	var complaint bytes.Buffer
	command.Stderr, command.WaitDelay = &complaint, time.Second
	output, err := command.Output()
	if err == nil || ctx.Err() != nil {
		return string(output), ctx.Err()
	}
	var lines []string
	for line := range strings.Lines(complaint.String()) {
		lines = append(lines, strings.TrimSpace(strings.TrimPrefix(strings.TrimPrefix(line, name+": "), "error: ")))
	}
	return "", errors.New(cmp.Or(strings.Join(lines, "; "), name+": "+err.Error()))
}

var arrayLimit = regexp.MustCompile(`(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// MostTasks is the most jobs that an array may have: Slurm's default, unless scontrol says otherwise.
func MostTasks(ctx context.Context) int {
	const usual = 1001
	configuration, _ := run(ctx, "scontrol", "show", "config") // without it, an array that is too large is refused and halved
	var limits []int
	for _, match := range arrayLimit.FindAllStringSubmatch(configuration, -1) {
		limit, _ := strconv.Atoi(match[1]) // too large a number gives the largest
		limits = append(limits, limit)
	}
	if limits == nil {
		return usual
	}
	return max(1, slices.Min(limits))
}

// Script runs its arguments. Slurm takes nothing but a script, and this one interprets nothing.
const Script = "#!/bin/sh\nexec \"$@\"\n"

// An Array is jobs that run one command, each with its number from 0; see Task.
type Array struct {
	Name  string
	Tasks int
	// Logs is the folder in which job 0 writes 0.log, and so on. ScriptFile holds Script.
	Logs, ScriptFile string
	Command          []string
	// Cores, Megabytes and Minutes are each job's. Zero leaves one to the cluster.
	Cores, Megabytes, Minutes int
	// Options are the user's own for sbatch. Those above override them.
	Options []string
}

// Submit queues an array, and returns its ID.
func Submit(ctx context.Context, a Array) (id string, err error) {
	arguments := append(slices.Clone(a.Options), "--parsable", "--job-name="+a.Name, "--nodes=1", "--ntasks=1", "--no-requeue", "--chdir=/")
	log := "0.log"
	if a.Tasks > 1 { // a cluster may allow no arrays at all
		arguments, log = append(arguments, fmt.Sprintf("--array=0-%d", a.Tasks-1)), "%a.log"
	}
	log = strings.ReplaceAll(a.Logs, "%", "%%") + "/" + log
	arguments = append(arguments, "--output="+log, "--error="+log)
	for _, resource := range []struct {
		format string
		amount int
	}{{"--cpus-per-task=%d", a.Cores}, {"--mem=%dM", a.Megabytes}, {"--time=%d", a.Minutes}} {
		if resource.amount > 0 {
			arguments = append(arguments, fmt.Sprintf(resource.format, resource.amount))
		}
	}
	output, err := run(ctx, "sbatch", slices.Concat(arguments, []string{a.ScriptFile}, a.Command)...)
	lines := strings.Split(strings.TrimSpace(output), "\n") // a site's wrapper may say something first
	id, _, _ = strings.Cut(lines[len(lines)-1], ";")
	return id, err
}

// IsTooLarge reports whether Submit refused an array for its size.
func IsTooLarge(err error) bool { return strings.Contains(err.Error(), "Invalid job array") }

var jobLimit = regexp.MustCompile(`(?i)MaxSubmit|submit limit|temporarily un`)

// IsFull reports whether Submit refused an array because the user, or the cluster, may queue no more for now.
func IsFull(err error) bool { return jobLimit.MatchString(err.Error()) }

// Task is the number, within its array, of the job that this process is.
func Task() int {
	number, _ := strconv.Atoi(os.Getenv("SLURM_ARRAY_TASK_ID")) // a job alone is the first
	return number
}

// Cores is how many this process's job was given.
func Cores() int {
	cores, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK")) // unset is one
	return max(1, cores)
}

func ownJobs() string { return "--user=" + strconv.Itoa(os.Getuid()) }

// Cancel ends the user's jobs of that name.
func Cancel(ctx context.Context, name string) error {
	_, err := run(ctx, "scancel", ownJobs(), "--name="+name)
	return err
}
