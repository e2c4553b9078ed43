package cli

import (
	"context"
	"errors"
	"testing"

	"refit/pipeline"
)

func TestInterruptDoesNotWaitForTheCheck(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	stuck := func(path string) string {
		interrupt()
		<-t.Context().Done()
		return path
	}
	options := pipeline.LoadOptions{Content: []byte("refit: 1\nstages: {d: {load: d.csv}}"), Locate: stuck}
	if _, err := loadStudy(ctx, "study.yaml", options); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
