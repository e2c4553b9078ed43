package pack

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"refit/internal/atomicfile"
	"refit/internal/syspath"
)

// An entry is a file of the zip: a copy of the one at path or, without a path, content.
type entry struct {
	place, path string
	content     []byte
	// sha256, if set, is the hash of the file that the results came from.
	sha256 string
}

// Write puts the zip at path, whole or not at all.
func (p *Package) Write(ctx context.Context, path string) error {
	if target, err := os.Stat(path); err == nil {
		for _, file := range p.data {
			if source, err := os.Stat(file.path); err == nil && os.SameFile(source, target) {
				return fmt.Errorf("will not write %s, which the study reads as data; choose another file with --to", path)
			}
		}
	}
	err := atomicfile.Fill(syspath.Clean(path), func(w io.Writer) error {
		archive := zip.NewWriter(w)
		for _, e := range p.entries {
			if err := e.write(ctx, archive); err != nil {
				return err
			}
		}
		return archive.Close()
	})
	if _, isSource := errors.AsType[sourceError](err); err == nil || isSource {
		return err
	}
	return fmt.Errorf("cannot write %s: %w; free some space or choose another file with --to", path, atomicfile.Cause(err))
}

// A sourceError is trouble with a file going into the zip, not with the zip.
type sourceError struct{ error }

func (e entry) write(ctx context.Context, archive *zip.Writer) error {
	// One date and mode for all, so that the same files make the same zip.
	header := &zip.FileHeader{Name: e.place, Method: zip.Deflate, Modified: time.Date(2000, time.January, 1, 12, 0, 0, 0, time.UTC)}
	header.SetMode(0o644)
	w, err := archive.CreateHeader(header)
	if err != nil {
		return err
	}
	if e.path == "" {
		_, err = w.Write(e.content)
		return err
	}
	file, err := os.Open(e.path)
	if err != nil {
		return sourceError{fmt.Errorf("cannot read %s: %w; put it back, and pack again", e.path, atomicfile.Cause(err))}
	}
	defer file.Close()
	hash := sha256.New()
	for err == nil {
		// In pieces, so that an interrupt need not wait for a large file.
		if err = ctx.Err(); err == nil {
			_, err = io.CopyN(io.MultiWriter(w, hash), file, 1<<20)
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	if e.sha256 != "" && e.sha256 != hex.EncodeToString(hash.Sum(nil)) {
		return sourceError{fmt.Errorf("%s has changed since the study read it; pack again", e.path)}
	}
	return nil
}
