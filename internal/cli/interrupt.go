package cli

import (
	"context"

	"refit/pipeline"
	"refit/stages"
)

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
