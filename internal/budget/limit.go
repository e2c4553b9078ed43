package budget

// A limit is one of the bounds that the system puts on the process.
type limit struct {
	source string // how a message names it
	bytes  int64
	// mapped is set if the limit is on addresses and not on pages in use. It tells how many are taken.
	mapped func() int64
}

// arena is how many addresses Go takes from the system at a time.
const arena = 64 << 20

// room says what the limit leaves. An eighth is kept back for the memory that nobody asks about.
func (l limit) room(h heap, block int64) Shortage {
	room := Shortage{Usable: l.bytes - l.bytes/8, Limit: l.bytes, Source: l.source}
	if l.mapped == nil {
		room.Free = max(0, room.Usable-h.used)
		return room
	}
	// The runtime reserves over a gigabyte of addresses that never hold data, and gives none back.
	fresh := max(0, l.bytes-l.mapped()-arena)
	whole := h.used + h.idle + fresh
	room.Usable = whole - whole/8
	room.Free = max(0, room.Usable-h.used)
	// A block lies wholly in fresh addresses or wholly in idle ones, which may be scattered.
	// Measuring the gaps is slow, so a block that is small beside them all is taken to fit.
	if largest := max(fresh, h.gap, h.idle/16); block > largest {
		room.Free = min(room.Free, largest)
	}
	return room
}
