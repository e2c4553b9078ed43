package pipeline

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"refit/data"
	"refit/internal/store"
	"refit/internal/text"
)

// A Context is all that a running stage can reach.
type Context struct {
	context.Context
	// Log gathers the stage's warnings and notes, which are stored with its result.
	data.Log
	outcome *Outcome
	*computation
}

// A computation is one run of a stage. Copies of its Context share it.
type computation struct {
	skipsNone bool  // its Shelf is to write every column
	stopped   error // why it ended early, whatever the stage made of that

	progressed atomic.Int64 // as Progress was last told

	lock      sync.Mutex
	skipped   []string
	scratches []*store.Folder
}

func (o *Outcome) newContext(ctx context.Context) *Context {
	return &Context{Context: ctx, outcome: o, computation: &computation{}}
}

// Step describes the running stage.
func (c *Context) Step() *Step { return c.outcome.Step }

// Study is the whole study. Only a stage that has NeedAll of its inputs may depend on it.
func (c *Context) Study() *Study { return c.outcome.runner.study }

// Input returns the outcome of a stage that this one needs. Under KeepGoing a
// member of a matrix may have failed, and is then not Done.
func (c *Context) Input(name string) *Outcome { return c.outcome.runner.named(name) }

// SHA256 returns the hash of a file that Plan declared. Hashing may be going on
// beside the stage, so it is best asked for last.
func (c *Context) SHA256(file File) string {
	if c.outcome.awaitKey() != nil {
		return "" // the stage fails with that error
	}
	return c.outcome.hashed[slices.Index(c.outcome.Files, file)].SHA256
}

// Random returns one of the stage's independent streams of random numbers.
// Plan must have called Planner.Random.
func (c *Context) Random(stream int) *rand.Rand {
	if !c.outcome.plan.random {
		panic("a stage drew random numbers without declaring it")
	}
	return rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%d %q %d", c.Study().Seed, c.outcome.Name, stream))))
}

// WarnAll records warnings, leaving out those already given.
func (c *Context) WarnAll(messages []text.Message) {
	c.Warnings = text.AppendNew(c.Warnings, messages...)
}

// Progress tells the user how far long work has come. It may be called from any goroutine.
func (c *Context) Progress(what string, done, total int) {
	c.progressed.Store(int64(done))
	if observer := c.outcome.runner.options.Observer; observer != nil {
		observer.Progress(c.outcome.Step, what, done, total)
	}
}
