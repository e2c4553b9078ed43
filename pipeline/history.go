package pipeline

import "path/filepath"

// A history remembers, by stage, the last run of a study that gave it a result.
type history map[string]pastRun

type pastRun struct {
	Key         string      `json:"key"`
	Ingredients Map[string] `json:"ingredients"`
}

// historyName tells apart the specs that share a cache, wherever the two are moved together.
func (r *runner) historyName() string {
	spec, _ := filepath.Abs(r.study.Path) // without a working folder, the plain name below serves
	folder, _ := filepath.Abs(r.cache.dir)
	relative, err := filepath.Rel(folder, spec)
	if err != nil {
		relative = r.study.Name()
	}
	return digest([]byte(filepath.ToSlash(relative)))
}

func (r *runner) history() history {
	past := history{}
	_ = r.cache.load(historyFolder, r.historyName(), &past) // without one, every stage is new
	return past
}

func (r *runner) remember() {
	past, now := r.history(), history{}
	changed := false
	for _, o := range r.outcomes {
		if earlier, known := past[o.Name]; o.Done() {
			now[o.Name], changed = pastRun{o.key, o.ingredients}, changed || earlier.Key != o.key
		} else if known {
			now[o.Name] = earlier
		}
	}
	if changed || len(now) != len(past) {
		_ = r.cache.save(historyFolder, r.historyName(), now) // it only serves to explain reruns and to prune
	}
}
