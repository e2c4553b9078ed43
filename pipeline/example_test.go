package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"testing/fstest"

	"refit/pipeline"
	"refit/stages"
)

// A study run as a library: the second run finds both stages in the cache.
func Example() {
	dir, err := os.MkdirTemp("", "study")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()
	check(os.CopyFS(dir, fstest.MapFS{
		"wages.csv": {Data: []byte("wage,school\n10,8\n15,10\n17,12\n22,14\n")},
		"study.yaml": {Data: []byte(`refit: 1
stages:
  people: {load: wages.csv}
  wage: {fit: ols, data: people, formula: wage ~ school}
`)},
	}))

	study, err := pipeline.Load(filepath.Join(dir, "study.yaml"), stages.Kinds(), pipeline.LoadOptions{})
	check(err)
	for range 2 {
		results, err := study.Run(context.Background(), pipeline.RunOptions{})
		check(err)
		// A stage that fails is no error of Run's.
		fit := results.Get("wage")
		if !fit.Done() {
			fmt.Println(fit.Status, fit.Problem)
			return
		}
		n, err := pipeline.Lookup(fit.Result(), "n")
		check(err)
		fmt.Printf("%s: %s, on %s rows\n", fit.Name, fit.Status, n)
	}
	// Output:
	// wage: ran, on 4 rows
	// wage: cached, on 4 rows
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}
