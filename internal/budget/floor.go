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
func (f *Floor) Take(work func() error, free func() bool) {
	before := refusals.Load()
	f.lock.RLock()
	left := f.left.Load()
	f.entered.Add(1)
	err := work()
	hadCompany := f.entered.Load()-left > 1
	f.left.Add(1)
	f.lock.RUnlock()
	if err == nil || refusals.Load() == before {
		return
	}
	f.lock.Lock()
	defer f.lock.Unlock()
	if freed := free(); freed || hadCompany {
		_ = work() // which keeps its own error
	}
}
