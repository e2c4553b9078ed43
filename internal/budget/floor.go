package budget

import (
	"runtime"
	"sync"
	"sync/atomic"

	"refit/internal/parallel"
)

// A Floor is shared by pieces of work that go on at once, unless one needs it to itself.
type Floor struct {
	lock          sync.RWMutex
	entered, left atomic.Int64
}

// Take does some work. If that fails as memory runs short, it waits for the others and calls free, which reports
// whether it let anything go. The work is then tried again alone, if that or its lack of company may help,
// and on fewer and fewer cores if it ran short on several, since each may hold data of its own.
func (f *Floor) Take(work func() error, free func() bool) (err error) {
	var ranShort, onSeveralCores bool
	try := func() {
		before, beforeInLoops := refusals.Load(), refusalsInLoops.Load()
		err = work()
		ranShort = err != nil && refusals.Load() != before
		onSeveralCores = refusalsInLoops.Load() != beforeInLoops
	}
	left := f.left.Load()
	f.entered.Add(1)
	defer f.left.Add(1)
	if f.share(try); !ranShort {
		return err
	}
	f.lock.Lock()
	defer f.lock.Unlock()
	hadCompany := f.entered.Load()-left > 1 // which counts one who has come since, and freed all there was
	if freed := free(); freed || hadCompany {
		try()
	}
	for cores := runtime.GOMAXPROCS(0); ranShort && onSeveralCores && cores > 1; {
		cores = max(1, cores/4)
		free()
		parallel.OnCores(cores, try)
	}
	return err
}

func (f *Floor) share(work func()) {
	f.lock.RLock()
	defer f.lock.RUnlock()
	work()
}
