package fit

import (
	"fmt"
	"math/rand/v2"

	"refit/internal/inference"
	"refit/pipeline"
)

// Replications runs on the stage's random streams from first on, and shows its progress as what.
func Replications(ctx *pipeline.Context, what string, count, first int) inference.Replications {
	return inference.Replications{
		Count:    count,
		Random:   func(i int) *rand.Rand { return ctx.Random(first + i) },
		Progress: func(done, total int) { ctx.Progress(what, done, total) },
	}
}

// Replicate runs the replications that a stage's Plan has declared, which the jobs of a cluster can share.
// It gives nil for each that has no result. Its error must end the stage.
func Replicate(ctx *pipeline.Context, what string, count int, replicate func(number int, random *rand.Rand) []float64) ([][]float64, error) {
	replications := Replications(ctx, what, count, 0)
	return ctx.Replicate(count, func(from, to int) [][]float64 { return replications.RunRange(ctx, from, to, replicate) })
}

// Bootstrap sets the fit's covariance by resampling its rows or clusters.
// refit returns the estimates on some rows, each repeated as often as frequency says, or nil if there are none.
func (f *Fit) Bootstrap(ctx *pipeline.Context, refit func(rows []int32, frequency []float64) []float64) error {
	resampler := inference.Resampler{Rows: f.Rows(), Frequency: f.Frequency}
	if f.Clusters != nil {
		resampler.Clusters = &f.Clusters[0]
	}
	count := f.Model.Shared().Vcov.Bootstrap
	estimates, err := Replicate(ctx, "bootstrap", count, func(_ int, random *rand.Rand) []float64 {
		return refit(resampler.Draw(random))
	})
	if err != nil {
		return err
	}
	estimates = inference.Successes(estimates)
	failed := count - len(estimates)
	if len(estimates) < max(2, failed) {
		return fmt.Errorf("%d of %d bootstrap replications gave no estimate; a rare category or outcome is missing from most samples, or the model is barely identified. Merge rare categories, or use vcov: robust", failed, count)
	}
	if failed > 0 {
		ctx.Warn("{1} of {2} bootstrap replications failed and are left out, which may make the standard errors too small", failed, count)
	}
	vcov := &f.Result.Vcov
	vcov.Type, vcov.Replications, vcov.Failed = "bootstrap", count, &failed
	f.Covariance = inference.Spread(estimates)
	return nil
}
