package cluster

import "math"

// A work is a Unit that is ready to be sent away.
type work struct {
	Unit
	Resources Resources
	// Seconds is about how long it would take on one core.
	Seconds float64
	// Replications counts those of its only stage, if jobs can share them.
	Replications int
}

// mostJobs bounds the jobs for one stage or matrix. Many clusters let a user queue only a thousand or so.
const mostJobs = 500

// jobsFor is how many jobs share some work. Each costs the cluster about a second, and
// the square root weighs the n seconds so lost against the seconds/n that the user waits.
func jobsFor(seconds float64) int { return int(min(mostJobs, max(1, math.Ceil(math.Sqrt(seconds))))) }

// pack shares the members of a matrix among jobs or, if they are few and long, each one's replications.
func pack(works []work, cores int) (tasks []Task) {
	var units []Unit
	seconds := 0.0
	for _, w := range works {
		units, seconds = append(units, w.Unit), seconds+w.Seconds/float64(cores)
	}
	jobs := jobsFor(seconds)
	if len(works) == 1 {
		jobs = max(jobs, 2)
	}
	if jobs < 2*len(works) {
		return deal(units, jobs)
	}
	for _, w := range works {
		parts := min(jobs/len(works), w.Replications)
		if parts < 2 {
			tasks = append(tasks, Task{w.Unit})
			continue
		}
		for part := range parts {
			w.Part, w.Parts = part, parts
			tasks = append(tasks, Task{w.Unit})
		}
	}
	return tasks
}

// deal gives the units out in turn, since a matrix's members often grow costlier along it.
func deal(units []Unit, jobs int) []Task {
	tasks := make([]Task, min(jobs, len(units)))
	for i, unit := range units {
		tasks[i%len(tasks)] = append(tasks[i%len(tasks)], unit)
	}
	return tasks
}
