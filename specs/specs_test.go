package specs_test

import (
	"testing"

	"refit/internal/studytest"
	"refit/specs"
)

func TestShippedStudies(t *testing.T) {
	for _, example := range specs.Examples() {
		t.Run(example.Name, func(t *testing.T) {
			t.Parallel()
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
