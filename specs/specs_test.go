package specs_test

import (
	"slices"
	"testing"

	"refit/internal/studytest"
	"refit/internal/testenv"
	"refit/pipeline"
	"refit/specs"
	"refit/stages"
)

// slow lists the studies that take seconds. Without the long tests they are checked, but not run.
var slow = []string{"couples", "monte_carlo", "participation", "two_sectors"}

func TestShippedStudies(t *testing.T) {
	for _, example := range specs.Examples() {
		t.Run(example.Name, func(t *testing.T) {
			t.Parallel()
			if _, err := pipeline.Load(example.Name+".yaml", stages.Kinds(), pipeline.LoadOptions{}); err != nil {
				t.Fatal(err)
			}
			if slices.Contains(slow, example.Name) {
				testenv.Long(t)
			}
			studytest.RunFile(t, example.Name+".yaml").CheckReport("paper")
		})
	}
}

func BenchmarkMrozCold(b *testing.B) {
	for b.Loop() {
		studytest.Cached(b)("mroz.yaml")
	}
}

func BenchmarkMrozCached(b *testing.B) {
	run := studytest.Cached(b)
	run("mroz.yaml")
	for b.Loop() {
		run("mroz.yaml")
	}
}
