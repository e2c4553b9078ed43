// Package ready puts in order tasks that wait for one another, and hands out those that wait for none.
package ready

import "slices"

// A Queue knows which tasks are ready.
type Queue struct {
	waiting    []int
	dependents [][]int
	ready      []int // in descending order
}

// NewQueue holds tasks 0 to n-1, each of which waits for those that awaits lists.
func NewQueue(n int, awaits func(task int) []int) *Queue {
	q := &Queue{waiting: make([]int, n), dependents: make([][]int, n)}
	for task := n - 1; task >= 0; task-- {
		awaited := awaits(task)
		if q.waiting[task] = len(awaited); len(awaited) == 0 {
			q.ready = append(q.ready, task)
		}
		for _, other := range awaited {
			q.dependents[other] = append(q.dependents[other], task)
		}
	}
	return q
}

// HasReady reports whether Take has a task to give.
func (q *Queue) HasReady() bool { return len(q.ready) > 0 }

// Take gives the lowest task that is ready.
func (q *Queue) Take() int {
	task := q.ready[len(q.ready)-1]
	q.ready = q.ready[:len(q.ready)-1]
	return task
}

// Done ends the wait for a task.
func (q *Queue) Done(task int) {
	for _, next := range q.dependents[task] {
		if q.waiting[next]--; q.waiting[next] == 0 {
			at, _ := slices.BinarySearchFunc(q.ready, next, func(a, b int) int { return b - a })
			q.ready = slices.Insert(q.ready, at, next)
		}
	}
}
