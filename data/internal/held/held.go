// Package held keeps a stream, so that it can be read like a file: its start in memory and,
// if there is a shelf, the rest in a scratch file.
package held

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"sync"

	"refit/data"
	"refit/data/internal/spill"
	"refit/internal/large"
)

// BlockSize is the size of the pieces that a stream is held in, so that none is copied as it grows.
const BlockSize = 1 << 20

// inMemory is how many blocks stay in memory beside a shelf.
const inMemory = 8

// A Stream is read only as far as it has been asked for, so that a file's names cost only its start.
type Stream struct {
	source io.Reader
	shelf  *data.Shelf

	lock   sync.Mutex
	blocks [][]byte // only the last may be short
	rest   string   // the scratch file, once there is one
	spare  []byte   // a block on its way there
	size   int64
	err    error // what ended the source: io.EOF if all was well
}

// New holds what a source gives.
func New(source io.Reader, shelf *data.Shelf) *Stream { return &Stream{source: source, shelf: shelf} }

// Reach reads on until so many bytes are held, and reports whether the source has ended.
func (s *Stream) Reach(size int64) (ended bool) {
	s.lock.Lock()
	defer s.lock.Unlock()
	for s.size < size && s.err == nil {
		// With io.ReadFull, a source that ends could not be told from one that is cut short.
		block, filled := s.spare, 0
		if block == nil {
			block = large.Make[byte](BlockSize)
		}
		for filled < len(block) && s.err == nil {
			var n int
			n, s.err = s.source.Read(block[filled:])
			filled += n
		}
		if s.size += int64(filled); s.shelf == nil || len(s.blocks) < inMemory {
			s.blocks = append(s.blocks, block[:filled])
			continue
		}
		if s.rest == "" {
			s.rest, s.spare = filepath.Join(s.shelf.Scratch(), "unpacked"), block
		}
		spill.Append(s.rest, block[:filled])
	}
	return s.err != nil
}

// Size is how many bytes are held so far.
func (s *Stream) Size() int64 {
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.size
}

// Err is whatever has gone wrong with the source so far.
func (s *Stream) Err() error {
	s.lock.Lock()
	defer s.lock.Unlock()
	if errors.Is(s.err, io.EOF) {
		return nil
	}
	return s.err
}

// ReadAt is for an io.SectionReader of the size expected, so to find the end is an error.
func (s *Stream) ReadAt(into []byte, offset int64) (n int, err error) {
	s.Reach(offset + int64(len(into)))
	s.lock.Lock()
	blocks, rest := s.blocks, s.rest
	s.lock.Unlock()
	for at := offset; n < len(into); at = offset + int64(n) {
		block, within := int(at/BlockSize), int(at%BlockSize)
		if block >= len(blocks) && rest != "" {
			more, err := readFile(rest, into[n:], at-inMemory*BlockSize)
			return n + more, err
		}
		if block >= len(blocks) || within >= len(blocks[block]) {
			return n, io.ErrUnexpectedEOF
		}
		n += copy(into[n:], blocks[block][within:])
	}
	return n, nil
}

func readFile(path string, into []byte, offset int64) (int, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	return io.ReadFull(io.NewSectionReader(file, offset, int64(len(into))), into)
}
