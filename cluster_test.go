//go:build unix

package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// hasRealSlurm is true beside .ci/local-slurm. Otherwise Slurm's commands are stood in for.
var hasRealSlurm = os.Getenv("REFIT_TEST_SLURM") == "1"

func init() {
	if !hasRealSlurm {
		commands["sbatch"], commands["squeue"], commands["scancel"] = runJobsAtOnce, func() {}, func() {}
		commands["scontrol"] = func() { fmt.Println("MaxArraySize = 4") }
	}
}

// runJobsAtOnce stands in for sbatch. It has run the jobs by the time that it returns.
func runJobsAtOnce() {
	script := slices.IndexFunc(os.Args[1:], func(argument string) bool { return !strings.HasPrefix(argument, "-") }) + 1
	option := func(prefix string) (value string) {
		for _, argument := range os.Args[:script] {
			if rest, found := strings.CutPrefix(argument, prefix); found {
				value = rest
			}
		}
		return value
	}
	last, _ := strconv.Atoi(option("--array=0-")) // a job alone is the first
	for task := range last + 1 {
		output, err := os.Create(strings.NewReplacer("%%", "%", "%a", strconv.Itoa(task)).Replace(option("--output=")))
		if err != nil || last >= 4 {
			log.Fatal("the array is too large, or has no log: ", err)
		}
		job := exec.Command("sh", os.Args[script:]...)
		job.Dir, job.Stderr, job.Env = "/", output, append(os.Environ(), fmt.Sprint("SLURM_ARRAY_TASK_ID=", task))
		_ = job.Run() // the run is to find out
	}
	fmt.Println(1)
}

// Every stage here but the last two asks for resources, or follows a member that does, and so runs in a job.
const clusterSpec = `refit: 1
seed: 7
include: [fits.yaml]
vars: {draws: 60}
stages:
  raw: {load: d.csv, resources: &job {cores: 1, memory: 300M, time: 10m}}
  coded: {clean: raw, derive: {high: y > 40, g: row() % 40, w: 1 + x, x: "x + 0 * log(row() % 97)", t: row() % 3 == 0}, resources: *job}
  long: {widen: coded, where: row() <= 80, by: [g], key: age, columns: [y], resources: *job}
  after widen: {describe: long, columns: ["y*1"], resources: *job}
  draw: {matrix: &many {r: {from: 1, to: 20}}, simulate: probit, data: coded, formula: z ~ age, parameters: {intercept: -1, age: 0.02}, resources: *job}
  estimate: {matrix: *many, fit: probit, data: "draw[${r}]", formula: z ~ age, where: "${r} != 5"}
  slopes: {collect: estimate, values: {slope: coef.age.estimate}}
  paper: {report: [[absorbed, probit], cox, shuffled, slopes], formats: [xlsx, md]}
`

const clusterFits = `refit: 1
stages:
  absorbed: {fit: ols, data: coded, formula: y ~ x + t, absorb: [age], weights: w, where: g > 2, vcov: {bootstrap: "${draws}", cluster: g}, resources: &job {time: 10m}}
  probit: {fit: probit, data: coded, formula: high ~ age + factor(t), resources: *job}
  logit: {fit: logit, data: coded, formula: high ~ w, resources: *job}
  cox: {test: cox, models: [probit, logit], replications: 19, resources: *job}
  plain: {fit: ols, data: coded, formula: y ~ x + t, vcov: {cluster: g}, resources: *job}
  shuffled: {test: permutation, model: plain, column: t, within: [age], replications: 50, resources: *job}
  wrong: {fit: ols, data: coded, formula: y ~ x, weights: high, frequency: x, where: y < 0, resources: *job}
`

// newClusterStudy lies in a folder whose name a shell, or Slurm's patterns, would change.
func newClusterStudy(t *testing.T, spec string) studyFolder {
	t.Helper()
	s := newStudyFolder(t)
	awkward := studyFolder{t, s.path(`../a %j 'b' "$(touch c)";*`)}
	s.must(os.Rename(s.dir, awkward.dir))
	awkward.write("study.yaml", spec)
	return awkward
}

func TestClusterGivesTheBytesOfALocalRun(t *testing.T) {
	t.Parallel()
	s := newClusterStudy(t, clusterSpec)
	s.write("fits.yaml", clusterFits)
	const failure = `fits.yaml:9:3: error: stage "wrong" failed: its data have no rows`
	s.ends(s.refit("-k", "--cache", "local", "--out", "want"), 1, failure, `"estimate[5]" failed`)
	s.ends(s.refit("-k", "--on", "slurm"), 1, failure, `"estimate[5]" failed`, "raw: 1 job submitted", "after widen: 1 job",
		"absorbed: 3 jobs submitted", "cox: 2 jobs submitted", "shuffled: 3 jobs submitted", "draw: 1 job submitted", "0 waiting, 0 running, 3 done")
	s.same(s.files("out/study"), s.files("want"))
	s.ends(s.refit("-k"), 1, "0 ran")
	for _, folder := range []string{"jobs", "shares", "claims"} {
		s.same(s.files(".refit/"+folder), nil)
	}
}

func TestLightStagesAndResourcesNeedNoJob(t *testing.T) {
	t.Parallel()
	s := newClusterStudy(t, durableSpec)
	if output, err := s.refit("--on", "slurm").CombinedOutput(); err != nil || strings.Contains(string(output), "slurm") {
		t.Errorf("%v\n%s", err, output)
	}
	s.write("study.yaml", strings.Replace(durableSpec, "y ~ age}", "y ~ age, resources: {cores: 2}}", 1))
	s.ends(s.refit("--on", "slurm"), 0, "cached  small")
	s.ends(s.refit("--on", "slurm", "--force", "small"), 0, "small: 1 job submitted", "ran     small")
	s.ends(s.refit("--on", "pbs"), 2, "local or slurm")
	s.ends(s.refit("--slurm", "-p x"), 2, "needs --on slurm")
	s.write("study.yaml", strings.Replace(durableSpec, "y ~ age}", "y ~ age, resources: {memory: 8}}", 1))
	s.ends(s.refit(), 2, "study.yaml:6:", "give it a unit")
}

func TestVerifyOnTheCluster(t *testing.T) {
	t.Parallel()
	s := newClusterStudy(t, strings.Replace(durableSpec, "y ~ age}", "y ~ age, resources: {cores: 1}}", 1))
	s.ends(s.refit(), 0)
	for range 2 { // the second finds nothing of the first
		verify := s.refit("--on", "slurm")
		verify.Args[1] = "verify"
		s.ends(verify, 0, "small: 1 job submitted", "ran     raw", "verified")
	}
}

func TestAJobThatFindsDamageHasItMended(t *testing.T) {
	t.Parallel()
	s := newClusterStudy(t, durableSpec+"  last: {fit: ols, data: adults, formula: y ~ x, resources: {cores: 1}}\n")
	s.ends(s.refit("adults"), 0)
	for name, content := range s.files(".refit/blobs") {
		s.write(".refit/blobs/"+name, "?"+content[1:])
	}
	s.ends(s.refit("last", "--on", "slurm"), 0, "adults was damaged", "ran     last")
	s.ends(s.refit("last", "--cache", "local", "--out", "want"), 0)
	s.same(s.files("out/study"), s.files("want"))
}
