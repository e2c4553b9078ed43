package store

import "path/filepath"

// A History remembers, by stage, the last run of a study that gave it a result.
// It serves to explain reruns, to prune, and to recognize a data file that has moved. No result depends on it.
type History map[string]PastRun

// A PastRun is the key that a stage had, and what it was made from.
type PastRun struct {
	Key         string      `json:"key"`
	Ingredients Ingredients `json:"ingredients"`
}

// History reads the history of the spec at a path.
func (s Store) History(spec string) History {
	past := History{}
	_ = s.load(historyFolder, s.NameOf(spec), &past) // without one, every stage is new
	return past
}

// SaveHistory replaces the history of the spec at a path.
func (s Store) SaveHistory(spec string, history History) error {
	return s.save(historyFolder, s.NameOf(spec), history)
}

// NameOf tells apart the specs that share a store, wherever the two are moved together.
func (s Store) NameOf(spec string) string {
	absolute, _ := filepath.Abs(spec) // without a working folder, the plain name below serves
	folder, _ := filepath.Abs(s.Dir)
	relative, err := filepath.Rel(folder, absolute)
	if err != nil {
		relative = filepath.Base(spec)
	}
	return Digest([]byte(filepath.ToSlash(relative)))
}
