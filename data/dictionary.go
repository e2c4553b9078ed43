package data

import (
	"unsafe"

	"github.com/zeebo/xxh3"

	"refit/internal/budget"
	"refit/internal/large"
	"refit/internal/parallel"
)

// A Dictionary numbers distinct strings in the order met. Its zero value is empty.
//
// It is a hash table of its own because a Go map of a million ids takes three times the memory and the time.
type Dictionary struct {
	Levels []string
	// slots holds, in each that is taken, 32 bits of a level's hash above its code plus one.
	slots []uint64
	// room is where the text of further levels goes, so that each is no allocation of its own.
	room []byte
}

// Code returns the number of a string, adding it if it is new.
func (d *Dictionary) Code(level string) int32 { return d.code(level, hashOf(level), false) }

// CodeBytes is Code without a copy of a string already known.
func (d *Dictionary) CodeBytes(level []byte) int32 {
	borrowed := unsafe.String(unsafe.SliceData(level), len(level))
	return d.code(borrowed, hashOf(borrowed), true)
}

// Append gives a string a new number without a search, as suits values that seldom repeat. Levels may then have it twice.
func (d *Dictionary) Append(level []byte) int32 {
	d.Levels = large.Append(d.Levels, d.keep(unsafe.String(unsafe.SliceData(level), len(level))))
	return int32(len(d.Levels) - 1)
}

func hashOf(level string) uint64 { return xxh3.HashString(level) >> 32 }

func (d *Dictionary) code(level string, hash uint64, isBorrowed bool) int32 {
	if 3*len(d.Levels) >= 2*len(d.slots) {
		d.grow(len(d.Levels) + 1)
	}
	slot := d.slotOf(level, hash)
	if *slot == 0 {
		if isBorrowed {
			level = d.keep(level)
		}
		d.Levels = large.Append(d.Levels, level)
		*slot = hash<<32 | uint64(len(d.Levels))
	}
	return int32(*slot) - 1
}

// slotOf finds a level's slot, or the empty one where it would go.
func (d *Dictionary) slotOf(level string, hash uint64) *uint64 {
	for at := hash; ; at++ {
		slot := &d.slots[at&uint64(len(d.slots)-1)]
		if *slot == 0 || *slot>>32 == hash && d.Levels[int32(*slot)-1] == level {
			return slot
		}
	}
}

// Reset empties the dictionary for another use, which overwrites the text of its Levels.
func (d *Dictionary) Reset() {
	clear(d.slots)
	d.Levels, d.room = d.Levels[:0], d.room[:0]
}

// grow makes room for so many levels in all.
func (d *Dictionary) grow(levels int) {
	size := 8
	for 2*size <= 3*levels {
		size *= 2
	}
	old := d.slots
	if size <= len(old) {
		return
	}
	if old != nil { // one that has grown may well fill up
		levels = 2*size/3 + 1
	}
	d.slots, d.Levels = large.Make[uint64](size), append(large.Make[string](levels)[:0], d.Levels...)
	for _, slot := range old {
		if at := int(slot >> 32); slot != 0 {
			for d.slots[at&(size-1)] != 0 {
				at++
			}
			d.slots[at&(size-1)] = slot
		}
	}
}

func (d *Dictionary) keep(level string) string {
	const largestRoom = 32 << 10
	if len(level) > cap(d.room)-len(d.room) {
		size := max(len(level), min(largestRoom, 2*cap(d.room)+64))
		budget.Claim(size)
		d.room = make([]byte, 0, size)
	}
	d.room = append(d.room, level...)
	return unsafe.String(unsafe.SliceData(d.room[len(d.room)-len(level):]), len(level))
}

// Merge adds another dictionary's levels, and turns codes of those into its own. Negative ones stay.
// It copies the text that it keeps if that is borrowed.
func (d *Dictionary) Merge(codes []int32, levels []string, areBorrowed bool) {
	const worthSharing = 1 << 17
	d.grow(len(levels))
	own := Repeat(int32(-1), len(levels))
	if min(len(levels), len(d.Levels)) > worthSharing { // as when ids are joined, and most are known
		parallel.Rows(len(levels), func(from, to int) {
			d.visit(levels, own[:to], from, func(i int, hash uint64) { own[i] = int32(*d.slotOf(levels[i], hash)) - 1 })
		})
	}
	d.visit(levels, own, 0, func(i int, hash uint64) { own[i] = d.code(levels[i], hash, areBorrowed) })
	for row, code := range codes {
		if code >= 0 {
			codes[row] = own[code]
		}
	}
}

// visit calls search for each level that has no code yet, from one on, with its hash.
func (d *Dictionary) visit(levels []string, codes []int32, from int, search func(i int, hash uint64)) {
	const batch = 32
	var positions [batch]int
	var hashes [batch]uint64
	for from < len(codes) {
		count := 0
		for ; from < len(codes) && count < batch; from++ {
			if codes[from] < 0 {
				positions[count], hashes[count] = from, hashOf(levels[from])
				count++
			}
		}
		d.warm(hashes[:count])
		for k, i := range positions[:count] {
			search(i, hashes[k])
		}
	}
}

// warm reads what some searches will, so that the memory fetches it for all at once and not for each in turn.
//
//go:noinline
func (d *Dictionary) warm(hashes []uint64) (unused int) {
	last := uint64(len(d.slots) - 1)
	for _, hash := range hashes {
		unused += int(d.slots[hash&last])
	}
	for _, hash := range hashes {
		if slot := d.slots[hash&last]; slot>>32 == hash && slot != 0 && d.Levels[int32(slot)-1] != "" {
			unused += int(d.Levels[int32(slot)-1][0])
		}
	}
	return unused
}
