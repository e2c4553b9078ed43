// Package parallel spreads numbered tasks over the cores.
//
// Callers keep results independent of the number of cores by giving each task
// its own output and combining the outputs in task order.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// helpers counts the goroutines started by all loops, so that a loop inside
// another does not start more than there are cores.
var helpers atomic.Int64

// spared counts the cores that loops are to leave idle.
var spared atomic.Int64

// IsBusy reports whether any loop is running on several goroutines.
func IsBusy() bool { return helpers.Load() > 0 }

// OnCores runs work while all the process's loops keep to so many cores.
func OnCores(cores int, work func()) {
	idle := int64(runtime.GOMAXPROCS(0) - cores)
	spared.Add(idle)
	defer spared.Add(-idle)
	work()
}

// For runs task(0) to task(n-1) and waits for them.
func For(n int, task func(i int)) {
	With(n, noScratch, func(_ struct{}, i int) { task(i) })
}

func noScratch() struct{} { return struct{}{} }

// Try is For with tasks that can fail. It returns the error of the lowest task.
func Try(n int, task func(i int) error) error { return TryAtMost(n, n, task) }

// TryAtMost is Try with no more than so many tasks at once.
func TryAtMost(atOnce, n int, task func(i int) error) error {
	errs := make([]error, n)
	WithAtMost(atOnce, n, noScratch, func(_ struct{}, i int) { errs[i] = task(i) })
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// With is For with scratch space that each goroutine makes once.
// A panic in any task is raised again in the caller.
func With[S any](n int, scratch func() S, task func(scratch S, i int)) {
	WithAtMost(n, n, scratch, task)
}

// WithAtMost is With on no more than so many goroutines.
func WithAtMost[S any](atOnce, n int, scratch func() S, task func(scratch S, i int)) {
	var (
		next    atomic.Int64
		failure atomic.Pointer[any]
		done    sync.WaitGroup
	)
	work := func() {
		defer func() {
			if r := recover(); r != nil {
				failure.CompareAndSwap(nil, &r)
				next.Store(int64(n))
			}
		}()
		i := int(next.Add(1)) - 1
		if i >= n {
			return
		}
		for s := scratch(); i < n; i = int(next.Add(1)) - 1 {
			task(s, i)
		}
	}
	for range min(atOnce, n) - 1 {
		if helpers.Add(1)+spared.Load() >= int64(runtime.GOMAXPROCS(0)) {
			helpers.Add(-1)
			break
		}
		done.Go(func() {
			defer helpers.Add(-1)
			work()
		})
	}
	work()
	done.Wait()
	if r := failure.Load(); r != nil {
		panic(*r)
	}
}

// A Split cuts rows into parts whose bounds depend on the row count alone.
type Split struct{ rows, size int }

// SplitRows makes at most 64 parts, each a whole number of blocks.
func SplitRows(rows, block int) Split {
	blocks := (rows + block - 1) / block
	return Split{rows, block * max(1, (blocks+63)/64)}
}

// Parts is the number of parts.
func (s Split) Parts() int { return (s.rows + s.size - 1) / s.size }

// Bounds gives the rows [from, to) of one part.
func (s Split) Bounds(part int) (from, to int) {
	return part * s.size, min(s.rows, (part+1)*s.size)
}

// Rows runs task over disjoint ranges that cover [0, rows).
func Rows(rows int, task func(from, to int)) {
	const block = 1 << 14
	if rows > 0 && rows <= block {
		task(0, rows)
		return
	}
	split := SplitRows(rows, block)
	For(split.Parts(), func(part int) { task(split.Bounds(part)) })
}
