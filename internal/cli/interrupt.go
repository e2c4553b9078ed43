package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"refit/internal/cluster"
	"refit/pipeline"
	"refit/stages"
)

// untilSignal gives a context that Ctrl-C or SIGTERM cancels. Only Ctrl-C cancels jobs on a cluster too:
// the other may come from a login node's limits. A second signal ends the program at once.
func untilSignal() (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		defer signal.Stop(signals)
		select {
		case <-ctx.Done():
		case received := <-signals:
			if received == syscall.SIGTERM {
				cancel(cluster.ErrDetached)
			}
			cancel(nil)
		}
	}()
	return ctx, func() { cancel(nil) }
}

// loadStudy checks a spec, but returns at once if ctx is cancelled. The checking is then
// abandoned to the program's end, which is safe since it changes nothing of the user's.
func loadStudy(ctx context.Context, path string, options pipeline.LoadOptions) (*pipeline.Study, error) {
	var study *pipeline.Study
	ended := make(chan error, 1)
	go func() {
		var err error
		study, err = pipeline.Load(path, stages.Kinds(), options)
		ended <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-ended:
		return study, err
	}
}
