package budget

import "fmt"

// A Shortage is a refusal for lack of memory. Its sizes are in bytes.
type Shortage struct {
	Need, Free int64
	// Limit is the bound that Source sets, and Usable the part of it that data may fill.
	Usable, Limit int64
	Source        string
}

// Error completes a sentence whose subject is the work that was refused.
func (s *Shortage) Error() string {
	if s.Need <= step || s.Need < s.Usable/16 { // the last straw says nothing of the whole
		return fmt.Sprintf("needs more than the %s of memory that refit can use (%s is %s)",
			Size(s.Usable), s.Source, Size(s.Limit))
	}
	return fmt.Sprintf("needs at least %s more, but %s", Size(s.Need), s.Room())
}

// Room says what is left, and under which limit.
func (s *Shortage) Room() string {
	return fmt.Sprintf("refit has %s of memory left (%s is %s)", Size(s.Free), s.Source, Size(s.Limit))
}

// Catch makes a refusal the error of the function that defers it. Any other panic goes on.
func Catch(err *error) {
	switch fault := recover().(type) {
	case nil:
	case *Shortage:
		*err = fault
	default:
		panic(fault)
	}
}

// Try runs work, and returns the refusal that ended it, if one did.
func Try(work func()) (err error) {
	defer Catch(&err)
	work()
	return nil
}

// Size words a number of bytes.
func Size(bytes int64) string {
	size, unit := float64(bytes), "bytes"
	for _, larger := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if size < 1024 {
			break
		}
		size, unit = size/1024, larger
	}
	if size < 10 && unit != "bytes" {
		return fmt.Sprintf("%.1f %s", size, unit)
	}
	return fmt.Sprintf("%.0f %s", size, unit)
}
