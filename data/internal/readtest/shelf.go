package readtest

import (
	"errors"
	"os"
	"slices"
	"sync"

	"refit/data"
	"refit/internal/blob"
)

// Blobs is a data.Blobs in memory.
type Blobs struct{ content sync.Map }

// Put keeps a copy.
func (b *Blobs) Put(content []byte) (string, error) {
	b.content.Store(blob.ID(content), slices.Clone(content))
	return blob.ID(content), nil
}

// ReadInto fails for a blob that was never put.
func (b *Blobs) ReadInto(id string, buffer []byte) error {
	content, found := b.content.Load(id)
	if !found {
		return errors.New("no such blob")
	}
	copy(buffer, content.([]byte))
	return nil
}

// WithShelf lends options whose shelf takes every column, however small the file.
func WithShelf(options data.ReadOptions, use func(data.ReadOptions)) {
	folder, err := os.MkdirTemp("", "shelf")
	blob.Must(err)
	defer func() { blob.Must(os.RemoveAll(folder)) }()
	options.Shelf = &data.Shelf{Blobs: &Blobs{}, IsUsed: func(string) bool { return false }, Scratch: func() string {
		own, err := os.MkdirTemp(folder, "")
		blob.Must(err)
		return own
	}}
	use(options)
}
