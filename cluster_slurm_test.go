//go:build unix

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"refit/internal/cluster"
)

const (
	quickJob = durableSpec + "  job: {fit: ols, data: adults, formula: y ~ x, resources: {cores: 1}}\n"
	splitJob = durableSpec + "  job: {fit: ols, data: adults, formula: y ~ x, vcov: {bootstrap: 80}, resources: {cores: 1}}\n"
	endless  = durableSpec + "  coded: {clean: adults, derive: {high: y > 40}}\n" +
		"  job: {matrix: {i: [1]}, fit: klein_spady, data: coded, formula: high ~ age + x, vcov: {bootstrap: 100000}}\n"
)

// A slurmStudy is run on a real cluster, through wrappers that log the calls and may meddle with them.
type slurmStudy struct {
	studyFolder
	bin string
}

func newSlurmStudy(t *testing.T, spec string) slurmStudy {
	t.Helper()
	if !hasRealSlurm {
		t.Skip("needs a cluster; run REFIT_TEST_SLURM=1 .ci/local-slurm go test -run Slurm .")
	}
	t.Parallel()
	s := slurmStudy{newClusterStudy(t, spec), t.TempDir()}
	for _, name := range []string{"sbatch", "squeue", "scancel"} {
		s.wrap(name, `exec "$real" "$@"`)
	}
	s.wrap("sacct", "exit 1")
	return s
}

func (s slurmStudy) wrap(name, body string) {
	path, _ := exec.LookPath(name) // sacct may be absent
	script := fmt.Sprintf("#!/bin/bash\nreal=%q\necho %s \"$@\" >>%q\n%s\n", path, name, filepath.Join(s.bin, "calls"), body)
	s.must(os.WriteFile(filepath.Join(s.bin, name), []byte(script), 0o777))
}

func (s slurmStudy) onSlurm(args ...string) *exec.Cmd {
	cmd := s.refit(append([]string{"--on", "slurm"}, args...)...)
	cmd.Env = append(os.Environ(), "PATH="+s.bin+":"+os.Getenv("PATH"))
	return cmd
}

// calls lists what the first group of a pattern matches in the calls so far.
func (s slurmStudy) calls(pattern string) (found []string) {
	logged, _ := os.ReadFile(filepath.Join(s.bin, "calls")) // none yet
	for _, match := range regexp.MustCompile("(?m)^"+pattern).FindAllSubmatch(logged, -1) {
		found = append(found, string(match[1]))
	}
	return found
}

func (s slurmStudy) arrays() []string { return s.calls(`sbatch .*--job-name=(\S+)`) }

func (s slurmStudy) slurm(name string, args ...string) string {
	s.Helper()
	output, err := exec.CommandContext(s.Context(), name, args...).Output()
	s.must(err)
	return string(output)
}

// states lists those of an array's jobs that are not over.
func (s slurmStudy) states(array string) string {
	return s.slurm("squeue", "--noheader", "--array", "--states=PENDING,RUNNING", "--format=%T", "--name="+array)
}

func (s slurmStudy) await(what string, holds func() bool) {
	s.Helper()
	for start := time.Now(); !holds(); time.Sleep(200 * time.Millisecond) {
		if time.Since(start) > 5*time.Minute {
			s.Fatal("waited in vain for ", what)
		}
	}
}

// awaitArray waits until the run's nth array, from 1, is in the queue.
func (s slurmStudy) awaitArray(nth int) string {
	s.Helper()
	s.await("an array", func() bool { return len(s.arrays()) >= nth && s.states(s.arrays()[nth-1]) != "" })
	return s.arrays()[nth-1]
}

// start begins a run. end waits for it to exit with a status and say each phrase.
func (s slurmStudy) start(args ...string) (process *os.Process, end func(status int, phrases ...string)) {
	cmd, said := s.onSlurm(args...), &bytes.Buffer{}
	cmd.Stderr = said
	s.must(cmd.Start())
	return cmd.Process, func(status int, phrases ...string) {
		s.Helper()
		err := cmd.Wait()
		for _, phrase := range append(phrases, "") {
			if cmd.ProcessState.ExitCode() != status || !strings.Contains(said.String(), phrase) {
				s.Fatalf("%v, want status %d and %q:\n%s", err, status, phrase, said)
			}
		}
	}
}

func (s slurmStudy) matchesLocalRun() {
	s.Helper()
	s.ends(s.refit("--cache", "local", "--out", "want"), 0)
	s.same(s.files("out/study"), s.files("want"))
}

func TestSlurmIsTakenUpAfterAKill(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGHUP, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			s := newSlurmStudy(t, splitJob)
			first, end := s.start("--slurm", "--hold")
			array := s.awaitArray(1)
			s.must(first.Signal(signal))
			end(map[bool]int{true: 130, false: -1}[signal == syscall.SIGTERM])
			ids := strings.Fields(s.slurm("squeue", "--noheader", "--array", "--format=%i", "--name="+array))
			s.slurm("scontrol", "release", ids[0]) // one part ends while no run is watching
			s.await("a part", func() bool { return len(s.files(".refit/shares")) > 0 })
			asked := len(s.calls("(squeue)"))
			_, end = s.start()
			s.await("the second run", func() bool { return len(s.calls("(squeue)")) > asked })
			s.slurm("scontrol", "release", strings.Join(ids[1:], ","))
			end(0, "taking up the jobs of job", "cached  small", "ran     job")
			if len(s.arrays()) != 1 || len(s.calls("(sacct)")) > 0 {
				t.Errorf("the calls were %q", s.calls("(.*)"))
			}
			s.matchesLocalRun()
		})
	}
}

func TestSlurmJobsNeedNoSpecOrDataOnceSent(t *testing.T) {
	s := newSlurmStudy(t, quickJob)
	first, end := s.start("--slurm", "--hold")
	array := s.awaitArray(1)
	s.must(first.Kill())
	end(-1)
	s.write("study.yaml", "not a spec")
	s.must(os.Rename(s.path("d.csv"), s.path("away.csv")))
	s.slurm("scontrol", "release", "jobname="+array)
	s.await("the job", func() bool { return s.states(array) == "" })
	s.write("study.yaml", quickJob)
	s.must(os.Rename(s.path("away.csv"), s.path("d.csv")))
	s.ends(s.onSlurm(), 0, "cached  job")
	s.same(s.files(".refit/jobs"), nil)
}

func TestSlurmInterruptCancelsOnlyItsOwnJobs(t *testing.T) {
	s := newSlurmStudy(t, splitJob)
	s.slurm("sbatch", "--hold", "--job-name=bystander", "--output=/dev/null", "--wrap=true")
	owner, endOwner := s.start("--slurm", "--hold")
	array := s.awaitArray(1)
	// A second run of the study waits for the same jobs, but they are not its own.
	guest, endGuest := s.start()
	s.await("the second run", func() bool { return len(s.calls("(squeue)")) > 2 })
	s.must(guest.Signal(os.Interrupt))
	endGuest(130, "taking up")
	if s.states(array) == "" || len(s.arrays()) > 1 {
		t.Fatal("the second run cancelled the jobs, or sent its own")
	}
	s.must(owner.Signal(os.Interrupt))
	endOwner(130, "3 waiting (JobHeldUser)")
	if s.states(array) != "" || s.states("bystander") == "" {
		t.Errorf("the queue has %s", s.slurm("squeue"))
	}
}

func TestSlurmJobThatIsKilledIsSentAgain(t *testing.T) {
	s := newSlurmStudy(t, splitJob)
	s.wrap("sbatch", `[ -e "$0.once" ] && exec "$real" "$@"; touch "$0.once"; exec "$real" --hold "$@"`)
	_, end := s.start()
	ids := strings.Fields(s.slurm("squeue", "--noheader", "--array", "--format=%i", "--name="+s.awaitArray(1)))
	s.slurm("scancel", ids[1])
	s.slurm("scontrol", "release", ids[0]+","+ids[2])
	end(0, "its work is sent again (attempt 2 of 3)", "job: 1 job submitted")
	s.matchesLocalRun()
}

func TestSlurmFailsAStageAfterThreeAttempts(t *testing.T) {
	// The least time limit is a minute, and this cluster enforces no memory limit; so squeue reports those two in place of the third.
	for state, hint := range map[string]string{"TIMEOUT": "more time", "OUT_OF_MEMORY": "more memory", "CANCELLED": "see the log"} {
		t.Run(state, func(t *testing.T) {
			s := newSlurmStudy(t, durableSpec+"  job: {script: s.txt, with: pretend, resources: {time: 5m}}\n")
			s.must(syscall.Mkfifo(filepath.Join(s.bin, "pipe"), 0o666))
			s.write("s.txt", "hold "+filepath.Join(s.bin, "pipe")+"\n")
			s.wrap("squeue", `"$real" "$@" | sed s/CANCELLED/`+state+"/")
			_, end := s.start("--allow-scripts")
			for attempt := 1; attempt <= 3; attempt++ {
				array := s.awaitArray(attempt)
				s.await("the job", func() bool { return len(s.files(".refit/jobs/" + strings.TrimPrefix(array, "refit-"))["0.log"]) > 0 })
				s.slurm("scancel", "--name="+array)
			}
			log := s.path(".refit/jobs/" + strings.TrimPrefix(s.arrays()[2], "refit-") + "/0.log")
			end(1, `stage "job" failed: its job was sent 3 times, and the last ended as `+state, hint, log, "ran     paper")
			if _, err := os.Stat(log); err != nil || len(s.arrays()) != 3 {
				t.Errorf("%d attempts, and the log: %v", len(s.arrays()), err)
			}
		})
	}
}

func TestSlurmFaultsAreClear(t *testing.T) {
	for name, c := range map[string]struct{ options, sbatch, want string }{
		"refused":    {options: "--partition=none", want: "sbatch refused its job: invalid partition"},
		"kernels":    {options: "--export=ALL,GODEBUG=cpu.fma=off", want: "the node computes with other kernels"},
		"no cache":   {sbatch: `exec "$real" "${@/#--error=/--error=/absent}"`, want: "the node cannot see the cache's folder, or cannot write there"},
		"no order":   {sbatch: `a=("$@"); a[-3]=/absent; exec "$real" "${a[@]}"`, want: "the node cannot see the cache's folder"},
		"no program": {sbatch: `a=("$@"); a[-5]=/absent; exec "$real" "${a[@]}"`, want: "the node cannot run this refit"},
		"build":      {sbatch: `a=("$@"); a[-2]=other; exec "$real" "${a[@]}"`, want: "the node has another build of refit"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSlurmStudy(t, quickJob)
			if name == "kernels" && !strings.Contains(cluster.Build(), "FMA") {
				t.Skip("this processor has one set of kernels")
			}
			if name == "no cache" {
				c.sbatch = `set -- "${@/#--output=/--output=/absent}"; ` + c.sbatch
			}
			if c.sbatch != "" {
				s.wrap("sbatch", c.sbatch)
			}
			s.ends(s.onSlurm("--slurm", c.options), 1, "study.yaml:10:3: error", c.want, "hint:")
			if len(s.arrays()) != 1 {
				t.Errorf("it was sent %d times", len(s.arrays()))
			}
		})
	}
}

func TestSlurmArraysKeepToTheLimit(t *testing.T) {
	const spec = durableSpec + "  job: {matrix: {i: [1, 2, 3, 4, 5, 6, 7]}, fit: ols, data: adults, formula: y ~ x, where: \"x > ${i}\", resources: {cores: 1}}\n"
	for name, scontrol := range map[string]string{"stated": "echo 'MaxArraySize = 3'", "found by refusal": "exit 1"} {
		t.Run(name, func(t *testing.T) {
			s := newSlurmStudy(t, spec)
			s.wrap("scontrol", scontrol)
			s.wrap("sbatch", `[[ "$*" =~ --array=0-[3-9] ]] && exec "$real" "${@/#--array=0-/--array=0-99999}"; exec "$real" "$@"`)
			started := time.Now()
			s.ends(s.onSlurm(), 0, "13 ran")
			want := map[string]string{"stated": "[2 2]", "found by refusal": "[6 2 2]"}[name]
			if got := fmt.Sprint(s.calls(`sbatch .*--array=0-(\d+)`)); got != want || len(s.calls("(squeue)")) > int(time.Since(started)/(3*time.Second)) {
				t.Errorf("the calls were %q", s.calls("(.*)"))
			}
			s.matchesLocalRun()
		})
	}
}

func TestSlurmQueueThatIsFullIsWaitedFor(t *testing.T) {
	s := newSlurmStudy(t, quickJob+"  other: {fit: ols, data: adults, formula: x ~ y, resources: {cores: 1}}\n")
	s.wrap("sbatch", `[ "$(grep -c ^sbatch "${0%/*}/calls")" = 2 ] && { echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1; }; exec "$real" "$@"`)
	s.ends(s.onSlurm(), 0, "ran     job", "ran     other")
}

func TestSlurmTakesAStageThatProvesHeavy(t *testing.T) {
	s := newSlurmStudy(t, endless)
	run, end := s.start("--slurm", "--hold")
	s.awaitArray(1)
	s.must(run.Signal(os.Interrupt))
	if end(130, "ran     coded"); len(s.calls(`sbatch .*(--array)`)) != 1 {
		t.Errorf("the calls were %q", s.calls("(.*)"))
	}
}
