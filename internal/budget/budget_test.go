package budget

import (
	"errors"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"testing"
)

const mib, gib = 1 << 20, 1 << 30

func leave(t *testing.T, bytes int64) {
	t.Helper()
	runtime.GC()
	earlier := debug.SetMemoryLimit(Used() + bytes)
	t.Cleanup(func() { debug.SetMemoryLimit(earlier) })
}

func TestRefusalGivesTheSizes(t *testing.T) {
	leave(t, 32*mib)
	if err := Try(func() { Require(16 * mib) }); err != nil {
		t.Errorf("half of what is left is refused: %v", err)
	}
	err := Try(func() { Require(3 * gib / 2) })
	shortage, short := errors.AsType[*Shortage](err)
	if !short || shortage.Free < 28*mib || shortage.Free > 36*mib {
		t.Fatalf("got %v", err)
	}
	if got := err.Error(); !strings.HasPrefix(got, "needs at least 1.5 GiB more, but") || !strings.Contains(got, "GOMEMLIMIT") {
		t.Errorf("got %q", got)
	}
}

func TestGarbageDoesNotCount(t *testing.T) {
	leave(t, 32*mib)
	for range 5 {
		if err := Try(func() { Allocate(20*mib, 20*mib, func() { runtime.KeepAlive(make([]byte, 20*mib)) }) }); err != nil {
			t.Fatal(err)
		}
	}
}

func TestRoomIsPromisedOnce(t *testing.T) {
	leave(t, 50*mib)
	var held [][]byte
	var all sync.WaitGroup
	for range 8 {
		all.Go(func() {
			_ = Try(func() { Allocate(20*mib, 20*mib, func() { held = append(held, make([]byte, 20*mib)) }) })
		})
	}
	all.Wait()
	if len(held) != 2 {
		t.Errorf("%d blocks of 20 MiB were allowed in 50", len(held))
	}
}

func TestSmallClaimsAddUp(t *testing.T) {
	leave(t, 16*mib)
	var held [][]byte
	err := Try(func() {
		for range 1024 {
			Claim(64 << 10)
			held = append(held, make([]byte, 64<<10))
		}
	})
	if taken := len(held) << 16; err == nil || taken < 8*mib || taken > 18*mib {
		t.Errorf("%s were taken of 16 MiB, and the error is %v", Size(int64(taken)), err)
	}
}

func TestTasksAtOnceFollowTheRoom(t *testing.T) {
	leave(t, 72*mib)
	for bytes, want := range map[int64]int{1: 10, 4 * mib: 4, gib: 1} {
		if got := AtOnce(10, bytes); got != want {
			t.Errorf("%d tasks of %s may go at once, want %d", got, Size(bytes), want)
		}
	}
}

func TestWorkThatRunsShortInCompanyIsTriedAgainAlone(t *testing.T) {
	leave(t, 50*mib)
	var floor Floor
	nothingToFree := func() bool { return false }
	holds, refused := make(chan struct{}), make(chan struct{})
	var neighbour sync.WaitGroup
	defer neighbour.Wait()
	neighbour.Go(func() {
		_ = floor.Take(func() error {
			held := make([]byte, 40*mib)
			close(holds)
			<-refused
			runtime.KeepAlive(held)
			return nil
		}, nothingToFree)
	})
	<-holds
	tries, tell := 0, sync.OnceFunc(func() { close(refused) })
	needing := func(bytes int64) func() error {
		return func() error {
			defer tell()
			tries++
			return Try(func() { Require(bytes) })
		}
	}
	if err := floor.Take(needing(30*mib), nothingToFree); err != nil || tries != 2 {
		t.Errorf("in company: %v after %d tries", err, tries)
	}
	neighbour.Wait()
	if err := floor.Take(needing(gib), nothingToFree); err == nil || tries != 3 {
		t.Errorf("alone and on one core: %v after %d tries in all", err, tries)
	}
}

func TestOtherPanicsPass(t *testing.T) {
	defer func() {
		if fault := recover(); fault != "a bug" {
			t.Errorf("got %v", fault)
		}
	}()
	_ = Try(func() { panic("a bug") })
}

func TestRoomUnderALimitOnAddresses(t *testing.T) {
	// Of 6 GiB, the runtime has reserved 2, and 1 is used and 2 idle: 4 can hold data, and 1 is fresh.
	l := limit{bytes: 6*gib + arena, mapped: func() int64 { return 5 * gib }}
	h := heap{used: gib, idle: 2 * gib, gap: 1792 * mib}
	if room := l.room(h, 0); room.Usable != 3584*mib || room.Free != 2560*mib {
		t.Errorf("in pieces: %+v", room)
	}
	if room := l.room(h, 2200*mib); room.Free != 1792*mib {
		t.Errorf("in one block: %+v", room)
	}
	h.gap = mib
	if room := l.room(h, 1500*mib); room.Free != gib {
		t.Errorf("in one block, when the idle addresses are scattered: %+v", room)
	}
}
