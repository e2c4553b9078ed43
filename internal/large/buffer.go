package large

const pieceSize = 1 << 20

// A Buffer gathers a whole file's bytes. It holds them in pieces, because a slice
// that keeps growing leaves gaps in the heap that are too small for it. Its zero value is empty.
type Buffer struct {
	pieces [][]byte
	size   int
}

func (b *Buffer) Write(more []byte) (int, error) {
	for rest := more; len(rest) > 0; {
		if b.size%pieceSize == 0 {
			b.pieces = append(b.pieces, Make[byte](pieceSize))
		}
		n := copy(b.pieces[len(b.pieces)-1][b.size%pieceSize:], rest)
		b.size += n
		rest = rest[n:]
	}
	return len(more), nil
}

// Bytes returns a copy of all that was written.
func (b *Buffer) Bytes() []byte {
	whole := Make[byte](b.size)
	for i, piece := range b.pieces {
		copy(whole[i*pieceSize:], piece)
	}
	return whole
}
