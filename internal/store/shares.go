package store

import (
	"fmt"
	"os"
	"path/filepath"

	"refit/internal/blob"
)

// A share is some replications in a row. Their bytes keep every bit, and one that failed has none.
type share struct {
	Key     string
	From    int
	Results [][]byte
}

// SaveShare stores the results of some of a stage's replications, from a number on.
func (s Store) SaveShare(key string, from int, results [][]float64) error {
	saved := share{Key: key, From: from, Results: make([][]byte, len(results))}
	for i, result := range results {
		if result != nil {
			saved.Results[i] = append([]byte{}, blob.Bytes(result)...)
		}
	}
	return SaveFile(filepath.Join(s.path(sharesFolder, key), fmt.Sprintf("%d-%d", from, from+len(results))), saved)
}

// ReadShares fills in the results that are stored, and marks them as known. A damaged share counts as absent.
func (s Store) ReadShares(key string, results [][]float64, isKnown []bool) {
	folder := s.path(sharesFolder, key)
	entries, _ := os.ReadDir(folder) // no folder, no shares
	for _, entry := range entries {
		var saved share
		if LoadFile(filepath.Join(folder, entry.Name()), &saved) != nil || saved.Key != key || saved.From+len(saved.Results) > len(results) {
			continue
		}
		for i, content := range saved.Results {
			if isKnown[saved.From+i] = true; content != nil {
				results[saved.From+i] = make([]float64, len(content)/8)
				copy(blob.Bytes(results[saved.From+i]), content)
			}
		}
	}
}

// RemoveShares is for a stage whose result is stored.
func (s Store) RemoveShares(key string) {
	_ = os.RemoveAll(s.path(sharesFolder, key)) // or else pruning does
}
