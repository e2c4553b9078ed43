package blob

import (
	"errors"
	"fmt"

	"refit/internal/atomicfile"
	"refit/internal/budget"
)

// ErrUnwritable is wrapped by every failure to write in the cache's folder.
var ErrUnwritable = errors.New("cannot write to the cache")

// Unwritable words such a failure, if there is one.
func Unwritable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w; free some space, or choose another folder with --cache", ErrUnwritable, atomicfile.Cause(err))
}

// A column is read when it is first used, which may be deep in code that has no error to return. So, like
// a shortage of memory, a failure of the disk is a panic that Catch turns into an error where a stage is entered.
type failure struct{ error }

// Must raises an error, if there is one, for Catch.
func Must(err error) {
	if err != nil {
		panic(failure{err})
	}
}

// Catch makes what Must raised, or a shortage of memory, the error of the function that defers it. Any other panic goes on.
func Catch(err *error) {
	switch fault := recover().(type) {
	case nil:
	case failure:
		*err = fault.error
	case *budget.Shortage:
		*err = fault
	default:
		panic(fault)
	}
}
