package numeric

import (
	"math"

	"refit/internal/large"
)

// Order returns the positions of values from the least to the greatest, with
// ties in their own order. It is a radix sort, so values must not be NaN.
func Order(values []float64) []int32 {
	n := len(values)
	keys, positions := large.Make[uint64](2*n), large.Make[int32](2*n)
	var counts [8][256]int32
	for i, x := range values {
		bits := math.Float64bits(x)
		key := bits ^ (uint64(int64(bits)>>63) | 1<<63) // sorts as the number does
		keys[i], positions[i] = key, int32(i)
		for digit := range counts {
			counts[digit][byte(key>>(8*digit))]++
		}
	}
	keys, spareKeys, positions, sparePositions := keys[:n], keys[n:], positions[:n], positions[n:]
	for digit := range counts {
		next, start := &counts[digit], int32(0)
		for b, count := range next {
			next[b], start = start, start+count
		}
		for i, key := range keys {
			at := &next[byte(key>>(8*digit))]
			spareKeys[*at], sparePositions[*at] = key, positions[i]
			*at++
		}
		keys, spareKeys, positions, sparePositions = spareKeys, keys, sparePositions, positions
	}
	return positions
}
