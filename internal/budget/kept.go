package budget

import (
	"cmp"
	"sync"
	"weak"
)

// A Kept holds a large value that can be made again, for as long as it has readers to come.
type Kept[T any] struct {
	lock    sync.Mutex
	readers int
	value   *T
	// released is the value after its last reader, for a late one who comes before the collector does.
	released weak.Pointer[T]
}

// Expect counts one more reader, who will call Release.
func (k *Kept[T]) Expect() {
	k.lock.Lock()
	defer k.lock.Unlock()
	k.readers++
}

// Release says that a reader is done.
func (k *Kept[T]) Release() {
	k.lock.Lock()
	defer k.lock.Unlock()
	if k.readers--; k.readers == 0 {
		k.value, k.released = nil, weak.Make(k.value)
	}
}

// Get gives the value, which it builds if it has none.
func (k *Kept[T]) Get(build func() *T) *T {
	k.lock.Lock()
	defer k.lock.Unlock()
	value := cmp.Or(k.value, k.released.Value())
	if value == nil {
		value = build()
	}
	if k.readers > 0 {
		k.value = value
	}
	return value
}

// Set replaces the value.
func (k *Kept[T]) Set(value *T) {
	k.Drop()
	k.Get(func() *T { return value })
}

// Drop lets go of the value, and reports whether that frees anything.
func (k *Kept[T]) Drop() (dropped bool) {
	k.lock.Lock()
	defer k.lock.Unlock()
	dropped, k.value, k.released = k.value != nil, nil, weak.Pointer[T]{}
	return dropped
}
