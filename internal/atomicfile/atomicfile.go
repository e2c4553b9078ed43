// Package atomicfile makes files appear whole or not at all, on a local disk or over NFS.
package atomicfile

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
)

// Prefix begins the name of a file that is still being written.
const Prefix = ".refit-partial-"

// Write replaces the file at path with content, creating its folder.
func Write(path string, content []byte) error {
	return Fill(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// Fill is Write for content that is streamed.
func Fill(path string, fill func(io.Writer) error) error {
	aside := filepath.Join(filepath.Dir(path), Prefix+rand.Text())
	const flags = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	file, err := os.OpenFile(aside, flags, 0o666)
	if errors.Is(err, os.ErrNotExist) {
		if err = os.MkdirAll(filepath.Dir(path), 0o777); err == nil {
			file, err = os.OpenFile(aside, flags, 0o666)
		}
	}
	if err != nil {
		return err
	}
	err = fill(file)
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = Rename(aside, path)
	}
	if err != nil {
		_ = os.Remove(aside) // the first error is the one worth reporting
	}
	return err
}

// Rename is os.Rename for a name that only this process knows. If NFS loses its reply and repeats the
// request, the second finds that the file has gone; that is a success.
func Rename(own, path string) error {
	err := os.Rename(own, path)
	if errors.Is(err, os.ErrNotExist) {
		if _, absent := os.Lstat(path); absent == nil {
			return nil
		}
	}
	return err
}

// Read lends an open file. Over NFS, one that another machine replaces goes stale, and is then opened again.
func Read(path string, use func(*os.File) error) (err error) {
	const tries = 5
	for range tries {
		var file *os.File
		if file, err = os.Open(path); err == nil {
			err = use(file)
			_ = file.Close() // it was only read
		}
		if !errors.Is(err, syscall.ESTALE) {
			break
		}
	}
	return err
}

// ReadAll is os.ReadFile by way of Read.
func ReadAll(path string) ([]byte, error) {
	var content bytes.Buffer
	err := Read(path, func(file *os.File) error {
		content.Reset()
		_, err := content.ReadFrom(file)
		return err
	})
	return content.Bytes(), err
}

// Cause strips the path from a file error, for messages that name the file
// in the user's own terms.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}
