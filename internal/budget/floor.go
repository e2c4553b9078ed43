package budget

import (
	"sync"
	"sync/atomic"
)

// A Floor is shared by pieces of work that go on at once, unless one needs it to itself.
type Floor struct {
	lock          sync.RWMutex
	entered, left atomic.Int64
}

// Take does some work. If that fails as memory runs short, it waits for the others and calls free, which reports
// whether it let anything go. The work is then tried again alone, if that or its lack of company may help.
func (f *Floor) Take(work func() error, free func() bool) error {
	before, left := refusals.Load(), f.left.Load()
	f.entered.Add(1)
	defer f.left.Add(1)
	err := f.share(work)
	if err == nil || refusals.Load() == before {
		return err
	}
	f.lock.Lock()
	defer f.lock.Unlock()
	hadCompany := f.entered.Load()-left > 1 // which counts one who has come since, and freed all there was
	if freed := free(); freed || hadCompany {
		return work()
	}
	return err
}

func (f *Floor) share(work func() error) error {
	f.lock.RLock()
	defer f.lock.RUnlock()
	return work()
}
