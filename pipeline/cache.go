package pipeline

import (
	"refit/internal/store"
	"refit/internal/syspath"
)

// HashFile returns a file's SHA-256, in hexadecimal.
func HashFile(path string) (string, error) { return store.HashFile(path) }

// Pruned counts what Prune removed.
type Pruned struct {
	Files int
	Bytes int64
}

// Prune removes from a cache what no study's latest run uses or, with all, everything.
// It touches only files that refit named.
func Prune(dir string, all bool) (Pruned, error) {
	remove := store.Store.Prune
	if all {
		remove = store.Store.Clear
	}
	removed, err := remove(store.Store{Dir: syspath.Clean(dir)})
	return Pruned(removed), err
}

// remember stores the key of each stage's latest result.
func (r *runner) remember() {
	past, now := r.store.History(r.study.Path), store.History{}
	changed := false
	for _, o := range r.outcomes {
		earlier, known := past[o.Name]
		if o.Done() {
			now[o.Name] = store.PastRun{Key: o.key, Ingredients: o.ingredients}
			changed = changed || earlier.Key != o.key
		} else if known {
			now[o.Name] = earlier
		}
	}
	if changed || len(now) != len(past) {
		_ = r.store.SaveHistory(r.study.Path, now) // no result depends on it
	}
}
