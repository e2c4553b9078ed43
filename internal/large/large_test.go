package large

import (
	"bytes"
	"testing"
)

func TestBufferKeepsBytesAcrossPieces(t *testing.T) {
	var got Buffer
	var want []byte
	for i, size := range []int{0, 3, pieceSize - 3, 0, 2*pieceSize + 1, 5} {
		more := bytes.Repeat([]byte{byte(i), 7, 9}, size)[:size]
		want = append(want, more...)
		if n, err := got.Write(more); n != size || err != nil || !bytes.Equal(got.Bytes(), want) {
			t.Fatalf("after write %d: %d of %d bytes, %v", i, n, size, err)
		}
	}
}
