package sas

import "errors"

var errPacked = errors.New("malformed compression")

// An unpacker moves bytes from a compressed row to a plain one, which may not outgrow its capacity.
// After its first error it does nothing.
type unpacker struct {
	row, packed []byte
	err         error
}

func (u *unpacker) more() bool { return u.err == nil && len(u.packed) > 0 }

func (u *unpacker) next() int {
	if !u.more() {
		u.err = errPacked
		return 0
	}
	b := u.packed[0]
	u.packed = u.packed[1:]
	return int(b)
}

// extend returns the row's next n bytes, to be filled.
func (u *unpacker) extend(n int) []byte {
	end := len(u.row)
	if u.err != nil || n > cap(u.row)-end {
		u.err = errPacked
		return nil
	}
	u.row = u.row[:end+n]
	return u.row[end:]
}

func (u *unpacker) literal(n int) {
	if n > len(u.packed) {
		u.err = errPacked
		return
	}
	u.packed = u.packed[copy(u.extend(n), u.packed):]
}

func (u *unpacker) run(n, b int) {
	added := u.extend(n)
	for i := range added {
		added[i] = byte(b)
	}
}

// repeat copies n bytes from earlier in the row. They may overlap the new ones.
func (u *unpacker) repeat(n, back int) {
	from := len(u.row) - back
	if from < 0 {
		u.err = errPacked
	}
	added := u.extend(n)
	for i := range added {
		added[i] = u.row[from+i]
	}
}

// unpackRuns undoes COMPRESS=CHAR. A control byte's high half is a command, and its low half a part of a length.
func unpackRuns(row, packed []byte) ([]byte, error) {
	const fillers = "@ \x00"
	u := unpacker{row: row, packed: packed}
	for u.more() {
		control := u.next()
		command, n := control>>4, control&0xf
		switch command {
		case 0, 1:
			u.literal(64 + control<<8 + u.next())
		case 2:
			u.literal(96 + n)
		case 4:
			length := 18 + n<<8 + u.next()
			u.run(length, u.next())
		case 5, 6, 7:
			u.run(17+n<<8+u.next(), int(fillers[command-5]))
		case 8, 9, 10, 11:
			u.literal(1 + 16*(command-8) + n)
		case 12:
			u.run(3+n, u.next())
		case 13, 14, 15:
			u.run(2+n, int(fillers[command-13]))
		default:
			u.err = errPacked
		}
	}
	return u.row, u.err
}

// unpackRoss undoes COMPRESS=BINARY, which is Ross Data Compression.
// Each bit of a 16-bit word says whether the next item is a command or a plain byte.
func unpackRoss(row, packed []byte) ([]byte, error) {
	u := unpacker{row: row, packed: packed}
	for u.more() {
		high := u.next()
		commands := high<<8 | u.next()
		for bit := 1 << 15; bit > 0 && u.more(); bit >>= 1 {
			if commands&bit == 0 {
				u.literal(1)
				continue
			}
			control := u.next()
			command, n := control>>4, control&0xf
			switch command {
			case 0:
				u.run(3+n, u.next())
			case 1:
				length := 19 + n + u.next()<<4
				u.run(length, u.next())
			case 2:
				back := 3 + n + u.next()<<4
				u.repeat(16+u.next(), back)
			default:
				u.repeat(command, 3+n+u.next()<<4)
			}
		}
	}
	return u.row, u.err
}
