package cluster

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"refit/internal/store"
)

// ErrShared ends a stage whose job has done its part of the replications, while others have not.
var ErrShared = errors.New("other jobs are still replicating")

// Replicate gives the results of count replications, of which it computes those that are the unit's and
// that no job has stored yet. run computes those from one number up to another.
func (u Unit) Replicate(ctx context.Context, cache store.Store, key string, count int, run func(from, to int) [][]float64) ([][]float64, error) {
	// Results are stored at about this pace, so that a job that is cut short loses little.
	const pace = 20 * time.Second
	results, isKnown := make([][]float64, count), make([]bool, count)
	cache.ReadShares(key, results, isKnown)
	from, end := 0, count
	if u.Parts > 0 {
		from, end = u.Part*count/u.Parts, (u.Part+1)*count/u.Parts
	}
	for size := 4 * runtime.GOMAXPROCS(0); from < end; {
		if isKnown[from] {
			from++
			continue
		}
		to, started := from+1, time.Now()
		for to < min(end, from+size) && !isKnown[to] {
			to++
		}
		copy(results[from:to], run(from, to))
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if u.Parts > 0 || time.Since(started) > time.Second {
			if err := cache.SaveShare(key, from, results[from:to]); err != nil {
				return nil, err
			}
		}
		size = max(runtime.GOMAXPROCS(0), int(float64(to-from)*min(64, pace.Seconds()/time.Since(started).Seconds())))
		for ; from < to; from++ {
			isKnown[from] = true
		}
	}
	if slices.Contains(isKnown, false) {
		cache.ReadShares(key, results, isKnown)
	}
	if slices.Contains(isKnown, false) {
		return nil, ErrShared
	}
	return results, nil
}
